"""The amounts that `partial` chooses when a plan states none."""

import random
from itertools import product

import pytest
from small_instances import electric, instance_of, on_line, plan_of

PARTIAL = {"policy": "partial", "power_kw": 100}


def amounts(plan):
    return [stop.charged_kwh for stop in plan.routes[0].stops if stop.kind == "station"]


def test_the_fast_station_does_most_of_the_charging():
    # 160 km take 60 kWh more than the battery: 50 fit in at the fast station, leaving 10 for the slow one.
    sites = [on_line("d", 0), on_line("s1", 50), on_line("a", 80), on_line("s2", 50, power_kw=1)]
    assert amounts(plan_of(instance_of(sites, electric(charging=PARTIAL)), "s1 a s2")) == pytest.approx(
        [50, 10]
    )


def test_charging_moves_into_time_that_would_be_spent_waiting():
    # Back by 22 h from a window at 13 h leaves 8 h to drive and 1 h, or 10 kWh, to charge.
    sites = [on_line("d", 0, latest_h=22), on_line("s", 50, power_kw=10), on_line("a", 80, earliest_h=13)]
    plan = plan_of(instance_of(sites, electric(charging=PARTIAL)), "s a s")
    assert plan.feasible
    assert amounts(plan) == pytest.approx([50, 10])


@pytest.mark.parametrize("early", ["wait", "serve"])
def test_no_stated_amounts_do_better_than_the_chosen_ones(early):
    """Windows are drawn tightly around a schedule that works, so just enough or full would miss them."""
    draw, compared = random.Random(7), 0
    for _ in range(40):
        sites = [on_line("d", 0), on_line("s1", 40), on_line("a", 60), on_line("s2", 80), on_line("b", 30)]
        for at in (1, 3):
            sites[at] = sites[at]._replace(
                power_kw=draw.choice([5, 10, 50]), earliest_h=draw.choice([0, 0, 9])
            )
        van = electric(charging=PARTIAL | {"setup_h": 0.1}, driver_cost_per_h=draw.choice([0, 5]))
        windows = {"early": early, "late_cost_per_h": draw.choice([None, 9])}
        first = draw.randrange(0, 41, 10)
        sites[2] = sites[2]._replace(earliest_h=draw.uniform(0, 14))
        loose = instance_of(sites, van, windows=windows)
        stops = plan_of(loose, "s1 a s2 b", charges=(first, 0, 60 - first, 0)).routes[0].stops
        for at in (2, 4):
            sites[at] = sites[at]._replace(latest_h=max(stops[at].arrival_h, sites[at].earliest_h) + 0.01)
        instance = instance_of(sites, van, windows=windows)

        chosen = plan_of(instance, "s1 a s2 b")
        assert chosen.violations == ()
        for one, two in product(range(0, 41, 10), range(20, 61, 10)):
            stated = plan_of(instance, "s1 a s2 b", charges=(one, 0, two, 0))
            if stated.feasible:
                compared += 1
                assert chosen.total_cost <= stated.total_cost + 1e-3
    assert compared >= 40


@pytest.mark.parametrize("extreme", [{"power_kw": 1e9}, {"session_fee": 1e12}, {"price_per_kwh": 1e9}])
def test_an_extreme_value_does_not_hide_the_feasible_amounts(extreme):
    # As above: only by charging 50 kWh before the wait is the van back in time.
    station = on_line("s", 50, **{"power_kw": 10} | extreme)
    sites = [on_line("d", 0, latest_h=22), station, on_line("a", 80, earliest_h=13)]
    plan = plan_of(instance_of(sites, electric(charging={"policy": "partial"})), "s a s")
    assert plan.feasible
    assert sum(amounts(plan)) == pytest.approx(60)
