"""The algorithm `pyvrp`: it solves the evaluator's problem, or names the rule that it cannot model."""

import pytest
from driver_examples import WORKED
from enumeration import brute_force
from random_instances import random_instance, random_instances, round_switches
from small_cases import write_tiny

import evrp_cli
from evrp_cli.algorithms.peer_limits import beyond_pyvrp
from evrp_cli.algorithms.registry import plugin_named, using
from evrp_cli.algorithms.supervisor import PluginFailed, run_plugin
from evrp_cli.model.evaluate import evaluate
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings

pytest.importorskip("pyvrp")


@pytest.mark.parametrize("fleet", ["van", "van+truck"])
def test_it_finds_what_memetic_finds_under_every_rule_that_it_accepts(fleet, fewer):
    """With five customers both reach the optimum, so a rule that is modelled wrongly shows."""
    solver, compared = SolverSettings(algorithm="pyvrp", options={"iterations": 300}), 0
    with using([]):
        for instance in random_instances(fewer(100), customers=5, stations=0, mixed="+" in fleet):
            if beyond_pyvrp(instance, fleet):
                continue
            ours = evaluate(
                instance, fleet, run_search(instance, fleet, SolverSettings(iterations=500), 1).routes
            )
            try:
                routes = run_plugin(plugin_named("pyvrp"), instance, fleet, solver, 1).routes
            except PluginFailed as failure:
                assert not ours.feasible and "infeasible plan" in str(failure), instance
                continue
            assert evaluate(instance, fleet, routes).total_cost == pytest.approx(ours.total_cost, rel=2e-3)
            compared += 1
    assert compared > fewer(30)


def test_it_finds_the_best_plan_with_couriers_parking_working_hours_and_overtime():
    solver, rules = SolverSettings(algorithm="pyvrp", options={"iterations": 200}), ("couriers", "parking")
    rules += ("working_hours", "overtime")
    drawn = (
        random_instance(
            seed,
            4,
            0,
            others=False,
            **round_switches(seed),
            **{r: seed % 5 != n for n, r in enumerate(rules)},
        )
        for seed in range(30)
    )
    compared = 0
    with using([]):
        for instance in (*(worked[0] for worked in WORKED.values()), *drawn):
            if not beyond_pyvrp(instance, "van") and (best := brute_force(instance, "van")):
                routes = run_plugin(plugin_named("pyvrp"), instance, "van", solver, 1).routes
                assert evaluate(instance, "van", routes).total_cost == pytest.approx(
                    best.total_cost, rel=2e-3
                )
                compared += 1
    assert compared > 15


def test_it_refuses_breaks_and_guaranteed_pay_by_name():
    assert "vehicles.van.break" in beyond_pyvrp(WORKED["a paid break"][0], "van")
    assert "vehicles.van.min_paid_h" in beyond_pyvrp(WORKED["overtime"][0], "van")


def test_it_refuses_the_papers_case_by_name(paper_path):
    with pytest.raises(evrp_cli.InputError, match=r"pyvrp cannot model soft windows.*fuel\.l_per_km"):
        evrp_cli.solve(paper_path, "fuel", algorithm="pyvrp")
    with pytest.raises(evrp_cli.InputError, match="a battery and charging"):
        evrp_cli.solve(paper_path, "electric", algorithm="pyvrp")


def test_it_keeps_a_time_limit_and_warns_of_options_that_it_lacks(tmp_path, caplog):
    given = {"algorithm": "pyvrp", "time_limit": 0.1, "replications": 1, "options": {"greed": 1}}
    (run,) = evrp_cli.solve(write_tiny(tmp_path), "fuel", **given).fleets[0].replications
    assert run.total_cost == run.history[-1][1] == pytest.approx(95)
    assert "pyvrp ignores solver.options.greed" in caplog.text
