"""A stop is noticed after a bounded amount of work, however long the routes and many the depots."""

import random

import pytest
from small_instances import electric, instance_of

from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.network import Site
from evrp_cli.search.arrays.problem import WORK_SLICE
from evrp_cli.search.memetic.annealing import iteration
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings

pytestmark = pytest.mark.slow


def large_day(customers, depots=1, **van):
    rng = random.Random(1)

    def site(name, kind, **values):
        return Site(name, kind, rng.uniform(0, 60), rng.uniform(0, 60), **values)

    sites = [site(f"d{n}", "depot") for n in range(depots)] + [site(f"s{n}", "station") for n in range(10)]
    sites += [
        site(f"c{n}", "customer", demand_t=0.001, earliest_h=rng.uniform(0, 8)) for n in range(customers)
    ]
    charging = {"policy": "partial", "power_kw": 50}
    van = (
        electric(kwh_per_km=0.8, fixed_cost=5000, driver_cost_per_h=20, departure="best", charging=charging)
        | van
    )
    congestion = [{"from_h": 1, "to_h": 3, "speed_share": 0.7}]
    return instance_of(sites, van, travel={"speed_kmh": 40, "congestion": congestion})


@pytest.fixture
def calls(monkeypatch):
    """For each call of the kernel: its state, and the work counted when it returned."""
    seen, run = [], iteration._run

    def spy(state, *arguments):
        done = run(state, *arguments)
        seen.append((state, state.problem.scratch.work))
        return done

    monkeypatch.setattr(iteration, "_run", spy)
    return seen


def test_building_long_routes_pauses_after_each_slice_of_work(calls):
    instance = large_day(1500)
    found = run_search(instance, "van", SolverSettings(iterations=20), 1)
    assert evaluate(instance, "van", found.routes).feasible
    work = [work for _, work in calls]
    assert sum(work) > 2 * WORK_SLICE > max(work)


def test_a_stop_during_the_first_plan_still_gives_a_plan_and_spares_the_far_depots(calls):
    instance = large_day(1000, depots=30, payload_t=0.03)
    found = run_search(instance, "van", SolverSettings(), 1, should_stop=lambda: True)
    assert found.interrupted and evaluate(instance, "van", found.routes).feasible
    assert (calls[-1][0].alone >= 0).mean() < 0.2
