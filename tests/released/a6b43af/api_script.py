"""Uses every name in docs/python-api.md as of this release. It writes into the working folder."""

import logging
import math
from pathlib import Path

import numpy as np

import evrp_cli as evrp

HERE = Path(__file__).parent
logging.getLogger("evrp").setLevel(logging.ERROR)

instance = evrp.load(path=HERE / "instance.yaml", overrides={"carbon.quota_kg": 0})
result = evrp.solve(instance=instance, fleets=["electric", "diesel"], jobs=1, replications=2, iterations=300)
assert type(instance).__name__ == "Instance" and type(result).__name__ == "SolveResult"
assert result.interrupted is False
electric, diesel = result.plans.values()
extra_price = (electric.total_cost - diesel.total_cost) / (diesel.emissions_kg - electric.emissions_kg)
assert math.isclose(result.break_evens[0].price_per_kg, instance.carbon.price_per_kg + extra_price)
for fleet in result.fleets:
    plan = fleet.plan
    assert (type(fleet).__name__, type(plan).__name__) == ("FleetResult", "Plan")
    assert plan is result.plans[fleet.fleet] and fleet.reasons == ()
    assert len(fleet.replications) == 2 and math.isclose(fleet.statistics.best, plan.total_cost)
    assert math.isclose(sum(plan.costs), plan.total_cost) and plan.emissions_kg > 0
    assert plan.vehicles == len(plan.routes) == 2
    assert math.isclose(sum(route.stops[-1].distance_km for route in plan.routes), plan.distance_km)
assert list(evrp.solve(HERE / "instance.yaml", "diesel", replications=1).plans) == ["diesel"]

changes = {"sweep.carbon.price_per_kg": np.linspace(0, 2, 2), "vehicles.electric.battery_kwh": 24}
summary = evrp.sweep(
    experiment=HERE / "experiment.yaml", overrides=changes, out="out", jobs=1, scheduler=None
)
assert summary.pivot(index="carbon.price_per_kg", columns="fleet", values="total_cost").shape == (2, 2)

study = evrp.load_study("out")
assert type(study).__name__ == "StudyResult" and study.summary.equals(summary)
assert len(study.runs) == 8 and list(study.break_even["outcome"]) == ["crossing"]
for cell in study.cells:
    assert cell.values["carbon.price_per_kg"] == cell.instance.carbon.price_per_kg
    assert cell.plan.fleet == cell.fleet

try:
    evrp.load("no-such-file.yaml")
except evrp.InputError as error:
    assert isinstance(error, ValueError)
    print("done")
