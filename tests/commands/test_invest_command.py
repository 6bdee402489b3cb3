"""The `invest` command, and `report` on its folder."""

import json
import signal
import subprocess

import pytest
from investments import VANS, write_investment
from repository import REPOSITORY
from small_cases import read_rows, stored_runs, wait_until, write_experiment
from studies import AWKWARD

from evrp_cli import load_decision
from evrp_cli.study.invest import run_investment
from evrp_cli.study.investment.investment_file import load_investment

FIGURES = ["feasible", "yearly_cost", "yearly_emissions_kg", "npv", "payback_years"]
RESULTS = ("fleets.csv", "break_even_keys.csv", "result.json")


@pytest.mark.usefixtures("blank_figures")
def test_invest_prints_the_answer_and_report_rebuilds_its_folder_alone(evrp, evrp_here, tmp_path):
    path, out = write_investment(tmp_path), tmp_path / "results" / "renewal"
    done = evrp("invest", path.name, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert (
        "Own 1 electric + 1 diesel: 1,000 EUR a year less than 2 diesel, with 5.20 t less CO2." in done.stdout
    )
    assert "The fuel price falls below 1.12 EUR/l (now 1.5)." in done.stdout
    rows = read_rows(out / "fleets.csv")
    assert (len(rows), list(rows[0])[:7]) == (9, ["owned.electric", "owned.diesel", *FIGURES])
    assert evrp_here("check", tmp_path / "vans.yaml", out / "plans" / "day-1.json").returncode == 0

    printed = json.loads(evrp_here("invest", path, "--out", out, "--json").stdout)
    assert (printed["format"], printed["baseline"]["owned"]) == (1, {"electric": 0, "diesel": 2})
    # 260 days save 10 each, which repays the extra 10,000.
    assert [printed["best"][key] for key in FIGURES] == pytest.approx([True, 11850, 1550, 5000, 10000 / 2600])
    assert [row["feasible"] for row in printed["fleets"]] == [row["feasible"] == "True" for row in rows]

    written = {name: (out / name).read_bytes() for name in (*RESULTS, "report.html")}
    for file in (path, tmp_path / "vans.yaml", *(out / name for name in written)):
        file.unlink()
    assert evrp_here("report", out).stdout == done.stdout
    assert {name: (out / name).read_bytes() for name in written} == written


def test_a_dry_run_counts_the_work_and_writes_nothing(evrp_here, tmp_path):
    path, out = write_investment(tmp_path), tmp_path / "out"
    limits = ["--set", "own.electric.most=3", "--set", "own.diesel.most=3"]
    done = evrp_here("invest", path, "--out", out, "--dry-run", *limits)
    assert "Compositions: 16, of which 3 provably have no plan." in done.stdout
    assert "at most 26, or 52 runs" in done.stdout and "4 to run next" in done.stdout
    assert not out.exists()
    solved = run_investment(load_investment(path), out).solved
    counted = json.loads(evrp_here("invest", path, "--out", out, "--dry-run", "--json").stdout)
    assert (counted["stored_runs"], counted["next_runs"], counted["compositions"]) == (solved, 0, None)


@pytest.mark.usefixtures("blank_figures")
def test_exit_statuses(evrp, evrp_here, tmp_path):
    path = write_investment(tmp_path)
    none = evrp_here(
        "invest", path, "--set", "own.electric.most=1", "--set", "own.diesel.most=0", cwd=tmp_path
    )
    assert (none.returncode, "No fleet can serve the day peak." in none.stdout) == (1, True)
    assert evrp("report", tmp_path / "results" / "renewal").stdout == none.stdout
    bad = evrp_here("invest", path, "--set", "years=-1", cwd=tmp_path)
    assert (bad.returncode, bad.stdout, "Traceback" in bad.stderr) == (2, "", False)
    taken = evrp_here("sweep", write_experiment(tmp_path, {}), "--out", tmp_path / "results" / "renewal")
    assert (taken.returncode, "files that no sweep wrote" in taken.stderr) == (2, True)


@pytest.mark.thorough
def test_awkward_names_stay_text(evrp, tmp_path):
    vehicles = {AWKWARD: VANS["vehicles"]["electric"], "_a.b": VANS["vehicles"]["diesel"]}
    own = {name: {"purchase": 1000, "most": 1} for name in vehicles}
    days = [{"name": AWKWARD, "per_year": 200}]
    path = write_investment(
        tmp_path, VANS | {"vehicles": vehicles, "currency": AWKWARD}, name=AWKWARD, own=own, days=days
    )
    done = evrp("invest", path, "--out", tmp_path / "out", "--set", "own._a.b.purchase=900")
    assert done.returncode == 0, done.stderr
    assert "[red]" in done.stdout and "\x1b" not in done.stdout + done.stderr
    assert "<b>" not in (tmp_path / "out" / "report.html").read_text()
    assert read_rows(tmp_path / "out" / "fleets.csv")[0]["day"].startswith("'=")


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT], ids=lambda how: how.name)
@pytest.mark.thorough("SIGKILL")
@pytest.mark.usefixtures("blank_figures")
def test_a_stopped_run_resumes_to_the_same_result(evrp_here, evrp_executable, tmp_path, how):
    path, out, whole = (
        REPOSITORY / "tests/data/cases/grocery/renewal.yaml",
        tmp_path / "out",
        tmp_path / "whole",
    )
    changes = {"what_if": "vehicles.diesel.price_per_l", "solver.replications": 3, "solver.effort": 0.1}
    changes |= {"own.electric.most": 4, "own.diesel.most": 4, "break_even_rounds": 1}
    options = [word for key, value in changes.items() for word in ("--set", f"{key}={value}")]
    command = [evrp_executable, "invest", path, *options, "--out", out, "--jobs", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as running:
        try:
            wait_until(lambda: len(stored_runs(out)) >= 12 or running.poll() is not None)
            running.send_signal(how)
            running.communicate(timeout=120)
        finally:
            running.kill()
    assert running.returncode == (130 if how == signal.SIGINT else -how)
    survivors, investment = stored_runs(out), load_investment(path, changes)
    assert not load_decision(out).finished
    assert "Unfinished" in evrp_here("report", out).stdout

    resumed, uninterrupted = (run_investment(investment, folder, jobs=1) for folder in (out, whole))
    assert 0 < resumed.solved == uninterrupted.solved - len(survivors)
    assert [(out / name).read_text() for name in RESULTS] == [(whole / name).read_text() for name in RESULTS]


@pytest.mark.slow
@pytest.mark.thorough
def test_from_a_weeks_orders_to_a_decision(evrp, tmp_path):
    assert evrp("init", tmp_path, "--from", REPOSITORY / "instances" / "made-up-week.csv").returncode == 0
    quick = ["--set", "solver={replications: 2, effort: 0.05}", "--set", "break_even_rounds=0"]
    done = evrp(
        "invest", "investment.yaml", *quick, "--set", "ignore_columns=[ZE zone, Route, Seq]", cwd=tmp_path
    )
    assert (done.returncode, "warning" in done.stderr) == (0, False), done.stderr
    assert "10 days planned, for 250 a year" in done.stdout
    assert "2026-03-06 sets the fleet&#39;s size" in next(tmp_path.glob("results/*/report.html")).read_text()
