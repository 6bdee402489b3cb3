"""Run an experiment into a folder, doing only what its store lacks, and read such a folder back."""

import logging
from collections.abc import Callable, Iterable
from pathlib import Path

from evrp_cli.study.analysis.sweep_analysis import Analysis
from evrp_cli.study.design.future_cells import with_futures
from evrp_cli.study.design.sweep_cells import AnyProbe, KeyProbe, Probe, expand
from evrp_cli.study.experiment import Experiment
from evrp_cli.study.results.sweep_result import StudyResult
from evrp_cli.study.results.working_day import warn_of_long_routes
from evrp_cli.study.running.runner import Observer, Runner
from evrp_cli.study.running.search_spec import Search
from evrp_cli.study.storage.folder import locked
from evrp_cli.study.storage.manifest import other_experiment, read_manifest, require_sweep, write_manifest
from evrp_cli.study.storage.ownership import require_own_folder
from evrp_cli.study.storage.published import withdraw_results
from evrp_cli.study.storage.result_files import write_results
from evrp_cli.study.storage.store import STORE_NAME, RunStore
from evrp_cli.study.storage.stored_roads import save_roads

log = logging.getLogger("evrp")

# Writes further files into the sweep's folder while that is still locked.
Reporter = Callable[[StudyResult, Path], object]


def run_experiment(
    experiment: Experiment,
    out: str | Path,
    *,
    store: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    observer: Observer | None = None,
    report: Reporter | None = None,
) -> StudyResult:
    """Write the manifest, CSV files and plans to `out`. Runs are kept in `store`, by default inside `out`."""
    out = Path(out)
    design = with_futures(experiment, expand(experiment))
    runner = Runner(jobs, scheduler, observer)
    require_own_folder(out)
    with locked(out):
        if other := other_experiment(out, design):
            log.warning("%s: replacing the results of %s; its stored runs are kept", out, other)
        runs = RunStore(out / STORE_NAME if store is None else Path(store))
        probes: list[AnyProbe] = []
        # The manifest goes first, because it marks the folder as ours.
        write_manifest(out, experiment, design, runs, probes)
        runs.create()
        instances = [cell.instance for cell in design.cells] + [one.instance for one in design.futures]
        for network in {instance.network for instance in instances}:
            runs.save_network(network)
        solved = run_missing(design.searches, runs, runner, design.name)
        analysis = Analysis(design, runs)
        _prove_missing(analysis, runs, runner)
        for _ in range(experiment.config.break_even_rounds):
            latest: list[Probe | KeyProbe] = [*analysis.next_probes(), *analysis.next_key_probes()]
            if not latest:
                break
            probes += latest
            write_manifest(out, experiment, design, runs, probes)
            solved += run_missing((probe.search for probe in latest), runs, runner, "Break-even")
            for probe in latest:
                analysis.add_probe(probe)
            _prove_missing(analysis, runs, runner)
        solved += run_missing((one.search for one in design.futures), runs, runner, "Futures")
        if again := analysis.next_futures():
            write_manifest(out, experiment, design, runs, [*probes, *again])
            solved += run_missing((one.search for one in again), runs, runner, "Futures without a plan")
            for future in again:
                analysis.add_probe(future)
        study = analysis.result(solved)
        save_roads(runs, ((cell.instance, cell.plan) for cell in study.cells if cell.plan))
        warn_of_long_routes((cell.instance, cell.plan) for cell in study.cells if cell.plan)
        return _publish(study, out, report)


def load_study(out: str | Path) -> StudyResult:
    """The result of the sweep in this folder, from its stored runs alone."""
    design, probes, store = read_manifest(Path(out))
    analysis = Analysis(design, store)
    for probe in probes:
        analysis.add_probe(probe)
    return analysis.result()


def rebuild(out: Path, report: Reporter | None = None) -> StudyResult:
    """Write a stored sweep's files again."""
    require_sweep(out)
    with locked(out):
        return _publish(load_study(out), out, report)


def missing_runs(searches: Iterable[Search], store: RunStore) -> dict[Search, list[int]]:
    """The seeds that each search lacks, without those that an earlier search with its key will run."""
    claimed: dict[str, set[int]] = {}
    missing = {}
    for search in dict.fromkeys(searches):
        taken = claimed.setdefault(search.key, set())
        missing[search] = [seed for seed in store.missing_seeds(search) if seed not in taken]
        taken.update(missing[search])
    return missing


def run_missing(searches: Iterable[Search], store: RunStore, runner: Runner, label: str) -> int:
    solved = 0
    for task, run in runner.run(missing_runs(searches, store), label):
        if not run.interrupted:
            store.save(task.search, run)
            solved += 1
        # At once, since a faulty plug-in tends to fail every run of a long sweep.
        if run.error and (plugin := task.search.plugin) and plugin.name not in runner.failed_plugins:
            runner.failed_plugins.add(plugin.name)
            log.warning("%s, seed %d: %s", task.search.instance.name, run.seed, run.error)
    if runner.interrupted:
        raise KeyboardInterrupt
    return solved


def _prove_missing(analysis: Analysis, store: RunStore, runner: Runner) -> None:
    """An interrupted proof is stored too: its bound holds, and the next sweep tries it again."""
    while tasks := analysis.next_proofs():
        for task, proof in runner.prove(tasks):
            store.save_proof(task.search, analysis.add_proof(task.search, proof))
        if runner.interrupted:
            raise KeyboardInterrupt


def _publish(study: StudyResult, out: Path, report: Reporter | None) -> StudyResult:
    withdraw_results(out)
    write_results(study, out)
    if study.failed:
        errors = (run.error for cell in study.cells for run in cell.replications if run.error)
        first = next(errors, "in a break-even search" + " or a future" * bool(study.future_results))
        log.warning("failed replications: %d (%s); the same sweep again retries them", study.failed, first)
    if study.missing:
        log.warning("the sweep is unfinished: %d of its runs are missing; run it again", study.missing)
    if report is not None:
        report(study, out)
    return study
