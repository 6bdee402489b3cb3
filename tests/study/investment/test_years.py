"""Buying over the years: the worked example, growth and changes, today's routes, and bad input."""

import json

import pytest
from investments import DEPOT, NORMAL, NORTH, SOUTH, VANS, write_investment
from repository import REPOSITORY

import evrp_cli as evrp
from evrp_cli.study.invest import load_decision, run_investment
from evrp_cli.study.investment.day_loading import load_problem
from evrp_cli.study.investment.decision_rows import decision_document
from evrp_cli.study.investment.fleet_problem import at_prices
from evrp_cli.study.investment.investment_file import load_investment

# On 200 days the diesel van runs for 3,000 a year, and the electric one for 1,000.
EXAMPLE = {
    "years": 4,
    "days": [NORMAL | {"per_year": 200}],
    "what_if": [],
    "own": {
        "electric": {"purchase": 50000, "resale": [40000, 32000, 26000, 22000]},
        "diesel": {"purchase": 30000, "resale": [24000, 20000, 17000, 15000]},
    },
}
ZONE = {"changes": [{"from_year": 3, "set": {"sites.north.allowed": "electric"}}]}
OLD_VAN = {"own.diesel.have": [{"count": 1, "worth": 8000, "resale": 4000, "years_left": 2}]}
DIESEL, ELECTRIC, NONE = ({"electric": e, "diesel": d} for e, d in ((0, 1), (1, 0), (0, 0)))


def invest(folder, overrides=None, instance=VANS, **keys):
    path = write_investment(folder, instance, **EXAMPLE | keys)
    return run_investment(load_investment(path, overrides), folder / "out", jobs=1)


def problem_of(folder, overrides=None, instance=VANS, **keys):
    return load_problem(load_investment(write_investment(folder, instance, **EXAMPLE | keys), overrides))


def instances_by_year(problem, day=0):
    days = (year.days[day] for year in problem.years)
    return [at_prices(problem.all_days[one.day].instance, one.prices) for one in days]


def test_as_it_is_the_diesel_van_is_kept_throughout(tmp_path):
    best = invest(tmp_path).best
    assert (best.name, best.present_cost, best.yearly_cost) == (
        "1 diesel",
        *map(pytest.approx, (27000, 6750)),
    )
    assert [year.cash for year in best.by_year] == pytest.approx([33000, 3000, 3000, 3000 - 15000])


def test_a_zone_from_year_3_makes_electric_the_best_from_the_start(tmp_path):
    decision = invest(tmp_path, **ZONE)
    best, baseline = decision.best, decision.baseline
    assert (best.name, best.present_cost) == ("1 electric", pytest.approx(32000))
    assert baseline.name == "1 diesel, then 1 electric from year 3"
    assert (baseline.present_cost, best.npv) == pytest.approx((36000, 4000))
    # 20,000 behind at the start, 36,000 at the end of year 2, and level only once the other buys in year 3.
    assert best.discounted_payback_years == 3
    diesel = next(one for one in decision.compositions if one.name == "1 diesel")
    assert (diesel.feasible, diesel.day) == (False, "normal of year 3")


def test_the_old_van_is_kept_until_the_zone_comes(tmp_path):
    decision = invest(tmp_path, OLD_VAN, **ZONE)
    best = decision.best
    assert (best.present_cost, best.yearly_cost) == pytest.approx((30000, 7500))
    assert [(year.owned, year.bought, year.sold) for year in best.by_year] == [
        *((DIESEL, NONE, NONE), (DIESEL, NONE, DIESEL)),
        *((ELECTRIC, ELECTRIC, NONE), (ELECTRIC, NONE, ELECTRIC)),
    ]
    assert [year.cash for year in best.by_year] == pytest.approx(
        [8000 + 3000, 3000 - 4000, 51000, 1000 - 32000]
    )
    assert (best.by_year[0].kept, best.by_year[0].sold_at_start) == (DIESEL, NONE)
    stored = json.loads((tmp_path / "out" / "result.json").read_bytes())
    assert stored["by_year"] == stored["best"]["by_year"] == [year.document() for year in best.by_year]
    assert decision_document(load_decision(tmp_path / "out")) == decision_document(decision)
    zone = evrp.load(tmp_path / "vans.yaml", ZONE["changes"][0]["set"])
    assert evrp.check(zone, tmp_path / "out" / "plans" / "year-3-day-1.json").feasible


def test_an_old_van_that_is_not_needed_is_sold_at_the_start_for_no_cash(tmp_path):
    first = invest(tmp_path, OLD_VAN | {"own.diesel.have.1.count": 3}).best.by_year[0]
    assert (first.kept, first.sold_at_start, first.cash_at_start) == (
        DIESEL,
        {"electric": 0, "diesel": 2},
        8000,
    )


@pytest.mark.parametrize(
    ("resale", "after_two_years"),
    [(7500, 15000), (0, 15000), (30000 * 0.9**4, 30000 * 0.81)],
)
def test_one_resale_value_is_reached_by_one_percentage_or_evenly(tmp_path, resale, after_two_years):
    baseline = invest(tmp_path, {"own.diesel.resale": resale}, **ZONE).baseline
    assert baseline.by_year[1].sales == pytest.approx(after_two_years)


@pytest.mark.parametrize("years", [4, 2.5])
def test_the_cash_of_a_plain_investment_has_the_present_cost_of_the_formula(tmp_path, years):
    own = {"electric": {"purchase": 40000, "resale": 9000, "charger": 2000, "grant": 5000, "yearly": 300}}
    best = invest(tmp_path, {"vehicles.diesel.count": 0}, own=own, years=years, discount_rate=0.1).best
    expected = 37000 - 9000 / 1.1**years + 1300 * (1 - 1.1**-years) / 0.1
    assert sum(year.present_cost for year in best.by_year) == pytest.approx(expected)
    assert best.yearly_cost == pytest.approx(expected * 0.1 / (1 - 1.1**-years))


def test_a_grant_that_ends_brings_the_purchase_forward(tmp_path):
    ends = [*ZONE["changes"], {"from_year": 3, "set": {"own.electric.grant": 0}}]
    # Buying in year 3 costs 30,000 as before. In year 2: 8,000 - 5,657 + 3,000 and 50,000 - 26,000 + 3,000.
    best = invest(tmp_path, OLD_VAN | {"own.electric.grant": 3000}, changes=ends).best
    assert (best.name, best.present_cost) == ("1 electric", pytest.approx(32000 - 3000))


def test_a_connection_is_paid_in_the_year_that_first_needs_it(tmp_path):
    connections = [{"grid_kw": 0}, {"grid_kw": 11, "purchase": 500, "yearly": 100}]
    best = invest(tmp_path, OLD_VAN, connections=connections, **ZONE).best
    assert [(year.grid_kw, year.connection) for year in best.by_year] == [(0, 0), (0, 0), (11, 500), (11, 0)]
    assert best.present_cost == pytest.approx(30000 + 500 + 200)


def test_growth_starts_in_year_2_and_goes_on_from_a_change(tmp_path):
    change = {"from_year": 3, "set": {"vehicles": {"diesel": {"price_per_l": 3}}}}
    growth = {"vehicles.diesel.price_per_l": 0.1, "own.electric.purchase": -0.5, "days.normal.per_year": 0.1}
    problem = problem_of(tmp_path, growth=growth, changes=change)
    prices = [instance.vehicles["diesel"].price_per_l for instance in instances_by_year(problem)]
    assert prices == pytest.approx([1.5, 1.65, 3, 3.3])
    assert [year.own["electric"].purchase for year in problem.years] == [50000, 25000, 12500, 6250]
    assert [year.days[0].per_year for year in problem.years] == pytest.approx([200, 220, 242, 266.2])
    assert problem.later_days == ()  # the years differ only in prices, so they share their plans


def test_loads_and_a_days_own_consumption_grow_too(tmp_path):
    winter = {
        "name": "winter",
        "per_year": 50,
        "set": {"vehicles.electric.kwh_per_km": {"empty": 0.2, "full": 0.3}},
    }
    growth = {"vehicles.electric.kwh_per_km": 0.1, "sites.customer.demand_kg": -0.5}
    instance = VANS | {"sites": [DEPOT, NORTH, SOUTH | {"demand_t": 0.4}]}
    third = instances_by_year(problem_of(tmp_path, None, instance, growth=growth, days=[winter]))[2]
    assert dict(third.vehicles["electric"].kwh_per_km) == pytest.approx({"empty": 0.242, "full": 0.363})
    assert [site.demand_t for site in third.network.sites] == pytest.approx([0, 0.2, 0.1])


def test_a_tariff_grows_as_one_price(tmp_path):
    tariff = [{"from_h": 0, "to_h": 12, "value": 0.1}, {"from_h": 12, "to_h": 24, "value": 0.3}]
    keys = {"set": {"overnight.price_per_kwh": tariff}, "growth": {"overnight.price_per_kwh": 0.5}}
    decision = invest(tmp_path, {"own.diesel.most": 0}, **keys)
    assert decision.problem.later_days == ()
    assert [year.running for year in decision.best.by_year] == pytest.approx([400, 600, 900, 1350])


def test_each_break_even_over_the_years_holds_when_solved_just_below_and_above(tmp_path):
    keys = {"discount_rate": 0.05, "growth": {"vehicles.diesel.price_per_l": 0.1}, **ZONE}
    given = OLD_VAN | {"own.electric.resale": 22000}
    levers = [
        "vehicles.diesel.price_per_l",
        "own.electric.purchase",
        "own.diesel.purchase",
        "days.normal.per_year",
    ]
    decision, confirmed = invest(tmp_path, given, **keys, what_if=levers), 0
    for found in decision.what_ifs:
        for edge, outward, beyond in (
            (found.holds_from, -1, found.name_below),
            (found.holds_to, 1, found.name_above),
        ):
            if edge is not None:
                inside, outside = ({found.keys[0]: edge * (1 + side * 1e-3)} for side in (-outward, outward))
                assert invest(tmp_path, given | inside, **keys).best.name == decision.best.name
                assert invest(tmp_path, given | outside, **keys).best.name == beyond != decision.best.name
                confirmed += 1
    assert confirmed >= 3
    fuel = decision.what_ifs[0]
    assert (fuel.electric_pays, fuel.break_even) == ("above", pytest.approx(fuel.holds_to))


def with_driven_routes(folder):
    """Two vans each drive 100 km to one order. One van could take both in 200 km."""
    rows = [
        "id,kind,x,y,demand_t,Route",
        "depot,depot,0,0,,",
        "a,customer,0,50,0.4,R1",
        "b,customer,0,50,0.4,R2",
    ]
    (folder / "orders.csv").write_text("\n".join(rows))
    return VANS | {"sites": "orders.csv", "columns": {"route": "Route"}, "driven_by": "diesel"}


def test_the_saving_on_today_is_split_into_routes_and_vehicles(tmp_path):
    decision = invest(tmp_path, None, with_driven_routes(tmp_path))
    today = decision.today
    # Each van costs 3,750 a year to own and 3,000 to run, and one does the work of both.
    assert (today.fleet.name, today.fleet.yearly_cost, today.broken) == ("2 diesel", pytest.approx(13500), {})
    assert (today.saving, today.saving_by_routes, today.saving_by_vehicles) == pytest.approx(
        (6750, 3000, 3750)
    )
    assert load_decision(tmp_path / "out").today.saving == today.saving


def test_todays_routes_are_costed_in_the_years_whose_zone_they_break(tmp_path):
    zone = [{"from_year": 3, "set": {"sites.a.allowed": "electric"}}]
    today = invest(tmp_path, None, with_driven_routes(tmp_path), changes=zone).today
    assert (today.fleet.present_cost, today.broken) == (
        pytest.approx(54000),
        {"normal of year 3": {"not-allowed": 1}},
    )
    assert (today.saving, today.saving_by_routes) == pytest.approx((13500 - 8000, 3000))


def test_a_fleet_that_lacks_15_kg_on_one_day_is_named(tmp_path):
    heavy = {"name": "heavy", "per_year": 1, "set": {"sites.north.demand_t": 0.615}}
    instance = VANS | {"sites": [DEPOT, NORTH | {"demand_t": 0.4}, NORTH | {"id": "b", "demand_t": 0.4}]}
    decision = invest(tmp_path, None, instance, days=[EXAMPLE["days"][0], heavy])
    miss = decision.near_misses[0]
    assert (decision.best.name, miss.name, miss.day, miss.lack.of) == (
        "2 diesel",
        "1 diesel",
        "heavy",
        "payload",
    )
    assert (miss.lack.amount, miss.saving) == pytest.approx((0.015, 3750))
    widely = heavy | {"set": {"sites.north.demand_t": 0.9}}
    assert invest(tmp_path, None, instance, days=[EXAMPLE["days"][0], widely]).near_misses == ()


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (
            {"growth.vehicles.diesel.price_per_l": 3},
            "price_per_l: must be between -1 and 1.*write 3% as 0.03",
        ),
        ({"growth.vehicles.diesel.prize_per_l": 0.1}, "growth: .*no number named 'prize_per_l'.*price_per_l"),
        ({"growth.vehicles.diesel.drive": 0.1}, "growth: vehicles.diesel.drive is not a number"),
        ({"growth.own.petrol.purchase": 0.1}, "'petrol' is not under own"),
        ({"growth.own.diesel.most": 0.1}, "growth: own.diesel.most cannot differ from year to year"),
        ({"growth.days.nromal.per_year": 0.1}, "days has no 'nromal'.*normal"),
        ({"growth.sites.nowhere.demand_t": 0.1}, "no site 'nowhere'"),
        ({"growth.days.normal.per_year": 0.5}, "in year 3.*at most 366"),
        (
            {"growth.vehicles.electric.reserve_kwh": 0.9, "vehicles.electric.reserve_kwh": 9},
            "in year 3.*reserve",
        ),
        (ZONE | {"changes.1.from_year": 2029}, r"changes \(item 1\): from_year is 2029.*the first is year 1"),
        (ZONE | {"changes.1.set.discount_rate": 0.1}, r"changes \(item 1\): discount_rate cannot differ"),
        (ZONE | {"changes.1.set.vehicles.diesel.count": 1}, "count is what invest chooses"),
        (ZONE | {"changes.1.set.travel.sped_kmh": 1}, "in year 3.*no key 'sped_kmh'"),
        (ZONE | {"years": 3.5}, "years: must be a whole number with growth, changes or have"),
        (ZONE | {"what_if": ["vehicles.diesel.kg_per_l"]}, "kg_per_l is no price"),
        (
            ZONE | {"baseline.diesel": 1},
            "baseline: 1 diesel cannot serve the day normal of year 3.*Leave it out",
        ),
        ({"years": 5}, "own.electric.resale: the list ends after year 4"),
        ({"own.diesel.have": 5}, r"own.diesel.have: say what they are worth: \[\{count: 5"),
        ({"own.diesel.have": [{"count": 5, "worth": 9000}]}, r"have \(item 1\).years_left"),
    ],
)
def test_bad_input_gets_the_key_and_the_cause(tmp_path, overrides, message):
    with pytest.raises(evrp.InputError, match=message):
        invest(tmp_path, overrides)


def test_a_key_that_cannot_grow_and_a_change_that_a_day_overrules_get_a_warning(tmp_path, caplog):
    slow = {"name": "slow", "per_year": 10, "set": {"travel.speed_kmh": 30}}
    change = {"from_year": 2, "set": {"travel.speed_kmh": 45}}
    problem_of(tmp_path, days=[slow], growth={"carbon.price_per_kg": 0.1}, changes=[change])
    assert "carbon.price_per_kg is 0 or has no value, so it does not grow" in caplog.text
    assert "the day slow keeps its own travel.speed_kmh" in caplog.text


def test_a_column_that_only_a_later_year_reads_gets_no_warning_and_a_dear_old_van_does(tmp_path, caplog):
    (tmp_path / "orders.csv").write_text("id,kind,x,y,demand_t,Green\nd,depot,0,0,,\na,customer,0,5,1,Y")
    zone = [{"from_year": 2, "set": {"columns.allowed": {"heading": "Green", "if_yes": "electric"}}}]
    old = OLD_VAN | {"own.diesel.have.1.resale": 40000}
    problem = problem_of(tmp_path, old, VANS | {"sites": "orders.csv"}, changes=zone)
    assert [day.instance.network.sites[1].allowed for day in problem.all_days] == [(), ("electric",)]
    assert [record.message.split(": ")[-1] for record in caplog.records] == [
        "its resale is above its worth, so keeping it earns money"
    ]


def test_the_second_cheapest_plan_is_listed_even_if_it_differs_only_in_a_late_year(tmp_path):
    cheap = [{"from_year": 4, "set": {"own.electric.purchase": 44200}}]
    decision = invest(tmp_path, changes=cheap)
    second = sorted((one for one in decision.compositions if one.feasible), key=lambda one: one.yearly_cost)[
        1
    ]
    # Diesel for three years costs 22,000, and the last year 44,200 - 40,000 + 1,000.
    assert (decision.best.name, decision.best.present_cost) == ("1 diesel", pytest.approx(27000))
    assert (second.name, second.present_cost) == (
        "1 diesel, then 1 electric from year 4",
        pytest.approx(27200),
    )


def test_the_tutorials_investment_loads_with_no_warning(caplog):
    problem = load_problem(load_investment(REPOSITORY / "configs" / "replacement.yaml"))
    assert (len(problem.days), {day.first_year for day in problem.later_days}, caplog.text) == (10, {4}, "")
