"""Driving a plan with given factors on its legs."""

import random
from functools import cache
from typing import get_args

import pytest
from night_examples import both_routes, random_policy, two_vans, with_night, with_random_night
from random_instances import POLICIES, RULES, random_instance, random_instances
from small_instances import electric, fuel, instance_of, on_line, plan_of

import evrp_cli
from evrp_cli.model.evaluate import evaluate, with_policy_charging
from evrp_cli.model.plan import Break, Route, Rule
from evrp_cli.model.replay.mishaps import MISHAP_OF, PLANNING_RULES
from evrp_cli.model.replay.plan_replay import PlanReplay
from evrp_cli.model.replay.route_replay import Factors
from evrp_cli.study.simulation.trial_settings import TrialSettings
from evrp_cli.study.simulation.trials import simulate_plan

DEPOT = on_line("depot", 0)


def driven(instance, plan, consumption=1.0, time=1.0):
    """Each is one factor for all legs, or a list for the legs of a plan's only route."""

    def each(factor, route):
        return factor if isinstance(factor, list) else [factor] * (len(route.stops) - 1)

    factors = [Factors(each(consumption, route), each(time, route)) for route in plan.routes]
    return PlanReplay(instance, plan).drive(factors)


def random_plan(instance, rng):
    """Two routes with charging stops and reloads, which may break rules. A courier may take one order."""
    network, routes = instance.network, []
    customers = [network.sites[n].id for n in network.customers if n not in network.courier_orders[:1]]
    for name, stops in (("van", customers[:3]), ("truck", customers[3:])):
        vehicle, depot = instance.vehicles[name], network.sites[rng.choice(network.depots)].id
        extra = [depot] * (vehicle.reload_h is not None) + [rng.choice(["s0", "s1"])] * (name == "van")
        for site in extra:
            stops.insert(rng.randint(1, len(stops)), site)
        routes.append(with_policy_charging(instance, Route(name, tuple(stops), depot=depot)))
    return evaluate(instance, "van+truck", routes)


@cache
def random_cases():
    """Each rule alone, all at once, and combinations, with the policies in turn and some with a night."""
    alone = random_instances(12, customers=5, policy="partial", mixed=True)
    every = dict.fromkeys(RULES, True) | {"short_cuts": False}
    together = (
        random_instance(seed, 5, 2, POLICIES[seed % 3], True, **every | {"open_routes": seed % 2})
        if seed < 6
        else random_instance(seed, 5, 2, POLICIES[seed % 2], True, breaks=True)
        for seed in range(24)
    )
    cases = []
    for seed, instance in enumerate([*alone, *together]):
        plan = random_plan(instance, random.Random(seed))
        if seed % 4 == 0:
            night = with_random_night(instance, plan, seed).overnight
            instance = with_night(instance, night, random_policy(seed, plan.emissions_kg))
            plan = random_plan(instance, random.Random(seed))
        cases.append((instance, plan))
    return cases


def test_every_rule_is_either_judged_on_the_road_or_settled_by_the_plan():
    """A rule that is added to the model fails here until it is listed in `mishaps.py`."""
    assert sorted([*MISHAP_OF, *PLANNING_RULES]) == sorted(get_args(Rule))


def test_without_spread_a_simulation_gives_the_cost_and_the_broken_rules_of_check():
    for instance, plan in random_cases():
        checked, found = evrp_cli.check(instance, plan), evrp_cli.simulate(instance, plan)
        assert found.mean_cost == pytest.approx(checked.total_cost, rel=1e-9)
        assert [one.mean_cost for one in found.routes] == pytest.approx(
            [r.costs.total for r in checked.routes]
        )
        broken = {violation.rule for violation in checked.violations}
        broken |= {"time-window" for stop in checked.stops() if stop.late_h > 1e-6}
        shares = {rule: getattr(found, f"{mishap}_share") for rule, mishap in MISHAP_OF.items()}
        assert shares == {rule: float(rule in broken) for rule in MISHAP_OF}


def test_less_energy_and_less_time_add_no_mishap():
    rng = random.Random(1)
    for instance, plan in random_cases():
        replay, as_planned = PlanReplay(instance, plan), driven(instance, plan).mishaps
        for _ in range(2):
            legs = (len(route.stops) - 1 for route in plan.routes)
            draws = (([rng.uniform(0.3, 1) for _ in range(count)] for _ in Factors._fields) for count in legs)
            assert replay.drive([Factors(*pair) for pair in draws]).mishaps <= as_planned


def test_the_night_of_a_trial_costs_what_the_evaluators_does():
    """A van that needs a fifth more a km has the same day as one with a factor of 1.2."""
    for terms in ({"grid_kw": 11}, {"grid_kw": 7, "shortfall_price_per_kwh": 0.8}, {"grid_kw": 9}):
        instance, thirsty = two_vans(**terms), two_vans({"kwh_per_km": 0.36}, **terms)
        day, expected = driven(instance, both_routes(instance), 1.2), both_routes(thirsty)
        assert day.total_cost == pytest.approx(expected.total_cost)
        # 9 kW for 15 hours give 135 kWh, which is more than 120 and less than 144.
        assert day.mishaps == ({"night_short"} if terms == {"grid_kw": 9} else set())


@pytest.mark.parametrize(
    ("factor", "charged_kwh", "deficit_kwh"),
    [(1.25, 30, 12.5), (0.75, 10, 0), (0.25, 0, 0)],
)
def test_a_stop_charges_to_the_planned_level_and_takes_as_long_as_that_needs(
    factor, charged_kwh, deficit_kwh
):
    """The plan arrives with 60 kWh and leaves with 80. The 50 kWh after that vary by up to 12.5."""
    van = electric(charging={"policy": "partial", "power_kw": 10})
    instance = instance_of([DEPOT, on_line("s", 40), on_line("a", 45)], van)
    route = driven(instance, plan_of(instance, "s a", charges=(20, 0)), factor).routes[0]
    stop = route.costed.stops[1]
    assert (stop.charged_kwh, stop.charging_h) == pytest.approx((charged_kwh, charged_kwh / 10))
    assert route.deficit_kwh == pytest.approx(deficit_kwh)


def test_a_reload_that_was_to_charge_nothing_stays_unplugged():
    van = electric(reload_h=0.5, charging={"policy": "partial", "power_kw": 10})
    instance = instance_of([DEPOT, on_line("a", 10), on_line("b", 10)], van)
    day = driven(instance, plan_of(instance, "a depot b", charges=(0, 0, 0)), 1.5)
    assert day.routes[0].costed.stops[-1].battery_kwh == pytest.approx(40)


@pytest.mark.parametrize(
    ("van", "settings", "factors", "mishaps"),
    [
        (electric(reserve_kwh=10), {}, (1.2, 1), {"below_reserve"}),
        (electric(reserve_kwh=10), {}, (1.3, 1), {"below_reserve", "flat"}),
        (fuel(), {}, (3, 1.2), set()),
        (fuel(), {}, (1, 1.3), {"late"}),
        (fuel(), {"windows": {"late_cost_per_h": 1}}, (1, 1.3), {"late"}),
        (fuel(), {}, (1, 1.6), {"late", "after_closing"}),
        (fuel(max_shift_h=9), {}, (1, 1.2), {"over_shift"}),
        (fuel(latest_h=9), {}, (1, 1.2), {"after_closing"}),
        (fuel(**{"break": {"duration_h": 1, "after_driving_h": 9}}), {}, (1, 1.2), {"overdue_break"}),
        (fuel(kg_per_l=1), {"carbon": {"cap_kg": 9}}, (1.2, 1), {"over_cap"}),
    ],
)
def test_each_mishap(van, settings, factors, mishaps):
    """The plan drives 80 km in 8 hours, and arrives at 4 h for a window that closes at 5 h."""
    instance = instance_of([on_line("depot", 0, latest_h=12), on_line("a", 40, latest_h=5)], van, **settings)
    plan = plan_of(instance, "a")
    assert plan.feasible and driven(instance, plan, *factors).mishaps == mishaps


def test_a_longer_leg_meets_the_congestion_and_is_paid_as_overtime():
    """12 free-road hours: 8 before the roads slow down, and 4 at half the speed. The pay is 8 + 8 x 3."""
    van = fuel(cost_per_km=0, driver_cost_per_h=1, overtime_after_h=8, overtime_cost_per_h=3)
    travel = {"speed_kmh": 10, "congestion": [{"from_h": 8, "to_h": 20, "speed_share": 0.5}]}
    instance = instance_of([DEPOT, on_line("a", 40)], van, travel=travel)
    assert driven(instance, plan_of(instance, "a"), time=1.5).total_cost == pytest.approx(32)


@pytest.mark.parametrize(("way_back", "mishaps"), [(1.1, set()), (1.3, {"overdue_break"})])
def test_a_break_that_ends_early_does_not_make_the_next_one_overdue(way_back, mishaps):
    """The break ends at 3 h and not at 4 h. The van then waits until 5 h, and may be back by 9.5 h."""
    van = fuel(**{"break": {"duration_h": 1, "after_work_h": 5.5}})
    instance = instance_of([DEPOT, on_line("a", 30), on_line("b", 40, earliest_h=5)], van)
    plan = evaluate(instance, "van", [Route("van", ("a", "b"), breaks=(Break(1, True, 1),))])
    assert plan.feasible and driven(instance, plan, time=[2 / 3, 1, way_back]).mishaps == mishaps


def test_a_break_read_from_json_shortens_with_the_charging_that_it_takes_in():
    """The plan charges 40 kWh in 4 hours. At half the consumption, the stop takes 2."""
    rule = {"break": {"duration_h": 1, "after_driving_h": 6}}
    van = electric(charging={"policy": "full", "power_kw": 10}, **rule)
    instance = instance_of([DEPOT, on_line("s", 40), on_line("a", 45)], van)
    plan = evrp_cli.check(instance, plan_of(instance, "s a"))
    assert plan.routes[0].breaks == (Break(1, False, 4),)
    assert driven(instance, plan, 0.5).routes[0].costed.stops[1].departure_h == pytest.approx(6)


def test_a_plan_with_no_routes_costs_its_couriers():
    instance = instance_of([DEPOT, on_line("a", 40, courier_cost=7)])
    found = simulate_plan(instance, plan_of(instance), TrialSettings(0.1, 0.1, trials=3))
    assert (found.mean_cost, found.any_share, found.reserve_kwh, found.routes) == (7, 0, None, ())
