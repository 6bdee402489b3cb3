"""How much to charge at each stop under the `partial` policy."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from evrp_cli.model.charging import Charger, Leg
from evrp_cli.model.instance import Instance
from evrp_cli.model.vehicles import ElectricVehicle

# Among equally cheap schedules, prefer the one that charges least and is back first.
TIE_BREAK = 1e-6


def partial_amounts(
    instance: Instance,
    vehicle: ElectricVehicle,
    path: Sequence[int],
    legs: Sequence[Leg],
    stops: Mapping[int, Charger],
) -> dict[int, float]:
    """kWh by position in the path: the cheapest feasible schedule, or just enough if none is feasible."""
    if any(charger.h_per_kwh for charger in stops.values()):
        cheapest = _cheapest(instance, vehicle, path, legs, stops)
        if cheapest is not None:
            return cheapest
    return _just_enough(vehicle, legs, stops)


def _just_enough(
    vehicle: ElectricVehicle, legs: Sequence[Leg], stops: Mapping[int, Charger]
) -> dict[int, float]:
    amounts = {}
    positions = [*stops, len(legs)]
    battery = vehicle.usable_kwh - sum(leg.consumed for leg in legs[: positions[0]])
    for at, following in zip(positions, positions[1:], strict=False):
        needed = sum(leg.consumed for leg in legs[at:following])
        amounts[at] = max(0.0, min(needed, vehicle.usable_kwh) - battery)
        battery += amounts[at] - needed
    return amounts


def _cheapest(
    instance: Instance,
    vehicle: ElectricVehicle,
    path: Sequence[int],
    legs: Sequence[Leg],
    stops: Mapping[int, Charger],
) -> dict[int, float] | None:
    """Solve the schedule as a linear programme.

    The programme may wait longer than the window demands, which the vehicle may not. That gains it nothing at
    a customer, where all waiting has one price, and arriving sooner never breaks a rule.
    """
    import highspy

    windows, sites = instance.windows, instance.network.sites
    lp: Any = highspy.Highs()
    lp.silent()
    amounts = {at: lp.addVariable(obj=TIE_BREAK) for at in stops}
    soonest = sites[path[0]].earliest_h
    clock = lp.addVariable(lb=soonest, ub=soonest) + 0.0
    battery = lp.addVariable(lb=vehicle.usable_kwh, ub=vehicle.usable_kwh) + 0.0
    for at, leg in enumerate(legs, start=1):
        site, is_last = sites[path[at]], at == len(legs)
        soft = site.kind == "customer" and windows.late_cost_per_h is not None
        soonest += leg.hours
        arrival = lp.addVariable(
            ub=math.inf if soft else site.latest_h,
            obj=vehicle.driver_cost_per_h + TIE_BREAK if is_last else 0,
        )
        lp.addConstr(arrival == clock + leg.hours)
        clock, battery = arrival + 0.0, battery - leg.consumed
        if at in stops or is_last:
            lp.addConstr(battery >= 0)
        if at in stops:
            clock = clock + lp.addVariable(ub=max(0.0, site.earliest_h - soonest))
            lp.addConstr(clock >= site.earliest_h)
            clock, battery = (
                clock + stops[at].fixed_h + stops[at].h_per_kwh * amounts[at],
                battery + amounts[at],
            )
            lp.addConstr(battery <= vehicle.usable_kwh)
            soonest = max(soonest, site.earliest_h) + stops[at].fixed_h
        elif site.kind == "customer":
            early = lp.addVariable(obj=windows.early_cost_per_h)
            lp.addConstr(arrival + early >= site.earliest_h)
            if soft and site.latest_h < math.inf:
                lp.addConstr(arrival - lp.addVariable(obj=windows.late_cost_per_h) <= site.latest_h)
            if windows.early == "wait":
                clock, soonest = clock + early, max(soonest, site.earliest_h)
            clock, soonest = clock + site.service_h, soonest + site.service_h
    lp.run()
    if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return {at: max(0.0, float(lp.val(amount))) for at, amount in amounts.items()}
