"""How much of a replication's work or time is spent."""

import math
import time
from collections.abc import Callable

_HISTORY_POINTS = 50
_STEPS_PER_DECADE = 20
_FIRST_STEP_SECONDS = 1e-3


class Budget:
    """A count of work, a time limit, or both. Without a time limit nothing here depends on the clock."""

    def __init__(
        self, work: int | None, seconds: float | None, should_stop: Callable[[], bool] | None
    ) -> None:
        self.work, self.seconds = work, seconds
        self.done = 0
        self.interrupted = False
        self._should_stop = should_stop
        self._started = time.perf_counter()
        self._history: dict[int, tuple[float, float]] = {}
        self._progress: dict[int, tuple[float, float]] = {}

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def spent(self) -> float:
        """The share used, which is 1 as soon as the caller asks for a stop."""
        by_work = 0.0 if self.work is None else self.done / self.work if self.work else 1.0
        return min(1.0, max(by_work, self.time_spent))

    @property
    def time_spent(self) -> float:
        """The share of the time limit used, or 1 after a stop. Unlike `spent`, it leaves out the work."""
        if self.interrupted or (self._should_stop and self._should_stop()):
            self.interrupted = True
            return 1.0
        return min(1.0, self.elapsed / self.seconds) if self.seconds else 0.0

    def record(self, cost: float) -> None:
        """Note a new best cost. The first stays, and after it the last in each fiftieth of the budget."""
        spent = self.spent
        point = 1 + int(spent * (_HISTORY_POINTS - 2)) if self._history else 0
        self._history[point] = spent, cost
        # A run improves fastest at its start, so these steps grow with the time.
        elapsed = self.elapsed
        step = int(_STEPS_PER_DECADE * math.log10(max(1.0, elapsed / _FIRST_STEP_SECONDS)))
        self._progress[step if self._progress else -1] = elapsed, cost

    @property
    def history(self) -> tuple[tuple[float, float], ...]:
        return tuple(self._history.values())

    @property
    def progress(self) -> tuple[tuple[float, float], ...]:
        return tuple(self._progress.values())
