"""The `evrp` command. Its modules import only typer at the top, which keeps `--help` quick."""

import atexit
import gc
import io
import logging
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from evrp_cli import __version__
from evrp_cli.commands.bench import bench
from evrp_cli.commands.common import BAD_INPUT, tell
from evrp_cli.commands.front import front
from evrp_cli.commands.given_plan.check import check
from evrp_cli.commands.given_plan.simulate import simulate
from evrp_cli.commands.init import init
from evrp_cli.commands.invest import invest
from evrp_cli.commands.regression import regression
from evrp_cli.commands.report import report
from evrp_cli.commands.reproduce import reproduce_paper
from evrp_cli.commands.schema import schema
from evrp_cli.commands.solve import solve
from evrp_cli.commands.sweep import sweep
from evrp_cli.model.errors import InputError

# Python's 700 means hundreds of collections while the libraries load, which find next to nothing.
_OBJECTS_BETWEEN_COLLECTIONS = 50_000

# The list in `evrp --help`, which must fit 80 columns. `evrp COMMAND --help` shows the docstring instead.
_SUMMARIES_BY_READER: dict[str, dict[Callable[..., object], str]] = {
    "Plan a day (start here)": {
        init: "Write example files to edit, or start from your own orders.",
        solve: "Find a day's cheapest routes, and compare the fleets.",
        check: "Show how your files were read, or cost your own routes.",
        schema: "Print a schema with which an editor checks your YAML files.",
    },
    "Choose a fleet (for planners)": {
        invest: "Find which vehicles to own, and when to buy them.",
        simulate: "Count how often a plan fails if traffic or energy use vary.",
    },
    "Run a study (for researchers)": {
        sweep: "Solve for many prices or other values, and write a report.",
        front: "List the best trade-offs between cost and CO2 for one day.",
        bench: "Compare the search with the best known benchmark results.",
        report: "Write the report of a sweep or an investment again.",
        regression: "Check that a study still gives the figures that you saved.",
    },
    "Reproduce the paper (Liao, Liu and Fu, 2019)": {
        reproduce_paper: "Recompute the paper's tables and test its claims.",
    },
}


def _with_bare_flags(parameters: list[Any]) -> list[Any]:
    """typer prints a flag's type beside it, as if it took a value."""
    for parameter in parameters:
        if parameter.param_type_name == "option" and parameter.is_flag:
            parameter.metavar = ""
    return parameters


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))


app = typer.Typer(
    cls=_Group,
    help="Plan routes for electric and fuel vans, and compare their cost and CO2.",
    epilog="To begin: evrp init my-fleet. For a command's options: evrp COMMAND --help.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for heading, summaries in _SUMMARIES_BY_READER.items():
    for command, summary in summaries.items():
        app.command(cls=_Command, rich_help_panel=heading, short_help=summary)(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"evrp {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


class _Messages(logging.Handler):
    def __init__(self, level: int) -> None:
        super().__init__(level)
        self._given: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        # A command may run several studies, as reproduce-paper does.
        if kind := getattr(record, "once", None):
            if kind in self._given:
                return
            self._given.add(kind)
        tell("warning: " * (record.levelno >= logging.WARNING) + record.getMessage())


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name that the terminal's encoding lacks must not cost the user the result.
            stream.reconfigure(errors="backslashreplace")
    logging.getLogger("evrp").addHandler(_Messages(logging.INFO))
    logging.getLogger("evrp.progress").setLevel(logging.INFO)
    atexit.register(gc.freeze)  # collecting numba's objects on the way out is slow
    try:
        app(prog_name="evrp")
    except InputError as error:
        tell(f"error: {error}")
        sys.exit(BAD_INPUT)
    except OSError as error:
        tell(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
        sys.exit(BAD_INPUT)
