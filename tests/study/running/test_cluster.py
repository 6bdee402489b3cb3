"""Losing a worker, on a real Dask cluster on loopback and on this machine."""

import multiprocessing
import socket
import textwrap

import pytest
from investments import write_investment
from small_cases import read_rows, stored_runs, wait_until, write_experiment

from evrp_cli import __version__, invest
from evrp_cli.model.errors import InputError
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.running import cluster
from evrp_cli.study.running.runner import Observer
from evrp_cli.study.sweep import run_experiment

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")


def local_cluster(folder, workers, **options):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        local_directory=folder / "dask",
        **options,
    )


def preloading(folder, code):
    """A script that each worker runs as it starts."""
    (folder / "preload.py").write_text(textwrap.dedent(code))
    return {"preload": [str(folder / "preload.py")]}


class KillsAWorker(Observer):
    """Kills one worker process when the third run has finished."""

    def __init__(self, find_worker):
        self.find_worker, self.finished = find_worker, 0

    def advance(self):
        self.finished += 1
        if self.finished == 3:
            psutil.Process(self.find_worker()).kill()


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory, paper_path):
    """An experiment, and the folder that joblib fills for it."""
    folder, solver = tmp_path_factory.mktemp("cluster"), {"replications": 8, "iterations": 3000}
    path = write_experiment(folder, {"carbon.price_per_kg": [0, 2]}, paper_path, solver=solver)
    experiment = load_experiment(path, {"break_even_rounds": 1})
    run_experiment(experiment, folder / "out", jobs=2)
    return experiment, folder / "out"


def assert_same_results(out, expected):
    assert len(stored_runs(out)) == len(stored_runs(expected))
    for table in ("summary.csv", "runs.csv", "break_even.csv"):
        assert read_rows(out / table) == read_rows(expected / table)


@pytest.mark.slow
def test_dask_with_a_killed_worker_gives_the_same_results_as_joblib(undisturbed, tmp_path):
    experiment, expected = undisturbed
    with local_cluster(tmp_path, 2) as local:
        victim = local.workers[0].pid
        observer = KillsAWorker(lambda: victim)
        run_experiment(experiment, tmp_path / "out", scheduler=local.scheduler_address, observer=observer)
        assert local.workers[0].pid != victim
    assert_same_results(tmp_path / "out", expected)


@pytest.mark.slow
def test_an_investment_on_a_cluster_gives_the_same_result(tmp_path):
    path = write_investment(tmp_path)
    with local_cluster(tmp_path, 1) as local:
        there = invest(path, scheduler=local.scheduler_address)
    here = invest(path)
    assert there.fleets.equals(here.fleets) and there.what_ifs == here.what_ifs


@pytest.mark.slow
def test_proofs_run_on_a_cluster(tmp_path):
    experiment = load_experiment(write_experiment(tmp_path, {}), {"solver.prove": 60})
    with local_cluster(tmp_path, 1) as local:
        study = run_experiment(experiment, tmp_path / "out", scheduler=local.scheduler_address)
    assert [(c.lower_bound, c.proved) for c in study.cells] == [
        (pytest.approx(n, abs=0.005), True) for n in (115, 95)
    ]


@pytest.mark.slow
def test_a_killed_local_worker_loses_no_run(undisturbed, tmp_path):
    experiment, expected = undisturbed
    observer = KillsAWorker(
        lambda: next(c.pid for c in multiprocessing.active_children() if "Loky" in c.name)
    )
    assert run_experiment(experiment, tmp_path / "out", jobs=2, observer=observer).failed == 0
    assert_same_results(tmp_path / "out", expected)


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:port", "pigeon://127.0.0.1:1"])
def test_a_malformed_address_is_refused_without_a_traceback(evrp_here, tmp_path, address):
    done = evrp_here("sweep", write_experiment(tmp_path, {}), "--scheduler", address, cwd=tmp_path)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "tcp://HOST:PORT" in done.stderr


def test_a_scheduler_that_does_not_answer_is_bad_input(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    experiment = load_experiment(write_experiment(tmp_path, {}))
    with socket.socket() as closed, pytest.raises(InputError, match="cannot connect"):
        closed.bind(("127.0.0.1", 0))
        run_experiment(experiment, tmp_path / "out", scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")


# The search is replaced, so that a new worker need not load the kernels.
ONE_RUN_KILLS = """
    import os
    from evrp_cli.model.plan import Route
    from evrp_cli.search.run import SearchResult
    from evrp_cli.study.running import replicate

    def search(instance, fleet, settings, seed, should_stop):
        if seed == 2 and instance.network.sites[1].x == 1:
            os._exit(1)
        return SearchResult((Route("fuel", ("a", "b", "c")),), 0.0, 1)

    replicate.run_search = search
"""


@pytest.mark.slow
@pytest.mark.thorough
def test_a_run_that_kills_its_workers_takes_no_other_run_with_it(tmp_path):
    path = write_experiment(
        tmp_path, {"sites.a.x": [1, 2, 3, 4, 5]}, fleets=["fuel"], solver={"replications": 8}
    )
    # A local cluster closes a worker for good if it happens to be down some time after its first death.
    patient = pytest.importorskip("dask").config.set({"distributed.deploy.lost-worker-timeout": "1h"})
    with patient, local_cluster(tmp_path, 2, **preloading(tmp_path, ONE_RUN_KILLS)) as local:
        local.scheduler.allowed_failures = 1  # fewer restarts to wait for, and more innocent runs blamed
        run_experiment(load_experiment(path), tmp_path / "out", scheduler=local.scheduler_address)
    runs = read_rows(tmp_path / "out/runs.csv")
    assert (len(runs), [(run["cell"], run["seed"]) for run in runs if run["error"]]) == (40, [("1", "2")])


class LosesAllWorkers(Observer):
    """Takes the workers away after the first run, and brings one back when told that none is left."""

    def __init__(self, local):
        self.local, self.said, self.has_emptied = local, [], False

    def advance(self):
        if not self.has_emptied:
            self.has_emptied = True
            self.local.scale(0)
            wait_until(lambda: not self.local.scheduler.workers)

    def say(self, message):
        self.said.append(message)
        if message.startswith("No worker is left"):
            self.local.scale(1)


@pytest.mark.slow
@pytest.mark.thorough
def test_a_cluster_without_workers_and_another_version_are_both_said(tmp_path):
    path = write_experiment(tmp_path, {}, fleets=["fuel"], solver={"replications": 12, "iterations": 100})
    (record := tmp_path / "installed/evrp_cli-0.0.1.dist-info").mkdir(parents=True)
    (record / "METADATA").write_text("Name: evrp-cli\nVersion: 0.0.1\n")
    older = preloading(
        tmp_path,
        f"import evrp_cli, sys; evrp_cli.__version__ = '0.0.1'; sys.path.insert(0, {str(record.parent)!r})",
    )
    with local_cluster(tmp_path, 1, **older) as local:
        observer = LosesAllWorkers(local)
        study = run_experiment(
            load_experiment(path), tmp_path / "out", scheduler=local.scheduler_address, observer=observer
        )
    mismatch, emptied = observer.said
    assert f"has evrp_cli 0.0.1, and this command has {__version__}" in mismatch
    assert emptied.startswith("No worker is left") and (study.solved, study.failed) == (12, 0)
