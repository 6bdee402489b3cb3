"""`evrp report`: rebuild a sweep's files from its stored runs."""

from pathlib import Path
from typing import Annotated

import typer

from evrp_cli.commands.common import stdout_console, tell


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder that a sweep wrote.")],
) -> None:
    """Rebuild a sweep's tables, figures and report.html from its stored runs."""
    from evrp_cli.report.build import write_report
    from evrp_cli.report.terminal import print_study
    from evrp_cli.study.sweep import rebuild

    print_study(stdout_console(), rebuild(folder, write_report))
    tell(f"Report: {folder / 'report.html'}")
