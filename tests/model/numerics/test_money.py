"""The currency makes no difference to plans, bounds, ties or break-evens."""

import re
from collections import Counter

import pytest
from currency_check import MONEY, check_investment, check_routes, check_solve, scaled
from random_instances import keys_of
from repository import CASES
from small_cases import QUICK, TINY, write_experiment, write_tiny

import evrp_cli
from evrp_cli.model.instance import InstanceSettings
from evrp_cli.model.network import Site
from evrp_cli.model.numerics.money import MONEY_KEYS
from evrp_cli.search.proof import Proof
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.analysis.proofs.bounds import CONTRADICTED, Bounds
from evrp_cli.study.running.search_spec import Search

DONG_PER_EURO = 30_000


def test_every_key_that_holds_money_is_listed():
    keys = {key.partition(".")[2] for key in keys_of(InstanceSettings)} | set(Site._fields)
    assert set(filter(MONEY.search, keys)) == MONEY_KEYS


def test_routes_cost_the_same():
    assert sum(map(check_routes, range(30))) > 10


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [range(0, 18, 2), [*range(1, 18, 2), 1033]])  # the last has a tie
@pytest.mark.thorough("seeds1")
def test_plans_bounds_ties_and_break_evens_are_the_same(seeds, fewer):
    assert Counter(map(check_solve, seeds[: fewer(len(seeds))]))["with a break-even"] >= fewer(3)


@pytest.mark.slow
def test_an_investment_comes_to_the_same_decision(tmp_path):
    assert check_investment(0, tmp_path, [1e-3, 1e5]) == "investments decided"


@pytest.mark.parametrize("scale", [1e-3, 1e5])
@pytest.mark.usefixtures("blank_figures")
def test_a_sweep_finds_the_same_break_even_of_another_key(scale, tmp_path):
    # At the carbon price of 1, electric costs 115 and fuel 45 plus its fixed cost.
    instance = write_tiny(tmp_path, **scaled(TINY, scale))
    experiment = write_experiment(tmp_path, {"vehicles.fuel.fixed_cost": [0, 50 * scale]}, instance)
    evrp_cli.sweep(experiment, out=tmp_path / "out", jobs=1)
    [found] = evrp_cli.load_study(tmp_path / "out").key_break_evens
    assert (found.value, found.cheaper_above) == (pytest.approx(70 * scale), "electric")


def test_a_lead_that_prints_as_nothing_is_no_tie(evrp_here, tmp_path):
    done = evrp_here("solve", write_tiny(tmp_path, **scaled(TINY, 1e-4)), "--replications", 1, "--jobs", 1)
    assert "Cheapest: fuel, 0.0020 below electric." in done.stdout


def test_a_route_priced_in_dong_costs_what_it_does_in_euros():
    folder = CASES / "highs-unknown"
    dong, euros = (evrp_cli.check(folder / name, folder / "plan.txt") for name in ("vnd.yaml", "eur.yaml"))
    assert dong.total_cost == pytest.approx(706440.93, abs=0.01)
    assert dong.total_cost == pytest.approx(DONG_PER_EURO * euros.total_cost)


def test_a_proof_in_dong_finds_the_cheapest_plan():
    [fleet] = evrp_cli.solve(CASES / "highs-unknown-proof/vnd.yaml", jobs=1, replications=1, prove=100).fleets
    assert (fleet.plan.total_cost, fleet.proved) == (pytest.approx(706440.93, abs=0.01), True)


def bound_beside(instance, plan, proof):
    bounds = Bounds(Search.of(instance, plan.fleet, SolverSettings()))
    bounds.add(instance.carbon.price_per_kg, proof)
    return bounds.beside(plan, instance.carbon)


@pytest.mark.parametrize("is_scaled", [True, False], ids=["now", "as stored by b63368f"])
def test_at_small_prices_a_gap_of_two_percent_is_no_proof(is_scaled):
    instance = evrp_cli.load(scaled(TINY, 1e-4))
    plan = evrp_cli.solve(instance, "fuel", jobs=1, **QUICK).plans["fuel"]
    proofs = (Proof(share * plan.total_cost, is_scaled=is_scaled) for share in (0.98, 1 - 1e-7))
    assert [bound_beside(instance, plan, proof).proved for proof in proofs] == [False, True]


def test_a_stored_proof_that_may_rest_on_a_wrong_cost_is_set_aside():
    instance = evrp_cli.load(CASES / "highs-unknown-proof/vnd.yaml")
    plan = evrp_cli.check(instance, CASES / "highs-unknown-proof/cheaper.json")
    bound = bound_beside(instance, plan, Proof(plan.total_cost, is_scaled=False))
    assert (bound.proved, bound.total_cost, bound.limit) == (False, None, CONTRADICTED)


def test_a_table_shows_small_costs_with_four_figures(evrp_here, tmp_path):
    path = write_tiny(tmp_path, **scaled({key: TINY[key] for key in ("vehicles", "carbon")}, 0.001))
    done = evrp_here("solve", path, "--replications", 1, "--set", "solver.iterations=100")
    assert re.search(r"Total cost.* 0\.1150 +0\.0950", done.stdout)
