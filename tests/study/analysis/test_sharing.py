"""Plans shared between cells, and the bounds that make it quick."""

import math
import random

import numpy as np
import pytest
from repository import REFERENCE_PLANS

from evrp_cli.formats.instance import InstanceFile
from evrp_cli.model.evaluate import evaluate, evaluate_route, with_policy_charging
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network, Site
from evrp_cli.model.plan import Route
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.analysis.break_even import break_even
from evrp_cli.study.analysis.sharing import Offer, Pool, Valuation
from evrp_cli.study.analysis.sharing_filter import Paths, follows_rule, route_bounds
from evrp_cli.study.running.search_spec import Search, at_price

# The rules that the bounds test for. A route that breaks only others may still get a finite bound.
SCREENED = {"payload", "max-km", "no-road", "time-window", "closing-time", "battery"}


def random_instance(draw: random.Random, policy: str | None) -> Instance:
    def site(name, kind, **more):
        return Site(name, kind, draw.uniform(0, 40), draw.uniform(0, 40), **more)

    sites = [site("depot", "depot", earliest_h=1, latest_h=draw.choice([9, math.inf]))]
    sites += [site(f"s{n}", "station", earliest_h=2 * n, power_kw=draw.choice([None, 20])) for n in range(2)]
    for n in range(6):
        opens = draw.uniform(0, 4)
        sites.append(
            site(f"c{n}", "customer", demand_t=0.25, service_h=0.2, earliest_h=opens, latest_h=opens + 3)
        )
    draw.shuffle(sites)
    hours = None
    if draw.random() < 0.5:
        hours = np.array(
            [[math.inf if draw.random() < 0.04 else draw.random() for _ in sites] for _ in sites]
        )
        np.fill_diagonal(hours, 0)
    van = {"payload_t": 1, "max_km": 160, "fixed_cost": 9, "cost_per_km": 1, "driver_cost_per_h": 7}
    if policy is None:
        van |= {"drive": "fuel", "price_per_l": 2, "kg_per_l": 3, "l_per_km": {"empty": 0.1, "full": 0.2}}
    else:
        van |= {"drive": "electric", "battery_kwh": draw.uniform(6, 16), "reserve_kwh": 1, "price_per_kwh": 1}
        van |= {
            "grid_kg_per_kwh": 0.5,
            "charging": {"policy": policy, "time_h": 0.3, "at_depot": draw.random() < 0.5},
        }
        resistance = {"rolling_resistance": 0.01, "drag_coefficient": 0.3, "frontal_area_m2": 2}
        van["physics"] = {"mass_kg": 1800, "efficiency": 0.8, **resistance}
    windows = {"early": draw.choice(["wait", "serve"]), "early_cost_per_h": draw.choice([0, 20])}
    windows["late_cost_per_h"] = draw.choice([None, 30])
    network = Network(tuple(sites), time_h=hours)
    return Instance(network=network, travel={"speed_kmh": 40}, windows=windows, vehicles={"van": van})


@pytest.mark.parametrize("policy", [None, "when-needed", "full", "partial"])
def test_bounds_equal_the_evaluator_or_under_partial_stay_below_it(policy):
    draw, feasible = random.Random(1), 0
    for _ in range(25):
        instance = random_instance(draw, policy)
        van, network = instance.vehicles["van"], instance.network
        allowed = network.customers if policy is None or follows_rule(van) else range(len(network.sites))
        paths = [draw.sample(allowed, draw.randint(1, 5)) for _ in range(12)]
        bounds = route_bounds(instance, van, Paths(paths, network.depot))
        for path, cost, emissions in zip(paths, *bounds, strict=True):
            route = Route("van", tuple(network.sites[number].id for number in path))
            exact = evaluate_route(instance, with_policy_charging(instance, route))
            if not exact.violations:
                feasible += 1
                assert emissions == pytest.approx(exact.emissions_kg)
                assert cost <= exact.costs.total + 1e-9
                assert policy == "partial" or cost == pytest.approx(exact.costs.total)
            elif policy != "partial" and SCREENED & {broken.rule for broken in exact.violations}:
                assert cost == math.inf
    assert feasible > 50


def reference_pool(paper: InstanceFile, fleet: str) -> Pool:
    return Pool(
        Offer(
            tuple(Route(fleet, tuple(line.split()[1:-1])) for line in plan["routes"]),
            Search.of(paper.resolve(plan["set"]), fleet, SolverSettings()),
        )
        for plan in REFERENCE_PLANS
        if plan["fleet"] == fleet
    )


@pytest.mark.parametrize("policy", ["when-needed", "full", "partial"])
@pytest.mark.parametrize("battery", [12, 17, 22, 37])
def test_the_plan_offered_is_the_best_that_costing_every_plan_finds(paper_path, policy, battery):
    paper = InstanceFile(paper_path)
    pool = reference_pool(paper, "electric")
    instance = paper.resolve(
        {"vehicles.electric.battery_kwh": battery, "vehicles.electric.charging.policy": policy}
    )
    valuation = Valuation(pool, Search.of(instance, "electric", SolverSettings()))
    for price in (0, 50):
        priced = at_price(instance, price)
        redone = ([with_policy_charging(priced, route) for route in offer.routes] for offer in pool.offers)
        plans = [plan for routes in redone if (plan := evaluate(priced, "electric", routes)).feasible]
        offer = valuation.better_than(None, price)
        assert (offer is None) == (not plans)
        if offer:
            best = min(plans, key=lambda plan: plan.rank)
            assert evaluate(priced, "electric", offer.routes).total_cost == pytest.approx(best.total_cost)
            assert valuation.better_than(best, price) is None


def test_fewer_vehicles_beat_a_lower_cost_when_the_objective_says_so():
    sites = (
        Site("0", "depot", 0, 0),
        *(Site(name, "customer", x, 0, latest_h=1) for name, x in [("a", 1), ("b", -1)]),
    )
    van = {"drive": "fuel", "payload_t": 1, "price_per_l": 1, "kg_per_l": 1, "l_per_km": 1}
    settings = {"network": Network(sites), "travel": {"speed_kmh": 1}, "windows": {"late_cost_per_h": 10}}
    one, two = (Route("van", ("a", "b")),), (Route("van", ("a",)), Route("van", ("b",)))
    for objective, expected in [("cost", two), ("vehicles-then-cost", one)]:
        search = Search.of(
            Instance(**settings, vehicles={"van": van}, objective=objective), "van", SolverSettings()
        )
        valuation = Valuation(Pool([Offer(one, search), Offer(two, search)]), search)
        assert valuation.better_than(None, 0).routes == expected


def test_the_reference_plans_break_even_at_about_0_53(paper_path):
    paper = InstanceFile(paper_path)
    fleets = [
        (
            fleet,
            Valuation(
                reference_pool(paper, fleet), Search.of(paper.resolve(), fleet, SolverSettings())
            ).envelope(),
        )
        for fleet in ("electric", "fuel")
    ]
    assert 0.51 < break_even(*fleets, price=0.05).price_per_kg < 0.54
