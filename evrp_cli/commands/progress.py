"""Progress on standard error: a bar in a terminal, and an occasional line in a log."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)

from evrp_cli.commands.common import printable, stderr_console, tell
from evrp_cli.model.errors import counted
from evrp_cli.study.running.runner import Observer

LOG_EVERY_SECONDS = 30
LOG_PROOF_EVERY_SECONDS = 10


class _Bar(Observer):
    def __init__(self, progress: Progress) -> None:
        self._progress, self._task = progress, progress.add_task("", visible=False)

    def say(self, message: str) -> None:
        self._progress.console.print(printable(message))

    def expect(self, runs: int, label: str) -> None:
        self._progress.reset(self._task, total=runs, description=printable(label), visible=True)

    def advance(self) -> None:
        self._progress.advance(self._task)

    def follow_study(self, label: str, runs: int, share: float, seconds_left: float | None) -> None:
        if not self._progress.tasks[0].visible:
            self._progress.columns = (*self._progress.columns[:2], TimeElapsedColumn())
        line = printable(_study_line(label, runs, seconds_left))
        self._progress.update(self._task, total=1, completed=share, description=line, visible=True)

    def follow_proof(self, fleet: str, standing: tuple[float, float] | None) -> None:
        self._progress.update(self._task, description=printable(_proof_line(fleet, standing)))


class _Log(Observer):
    _last_line = -math.inf

    def follow_study(self, label: str, runs: int, share: float, seconds_left: float | None) -> None:
        if time.monotonic() - self._last_line > LOG_EVERY_SECONDS:
            self._last_line = time.monotonic()
            tell(_study_line(label, runs, seconds_left))

    def say(self, message: str) -> None:
        tell(message)

    def expect(self, runs: int, label: str) -> None:
        self._runs, self._label, self._done, self._last_line = runs, label, 0, time.monotonic()
        tell(f"{label}: {runs:,} to run")

    def advance(self) -> None:
        self._done += 1
        if time.monotonic() - self._last_line > LOG_EVERY_SECONDS:
            self._last_line = time.monotonic()
            tell(f"{self._label}: {self._done:,} of {self._runs:,} done")

    def follow_proof(self, fleet: str, standing: tuple[float, float] | None) -> None:
        if time.monotonic() - self._last_line > LOG_PROOF_EVERY_SECONDS:
            self._last_line = time.monotonic()
            tell(_proof_line(fleet, standing))


def rough_time(seconds: float) -> str:
    if seconds < 45:
        return "under a minute"
    count, unit = (seconds / 60, "minute") if seconds < 5400 else (seconds / 3600, "hour")
    return f"about {counted(round(float(f'{count:.2g}')), unit)}"


def _study_line(label: str, runs: int, seconds_left: float | None) -> str:
    return f"{label}: {counted(runs, 'run')} done" + (
        f", {rough_time(seconds_left)} to go" if seconds_left else ""
    )


def _proof_line(fleet: str, standing: tuple[float, float] | None) -> str:
    if standing is None:
        return f"Proving {fleet}: how few vehicles can do"
    bound, cost = standing
    return f"Proving {fleet}: the bound is {1 - bound / cost if cost else 0:.2%} below the plan"


@contextmanager
def showing_progress() -> Iterator[Observer]:
    console = stderr_console()
    if not console.is_interactive:
        yield _Log()
        return
    columns = (
        *(TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn()),
        *(TimeElapsedColumn(), TimeRemainingColumn()),
    )
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as progress:
        yield _Bar(progress)
