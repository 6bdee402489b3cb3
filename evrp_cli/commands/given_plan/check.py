"""`evrp check`: show what was read, or cost a plan and list the rules it breaks."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from evrp_cli.commands.common import (
    NO_PLAN,
    InstanceArgument,
    JsonOption,
    PlanFleetOption,
    SetOption,
    print_json,
    stdout_console,
    tell,
)
from evrp_cli.model.errors import InputError

if TYPE_CHECKING:
    from evrp_cli.model.instance import Instance


def check(
    instance: InstanceArgument,
    plan: Annotated[
        Path | None,
        typer.Argument(metavar="PLAN", help="What solve --json printed, or text with one route a line."),
    ] = None,
    fleet: PlanFleetOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also write the plan's JSON, schedule, maps and plan.html."),
    ] = None,
) -> None:
    """Show what was read from an instance. Cost a plan, or the table's routes, and list the broken rules."""
    from evrp_cli.formats.instance import load_instance
    from evrp_cli.formats.plan_file import driven_plan, stated_plans
    from evrp_cli.formats.plan_json import plan_to_json, results_document
    from evrp_cli.formats.reading import driven_of
    from evrp_cli.formats.series.night_json import night_fields
    from evrp_cli.formats.settings.overrides import parse_overrides
    from evrp_cli.model.evaluate import evaluate
    from evrp_cli.report.claims.assumptions import warn_of_assumptions
    from evrp_cli.report.terminal.reading_summary import print_reading, reading_document

    problem = load_instance(instance, parse_overrides(assignments))
    if plan is None and not driven_of(problem):
        _show_reading_alone(problem, fleet, as_json, out)
        return
    stated = [driven_plan(problem, fleet)] if plan is None else stated_plans(plan, problem, fleet)
    plans = [evaluate(problem, *one) for one in stated]
    if out is not None:
        from evrp_cli.report.solve_folder import prepare_check_folder, write_check

        prepare_check_folder(out, plan)
    if as_json:
        results = results_document(plan_to_json(one) | night_fields(problem, one) for one in plans)
        print_json(results | (reading_document(problem) if plan is None else {}))
    else:
        from evrp_cli.report.terminal.results import print_plan

        console = stdout_console()
        if plan is None:
            print_reading(console, problem)
        for number, costed in enumerate(plans):
            if number or plan is None:
                console.print()
            print_plan(console, problem, costed)
    warn_of_assumptions(problem, plans, prices=as_json)
    if out is not None:
        tell(f"Wrote {', '.join(path.name for path in write_check(problem, plans, out))} to {out}")
    if not all(costed.feasible for costed in plans):
        raise typer.Exit(NO_PLAN)


def _show_reading_alone(problem: "Instance", fleet: str | None, as_json: bool, out: Path | None) -> None:
    from evrp_cli.report.terminal.reading_summary import print_reading, reading_document

    if out is not None:
        raise InputError("--out writes the files of a plan; name the plan's file, or use evrp solve --out")
    if fleet is not None:
        raise InputError("--fleet says which fleet drives a plan; name the plan's file, or leave it out")
    if as_json:
        print_json(reading_document(problem))
    else:
        print_reading(stdout_console(), problem)
