"""Run replications on a Dask cluster. Instances and results travel over its connections, not as files."""

import itertools
import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any

from evrp_cli.formats.snapshot import instance_from_json, settings_to_json
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Network
from evrp_cli.search.run import search_version
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.running.replicate import Run, Task, replicate
from evrp_cli.study.running.search_spec import Search

CONNECT_SECONDS = 10
# Enough to keep a large cluster busy, and few enough that memory does not grow with the sweep.
MOST_SUBMITTED = 2000


def run_on_cluster(
    tasks: Iterator[Task], address: str, say: Callable[[str], None]
) -> Iterator[tuple[Task, Run]]:
    """Runs in the order that they finish. The scheduler repeats the work of a worker that dies."""
    with _session(address) as client:
        from distributed import as_completed

        if not client.nthreads():
            say(f"Waiting for workers to join {address}.")
        networks: dict[str, Any] = {}
        submitted: dict[Any, Task] = {}
        finished = as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for task in itertools.islice(tasks, count):
                search, network = task.search, task.search.instance.network
                if network.digest not in networks:
                    # Unlike scattered data, a task's result can be made again when its worker is lost.
                    networks[network.digest] = client.submit(partial(_unchanged, network), pure=False)
                settings = settings_to_json(search.instance)
                work = partial(_work, settings, search.fleet, search.solver, task.seed, search_version())
                future = client.submit(work, networks[network.digest], pure=False)
                submitted[future] = task
                finished.add(future)

        submit(MOST_SUBMITTED)
        for future in finished:
            task = submitted.pop(future)
            yield task, _outcome(future, task)
            submit(1)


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


def _outcome(future: Any, task: Task) -> Run:
    try:
        return future.result()
    except (CancelledError, OSError):
        raise  # the connection failed, not the run
    except Exception as error:
        return Run(task.seed, error=f"{type(error).__name__}: {error}")


def _unchanged(network: Network) -> Network:
    return network


def _work(
    settings: dict[str, Any], fleet: str, solver: SolverSettings, seed: int, version: str, network: Network
) -> Run:
    if version != search_version():
        return Run(seed, error="the worker has another version of evrp; install the same one everywhere")
    return replicate(Task(Search.of(instance_from_json(settings, network), fleet, solver), seed))
