"""Whole searches, checked by the plain evaluator."""

import itertools

import pytest
from random_instances import POLICIES, random_instance, round_switches
from repository import REFERENCE_PLANS

from evrp_cli.formats.instance import load_instance
from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network, Site
from evrp_cli.search.arrays.packing import pack
from evrp_cli.search.budget import Budget
from evrp_cli.search.memetic.evolution import evolve
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings

ALGORITHMS = ["memetic", "paper-ga"]
VAN = {"drive": "fuel", "payload_t": 1, "fixed_cost": 100, "price_per_l": 10, "kg_per_l": 2, "l_per_km": 0.1}
ELECTRIC = {
    "drive": "electric",
    "payload_t": 1,
    "battery_kwh": 10,
    "price_per_kwh": 1,
    "grid_kg_per_kwh": 0,
    "kwh_per_km": 1,
}


def solve(instance, fleet, seed=1, **settings):
    return evaluate(instance, fleet, run_search(instance, fleet, SolverSettings(**settings), seed).routes)


def on_a_line(customers, vehicle=VAN, stations=(), **settings):
    """Customers as (km from the depot, demand). The default van costs 100, and 1 a km."""
    sites = [Site("depot", "depot", 0, 0)]
    sites += [Site(f"c{n}", "customer", x, 0, demand_t=demand) for n, (x, demand) in enumerate(customers)]
    sites += [Site(f"s{n}", "station", x, 0) for n, x in enumerate(stations)]
    return Instance(
        network=Network(tuple(sites)), travel={"speed_kmh": 1}, vehicles={"van": vehicle}, **settings
    )


@pytest.mark.parametrize(
    "reference", REFERENCE_PLANS, ids=lambda plan: f"{plan['fleet']}-{list(plan['set'].values())}"
)
@pytest.mark.slow
def test_best_of_twenty_matches_the_reference_plan(paper_path, reference):
    instance = load_instance(paper_path, reference["set"])
    plans = (solve(instance, reference["fleet"], seed) for seed in range(1, 21))
    assert any(plan.feasible and plan.total_cost < reference["total_cost"] + 0.001 for plan in plans)


@pytest.mark.parametrize(("fleet", "printed"), [("electric", 1865.6), ("fuel", 1574.3)])
@pytest.mark.slow
def test_paper_ga_beats_the_printed_cost(paper_path, fleet, printed):
    plans = [solve(load_instance(paper_path), fleet, seed, algorithm="paper-ga") for seed in (1, 2, 3)]
    assert min(plan.total_cost for plan in plans if plan.feasible) < printed


@pytest.mark.parametrize("price", [0.05, 0.53, 5])
@pytest.mark.slow
@pytest.mark.thorough("0.05", "5")
def test_a_mixed_fleet_is_no_worse_than_a_pure_one(paper_path, price):
    instance = load_instance(paper_path, {"max_vehicles": 3, "carbon.price_per_kg": price})
    electric, fuel, mixed = (
        min(solve(instance, fleet, seed).rank for seed in range(1, 4))
        for fleet in ("electric", "fuel", "electric+fuel")
    )
    assert mixed[0] == 0
    assert mixed[2] <= min(electric[2], fuel[2]) + 1e-6


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    ("customers", "vehicle", "cost"),
    [
        pytest.param([(5, 0.5)], VAN, 110, id="one customer"),
        pytest.param([(4, 0.5)], ELECTRIC, 8, id="no stations"),
        pytest.param([(5, 0.1)] * 9, VAN, 110, id="one spot"),
        pytest.param([(0, 0.1)] * 3, VAN, 100, id="at the depot"),
        pytest.param([(x, 0) for x in range(1, 13)], VAN, 124, id="zero demand"),
        pytest.param([(1, 0.1), (2, 0.2), (3, 0.7)], VAN, 106, id="exactly the payload"),
        pytest.param([(1, 0.1), (2, 0.2), (3, 0.7001)], VAN, 208, id="just over the payload"),
    ],
)
def test_degenerate_instances(algorithm, customers, vehicle, cost):
    plan = solve(on_a_line(customers, vehicle), "van", algorithm=algorithm, generations=50)
    assert plan.feasible
    assert plan.total_cost == pytest.approx(cost)


@pytest.mark.parametrize("policy", ["full", "partial"])
@pytest.mark.parametrize("others", [0, 12])
def test_a_far_customer_is_reached_over_a_chain_of_stations(policy, others):
    """40 km away with a range of 10: four stops out and four back."""
    van = {**ELECTRIC, "charging": {"policy": policy, "power_kw": 5}}
    instance = on_a_line([(40, 0.1)] + [(1, 0)] * others, van, stations=(9, 18, 27, 36))
    plan = solve(instance, "van", iterations=2000)
    assert plan.feasible
    assert plan.distance_km == pytest.approx(80)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_an_impossible_instance_gives_routes_that_the_evaluator_refuses(algorithm):
    instance = on_a_line([(1, 0.6), (2, 0.6), (3, 0.6)], {**VAN, "count": 2})
    assert not solve(instance, "van", algorithm=algorithm, generations=20).feasible


@pytest.mark.parametrize("policy", [None, *POLICIES])
def test_the_search_and_the_evaluator_agree_on_larger_instances(policy, fewer):
    """Past a few customers the search relies on summaries, which must not let a bad route through."""
    complete = 0
    for seed in range(fewer(48)):
        instance = random_instance(seed, 20, 4, policy, mixed=seed % 2, **round_switches(seed))
        fleet = "van+truck" if seed % 2 else "van"
        result = run_search(instance, fleet, SolverSettings(iterations=1500), seed)
        plan = evaluate(instance, fleet, result.routes)
        assert {violation.rule for violation in plan.violations} <= {"unserved"}, seed
        if plan.feasible:
            complete += 1
            credit = instance.carbon.price_per_kg * instance.carbon.quota_kg
            assert result.history[-1][1] == pytest.approx(
                plan.total_cost + credit, rel=1e-3 if policy == "partial" else 1e-9
            )
    assert complete >= fewer(20)


@pytest.mark.parametrize("policy", [None, *POLICIES])
@pytest.mark.parametrize("count", [None, 7, 20])
def test_paper_ga_takes_any_policy_and_fleet_size(paper_path, policy, count):
    fleet = "electric" if policy else "fuel"
    changes = {f"vehicles.{fleet}.count": count, "vehicles.electric.battery_kwh": 17}
    instance = load_instance(paper_path, changes | {"vehicles.electric.charging.policy": policy or "full"})
    result = run_search(
        instance, fleet, SolverSettings(algorithm="paper-ga", generations=20, population=20), 1
    )
    plan = evaluate(instance, fleet, result.routes)
    assert plan.feasible
    assert result.history[-1][1] == pytest.approx(plan.total_cost)


def test_paper_ga_refuses_a_mixed_fleet(paper_path):
    with pytest.raises(InputError, match="use memetic"):
        solve(load_instance(paper_path), "electric+fuel", algorithm="paper-ga")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.slow
def test_a_seed_fixes_the_result(paper_path, algorithm):
    """The budget is large enough for a population and for set partitioning."""
    instance = load_instance(paper_path, {"vehicles.electric.battery_kwh": 17})
    settings = SolverSettings(algorithm=algorithm, iterations=30_000, generations=100)
    first, other, again = (run_search(instance, "electric", settings, seed) for seed in (1, 2, 1))
    assert (first.routes, first.history) == (again.routes, again.history)
    assert first.history != other.history


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_stop_returns_the_best_plan_so_far(paper_path, algorithm):
    instance, asked = load_instance(paper_path), itertools.count()
    settings = SolverSettings(algorithm=algorithm, time_limit=3600)
    result = run_search(instance, "fuel", settings, 1, should_stop=lambda: next(asked) > 60)
    assert result.interrupted
    assert evaluate(instance, "fuel", result.routes).feasible


@pytest.mark.parametrize(("policy", "distance"), [("full", 393.76), ("partial", 388.25)])
def test_a_small_schneider_instance_reaches_its_optimum(benchmarks_dir, policy, distance):
    instance = load_instance(
        benchmarks_dir / "evrptw" / "c101C10.txt", {"vehicles.electric.charging.policy": policy}
    )
    plan = solve(instance, "electric")
    assert (plan.feasible, plan.vehicles) == (True, 3)
    assert plan.distance_km == pytest.approx(distance, abs=0.011)


def test_trying_every_charger_is_rationed():
    """With priced time and partial charging, looking deep at every order would take minutes."""
    p = pack(
        random_instance(2, 8, 4, "partial", others=False, windows=True, late_cost=True, charging_power=True),
        "van",
    ).problem
    allowed = p.labelling.deep_allowance
    assert p.tries_every_charger
    evolve(p, False, SolverSettings(iterations=500), 1, Budget(None, None, None))
    assert -allowed < p.labelling.deep_allowance < allowed / 10
    assert not pack(random_instance(2, 8, 30, "partial"), "van").problem.tries_every_charger
