"""Figures over many instances are relative, and count every instance once."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from many_instances import family

from evrp_cli.study.analysis.groups import quartiles
from evrp_cli.study.analysis.sweep_analysis import with_summaries
from evrp_cli.study.results.fleet_result import PRICE_KEY, Replication


def row(study, fleet="electric", **where):
    rows = study.groups.query("fleet == @fleet")
    for key, value in {"class": "all", PRICE_KEY: 0, **where}.items():
        rows = rows[rows[key] == value]
    [(_, found)] = rows.iterrows()
    return found


# For each instance, the (cost, emissions) of the electric and the fuel plan; None is no plan.
CASES = {
    "a1": [(110, 10), (100, 110)],  # breaks even at 10 / 100
    "a2": [(1300, 100), (1000, 1100)],  # at 300 / 1000
    "a3": [(90, 10), (100, 110)],  # electric is cheaper at any price
    "b1": [(150, 110), (100, 110)],  # and here at none
    "b2": [(100, 110), (100, 110)],  # they tie
    "b3": [None, (100, 110)],
    "b4": [None, None],
}


def test_each_instance_is_a_win_a_tie_a_loss_or_without_a_plan():
    study = family(CASES, prices=[0, 1], group_by="class")
    counts = ["instances", "wins", "ties", "losses", "no_plan", "undecided", "unopposed_wins"]
    assert row(study)[counts].tolist() == [7, 1, 1, 3, 2, 0, 0]
    assert row(study, "fuel")[counts].tolist() == [7, 4, 1, 1, 1, 0, 1]
    assert row(study, **{"class": "a", PRICE_KEY: 1}).win_share == 1
    assert study.group_results[0].tally == ({"electric": 1, "fuel": 4}, 1, 1)


def test_the_gap_is_relative_so_that_a_large_instance_counts_as_one():
    found = row(family(CASES, prices=[0], group_by="class"))  # 10%, 30%, -10%, 50% and 0
    assert found.filter(like="cost_gap").tolist() == pytest.approx([5, 0, 10, 30])


def test_instances_that_never_or_always_break_even_stay_in_the_quartiles():
    study = family(CASES, prices=[0], group_by="class")
    # The prices are 0, 0, 0.1, 0.3 and infinity. Then the counts: crossing, always, ties, never, no plan.
    assert row(study).filter(like="break_even").tolist() == pytest.approx([5, 0, 0.1, 0.3, 2, 1, 1, 1, 2])
    assert row(study, **{"class": "b"}).break_even_median_per_kg == math.inf
    assert row(study, "fuel").filter(like="break_even").isna().all()


def test_where_the_other_fleet_is_the_cleaner_no_price_is_high_enough():
    cases = CASES | {"b1": [(90, 200), (100, 110)]}
    assert row(family(cases, prices=[0], group_by="class")).break_even_never == 1


def test_a_failed_search_hands_nobody_a_win():
    study = family(CASES, prices=[0], group_by="class")
    failed = (Replication(1, False, error="MemoryError"),)
    cells = tuple(cell if cell.plan else replace(cell, replications=failed) for cell in study.cells)
    found = row(with_summaries(replace(study, cells=cells)), "fuel")
    assert (found.wins, found.undecided) == (3, 2)


def test_prices_in_different_currencies_have_no_median():
    study = family(CASES, prices=[0], group_by="class")
    euros = study.cells[0].instance.model_copy(update={"currency": "EUR"})
    cells = tuple(
        replace(cell, instance=euros) if cell.instance_name == "b1" else cell for cell in study.cells
    )
    study = with_summaries(replace(study, cells=cells))
    assert math.isnan(row(study).break_even_median_per_kg)
    assert row(study, **{"class": "a"}).break_even_median_per_kg == pytest.approx(0.1)


def test_a_change_is_from_the_same_instance_at_the_first_values():
    found = row(family(CASES, prices=[0, 1], group_by="class"), "fuel", **{PRICE_KEY: 1})
    assert (found.cost_change_median_percent, found.emissions_change_median_percent) == pytest.approx(
        (110, 0)
    )


def test_one_instance_has_no_groups():
    assert family({"a1": CASES["a1"]}, prices=[0, 1]).groups.empty


@pytest.mark.parametrize("count", [1, 2, 5, 12])
def test_quartiles_are_numpys(count):
    values = [random.Random(n).random() for n in range(count)]
    assert quartiles(values) == pytest.approx((count, *np.quantile(values, [0.25, 0.5, 0.75])))
