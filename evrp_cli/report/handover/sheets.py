"""What each driver's sheet says, stop by stop."""

from collections.abc import Iterator
from typing import NamedTuple

from evrp_cli.formats.reading import kept_of
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Site
from evrp_cli.model.plan import CostedRoute, Plan, Stop, break_hours
from evrp_cli.model.route.rules import TOLERANCE
from evrp_cli.model.vehicles import ElectricVehicle, Vehicle
from evrp_cli.report.charts.canvas import colour
from evrp_cli.report.handover.driver_words import broken_rule, clock, load, period, window
from evrp_cli.report.words.lateness import duration, lateness
from evrp_cli.report.words.wording import charging_stops, counted, fixed

Facts = Iterator[tuple[str, str]]

_HALF_MINUTE_H = 1 / 120


class Task(NamedTuple):
    text: str
    style: str = ""  # a class in plan.css


class Place(NamedTuple):
    id: str
    window: str
    kept: list[tuple[str, list[str]]]  # each heading that has text here, with its lines
    position: str  # lat,lon where they are known


class Line(NamedTuple):
    number: int | None  # customers count from 1
    kind: str
    time: str
    place: Place
    tasks: list[Task]
    aboard: str
    battery: str


class Sheet(NamedTuple):
    number: int
    vehicle: str
    colour: str
    hours: str
    customers: int
    distance: str
    facts: list[tuple[str, str]]
    broken: list[str]
    lines: list[Line]


def route_sheets(instance: Instance, plan: Plan) -> list[Sheet]:
    return [
        Sheet(
            number,
            route.vehicle,
            colour(number - 1),
            period(route.stops[0].departure_h, route.stops[-1].departure_h),
            sum(stop.kind == "customer" for stop in route.stops),
            f"{route.distance_km:,.1f} km",
            [*_route_facts(route), *_night_facts(plan, number)],
            [broken_rule(one) for one in plan.violations if one.route == number],
            list(_lines(instance, route, {one.stop for one in plan.violations if one.route == number})),
        )
        for number, route in enumerate(plan.routes, start=1)
    ]


def courier_orders(instance: Instance, plan: Plan) -> list[tuple[Place, list[Task]]]:
    sites = (instance.network.sites[instance.network.index[order]] for order in plan.by_courier)
    return [(_place(instance, site), _service(site)) for site in sites]


def _route_facts(route: CostedRoute) -> Facts:
    """What a driver should know before leaving."""
    if route.trips > 1:
        yield "Trips", str(route.trips)
    if breaks := [period(*one) for stop in route.stops for one in stop.break_periods]:
        yield "Breaks" if breaks[1:] else "Break", ", ".join(breaks)
    if charges := [route.stops[at] for at in charging_stops(route)]:
        yield "Charging", f"{counted(len(charges), 'stop')}, {duration(sum(s.charging_h for s in charges))}"
    if late := lateness(route.stops):
        yield "Late", late


def _night_facts(plan: Plan, number: int) -> Facts:
    if own := [one for one in (plan.overnight.sessions if plan.overnight else ()) if one.route == number]:
        kwh = sum(one.kwh for one in own)
        hours = period(min(one.from_h for one in own), max(one.to_h for one in own))
        yield "Charging at the depot", f"{fixed(kwh, 1)} kWh, {hours}, at the powers in night.csv"


def _lines(instance: Instance, route: CostedRoute, faulty: set[str | None]) -> Iterator[Line]:
    vehicle, served = instance.vehicles[route.vehicle], 0
    for at, stop in enumerate(route.stops):
        site = instance.network.sites[instance.network.index[stop.id]]
        served += stop.kind == "customer"
        tasks = list(_tasks(route, at, site, vehicle))
        if stop.id in faulty and stop.kind != "depot":
            tasks.append(Task("A rule is broken here", "late"))
        yield Line(
            served if stop.kind == "customer" else None,
            stop.kind,
            period(stop.reached_h, stop.departure_h),
            _place(instance, site),
            tasks,
            load(stop.load_t, stop.volume_m3) or "empty",
            _battery(vehicle, stop.battery_kwh),
        )


def _place(instance: Instance, site: Site) -> Place:
    kept = [(heading, text.split("\n")) for heading, text in kept_of(instance).of(site.id).items() if text]
    position = "" if site.lat is None else f"{site.lat:.5f},{site.lon:.5f}"
    return Place(site.id, window(site), kept, position)


def _tasks(route: CostedRoute, at: int, site: Site, vehicle: Vehicle) -> Iterator[Task]:
    """In the order in which they are done."""
    stop = route.stops[at]
    cargo = load(stop.load_t, stop.volume_m3)
    if at == 0:
        yield Task(f"Leave with {cargo}" if cargo else "Leave")
        return
    breaks = [Task(f"Break {period(*one)}", "break") for one in stop.break_periods]
    rests_first = bool(breaks) and bool(break_hours(route.breaks or (), at)[0])
    waits = stop.waiting_h >= _HALF_MINUTE_H
    charging = _charging(stop, vehicle) if at in charging_stops(route) else []
    if at in route.reloads:
        yield from breaks[:rests_first]
        yield Task(f"Reload {cargo} for trip {stop.trip}" if cargo else f"Start trip {stop.trip}", "reload")
        yield from [Task(f"Includes a wait of {duration(stop.waiting_h)}")] * waits + charging
        yield from breaks[rests_first:]
    elif stop.kind == "customer":
        yield from breaks[:rests_first]
        if waits and not rests_first:  # a break on arriving takes in the wait
            yield Task(f"Wait until {clock(site.earliest_h)}")
        yield from _service(site)
        if stop.late_h > TOLERANCE:
            yield Task(f"Late by {duration(stop.late_h)}", "late")
        elif stop.early_h >= _HALF_MINUTE_H and not waits:
            yield Task(f"Early by {duration(stop.early_h)}; do not wait")
        yield from breaks[rests_first:]
    else:
        yield from [Task(f"Wait until {clock(site.earliest_h)}")] * waits + charging
        yield from (task._replace(text=task.text + ", while charging" * bool(charging)) for task in breaks)
    if at == len(route.stops) - 1:
        collected = load(route.stops[at - 1].load_t) if route.returns else ""
        yield Task(f"Unload {collected}; end of the route" if collected else "End of the route")


def _service(site: Site) -> list[Task]:
    loads = ("Deliver", load(site.demand_t, site.volume_m3)), ("Collect", load(site.pickup_t))
    return [Task(f"{verb} {what}") for verb, what in loads if what] or [Task("Visit")]


def _charging(stop: Stop, vehicle: Vehicle) -> list[Task]:
    if stop.battery_kwh is None or stop.charged_kwh <= TOLERANCE:
        return [Task("No charge is needed")]
    levels = (_battery(vehicle, stop.battery_kwh - kwh) for kwh in (stop.charged_kwh, 0))
    amount = f"{fixed(stop.charged_kwh, 1)} kWh, {duration(stop.charging_h)}"
    return [Task(f"Charge from {' to '.join(levels)} ({amount})", "charge")]


def _battery(vehicle: Vehicle, kwh: float | None) -> str:
    """As the dashboard shows it."""
    return (
        f"{kwh / vehicle.battery_kwh:z.0%}"
        if isinstance(vehicle, ElectricVehicle) and kwh is not None
        else ""
    )
