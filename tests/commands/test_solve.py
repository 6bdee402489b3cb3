"""`evrp solve`."""

import json
import os
import signal
import subprocess

import psutil
import pytest
from small_cases import wait_until, write_tiny

QUICK = ("--replications", 3, "--set", "solver.iterations=300")


def results_of(done):
    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout)["results"]
    for result in results:
        del result["statistics"]["mean_seconds"]
        for replication in result["replications"]:
            del replication["seconds"]
    return results


@pytest.mark.slow
def test_one_seed_gives_one_result_whatever_the_jobs(evrp_here, paper_path):
    one, two = (
        results_of(evrp_here("solve", paper_path, *QUICK, "--seed", 7, "--jobs", n, "--json")) for n in (1, 2)
    )
    assert one == two
    assert [result["fleet"] for result in one] == ["electric", "fuel"]
    assert [run["seed"] for run in one[0]["replications"]] == [7, 8, 9]
    assert one[0]["total_cost"] == min(run["total_cost"] for run in one[0]["replications"] if run["feasible"])


def test_out_writes_a_plan_that_check_passes_and_spares_other_files(evrp, evrp_here, tmp_path):
    tiny, out = write_tiny(tmp_path), tmp_path / "out"
    done = evrp("solve", tiny, *QUICK, "--out", out)
    assert done.returncode == 0, done.stderr
    assert "115.00" in done.stdout and "95.00" in done.stdout  # 110 + 5 kg and 70 + 25 kg
    assert {"result.json", "schedule.csv", "routes.png"} <= {path.name for path in out.iterdir()}
    assert evrp_here("check", tiny, out / "result.json").returncode == 0

    (tmp_path / "schedule.csv").write_text("mine")
    assert evrp_here("solve", tiny, *QUICK, "--out", tmp_path).returncode == 2
    assert (tmp_path / "schedule.csv").read_text() == "mine"


def test_a_fleet_with_no_plan_exits_1_and_shows_no_routes(evrp_here, tmp_path):
    done = evrp_here("solve", write_tiny(tmp_path), *QUICK, "--set", "vehicles.fuel.max_km=90", "--json")
    electric, fuel = json.loads(done.stdout)["results"]
    assert (done.returncode, electric["feasible"], fuel["feasible"]) == (1, True, False)
    assert (fuel["routes"], fuel["total_cost"]) == ([], None)
    assert fuel["violations"][0]["message"] in done.stderr


def test_a_small_solve_starts_no_workers_and_loads_no_plotting(evrp, tmp_path):
    done = evrp("solve", write_tiny(tmp_path), *QUICK, env={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "numpy" in imported
    assert not imported & {"joblib", "pandas", "matplotlib"}


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.slow
@pytest.mark.thorough("1")
def test_ctrl_c_prints_the_best_plan_so_far(evrp_executable, tmp_path, jobs):
    command = [
        evrp_executable,
        "solve",
        write_tiny(tmp_path),
        "--fleet",
        "fuel",
        "--time-limit",
        "3000",
        "--json",
    ]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, "--jobs", str(jobs)], start_new_session=True, **pipes) as solving:
        try:
            assert any(line.startswith("Solving") for line in solving.stderr)
            parent = psutil.Process(solving.pid)
            start = parent.cpu_times().user
            if jobs == 1:
                wait_until(lambda: parent.cpu_times().user > start + 2.5)
            else:
                wait_until(lambda: any(child.cpu_times().user > 3 for child in parent.children()))
            os.killpg(solving.pid, signal.SIGINT)  # a terminal signals the workers too
            stdout, stderr = solving.communicate(timeout=120)
        finally:
            solving.kill()
    document = json.loads(stdout)
    assert (solving.returncode, document["interrupted"]) == (130, True)
    assert document["results"][0]["total_cost"] == pytest.approx(95)
    assert "Traceback" not in stderr
