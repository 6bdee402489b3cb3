"""The report of many instances opens with all of them, and an experiment lays out its own tables."""

import csv
import io
import re
from dataclasses import replace

import pandas as pd
import pytest
from many_instances import family
from repository import PAPER
from rich.console import Console
from scipy import stats
from studies import BATTERY_KEY, paper_study

import evrp_cli
from evrp_cli.formats.settings.presentation import TableLayout
from evrp_cli.report.build import save_parts
from evrp_cli.report.charts.canvas import save_chart
from evrp_cli.report.charts.cell_charts import breakdown_charts
from evrp_cli.report.charts.group_charts import group_charts
from evrp_cli.report.findings import cautions, findings
from evrp_cli.report.grid import Grid
from evrp_cli.report.tables.layouts import laid_out, layout_tables
from evrp_cli.report.tables.summary_tables import group_tables
from evrp_cli.report.tables.table import to_markdown
from evrp_cli.report.terminal.sweep_results import print_study
from evrp_cli.study.analysis.sweep_analysis import with_summaries
from evrp_cli.study.results.fleet_result import PRICE_KEY

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

# For each instance, the (cost, emissions) of the electric and the fuel plan; None is no plan.
CASES = {
    "a1": [(110, 10), (100, 110)],
    "a2": [(1300, 100), (1000, 1100)],
    "a3": [(90, 10), (100, 110)],
    "b1": [(150, 110), (100, 110)],
    "b2": [(100, 110), (100, 110)],
    "b3": [None, (100, 110)],
    "b4": [None, None],
}


def lines(table):
    return [
        line.strip("| ").split(" | ") for line in to_markdown(table).splitlines() if line.startswith("| ")
    ]


def test_the_findings_are_over_all_instances_and_then_by_group():
    grid = Grid(family(CASES, prices=[0], group_by="class"))
    assert findings(grid) == [
        "Over 5 of the 7 instances, the electric fleet breaks even with the fuel fleet at a median carbon "
        "price of 0.100 CNY/kg (quartiles 0 and 0.300).",
        "Among those instances, the electric fleet costs no more than the fuel fleet at any carbon price on "
        "2 (it ties on 1) and is dearer than the fuel fleet however high the carbon price on 1.",
        "Over all 7 instances, the fuel fleet is the cheapest on 4 (57%; on 1 of them no other has a plan) "
        "and the electric fleet on 1 (14%); fleets tie on 1; there is no answer on 1. Against fuel, electric "
        "costs 10.0% more and emits 90.9% less CO2 in the median, on the 5 where both have a plan.",
        "By group, the median break-even price is 0.100 CNY/kg for class a and no price at all for class b.",
    ]
    assert "The break-even prices leave out 2 instances on which a fleet has no plan." in cautions(grid)


@pytest.mark.parametrize(
    ("case", "ending"),
    [("a3", "on 6, so the median break-even price is 0."), ("b1", "so there is no median break-even price.")],
)
def test_a_family_without_crossings_is_given_no_price(case, ending):
    assert findings(Grid(family({f"a{n}": CASES[case] for n in range(6)}, prices=[0])))[0].endswith(ending)


def test_a_break_even_that_holds_at_one_setting_names_it():
    study = paper_study({PRICE_KEY: [0, 1], BATTERY_KEY: [5, 27]}, instances=list("abcdef"))
    assert findings(Grid(with_summaries(study)))[0].startswith("Over all 6 instances, with battery 27 kWh,")


def test_the_terminal_opens_with_the_findings_and_lists_no_single_instance():
    console = Console(file=io.StringIO(), width=400)
    print_study(console, family({f"a{n}": CASES["a1"] for n in range(8)}, prices=[0, 1]))
    title, _, first, *rest = console.file.getvalue().splitlines()
    assert (title, first[:22]) == ("family: 8 instances, 32 cells", "Over all 8 instances, ")
    assert not re.search(r"\ba\d\b", " ".join(line for line in rest if "one case" not in line))


def test_a_few_instances_get_a_sentence_each_only_if_all_do():
    study = paper_study({"windows.early": ["wait", "serve"]}, instances=["n", "e", "s", "w"])
    said = findings(Grid(study))
    assert sum("has a plan for 4 of 4 instances" in one for one in said) == 2
    assert not any(one.startswith("On ") for one in said)


def test_a_median_that_no_price_reaches_is_drawn_and_tabled_as_none(tmp_path):
    grid = Grid(family(CASES, prices=[0], group_by="class"))
    assert lines(group_tables(grid)[0])[-1] == ["b", "electric", "fuel", "4", *["none"] * 3, "1", "1", "2"]
    chart = next(group_charts(grid))
    assert "class b" in save_chart(chart, tmp_path, formats=["svg"]).decode() and "no price" in chart.caption


def test_a_layout_of_single_cells_shows_raw_figures_with_the_best_in_bold():
    grid = Grid(family(CASES, prices=[0], tables={"rows": "instance", "columns": "fleet"}))
    [table] = layout_tables(grid)
    heading, _, *rows = lines(table)
    assert (table.title, heading) == (
        "Total cost (CNY) by instance and fleet",
        ["Instance", "electric", "fuel"],
    )
    assert [rows[0], *rows[4:]] == [
        ["a1", "110.00", "**100.00**"],
        ["b2", "**100.00**", "**100.00**"],
        ["b3", "-", "**100.00**"],
        ["b4", "-", "-"],
    ]


def test_a_layout_over_instances_is_relative_and_keeps_apart_what_it_does_not_name():
    cases = {name: CASES[name] for name in ("a1", "a2", "a3")}
    table = laid_out(Grid(family(cases, prices=[0, 1])), TableLayout(rows="class", columns="fleet"), "t")
    # At no price, electric is 10%, 30% and 0 above the lowest, and fuel 0, 0 and 11.1%.
    assert lines(table)[2] == ["a", "0", "13.33", "**3.70**"]
    assert "% above lowest" in table.title and table.key_count == 2


def test_bold_follows_the_objective_where_vehicles_come_first():
    study = family({"a1": CASES["a1"]}, prices=[0])
    electric, fuel = (replace(cell.plan, fewest_vehicles_first=True) for cell in study.cells)
    plans = replace(electric, routes=electric.routes[:1]), fuel
    cells = tuple(replace(cell, plan=plan) for cell, plan in zip(study.cells, plans, strict=True))
    table = laid_out(Grid(replace(study, cells=cells)), TableLayout(rows="fleet"), "t")
    assert lines(table)[2:] == [["electric", "**110.00**"], ["fuel", "100.00"]]


def test_a_new_report_removes_a_renamed_layout_but_not_a_users_copy(tmp_path):
    grid = Grid(family(CASES, prices=[0]))
    save_parts([], [laid_out(grid, TableLayout(rows="instance"), "old")], tmp_path)
    (tmp_path / "tables/kept.tex").write_bytes((tmp_path / "tables/old.tex").read_bytes())
    save_parts([], [], tmp_path)
    assert [path.name for path in (tmp_path / "tables").iterdir()] == ["kept.tex"]


@pytest.mark.parametrize("width_mm", [50, 180])
def test_a_figure_is_as_wide_as_asked_and_its_pdf_has_no_type_3_font(tmp_path, width_mm):
    save_chart(next(breakdown_charts(Grid(paper_study({PRICE_KEY: [0, 1]})))), tmp_path, width_mm)
    pdf = (tmp_path / "breakdown.pdf").read_bytes()
    assert float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) * 25.4 / 72 == pytest.approx(width_mm)
    assert b"/Type3" not in pdf


@pytest.mark.thorough
def test_a_real_family_is_compared_as_scipy_would_and_reads_back_the_same(tmp_path):
    experiment = {
        "instance": str(PAPER),
        "fleets": ["fuel"],
        "set": {"sites": None, "vehicles.fuel.count": None},
        "sweep": {
            "generate.customers": [15, 20],
            "generate.seed": [1, 2, 3, 4],
            "solver.iterations": [200, 5],
        },
        "solver": {"replications": 3},
        "baseline": {"solver.iterations": 5},
        "group_by": "generate.customers",
        "tables": {"rows": "generate.customers", "columns": "solver.iterations", "name": "comparison-groups"},
    }
    evrp_cli.sweep(experiment, out=tmp_path, jobs=1)
    runs, case = pd.read_csv(tmp_path / "runs.csv"), ["generate.customers", "generate.seed"]
    medians = runs.pivot_table("total_cost", case, "solver.iterations", "median")
    gaps = (medians[200] - medians[5]) / medians.min(axis=1)
    above_best = 100 * (runs.total_cost / runs.groupby(case).total_cost.transform("min") - 1)
    with (tmp_path / "comparison.csv").open(encoding="utf-8") as file:
        heading, row = csv.reader(file)
    assert heading == (
        [
            "solver.iterations",
            "wins",
            "ties",
            "losses",
            "mean_gap_percent",
            "feasible_share",
            "test",
            "p_value",
            "p_holm",
            "verdict",
        ]
    )
    assert row[:2] == ["200", str(sum(gaps < 0))] and row[6] == "wilcoxon"
    assert float(row[7]) == pytest.approx(stats.wilcoxon(gaps[gaps != 0]).pvalue, rel=1e-12)
    assert float(row[4]) == pytest.approx(above_best[runs["solver.iterations"] == 200].mean())

    study = evrp_cli.load_study(tmp_path)
    assert list(map(str, study.comparison.values[0])) == row
    assert study.groups.instances.tolist() == [8, 8, 4, 4, 4, 4]
    by_instance = laid_out(Grid(study), TableLayout(rows="instance", columns="solver.iterations"), "t")
    assert (len(by_instance.rows), by_instance.headings[:2]) == (8, ["Customers", "Instance seed"])
    assert not any(cell.borrowed_from for cell in study.cells)  # no instance lends to another
    figures = {path.stem for path in tmp_path.glob("figures/*.pdf")}
    assert figures == {"gap-seconds", "within-seconds", "routes-1", "timeline-1"}
    latex = (tmp_path / "tables/comparison.tex").read_text(encoding="utf-8")
    assert f"{float(row[7]):.2g} & better" in latex and latex.count("toprule") == 1
    assert "% above lowest" in (tmp_path / "tables/comparison-groups.md").read_text(encoding="utf-8")
