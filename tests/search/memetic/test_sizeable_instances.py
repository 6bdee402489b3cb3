"""The moves and settings that instances of 50 customers or more get."""

from dataclasses import replace

import pytest
from random_instances import random_instance
from repository import PAPER
from small_instances import instance_of, on_line

from evrp_cli.formats.instance import load_instance
from evrp_cli.model.evaluate import evaluate
from evrp_cli.search.arrays.packing import pack
from evrp_cli.search.budget import Budget
from evrp_cli.search.memetic.annealing.state import new_state
from evrp_cli.search.memetic.parameters import Parameters, for_payload_used, parameters_for
from evrp_cli.search.memetic.trajectory import Trajectory


def problem(policy=None, **rules):
    return pack(random_instance(1, 60, policy=policy, others=False, **rules), "van").problem


@pytest.mark.parametrize("fleet", ["electric", "fuel"])
def test_the_papers_case_keeps_the_usual_settings(fleet):
    parameters = parameters_for(pack(load_instance(PAPER), fleet).problem)
    assert replace(parameters, thorough_chance=Parameters.thorough_chance) == Parameters()


def test_segments_move_only_where_a_route_costs_its_distance():
    assert parameters_for(problem()).segment_chance > 0
    assert parameters_for(problem(windows=True)).segment_chance > 0
    for other in (problem("full"), problem(windows=True, late_cost=True), problem(reloads=True)):
        assert parameters_for(other).segment_chance == 0


def test_under_hard_windows_only_full_routes_may_be_overloaded():
    p = problem(windows=True)
    assert for_payload_used(parameters_for(p), p, 0.5).most_overload == 0
    assert for_payload_used(parameters_for(p), p, 0.95).most_overload > 0


def test_a_customer_at_another_time_of_day_is_no_near_neighbour():
    hours = {"a": (1, 1), "late": (2, 9), "b": (4, 1)}
    sites = [on_line(name, km, earliest_h=at, latest_h=at + 1) for name, (km, at) in hours.items()]
    packed = pack(instance_of([on_line("d", 0), *sites]), "van")

    def nearest(weight):
        state = new_state(packed.problem, Parameters(window_weight=weight), 1)
        return packed.site_ids[state.neighbours[packed.site_ids.index("a"), 1]]

    assert (nearest(0), nearest(1)) == ("late", "b")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_segment_moves_and_overloads_leave_a_feasible_plan_at_its_true_cost(seed):
    instance = random_instance(seed, 60, others=False, windows=seed % 2 == 1, service_times=True)
    packed = pack(instance, "van")
    parameters = for_payload_used(parameters_for(packed.problem), packed.problem, 1)
    parameters = replace(parameters, segment_chance=1, reverse_chance=0.1)
    search = Trajectory(packed.problem, False, parameters, seed, Budget(5000, None, None))
    first = search.start_from([])
    search.calibrate()
    search.cool(1, 0.05, until=1, overload=True)
    plan = evaluate(instance, "van", packed.routes(search.best.tours))
    assert {broken.rule for broken in plan.violations} <= ({"unserved"} if search.best.absent else set())
    assert search.best < first and search.best.cost == pytest.approx(plan.costs.total)
