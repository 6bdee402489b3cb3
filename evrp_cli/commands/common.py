"""Options and output streams that the commands share."""

import json
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from evrp_cli.formats.files.file_names import as_text

if TYPE_CHECKING:
    from rich.console import Console

    from evrp_cli.model.instance import Instance
    from evrp_cli.search.settings import SolverSettings
    from evrp_cli.study.results.fleet_result import FleetResult

NO_PLAN = 1
BAD_INPUT = 2
SEARCH_FAILED = 3
INTERRUPTED = 130

InstanceArgument = Annotated[
    Path, typer.Argument(metavar="INSTANCE", help="A YAML instance or a benchmark file.")
]
PlanFleetOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The fleet that drives a text plan, or the one to pick from JSON."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change one value by its dotted path, such as vehicles.electric.battery_kwh=17. Repeatable.",
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
ProveOption = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="Then spend up to this long on each fleet's lower bound."),
]
JobsOption = Annotated[
    int | None,
    typer.Option("--jobs", "-j", min=1, metavar="N", help="Worker processes. Default: one for each core."),
]
StudyFolderOption = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where to keep runs and report. Default: results/NAME.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
]
AlgorithmOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="memetic, paper-ga, pyvrp or a plug-in's name. Default: memetic."),
]
PluginOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="FILE",
        help="A Python file with an algorithm of your own, which is named after the file. Repeatable.",
    ),
]
SeedOption = Annotated[
    int | None, typer.Option(metavar="N", help="The first replication's seed; the rest count up. Default: 1.")
]
TimeLimitOption = Annotated[
    float | None,
    typer.Option(
        metavar="SECONDS",
        help="For each replication, without compilation. Default: a count of work, so that results repeat.",
    ),
]


def stdout_console() -> "Console":
    """For results. Markup is off, so that brackets and colons in a user's names print as typed."""
    return _console(stderr=False)


def stderr_console() -> "Console":
    """For progress, warnings and errors."""
    return _console(stderr=True)


def instance_and_solver(
    path: Path, assignments: list[str] | None, **options: Any
) -> tuple["Instance", "SolverSettings"]:
    """`--set` changes both. The options are keys of the solver."""
    from evrp_cli.formats.instance import load_instance
    from evrp_cli.formats.settings.overrides import parse_overrides
    from evrp_cli.study.experiment import split_solver
    from evrp_cli.study.solve import solver_settings

    overrides = parse_overrides(assignments)
    solver = solver_settings(overrides, **options)
    return load_instance(path, split_solver(overrides)[0]), solver


def exit_unless_solved(results: Iterable["FleetResult"]) -> None:
    statuses = {result.status for result in results} - {"solved"}
    if statuses:
        raise typer.Exit(SEARCH_FAILED if "failed" in statuses else NO_PLAN)


def using_plugins(files: list[Path] | None) -> AbstractContextManager[None]:
    from evrp_cli.algorithms.plugin import PluginFile
    from evrp_cli.algorithms.registry import using

    return using(map(PluginFile.read, files or ()))


@contextmanager
def resumable(out: Path) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        tell(f"Interrupted. The finished runs are stored in {out}; run the same command to go on.")
        raise typer.Exit(INTERRUPTED) from None


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def tell(message: str) -> None:
    """Print a message on standard error, without breaking its lines."""
    stderr_console().print(printable(message), soft_wrap=True)


def printable(text: str) -> str:
    """The text with control characters spelled out, since a terminal would obey them."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in as_text(text))


def _console(stderr: bool) -> "Console":
    from rich.console import Console

    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        # A file or pipe has no edge, and the default of 80 columns would cut figures short.
        console.width = max(console.width, 200)
    return console
