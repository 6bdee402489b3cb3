"""`evrp check`: show what was read, or cost a plan and list the rules it breaks."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from evrp_cli.commands.common import NO_PLAN, JsonOption, SetOption, print_json, stdout_console
from evrp_cli.model.errors import InputError

if TYPE_CHECKING:
    from evrp_cli.model.instance import Instance


def check(
    instance: Annotated[Path, typer.Argument(help="A YAML instance or a benchmark file.")],
    plan: Annotated[
        Path | None, typer.Argument(help="What solve --json printed, or text with one route a line.")
    ] = None,
    fleet: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The fleet that drives a text plan, or the one to pick from JSON."),
    ] = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show what was read from an instance. Given a plan, cost it and list every rule that it breaks."""
    from evrp_cli.formats.instance import load_instance
    from evrp_cli.formats.plan_file import read_plans
    from evrp_cli.formats.plan_json import plan_to_json, results_document
    from evrp_cli.formats.settings.overrides import parse_overrides
    from evrp_cli.model.evaluate import evaluate
    from evrp_cli.report.claims.assumptions import warn_of_assumptions

    problem = load_instance(instance, parse_overrides(assignments))
    if plan is None:
        _show_reading(problem, fleet, as_json)
        return
    plans = [evaluate(problem, name, routes) for name, routes in read_plans(plan, problem, fleet)]
    if as_json:
        print_json(results_document(map(plan_to_json, plans)))
    else:
        from evrp_cli.report.terminal.results import print_plan

        console = stdout_console()
        for number, costed in enumerate(plans):
            if number:
                console.print()
            print_plan(console, problem, costed)
    warn_of_assumptions(problem, plans, prices=as_json)
    if not all(costed.feasible for costed in plans):
        raise typer.Exit(NO_PLAN)


def _show_reading(problem: "Instance", fleet: str | None, as_json: bool) -> None:
    from evrp_cli.report.terminal.reading_summary import print_reading, reading_document

    if fleet is not None:
        raise InputError("--fleet says which fleet drives a plan; name the plan's file, or leave it out")
    if as_json:
        print_json(reading_document(problem))
    else:
        print_reading(stdout_console(), problem)
