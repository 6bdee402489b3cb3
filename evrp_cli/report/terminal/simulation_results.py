"""A simulation in a terminal: what goes wrong how often, on which routes, and the reserve that would do."""

import math
import shlex
from collections.abc import Iterator
from typing import NamedTuple

from rich.console import Console

from evrp_cli.model.instance import Instance
from evrp_cli.model.night.connection import rounded_up
from evrp_cli.model.plan import Plan
from evrp_cli.model.route.rules import TOLERANCE
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.report.tables.table import Column, Table
from evrp_cli.report.terminal.console import print_figures, print_list, print_table, say
from evrp_cli.report.words.wording import amount, counted, fixed, money_decimals, setting
from evrp_cli.study.simulation.risks import COVERED_SHARE, Risks, Simulation

MOST_ROUTES = 40
MOST_VIOLATIONS = 20
_FEW_TRIALS = 500  # with fewer, the reserve rests on the worst five days or less


class _Words(NamedTuple):
    sentence: str
    heading: str | None = None  # in the table of routes


_SHARES = {
    "flat_share": _Words("A battery runs out", "Battery runs out"),
    "below_reserve_share": _Words("A battery falls below its reserve", "Below reserve"),
    "late_share": _Words("A customer is reached late", "Late"),
    "over_shift_share": _Words("A shift lasts longer than allowed", "Shift too long"),
    "after_closing_share": _Words("A van misses a closing or finishing time", "After closing"),
    "overdue_break_share": _Words("A driver's break comes too late", "Break too late"),
    "over_cap_share": _Words("Emissions pass the carbon cap"),
    "night_short_share": _Words("The night cannot refill every van"),
    "any_share": _Words("At least one of these"),
}


def print_simulation(console: Console, instance: Instance, simulation: Simulation) -> None:
    plan, settings = simulation.plan, simulation.settings
    days = f"on {counted(settings.trials, 'random day')}" if settings.has_spread else "as planned"
    say(console, f"{instance.name}: the plan of {plan.fleet}, driven {days}", "bold")
    say(console, _spread_line(simulation))
    _print_faults_as_written(console, plan)
    shares = _possible_shares(instance, simulation)
    console.print()
    if shares:
        _print_shares(console, simulation, shares + ["any_share"] * (len(shares) > 1))
    else:
        say(console, "These routes have no battery, deadline or limit on hours, so only the cost can vary.")
    if plan.vehicles > 1 and (of_routes := [name for name in shares if _SHARES[name].heading]):
        _print_routes(console, simulation, of_routes)
    console.print()
    say(console, _cost_line(instance, simulation), "bold")
    if simulation.flat_share:
        say(console, "That leaves out the cost of rescuing a van whose battery runs out.")
    for line in _reserve_lines(instance, simulation):
        say(console, line)


def _spread_line(simulation: Simulation) -> str:
    settings = simulation.settings
    if not settings.has_spread:
        return "Nothing varies. To try other days, add for example --consumption-cv 0.1 --time-cv 0.2."
    consumption, time = (f"{100 * cv:g}%" for cv in (settings.consumption_cv, settings.time_cv))
    return (
        f"Each leg's consumption varies by {consumption} and its driving time by {time} (standard "
        f"deviations). The correlation between a day's legs is {settings.correlation:g}. "
        f"Seed {settings.seed}."
    )


def _print_faults_as_written(console: Console, plan: Plan) -> None:
    if not plan.feasible:
        console.print()
        broken, more = counted(len(plan.violations), "rule"), len(plan.violations) - MOST_VIOLATIONS
        say(console, f"The plan breaks {broken} even when nothing varies:", "bold red")
        listed = [str(violation) for violation in plan.violations[:MOST_VIOLATIONS]]
        print_list(console, listed + [f"and {more:,} more; evrp check lists them all"] * (more > 0))
    late = sum(stop.late_h > TOLERANCE for stop in plan.stops())
    if late and all(violation.rule != "time-window" for violation in plan.violations):
        console.print()
        message = (
            f"The plan is late at {counted(late, 'customer')} even when nothing varies, and pays for that."
        )
        say(console, message, "yellow")


def _possible_shares(instance: Instance, simulation: Simulation) -> list[str]:
    """A mishap against which the plan has no limit would only add a row of zeros."""
    plan, network, night = simulation.plan, instance.network, instance.overnight
    vehicles = [instance.vehicles[name] for name in plan.vehicles_by_type]
    electric = [vehicle for vehicle in vehicles if isinstance(vehicle, ElectricVehicle)]
    sites = (network.sites[network.index[stop.id]] for stop in plan.stops())
    closing = {site.kind for site in sites if site.latest_h < math.inf}
    possible = {
        "flat_share": electric,
        "below_reserve_share": any(vehicle.reserve_kwh for vehicle in electric),
        "late_share": "customer" in closing,
        "over_shift_share": any(vehicle.max_shift_h for vehicle in vehicles),
        "after_closing_share": closing - {"customer"} or any(vehicle.latest_h for vehicle in vehicles),
        "overdue_break_share": any(vehicle.break_rule for vehicle in vehicles),
        "over_cap_share": instance.carbon.cap_kg is not None,
        "night_short_share": electric and night and night.shortfall_price_per_kwh is None,
    }
    return [name for name, can_occur in possible.items() if can_occur]


def _print_shares(console: Console, simulation: Simulation, shares: list[str]) -> None:
    columns = [Column("What goes wrong"), Column("Share of days"), Column("95% interval")]
    rows = [
        [
            *(_SHARES[name].sentence, _percent(getattr(simulation, name))),
            " to ".join(map(_percent, simulation.ci95[name] or ())),
        ]
        for name in shares
    ]
    shown = 3 if simulation.settings.has_spread else 2
    print_table(console, Table("shares", "", columns[:shown], [row[:shown] for row in rows]))
    if simulation.settings.has_spread:
        say(console, "The interval is where the true share probably lies. More --trials narrow it.", "dim")


def _print_routes(console: Console, simulation: Simulation, shares: list[str]) -> None:
    """Of many, those on which most goes wrong."""
    worst = sorted(simulation.routes, key=lambda route: -route.any_share)[:MOST_ROUTES]
    routes, has_battery = sorted(worst, key=lambda route: route.route), simulation.reserve_kwh is not None
    columns = [
        Column("Route"),
        Column("Vehicle"),
        *(Column(_SHARES[name].heading or "", 1) for name in shares),
    ]
    columns += [Column("Reserve needed (kWh)", 1)] * has_battery
    rows = [
        [
            *(route.route, route.vehicle, *(_route_share(route, name) for name in shares)),
            *[None if route.reserve_kwh is None else rounded_up(route.reserve_kwh)] * has_battery,
        ]
        for route in routes
    ]
    print_figures(console, Table("routes", "", columns, rows))
    errors = (
        abs(end - getattr(one, name)) for one in routes for name in shares for end in one.ci95[name] or ()
    )
    if error := max(errors):
        say(console, f"Each route's share of days, give or take {100 * error:.1f} points at most.", "dim")
    if len(routes) < len(simulation.routes):
        message = f"These are the {len(routes)} routes on which most goes wrong; --json gives them all."
        say(console, message, "dim")


def _route_share(route: Risks, name: str) -> str | None:
    lacks_battery = route.reserve_kwh is None and name in ("flat_share", "below_reserve_share")
    return None if lacks_battery else _percent(getattr(route, name))


def _cost_line(instance: Instance, simulation: Simulation) -> str:
    decimals, interval = money_decimals([simulation.plan]), simulation.ci95["mean_cost"]
    mean = amount(fixed(simulation.mean_cost, decimals), instance.currency)
    if not simulation.settings.has_spread:
        return f"The day costs {mean}."
    error = f" (give or take {fixed(interval[1] - simulation.mean_cost, decimals)})" if interval else ""
    planned = fixed(simulation.planned_cost, decimals)
    return f"A day costs {mean} on average{error}, against {planned} as planned."


def _reserve_lines(instance: Instance, simulation: Simulation) -> Iterator[str]:
    settings = simulation.settings
    if not (settings.consumption_cv and simulation.reserve_kwh_by_type):
        return
    for name, kwh in simulation.reserve_kwh_by_type.items():
        vehicle, needed = instance.vehicles[name], rounded_up(kwh)
        assert isinstance(vehicle, ElectricVehicle)
        present = setting(vehicle.reserve_kwh)
        covers = (
            f"On {COVERED_SHARE:.0%} of the days, a reserve of {needed:g} kWh would have covered the extra "
            f"consumption of all {name} vehicles."
        )
        if kwh <= vehicle.reserve_kwh:
            yield f"{covers} The present reserve of {present} kWh is enough."
        elif needed >= min(vehicle.top_kwh, vehicle.leaving_kwh):
            yield f"{covers} Its battery cannot keep that much back, so it needs shorter routes."
        else:
            change = shlex.quote(f"vehicles.{name}.reserve_kwh={needed:g}")
            yield covers
            yield f"The reserve is now {present} kWh. To raise it, solve with --set {change}"
    if settings.trials < _FEW_TRIALS:
        yield f"With only {counted(settings.trials, 'day')}, that reserve is a guess. Use more --trials."


def _percent(share: float) -> str:
    """Rounding never turns a rare mishap into none, or a frequent one into a certain one."""
    if share in (0, 1):
        return f"{share:.0%}"
    return "<0.1%" if share < 0.0005 else ">99.9%" if share >= 0.9995 else f"{share:.1%}"
