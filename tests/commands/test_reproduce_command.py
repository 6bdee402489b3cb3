"""`evrp reproduce-paper`, with a search far too short to be any good."""

import csv
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from repository import CONFIGS, REPOSITORY
from small_cases import read_rows

QUICK = ("solver.replications=2", "solver.generations=30", "solver.iterations=300", "break_even_rounds=1")

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def reproduce(evrp_here):
    def run(out, *more, configs=CONFIGS, evrp=evrp_here):
        settings = [word for setting in QUICK for word in ("--set", setting)]
        return evrp("reproduce-paper", "--configs", configs, "--out", out, "--jobs", 1, *settings, *more)

    return run


@pytest.fixture(scope="module")
def first_run(evrp, reproduce, tmp_path_factory):
    out = tmp_path_factory.mktemp("checkout") / "paper"
    done = reproduce(out, evrp=evrp)
    assert done.returncode == 0, done.stderr
    return out, done


def published(out: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in out.iterdir() if path.is_file()}


def test_it_writes_every_table_and_figure_and_links_to_them(first_run):
    out, done = first_run
    tables = {f"table-{number:02}.{kind}" for number in range(7, 12) for kind in ("csv", "md", "tex")}
    figures = {f"figure-{number:02}.{kind}" for number in range(4, 11) for kind in ("png", "svg")}
    page = (out / "README.md").read_text(encoding="utf-8")
    assert set(re.findall(r"\]\(([\w.-]+)\)", page)) == tables | figures | {"break-even.png"}
    assert tables | figures <= published(out).keys()
    assert "the cheaper one between 1.25 and 5 CNY/kg" in page
    assert "Inference IV" in done.stdout
    assert not any(str(out.parent).encode() in content for content in published(out).values())
    assert not any(str(REPOSITORY).encode() in content for content in published(out).values())


def test_the_paper_ga_column_is_the_best_of_its_own_replications(first_run):
    out, _ = first_run
    with (out / "table-07.csv").open(encoding="utf-8") as file:
        totals = {row["Fleet"]: row for row in csv.DictReader(file) if row["Quantity"] == "Total cost"}
    with (out / "runs/paper-ga-carbon-price/summary.csv").open(encoding="utf-8") as file:
        cells = list(csv.DictReader(file))
    assert {cell["borrowed"] for cell in cells} == {"False"}
    assert [totals[cell["fleet"]]["printed"] for cell in cells[:2]] == ["1865.6", "1574.3"]
    for cell in cells[:2]:
        assert float(totals[cell["fleet"]]["paper-ga"]) == pytest.approx(float(cell["best"]), abs=0.005)


def test_a_cell_that_experiments_share_is_solved_once(first_run):
    # 8 prices and fleets, 4 other batteries and 5 other charge times, for each algorithm; and for memetic,
    # both fleets at the break-even price. Two replications each.
    assert f"Runs: {2 * (2 * 17 + 2)} solved" in first_run[1].stderr


def test_its_experiments_share_one_warning_about_breaks(first_run):
    assert first_run[1].stderr.count("have no break") == 1


@pytest.mark.thorough
def test_a_second_run_solves_nothing_and_changes_no_byte(first_run, reproduce):
    out, _ = first_run
    before = published(out)
    assert "Runs: 0 solved" in reproduce(out).stderr
    assert published(out) == before


@pytest.mark.skipif(not shutil.which("git"), reason="git is not on PATH")
def test_git_ignores_the_stored_runs(first_run):
    out, _ = first_run
    subprocess.run(["git", "init", "-q", out.parent], check=True)
    seen = subprocess.check_output(["git", "ls-files", "--others", "--exclude-standard"], cwd=out, text=True)
    assert set(seen.split()) == published(out).keys()


def test_it_leaves_a_folder_of_other_files_alone(reproduce, tmp_path):
    (tmp_path / "README.md").write_text("mine")
    done = reproduce(tmp_path)
    assert (done.returncode, published(tmp_path)) == (2, {"README.md": b"mine"})
    assert "holds other files" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--set", "carbon.price_per_kg=1"), "the paper's experiments fix this"),
        (("--set", "vehicles.fuel.cuont=1"), "did you mean count?"),
        (("--configs", "nowhere"), "nowhere: no such folder"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(reproduce, tmp_path, arguments, message):
    done = reproduce(tmp_path / "out", *arguments)
    assert (done.returncode, message in done.stderr, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.thorough
def test_with_bounds_the_tables_show_them_beside_each_total(reproduce, first_run, tmp_path):
    shutil.copytree(first_run[0], out := tmp_path / "paper")
    assert reproduce(out, "--prove", 0.01).returncode == 0
    with (out / "table-07.csv").open(encoding="utf-8") as file:
        totals = [row for row in csv.DictReader(file) if row["Lower bound"]]
    assert [(row["Quantity"], row["Proved"][:3]) for row in totals] == [("Total cost", "gap")] * 2
    assert "## What is proved" in (out / "README.md").read_text(encoding="utf-8")
    assert {row["lower_bound"] for row in read_rows(out / "runs/paper-ga-carbon-price/summary.csv")} == {""}
