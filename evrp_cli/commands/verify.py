"""`evrp sweep FOLDER --verify`: solve a results folder again, and list what differs."""

from pathlib import Path

import typer

from evrp_cli.commands.common import printable, stdout_console
from evrp_cli.model.errors import InputError, counted

DIFFERS = 1
MOST_LISTED = 50


def verify_folder(folder: Path, jobs: int | None, scheduler: str | None, others: dict[str, object]) -> None:
    """`others` are the command's flags that have no meaning here, with their values."""
    for flag in (flag for flag, value in others.items() if value):
        raise InputError(f"--verify checks a folder as it is, so it takes no {flag}")
    if folder.is_file():
        raise InputError(f"{folder}: --verify takes the folder that a sweep wrote, such as results/NAME")
    from evrp_cli.commands.progress import showing_progress
    from evrp_cli.report.build import write_report
    from evrp_cli.study.running.runner import Runner
    from evrp_cli.study.verification import verify

    with showing_progress() as observer:
        found = verify(folder, Runner(jobs, scheduler, observer), write_report)

    lines = [f"{place}: {problem}" for place, problem in found.differences[:MOST_LISTED]]
    if (more := len(found.differences) - MOST_LISTED) > 0:
        lines.append(f"and {more:,} more")
    lines += [""] * bool(lines)
    lines.append(
        f"Of {counted(found.runs, 'stored run')}, {found.costed:,} had their plans costed again and "
        f"{found.repeated:,} were solved again. {counted(found.files, 'result file')} compared."
    )
    lines += found.notes
    if found.differences:
        lines.append(f"Not verified: {counted(len(found.differences), 'difference')}.")
    elif found.repeated < found.runs:
        lines.append("Nothing differs in what could be checked.")
    else:
        lines.append("Verified: nothing differs.")
    for line in lines:
        stdout_console().print(printable(line), soft_wrap=True)
    if found.differences:
        raise typer.Exit(DIFFERS)
