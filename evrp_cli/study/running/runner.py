"""Run replications and proofs wherever it pays: in this process, in workers, or on a cluster."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from functools import partial

from evrp_cli.model.errors import InputError
from evrp_cli.model.rule_families import Variant, variant_of
from evrp_cli.search.built_in import BUILT_IN
from evrp_cli.search.kernel.cache import discard_damaged_kernels, is_marked_compiled, mark_compiled
from evrp_cli.search.kernel.helper import second_core
from evrp_cli.search.proof import Proof, beyond_proof, compile_prover, is_prover_compiled
from evrp_cli.search.run import compile_kernels, forget_compilations, is_compiled
from evrp_cli.study.running.interrupt import StopFlag, stop_on_interrupt
from evrp_cli.study.running.proof_task import ProofTask
from evrp_cli.study.running.replicate import Run, Task, replicate
from evrp_cli.study.running.search_spec import Search

# Workers take a second or two to start, so less work than this is done sooner without them.
WORTH_WORKERS_SECONDS = 3.0
FEW_CUSTOMERS = 12

Work = Mapping[Search, Sequence[int]]


class Observer:
    """Follows a solve or sweep. This one keeps quiet; the commands' one draws a progress bar."""

    def say(self, message: str) -> None:
        """Something the user should know while waiting."""

    def expect(self, runs: int, label: str) -> None:
        """A batch of replications begins."""

    def advance(self) -> None:
        """One of them has finished."""

    def follow_study(self, label: str, runs: int, share: float, seconds_left: float | None) -> None:
        """In place of batches: the runs so far, and estimates of the share that is done and of the wait."""

    def follow_proof(self, fleet: str, standing: tuple[float, float] | None) -> None:
        """A proof's bound and best cost with no quota, or None while it counts vehicles."""


class Runner:
    """After Ctrl-C, it yields the runs under way as they stand, marked as interrupted, and starts no more."""

    def __init__(
        self, jobs: int | None = None, scheduler: str | None = None, observer: Observer | None = None
    ) -> None:
        if jobs is not None and jobs < 1:
            raise InputError(f"jobs: expected 1 or more, but found {jobs}")
        self.jobs, self.scheduler, self.observer = jobs, scheduler, observer or Observer()
        self.interrupted = False
        self.failed_plugins: set[str] = set()  # of which the user has been told

    def run(self, work: Work, label: str, take_turns: bool = False) -> Iterator[tuple[Task, Run]]:
        """Run each search's seeds. With `take_turns`, each search gets one run before any has two."""
        work = {search: seeds for search, seeds in work.items() if seeds}
        if not work:
            return
        if self.scheduler is None:
            self._compile(work)
        count = sum(map(len, work.values()))
        self.observer.expect(count, label)
        for finished in self._results(work, _tasks(work, take_turns), count):
            yield finished
            self.observer.advance()

    def prove(self, tasks: Sequence[ProofTask], label: str = "Proving") -> Iterator[tuple[ProofTask, Proof]]:
        if not tasks or self.interrupted:
            return
        self.prepare_proofs(task.search for task in tasks)
        self.observer.expect(len(tasks), label)
        for finished in self._proofs(tasks):
            yield finished
            self.observer.advance()

    def prepare_proofs(self, searches: Iterable[Search]) -> None:
        """Compile the prover if one of these needs it here."""
        if self.scheduler is None and any(
            search.solver.prove and not beyond_proof(search.instance, search.fleet) for search in searches
        ):
            self._discard_damaged()
            if not is_prover_compiled():
                self.observer.say("Compiling the prover. This happens once and takes some seconds.")
                compile_prover()

    def _proofs(self, tasks: Sequence[ProofTask]) -> Iterator[tuple[ProofTask, Proof]]:
        if self.scheduler is not None:
            from evrp_cli.study.running.cluster import run_on_cluster

            yield from run_on_cluster(iter(tasks), self.scheduler, self.observer.say)
            return
        are_small = all(len(task.search.instance.network.customers) <= FEW_CUSTOMERS for task in tasks)
        jobs = min(len(tasks), self.jobs or (1 if are_small else cores()))
        with stop_on_interrupt() as stop:
            if jobs > 1:
                from evrp_cli.study.running.workers import run_in_workers

                yield from run_in_workers(iter(tasks), jobs, stop)
            else:
                for task in (task for task in tasks if not stop()):
                    yield task, task.perform(stop, partial(self.observer.follow_proof, task.search.fleet))
            self.interrupted = stop()

    def _discard_damaged(self) -> None:
        if discard_damaged_kernels():
            self.observer.say("The compiled search on disk was damaged, so it is built again.")
            forget_compilations()

    def _compile(self, work: Work) -> None:
        needed = {(search.solver.algorithm, _variant_for(search)) for search in work if not search.plugin}
        self._discard_damaged()
        for search in work:
            if search.plugin and search.plugin.costs_orders:
                self._compile_costing(search)
        for algorithm, variant in sorted(needed):
            if not is_compiled(algorithm, variant):
                places_stops = variant[:3] == Variant()[:3] and BUILT_IN[algorithm].has_variants
                rules = ", for ".join(
                    ["the rules of a real day"] * variant.real_day
                    + ["breaks"] * variant.breaks
                    + ["depots, trips and loads"] * variant.rounds
                    + ["a choice of charging stops"] * places_stops
                    + ["terms that span routes"] * variant.spanning
                )
                what = f"the {algorithm} search{f' for {rules}' if rules else ''}"
                self.observer.say(f"Compiling {what}. This happens once and takes a minute or so.")
                with second_core() if (self.jobs or cores()) > 1 else nullcontext():
                    compile_kernels(algorithm, variant)

    def _compile_costing(self, search: Search) -> None:
        """Here, or every worker's host would do it at once, with no word to the user."""
        variant = variant_of(search.instance, search.fleet)
        mark = f"costing-{''.join(str(int(is_in)) for is_in in variant)}"
        if not is_marked_compiled(mark):
            from evrp_cli.algorithms.route_costs import RouteCosts

            self.observer.say(
                "Compiling problem.cost for plug-ins. This happens once and takes some seconds."
            )
            RouteCosts(search.instance, search.fleet).compile()
            mark_compiled(mark)

    def _results(self, work: Work, tasks: Iterator[Task], count: int) -> Iterator[tuple[Task, Run]]:
        if self.scheduler is not None:
            from evrp_cli.study.running.cluster import run_on_cluster

            yield from run_on_cluster(tasks, self.scheduler, self.observer.say)
            return
        with stop_on_interrupt() as stop:
            yield from self._run_locally(work, tasks, count, stop)
            self.interrupted = stop()

    def _run_locally(
        self, work: Work, tasks: Iterator[Task], count: int, stop: StopFlag
    ) -> Iterator[tuple[Task, Run]]:
        if self.jobs is None and _may_be_quick(work):
            spent = 0.0
            for done, (task, run) in enumerate(_run_here(tasks, stop), start=1):
                yield task, run
                spent, count = spent + run.seconds, count - 1
                if spent / done * count > WORTH_WORKERS_SECONDS:
                    break
        if count == 0 or stop():
            return
        jobs = min(count, self.jobs or cores())
        if jobs == 1:
            yield from _run_here(tasks, stop)
        else:
            from evrp_cli.study.running.workers import run_in_workers

            yield from run_in_workers(tasks, jobs, stop)


def _variant_for(search: Search) -> Variant:
    variant = variant_of(search.instance, search.fleet)
    return variant._replace(spanning=True) if search.seeks_front else variant


def _tasks(work: Work, take_turns: bool) -> Iterator[Task]:
    if not take_turns:
        return (Task(search, seed) for search, seeds in work.items() for seed in seeds)
    turns = range(max(map(len, work.values())))
    return (
        Task(search, seeds[turn]) for turn in turns for search, seeds in work.items() if turn < len(seeds)
    )


def _run_here(tasks: Iterator[Task], stop: StopFlag) -> Iterator[tuple[Task, Run]]:
    for task in tasks:
        if stop():
            return
        yield task, replicate(task, stop)


def _may_be_quick(work: Work) -> bool:
    limited = sum((search.solver.time_limit or 0) * len(seeds) for search, seeds in work.items())
    return limited < WORTH_WORKERS_SECONDS and all(
        search.solver.time_limit or len(search.instance.network.customers) <= FEW_CUSTOMERS for search in work
    )


def cores() -> int:
    from joblib import cpu_count

    return cpu_count()
