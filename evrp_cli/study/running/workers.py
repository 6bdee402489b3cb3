"""Run replications and proofs in worker processes on this machine."""

import atexit
import gc
import os
import signal
import threading
import time
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, TypeVar

from joblib import Parallel, delayed, parallel_config
from joblib.externals.loky.process_executor import TerminatedWorkerError

from evrp_cli.study.running.interrupt import StopFlag, interrupts_handled_by
from evrp_cli.study.running.proof_task import ProofTask
from evrp_cli.study.running.replicate import Task

WORKER_DIED = "the worker process died, perhaps for lack of memory"

Job = TypeVar("Job", Task, ProofTask)


def run_in_workers(tasks: Iterator[Job], jobs: int, stop: StopFlag) -> Iterator[tuple[Job, Any]]:
    """Runs in the order that they finish. A worker's death costs only a replication that kills it again."""
    while True:
        unfinished: dict[int, Job] = {}
        try:
            yield from _run_batch(tasks, unfinished, jobs, stop)
            return
        except TerminatedWorkerError:
            pass
        for suspect in list(unfinished.values()):
            try:
                yield from _run_batch([suspect], {}, jobs, stop)
            except TerminatedWorkerError:
                yield suspect, suspect.failed(WORKER_DIED)


def _run_batch(
    tasks: Iterable[Job], unfinished: dict[int, Job], jobs: int, stop: StopFlag
) -> Iterator[tuple[Job, Any]]:
    def calls() -> Iterator[object]:
        for number, task in enumerate(tasks):
            if stop():
                return
            unfinished[number] = task
            yield delayed(_work)(number, task, stop)

    # One replication to a batch: a larger one would hold finished runs back from the store.
    with parallel_config("loky", inner_max_num_threads=1, initializer=_prepare, initargs=(os.getpid(),)):
        parallel = Parallel(jobs, return_as="generator_unordered", batch_size=1, pre_dispatch="3*n_jobs")
    # Workers inherit this, so a Ctrl-C while they are still importing prints no traceback.
    with interrupts_handled_by(signal.SIG_IGN):
        results = parallel(calls())
    for number, run in results:
        task = unfinished.pop(number)
        if run is not None:
            yield task, run


def _work(number: int, task: Task | ProofTask, stop: StopFlag) -> tuple[int, Any]:
    run = None if stop() else task.perform(stop)
    _exempt_libraries_from_collection()
    return number, run


@cache
def _exempt_libraries_from_collection() -> None:
    # Without psutil, loky collects garbage every second. Walking numba's objects would take 60 ms each time.
    gc.freeze()


def _prepare(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The command waits for its workers to end, and collecting numba's objects on the way out is slow.
    atexit.register(gc.freeze)
    if os.name == "posix":
        threading.Thread(target=_exit_when_orphaned, args=(parent,), daemon=True).start()


def _exit_when_orphaned(parent: int) -> None:
    # Without this, the workers of a killed sweep would search on for nobody.
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)
