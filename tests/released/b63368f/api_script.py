"""Uses every name in docs/python-api.md as of this release. It writes into the working folder."""

import logging
import math
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import evrp_cli as evrp

HERE = Path(__file__).parent
QUICK = {"jobs": 1, "replications": 2, "iterations": 300}
logging.getLogger("evrp").setLevel(logging.ERROR)


def named(thing, name):
    return type(thing).__name__ == name


def use_plan(plan):
    assert named(plan, "Plan") and plan.feasible and plan.violations == ()
    assert math.isclose(sum(plan.costs), plan.total_cost) and plan.emissions_kg > 0
    assert plan.vehicles == len(plan.routes) == sum(plan.vehicles_by_type.values())
    assert plan.vehicles_by_depot.keys() == {route.depot for route in plan.routes}
    assert plan.trips == sum(route.trips for route in plan.routes)
    assert math.isclose(sum(route.stops[-1].distance_km for route in plan.routes), plan.distance_km)
    assert min(plan.waiting_h, plan.charging_h, plan.bought_away_kwh) >= 0


# Loading: a file, a mapping, a DataFrame of sites, and matrices as a DataFrame and as an array.
sites = pd.read_csv(HERE / "sites.csv", dtype={"id": str})
instance = evrp.load(path=HERE / "instance.yaml", overrides={"sites": sites})
assert named(instance, "Instance")
ids, km = ["depot", "a", "b"], np.array([[0, 30, 40], [30, 0, 50], [40, 50, 0]])
van = {"count": 1, "payload_t": 1}
triangle = {
    "sites": pd.DataFrame(
        {"id": ids, "kind": ["depot", "customer", "customer"], "demand_t": [np.nan, 0.1, 0.1]}
    ),
    "travel": {"distance_matrix": pd.DataFrame(km, ids, ids), "time_matrix": km / 60},
    "vehicles": {
        "electric": van
        | {"drive": "electric", "fixed_cost": 100, "battery_kwh": 20, "kwh_per_km": 0.1}
        | {"price_per_kwh": 1, "grid_kg_per_kwh": 0.5},
        "fuel": van | {"drive": "fuel", "fixed_cost": 40, "l_per_km": 0.1, "price_per_l": 2, "kg_per_l": 2.5},
    },
}

# Solving, with a proof.
result = evrp.solve(instance=triangle, fleets=["electric", "fuel"], prove=60, **QUICK)
assert named(result, "SolveResult") and result.interrupted is False and not result.borrowed_from
assert list(result.contest.cheapest) == ["fuel"] and result.contest.proved is True
assert math.isclose(result.break_evens[0].price_per_kg, (112 - 64) / (30 - 6))
for fleet in result.fleets:
    assert named(fleet, "FleetResult") and fleet.plan is result.plans[fleet.fleet]
    assert (fleet.status, fleet.reasons, fleet.combined, fleet.proved) == ("solved", (), False, True)
    assert len(fleet.replications) == 2 and math.isclose(fleet.statistics.best, fleet.plan.total_cost)
    assert abs(fleet.lower_bound - fleet.plan.total_cost) <= 0.005
    use_plan(fleet.plan)

# Checking a file, a Plan, a list of routes, and such lists by type.
stored = evrp.check(instance=instance, plan=HERE / "plan.json", fleet="electric")
use_plan(stored)
assert math.isclose(evrp.check(instance, stored).total_cost, stored.total_cost)
assert evrp.check(evrp.load(triangle), [["a", "b"]], "fuel").total_cost == 64
assert [one.rule for one in evrp.check(evrp.load(triangle), {"fuel": [["a"]]}).violations] == ["unserved"]

assert len(evrp.to_frame(result=result)) == 8 and len(evrp.to_frame(stored)) > 6
assert isinstance(evrp.plot_routes(result=stored, instance=instance), Figure)
mixed = evrp.solve(instance, "electric+diesel", **QUICK)
assert isinstance(evrp.plot_routes(mixed), Figure)
written = evrp.save(result=mixed, out="solved")
assert written and all(Path(path).exists() for path in written)

changes = {"sweep.carbon.price_per_kg": np.linspace(0, 6, 2), "vehicles.electric.battery_kwh": 40}
summary = evrp.sweep(
    experiment=HERE / "experiment.yaml", overrides=changes, out="out", jobs=1, scheduler=None
)
assert summary.pivot(index="carbon.price_per_kg", columns="fleet", values="total_cost").shape == (2, 2)
study = evrp.load_study(out="out")
assert named(study, "StudyResult") and study.summary.equals(summary)
assert len(study.runs) == 8 and len(study.break_even) == 1 and named(study.break_even_keys, "DataFrame")
for cell in study.cells:
    assert cell.values["carbon.price_per_kg"] == cell.instance.carbon.price_per_kg
    assert cell.plan.fleet == cell.fleet

changes = {"break_even_rounds": 0}
decided = evrp.invest(
    investment=HERE / "investment.yaml", overrides=changes, out="owned", jobs=1, scheduler=None
)
decision = evrp.load_decision(out="owned")
assert named(decision, "Decision") and decision.fleets.equals(decided.fleets)
assert list(decision.break_even_keys["key"]) == ["own.electric.purchase", "vehicles.diesel.price_per_l"]
assert all(one.tie for one in decision.ties) and decision.baseline.owned["electric"] == 0
best = decision.best
assert named(best, "Composition") and best in decision.compositions and len(best.plans) == 2
assert best.feasible and best.efficient and best.status == "solved" and not best.day and not best.reason
assert math.isclose(sum(best.parts.values()), best.yearly_cost) and best.yearly_emissions_kg > 0
assert best.npv > 0 and best.payback_years >= 0 and best.cost_per_tonne_avoided is not None

try:
    evrp.load("no-such-file.yaml")
except evrp.InputError as error:
    assert isinstance(error, ValueError)
    print("done")
