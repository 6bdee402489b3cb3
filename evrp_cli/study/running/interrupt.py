"""Turn Ctrl-C into a request to stop that worker processes can see."""

import os
import signal
import tempfile
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


class StopFlag:
    """True once it is set, in any process on this machine. It is a file that exists only from then on."""

    def __init__(self) -> None:
        self._path = os.path.join(tempfile.gettempdir(), f"evrp-stop-{uuid.uuid4().hex}")

    def __call__(self) -> bool:
        return os.path.exists(self._path)

    def set(self) -> None:
        Path(self._path).touch()

    def clear(self) -> None:
        Path(self._path).unlink(missing_ok=True)


@contextmanager
def stop_on_interrupt() -> Iterator[StopFlag]:
    """The first Ctrl-C sets the flag; a second one raises KeyboardInterrupt as usual."""
    flag = StopFlag()

    def on_interrupt(*_: object) -> None:
        if flag():
            raise KeyboardInterrupt
        flag.set()

    try:
        with interrupts_handled_by(on_interrupt):
            yield flag
    finally:
        flag.clear()


@contextmanager
def interrupts_handled_by(handler: Any) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield  # only the main thread gets signals
        return
    previous = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
