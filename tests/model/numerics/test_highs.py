"""A solve that HiGHS fails is tried again, and is never taken for a proof that there is no solution."""

import logging

import highspy
import pytest
from repository import CASES

import evrp_cli
from evrp_cli.model.numerics import highs
from evrp_cli.model.route import programme

FOLDER = CASES / "highs-unknown"
COST = pytest.approx(23.548, abs=0.001)


def failing(monkeypatch, fails):
    """No small model makes HiGHS fail on demand, so its status is replaced where `fails(solver)` says."""
    status = highspy.Highs.getModelStatus
    unknown = highspy.HighsModelStatus.kUnknown
    monkeypatch.setattr(
        highspy.Highs, "getModelStatus", lambda solver: unknown if fails(solver) else status(solver)
    )


def checked():
    return evrp_cli.check(FOLDER / "eur.yaml", FOLDER / "plan.txt")


@pytest.mark.parametrize(
    ("option", "value"), [("simplex_strategy", 4), ("presolve", "on"), ("solver", "ipm")]
)
def test_each_other_method_is_tried_and_finds_the_same_cost(option, value, monkeypatch):
    failing(monkeypatch, lambda solver: solver.getOptionValue(option)[1] != value)
    plan = checked()
    assert (plan.total_cost, [route.has_best_amounts for route in plan.routes]) == (COST, [True])


def test_a_retry_leaves_the_options_as_they_were(monkeypatch):
    failing(monkeypatch, lambda solver: True)
    solver = highs.new_solver(presolve="off", simplex_strategy=4)
    solver.addVar(0, 1)
    assert highs.solve_lp(solver) == "failed"
    options = ("presolve", "simplex_strategy", "solver")
    assert [solver.getOptionValue(name)[1] for name in options] == ["off", 4, "choose"]


def test_check_says_when_every_method_failed(monkeypatch, caplog):
    failing(monkeypatch, lambda solver: True)
    with caplog.at_level(logging.WARNING, "evrp"):
        assert not checked().routes[0].has_best_amounts
    assert "gave up on the best amounts to charge on route 1" in caplog.text


@pytest.mark.parametrize("cause", ["failure", "too many branches"])
def test_no_proof_rests_on_amounts_that_may_not_be_the_best(cause, monkeypatch):
    if cause == "failure":
        monkeypatch.setattr(programme, "solve_lp", lambda solver: "failed")
    else:
        monkeypatch.setattr(programme, "_MOST_NODES", 1)
    instance = CASES / "highs-unknown-proof" / "eur.yaml"
    [fleet] = evrp_cli.solve(instance, jobs=1, replications=1, prove=100).fleets
    assert (fleet.proved, fleet.bound.limit) == (
        False,
        "the best amounts to charge or breaks to take on a route could not be found",
    )
    assert (fleet.lower_bound or 0) <= 23.5481


def test_after_check_the_caller_can_give_highs_more_threads():
    highspy.Highs.resetGlobalScheduler(True)
    assert checked().total_cost == COST
    own = highs.new_solver(threads=4)
    own.addVar(0, 1)
    assert (own.run().name, own.getModelStatus().name) == ("kOk", "kOptimal")
    highspy.Highs.resetGlobalScheduler(True)
