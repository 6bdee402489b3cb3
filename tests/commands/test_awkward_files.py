"""Each folder in tests/data/cases gets the right figure, warning or refusal from the command."""

import json
import shutil

import pytest
from repository import CASES
from small_cases import read_rows

ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
QUICK = ("--replications", 1, "--set", "solver.iterations=300")


@pytest.fixture
def run(evrp_here):
    """Checks the folder's plan if it has one, and otherwise solves its instance."""

    def run(case, *options, folder=CASES):
        names = {path.name for path in (folder / case).iterdir()}
        [instance], plan = names & {"instance.yaml", "tiny.vrp", "tiny.txt"}, names & {"plan.txt", "tiny.sol"}
        command = ("check", instance, *plan) if plan else ("solve", instance, *QUICK)
        return evrp_here(*command, "--json", *options, cwd=folder / case)

    return run


def result(done):
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["results"][0]


@pytest.mark.parametrize(
    ("case", "km", "vehicles", "warning"),
    [
        ("ignored-load-columns", 16, 2, "volume_m3 limits nothing"),
        ("xy-in-metres", 12_000, 1, "the positions look like metres"),
        ("window-before-depot-opens", 60, 1, "before the depot opens at 21:00. Times run on past midnight"),
        ("rounded-legs", 4, 1, "--set travel.rounding=none gives the stated cost"),
        ("osrm-fallback", 31.78, 1, "no route from depot to c, a to c, b to c, c to depot, c to a, c to b"),
        ("osrm-negative", 12.49, 1, "below 0 from no4 to no6"),
        ("edge-list-matrix", 12, 1, "ignored: minutes"),
        ("sintef-solution", 4, 1, ""),
        ("plan-cost-line", 12, 1, ""),
        ("exact-2d", 5.66, 1, ""),
        ("lkh-scale", 5.6, 1, ""),
        ("route-duration", 6, 2, ""),
        ("highs-small-coefficient", 120, 1, "billed at the vehicle's price"),
    ],
)
def test_the_figure_and_the_one_warning(case, km, vehicles, warning, run):
    done = run(case)
    assert (result(done)["distance_km"], result(done)["vehicles"]) == (pytest.approx(km, abs=0.005), vehicles)
    assert done.stderr.count(warning) == 1 if warning else "warning" not in done.stderr


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ("xlsx-formula-zero", "row 3, demand_t: the cell is a formula with no saved result"),
        ("xlsx-merged-demand", "the cells E3:E5 are merged"),
        ("osrm-snapped-far", "OSRM moved site c by 66 km"),
        ("unknown-format-as-yaml", "TYPE EVRP-TW-SPD is not supported"),
        ("schneider-extra-column", "line 1: the column altitude"),
    ],
)
def test_the_refusal_names_the_cause(case, cause, run):
    done = run(case)
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize("case", ["numeric-kinds", "no-kind-column"])
def test_the_lines_of_the_refusal_can_be_pasted_into_the_instance(case, run, tmp_path):
    lines = run(case).stderr.partition("\n\n")[2]
    instance = shutil.copytree(CASES / case, tmp_path / case) / "instance.yaml"
    instance.write_text(instance.read_text() + lines)
    assert result(run(case, folder=tmp_path))["distance_km"] == 12


def test_spreadsheet_times_in_other_calendars_and_languages(run):
    assert result(run("xlsx-cjk-time"))["routes"][0]["stops"][1]["departure_h"] == 14
    assert result(run("xlsx-1904"))["feasible"]
    assert "closes at 24 h" in run("xlsx-1904", "--set", "sites.a.earliest_h=25").stdout


def test_the_suggested_cures_work(run):
    assert "write 24:30-26:00 for bakery" in run("window-before-depot-opens").stderr
    night = run("window-before-depot-opens", "--set", "sites.bakery.window=24:30-26:00")
    assert (result(night)["total_cost"], "warning" in night.stderr) == (60, False)
    in_metres = run("xy-in-metres", "--set", "columns={x: {unit: m}, y: {unit: m}}")
    assert (result(in_metres)["distance_km"], "warning" in in_metres.stderr) == (12, False)


def test_a_response_without_waypoints_warns_that_its_order_is_unchecked(run):
    assert run("osrm-skip-waypoints").stderr.count("the order of the sites could not be checked") == 1


def test_one_column_of_slots_gives_the_result_of_two(run):
    assert result(run("time-slot-column", "--set", "sites=slot.csv")) == result(run("matrix-units-row"))


def test_a_matrixs_second_row_is_named_and_passed_over(run):
    done = run("matrix-units-row", "--set", "travel.distance_matrix=km.csv")
    # 7.4 + 26.3 + 16.2 + 24.7 + 44.8, and 12.6 + 12.9.
    assert result(done)["distance_km"] == pytest.approx(144.9)
    assert "km.csv, row 2: read as a row of units" in done.stderr


@pytest.mark.parametrize("comment", ["COMMENT : 5.66", ""], ids=["the file says so", "the table says so"])
def test_bench_gives_no_verdict_across_roundings(comment, evrp_here, tmp_path):
    folder = shutil.copytree(CASES / "rounded-legs", tmp_path / "case")
    (folder / "tiny.vrp").write_text((folder / "tiny.vrp").read_text().replace("COMMENT : 5.66", comment))
    command = ("bench", "tiny.vrp", "--best-known", "best.csv", "--out", "out", *QUICK)
    done = evrp_here(*command, cwd=folder)
    [row] = read_rows(folder / "out/bench.csv")
    assert (row["verdict"], row["gap_percent"], row["rounding"]) == ("", "", "nearest")
    assert "travel.rounding" in done.stderr and "Legs are rounded to whole km" in done.stdout
    settled = evrp_here(*command, "--set", "travel.rounding=none", cwd=folder)
    assert (read_rows(folder / "out/bench.csv")[0]["verdict"], "warning" in settled.stderr) == (
        "equal",
        False,
    )


def test_a_solution_that_leaves_a_customer_out_is_still_numbered_from_zero(evrp_here, tmp_path):
    (tmp_path / "part.sol").write_text("Route #1: 2 3\n")
    done = evrp_here("check", CASES / "sintef-solution/tiny.vrp", tmp_path / "part.sol", "--json")
    [found] = json.loads(done.stdout)["results"]
    assert [(broken["rule"], broken["stop"]) for broken in found["violations"]] == [("unserved", "2")]


@pytest.mark.thorough
def test_names_that_an_ascii_locale_lacks_give_the_same_files(evrp, tmp_path):
    assert evrp("sweep", "exp.yaml", "--dry-run", cwd=CASES / "ascii-locale", env=ASCII).returncode == 0
    shutil.copy(CASES / "grocery/instance.yaml", tmp_path / "Noël.yaml")
    shutil.copy(CASES / "grocery/sites.csv", tmp_path / "été.csv")
    (tmp_path / "Tournée.yaml").write_text("instance: Noël.yaml\nfleets: diesel\n", encoding="utf-8")
    options = ("--set", "sites=été.csv", "--set", "solver={replications: 1, iterations: 100}")
    done = evrp("sweep", "Tournée.yaml", *options, cwd=tmp_path, env=ASCII)
    assert done.returncode == 0, done.stderr
    assert "Tournée" in (tmp_path / "results/Tournée/report.html").read_text(encoding="utf-8")
