"""`evrp solve`: compare fleets on one instance."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from evrp_cli.commands.common import (
    INTERRUPTED,
    AlgorithmOption,
    InstanceArgument,
    JobsOption,
    JsonOption,
    PluginOption,
    ProveOption,
    SeedOption,
    SetOption,
    TimeLimitOption,
    exit_unless_solved,
    instance_and_solver,
    print_json,
    stdout_console,
    tell,
    using_plugins,
)
from evrp_cli.moved import forward_moved_names

if TYPE_CHECKING:
    from evrp_cli.study.results.fleet_result import SolveResult

forward_moved_names(__name__)


def solve(
    instance: InstanceArgument,
    fleet: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="A vehicle type, or several joined by +. Repeatable. Default: each type on its own.",
        ),
    ] = None,
    algorithm: AlgorithmOption = None,
    replications: Annotated[
        int | None, typer.Option(metavar="N", help="Independent runs for each fleet. Default: 20.")
    ] = None,
    seed: SeedOption = None,
    time_limit: TimeLimitOption = None,
    jobs: JobsOption = None,
    assignments: SetOption = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also write the JSON, the schedule, the maps and plan.html."),
    ] = None,
    as_json: JsonOption = False,
    prove: ProveOption = None,
    plugins: PluginOption = None,
) -> None:
    """Find the cheapest plan for each fleet and compare them."""
    from evrp_cli.commands.progress import showing_progress
    from evrp_cli.report.claims.assumptions import warn_of_assumptions
    from evrp_cli.report.solve_folder import prepare_solve_folder, write_solve
    from evrp_cli.study.solve import solve_instance

    problem, solver = instance_and_solver(
        instance,
        assignments,
        algorithm=algorithm,
        replications=replications,
        seed=seed,
        time_limit=time_limit,
        prove=prove,
    )
    if out is not None:
        prepare_solve_folder(out)
    with using_plugins(plugins), showing_progress() as observer:
        result = solve_instance(problem, fleet, solver, jobs=jobs, observer=observer)
    _print(result, as_json)
    warn_of_assumptions(problem, result.plans.values(), prices=as_json)
    if out is not None:
        tell(f"Wrote {', '.join(path.name for path in write_solve(result, out))} to {out}")
    if result.interrupted:
        raise typer.Exit(INTERRUPTED)
    exit_unless_solved(result.fleets)


def _print(result: "SolveResult", as_json: bool) -> None:
    from evrp_cli.report.terminal.console import say
    from evrp_cli.report.terminal.reading_summary import day_line
    from evrp_cli.report.terminal.results import print_solve
    from evrp_cli.report.words.wording import without_plan
    from evrp_cli.study.storage.result_files import solve_document

    if not as_json:
        say(stdout_console(), day_line(result.instance))
        print_solve(stdout_console(), result)
        return
    print_json(document := solve_document(result))
    if document["day_column"]:
        tell(day_line(result.instance))
    for fleet in result.fleets:
        if fleet.plan is None:
            tell(f"{without_plan(fleet.status, fleet.fleet)}: {'; '.join(fleet.reasons[:3])}")
        elif failed := [run for run in fleet.replications if run.error]:
            tell(f"warning: {fleet.fleet}: failed replications: {len(failed)} ({failed[0].error})")
