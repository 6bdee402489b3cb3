"""Plans shared between cells."""

import pytest
from repository import REFERENCE_PLANS

from evrp_cli.formats.instance import InstanceFile
from evrp_cli.model.evaluate import evaluate, with_policy_charging
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network, Site
from evrp_cli.model.plan import Route
from evrp_cli.model.route.rules import TOLERANCE
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.analysis.plans.sharing import Offer, Pool, Valuation
from evrp_cli.study.analysis.prices.break_even import break_even
from evrp_cli.study.running.search_spec import Search, at_price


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


def test_a_cell_keeps_its_own_plan_that_only_the_evaluator_accepts():
    """It is late by less than the evaluator's tolerance, and by more than the search's."""
    sites = Site("0", "depot", 0, 0), Site("a", "customer", 1, 0, latest_h=1 - TOLERANCE / 2)
    van = {"drive": "fuel", "payload_t": 1, "price_per_l": 1, "kg_per_l": 1, "l_per_km": 1}
    instance = Instance(network=Network(sites), travel={"speed_kmh": 1}, vehicles={"van": van})
    search = Search.of(instance, "van", SolverSettings())
    assert Valuation(Pool([Offer((Route("van", ("a",)),), search)]), search).envelope() == [(2, 2)]
