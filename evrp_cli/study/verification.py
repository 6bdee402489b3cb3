"""Verify a sweep's folder from its manifest and store alone, without changing it."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from evrp_cli.algorithms.registry import require_supported
from evrp_cli.model.errors import InputError, counted, some
from evrp_cli.search.built_in import BUILT_IN
from evrp_cli.study.running.replicate import Run
from evrp_cli.study.running.runner import Runner
from evrp_cli.study.running.search_spec import Search
from evrp_cli.study.storage.differences import Difference
from evrp_cli.study.storage.file_checks import compared_files, file_differences
from evrp_cli.study.storage.manifest import read_manifest, read_origin, versions
from evrp_cli.study.storage.ownership import NAME
from evrp_cli.study.storage.provenance import own_commit, processor
from evrp_cli.study.storage.result_files import write_results
from evrp_cli.study.storage.run_checks import against_its_repeat, against_its_routes
from evrp_cli.study.storage.store import RunStore
from evrp_cli.study.sweep import Reporter, load_study


@dataclass
class Verification:
    differences: list[Difference] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was not checked, and what may explain a difference
    runs: int = 0  # stored
    costed: int = 0  # of those, with routes that were costed again
    repeated: int = 0  # of those, solved again
    files: int = 0


def verify(out: Path, runner: Runner, report: Reporter | None = None) -> Verification:
    """`report` writes the report, whose tables are then compared too."""
    return _Check(out, runner).run(report)


class _Check:
    def __init__(self, out: Path, runner: Runner) -> None:
        design, probes, store = read_manifest(out)
        self._out, self._runner, self._store, self._origin = out, runner, store, read_origin(out)
        others = (one.search for one in (*probes, *design.futures))
        self._searches = list(dict.fromkeys([*design.searches, *others]))
        self._found = Verification()
        now, then = versions(), self._origin.versions
        self._is_same_search = then.get("search") == now["search"]
        commits = {self._origin.commit, own_commit()} - {None}
        self._is_same_code = self._is_same_search and then.get("evrp") == now["evrp"] and len(commits) < 2

    def run(self, report: Reporter | None) -> Verification:
        stored = self._cost_again()
        self._check_keys()
        self._compare_files(report)
        repeatable = {search: runs for search, runs in stored.items() if _why_not_repeated(search) is None}
        if not self._solve_again(repeatable):
            self._found.notes += self._other_conditions(repeatable)
        self._found.notes += self._limits(stored)
        return self._found

    def _differs(self, search: Search, seed: int, problem: str) -> None:
        path = os.path.relpath(self._store.folder / "runs" / search.key / f"{seed}.json", self._out)
        self._found.differences.append(Difference(Path(path).as_posix(), problem))

    def _cost_again(self) -> dict[Search, dict[int, Run]]:
        """Returns the runs that agree with their routes, each under the first search that has it."""
        sound: dict[Search, dict[int, Run]] = {}
        for search, seed, run in _each_run_once(self._searches, self._store):
            if run is None:
                self._differs(search, seed, "this run is missing or damaged")
                continue
            self._found.runs += 1
            self._found.costed += run.error is None
            if problem := against_its_routes(search, run):
                self._differs(search, seed, problem)
            else:
                sound.setdefault(search, {})[seed] = replace(run, progress=())
        return sound

    def _check_keys(self) -> None:
        """A key is a hash of the settings, so it shows a change even to those of runs that cannot repeat."""
        built_in = [search for search in self._searches if search.solver.algorithm in BUILT_IN]
        if self._is_same_search and (keys := [search.key for search in built_in if not search.is_current]):
            problem = f"the settings are not those with which the runs under {some(keys, 3)} were made"
            self._found.differences.append(Difference(NAME, problem))

    def _compare_files(self, report: Reporter | None) -> None:
        with TemporaryDirectory(prefix="evrp-") as scratch:
            try:
                study = load_study(self._out)
            except (InputError, KeyError) as error:  # a site or a vehicle type that the instance lacks
                problem = f"it cannot be worked out from the stored runs: {error}"
                self._found.differences.append(Difference("summary.csv", problem))
                return
            write_results(study, rebuilt := Path(scratch))
            if self._is_same_code and report is not None and (self._out / "tables").is_dir():
                report(study, rebuilt)
            self._found.differences += file_differences(self._out, rebuilt, self._is_same_code)
            self._found.files = len(compared_files(rebuilt))

    def _solve_again(self, stored: dict[Search, dict[int, Run]]) -> bool:
        """Whether every run repeats."""
        before, work = len(self._found.differences), {search: list(runs) for search, runs in stored.items()}
        for search in (search for search in work if search.plugin):
            require_supported(search.instance, search.fleet, search.solver)
        problems = {}
        for (search, seed), again in self._runner.run(work, "Verifying"):
            self._found.repeated += 1
            # A plug-in's history is the moments at which it happened to yield.
            with_history = self._is_same_search and search.solver.algorithm in BUILT_IN
            problems[search, seed] = against_its_repeat(stored[search][seed], again, with_history)
        if self._runner.interrupted:
            raise KeyboardInterrupt
        for search, seeds in work.items():  # in the design's order, not that in which workers finish
            for seed in seeds:
                if problem := problems.get((search, seed)):
                    self._differs(search, seed, problem)
        return len(self._found.differences) == before

    def _other_conditions(self, repeated: dict[Search, dict[int, Run]]) -> Iterator[str]:
        """What could make a true run come out otherwise here."""
        then, now = self._origin.versions, versions()
        changes = [
            f"{name} {then[name]} (here {now[name]})"
            for name in now
            if then.get(name, now[name]) != now[name]
        ]
        if self._origin.processor not in (None, processor()):
            changes.append(f"the processor {self._origin.processor} (here {processor()})")
        if changes:
            commit = f" evrp was at commit {self._origin.commit}." * bool(self._origin.commit)
            yield (
                f"The runs were made with {', '.join(changes)}. That can send a search another way, so a "
                f"run that does not repeat need not be wrong.{commit}"
            )
        for name in dict.fromkeys(s.solver.algorithm for s in repeated if s.solver.algorithm not in BUILT_IN):
            is_same = all(search.is_current for search in repeated if search.solver.algorithm == name)
            if not is_same:
                yield f"The plug-in {name}, or evrp, is not the version that made the stored runs."

    def _limits(self, stored: dict[Search, dict[int, Run]]) -> Iterator[str]:
        counts: dict[str, int] = {}
        for search, runs in stored.items():
            if why := _why_not_repeated(search):
                counts[why] = counts.get(why, 0) + len(runs)
        yield from (f"Not solved again: {counted(count, 'run')} {why}." for why, count in counts.items())
        if failed := sum(run.error is not None for runs in stored.values() for run in runs.values()):
            yield f"Stored as failed, with no plan to cost: {counted(failed, 'run')}."
        if any(search.solver.prove for search in self._searches):
            yield "Lower bounds were taken as stored: a proof runs against the clock, and cannot repeat."
        if not self._is_same_code:
            yield (
                "Another version of evrp wrote this folder, so the figures in its result files were "
                "compared, but not their words, and not the files in tables/."
            )


def _why_not_repeated(search: Search) -> str | None:
    if search.solver.time_limit:
        return "with a time limit, whose result depends on the machine and its load"
    if (name := search.solver.algorithm) not in BUILT_IN and search.plugin is None:
        cure = "install evrp's peer extra" if name == "pyvrp" else "give its file with --plugin"
        return f"of {name}, whose code is not in the folder; to solve them, {cure}"
    return None


def _each_run_once(searches: list[Search], store: RunStore) -> Iterator[tuple[Search, int, Run | None]]:
    """Searches that differ only in their seeds have runs in common."""
    seen: set[tuple[str, int]] = set()
    for search in searches:
        runs = {run.seed: run for run in store.runs(search)}
        for seed in search.seeds:
            if (search.key, seed) not in seen:
                seen.add((search.key, seed))
                yield search, seed, runs.get(seed)
