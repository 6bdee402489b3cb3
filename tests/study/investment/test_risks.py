"""An investment's futures, and its best fleet on harder days."""

import csv
import json

import pytest
from investments import DEPOT, NORMAL, NORTH, VANS, write_investment
from repository import REPOSITORY

import evrp_cli as evrp
from evrp_cli.formats.instance import load_instance
from evrp_cli.report.investment.advice import advice
from evrp_cli.study.invest import load_decision, run_investment
from evrp_cli.study.investment.decision_rows import decision_document
from evrp_cli.study.investment.investment_file import load_investment
from evrp_cli.study.investment.risks.stress import STRESSES

FUEL, POWER, SPEED = "vehicles.diesel.price_per_l", "vehicles.electric.price_per_kwh", "travel.speed_kmh"
FREE = {name: {"purchase": 0, "most": 1} for name in ("electric", "diesel")}
# One van reaches both by 11:00 if it drives at 40 km/h or more: 50 km to the first, and 70 km on.
TWO_ORDERS = VANS | {
    "sites": [
        DEPOT | {"earliest_h": 8},
        NORTH | {"demand_t": 0.46, "latest_h": 11},
        NORTH | {"id": "east", "x": 70, "demand_t": 0.46, "latest_h": 11},
    ]
}
DIESEL_ONLY = {"own.electric.most": 0, "days": [NORMAL]}


def invest(folder, overrides=None, instance=VANS, **keys):
    path = write_investment(folder, instance, **{"what_if": []} | keys)
    return run_investment(load_investment(path, overrides), folder / "out", jobs=1)


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def by_fleet(decision, column):
    return dict(zip(decision.robustness["fleet"], decision.robustness[column], strict=True))


def test_the_worked_example_over_a_year_of_one_day(tmp_path):
    own = {name: terms | {"yearly": 100} for name, terms in FREE.items()}
    uncertain = {FUEL: {"uniform": [1, 2]}, POWER: {"uniform": [0.4, 0.9]}}
    decision = invest(tmp_path, own=own, days=[NORMAL | {"per_year": 1}], uncertain=uncertain)
    shares, regrets = (by_fleet(decision, column) for column in ("cheapest_share", "mean_regret"))
    assert shares == pytest.approx(
        {"1 electric": 0.68, "1 diesel": 0.32, "1 electric + 1 diesel": 0}, abs=0.02
    )
    assert [regrets["1 electric"], regrets["1 diesel"]] == pytest.approx([0.853, 2.853], abs=0.05)
    assert list(decision.sensitivity["first_order"]) == pytest.approx([0.5, 0.5], abs=0.02)
    assert advice(decision).risks[0].startswith("The 1 electric fleet is cheapest in 6")
    first = rows_of(tmp_path / "out" / "futures.csv")[0]
    assert list(first)[:5] == ["future", FUEL, POWER, "owned.electric", "owned.diesel"]
    assert float(first["yearly_cost"]) == pytest.approx(100 + 20 * float(first[POWER]))
    assert not json.loads((tmp_path / "out" / "manifest.json").read_bytes())["trials"]  # prices need no run


@pytest.mark.parametrize("phased", [{}, {"growth": {FUEL: 0.1, "own.electric.purchase": -0.1}}])
def test_with_no_spread_a_future_costs_what_the_plain_result_does(tmp_path, phased):
    held = {
        FUEL: 1.5,
        SPEED: 50,
        "own.diesel.purchase": 30000,
        "days.peak.per_year": 10,
        "discount_rate": 0.05,
    }
    uncertain = {key: {"uniform": [value, value]} for key, value in held.items()}
    decision = invest(tmp_path, uncertain=uncertain, futures=2, discount_rate=0.05, **phased)
    plain, costs = (
        {one.name: one.yearly_cost for one in decision.compositions},
        by_fleet(decision, "mean_cost"),
    )
    shared = costs.keys() & plain.keys()
    assert len(shared) >= 3 and {name: costs[name] for name in shared} == pytest.approx(
        {n: plain[n] for n in shared}
    )
    assert by_fleet(decision, "cheapest_share")[decision.best.name] == 1


def test_each_future_costs_what_an_investment_with_its_values_does(tmp_path):
    uncertain = {
        FUEL: {"uniform": [1, 3]},
        f"growth.{FUEL}": {"uniform": [0, 0.3]},
        "vehicles.diesel.l_per_km": {"normal": [0.1, 0.02]},
        "days.peak.set.vehicles.electric.kwh_per_km": {"uniform": [0.1, 0.25]},
        "own.electric.yearly": {"uniform": [0, 900]},
    }
    changes = [{"from_year": 4, "set": {FUEL: 2}}]
    keys = {"growth": {FUEL: 0.1}, "changes": changes, "discount_rate": 0.05}
    futures, compared = invest(tmp_path, uncertain=uncertain, futures=2, **keys).futures, 0
    for _, rows in futures.groupby("future"):
        afresh = invest(tmp_path, {key: float(rows[key].iloc[0]) for key in uncertain}, **keys)
        plain = {one.name: one.yearly_cost for one in afresh.compositions if not one.later}
        for name, cost in zip(rows["fleet"], rows["yearly_cost"], strict=True):
            compared += name in plain
            assert name not in plain or cost == pytest.approx(plain[name])
    assert compared >= 4


def test_a_fleet_without_a_plan_in_slow_futures_keeps_no_mean_and_more_futures_reuse_the_runs(tmp_path):
    keys = {"uncertain": {SPEED: {"uniform": [30, 50]}}, "futures": 8}
    first = invest(tmp_path, DIESEL_ONLY, TWO_ORDERS, **keys)
    decision = invest(tmp_path, DIESEL_ONLY | {"futures": 16}, TWO_ORDERS, **keys)
    one_van = decision.futures[decision.futures["fleet"] == "1 diesel"]
    assert list(one_van["feasible"]) == list(one_van[SPEED] >= 40) and set(one_van["day"].dropna()) == {
        "normal"
    }
    assert by_fleet(decision, "feasible_share") == {"1 diesel": 0.5, "2 diesel": 1}
    assert decision.robustness["mean_cost"].isna().tolist() == [True, False]
    assert any("no plan was found for 1 diesel in 8 of 16" in line.lower() for line in advice(decision).risks)
    assert decision.reused == first.solved and decision.futures[:16].equals(first.futures)
    (tmp_path / "vans.yaml").unlink()
    assert decision_document(load_decision(tmp_path / "out")) == decision_document(decision)


def test_the_best_fleet_is_tried_on_harder_days(tmp_path):
    # At 43 km/h one van will do, but not at 38.7. It carries 920 kg, but not 1,012.
    decision = invest(tmp_path, DIESEL_ONLY | {SPEED: 43}, TWO_ORDERS)
    found = {one.of: [(day.day, day.proved) for day in one.unserved] for one in decision.stress}
    assert found == {"speed": [("normal", False)], "consumption": [], "load": [("normal", True)]}
    assert advice(decision).risks == (
        "With 10% less speed, no plan was found for the fleet of 1 diesel on the day normal.",
        "With 10% more load, there is no plan for the fleet of 1 diesel on the day normal.",
        "It still serves every day with 15% more consumption.",
    )
    assert load_decision(tmp_path / "out").stress == decision.stress


def test_the_harder_day_raises_consumption_however_that_is_given():
    usual = load_instance(REPOSITORY / "instances" / "liao-2019.yaml")
    assert usual.vehicles["electric"].physics
    change, harder = STRESSES["consumption"]
    for name, vehicle in harder(usual, 1 + change).vehicles.items():
        assert vehicle.consumption == pytest.approx(
            [1.15 * term for term in usual.vehicles[name].consumption]
        )


def test_a_battery_that_only_just_does_fails_with_more_consumption(tmp_path):
    changes = {"own.diesel.most": 0, "days": [NORMAL], "vehicles.electric.battery_kwh": 22}
    assert [one.of for one in invest(tmp_path, changes).stress if one.unserved] == ["consumption"]


@pytest.mark.parametrize(
    ("key", "drawn", "message"),
    [
        (FUEL, {"gamma": [1, 2]}, "there is no distribution 'gamma'"),
        (FUEL, {"uniform": [2, 1]}, "is in the wrong order"),
        ("vehicles.diesel.prize", {"uniform": [1, 2]}, "uncertain.vehicles.diesel.prize: there is no key"),
        ("own.diesel.purchase", {"uniform": [-1, 2]}, "uncertain.own.diesel.purchase: the lowest value"),
        ("own.petrol.purchase", {"uniform": [1, 2]}, "uncertain.own.petrol.purchase: .*not under own"),
        ("own.diesel.most", {"uniform": [1, 3]}, "uncertain.own.diesel.most"),
        ("vehicles.diesel.count", {"uniform": [1, 3]}, "count is what invest chooses"),
        ("years", {"uniform": [4, 6]}, "years cannot be drawn"),
        (f"growth.{FUEL}", {"uniform": [0, 0.1]}, "its expected change under growth too"),
        ("days.pique.set.travel.speed_kmh", {"uniform": [40, 50]}, "there is no day 'pique'"),
    ],
)
def test_bad_input_gets_the_key_and_the_cause(tmp_path, key, drawn, message):
    with pytest.raises(evrp.InputError, match=message):
        invest(tmp_path, uncertain={key: drawn})


def grown(key):
    return {"growth": {key: 0.1}}


def changed(year, key, value):
    return {"changes": [{"from_year": year, "set": {key: value}}]}


COURIERS = VANS | {
    "sites": [DEPOT, *(NORTH | {"id": name, "courier_cost": 10} for name in ("north", "south"))]
}
PRICE, OWN_PRICE = "sites.customer.courier_cost", "sites.north.courier_cost"


@pytest.mark.parametrize(
    ("key", "value", "keys", "instance"),
    [
        (FUEL, 1.7, changed(2, f"days.normal.set.{FUEL}", 6), VANS),
        (f"days.normal.set.{FUEL}", 2.5, changed(2, FUEL, 6), VANS),
        (
            "sites.north.demand_kg",
            500,
            {"growth": {"sites.customer.demand_t": 0.05}} | {"set": {"vehicles.diesel.l_per_km.full": 0.3}},
            VANS,
        ),
        (OWN_PRICE, 4, grown(PRICE), COURIERS),
        (PRICE, 8, changed(4, OWN_PRICE, 1), COURIERS),
    ],
)
def test_a_draw_meets_growth_and_changes_as_a_stated_value_does(tmp_path, key, value, keys, instance):
    keys = keys | {"days": [NORMAL], "years": 4, "own": {"diesel": {"purchase": 30000, "most": 1}}}
    given = {"vehicles.electric.count": 0}
    drawn = invest(tmp_path, given, instance, uncertain={key: {"uniform": [value, value]}}, futures=1, **keys)
    stated = invest(tmp_path, given | {key: value}, instance, **keys).best
    assert by_fleet(drawn, "mean_cost")[stated.name] == pytest.approx(stated.yearly_cost)


def test_a_sites_own_price_beside_that_of_its_kind_counts_once(tmp_path):
    keys = grown(PRICE) | changed(4, OWN_PRICE, 1) | {"days": [NORMAL], "years": 4}
    running = [year.running for year in invest(tmp_path, None, COURIERS, **keys).best.by_year]
    assert running == pytest.approx([5000, 5500, 6050, 250 * (1 + 13.31)])


def test_a_race_finds_the_van_that_pays_only_once_couriers_are_dearer(tmp_path):
    orders = [NORTH | {"id": f"c{n}", "x": n, "demand_t": 0.1, "courier_cost": 0.5} for n in range(9)]
    keys = changed(2, PRICE, 20) | {"days": [NORMAL], "solver": {"replications": 2, "iterations": 21000}}
    decision = invest(tmp_path, None, VANS | {"sites": [DEPOT, *orders]}, **keys)
    assert decision.problem.is_raced and decision.best.name == "no vehicle, then 1 electric from year 2"


@pytest.mark.parametrize(
    ("key", "keys", "message"),
    [
        (
            "overnight.price_per_kwh",
            {"set": {"overnight.price_per_kwh": [{"from_h": 0, "to_h": 6, "value": 0.1}]}},
            "a tariff by the hour",
        ),
        (
            "vehicles.diesel.l_per_km",
            changed(3, "vehicles.diesel.l_per_km", 0.1),
            "a change moves it in year 3",
        ),
    ],
)
def test_a_draw_that_would_be_lost_is_refused(tmp_path, key, keys, message):
    with pytest.raises(evrp.InputError, match=f"uncertain.{key}: .*{message}"):
        invest(tmp_path, uncertain={key: {"uniform": [0.1, 0.2]}}, **keys)
