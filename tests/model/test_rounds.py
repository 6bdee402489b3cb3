"""Trips, depots and loads, on days small enough to work out on paper.

Vans at 60 km/h, a depot at x = 0 that is open from 6:00 to 20:00, and no cost but those named.
"""

import pytest
from small_instances import broken_rules, electric, fuel, instance_of, on_line, plan_of

from evrp_cli.model.diagnosis import explain_failure
from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import evaluate, with_policy_charging
from evrp_cli.model.obstacles import obstacles
from evrp_cli.model.plan import Route
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings

PAID = {"driver_cost_per_h": 30}
YARD = on_line("d2", 100, earliest_h=6, latest_h=20)


def day(sites, van, **settings):
    depot = on_line("d", 0, earliest_h=6, latest_h=20)
    return instance_of([depot, *sites], van | {"cost_per_km": 0}, travel={"speed_kmh": 60}, **settings)


def two_loads(van, east=(), west=(), **settings):
    sites = [on_line("a", 30, demand_t=0.8, **dict(east)), on_line("b", -30, demand_t=0.8, **dict(west))]
    return day(sites, van | PAID | {"count": 1, "reload_h": 0.5}, **settings)


def e_van(policy, battery_kwh=20, **charging):
    """Each of the two trips takes 12 kWh."""
    return electric(battery_kwh=battery_kwh, kwh_per_km=0.2, charging={"policy": policy, **charging})


def solved(instance, fleet="van"):
    plan = evaluate(instance, fleet, run_search(instance, fleet, SolverSettings(), 1).routes)
    assert plan.feasible
    return plan


def test_two_trips_take_two_and_a_half_hours():
    plan = solved(two_loads(fuel()))
    assert (plan.total_cost, plan.vehicles, plan.trips) == (pytest.approx(75), 1, 2)
    assert [(stop.trip, stop.load_t) for stop in plan.routes[0].stops] == [
        (1, 0.8),
        (1, 0),
        (2, 0.8),
        (2, 0),
        (2, 0),
    ]


@pytest.mark.parametrize(
    ("departure", "cost", "leaves", "waits"), [("opening", 120, 6, 1.5), ("best", 75, 7.5, 0)]
)
def test_a_trip_waits_for_its_goods(departure, cost, leaves, waits):
    # Back at 7:00 and loaded at 7:30, the van waits until 9:00 and is home at 10:00.
    plan = solved(two_loads(fuel(departure=departure), {"latest_h": 8.5}, {"release_h": 9}))
    assert (plan.total_cost, plan.routes[0].stops[0].departure_h, plan.waiting_h) == pytest.approx(
        (cost, leaves, waits)
    )


def test_pay_begins_when_the_first_trip_is_released_and_no_stated_departure_comes_sooner():
    late_goods = [on_line("a", 30, release_h=9)]
    assert solved(day(late_goods, fuel(**PAID))).total_cost == pytest.approx(30)
    plan = evaluate(day(late_goods, fuel(departure="best")), "van", [Route("van", ("a",), departure_h=8)])
    assert broken_rules(plan) == [("release-time", 1, "d")]


def test_without_reload_h_a_visit_to_the_depot_loads_nothing():
    instance = day([on_line("a", 30, demand_t=0.8), on_line("b", -30, demand_t=0.8)], fuel())
    assert broken_rules(plan_of(instance, "a d b")) == [("payload", 1, "d"), ("not-a-charger", 1, "d")]


def test_distance_and_shift_limits_hold_for_the_whole_day():
    plan = plan_of(two_loads(fuel(max_km=100, max_shift_h=2)), "a d b")
    assert [rule for rule, _, _ in broken_rules(plan)] == ["max-km", "max-shift"]


@pytest.mark.parametrize(
    ("van", "hours_at_depot"),
    [
        (e_van("partial", power_kw=12), 0.5),  # the 4 kWh that are missing take 20 minutes
        (e_van("partial", power_kw=4), 1),
        (e_van("full", power_kw=12), 1),  # all 12 kWh
        (e_van("when-needed", power_kw=12), 1),
        (e_van("partial", time_h=2), 2),
        (e_van("partial", 30, time_h=2), 0.5),  # it need not plug in
        (e_van("full", 30, power_kw=12, at_depot=False), 0.5),
    ],
)
def test_a_reload_lasts_as_long_as_the_charging_if_that_is_longer(van, hours_at_depot):
    plan = solved(two_loads(van))
    assert (plan.total_cost, plan.bought_away_kwh) == pytest.approx((30 * (2 + hours_at_depot), 0))


def test_a_route_returns_to_its_own_depot_and_counts_hold_at_each():
    far = [YARD, on_line("a", 90, demand_t=1), on_line("b", 80, demand_t=1)]
    assert solved(day(far, fuel(**PAID))).vehicles_by_depot == {"d2": {"van": 2}}
    one_each = day(far, fuel(**PAID, depots={"d": 1, "d2": 1}))
    assert solved(one_each).distance_km == pytest.approx(20 + 160)
    both = evaluate(one_each, "van", [Route("van", (name,), depot="d2") for name in "ab"])
    assert broken_rules(both) == [("depot-count", 2, "d2")]
    elsewhere = evaluate(
        day(far, fuel(depots=["d"], payload_t=2)), "van", [Route("van", ("a", "b"), depot="d2")]
    )
    assert broken_rules(elsewhere) == [("depot", 1, "d2")]


def test_count_is_the_total_over_all_depots():
    instance = day([YARD, on_line("a", 10), on_line("b", 90)], fuel(**PAID, count=1))
    assert solved(instance).distance_km == pytest.approx(180)


def test_a_route_that_names_no_depot_starts_from_the_best():
    [route] = plan_of(day([YARD, on_line("a", 90)], fuel(**PAID)), "a").routes
    assert route.route == Route("van", ("a",), depot="d2")


def test_another_depot_charges_but_ends_no_trip():
    van = electric(battery_kwh=110, reload_h=0.5, depots=["d"])
    [route] = solved(day([YARD, on_line("a", 120, demand_t=0.5)], van)).routes
    assert [(stop.id, stop.trip) for stop in route.stops] == [
        (name, 1) for name in ("d", "d2", "a", "d2", "d")
    ]


def test_an_open_route_ends_with_its_last_service_whatever_the_way_home():
    # 90 km on a battery for 100, and a service that ends after the depot has closed.
    van = electric(**PAID, returns=False, departure="best", max_shift_h=2)
    instance = day([on_line("a", 90, earliest_h=21, service_h=0.5), on_line("s", 95)], van)
    plan = solved(instance)
    assert (plan.total_cost, plan.distance_km, plan.routes[0].stops[-1].id) == (pytest.approx(60), 90, "a")
    assert ("open-end", 1, "s") in broken_rules(plan_of(instance, "a s"))
    assert with_policy_charging(instance, Route("van", ("a", "s"))).stops == ("a",)


def test_an_open_route_cannot_leave_a_depot_that_has_closed():
    instance = day([on_line("a", 30, earliest_h=23)], fuel(**PAID, returns=False, departure="best"))
    assert solved(instance).total_cost == pytest.approx(90)
    assert broken_rules(evaluate(instance, "van", [Route("van", ("a",), departure_h=22)])) == [
        ("closing-time", 1, "d")
    ]


def test_volume_limits_each_trip():
    sites = [on_line("a", 30, volume_m3=4), on_line("b", 40, volume_m3=4)]
    assert broken_rules(plan_of(day(sites, fuel(volume_m3=6)), "a b")) == [("volume", 1, "d")]
    assert solved(day(sites, fuel(volume_m3=6, reload_h=0, count=1))).trips == 2


def test_a_pick_up_is_carried_to_the_end_of_its_trip():
    sites = [on_line("a", 10, demand_t=0.2, pickup_t=0.6), on_line("b", 20, demand_t=0.5)]
    instance = day(sites, fuel(l_per_km={"empty": 0, "full": 1}))
    assert broken_rules(plan_of(instance, "a b")) == [("payload", 1, "a")]
    # 20 km with 0.7 t, 10 km with 0.2 t and 10 km with 0.6 t.
    assert plan_of(instance, "b a").routes[0].consumed == pytest.approx(14 + 2 + 6)


@pytest.mark.parametrize("allowed", [("electric",), ("E", "van"), ("e", "van", "electric")])
def test_a_zone_admits_by_drive_or_by_type(allowed):
    vehicles = {"van": fuel(), "e van": electric(fixed_cost=5)}
    instance = day([on_line("a", 10, allowed=allowed)], fuel(), vehicles=vehicles)
    assert solved(instance, "van+e van").vehicles_by_type == {"e van": 1}
    assert broken_rules(plan_of(instance, "a")) == [("not-allowed", 1, "a")]


def test_two_types_that_share_one_object_are_told_apart():
    van = day([on_line("a", 10)], fuel()).vehicles["van"]
    instance = day([on_line("a", 10, allowed=("twin",))], fuel(), vehicles={"van": van, "twin": van})
    assert broken_rules(plan_of(instance, "a")) == [("not-allowed", 1, "a")]


def test_a_station_that_bars_a_van_does_not_charge_it():
    sites = [on_line("a", 70), on_line("s", 50, allowed=("fuel",))]
    assert "out of range" in obstacles(day(sites, electric()), "van")[0]


def test_a_trip_with_no_customer_cannot_dodge_the_early_cost():
    instance = two_loads(fuel(), {"earliest_h": 12}, windows={"early_cost_per_h": 10})
    assert broken_rules(plan_of(instance, "b d d a")) == [("needless-stop", 1, "d")] * 2


@pytest.mark.parametrize(
    ("site", "van", "words"),
    [
        ({"allowed": ("electric",)}, {}, "customer a allows only electric"),
        (
            {"release_h": 9, "latest_h": 9.25},
            {},
            "before 9.5 h, as its goods are released at 9 h (release_h)",
        ),
        (
            {"release_h": 21},
            {"returns": False},
            "released at 21 h (release_h), after the depot closes at 20 h",
        ),
        ({}, {"depots": ["d2"], "max_km": 100}, "140 km there and back"),
        (
            {},
            {"max_km": 50},
            "of 50 (from d) and is too far: 140 km there and back against a max_km of 50 (from d2)",
        ),
        ({}, {"depots": {"d": 0}}, "has no depot to start from"),
        ({"demand_t": 1.5}, {}, "split the order into rows at the same place"),
        ({"pickup_t": 1.5}, {}, "too heavy a pick-up: 1.5 t against a payload of 1 t; split"),
        ({"volume_m3": 9}, {"volume_m3": 6}, "too bulky: 9 m3 against a volume of 6 m3; split"),
    ],
)
def test_the_diagnosis_names_what_rules_a_customer_out(site, van, words):
    assert words in obstacles(day([YARD, on_line("a", 30, **site)], fuel(**van)), "van")[0]


def test_an_order_split_into_rows_at_one_place_is_served():
    rows = [on_line(f"a{part}", 30, demand_t=0.5) for part in range(3)]
    assert obstacles(day(rows, fuel(count=1)), "van") != []
    instance = day(rows, fuel(**PAID, count=1, reload_h=0.5))
    assert (obstacles(instance, "van"), solved(instance).total_cost) == ([], pytest.approx(75))


def test_a_failed_search_names_the_depot_that_has_no_van_left():
    sites = [YARD, on_line("a", 10, demand_t=1), on_line("b", 20, demand_t=1)]
    instance = day(sites, fuel(depots={"d": 1, "d2": 1}, max_km=50))
    lines = explain_failure(instance, evaluate(instance, "van", [Route("van", ("a",), depot="d")]))
    assert "every van vehicle at d is in use: vehicles.van.depots gives it 1" in lines
    assert lines[-1].endswith("(max-km)")


@pytest.mark.parametrize(
    ("site", "van", "name"),
    [
        ({}, {"reload_h": 0}, "vehicles.van.reload_h"),
        ({}, {"returns": False}, "vehicles.van.returns"),
        ({"volume_m3": 1}, {"volume_m3": 2}, "vehicles.van.volume_m3"),
        ({"release_h": 7}, {}, "the column release_h"),
        ({"pickup_t": 0.1}, {}, "the column pickup_t"),
        ({"allowed": ("electric",)}, {}, "the column allowed"),
        ({}, {"depots": ["d2"]}, "several depots"),
    ],
)
def test_the_papers_algorithm_refuses_each_rule_by_name(site, van, name):
    instance = day([on_line("a", 30, **site), *[YARD] * ("depots" in van)], fuel(**van))
    with pytest.raises(InputError, match=f"which lacks {name}; use memetic"):
        run_search(instance, "van", SolverSettings(algorithm="paper-ga"), 1)
