"""The `evrp` command. Its modules import only typer at the top, which keeps `--help` quick."""

import atexit
import gc
import io
import logging
import sys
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
    help="Route electric and fuel fleets under carbon trading, and study what changes the answer.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    *(init, solve, front, check, simulate, sweep, invest),
    *(report, regression, bench, reproduce_paper, schema),
):
    app.command(cls=_Command)(command)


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
