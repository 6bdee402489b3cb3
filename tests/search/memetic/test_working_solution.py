"""What the search notes about its routes, and relies on to rule places out."""

import pytest
from random_instances import random_instance

from evrp_cli.search.arrays.packing import pack
from evrp_cli.search.budget import Budget
from evrp_cli.search.memetic.parameters import parameters_for
from evrp_cli.search.memetic.trajectory import Trajectory


def searched(instance):
    """The state after iterations that were accepted and others that were undone."""
    p = pack(instance, "van").problem
    search = Trajectory(p, False, parameters_for(p), 1, Budget(500, None, None))
    search.start_from([])
    search.calibrate()
    search.cool(1, 0.5, until=1)
    return search.state


def visits_by_route(s):
    return [s.visits[route["row"], : route["end"] + 1] for route in s.routes if route["end"]]


@pytest.mark.parametrize("seed", range(10))
def test_each_customers_position_is_known(seed):
    s = searched(random_instance(seed, 30))
    served = [customer for customer in range(1, 31) if s.route_of[customer] >= 0]
    assert served == [s.paths[s.routes[s.route_of[one]]["row"], s.position_of[one]] for one in served] != []


def cost_from(p, visits, at, arrival):
    """Penalties and pay from this visit on."""
    cost = 0.0
    for visit in visits[at:-1]:
        site = p.sites[visit["site"]]
        cost += p.early_cost_per_h * max(0, site["earliest"] - arrival)
        cost += p.late_cost_per_h * max(0, arrival - site["latest"])
        arrival = max(arrival, site["ready"]) + site["service"] + visit["leg_hours"]
    return cost + p.vehicle_types[0]["driver_cost_per_h"] * arrival


@pytest.mark.parametrize("serving_early", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_no_delay_costs_less_than_its_price_and_a_short_one_often_costs_just_that(seed, serving_early):
    rules = {"windows": True, "late_cost": True, "early_cost": True, "driver_cost": True}
    s = searched(random_instance(seed, 30, 0, others=False, serving_early=serving_early, **rules))
    exact = 0
    for visits in visits_by_route(s):
        for at, visit in list(enumerate(visits))[1:]:
            before = cost_from(s.problem, visits, at, visit["arrival"])
            for delay in (0.001, 0.3, 5):
                added = cost_from(s.problem, visits, at, visit["arrival"] + delay) - before
                least = max(float(visit["delay_price"]) * delay, -visit["early_cost_after"])
                assert added >= least - 1e-4
                exact += least != 0 and added == pytest.approx(least)
    assert exact >= 10
