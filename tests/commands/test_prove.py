"""`evrp solve --prove` and `solver.prove`."""

import json
import os
import signal
import subprocess

import psutil
import pytest
from investments import write_investment
from small_cases import QUICK, TINY, read_rows, wait_until, write_experiment, write_tiny

import evrp_cli
from evrp_cli.study.running import proof_task

pytestmark = pytest.mark.slow

PROVING = QUICK | {"prove": 60}


def words(done):
    return " ".join(done.stdout.split())


@pytest.mark.usefixtures("blank_figures")
def test_a_solve_proves_its_costs_its_verdict_and_its_break_even(evrp_here, tmp_path):
    quota = ("--set", "carbon.quota_kg=10")
    done = evrp_here(
        "solve", write_tiny(tmp_path), "--prove", 60, "--replications", 1, *quota, "--out", tmp_path / "o"
    )
    assert "Lower bound 105.00 85.00 Proved yes yes" in words(done)
    assert "Proved: no plan of another fleet is as cheap as that of fuel." in words(done)
    document = json.loads((tmp_path / "o" / "result.json").read_text())
    assert [(one["lower_bound"], one["proved"]) for one in document["results"]] == [
        (pytest.approx(cost, abs=0.005), True) for cost in (105, 85)
    ]
    crossing = document["break_even"][0]
    assert document["cheapest"]["proved"]
    assert (crossing["proved_from"], crossing["proved_to"]) == pytest.approx((2, 2))


def test_without_the_option_nothing_is_claimed(evrp_here, tmp_path):
    document = json.loads(evrp_here("solve", write_tiny(tmp_path), "--replications", 1, "--json").stdout)
    assert {(one["lower_bound"], one["proved"]) for one in document["results"]} == {(None, False)}
    assert not document["cheapest"]["proved"] and document["break_even"][0]["proved_from"] is None


def test_a_cheaper_plan_becomes_the_result_and_the_replications_stay(paper_path):
    fleet = evrp_cli.solve(paper_path, ["fuel"], replications=1, iterations=100, prove=600).fleets[0]
    assert fleet.proved and fleet.plan.total_cost == pytest.approx(1354.6453, abs=1e-4)
    assert fleet.statistics.best > 1355


def test_having_no_plan_is_proved(evrp_here, tmp_path):
    """Each customer can be reached in time, but no two by the one van."""
    sites = [site | {"latest_h": 0.75} if site["kind"] == "customer" else site for site in TINY["sites"]]
    done = evrp_here(
        "solve", write_tiny(tmp_path, sites=sites), "--fleet", "fuel", "--replications", 1, "--prove", 60
    )
    assert done.returncode == 1 and "it is proved that no plan keeps every rule" in words(done)


def test_a_rule_without_a_bound_is_named(evrp_here, tmp_path):
    reloads = ("--set", "vehicles.fuel.reload_h=0.5", "--replications", 1)
    done = evrp_here("solve", write_tiny(tmp_path), "--prove", 60, *reloads)
    assert "No bound for fuel: bounds do not cover vehicles.fuel.reload_h." in words(done)
    # The loser's bound is all that the verdict needs.
    assert "Lower bound 115.00 - Proved yes no" in words(done) and "Proved: no plan of another" in words(done)
    assert "do not prove the break-even" in words(done)


def test_a_proof_that_crashes_loses_no_plan(monkeypatch):
    monkeypatch.setattr(proof_task, "prove_under_policy", lambda *_: 1 / 0)
    fleet = evrp_cli.solve(TINY, ["fuel"], **PROVING).fleets[0]
    assert fleet.plan.total_cost == pytest.approx(95) and "ZeroDivisionError" in fleet.bound.limit


def test_ctrl_c_in_a_proof_prints_the_plan_and_the_bound_so_far(evrp_executable, paper_path):
    hard = ("--set", "vehicles.electric.battery_kwh=17", "--set", "vehicles.electric.charging.time_h=3")
    command = [evrp_executable, "solve", paper_path, "--fleet", "electric", "--replications", "1", *hard]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen([*command, "--prove", "3000", "--json"], **pipes) as solving:
        try:
            assert any(line.startswith("Proving") for line in solving.stderr)
            process = psutil.Process(solving.pid)
            start = process.cpu_times().user
            wait_until(lambda: process.cpu_times().user > start + 1.5)
            os.killpg(solving.pid, signal.SIGINT)
            stdout, stderr = solving.communicate(timeout=120)
        finally:
            solving.kill()
    found = json.loads(stdout)["results"][0]
    assert (solving.returncode, found["proved"], found["proof_limit"]) == (130, False, "it was interrupted")
    assert 0 <= found["lower_bound"] < found["total_cost"] and "Traceback" not in stderr


@pytest.mark.thorough
def test_a_sweep_carries_stores_and_resumes_its_bounds(evrp, tmp_path):
    sweep, out = {"carbon.price_per_kg": [0, 1, 3, 4], "carbon.quota_kg": [0, 50]}, tmp_path / "out"
    path = write_experiment(tmp_path, sweep, solver=PROVING)
    done = evrp("sweep", path, "--out", out, "--jobs", 2)
    for text in words(done), (out / "report.html").read_text(encoding="utf-8"):
        assert "The bounds prove all 16 cells, and which fleet is the cheapest in 8 of 8 comparisons." in text
        assert "Proved: the best plans of electric and fuel break even at" in text
    rows, proofs = read_rows(out / "summary.csv"), sorted(out.glob("store/proofs/*.json"))
    assert all(0 <= float(row["total_cost"]) - float(row["lower_bound"]) + 1e-9 <= 0.005 for row in rows)
    assert len(proofs) == 4  # each fleet at the lowest and the highest price
    assert float(read_rows(out / "break_even.csv")[0]["proved_to"]) == pytest.approx(2)

    proofs[0].write_text("{}")
    assert not all(cell.proved for cell in evrp_cli.load_study(out).cells)
    again = evrp("sweep", path, "--out", out)
    assert "is damaged" in again.stderr and "Proving: 1 to run" in again.stderr
    assert read_rows(out / "summary.csv") == rows


@pytest.mark.thorough
def test_a_proof_out_of_time_is_run_again_only_with_more_time(tmp_path, monkeypatch):
    path, real, seconds = write_experiment(tmp_path, {}, fleets=["fuel"]), proof_task.prove_under_policy, []
    monkeypatch.setattr(
        proof_task, "prove_under_policy", lambda *given: seconds.append(given[3]) or real(*given)
    )
    found = [evrp_cli.sweep(path, {"solver.prove": s}, out=tmp_path / "o") for s in (1e-9, 1e-9, 60, 90)]
    assert seconds == [1e-9, 60]
    assert [bool(summary["proved"][0]) for summary in found] == [False, False, True, True]
    assert found[0]["proof_limit"][0] == "time ran out"


@pytest.mark.usefixtures("blank_figures")
def test_a_sweep_keeps_a_proofs_plan(tmp_path, paper_path):
    solver = {"replications": 1, "iterations": 100, "prove": 600}
    evrp_cli.sweep(
        write_experiment(tmp_path, {}, paper_path, fleets=["fuel"], solver=solver), out=tmp_path / "o"
    )
    cell = evrp_cli.load_study(tmp_path / "o").cells[0]
    assert cell.proved and cell.plan.total_cost < 1354.65 < cell.statistics.best


def test_what_cannot_use_a_bound_refuses_it_by_name(evrp_here, tmp_path):
    benchmark = tmp_path / "one.txt"
    benchmark.write_text(
        "one\n\nVEHICLE\nNUMBER CAPACITY\n1 10\n\nCUSTOMER\nCUST NO. XCOORD. YCOORD. "
        "DEMAND READY TIME DUE DATE SERVICE TIME\n0 0 0 0 0 99 0\n1 3 4 1 0 99 0\n"
    )
    for done in (
        evrp_here("invest", write_investment(tmp_path), "--set", "solver.prove=5", cwd=tmp_path),
        evrp_here("bench", benchmark, "--set", "solver.prove=5"),
        evrp_here("sweep", write_experiment(tmp_path, {"solver.prove": [1, 2]}), cwd=tmp_path),
        evrp_here("solve", write_tiny(tmp_path), "--prove", 0),
    ):
        assert done.returncode == 2 and "prove" in done.stderr and "Traceback" not in done.stderr
