"""The switches that turn off parts of the paper's genetic algorithm."""

from itertools import product

import numpy as np
import pytest
from random_instances import DAY_RULES, POLICIES, ROUND_RULES, random_instance

from evrp_cli.formats.instance import load_instance
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network, Site, Travel
from evrp_cli.model.vehicles import FuelVehicle
from evrp_cli.search.arrays.packing import pack
from evrp_cli.search.kernel.compiling import entry
from evrp_cli.search.paper_ga.crossover import order_crossover, segment_crossover
from evrp_cli.search.paper_ga.evolution import _new_population, breed
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings


def settings(**switches):
    return SolverSettings(algorithm="paper-ga", **{"population": 20, "generations": 20} | switches)


def in_a_row(demands, vans):
    """Customers 1 km apart on a line, whose windows of no length follow their numbers, and vans of 1 t."""
    customers = [
        Site(f"c{n}", "customer", n, 0, demand_t=demand, earliest_h=n, latest_h=n)
        for n, demand in enumerate(demands, 1)
    ]
    van = FuelVehicle(drive="fuel", payload_t=1, price_per_l=1, kg_per_l=1, l_per_km=1, count=vans)
    network = Network((Site("depot", "depot", 0, 0), *customers))
    windows = {"early": "serve", "early_cost_per_h": 1, "late_cost_per_h": 1}
    return Instance(travel=Travel(speed_kmh=1), windows=windows, vehicles={"van": van}, network=network)


def generation(instance, number, **switches):
    """Each individual, as a list of routes."""
    g = _new_population(pack(instance, "van").problem, False, settings(hill_climbing=0, **switches), seed=1)
    breed(g, 10**6, number)
    rows = range(g.parents, g.parents + g.size)
    return [[route.tolist() for route in np.split(g.genes[row], g.starts[row, 1:-1])] for row in rows]


@entry
def cross_both_ways(giver, other, children, first, stop, marks):
    segment_crossover(giver, other, children[0], first, stop, marks)
    order_crossover(giver, other, children[1], first, stop, marks)


def test_the_two_crossovers_on_a_worked_example():
    """Both inherit 4 5 6 7. The other parent's rest is 2 1 8 9 3, or from position 7 on 9 3 2 1 8."""
    giver, other = np.arange(1, 10), np.array([4, 5, 2, 1, 8, 7, 6, 9, 3])
    children = np.zeros((2, 9), np.int64)
    cross_both_ways(giver, other, children, 3, 7, np.zeros(10, np.int64))
    assert children.tolist() == [[4, 5, 6, 7, 2, 1, 8, 9, 3], [2, 1, 8, 4, 5, 6, 7, 9, 3]]


@pytest.mark.parametrize(("share", "greedy"), [(0, 0), (0.25, 5), (0.5, 10), (0.9, 18), (1, 20)])
def test_the_greedy_share_of_twenty_individuals(share, greedy):
    """With one van, a greedy individual is in the order of the windows, and a random one is almost never."""
    individuals = generation(in_a_row([0] * 12, vans=1), 0, greedy_share=share)
    assert individuals.count([list(range(1, 13))]) == greedy


@pytest.mark.parametrize(("operator", "has_new_orders"), [("segment", False), ("order", True)])
def test_only_the_order_crossover_breaks_up_a_route(operator, has_new_orders):
    switches = {"crossover_operator": operator, "greedy_share": 0, "crossover": 1, "mutation": 0}
    parents, children = (generation(in_a_row([0] * 12, vans=1), n, **switches) for n in (0, 1))
    assert any(child not in parents for child in children) == has_new_orders


@pytest.mark.parametrize(
    ("demand", "vans", "lengths"),
    [(0.25, 4, [4, 4, 2, 0]), (0.3, 4, [3, 3, 3, 1]), (0.3, 2, [3, 7])],
    ids=["exactly full", "no room for a fourth", "the last van takes the rest"],
)
@pytest.mark.parametrize("operator", ["segment", "order"])
def test_sequential_cutting_fills_each_van(demand, vans, lengths, operator):
    switches = {"route_cutting": "sequential", "greedy_share": 0, "crossover_operator": operator}
    for individual in generation(in_a_row([demand] * 10, vans), 0, **switches):
        assert list(map(len, individual)) == lengths
    # A child of the paper's crossover starts with an inherited route, which need not be full.
    for _, *routes in generation(in_a_row([demand] * 10, vans), 3, **switches):
        assert all(len(route) == lengths[0] for route in [route for route in routes if route][:-1])


def test_optimal_cutting_may_end_a_route_before_the_van_is_full():
    individuals = generation(in_a_row([0.25] * 10, vans=4), 0, greedy_share=0)
    assert any(len(first_route) < 4 for first_route, *_ in individuals)


@pytest.mark.parametrize("policy", [None, *POLICIES])
def test_with_any_switches_each_customer_is_served_once_at_the_evaluators_cost(policy):
    feasible = 0
    choices = product([0, 1], ["segment", "order"], ["optimal", "sequential"], range(4))
    for seed, (share, operator, cutting, _) in enumerate(choices):
        instance = random_instance(seed, 9, 2, policy, **dict.fromkeys([*DAY_RULES, *ROUND_RULES], False))
        chosen = settings(greedy_share=share, crossover_operator=operator, route_cutting=cutting)
        found = run_search(instance, "van", chosen, seed)
        served = [stop for route in found.routes for stop in route.stops if stop.startswith("c")]
        assert sorted(served) == [f"c{n}" for n in range(9)]
        if (plan := evaluate(instance, "van", found.routes)).feasible:
            feasible += 1
            assert found.history[-1][1] == pytest.approx(plan.gross_cost)
    assert feasible >= 8


def test_each_switch_reaches_the_search(paper_path):
    instance = load_instance(paper_path)
    switches = [{}, {"greedy_share": 0}, {"crossover_operator": "order"}, {"route_cutting": "sequential"}]
    assert len({run_search(instance, "fuel", settings(**one), 1).routes for one in switches}) == 4
