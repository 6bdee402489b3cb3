"""The limits at which a proof gives up."""

import time
from collections.abc import Callable

OUT_OF_TIME = "time ran out"
INTERRUPTED = "it was interrupted"


class GaveUp(Exception):
    """A limit was reached. The message says which; the bounds found so far hold."""


class OutOfMemory(GaveUp):
    def __init__(self) -> None:
        super().__init__("it reached its memory cap")


class Clock:
    def __init__(self, seconds: float, should_stop: Callable[[], bool] | None = None) -> None:
        self.seconds, self._should_stop, self._began = seconds, should_stop, time.monotonic()
        self.interrupted = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def left(self) -> float:
        return max(0.0, self.seconds - self.elapsed)

    def is_over(self) -> bool:
        self.interrupted = self.interrupted or (self._should_stop is not None and self._should_stop())
        return self.interrupted or self.left == 0

    def check(self) -> None:
        if self.is_over():
            raise GaveUp(INTERRUPTED if self.interrupted else OUT_OF_TIME)
