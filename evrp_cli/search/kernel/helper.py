"""A second process that compiles kernels into the cache while this one compiles their callers.

It only saves time: whatever it leaves undone, for whatever reason, is compiled here. It is a fresh
interpreter, because a fork is unsafe beside threads, and `multiprocessing` would run the user's script again.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

_helper: ContextVar["_Helper | None"] = ContextVar("helper", default=None)


@contextmanager
def second_core() -> Iterator[None]:
    """Allow a helper within this block. It is started by the first job, and never outlives the block."""
    helper = _Helper()
    token = _helper.set(helper)
    try:
        yield
    finally:
        _helper.reset(token)
        helper.stop()


def hand_over(job: Callable[[], object]) -> None:
    """Nothing happens outside `second_core`. The job must be picklable."""
    if helper := _helper.get():
        helper.send(job)


def wait_for_helper() -> None:
    if helper := _helper.get():
        helper.wait()


class _Helper:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def send(self, job: Callable[[], object]) -> None:
        with suppress(OSError):  # it cannot be started, or has died
            self._process = self._process or subprocess.Popen(
                [sys.executable or "", "-P", "-m", __name__],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            assert self._process.stdin
            self._process.stdin.write(pickle.dumps(job))
            self._process.stdin.flush()

    def wait(self) -> None:
        if self._process:
            assert self._process.stdin
            with suppress(OSError):
                self._process.stdin.close()
            self._process.wait()
            self._process = None

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self.wait()


def _serve() -> None:
    with suppress(EOFError):
        while True:
            pickle.load(sys.stdin.buffer)()
    os._exit(0)  # the caller is waiting, and collecting numba's objects is slow


if __name__ == "__main__":
    _serve()
