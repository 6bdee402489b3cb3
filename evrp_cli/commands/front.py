"""`evrp front`: the plans that no other beats on both cost and emissions."""

from pathlib import Path
from typing import Annotated

import typer

from evrp_cli.commands.common import (
    INTERRUPTED,
    NO_PLAN,
    SEARCH_FAILED,
    AlgorithmOption,
    InstanceArgument,
    JobsOption,
    JsonOption,
    PluginOption,
    SeedOption,
    SetOption,
    TimeLimitOption,
    instance_and_solver,
    print_json,
    stdout_console,
    tell,
    using_plugins,
)
from evrp_cli.model.errors import InputError


def front(
    instance: InstanceArgument,
    fleet: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A vehicle type, or several joined by +. Default: all together."),
    ] = None,
    algorithm: AlgorithmOption = None,
    replications: Annotated[
        int | None, typer.Option(metavar="N", help="Independent runs, whose plans are merged. Default: 8.")
    ] = None,
    seed: SeedOption = None,
    time_limit: TimeLimitOption = None,
    jobs: JobsOption = None,
    assignments: SetOption = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also write the JSON, a CSV file, the plans and a figure."),
    ] = None,
    as_json: JsonOption = False,
    prove: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", help="Then spend up to this long in all on proofs for the front's plans."
        ),
    ] = None,
    plugins: PluginOption = None,
) -> None:
    """Find the plans that no other beats on both cost and emissions."""
    from evrp_cli.commands.progress import showing_progress
    from evrp_cli.report.claims.assumptions import warn_of_front
    from evrp_cli.report.terminal.console import say
    from evrp_cli.report.terminal.reading_summary import day_line
    from evrp_cli.report.trade_off.front_folder import front_document, prepare_front_folder, write_front
    from evrp_cli.report.trade_off.front_words import print_front
    from evrp_cli.study.front import find_front

    if len(fleet or ()) > 1:
        raise InputError(
            "--fleet: a front is for one fleet; join its vehicle types with +, as in electric+fuel"
        )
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
        prepare_front_folder(out)
    with using_plugins(plugins), showing_progress() as observer:
        found = find_front(problem, fleet[0] if fleet else None, solver, jobs=jobs, observer=observer)
    if as_json:
        print_json(document := front_document(found))
        notes = [day_line(problem)] * bool(document["day_column"]) + [*found.reasons, *found.errors[:1]]
        for note in notes:
            tell(note)
    else:
        say(stdout_console(), day_line(problem))
        print_front(stdout_console(), found)
    warn_of_front(found)
    if out is not None:
        names = dict.fromkeys(path.relative_to(out).parts[0] for path in write_front(found, out))
        tell(f"Wrote {', '.join(names)} to {out}")
    if found.interrupted:
        raise typer.Exit(INTERRUPTED)
    if not found.points:
        raise typer.Exit(SEARCH_FAILED if found.errors else NO_PLAN)
