"""Nights worked out by hand. Two vans stand from 16:00 to 7:00, and each needs 60 kWh."""

import math

import pytest
from night_examples import DIRTY_NIGHT, TWO_TRIPS, VAN, both_routes, two_vans, with_night
from pytest import approx

from evrp_cli.formats.series.night_json import night_to_json
from evrp_cli.model.evaluate import assemble, evaluate
from evrp_cli.model.network import Site
from evrp_cli.model.night import power_flow
from evrp_cli.model.night.connection import Need, daytime_overloads, night_needs
from evrp_cli.model.night.slots import slots_of
from evrp_cli.model.night.stays import Stay, stay_of
from evrp_cli.model.night.unmanaged import plugged_in_on_return
from evrp_cli.model.numerics.money import in_unit, money_unit
from evrp_cli.model.plan import Route


@pytest.mark.parametrize(
    ("keys", "cost", "peak_kw", "short_kwh"),
    [
        ({"grid_kw": 22}, 16.80, 15, 0),  # 120 kWh in the 8 cheap hours
        ({"grid_kw": 11}, 20.64, 11, 0),  # 88 x 0.14 + 32 x 0.26
        ({"grid_kw": 7, "shortfall_price_per_kwh": 0.8}, 32.58, 7, 15),  # 56 x 0.14 + 49 x 0.26 + 15 x 0.8
        ({"price_per_kwh": None}, 31.20, 8, 0),  # spread over all 15 hours
        ({"price_per_kwh": -0.1}, -12, 8, 0),  # a van takes no more than it needs
        ({"grid_kw": 11, "shortfall_price_per_kwh": 0.2}, 18.72, 11, 32),  # cheaper than the evening
        ({"grid_kw": 11, "shortfall_price_per_kwh": 0.26}, 20.64, 11, 0),  # in a tie the depot supplies it
        ({"grid_kw": 11, "shortfall_price_per_kwh": 1e12}, 20.64, 11, 0),
        ({"grid_kw": 8}, 23.52, 8, 0),  # just enough: 64 x 0.14 + 56 x 0.26
        ({"van": {"overnight_kw": 5}}, 21.60, 10, 0),  # 80 x 0.14 + 40 x 0.26
        ({"van": {"charging_efficiency": 0.8}}, 21.00, 18.75, 0),  # 150 kWh at the meter
    ],
)
def test_the_cheapest_night_with_the_lowest_peak(keys, cost, peak_kw, short_kwh):
    plan = both_routes(two_vans(**keys))
    night = plan.overnight
    assert plan.feasible and night.has_best_schedule
    assert (night.cost, night.peak_kw, night.shortfall_kwh) == approx((cost, peak_kw, short_kwh))
    assert (plan.costs.energy, plan.total_cost, plan.gross_cost) == approx((cost,) * 3)


def test_too_small_a_connection_names_the_one_that_would_do():
    [broken] = both_routes(two_vans(grid_kw=7)).violations
    assert str(broken) == (
        "plan: the night leaves 15 kWh short: a connection of 8 kW would do (overnight.grid_kw) (overnight)"
    )


def test_one_van_of_each_kind_fits_the_small_connection():
    plan = both_routes(two_vans(grid_kw=7), second="diesel")
    assert plan.feasible and plan.costs.energy == approx(38.88)  # 30 + 56 x 0.14 + 4 x 0.26


def test_a_weak_plug_is_not_blamed_on_the_connection():
    instance = two_vans(power_kw=3.7, grid_kw=50)
    plan = both_routes(instance)
    assert "9 kWh short: no connection would do" in plan.violations[0].message
    assert "route 1 needs 60 kWh, but its plug of 3.7 kW gives 55.5 kWh in the 15 h" in str(
        plan.violations[0]
    )
    assert night_needs(instance, plan) == {"depot": Need(120, None)}


def test_a_route_of_more_than_a_day_has_no_night():
    sites = [site._replace(service_h=22) if site.kind == "customer" else site for site in TWO_TRIPS]
    plan = both_routes(two_vans(sites=sites))
    assert plan.overnight.shortfall_kwh == approx(120) and "lasts 24 h or more" in plan.violations[0].message


def test_carbon_moves_the_charging_to_the_evening():
    plan = both_routes(two_vans(grid_kw=22, grid_kg_per_kwh=DIRTY_NIGHT, carbon={"price_per_kg": 0.5}))
    assert (plan.costs.energy, plan.costs.carbon, plan.emissions_kg) == approx((31.2, 6, 12))
    assert plan.gross_cost == approx(37.2)
    assert max(session.to_h for session in plan.overnight.sessions) == 23
    assert [(route.costs.total, route.emissions_kg) for route in plan.routes] == [(approx(15.6), 0)] * 2


@pytest.mark.parametrize(
    ("carbon", "kg", "rules"),
    [
        ({"cap_kg": 36}, 36, []),
        ({"cap_kg": 12}, 12, []),
        ({"cap_kg": 5}, 12, ["carbon-cap"]),
        ({"price_per_kg": 0.5, "sell_price_per_kg": 0.1, "quota_kg": 28}, 28, []),
    ],
)
def test_a_policy_moves_only_as_much_as_it_must(carbon, kg, rules):
    """A kWh moved to the evening costs 0.12 and saves 0.4 kg, which is 0.3 for each kg."""
    plan = both_routes(two_vans(grid_kg_per_kwh=DIRTY_NIGHT, carbon=carbon))
    assert (plan.emissions_kg, plan.costs.energy) == approx((kg, 16.8 + 0.3 * (60 - kg)))
    assert [violation.rule for violation in plan.violations] == rules


def test_of_equal_costs_and_peaks_the_cleanest_is_taken():
    """The long route's van needs its plug in all of its 15 hours, but for 2 the other stands alone."""
    sites = [*TWO_TRIPS[:2], Site("b", "customer", 5, 0, service_h=0.8)]
    clean = [{"from_h": 10, "to_h": 12, "value": 0}, {"from_h": 12, "to_h": 10, "value": 1}]
    night = both_routes(two_vans(sites=sites, price_per_kwh=None, grid_kg_per_kwh=clean)).overnight
    assert (night.kwh, night.peak_kw, night.emissions_kg) == approx((63, 4, 60))


def test_a_stay_is_at_the_meter_and_only_for_a_van_that_returns():
    van = {"charging_efficiency": 0.75, "grid_kg_per_kwh": 0.8, "thermal_share": 0.5, "start_kwh": 70}
    instance = two_vans(van)
    electric, diesel = both_routes(instance, second="diesel").routes
    assert stay_of(instance, electric) == Stay("depot", 16, 31, 80, 11, 0.26, 0.4)
    assert stay_of(instance, diesel) is None
    plan = both_routes(two_vans({"returns": False}))
    assert (plan.overnight.kwh, plan.overnight.sessions, plan.costs.energy) == (0, (), approx(15.6))


def test_energy_bought_on_the_way_is_not_needed_at_night():
    sites = [*TWO_TRIPS, Site("s", "station", 100, 0, price_per_kwh=0.5)]
    instance = two_vans({"charging": {"policy": "full", "power_kw": 30}}, sites=sites)
    night = (plan := evaluate(instance, "van", [Route("van", ("a", "s"))])).overnight
    assert (night.kwh, night.cost, plan.costs.energy) == approx((30, 4.2, 19.2))


def test_slots_cover_the_day_from_cut_to_cut():
    slots = slots_of(two_vans(grid_kw=9), [16, 31, 40 + 1e-12])
    assert [slot[:4] for slot in slots] == [
        approx((7, 9, None, None)),
        approx((16, 7, None, None)),
        approx((23, 8, 0.14, None)),
    ]
    assert [slot.grid_kw for slot in slots] == [{"depot": 9}] * 3
    assert slots_of(two_vans(price_per_kwh=None)) == [(0, 24, None, None, {"depot": math.inf})]


def test_each_depot_has_its_own_connection():
    sites = [*TWO_TRIPS, Site("east", "depot", 0, 0, earliest_h=7)]
    routes = [Route("van", ("a",), depot="depot"), Route("van", ("b",), depot="east")]
    plan = evaluate(two_vans(sites=sites, grid_kw={"depot": 20, "east": 3}), "van", routes)
    # Each depot has one van, so that van's highest power is the depot's peak.
    peaks = [max(one.kw for one in plan.overnight.sessions if one.route == route) for route in (1, 2)]
    assert (*peaks, plan.overnight.peak_kw) == approx((7.5, 3, 7.5))
    assert "15 kWh short: a connection of 4 kW at east would do" in plan.violations[0].message


def test_plugging_in_on_return_ignores_prices_and_the_connection():
    instance = two_vans(grid_kw=11, grid_kg_per_kwh=DIRTY_NIGHT)
    night = plugged_in_on_return(instance, both_routes(instance))
    assert (night.cost, night.peak_kw, night.emissions_kg) == approx((31.2, 22, 12))


def test_a_plan_without_the_block_still_says_what_it_needs():
    instance = with_night(two_vans(), None)
    plan = both_routes(instance)
    assert (plan.overnight, plan.costs.energy) == (None, approx(31.2))
    assert night_needs(instance, plan) == {"depot": Need(120, 8)}
    assert plugged_in_on_return(instance, plan) is None


@pytest.mark.parametrize(("grid_kw", "found"), [(59, [("depot", 60, 59)]), (60, []), (None, [])])
def test_stops_at_the_depot_during_routes_are_compared_with_the_connection(grid_kw, found):
    van = {"charging": {"policy": "full", "power_kw": 30, "setup_h": 0.1}, "payload_t": 2}
    instance = two_vans(van, grid_kw=grid_kw)
    plan = evaluate(instance, "van", [Route("van", ("a", "depot", "b"))] * 2)
    overloads = daytime_overloads(instance, plan)
    assert [(one.depot, one.kw, one.grid_kw) for one in overloads] == found
    assert all(16.1 < one.at_h < 18.1 for one in overloads)


def test_sessions_that_are_held_cost_what_the_new_prices_say():
    held = both_routes(two_vans(grid_kw=11)).overnight.sessions
    cheaper = two_vans({"price_per_kwh": 0.1}, grid_kw=11)
    plan = assemble(cheaper, "van", both_routes(cheaper).routes, sessions=held)
    assert plan.total_cost == approx(88 * 0.14 + 32 * 0.1)
    assert both_routes(cheaper).total_cost == approx(43 * 0.14 + 77 * 0.1)


@pytest.mark.parametrize("unit", [1e-6, 3e4, math.inf])
@pytest.mark.parametrize("prices", [{}, {"price_per_kwh": -0.1}])
def test_the_night_follows_the_unit_of_money(unit, prices):
    instance = two_vans(grid_kw=7, shortfall_price_per_kwh=0.8, **prices)
    plan, scaled = both_routes(instance), both_routes(in_unit(instance, unit))
    assert scaled.feasible and scaled.total_cost == approx(plan.total_cost / unit)
    assert scaled.overnight.sessions == plan.overnight.sessions


def test_the_night_gives_the_unit_where_nothing_else_has_a_price():
    assert money_unit(two_vans(VAN | {"price_per_kwh": 0}, price_per_kwh=-6), ["van"]) == approx(6 / 60)


@pytest.mark.parametrize("outcome", ["failed", "stopped"])
def test_when_the_solver_fails_the_vans_charge_in_turn(monkeypatch, outcome):
    monkeypatch.setattr(power_flow, "solve_lp", lambda solver: outcome)
    plan = both_routes(two_vans(grid_kw=11))
    assert plan.feasible and not plan.overnight.has_best_schedule
    assert plan.overnight.peak_kw <= 11 and plan.total_cost == approx(77 * 0.26 + 43 * 0.14)
    assert "a larger connection would do" in both_routes(two_vans(grid_kw=7)).violations[0].message


def test_the_night_as_json():
    assert night_to_json(both_routes(two_vans(grid_kw=7), second="diesel").overnight) == {
        **{"kwh": 60, "cost": approx(8.88), "emissions_kg": 0, "peak_kw": 7, "shortfall_kwh": 0},
        "has_best_schedule": True,
        "sessions": [
            {"route": 1, "from_h": 16, "to_h": 23, "kw": approx(4 / 7)},
            {"route": 1, "from_h": 23, "to_h": 31, "kw": 7},
        ],
    }
