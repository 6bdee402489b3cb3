"""Bounds carried to other prices and quotas, and the claims made from them."""

import random

import pytest
from small_cases import TINY

from evrp_cli.formats.instance import load_instance
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.instance import Carbon
from evrp_cli.model.plan import Route
from evrp_cli.report.claims.proof_claims import price_interval
from evrp_cli.search.exact.deadline import OUT_OF_TIME
from evrp_cli.search.proof import PROVED_WITHIN, Proof
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.analysis.envelope import Line
from evrp_cli.study.analysis.noise.contest import contest
from evrp_cli.study.analysis.prices.break_even import break_even
from evrp_cli.study.analysis.proofs.bounds import CONTRADICTED, Bounds, with_proved_interval
from evrp_cli.study.results.fleet_result import Bound, FleetResult
from evrp_cli.study.running.search_spec import Search


def tiny(fleet="fuel", **changes):
    """The fuel plan costs 70 + 25 x the price, and the electric one 110 + 5 x the price."""
    instance = load_instance(TINY | changes)
    plan = evaluate(instance, fleet, [Route(fleet, ("a", "b", "c"))])
    return Bounds(Search.of(instance, fleet, SolverSettings())), plan


def test_bounds_carry_between_prices_upwards_and_across_quotas():
    bounds, plan = tiny()
    bounds.add(1, Proof(bound=95))
    bounds.add(3, Proof(bound=145))
    at = {price: bounds.beside(plan, Carbon(price_per_kg=price, quota_kg=10)) for price in (0.5, 2, 4)}
    assert (at[2].total_cost, at[2].proved) == (pytest.approx(100), True)
    assert (at[4].total_cost, at[4].proved) == (pytest.approx(105), False)
    assert (at[0.5].total_cost, at[0.5].proved) == (pytest.approx(42.5), False)


def test_vehicles_must_be_proved_too_where_they_come_first():
    bounds, plan = tiny(objective="vehicles-then-cost")
    bounds.add(1, Proof(bound=90, vehicles=2))
    assert bounds.beside(plan, Carbon(price_per_kg=1)).total_cost is None
    bounds.add(1, Proof(bound=95, vehicles=1, limit=OUT_OF_TIME))
    assert bounds.beside(plan, Carbon(price_per_kg=1)) == Bound(95, 0, False, OUT_OF_TIME)
    bounds.add(7, Proof(fewest_vehicles=1))
    assert bounds.beside(plan, Carbon(price_per_kg=1)).proved


def test_a_stored_bound_above_a_plan_is_not_shown():
    bounds, plan = tiny()
    bounds.add(1, Proof(bound=96))
    assert bounds.beside(plan, Carbon(price_per_kg=1)) == Bound(limit=CONTRADICTED)


@pytest.mark.parametrize(("loser_bound", "proved"), [(None, False), (94, False), (96, True)])
def test_a_verdict_needs_only_the_losers_bound_above_the_winners_plan(loser_bound, proved):
    winner = FleetResult(fleet="fuel", plan=tiny()[1], bound=Bound(10))
    loser = FleetResult(fleet="electric", plan=tiny("electric")[1], bound=Bound(loser_bound))
    assert contest([winner, loser]).proved is proved


def test_a_proved_interval_holds_a_crossing_of_the_true_costs():
    intervals = 0
    for rng in map(random.Random, range(300)):
        truth, known = {}, {}
        for fleet, (cost, kg) in {"electric": (110, 5), "fuel": (70, 25)}.items():
            truth[fleet] = [Line(cost + rng.uniform(0, 8), kg + rng.uniform(0, 4)) for _ in range(4)]
            bounds, plan = tiny(fleet)
            for price in (0, rng.uniform(0, 3), rng.uniform(2, 6)):
                bounds.add(price, Proof(bound=min(one.at(price) for one in truth[fleet]) - rng.uniform(0, 3)))
            known[fleet] = truth[fleet][:2], bounds.on_the_best(plan)
        found = with_proved_interval(break_even(*((name, known[name][0]) for name in known), 0), known)
        if found.proved_from is not None:
            intervals += 1
            for price, sign in (found.proved_from, 1), (found.proved_to, -1):
                electric, fuel = (min(one.at(price) for one in lines) for lines in truth.values())
                assert sign * (electric - fuel) >= -PROVED_WITHIN * max(electric, fuel) - 1e-9
    assert intervals > 100


def test_an_interval_is_rounded_outwards():
    assert price_interval(0.52609, 0.52611) == "0.5260 to 0.5262"
    assert price_interval(12345.6, 12345.6) == "12340 to 12350"
