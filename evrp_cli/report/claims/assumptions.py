"""Defaults that can decide a verdict, named when a plan rests on them."""

import logging
from collections import defaultdict
from collections.abc import Iterable
from itertools import product

from evrp_cli.model.evaluate import evaluate_route
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Plan
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.report.claims.night_claims import overload_warning, unsure_night_warning
from evrp_cli.report.words.wording import amount, counted, fixed, listed, setting
from evrp_cli.study.design.linear_keys import as_driven
from evrp_cli.study.results.front_result import Front
from evrp_cli.study.results.working_day import warn_of_long_routes

log = logging.getLogger("evrp")

NOTABLE_SAVING = 0.02


def warn_of_assumptions(instance: Instance, plans: Iterable[Plan], *, prices: bool = True) -> None:
    """`prices` is off where the printed result names them."""
    plans = list(plans)
    warn_of_long_routes((instance, plan) for plan in plans)
    for plan, find in product(plans, NOTES if prices else _WARNINGS):
        if note := find(instance, plan):
            log.warning("%s", note)


def warn_of_front(front: Front) -> None:
    """Each note once, from the cleanest plan that gives cause."""
    instance, plans = front.instance, [point.plan for point in reversed(front.points)]
    warn_of_long_routes((instance, plan) for plan in plans)
    for find in NOTES:
        examined = plans[:1] if find is later_start_warning else plans  # that one costs each route again
        if note := next(filter(None, (find(instance, plan) for plan in examined)), None):
            log.warning("%s", note)


def unsure_amounts_warning(instance: Instance, plan: Plan) -> str | None:
    numbers = [str(number) for number, route in enumerate(plan.routes, start=1) if not route.has_best_amounts]
    if not numbers:
        return None
    has_breaks = any(route.breaks is not None for route in plan.routes if not route.has_best_amounts)
    choice = "breaks and " * has_breaks + "amounts to charge"
    return (
        f"The solver gave up on the best {choice} on route{'s' * (len(numbers) > 1)} "
        f"{listed(numbers)} of the {plan.fleet} fleet. The figures are true of the schedule shown, but "
        "another may cost less, or mend a broken rule."
    )


def later_start_warning(instance: Instance, plan: Plan) -> str | None:
    """Where the same routes would cost notably less if they need not leave when the depot opens."""
    windows, vehicles = instance.windows, instance.vehicles
    flexible = {
        name: vehicles[name].model_copy(update={"departure": "best"})
        for name in plan.vehicles_by_type
        if vehicles[name].departure == "opening"
        and (
            windows.early_cost_per_h or vehicles[name].driver_cost_per_h or vehicles[name].overtime_cost_per_h
        )
    }
    if not (plan.feasible and flexible):
        return None
    freed = instance.model_copy(update={"vehicles": vehicles | flexible})
    savings: dict[str, float] = defaultdict(float)
    for route in plan.routes:
        if route.vehicle in flexible:
            same_amounts = as_driven(route)._replace(departure_h=None)
            savings[route.vehicle] += route.costs.total - evaluate_route(freed, same_amounts).costs.total
    saving, total = sum(savings.values()), abs(plan.gross_cost)
    if not total or saving <= NOTABLE_SAVING * total:
        return None
    keys = listed([f"vehicles.{name}.departure" for name, saved in savings.items() if saved > 1e-9 * total])
    return (
        f"The {plan.fleet} fleet leaves when the depot opens. Starting the same routes later would save "
        f"{amount(fixed(saving), instance.currency)} ({saving / total:.0%}); set {keys} to best."
    )


def own_price_note(instance: Instance, plan: Plan) -> str | None:
    """Where a station has no price, so that its energy costs no more than the depot's."""
    sites, index = instance.network.sites, instance.network.index
    bought = [
        (route.vehicle, stop)
        for route in plan.routes
        for stop in route.stops
        if stop.kind == "station" and stop.bought_kwh > 0 and sites[index[stop.id]].price_per_kwh is None
    ]
    if not bought:
        return None
    buyers = (instance.vehicles[name] for name, _ in bought)
    prices = dict.fromkeys(setting(van.price_per_kwh) for van in buyers if isinstance(van, ElectricVehicle))
    stations = list(dict.fromkeys(stop.id for _, stop in bought))
    return (
        f"The {plan.fleet} fleet buys {fixed(sum(stop.bought_kwh for _, stop in bought), 1)} kWh at "
        f"station{'s' * (len(stations) > 1)} {listed(stations, 4)}, billed at the vehicle's price of "
        f"{amount(listed(list(prices)), instance.currency, 'kWh')}. "
        "The column price_per_kwh gives a station its own."
    )


def courier_co2_note(instance: Instance, plan: Plan) -> str | None:
    """Where handing an order over looks clean only because its emissions are not known."""
    if not (count := plan.couriers.without_kg):
        return None
    return (
        f"The {plan.fleet} fleet hands {counted(count, 'order')} with no courier_kg to couriers, "
        f"so {'their' if count > 1 else 'its'} CO2 counts as 0."
    )


_WARNINGS = (unsure_amounts_warning, later_start_warning, overload_warning, unsure_night_warning)
PRICE_NOTES = (own_price_note, courier_co2_note)  # a printed result names these itself
NOTES = (*_WARNINGS, *PRICE_NOTES)
