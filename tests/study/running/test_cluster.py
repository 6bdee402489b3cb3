"""Losing a worker, on a real Dask cluster on loopback and on this machine."""

import multiprocessing
import socket

import pytest
from small_cases import read_rows, stored_runs, write_experiment

from evrp_cli.model.errors import InputError
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.runner import Observer
from evrp_cli.study.running import cluster
from evrp_cli.study.sweep import run_experiment

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")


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
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        local_directory=tmp_path / "dask",
    ) as local:
        victim = local.workers[0].pid
        observer = KillsAWorker(lambda: victim)
        run_experiment(experiment, tmp_path / "out", scheduler=local.scheduler_address, observer=observer)
        assert local.workers[0].pid != victim
    assert_same_results(tmp_path / "out", expected)


@pytest.mark.slow
def test_a_killed_local_worker_loses_no_run(undisturbed, tmp_path):
    experiment, expected = undisturbed
    observer = KillsAWorker(
        lambda: next(c.pid for c in multiprocessing.active_children() if "Loky" in c.name)
    )
    assert run_experiment(experiment, tmp_path / "out", jobs=2, observer=observer).failed == 0
    assert_same_results(tmp_path / "out", expected)


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:port", "pigeon://127.0.0.1:1"])
def test_a_malformed_address_is_refused_without_a_traceback(evrp, tmp_path, address):
    done = evrp("sweep", write_experiment(tmp_path, {}), "--scheduler", address, cwd=tmp_path)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "tcp://HOST:PORT" in done.stderr


def test_a_scheduler_that_does_not_answer_is_bad_input(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    experiment = load_experiment(write_experiment(tmp_path, {}))
    with socket.socket() as closed, pytest.raises(InputError, match="cannot connect"):
        closed.bind(("127.0.0.1", 0))
        run_experiment(experiment, tmp_path / "out", scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")
