"""Run a plug-in in a host process, which can be killed whatever the plug-in does.

A host takes a second or two to start, so each thread keeps its hosts for the runs that follow.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

from evrp_cli.algorithms.messages import (
    IDLE_SECONDS,
    Finished,
    Importing,
    Improved,
    Request,
    Searching,
    allowed_seconds,
    overran,
)
from evrp_cli.algorithms.plugin import Plugin
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Route
from evrp_cli.search.run import SearchResult
from evrp_cli.search.settings import SolverSettings

IMPORT_SECONDS = 60.0
_DRAIN_SECONDS = 0.2  # after a stop, for the plans that are already on their way
MOST_POINTS = 50

_POLL_SECONDS = 0.05
# Each run has one core, as the built-in algorithms have.
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
# Its input ends when the supervisor does, even by SIGKILL. A host stuck in C code could not notice that.
_WATCHDOG = """import os, sys
sys.stdin.read()
try: os.killpg(int(sys.argv[1]), 9)
except OSError: pass"""


class PluginFailed(Exception):
    def __init__(self, plugin: Plugin, failure: str, seconds: float = 0.0) -> None:
        # A stored run is UTF-8, and an exception's text need not be.
        super().__init__(f"plug-in {plugin.name} {failure}".encode(errors="backslashreplace").decode())
        self.seconds = seconds


class _Host:
    def __init__(self) -> None:
        # In a session of its own it gets no Ctrl-C, and can be killed with all that the plug-in has started.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "evrp_cli.algorithms.host"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ONE_THREAD | os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,
        )
        processes = [self.process]
        if os.name == "posix":
            command = [sys.executable, "-I", "-S", "-c", _WATCHDOG, str(self.process.pid)]
            processes.append(subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True))
        self.close = weakref.finalize(self, _kill, *processes)
        self.last_used = time.monotonic()
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=_read, args=(self.process.stdout, self._replies), daemon=True).start()

    def send(self, request: Request) -> None:
        assert self.process.stdin
        with suppress(OSError):  # it has died, which the wait for its reply will find
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()

    def reply(self) -> Any:
        try:
            return self._replies.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return None


class _Kept(threading.local):
    def __init__(self) -> None:
        self.hosts: dict[str, _Host] = {}  # idle ones, by their plug-in's token
        self.stuck_imports: set[str] = set()


_kept = _Kept()


def close_hosts() -> None:
    while _kept.hosts:
        _kept.hosts.popitem()[1].close()


def run_plugin(
    plugin: Plugin,
    instance: Instance,
    fleet: str,
    solver: SolverSettings,
    seed: int,
    should_stop: Callable[[], bool] | None = None,
) -> SearchResult:
    """The best plan that it gave, which is feasible unless it was interrupted. Otherwise PluginFailed."""
    if plugin.token in _kept.stuck_imports:
        raise _stuck_import(plugin)
    for token, idle in list(_kept.hosts.items()):
        if time.monotonic() - idle.last_used > IDLE_SECONDS / 2 or idle.process.poll() is not None:
            _kept.hosts.pop(token).close()
    host = _kept.hosts.pop(plugin.token, None) or _Host()
    try:
        request = Request(plugin, instance, fleet, seed, solver.time_limit, solver.options)
        return _follow(host, request, should_stop or (lambda: False))
    finally:
        if plugin.token not in _kept.hosts:
            host.close()


def _follow(host: _Host, request: Request, should_stop: Callable[[], bool]) -> SearchResult:
    plugin, limit = request.plugin, request.time_limit
    routes: tuple[Route, ...] = ()
    progress: list[tuple[float, float]] = []
    host.send(request)
    latest, heard_at, stopped_at = None, time.monotonic(), None
    while not isinstance(latest, Finished):
        if (reply := host.reply()) is not None:
            latest, heard_at = reply, time.monotonic()
        silence = time.monotonic() - heard_at
        elapsed = getattr(latest, "elapsed", 0.0) + silence * isinstance(latest, Searching)
        if isinstance(reply, Improved):
            routes, progress = reply.routes, _thinned([*progress, (reply.elapsed, reply.cost)])
        if stopped_at is None and should_stop():
            stopped_at = time.monotonic()
        is_over = stopped_at is not None and (reply is None or time.monotonic() - stopped_at > _DRAIN_SECONDS)
        if is_over and not isinstance(latest, Finished):
            return _result(routes, elapsed, len(progress), progress)._replace(interrupted=True)
        if reply is not None:
            continue
        if (status := host.process.poll()) is not None:
            stage = "cannot be imported: it " * isinstance(latest, Importing)
            stage += "was not run: its host process " * (latest is None)
            raise PluginFailed(plugin, stage + _death(status), elapsed)
        if isinstance(latest, Importing) and silence > IMPORT_SECONDS:
            _kept.stuck_imports.add(plugin.token)  # or every run would wait as long
            raise _stuck_import(plugin)
        if isinstance(latest, Searching) and limit and elapsed > allowed_seconds(limit):
            raise PluginFailed(plugin, overran(limit), elapsed)
    if latest.is_reusable:
        _kept.hosts[plugin.token], host.last_used = host, time.monotonic()
    if latest.failure:
        raise PluginFailed(plugin, latest.failure, latest.elapsed)
    return _result(routes, latest.elapsed, latest.plans, progress)


def _result(
    routes: tuple[Route, ...], seconds: float, plans: int, progress: list[tuple[float, float]]
) -> SearchResult:
    history = tuple((when / seconds if seconds else 0.0, cost) for when, cost in progress)
    return SearchResult(routes, seconds, plans, history, progress=tuple(progress))


def _thinned(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Without the point whose neighbours are nearest on a logarithmic axis of time, if there are too many."""
    if len(points) > MOST_POINTS:
        del points[max(range(1, MOST_POINTS), key=lambda at: points[at - 1][0] / (points[at + 1][0] or 1))]
    return points


def _stuck_import(plugin: Plugin) -> PluginFailed:
    return PluginFailed(plugin, f"cannot be imported: it hung, and was stopped after {IMPORT_SECONDS:g} s")


def _death(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    cause = ", perhaps for lack of memory" * (-status == signal.SIGKILL)
    return f"crashed with signal {-status} ({signal.strsignal(-status)}){cause}"


def _read(stream: IO[bytes], replies: queue.SimpleQueue[Any]) -> None:
    with stream, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            replies.put(pickle.load(stream))


def _kill(host: subprocess.Popen[bytes], *others: subprocess.Popen[bytes]) -> None:
    if os.name == "posix":
        with suppress(OSError):
            os.killpg(host.pid, signal.SIGKILL)
    for process in (*others, host):
        process.kill()
        process.wait()
        with suppress(OSError):
            process.stdin.close()  # type: ignore[union-attr]
