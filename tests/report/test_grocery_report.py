"""The report of a planner's study: 40 stops with long names, two keys, and one battery that is too small."""

import html
import re
from itertools import combinations

import pytest
from repository import CASES

import evrp_cli
from evrp_cli.report.build import write_report
from evrp_cli.report.charts.canvas import drawn
from evrp_cli.report.charts.curve_charts import curve_charts
from evrp_cli.report.charts.heat_maps import heat_maps
from evrp_cli.report.grid import Grid
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.sweep import run_experiment

pytestmark = pytest.mark.thorough


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("grocery")
    changes = {"solver.effort": 0.05, "break_even_rounds": 0, "carbon.price_per_kg": [0, 0.1, 0.5, 2]}
    run_experiment(load_experiment(CASES / "grocery/study.yaml", changes), out, jobs=1)
    return out


@pytest.fixture(scope="module")
def study(folder):
    return evrp_cli.load_study(folder)


@pytest.fixture(scope="module")
def page(study, folder):
    markup = write_report(study, folder).read_text(encoding="utf-8").partition("<body>")[2]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def test_the_assumptions_follow_the_answer_with_every_price(page):
    assumptions = page[page.index("Assumptions The day") : page.index("figures/cost.png")]
    for expected in (
        "vehicles.electric.fixed_cost: 50",
        "effort: 0.05",
        "Fixed cost of each one used (GBP) 50 30",
        "Distance cost (GBP/km) 0.05 0.07",
        "(GBP/h) 17 17",
        "Fuel price (GBP/l) - 1.25",
        "Electricity price (GBP/kWh) 0.18 -",
        "Battery (kWh) 20, 35, 50, 75",
        "Wetherby Services: the vehicle's electricity price, 150 kW",
    ):
        assert expected in assumptions


def test_the_reason_for_no_plan_stands_once_and_names_the_charger(page):
    assert page.count("The charger Skipton Rapid cannot be reached") == 1
    assert "Customer Skipton" not in page
    assert set(re.findall(r"(\d+) settings", page)) == {"16"}


def test_the_cost_curves_name_each_cross_and_break_even_and_draw_diesel_once(study):
    figure = drawn(next(curve_charts(Grid(study))))
    legend = [text.get_text() for text in figure.legends[0].get_texts()]
    assert [name for name in legend if "diesel" in name] == ["diesel"]
    assert "no plan: electric, battery 20 kWh" in legend
    marked = [line.get_xdata()[0] for line in figure.axes[0].lines if list(line.get_ydata()) == [0, 1]]
    prices = [found.price_per_kg for found in study.break_evens if found.price_per_kg]
    assert len(prices) == 3 and all(pytest.approx(price, rel=0.01) in marked for price in prices)


def test_the_fleets_heat_maps_share_a_scale(study):
    first, second, _ = (drawn(chart).axes[0].images[0].get_clim() for chart in heat_maps(Grid(study)))
    costs = [cell.plan.total_cost for cell in study.cells if cell.plan]
    assert first == second == (min(costs), max(costs))


def test_names_on_the_map_are_whole_inside_the_axes_and_clear_of_each_other(study):
    cell = next(cell for cell in study.cells if cell.plan and cell.fleet == "electric")
    [axes] = evrp_cli.plot_routes(cell.plan, cell.instance).axes
    boxes = {text.get_text(): text.get_window_extent() for text in axes.texts if text.get_text()}
    assert boxes.keys() == cell.instance.network.index.keys()
    assert all(axes.bbox.contains(*box.min) and axes.bbox.contains(*box.max) for box in boxes.values())
    assert not any(first.overlaps(second) for first, second in combinations(boxes.values(), 2))
