"""The printed figures, the tests of the paper's inferences, and the reproduction's tables."""

from collections import defaultdict

import pytest
from studies import BATTERY_KEY, paper_instance, paper_results

from evrp_cli.paper.comparison_tables import paper_tables
from evrp_cli.paper.front_page import write_reproduction
from evrp_cli.paper.inferences import INFERENCES, break_even_as_claimed, falls, levels_off, stays_steady
from evrp_cli.paper.printed import FLEETS, PRICES, printed, printed_break_even, printed_values
from evrp_cli.paper.printed_layout import printed_layouts
from evrp_cli.report.tables.latex import to_latex

PARTS = ("fixed", "distance", "energy", "penalty", "carbon")


def curve(*values):
    return list(enumerate(values))


def test_exactly_the_values_that_contradict_the_papers_other_figures_are_marked():
    vehicles = paper_instance().vehicles
    wrong = set()
    for one in printed_values():
        vehicle, emissions = vehicles[one.fleet], printed(one.fleet, one.price_per_kg, "emissions_kg")
        total = printed(one.fleet, one.price_per_kg, "total_cost")
        parts = sum(printed(one.fleet, one.price_per_kg, part) for part in PARTS)
        implied = {
            "carbon": one.price_per_kg * (emissions - one.quota_kg),
            "energy": vehicle.unit_price * emissions / vehicle.kg_per_unit,
            "total_cost": total - one.price_per_kg * one.quota_kg if one.quota_kg else parts,
        }
        # Emissions are printed to 0.1 kg, which is up to 0.14 CNY of fuel.
        if abs(implied.get(one.quantity, one.value) - one.value) > 0.3:
            wrong.add(one)
    assert wrong == {one for one in printed_values() if one.misprint}
    assert len(wrong) == 9


def test_depreciation_is_the_part_that_the_emissions_can_pay_for():
    # Depreciation gives the distance, so kWh per km must lie between an empty and a full van's.
    van = paper_instance().vehicles["electric"]
    lightest, heaviest = (van.consumption.over(1, 40, cargo) for cargo in (0, 1))
    for price in (0.05, 0.25, 1.25):
        kwh = printed("electric", price, "emissions_kg") / van.kg_per_unit
        rates = [kwh * van.cost_per_km / printed("electric", price, part) for part in ("distance", "penalty")]
        assert [lightest <= rate <= heaviest for rate in rates] == [True, False]


def test_the_papers_last_plans_break_even_within_its_own_claim():
    assert printed_break_even() == pytest.approx(1.25 + (1932.3 - 1793.5) / (197.2 - 36.1))


@pytest.mark.parametrize(
    ("test", "values", "verdict"),
    [
        (falls, (100, 95, 90), "holds"),
        (falls, (100, 105, 90), "holds in part"),
        (falls, (100, 90, 99.5), "does not hold"),
        (falls, (100,), "cannot be tested"),
        (levels_off, (100, 90, 86), "holds"),
        (levels_off, (100, 90, 80), "does not hold"),
        (levels_off, (80, 90, 90), "does not hold"),
        (stays_steady, (37.3, 38.2, 36.1), "holds"),  # the paper's own electric emissions
        (stays_steady, (227.6, 216.8, 197.2), "does not hold"),  # and its fuel emissions
    ],
)
def test_a_verdict_follows_from_the_curve(test, values, verdict):
    assert test(curve(*values), "kg").verdict == verdict


def test_the_reference_plans_bear_out_the_inferences_but_not_the_break_even():
    results = paper_results("memetic")
    assert [inference.verdict(results) for inference in INFERENCES] == ["holds"] * 4
    assert break_even_as_claimed(results) == ("does not hold", "0.53 CNY/kg (0.53 to 0.78 from single seeds)")
    assert results.best_gaps([results.break_even.price_per_kg])[0][1] == pytest.approx(0, abs=1e-6)


def test_other_costs_give_other_verdicts():
    # 150 CNY more on three vans moves the break-even by about 450 / 160 kg.
    dearer = paper_results("memetic", **{"vehicles.electric.fixed_cost": 250})
    assert break_even_as_claimed(dearer).verdict == "holds"
    dirty = paper_results("memetic", **{"vehicles.electric.grid_kg_per_kwh": 6.5})
    assert INFERENCES[1].verdict(dirty) == "does not hold"


def test_the_tables_match_parts_by_meaning():
    tables = {table.name: table for table in paper_tables([paper_results("memetic")])}
    assert sum(len(table.rows) for table in tables.values()) == len(printed_values())
    rows = defaultdict(dict)
    for fleet, part, *figures in tables["table-10"].texts:
        rows[fleet][part] = figures[:3]
    assert rows["electric"]["Depreciation"] == ["C3", "873.46", "748.12"]
    assert rows["electric"]["Penalty cost"] == ["C2", "653.1", "330.86"]
    assert rows["fuel"]["Penalty cost"] == ["C3", "528.38", "330.86"]


def test_each_seeds_break_even_is_that_of_its_own_runs():
    results = paper_results("memetic")
    second = [
        [run for price in PRICES for run in results.cell(fleet, price).replications[1:2]] for fleet in FLEETS
    ]
    price = results.break_evens_by_seed()[1]
    electric, fuel = (
        min(run.total_cost + (price - at) * run.emissions_kg for at, run in zip(PRICES, runs, strict=True))
        for runs in second
    )
    assert electric == pytest.approx(fuel) and price != results.break_even.price_per_kg


def test_the_tables_for_reading_have_the_papers_rows_in_its_order():
    runs = [paper_results("paper-ga"), paper_results("memetic")]
    layouts = list(printed_layouts(runs, paper_tables(runs)))
    assert [len(table.rows) for table in layouts] == [9, 18, 6, 6, 6]
    assert all(to_latex(table).count("toprule") == 1 for table in layouts)

    def as_printed(table, row):
        pairs = zip(table.columns, table.texts[row], strict=True)
        return " ".join(text for column, text in pairs if column.title not in ("GA", "MA"))

    assert as_printed(layouts[0], 2) == "Travel distance (km) 590.8 577.8"
    assert as_printed(layouts[1], 9) == "CVRPTW 0.05 30 1572.8 9.88 227.6 -197.6"
    assert as_printed(layouts[1], 6).strip() == "1.25 30 1894.8 -7.6* 36.1 -6.1"
    assert as_printed(layouts[3], 2) == "C2 penalty 653.1 34.8 C2 deprec. 190.86 11.4"


@pytest.mark.usefixtures("blank_figures")
def test_a_fleet_without_a_plan_leaves_gaps_and_no_verdict(tmp_path):
    results = paper_results("memetic", **{"vehicles.electric.max_km": 50, BATTERY_KEY: 27})
    page = write_reproduction([results], ["vehicles.electric.max_km=50"], tmp_path).read_text(
        encoding="utf-8"
    )
    assert "| Inference II: carbon price and cost | cannot be tested |" in page
    assert "departs from the experiment files:** vehicles.electric.max_km=50." in page
    assert "| Total costs | 1865.6 | - | 1574.3 | 1354.6 |" in (tmp_path / "table-07.md").read_text(
        encoding="utf-8"
    )
    assert [path.name for path in tmp_path.glob("figure-0[45].png")] == ["figure-05.png"]
