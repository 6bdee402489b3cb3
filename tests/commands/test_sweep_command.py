"""`evrp sweep` and `evrp report`."""

import signal
import subprocess

import pytest
from small_cases import read_rows, stored_runs, wait_until, write_experiment

from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.sweep import run_experiment

PRICE = "carbon.price_per_kg"


def test_a_dry_run_lists_cells_and_runs_and_writes_nothing(evrp_here, tmp_path):
    path = write_experiment(tmp_path, {PRICE: [0, 1], "carbon.quota_kg": [0, 5, 9]})
    done = evrp_here("sweep", path, "--dry-run", cwd=tmp_path)
    assert "Cells: 12. Distinct searches: 4." in done.stdout
    assert "8 to run" in done.stdout
    assert "as cell 1" in done.stdout
    assert not (tmp_path / "results").exists()


@pytest.mark.usefixtures("blank_figures")
def test_report_rebuilds_a_sweeps_files_from_its_store(evrp, evrp_here, tmp_path):
    done = evrp("sweep", write_experiment(tmp_path, {PRICE: [0, 5]}), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    out = tmp_path / "results" / "study"
    (crossing,) = read_rows(out / "break_even.csv")
    assert (crossing["fleet"], float(crossing["price_per_kg"])) == ("electric", pytest.approx(2))
    assert evrp_here("check", tmp_path / "tiny.yaml", out / "plans" / "cell-1.json").returncode == 0

    tables = {path: path.read_bytes() for path in out.glob("*.csv")}
    for path in (*tables, out / "report.html", *tmp_path.glob("*.yaml")):
        path.unlink()
    assert evrp_here("report", out).returncode == 0
    assert {path: path.read_bytes() for path in out.glob("*.csv")} == tables
    assert (out / "report.html").is_file()


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT], ids=lambda how: how.name)
@pytest.mark.slow
@pytest.mark.thorough("SIGINT")
def test_a_stopped_sweep_resumes_to_the_same_results(evrp_executable, paper_path, tmp_path, how):
    solver = {"replications": 8, "iterations": 3000}
    path = write_experiment(tmp_path, {PRICE: [0, 2]}, paper_path, solver=solver, break_even_rounds=1)
    out, whole = tmp_path / "out", tmp_path / "whole"
    command = [evrp_executable, "sweep", path, "--out", out, "--jobs", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as sweeping:
        try:
            wait_until(lambda: len(stored_runs(out)) >= 5 or sweeping.poll() is not None)
            sweeping.send_signal(how)
            # The workers hold the pipes too, so this returns only when none is left behind.
            sweeping.communicate(timeout=120)
        finally:
            sweeping.kill()
    assert sweeping.returncode == (130 if how == signal.SIGINT else -how)

    survivors, experiment = stored_runs(out), load_experiment(path)
    resumed, uninterrupted = (run_experiment(experiment, folder, jobs=1) for folder in (out, whole))
    assert 0 < resumed.solved == uninterrupted.solved - len(survivors)
    assert survivors.items() <= stored_runs(out).items()
    for table in ("summary.csv", "runs.csv", "break_even.csv"):
        assert read_rows(out / table) == read_rows(whole / table)
    assert run_experiment(experiment, out).solved == 0
