"""The sentences on top of a report follow from its numbers."""

import re
from dataclasses import replace

from studies import BATTERY_KEY, paper_study

from evrp_cli.report.findings import cautions, findings
from evrp_cli.report.grid import Grid
from evrp_cli.study.results.fleet_result import CAP_KEY, PRICE_KEY, QUOTA_KEY, SELL_KEY


def said(*arguments, **options) -> list[str]:
    return findings(Grid(paper_study(*arguments, **options)))


def test_a_price_sweep_leads_with_the_break_even():
    assert said({PRICE_KEY: [0.05, 1.25]})[0] == (
        "The electric fleet is cheaper than the fuel fleet above a carbon price of 0.526 CNY/kg."
    )


def test_a_break_even_beyond_the_swept_prices_is_marked():
    assert said({PRICE_KEY: [0.05, 0.25]})[0].endswith("0.524 CNY/kg (outside the swept range).")


def test_a_fleet_that_always_wins_has_no_break_even():
    assert said({PRICE_KEY: [0, 1]}, fixed={"vehicles.electric.cost_per_km": 0})[0] == (
        "The electric fleet costs no more than the fuel fleet at any carbon price."
    )


def test_a_break_even_that_moves_is_given_as_a_range_with_its_exceptions():
    headline = said({PRICE_KEY: [0.05, 1.25, 5], BATTERY_KEY: [5, 17, 27]})[0]
    assert headline.endswith("that varies from 0.526 to 1.29 CNY/kg for 2 of the 3 values of battery.")


def test_without_a_sweep_the_cheapest_fleet_leads():
    # 1434.35 - 1354.65, and 1 - 31.14 / 199.24.
    assert said({})[:2] == [
        "The fuel fleet is the cheapest, by 79.71 CNY.",
        "The electric fleet emits 84% less CO2 than the fuel fleet.",
    ]


def test_a_mixed_fleet_that_ties_with_a_pure_one_does_not_hide_its_emission_cut():
    study = paper_study({QUOTA_KEY: [0, 10]}, ["electric+fuel", "electric", "fuel"])
    cells = list(study.cells)
    for mixed, pure in ((0, 1), (3, 5)):
        cells[mixed] = replace(cells[mixed], plan=replace(cells[pure].plan, fleet="electric+fuel"))
    assert "The electric fleet emits 84% less CO2 than the fuel fleet." in findings(
        Grid(replace(study, cells=tuple(cells)))
    )


def test_a_cost_that_levels_off_says_from_where_in_any_order_of_the_values():
    assert said({BATTERY_KEY: [37, 17, 27, 22, 32]}, ["electric"]) == [
        "The electric fleet costs 1556.35 CNY with battery 17 kWh and levels off at 1434.35 CNY from 27 kWh."
    ]


def test_a_key_that_does_not_move_a_cost_is_not_named():
    assert said({QUOTA_KEY: [0, 100], BATTERY_KEY: [17, 27]}, ["fuel"]) == [
        "The fuel fleet costs from 1349.65 CNY with carbon quota 100 kg "
        "to 1354.65 CNY with carbon quota 0 kg."
    ]


def test_a_sweep_over_vehicle_counts_names_the_cheapest_mix():
    # The types take turns, so a second fuel van allows four routes, which cost less than any three.
    sweep = {"vehicles.fuel.count": [1, 2], PRICE_KEY: [0.05, 0.1]}
    headline, costs = said(sweep, ["electric+fuel"])
    assert headline == "The cheapest mix is 2 electric and 2 fuel vehicles at 0.05 to 0.1 CNY/kg."
    assert "with at most 2 fuel vehicles, carbon price 0.05 CNY/kg to " in costs


def test_no_plan_at_all_is_the_finding():
    assert said({BATTERY_KEY: [4, 5]}, ["electric"]) == ["No feasible plan was found in any of the 2 cells."]


def test_gaps_in_a_study_are_cautions():
    study = replace(paper_study({BATTERY_KEY: [5, 27]}), missing=3, failed=1)
    assert cautions(Grid(study))[:3] == [
        "Unfinished: 3 replications not run yet. Run the sweep again.",
        "1 replication failed with an error; see runs.csv.",
        "No feasible plan in 1 of 4 cells: electric with battery 5 kWh.",
    ]


def test_a_sample_is_a_coarser_grid_that_holds_a_plan():
    grid = Grid(paper_study({BATTERY_KEY: [3, 27, 4, 5, 2], QUOTA_KEY: range(9)}, ["electric"]))
    places = [tuple(group[0].values.values()) for group in grid.sample(grid.dimensions, 6)]
    assert places == [(battery, quota) for battery in (2, 27) for quota in (0, 4, 8)]
    assert grid.sample(grid.dimensions, 1)[0][0].plan


def test_a_swept_null_is_said_in_words():
    grid = Grid(paper_study({CAP_KEY: [None, 500], SELL_KEY: [None, 0]}, ["electric"]))
    assert grid.describe(grid.study.cells[0]) == "no carbon cap, carbon selling price not set"
    assert grid.describe(grid.study.cells[-1]) == "carbon cap 500 kg, carbon selling price 0 CNY/kg"
    assert grid.key_of(["vehicles.electric.count"]).phrase(None) == "no limit on electric vehicles"


def test_every_count_of_settings_has_the_same_total():
    grid = Grid(paper_study({PRICE_KEY: [0.05, 1.25, 5], BATTERY_KEY: [5, 17, 27]}))
    text = " ".join(findings(grid) + cautions(grid))
    assert set(re.findall(r"(\d+) settings", text)) == {"9"}
    assert "only the fuel fleet has a plan in 3." in text


def test_a_margin_within_the_rivals_spread_is_a_caution_and_a_larger_one_is_none():
    def warned(price):
        return [line for line in cautions(Grid(paper_study({PRICE_KEY: [price]}))) if "More search" in line]

    [line] = warned(0.05)
    assert "electric loses by 79.71 CNY, and its own replications differ by 113.36" in line
    assert warned(50) == []
