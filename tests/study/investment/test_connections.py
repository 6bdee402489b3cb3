"""An investment that chooses the grid connection with the vans."""

import json
from itertools import pairwise, product

import pytest
from investments import write_investment
from night_examples import CHEAP_NIGHT, DIESEL, VAN

from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.plan import Route
from evrp_cli.report.investment.advice import advice
from evrp_cli.report.investment.decision_page import write_decision_report
from evrp_cli.study.invest import load_decision, look_ahead, run_investment
from evrp_cli.study.investment.decision_rows import decision_document
from evrp_cli.study.investment.fleet_problem import with_connection
from evrp_cli.study.investment.investment_file import load_investment

# Each customer fills a van, which is back at 16:00 and needs 60 kWh. A diesel van's route costs 30.
SITES = [
    {"id": "depot", "kind": "depot", "x": 0, "y": 0, "earliest_h": 7},
    *(
        {"id": n, "kind": "customer", "x": x, "y": 0, "demand_t": 1, "service_h": 5}
        for n, x in (("a", 100), ("b", -100))
    ),
]
PLAIN = {"sites": SITES, "travel": {"speed_kmh": 50}, "vehicles": {"van": VAN, "diesel": DIESEL}}
NIGHT = PLAIN | {"overnight": {"price_per_kwh": CHEAP_NIGHT}}
TERMS = {
    "days": [{"name": "normal", "per_year": 250}],
    "own": {"van": {"purchase": 40000, "most": 2}, "diesel": {"purchase": 30000, "most": 2}},
    "connections": [
        {"grid_kw": 22, "purchase": 5000, "yearly": 500},
        {"grid_kw": 7},
        {"grid_kw": 11, "purchase": 1000},
    ],
    "solver": {"replications": 1, "iterations": 50},
    "what_if": [],
}


def invest(folder, instance=NIGHT, overrides=None, **changes):
    investment = load_investment(write_investment(folder, instance, **TERMS | changes), overrides)
    return run_investment(investment, folder / "out", jobs=1)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("connections")


@pytest.fixture(scope="module")
def decision(folder):
    return invest(folder)


def enumerated(decision, row, day):
    """The day's least cost over every way to give the two customers to this row's vehicles."""
    instance = with_connection(decision.problem.days[day].instance, row.grid_kw)
    plans = (
        evaluate(instance, "van+diesel", [Route(first, ("a",)), Route(second, ("b",))])
        for first, second in product(row.owned, repeat=2)
        if all([first, second].count(name) <= count for name, count in row.owned.items())
    )
    return min((plan.total_cost for plan in plans if plan.feasible), default=None)


def test_the_connection_is_chosen_with_the_vans(decision):
    # Two vans at 11 kW: 80,000 / 5 + 1,000 / 5 + 250 x 20.64. At 22 kW: 16,000 + 1,500 + 250 x 16.80.
    # 7 kW refills one van: 70,000 / 5 + 250 x 38.88.
    found = {kw: (one.owned["van"], one.yearly_cost) for kw, one in decision.best_by_connection.items()}
    assert found == {
        7: (1, pytest.approx(23720)),
        11: (2, pytest.approx(21360)),
        22: (2, pytest.approx(21700)),
    }
    assert (decision.best.name, decision.baseline.name) == ("2 van at 11 kW", "2 diesel at 7 kW")
    # The baseline costs 12,000 + 15,000 a year. The outlay is 21,000 more, and running 9,840 a year less.
    assert decision.best.npv == pytest.approx(5 * (27000 - 21360))
    assert decision.best.payback_years == pytest.approx(21000 / 9840)
    assert advice(decision).headline.startswith("Own 2 van at 11 kW: 5,640 a year less than 2 diesel at 7 kW")


@pytest.mark.parametrize(
    "night", [None, {"price_per_kwh": CHEAP_NIGHT, "shortfall_price_per_kwh": 0.8}, {"price_per_kwh": -0.5}]
)
@pytest.mark.thorough("None", "night2")
def test_every_row_equals_enumeration(tmp_path, night):
    days = [*TERMS["days"], {"name": "winter", "per_year": 50, "set": {"vehicles.van.kwh_per_km": 0.38}}]
    found = invest(tmp_path, PLAIN | ({"overnight": night} if night else {}), days=days)
    assert len(found.compositions) == 27
    for row in found.compositions:
        costs = [enumerated(found, row, day) for day in range(2)]
        assert [plan.total_cost for plan in row.plans] == ([] if None in costs else pytest.approx(costs))


def test_a_larger_connection_never_raises_a_days_cost(decision):
    rows = [one for one in decision.compositions if one.feasible]
    pairs = [(small, large) for small, large in pairwise(rows) if small.owned == large.owned]
    assert pairs
    assert all(large.plans[0].total_cost <= small.plans[0].total_cost for small, large in pairs)


def test_a_fleet_without_electric_vans_is_searched_once(decision, folder):
    searches = json.loads((folder / "out" / "manifest.json").read_text())["searches"]
    assert [one["most"] for one in searches if one["most"][:2] == [0, 2]] == [[0, 2, 2]]


def test_a_fleet_that_the_night_rules_out_has_the_kwh_and_the_connection_as_its_reason(decision):
    (row,) = (one for one in decision.compositions if one.name == "2 van at 7 kW")
    assert "15 kWh short: a connection of 8 kW would do" in row.reason


def test_the_folder_opens_and_resumes_to_the_same_result(decision, folder):
    assert decision_document(load_decision(folder / "out")) == decision_document(decision)
    work = look_ahead(load_investment(folder / "renewal.yaml"), folder / "out")
    assert (work.next_runs, work.compositions, work.connections_kw) == (0, 27, (7, 11, 22))
    assert list(decision.fleets["grid_kw"][:3]) == [7, 11, 22]


def test_the_report_has_each_connection_and_the_night(decision, folder):
    page = write_decision_report(decision, folder / "out").read_text()
    assert "The best fleet for each connection" in page
    assert "120.0 kWh, peak 11.0 kW" in (folder / "out/figures/night.svg").read_text()
    assert "normal,120.0,0.0,20.64,11.0,0.0,31.2,22.0" in (folder / "out/tables/nights.csv").read_text()


def test_a_break_even_may_change_the_connection(tmp_path):
    # At 7 kW, two vans buy 15 kWh elsewhere, and the rest for 20.58. At 11 kW they pay 20.64 and 0.80 a day.
    instance = PLAIN | {"overnight": {"price_per_kwh": CHEAP_NIGHT, "shortfall_price_per_kwh": 0.8}}
    (found,) = invest(tmp_path, instance, what_if=["overnight.shortfall_price_per_kwh"]).what_ifs
    # Below 0.26 both buy all but the cheap hours elsewhere: 7.84 + 64 p = 12.32 + 32 p + 0.80.
    assert found.holds_from == pytest.approx(0.165)
    assert (found.best_below, found.grid_kw_below) == ({"van": 2, "diesel": 0}, 7)


def test_a_given_baseline_has_the_cheapest_connection(tmp_path):
    found = invest(tmp_path, overrides={"connections.2.yearly": 900}, baseline={"diesel": 2})
    assert found.baseline.name == "2 diesel at 11 kW"


def test_without_a_night_the_advice_says_what_it_assumes(tmp_path):
    found = invest(tmp_path, PLAIN, connections=[])
    assert (
        "needs 120.0 kWh overnight, which takes a connection of at least 8 kW" in advice(found).daily_work[0]
    )
    assert "grid_kw" not in found.fleets


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"overnight.grid_kw": 5}, "overnight.grid_kw is what invest chooses"),
        ({"connections.4.yearly": 5}, "a number from 1 to 3"),
        ({"connections.1.grid_kw": 7}, "2 connections have grid_kw 7"),
        ({"baseline": {"van": 2}}, "15 kWh short.*The baseline has the cheapest connection"),
    ],
)
def test_bad_connections_are_refused(tmp_path, overrides, message):
    with pytest.raises(InputError, match=message):
        invest(tmp_path, overrides=overrides)
