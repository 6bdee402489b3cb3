"""No bound is above a plan, and what is called proved is the best."""

import math
import random
from collections import Counter
from itertools import combinations, count

import numpy as np
import pytest
from driver_examples import ELECTRIC, STATION, THE_BREAK, WORKED, customer, example
from proof_check import check
from random_instances import DRIVER_RULES, random_instance
from relaxation_check import check_routes
from repository import PAPER, REFERENCE_PLANS

from evrp_cli.formats.instance import load_instance
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.plan import Route
from evrp_cli.search.exact.deadline import INTERRUPTED, OUT_OF_TIME
from evrp_cli.search.exact.routes import pricing
from evrp_cli.search.exact.routes.loads import in_units, loads_by_units
from evrp_cli.search.proof import MOST_CUSTOMERS, PROVED_WITHIN, run_proof
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings

pytestmark = pytest.mark.slow


def reference(fleet, **changes):
    found = next(one for one in REFERENCE_PLANS if (one["fleet"], one["set"]) == (fleet, changes))
    return [Route(fleet, tuple(line.split()[1:-1])) for line in found["routes"]], found["total_cost"]


@pytest.mark.parametrize(
    ("size", "seeds"), [("tiny", range(24)), ("tiny", range(48, 72)), ("larger", range(24))]
)
@pytest.mark.thorough("tiny-seeds1", "larger-seeds2")
def test_random_instances(size, seeds):
    claims = Counter(check(seed, size, seconds=2) for seed in seeds)
    assert claims["proved, with a better plan"] >= len(seeds) / 4, claims


@pytest.mark.thorough
def test_no_set_of_customers_costs_more_in_the_relaxed_model():
    assert sum(map(check_routes, range(100, 140))) > 200


@pytest.mark.parametrize("rule", [rule for rule in DRIVER_RULES if rule != "couriers"])
@pytest.mark.thorough("parking")
def test_bounds_hold_under_each_rule_on_drivers(rule):
    first = max(4, 8 * DRIVER_RULES.index(rule))  # seed 2 takes long to enumerate with breaks
    seeds = range(first, first + 3)
    assert any(
        claim.startswith("proved") for claim in [check(seed, seconds=0.5, rules=[rule]) for seed in seeds]
    )
    assert check_routes(seeds[0], [rule]) > 0


@pytest.mark.parametrize("name", WORKED)
def test_the_worked_examples_on_drivers_are_proved_and_couriers_named(name):
    instance, _, cost = WORKED[name]
    proof = run_proof(instance, "van", None, 60)
    if instance.network.courier_orders:
        assert proof.bound is None and "courier_cost" in proof.limit
    else:
        assert proof.limit is None and proof.bound == pytest.approx(cost, rel=PROVED_WITHIN)


def test_a_gap_stays_open_where_a_loop_between_chargers_might_lengthen_a_break():
    sites = [customer("a", 120, service_h=3, earliest_h=7), STATION]
    instance = example(sites, THE_BREAK | {"battery_kwh": 100}, ELECTRIC)
    proof = run_proof(instance, "van", [Route("van", ("a",))], 60)
    assert "vehicles.van.break" in proof.limit and proof.bound == pytest.approx(210)  # 225 less the break


@pytest.mark.parametrize("fleet", ["fuel", "electric"])
def test_table_7_is_proved_from_a_poor_plan(fleet):
    instance, (routes, optimum) = load_instance(PAPER), reference(fleet)
    first = routes[0].stops
    poor = [Route(fleet, (first[1], first[0], *first[2:])), *routes[1:]]
    start = evaluate(instance, fleet, poor)
    assert start.feasible and start.total_cost > optimum + 1
    proof = run_proof(instance, fleet, poor, 600)
    assert evaluate(instance, fleet, proof.routes).total_cost == pytest.approx(optimum, abs=1e-4)
    assert optimum * (1 - PROVED_WITHIN) <= proof.bound <= optimum + 1e-4


def test_the_bound_holds_wherever_the_proof_is_stopped():
    instance, (routes, optimum), bounds = load_instance(PAPER), reference("fuel"), []
    for checks in (0, 30, 150):
        asked = count()
        proof = run_proof(instance, "fuel", routes, 600, lambda: next(asked) >= checks)  # noqa: B023
        assert (proof.interrupted, proof.limit) == (True, INTERRUPTED)
        bounds.append(proof.bound)
    assert 0 == bounds[0] < bounds[1] <= bounds[2] < optimum - 1


def test_time_and_memory_limits_leave_a_bound(monkeypatch):
    instance, (routes, optimum) = load_instance(PAPER), reference("fuel")
    assert run_proof(instance, "fuel", routes, 1e-9).limit == OUT_OF_TIME
    monkeypatch.setattr(pricing, "MOST_LABELS", 30_000)
    proof = run_proof(instance, "fuel", routes, 600)
    assert "memory cap" in proof.limit and 0 < proof.bound < optimum - 1


@pytest.mark.parametrize(
    ("name", "policy", "vehicles", "km"),
    [("c101C5", "full", 2, 257.75), ("r102C10", "full", 3, 249.19), ("c103C15", "partial", 3, 348.46)],
)
def test_published_optima_are_found_and_proved_with_no_plan_to_start_from(
    benchmarks_dir, name, policy, vehicles, km
):
    instance = load_instance(
        benchmarks_dir / f"evrptw/{name}.txt", {"vehicles.electric.charging.policy": policy}
    )
    proof = run_proof(instance, "electric", None, 600)
    assert (proof.vehicles, proof.fewest_vehicles, proof.limit) == (vehicles, vehicles, None)
    assert proof.bound == pytest.approx(km, abs=0.006)


@pytest.mark.thorough
def test_one_long_route_with_wide_windows_is_proved(benchmarks_dir):
    instance = load_instance(benchmarks_dir / "evrptw/rc204C15.txt")
    proof = run_proof(instance, "electric", run_search(instance, "electric", SolverSettings(), 1).routes, 600)
    assert proof.limit is None and proof.bound == pytest.approx(384.86, abs=0.006)


def test_what_has_no_relaxation_is_named():
    def limit(instance):
        proof = run_proof(instance, "van", None, 60)
        assert proof.bound is None and not proof.has_no_plan
        return proof.limit

    assert "vehicles.van.reload_h" in limit(random_instance(1, 3, others=False, reloads=True))
    assert f"up to {MOST_CUSTOMERS} customers" in limit(random_instance(1, MOST_CUSTOMERS + 1, others=False))
    cheap = {"vehicles.electric.start_kwh": 20, "sites.station.price_per_kwh": 0.1}
    assert "start_kwh" in run_proof(load_instance(PAPER, cheap), "electric", None, 60).limit


@pytest.mark.parametrize("seed", range(20))
def test_rounded_loads_hold_every_set_that_fits(seed):
    rng = random.Random(seed)
    demands = np.array([rng.choice([0, 0.001, 0.25, rng.uniform(0, 0.6), 3]) for _ in range(7)])
    units = in_units(demands, 1.0)
    loads = loads_by_units(demands, units, 1.0)
    for chosen in (list(some) for size in range(8) for some in combinations(range(7), size)):
        if (load := math.fsum(demands[chosen])) < 1:
            at = units[chosen].sum()
            assert loads.least_t[at] - 1e-12 <= load <= loads.most_t[at] + 1e-12
            assert len(chosen) <= loads.most_stops[at]
