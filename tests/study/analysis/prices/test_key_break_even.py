"""Break-evens of keys other than the carbon price."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_instances import random_instances
from small_cases import TINY, read_rows, write_experiment

from evrp_cli import load, load_study, solve
from evrp_cli.model.evaluate import assemble, evaluate_route, with_policy_charging
from evrp_cli.model.plan import Route
from evrp_cli.report.findings import findings
from evrp_cli.report.grid import Grid
from evrp_cli.study.analysis.prices.crossings import CostLine, cheapest_of, stretches
from evrp_cli.study.design.linear_keys import Slopes, as_driven, linear_paths, span_of, value_of, with_value
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.sweep import run_experiment

FUEL = "vehicles.fuel.price_per_l"
lines = st.lists(st.builds(CostLine, st.integers(-40, 40), st.integers(-9, 9)), min_size=1, max_size=6)


def sweep(folder, values, instance=None, **keys):
    return run_experiment(load_experiment(write_experiment(folder, values, instance, **keys)), folder / "out")


@settings(derandomize=True, deadline=None, max_examples=300)
@given(lines, lines)
def test_each_stretch_names_the_side_that_is_cheaper_throughout(ours, theirs):
    found = stretches(cheapest_of(ours), cheapest_of(theirs), 0, 100)
    assert [0, *(one.end for one in found)] == pytest.approx([*(one.start for one in found), 100])
    for start, end, lead in found:
        for value in (start + (end - start) * share for share in (0.0137, 0.4871, 0.9913)):
            gap = min(line.at(value) for line in theirs) - min(line.at(value) for line in ours)
            assert (gap > 1e-9) - (gap < -1e-9) == lead


@pytest.mark.parametrize("policy", ["when-needed", "partial"])
@pytest.mark.thorough("when-needed")
def test_a_fixed_routes_cost_is_a_line_in_every_linear_key(policy):
    sloped, listed = set(), set()
    for instance in random_instances(4, 3, policy=policy, mixed=True):
        stops = ("c0", "s0", "c1", "c2")
        routes = (with_policy_charging(instance, Route(name, stops)) for name in instance.vehicles)
        costed = [evaluate_route(instance, route) for route in routes]
        for path in linear_paths(instance):
            slope = Slopes(instance, (path,), 0.25).of(
                assemble(instance, "+".join(instance.vehicles), costed)
            )
            costs = [
                sum(
                    evaluate_route(with_value(instance, (path,), v), as_driven(r)).costs.total for r in costed
                )
                for v in (0.1, 0.9)
            ]
            quota = instance.carbon.quota_kg * (path == "carbon.price_per_kg")  # which routes leave out
            assert costs[1] - costs[0] == pytest.approx(0.8 * (slope + quota), abs=1e-7), path
            sloped |= {path.rpartition(".")[2]} if slope else set()
            listed.add(path.rpartition(".")[2])
    assert sloped == listed - {"courier_cost"}  # these routes serve every order


def test_a_key_is_set_as_its_file_would_set_it(paper_path):
    instance = load(paper_path)
    for path in linear_paths(instance):
        low, high = span_of(instance, (path,), 1)
        value = min(low + 0.5, high)
        changed, expected = with_value(instance, (path,), value), load(paper_path, {path: value})
        assert (changed.model_dump(), changed.network.digest) == (
            expected.model_dump(),
            expected.network.digest,
        )
        assert value_of(changed, path) == value


@pytest.mark.parametrize(
    ("key", "values", "expected", "cheaper_above"),
    [
        # At a carbon price of 1, electric costs 100 + 10 + 5 and fuel 50 + 20 + 25.
        (FUEL, [1, 2], 4, "electric"),
        ("vehicles.electric.fixed_cost", [50, 100], 80, "fuel"),
        ("vehicles.fuel.l_per_km", [0.1, 0.2], 65 / 450, "electric"),
        ("vehicles.fuel.cost_per_km", [0, 1], 0.2, "electric"),
        ("vehicles.electric.price_per_kwh", [1, 2], None, "fuel"),
    ],
)
def test_a_sweep_finds_the_value_at_which_the_cheaper_fleet_changes(
    tmp_path, key, values, expected, cheaper_above
):
    (found,) = sweep(tmp_path, {key: values}).key_break_evens
    assert (found.value, found.cheaper_above, found.settled) == (pytest.approx(expected), cheaper_above, True)
    assert found.in_swept_range == (expected and values[0] <= expected <= values[1])
    for share, cheaper in ((0.999, found.cheaper_below), (1.001, cheaper_above)) if expected else ():
        assert solve(load(TINY, {key: share * expected}), replications=2).contest.cheapest == (cheaper,)


def test_the_plans_change_on_the_way_to_the_crossing(tmp_path):
    """Being late is cheap at the swept prices. At the crossing, the fuel fleet sends a second van instead."""
    changes = {"vehicles.fuel.count": 2}
    changes |= {"sites.a.latest_h": 0.4, "sites.c.latest_h": 0.6, "vehicles.electric.fixed_cost": 20}
    study = sweep(tmp_path, {"windows.late_cost_per_h": [1, 15]}, set=changes)
    (found,) = study.key_break_evens
    assert {cell.plan.vehicles for cell in study.cells} == {1}
    for share, cheaper in ((0.999, "electric"), (1.001, "fuel")):
        there = load(TINY, changes | {"windows.late_cost_per_h": share * found.value})
        assert solve(there, replications=2).contest.cheapest == (cheaper,)


def test_the_new_results_stand_beside_those_for_carbon_and_are_rebuilt(tmp_path):
    study = sweep(tmp_path, {"carbon.price_per_kg": [0, 1], FUEL: [1, 2]})
    assert [float(row["price_per_kg"]) for row in read_rows(tmp_path / "out/break_even.csv")] == [2.5, 2]
    rows = read_rows(tmp_path / "out/break_even_keys.csv")
    assert [(row["carbon.price_per_kg"], row["key"]) for row in rows] == [("0", FUEL), ("1", FUEL)]
    assert [float(row["value"]) for row in rows] == pytest.approx([6, 4])
    assert load_study(tmp_path / "out").key_break_evens == study.key_break_evens
    said = (
        "The electric fleet is cheaper than the fuel fleet where the fuel price is above 4.00 to 6.00 per l"
    )
    assert f"{said} (outside the swept range)." in findings(Grid(study))


def test_a_key_that_is_not_linear_or_moves_with_another_has_none(tmp_path):
    values = {
        "vehicles.electric.battery_kwh": [20, 30],
        FUEL: [1, 2],
        "vehicles.electric.price_per_kwh": [1, 2],
    }
    assert sweep(tmp_path, values, together=[list(values)[1:]]).key_break_evens == ()
