"""`evrp report`: rebuild the files of a sweep or an investment from its stored runs."""

from pathlib import Path
from typing import Annotated

import typer

from evrp_cli.commands.common import stdout_console, tell


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder that sweep or invest wrote.")],
) -> None:
    """Rebuild the tables, figures and report.html of a sweep or an investment from its stored runs."""
    from evrp_cli.report.build import write_report
    from evrp_cli.report.investment.decision_page import write_decision_report
    from evrp_cli.report.investment.decision_terminal import print_decision
    from evrp_cli.report.terminal.sweep_results import print_study
    from evrp_cli.study.invest import rebuild_decision
    from evrp_cli.study.investment.decision_folder import KIND
    from evrp_cli.study.storage.ownership import holds
    from evrp_cli.study.sweep import rebuild

    if holds(folder, KIND):
        print_decision(stdout_console(), rebuild_decision(folder, write_decision_report))
    else:
        print_study(stdout_console(), rebuild(folder, write_report))
    tell(f"Report: {folder / 'report.html'}")
