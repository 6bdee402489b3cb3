"""Defaults that can decide a verdict, named when a plan rests on them."""

import logging
from collections import defaultdict
from collections.abc import Iterable
from itertools import product

from evrp_cli.model.evaluate import evaluate_route
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Plan
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.report.words.wording import amount, fixed, listed, setting
from evrp_cli.study.results.working_day import warn_of_long_routes

log = logging.getLogger("evrp")

NOTABLE_SAVING = 0.02


def warn_of_assumptions(instance: Instance, plans: Iterable[Plan], *, prices: bool = True) -> None:
    """`prices` is off where the printed result names them."""
    plans = list(plans)
    warn_of_long_routes((instance, plan) for plan in plans)
    for plan, find in product(plans, NOTES if prices else (unsure_amounts_warning, later_start_warning)):
        if note := find(instance, plan):
            log.warning("%s", note)


def unsure_amounts_warning(instance: Instance, plan: Plan) -> str | None:
    numbers = [str(number) for number, route in enumerate(plan.routes, start=1) if not route.has_best_amounts]
    if not numbers:
        return None
    return (
        f"The solver gave up on the best amounts to charge on route{'s' * (len(numbers) > 1)} "
        f"{listed(numbers)} of the {plan.fleet} fleet. The figures are true of the amounts shown, but other "
        "amounts may cost less, or mend a broken rule."
    )


def later_start_warning(instance: Instance, plan: Plan) -> str | None:
    """Where the same routes would cost notably less if they need not leave when the depot opens."""
    windows, vehicles = instance.windows, instance.vehicles
    flexible = {
        name: vehicles[name].model_copy(update={"departure": "best"})
        for name in plan.vehicles_by_type
        if vehicles[name].departure == "opening"
        and windows.early_cost_per_h + vehicles[name].driver_cost_per_h > 0
    }
    if not (plan.feasible and flexible):
        return None
    freed = instance.model_copy(update={"vehicles": vehicles | flexible})
    savings: dict[str, float] = defaultdict(float)
    for route in plan.routes:
        if route.vehicle in flexible:
            same_amounts = route.route._replace(
                charges=tuple(stop.charged_kwh for stop in route.stops_on_the_way)
            )
            savings[route.vehicle] += route.costs.total - evaluate_route(freed, same_amounts).costs.total
    saving, total = sum(savings.values()), plan.gross_cost
    if saving <= NOTABLE_SAVING * total:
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


NOTES = (unsure_amounts_warning, later_start_warning, own_price_note)
