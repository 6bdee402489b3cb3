"""The report's files, for sweeps of every shape."""

import csv
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest
from studies import BATTERY_KEY, awkward_study, city, paper_study, reference_plans, study_of

from evrp_cli.report.build import write_report, write_route_map
from evrp_cli.report.charts.canvas import drawn
from evrp_cli.report.charts.cell_charts import convergence_charts
from evrp_cli.report.charts.curve_charts import curve_charts
from evrp_cli.report.grid import Grid
from evrp_cli.study.results.fleet_result import PRICE_KEY, QUOTA_KEY

# A figure that does not fit, or a value that is not a number, shows up as a warning.
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

ALWAYS = {"cost", "emissions", "breakdown", "convergence"}


def figures(folder: Path) -> set[str]:
    names = {path.stem for path in folder.glob("figures/*.svg")}
    assert names == {path.stem for path in folder.glob("figures/*.png")}
    assert names == {path.stem for path in folder.glob("figures/*.pdf")}
    return names


def texts(svg: Path) -> list[str]:
    return [element.text for element in ElementTree.parse(svg).iter("{http://www.w3.org/2000/svg}text")]


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_one_key_gives_curves_and_marks_the_cell_without_a_plan(tmp_path):
    write_report(paper_study({BATTERY_KEY: [5, 17, 27]}, ["electric"]), tmp_path)
    assert figures(tmp_path) == ALWAYS | {
        f"{kind}-{n}" for kind in ("routes", "timeline", "battery") for n in (1, 2)
    }
    assert {"Battery (kWh)", "no plan: electric"} <= set(texts(tmp_path / "figures/cost.svg"))
    assert "Charging stop" in texts(tmp_path / "figures/routes-1.svg")
    results = rows(tmp_path / "tables/results.csv")
    assert [(row["Total cost (CNY)"], row["Plan"]) for row in results] == [
        ("", "no plan"),
        ("1556.35", "own"),
        ("1434.35", "own"),
    ]
    assert "out of range" in rows(tmp_path / "tables/no-plan.csv")[0]["Why"]


@pytest.mark.thorough
def test_keys_that_are_not_numbers_and_several_instances(tmp_path):
    sweep = {"solver.algorithm": ["memetic", "paper-ga"], "windows.early": ["wait", "serve"]}
    write_report(paper_study(sweep, ["fuel"], instances=["north", "south"]), tmp_path)
    assert {"heat-cost-1", "heat-emissions"} <= figures(tmp_path)
    assert {"1460", "1355", "wait", "serve"} <= set(texts(tmp_path / "figures/heat-cost-1.svg"))
    assert "fuel, algorithm paper-ga" in texts(tmp_path / "figures/convergence.svg")
    assert {row["Instance"] for row in rows(tmp_path / "tables/statistics.csv")} == {"north", "south"}


@pytest.mark.thorough
def test_a_thousand_cells_make_a_small_page_and_whole_tables(tmp_path):
    study = paper_study({PRICE_KEY: [step / 10 for step in range(25)], QUOTA_KEY: range(20)})
    page = write_report(study, tmp_path)
    assert page.stat().st_size < 1_000_000
    assert "The first 300 of 1,000 rows" in page.read_text(encoding="utf-8")
    assert len(rows(tmp_path / "tables/results.csv")) == 1000
    assert {"heat-cost-1", "heat-cost-2", "heat-difference"} <= figures(tmp_path)


@pytest.mark.thorough
def test_five_thousand_sites_make_a_small_page(tmp_path):
    page = write_report(study_of(*city(5000)), tmp_path)
    assert page.stat().st_size < 1_000_000
    assert {"electric, 125 routes", "fuel, 125 routes"} <= set(texts(tmp_path / "figures/routes-1.svg"))


def test_sites_without_coordinates_get_everything_but_a_map(tmp_path):
    instance, plan = city(10, "none")
    page = write_report(study_of(instance, plan), tmp_path)
    assert figures(tmp_path) == ALWAYS | {"timeline-1", "battery-1"}
    assert "Sites without coordinates have no map." in page.read_text(encoding="utf-8")
    assert write_route_map(instance, [plan], tmp_path) is None


def test_a_map_across_the_date_line_stays_together(tmp_path):
    instance, plan = city(30, "latlon")
    write_route_map(instance, [plan], tmp_path)
    labels = texts(tmp_path / "routes.svg")
    longitudes = [float(text) for text in labels[: labels.index("Longitude")]]
    assert min(longitudes) < -179.5 and all(179.5 < abs(value) <= 180 for value in longitudes)


@pytest.mark.thorough
def test_a_route_map_is_the_same_whatever_the_users_matplotlib_settings(tmp_path):
    instance = paper_study({}).cells[0].instance
    plans = [reference_plans(fleet)[0] for fleet in ("electric", "fuel")]
    write_route_map(instance, plans, tmp_path / "a")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "savefig.dpi": 10}):
        write_route_map(instance, plans, tmp_path / "b")
    for name in ("routes.png", "routes.svg"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    titles = {"electric: 1434.35 CNY, 31.1 kg CO₂", "fuel: 1354.65 CNY, 199.2 kg CO₂"}
    assert titles <= set(texts(tmp_path / "a/routes.svg"))


def test_names_stay_text_in_figures_and_spreadsheets(tmp_path):
    write_report(awkward_study(), tmp_path)
    shown = r"=<b>[red]$x^$&_a|\x1b[2J"
    legend = texts(tmp_path / "figures/cost.svg")
    assert all(any(text.startswith(name) for text in legend) for name in (shown, "\u200b_fuel"))
    assert rows(tmp_path / "tables/results.csv")[0]["Fleet"].startswith("'=<b>")


def test_a_new_report_removes_only_its_own_old_files(tmp_path):
    for name in ("figures/routes-3.png", "figures/mine.png", "tables/break-even.csv", "tables/mine.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("old")
    page = write_report(replace(paper_study({BATTERY_KEY: [5]}, ["electric"]), name="none"), tmp_path)
    assert "<h1>No feasible plan was found.</h1>" in page.read_text(encoding="utf-8")
    assert sorted(path.name for path in tmp_path.glob("*/*") if path.read_text() == "old") == [
        "mine.csv",
        "mine.png",
    ]


def test_a_figure_says_which_keys_move_with_its_axis():
    study = paper_study({PRICE_KEY: [0.1 * step for step in range(12)]}, ["fuel"])
    cells = tuple(replace(cell, values=cell.values | {QUOTA_KEY: 10 * cell.number}) for cell in study.cells)
    chart = next(curve_charts(Grid(replace(study, cells=cells, axes=((PRICE_KEY, QUOTA_KEY),)))))
    assert "move together with the carbon price: carbon quota from 10 kg to 120 kg." in chart.caption
    assert "together with carbon quota" in " ".join(drawn(chart).axes[0].get_xlabel().split())


def test_a_figure_says_when_it_shows_only_some_searches():
    study = paper_study({PRICE_KEY: range(10)}, ["fuel"])
    cells = tuple(replace(cell, values={"solver.effort": cell.number}) for cell in study.cells)
    chart = next(convergence_charts(Grid(replace(study, cells=cells, axes=(("solver.effort",),)))))
    assert "8 of 10 curves are shown." in chart.caption
