"""Breaks and couriers in plan files."""

import json
import random
from collections import Counter

import pytest
from driver_examples import THE_BREAK, WORKED, customer, example
from random_instances import DRIVER_RULES, POLICIES, day_switches, random_instance, round_switches

import evrp_cli
from evrp_cli.formats.plan_file import plans_in
from evrp_cli.formats.plan_json import plan_to_json
from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import evaluate, with_policy_charging
from evrp_cli.model.plan import Break, Route

LONG_DAY = WORKED["a paid break"][0]  # a is reached at 8:00, and its service takes 3 h
COURIERS = WORKED["a courier"][0]


def checked(instance, *routes, **result):
    [stated] = plans_in({"results": [{"routes": list(routes), **result}]}, "plan", instance, None)
    return evaluate(instance, *stated)


def with_stop(**figures):
    return {"stops": [{"id": "a", **figures}]}


def drawn_plan(seed):
    rng = random.Random(seed)
    switches = day_switches(seed) | round_switches(seed) | {name: rng.random() < 0.4 for name in DRIVER_RULES}
    instance = random_instance(seed, 4, 1, rng.choice([None, *POLICIES]), **switches | {"breaks": True})
    stops = rng.sample(["c0", "c1", "c2", "c3"], rng.choice([3, 4]))
    van = instance.vehicles["van"]
    stops_with_work = stops + ["depot"] * (van.reload_h is not None)
    for site in ["s0"] * (van.drive == "electric") + ["depot"] * (van.reload_h is not None):
        stops.insert(rng.randrange(1, len(stops)), site)
    route = with_policy_charging(instance, Route("van", tuple(stops), depot="depot"))
    if seed % 3 == 0:  # breaks that nobody would choose, often two at a stop
        places = [(at, after) for at in range(1, len(route.stops) + 1) for after in (False, True)]
        places = [(at, after) for at, after in places if not after or route.stops[at - 1] in stops_with_work]
        taken = sorted(rng.sample(places, 4))
        route = route._replace(breaks=tuple(Break(*place, rng.choice([0.5, 0.8])) for place in taken))
    return instance, evaluate(instance, "van", [route])


def test_a_plans_json_checks_at_its_own_cost_and_stops():
    seen = Counter()
    for instance, plan in map(drawn_plan, range(90)):
        result = json.loads(json.dumps(plan_to_json(plan)))
        again = checked(instance, *result.pop("routes"), **result)
        assert again.total_cost == pytest.approx(plan.total_cost, abs=1e-9)
        assert again.by_courier == plan.by_courier
        assert [v.rule for v in again.violations] == [v.rule for v in plan.violations]
        for stop, same in zip(plan.stops(), again.stops(), strict=True):
            assert same._asdict() == pytest.approx(stop._asdict(), abs=1e-9)
            seen[stop.kind] += stop.break_h > 0
            seen["two breaks"] += stop.second_break_h > 0
            seen["early cost"] += bool(stop.break_h and stop.early_h and instance.windows.early_cost_per_h)
    assert len(+seen) == 5, seen


@pytest.mark.parametrize(
    ("figures", "after"),
    [
        ({"break_start_h": 8, "arrival_h": 8.5}, False),
        ({"break_start_h": 8, "arrival_h": 8.5, "waiting_h": 0.25}, False),
        ({"break_start_h": 8, "arrival_h": 8}, False),
        ({"break_start_h": "11:00", "arrival_h": "8:00"}, True),
        ({"break_start_h": 8.1}, False),
        ({"break_start_h": 11, "arrival_h": "morning"}, True),
    ],
)
def test_a_stated_break_is_kept_on_its_side_of_the_service(figures, after):
    plan = checked(LONG_DAY, with_stop(break_h="0:45", **figures))
    own_h = 0.75 - figures.get("waiting_h", 0)
    assert plan.feasible and plan.routes[0].breaks == (Break(1, after, own_h),)


def test_a_start_that_is_moved_to_just_before_the_arrival_keeps_the_breaks_length():
    plan = checked(WORKED["a paid break"][0], with_stop(break_h=0.5, break_start_h=7.99, arrival_h=8))
    assert (plan.feasible, plan.routes[0].breaks) == (True, (Break(1, False, 0.5),))


def test_a_break_with_no_start_takes_the_side_that_keeps_the_rules():
    instance = example([customer("a", 120, service_h=3, latest_h=8)], THE_BREAK)
    plan = checked(instance, with_stop(break_h=0.5))
    assert plan.feasible and plan.routes[0].stops[1].break_start_h == 11


def test_breaks_are_chosen_only_where_a_route_states_none():
    assert checked(LONG_DAY, with_stop()).total_cost == 225
    assert checked(LONG_DAY, with_stop(break_h=0) | {"takes_breaks": False}).total_cost == 225
    assert [v.rule for v in checked(LONG_DAY, with_stop(break_h=0)).violations] == ["break"]
    assert checked(LONG_DAY, with_stop(break_h=1) | {"takes_breaks": False}).total_cost == 240


@pytest.mark.parametrize(
    ("route", "message"),
    [
        (with_stop(break_h=-1), "break_h: must be at least 0"),
        (with_stop(break_start_h=9), "route 1, stop a: break_start_h is given without a break"),
        (with_stop(break_h=0.5, second_break_h=0.5), "must be below break_h"),
        ({"stops": ["a", {"id": "depot", "break_h": 1}]}, "stop depot: a break cannot be taken"),
    ],
)
def test_a_break_that_cannot_be_is_refused_with_its_place(route, message):
    with pytest.raises(InputError, match=message):
        checked(LONG_DAY, route)


def test_stated_couriers_are_checked_and_others_inferred():
    route = {"stops": ["a"]}
    assert (
        checked(COURIERS, route).by_courier == checked(COURIERS, route, by_courier=["b"]).by_courier == ["b"]
    )
    assert [v.rule for v in checked(COURIERS, route, by_courier=[]).violations] == ["unserved"]
    assert [v.rule for v in checked(COURIERS, route, by_courier=["a", "b"]).violations] == ["served-twice"]
    for listed, message in ("x", "by_courier: the instance has no site 'x'"), ("depot", "depot is a depot"):
        with pytest.raises(InputError, match=message):
            checked(COURIERS, route, by_courier=[listed])


def test_the_api_checks_a_plan_with_no_routes():
    plan = evrp_cli.check(COURIERS, [])
    assert plan.feasible and plan.total_cost == evrp_cli.check(COURIERS, plan).total_cost == 100
