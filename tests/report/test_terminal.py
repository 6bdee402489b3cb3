"""What `check`, `solve` and `sweep` print, at 80 columns."""

import io
from dataclasses import replace

import pytest
from rich.console import Console
from studies import (
    BATTERY_KEY,
    awkward_study,
    city,
    paper_instance,
    paper_study,
    reference_plans,
)

from evrp_cli.model.evaluate import evaluate
from evrp_cli.report.claims.contest_claims import break_even_line
from evrp_cli.report.terminal.results import print_plan, print_solve
from evrp_cli.report.terminal.sweep_results import print_study
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.results.fleet_result import (
    PRICE_KEY,
    QUOTA_KEY,
    BreakEven,
    FleetResult,
    Replication,
    SolveResult,
)


def printed(function, *arguments) -> list[str]:
    """The lines, with runs of spaces collapsed. Markup is on, as in a console that a caller makes."""
    console = Console(file=io.StringIO(), width=80, color_system=None)
    function(console, *arguments)
    lines = console.file.getvalue().splitlines()
    assert max(map(len, lines)) <= 80
    return [" ".join(line.split()) for line in lines]


def solved(fleets=("electric", "fuel"), **fixed) -> SolveResult:
    study = paper_study({PRICE_KEY: [0.05]}, fleets, fixed=fixed)
    instance = study.cells[0].instance
    return SolveResult(
        instance=instance, solver=SolverSettings(), fleets=study.cells, break_evens=study.break_evens
    )


def test_solve_compares_the_fleets_side_by_side():
    lines = printed(print_solve, solved())
    assert "Total cost (CNY) 1434.35 1354.65" in lines
    assert "best 1434.35 1354.65" in lines
    assert [line.split()[0] for line in lines if line.startswith(("median", "worst"))] == ["median", "worst"]
    # Without carbon the plans cost 1432.80 and 1344.68, and they emit 31.14 and 199.24 kg: 88.11 / 168.10.
    assert lines[-1] == "Break-even: electric beats fuel above 0.524 CNY/kg; 524 CNY/t CO2 avoided."


def test_the_driver_has_a_line_only_when_paid():
    assert not any(line.startswith("Driver") for line in printed(print_solve, solved()))
    paid = printed(print_solve, solved(**{"vehicles.fuel.driver_cost_per_h": 10}))
    assert any(line.startswith("Driver cost 0.00 ") for line in paid)


def test_charging_stops_are_marked_with_their_energy():
    text = " ".join(printed(print_solve, solved(["electric"], **{BATTERY_KEY: 17})))
    assert "31 32 [3 +15.8 kWh] 35 0" in text
    assert "Charging stops 3" in text


def test_a_fleet_without_a_plan_gets_reasons_and_no_figures():
    lines = printed(print_solve, solved(**{BATTERY_KEY: 5}))
    assert "Total cost (CNY) 1354.65" in lines
    assert "No feasible plan for electric:" in lines
    assert "- customer 18 is out of range of every charger" in lines
    assert "Routes of electric" not in lines


def test_an_interruption_and_a_failed_replication_are_said():
    failed = FleetResult(
        fleet="fuel", plan=None, replications=(Replication(7, False, error="MemoryError"),), interrupted=True
    )
    lines = printed(print_solve, replace(solved(), fleets=(failed,), break_evens=()))
    assert lines[1].startswith("Interrupted")
    assert "1 replication of fuel failed; seed 7: MemoryError" in lines


def test_many_fleets_are_split_over_tables_and_no_figure_is_cut():
    result = solved()
    lines = printed(print_solve, replace(result, fleets=result.fleets * 3))
    totals = [line.split()[3:] for line in lines if line.startswith("Total cost")]
    assert totals == [["1434.35", "1354.65"] * 2, ["1434.35", "1354.65"]]


def test_check_lists_each_broken_rule():
    instance, routes = paper_instance(), [route.route for route in reference_plans("fuel")[0].routes]
    broken = evaluate(instance, "fuel", [*routes[1:], routes[1]])
    text = " ".join(printed(print_plan, instance, broken))
    assert f"not feasible: {len(broken.violations)} broken rules" in text
    assert all(str(violation) in text for violation in broken.violations)


def test_long_routes_wrap_without_losing_a_stop():
    instance, plan = city(60)
    lines = printed(print_plan, instance, plan)
    assert {f"c{number}" for number in range(61)} <= set(" ".join(lines).split())
    assert {"electric 2", "fuel 1", "The plan is feasible."} <= set(lines)


def test_names_are_neither_markup_nor_escape_sequences():
    study = awkward_study()
    cell = study.cells[0]
    for lines in printed(print_study, study), printed(print_plan, cell.instance, cell.plan):
        assert lines[0].startswith(r"=<b>[red]$x^$&_a|\x1b[2J: ")
        assert "\x1b" not in "".join(lines)


def test_a_large_sweep_prints_a_sample_and_says_so():
    lines = printed(print_study, paper_study({PRICE_KEY: [0, 1, 2, 3, 4, 5], QUOTA_KEY: range(10)}))
    assert "40 of 120 cells shown; summary.csv has them all." in lines


@pytest.mark.parametrize(
    ("outcome", "per_tonne", "line"),
    [
        ("always", -12.0, "No break-even: a never costs more than b; it saves 12.0 per t CO2 avoided."),
        ("never", None, "No break-even: a always costs more than b."),
        ("no-plan", None, "No break-even: a or b has no plan."),
    ],
)
def test_no_break_even_is_said_with_its_cause(outcome, per_tonne, line):
    found = BreakEven(fleet="a", against="b", outcome=outcome, cost_per_tonne_avoided=per_tonne)
    assert break_even_line(found, "") == line
