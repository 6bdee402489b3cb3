"""The search under the night at the depot: the worked examples, and tiny instances against enumeration."""

import os
from itertools import islice

import pytest
from enumeration import every_choice_of_routes
from night_examples import DIRTY_NIGHT, TWO_TRIPS, random_policy, two_vans, with_random_night
from random_instances import POLICIES, day_switches, driver_switches, random_instance, round_switches

from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import assemble, evaluate
from evrp_cli.model.network import Site
from evrp_cli.model.night.slots import slots_of
from evrp_cli.model.night.stays import stays_of
from evrp_cli.model.numerics.money import in_unit
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.front import find_front

# CI tries a few. EVRP_NIGHT_SEEDS=200 tries more.
SEEDS = range(int(os.environ.get("EVRP_NIGHT_SEEDS", "12")))
MOST_CHOICES = 1500  # of routes, since each takes a linear programme
QUICK = SolverSettings(effort=0.3, replications=2)


def solved(instance, fleet, seed=1):
    return evaluate(instance, fleet, run_search(instance, fleet, QUICK, seed).routes)


@pytest.mark.parametrize(
    ("night", "fleet", "energy"),
    [
        ({"grid_kw": 22}, "van", 16.80),
        ({"grid_kw": 11}, "van", 20.64),
        ({"grid_kw": 7, "shortfall_price_per_kwh": 0.8}, "van", 32.58),
        ({"grid_kw": 7}, "van+diesel", 38.88),
        ({"grid_kw": 22, "grid_kg_per_kwh": DIRTY_NIGHT, "carbon": {"price_per_kg": 0.5}}, "van", 31.20),
    ],
)
def test_worked_example(night, fleet, energy):
    plan = solved(two_vans(**night), fleet)
    assert (plan.feasible, plan.costs.energy) == (True, pytest.approx(energy))


def test_the_nearest_miss_is_returned_where_the_night_is_too_short():
    plan = solved(two_vans(grid_kw=7), "van")
    assert ([one.rule for one in plan.violations], plan.overnight.shortfall_kwh) == (
        ["overnight"],
        pytest.approx(15),
    )


def test_just_what_the_night_lacks_is_bought_on_the_way():
    """One van buys x kWh in x / 50 h, and the other keeps the connection busy: 7 kW x 15 h leaves 15 kWh."""
    station = Site("s", "station", 50, 0, power_kw=50, price_per_kwh=0.6)
    van = {"charging": {"policy": "partial", "at_depot": False}}
    plan = solved(two_vans(van, sites=(*TWO_TRIPS, station), grid_kw=7), "van")
    assert (plan.feasible, plan.bought_away_kwh) == (True, pytest.approx(15))
    assert plan.total_cost == pytest.approx(15 * 0.6 + 56 * 0.14 + 49 * 0.26)


def test_what_cannot_take_the_night_refuses_it_by_name():
    with pytest.raises(InputError, match="lacks overnight"):
        run_search(two_vans(), "van", SolverSettings(algorithm="paper-ga"), 1)
    with pytest.raises(InputError, match="overnight.grid_kg_per_kwh"):
        find_front(two_vans(grid_kg_per_kwh=DIRTY_NIGHT), "van", QUICK, jobs=1)


def test_a_front_leaves_out_the_plans_that_the_night_cannot_supply():
    """Diesel emits nothing here, so the second point has two diesel vans."""
    front = find_front(two_vans({"grid_kg_per_kwh": 0.5}, grid_kw=7), "van+diesel", QUICK, jobs=1)
    assert [(one.cost, one.emissions_kg) for one in front.points] == [pytest.approx((38.88, 30)), (60, 0)]


def case(seed):
    """An instance whose night suits its electric plan, and a fleet."""
    policy, fleet = POLICIES[seed % 3], "van+truck" if seed % 4 else "van"
    for draw in range(seed, 10**6, 1000):
        switches = day_switches(seed // 3) | round_switches(seed // 2) | driver_switches(seed)
        instance = random_instance(draw, 3, 2, policy, True, **switches | {"open_routes": False})
        choices = list(islice(every_choice_of_routes(instance, fleet), MOST_CHOICES + 1))
        if (
            0 < len(choices) <= MOST_CHOICES
            and (electric := solved(instance, "van")).feasible
            and electric.routes
        ):
            instance = with_random_night(instance, electric, seed)
            if seed % 5 > 2:
                instance = instance.model_copy(update={"carbon": random_policy(seed, electric.emissions_kg)})
            return instance, fleet


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
@pytest.mark.thorough("4", "7", "8", "11")
def test_the_search_finds_the_best_plan_that_enumeration_does(seed):
    """Enumeration leaves each route's amounts and departure to the evaluator, so the search may do better."""
    instance, fleet = case(seed)
    found = solved(instance, fleet, seed)
    assert {one.rule for one in found.violations} <= {"overnight", "carbon-cap"}
    for routes in every_choice_of_routes(instance, fleet):
        vehicles = len(routes) * found.fewest_vehicles_first
        if (0, vehicles, least_cost(instance, routes)) < found.rank:
            plan = assemble(instance, fleet, routes)
            assert not plan.feasible or (*plan.rank[:2], plan.total_cost + 1e-3) >= found.rank, plan.routes


def least_cost(instance, routes):
    """With all of the night's energy at its lowest price and free of CO2. It spares most plans their LP."""
    stays, night = stays_of(instance, routes).values(), instance.overnight
    prices = [slot.price_per_kwh for slot in slots_of(instance)] + [night.shortfall_price_per_kwh]
    saved = sum(
        s.kwh * (s.price_per_kwh - min([s.price_per_kwh, *(one for one in prices if one is not None)]))
        for s in stays
    )
    kg = sum(route.emissions_kg for route in routes) - sum(stay.kwh * stay.kg_per_kwh for stay in stays)
    return sum(route.costs.total - route.costs.carbon for route in routes) - saved + instance.carbon.cost(kg)


def test_the_currency_changes_no_plan():
    instance = random_instance(2, 12, 2, "when-needed", True, others=False, windows=True)
    instance = with_random_night(instance, solved(instance, "van"), 2)
    plans = [run_search(in_unit(instance, unit), "van+truck", QUICK, 1).routes for unit in (1e-5, 1, 1e3)]
    assert plans[0] == plans[1] == plans[2]
