"""Run replications and proofs on a Dask cluster. Everything travels over its connections, not as files."""

import itertools
import logging
import queue
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from evrp_cli import __version__
from evrp_cli.algorithms.plugin import Plugin, harness_version
from evrp_cli.formats.snapshot import instance_from_json, settings_to_json
from evrp_cli.model.errors import InputError, counted
from evrp_cli.model.network import Network
from evrp_cli.search.run import search_version
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.running.cluster_watch import POLL_SECONDS, WorkerWatch
from evrp_cli.study.running.replicate import Task
from evrp_cli.study.running.search_spec import Search
from evrp_cli.study.running.workers import WORKER_DIED, Job

CONNECT_SECONDS = 10
# Enough to keep the workers busy, and few enough that a death puts few runs under suspicion.
MOST_SUBMITTED = 2000
_SUBMITTED_PER_THREAD = 2
_FEWEST_THREADS = 2


def run_on_cluster(
    tasks: Iterator[Job], address: str, say: Callable[[str], None]
) -> Iterator[tuple[Job, Any]]:
    """Runs in the order that they finish. The scheduler repeats the work of a worker that dies.

    It blames each death on every task that the worker held, and gives up on those blamed too often. They are
    run again one at a time, when only a run that kills its workers by itself can fail.
    """
    with _session(address) as client:
        workers, suspects = WorkerWatch(client, address, say), []
        for task, run in _run(client, tasks, workers):
            if run is None:
                suspects.append(task)
            else:
                yield task, run
        if suspects:
            say(f"Workers kept dying under {counted(len(suspects), 'run')}; trying each alone.")
        for suspect in suspects:
            for task, run in _run(client, iter([suspect]), workers):
                yield task, run or task.failed(WORKER_DIED)


def _run(client: Any, tasks: Iterator[Job], workers: WorkerWatch) -> Iterator[tuple[Job, Any]]:
    """None for a run that the scheduler gave up on."""
    networks: dict[str, Any] = {}
    submitted: dict[Any, Job] = {}
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    while True:
        wanted = min(MOST_SUBMITTED, _SUBMITTED_PER_THREAD * max(workers.threads(), _FEWEST_THREADS))
        for task in itertools.islice(tasks, max(0, wanted - len(submitted))):
            future = _submit(client, task, networks)
            submitted[future] = task
            future.add_done_callback(finished.put)
        if not submitted:
            return
        try:
            future = finished.get(timeout=POLL_SECONDS)
        except queue.Empty:
            continue
        task = submitted.pop(future)
        yield task, _outcome(future, task, workers)


def _submit(client: Any, task: Job, networks: dict[str, Any]) -> Any:
    search, network = task.search, task.search.instance.network
    if network.digest not in networks or networks[network.digest].status == "error":
        # Unlike scattered data, a task's result can be made again when its worker is lost.
        networks[network.digest] = client.submit(partial(_unchanged, network), pure=False)
    settings = settings_to_json(search.instance)
    work = partial(_work, settings, search.fleet, search.solver, task[1], _build(search.plugin))
    if not isinstance(task, Task):  # a worker of any release can then say that its version differs
        work = partial(work, kind=type(task))
    if search.plugin:
        work = partial(work, plugin=search.plugin)
    return client.submit(work, networks[network.digest], pure=False)


@contextmanager
def _session(address: str) -> Iterator[Any]:
    client = _connect(address)
    try:
        yield client
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError | OSError):
            raise
        raise InputError(
            f"lost the scheduler at {address}; the finished runs are stored, so run the same command again"
        ) from None
    finally:
        # Closing a client that is trying to reconnect logs a traceback that would bury the message above.
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        client.close()
        log.disabled = was_disabled


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import resolve_address
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: install evrp with its dask extra, as in pip install ".[dask]"'
        ) from None
    try:
        resolve_address(address)  # a Client with a malformed address hangs when it is closed
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: cannot connect ({error}); expected a running scheduler's tcp://HOST:PORT"
        ) from None


def _outcome(future: Any, task: Job, workers: WorkerWatch) -> Any:
    from distributed import KilledWorker

    try:
        return _fetched(future, workers)
    except KilledWorker:
        return None
    except (CancelledError, OSError):
        raise  # the connection failed, not the run
    except Exception as error:
        return task.failed(f"{type(error).__name__}: {error}")


def _fetched(future: Any, workers: WorkerWatch) -> Any:
    """A finished run is lost if its worker goes before it is fetched, and then waits for another worker."""
    patience = POLL_SECONDS
    while True:
        try:
            return future.result(timeout=patience)
        except TimeoutError:
            if future.status == "error":
                return future.result()
            workers.threads()
            patience += POLL_SECONDS


def _unchanged(network: Network) -> Network:
    return network


def _work(
    settings: dict[str, Any],
    fleet: str,
    solver: SolverSettings,
    detail: Any,
    version: str,
    network: Network,
    kind: Any = Task,
    plugin: Plugin | None = None,
) -> Any:
    """`detail` is a replication's seed, or the routes from which a proof starts."""
    if version != _build(plugin):
        builds = f"{__version__}, build {_build(plugin)}, against the command's build {version}"
        return kind(None, detail).failed(
            f"the worker has another version of evrp ({builds}); install the same everywhere"
        )
    search = replace(Search.of(instance_from_json(settings, network), fleet, solver), plugin=plugin)
    return kind(search, detail).perform(_cancellation() if plugin else None)


def _build(plugin: Plugin | None) -> str:
    return f"{search_version()}+{harness_version()}" if plugin else search_version()


def _cancellation() -> Callable[[], bool]:
    """True once the command has gone. A plug-in with no time limit could hold its worker for good."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return lambda: task.state == "cancelled"
