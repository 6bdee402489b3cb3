"""The `evrp` command. Its modules import only typer at the top, which keeps `--help` quick."""

import io
import logging
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Annotated

import typer

from evrp_cli import __version__
from evrp_cli.commands.common import BAD_INPUT, tell
from evrp_cli.model.errors import InputError

app = typer.Typer(
    help="Route electric and fuel fleets under carbon trading, and study what changes the answer.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _module, _function in [
    ("init", "init"),
    ("solve", "solve"),
    ("check", "check"),
    ("sweep", "sweep"),
    ("report", "report"),
    ("regression", "regression"),
    ("bench", "bench"),
    ("reproduce", "reproduce_paper"),
    ("schema", "schema"),
]:
    if find_spec(f"evrp_cli.commands.{_module}"):
        app.command()(getattr(import_module(f"evrp_cli.commands.{_module}"), _function))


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


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(f"warning: {record.getMessage()}")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name that the terminal's encoding lacks must not cost the user the result.
            stream.reconfigure(errors="backslashreplace")
    logging.getLogger("evrp").addHandler(_Warnings(logging.WARNING))
    try:
        app(prog_name="evrp")
    except InputError as error:
        tell(f"error: {error}")
        sys.exit(BAD_INPUT)
    except OSError as error:
        tell(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
        sys.exit(BAD_INPUT)
