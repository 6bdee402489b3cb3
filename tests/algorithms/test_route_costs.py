"""`problem.cost` against the plain evaluator, and the forms in which a plug-in may give a plan."""

import math
import random

import numpy as np
import pytest
from random_instances import POLICIES, random_instances
from small_instances import electric, fuel, instance_of, on_line

from evrp_cli import check
from evrp_cli.algorithms.answers import Answers
from evrp_cli.algorithms.interface import Problem
from evrp_cli.algorithms.route_costs import RouteCosts
from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import evaluate_route, with_policy_charging
from evrp_cli.model.plan import Route

# The van's 100 km of range reach c and come back only with two stops at s.
SITES = [on_line("d", 0), on_line("a", 10, demand_t=0.6), on_line("b", 20, demand_t=0.6)]
SITES += [on_line("s", 70), on_line("c", 110)]
TWO_TYPES = {"small": fuel(count=1), "large": fuel(payload_t=2, fixed_cost=5)}


def answered(instance, answer, fleet="van"):
    routes, plan = Answers(RouteCosts(instance, fleet)).checked(answer)
    return [(route.vehicle, " ".join(route.stops)) for route in routes], plan


def random_orders(instance, rng):
    network = instance.network
    for _ in range(12):
        numbers = rng.sample(network.customers, rng.randint(1, 4))
        if rng.random() < 0.7:
            numbers.sort(key=lambda number: network.sites[number].earliest_h)
        depot = network.sites[rng.choice(network.depots)].id
        order = [network.sites[number].id for number in numbers]
        if instance.vehicles["van"].reload_h is not None and len(order) > 1 and rng.random() < 0.5:
            order.insert(rng.randint(1, len(order) - 1), depot)
        yield depot, order


@pytest.mark.parametrize("policy", [None, *POLICIES])
@pytest.mark.thorough("partial")
def test_the_cost_is_the_evaluators_under_every_rule(policy, fewer):
    """A finite cost is that of a feasible route, and is no worse than the order with no stop of its own."""
    feasible = infeasible = with_stops = dearer = 0
    for seed, instance in enumerate(random_instances(fewer(60), customers=6, stations=3, policy=policy)):
        costs = RouteCosts(instance, "van")
        for depot, order in random_orders(instance, random.Random(seed)):
            (cost, route), *_ = costs.options((depot, *order), "van")
            assert Problem(costs).cost([depot, *order]) == pytest.approx(cost)
            if depot not in order:
                assert Problem(costs).cost(order) <= cost + 1e-6
            bare = with_policy_charging(instance, Route("van", tuple(order), depot=depot))
            if (
                not (plain := evaluate_route(instance, bare)).violations
                and instance.vehicles["van"].count != 0
            ):
                assert cost <= plain.costs.total + 1e-3, (instance, order)
            if cost == math.inf:
                infeasible += 1
                continue
            placed = evaluate_route(instance, route)
            assert not placed.violations, (instance, order)
            assert [stop for stop in route.stops if stop[0] == "c"] == [s for s in order if s[0] == "c"]
            feasible, with_stops = feasible + 1, with_stops + (len(route.stops) > len(order))
            if policy == "partial" and cost > placed.costs.total + 1e-3:
                dearer += 1  # with several amounts to choose, the kernel's may be only a local optimum
            else:
                assert cost == pytest.approx(placed.costs.total, abs=1e-3 if policy == "partial" else 1e-4)
    assert min(feasible, 5 * infeasible) > fewer(300)
    assert with_stops > fewer(50) or policy is None
    assert dearer <= feasible / 100


def test_costs_worked_out_by_hand():
    cost = Problem(RouteCosts(instance_of(SITES, electric(fixed_cost=7)), "van")).cost
    assert cost(["a"]) == cost(("d", "a", "d")) == cost(np.array(["a"])) == pytest.approx(7 + 20)
    assert cost(iter(["c"])) == cost(["s", "c", "s"]) == pytest.approx(7 + 220)
    assert cost([]) == 0
    assert cost(["a", "b"]) == math.inf  # 1.2 t
    assert cost(["s", "c"]) == math.inf  # a stop is stated, so no other is added
    assert cost(["c"] * 1000) == cost(["d", "c"] * 1000) == math.inf


def test_without_a_vehicle_the_cheapest_type_counts():
    cost = Problem(RouteCosts(instance_of(SITES, vehicles=TWO_TYPES), "small+large")).cost
    assert [cost(["a"]), cost(["a"], "large"), cost(["a", "b"])] == pytest.approx([20, 25, 45])
    assert cost(["a", "b"], "small") == math.inf
    for order, vehicle, message in (
        (["a"], "larg", "no vehicle type 'larg'; did you mean large"),
        (["x"], None, "no site 'x'"),
        ("ab", None, "expected a list of customers"),
    ):
        with pytest.raises(InputError, match=message):
            cost(order, vehicle)


def test_the_arrays_are_in_the_order_of_the_sites():
    problem = Problem(RouteCosts(instance_of(SITES), "van"))
    assert (problem.customers, problem.vehicles) == (["a", "b", "c"], ["van"])
    assert list(problem.sites["id"]) == ["d", "a", "b", "s", "c"]
    assert (problem.distance_km[1, 4], problem.time_h[1, 4]) == (100, 10)


def test_every_form_that_check_takes_gets_its_charging_stops(tmp_path):
    instance, orders = instance_of(SITES, electric()), [["a"], ["b", "c"]]
    (file := tmp_path / "plan.txt").write_text("a\nb c\n")
    lists = [("d", "a", "d"), [], np.array(["b", "c"])]
    for answer in (orders, lists, {"van": orders}, check(instance, orders), file, str(file)):
        routes, plan = answered(instance, answer)
        assert routes == [("van", "a"), ("van", "b s c s")]
        assert plan.feasible and plan.total_cost == 240


def test_unnamed_routes_get_the_cheapest_types_that_are_left():
    routes, plan = answered(instance_of(SITES, vehicles=TWO_TYPES), [["a"], ["b", "c"]], "small+large")
    assert routes == [("small", "a"), ("large", "b c")] and plan.feasible


@pytest.mark.parametrize(
    "answer", [None, 7, "a b", ["a", "b"], [{"a"}], [[["a"]]], {"lorry": [["a"]]}, [["x"]], np.float64(1)]
)
def test_anything_else_is_refused(answer):
    with pytest.raises(InputError):
        answered(instance_of(SITES), answer)
