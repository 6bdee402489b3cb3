"""Recombination by branch and cut, and the vehicles of several sizes that call for it."""

import pytest
from random_instances import random_instance
from small_instances import fuel, instance_of, on_line

from evrp_cli.model.evaluate import evaluate
from evrp_cli.search.arrays.packing import pack
from evrp_cli.search.budget import Budget
from evrp_cli.search.memetic.parameters import parameters_for
from evrp_cli.search.memetic.partition import recombine, recombines_by_branch_and_cut
from evrp_cli.search.memetic.trajectory import Trajectory
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings


def test_branch_and_cut_finds_a_cheaper_plan_within_the_counts_among_the_routes_of_a_hot_search():
    instance = random_instance(1, 120, others=False, several_depots=True, windows=True)
    van = instance.vehicles["van"].model_copy(update={"payload_t": 0.7, "depots": {"depot": 10, "yard": 30}})
    instance = instance.model_copy(update={"vehicles": {"van": van}})
    packed = pack(instance, "van")
    search = Trajectory(packed.problem, False, parameters_for(packed.problem), 1, Budget(100_000, None, None))
    search.start_from([])
    search.calibrate()
    search.cool(0.6, 0.5, until=0.1)
    before = search.best.cost
    assert recombines_by_branch_and_cut(search)
    plan = evaluate(instance, "van", packed.routes(recombine(search, 1, 2000)))
    assert plan.feasible and plan.total_cost < before - 1


@pytest.mark.parametrize(("large_costs", "used"), [(25, {"large": 1}), (75, {"small": 2})])
def test_a_route_gets_the_size_of_van_that_costs_least(large_costs, used):
    # Two small vans cost 2 x (10 + 20 km); one large one its fixed cost and 20 km.
    vehicles = {"small": fuel(fixed_cost=10), "large": fuel(payload_t=2, fixed_cost=large_costs)}
    sites = [on_line("d", 0), *(on_line(f"c{number}", 10, demand_t=0.125) for number in range(16))]
    instance = instance_of(sites, vehicles=vehicles)
    assert pack(instance, "small+large").problem.resizes
    routes = run_search(instance, "small+large", SolverSettings(), 1).routes
    assert evaluate(instance, "small+large", routes).vehicles_by_type == used


@pytest.mark.slow
@pytest.mark.thorough
def test_a_search_with_reheats_gives_one_plan_for_one_seed():
    sizes = {f"size{n}": fuel(payload_t=0.3 * n, fixed_cost=20 * n, count=12) for n in (1, 2, 3)}
    instance = instance_of(random_instance(2, 80, 0, others=False).network.sites, vehicles=sizes)
    fleet, settings = "+".join(sizes), SolverSettings(iterations=260_000)
    first, second = (run_search(instance, fleet, settings, 1).routes for _ in range(2))
    assert first == second and len(first) >= 14 and evaluate(instance, fleet, first).feasible
