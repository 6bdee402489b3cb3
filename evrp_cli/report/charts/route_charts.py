"""Figures of one plan: where its routes go, and how the batteries hold up."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from evrp_cli.formats.extracts.route_lines import CREDIT, road_shapes, route_line
from evrp_cli.model.charging import chargers
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Floats, Network
from evrp_cli.model.plan import CostedRoute, Plan
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.report.charts.canvas import (
    COLOURS,
    DASHES,
    GREY,
    INK,
    Chart,
    Legend,
    add_legend,
    after_layout,
    colour,
    label,
    scaled,
)
from evrp_cli.report.charts.site_labels import label_sites
from evrp_cli.report.words.wording import amount, charging_stops, counted, fixed

MAP_INCHES = (5.0, 4.7)
MOST_LABELLED_SITES = 60
MOST_MARKED_SITES = 600  # beyond this the customers are only the bends of their routes
MOST_NAMED_ROUTES = len(COLOURS)
MOST_NUMBERED_ROUTES = 100
MOST_BATTERY_ROUTES = 150
_NUMBER_ROOM = 0.05  # as a share of the map
CHARGE_COLOUR = "#f0e442"
OPEN_END_MARK: dict[str, Any] = {
    "marker": "D",
    "linestyle": "",
    "mfc": "white",
    "mec": INK,
    "markersize": 4.5,
}


def draw_map(instance: Instance, plan: Plan, title: str, figure: Figure | SubFigure) -> None:
    """The routes, along their roads if those are known. The instance must have coordinates."""
    axes, network = figure.add_subplot(), instance.network
    points = _positions(network)
    legend = _draw_routes(axes, instance, points, plan) + _draw_chargers(axes, network, points, plan)
    legend += _draw_couriers(axes, network, points, plan)
    if MOST_NAMED_ROUTES < plan.vehicles <= MOST_NUMBERED_ROUTES:
        _number_routes(axes, network, points, plan)
    if network.geographic:
        # A degree of longitude shrinks towards the poles.
        axes.set_aspect(1 / max(0.05, math.cos(math.radians(points[:, 1].mean()))), adjustable="datalim")
        axes.set(xlabel="Longitude", ylabel="Latitude")
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.xaxis.set_major_formatter(lambda degrees, _: f"{(degrees + 180) % 360 - 180:z.8g}")
    else:
        axes.set_aspect("equal", adjustable="datalim")
        axes.set(xlabel="x (km)", ylabel="y (km)")
    has_names = len(points) <= MOST_LABELLED_SITES and any(len(site.id) > 4 for site in network.sites)
    axes.margins(0.14 if has_names else 0.07)
    axes.grid(False)
    axes.set_title(title)
    if road_shapes(instance):
        axes.text(0.01, 0.01, CREDIT, transform=axes.transAxes, size=scaled(6.5), color=GREY, in_layout=False)
    add_legend(figure, legend)
    if len(points) <= MOST_LABELLED_SITES:
        after_layout(figure, partial(_label_sites, axes, instance, points, plan))


def maps_chart(name: str, caption: str, maps: Sequence[tuple[Instance, Plan, str]]) -> Chart:
    """Titled maps side by side."""
    columns = math.ceil(math.sqrt(len(maps))) if len(maps) > 3 else len(maps)
    rows = -(-len(maps) // columns)

    def draw(figure: Figure) -> None:
        for panel, one in zip(figure.subfigures(rows, columns, squeeze=False).flat, maps, strict=False):
            draw_map(*one, panel)

    return Chart(name, caption, draw, (columns * MAP_INCHES[0], rows * (MAP_INCHES[1] + 0.5)))


def map_title(instance: Instance, plan: Plan, name: str | None = None) -> str:
    cost = amount(fixed(plan.total_cost), label(instance.currency, 8))
    return f"{label(name or plan.fleet, 20)}: {cost}, {fixed(plan.emissions_kg, 1)} kg CO₂"


def electric_routes(plan: Plan) -> list[tuple[int, CostedRoute]]:
    """The routes driven on a battery, with their places in the plan."""
    return [(at, route) for at, route in enumerate(plan.routes) if route.stops[0].battery_kwh is not None]


def charge_line(instance: Instance, route: CostedRoute) -> list[tuple[float, float]]:
    """Times and kWh in the battery, with a bend wherever a charging curve has one."""
    available, reloads, points = chargers(instance, instance.vehicles[route.vehicle]), route.reloads, []
    for at, stop in enumerate(route.stops):
        leaving = stop.battery_kwh or 0.0
        arriving = leaving - stop.charged_kwh
        points.append((stop.reached_h, arriving))
        if stop.charged_kwh > 0:
            charger = available[instance.network.index[stop.id]]
            start = stop.arrival_h + (0.0 if at in reloads else stop.waiting_h)
            bends = [kwh for kwh, _ in charger.slowing if arriving < kwh < leaving]
            bends += [leaving] * (at in reloads or stop.break_h > 0)  # the stop may outlast the charging
            points.append((start + charger.fixed_h * (charger.h_per_kwh > 0), arriving))
            points += [(start + charger.hours(kwh - arriving, arriving), kwh) for kwh in bends]
        points.append((stop.departure_h, leaving))
    return points


def draw_battery(instance: Instance, plan: Plan, figure: Figure | SubFigure) -> None:
    """Charge through the day; a rise is a charging stop. Colours are the map's."""
    axes = figure.add_subplot()
    routes = electric_routes(plan)
    named = plan.vehicles <= MOST_NAMED_ROUTES
    legend: Legend = []
    for at, route in routes[:: -(-len(routes) // MOST_BATTERY_ROUTES)]:
        hours, kwh = zip(*charge_line(instance, route), strict=True)
        if named:
            (line,) = axes.plot(hours, kwh, color=colour(at))
            legend.append((line, f"Route {at + 1}"))
        else:
            axes.plot(hours, kwh, color=colour(at), linewidth=0.7, alpha=0.7)
    vehicles = [instance.vehicles[name] for name in {route.vehicle for _, route in routes}]
    reserves = {vehicle.reserve_kwh for vehicle in vehicles if isinstance(vehicle, ElectricVehicle)}
    for reserve in sorted(reserves - {0}):
        line = axes.axhline(reserve, color=GREY, linestyle="--", linewidth=1)
        legend.append((line, f"Reserve, {reserve:g} kWh"))
    axes.set(xlabel="Time (h)", ylabel="Battery charge (kWh)")
    axes.set_ylim(bottom=0)
    add_legend(figure, legend)


def _positions(network: Network, line: Floats | None = None) -> Floats:
    """Of the sites, or of the points of a line between them."""
    assert network.coordinates is not None
    points = (network.coordinates if line is None else line).copy()
    if network.geographic:
        # Keep sites on both sides of the date line together.
        points[:, 0] -= 360 * np.round((points[:, 0] - network.coordinates[network.depot, 0]) / 360)
    return points


def _draw_routes(axes: Axes, instance: Instance, points: Floats, plan: Plan) -> Legend:
    network, types = instance.network, plan.vehicles_by_type
    dashes = {name: DASHES[number % len(DASHES)] for number, name in enumerate(types)}
    few_sites, named = len(points) <= MOST_LABELLED_SITES, plan.vehicles <= MOST_NAMED_ROUTES
    width = 1.5 if few_sites else 1.0 if len(points) <= MOST_MARKED_SITES else 0.5
    legend: Legend = []
    for at, route in enumerate(plan.routes):
        path = points[[network.index[stop.id] for stop in route.stops]]
        style: dict[str, Any] = {"color": colour(at), "linestyle": dashes[route.vehicle], "linewidth": width}
        bends, rows = route_line(instance, route)
        road = _positions(network, bends)
        shown, home = road.copy(), np.array([stop.id == route.depot for stop in route.stops])
        if not named and len(path) > 3:
            # With many routes, the legs to and from the depot would hide everything else.
            padded = [-1, *rows, len(road)]
            spans = [(padded[at], padded[at + 2]) for at in np.flatnonzero(home)]
            around = (road[max(before, 0) : after + 1] for before, after in spans)
            ends = np.vstack([part for legs in around for part in (legs, [np.nan, np.nan])])
            axes.add_line(Line2D(ends[:, 0], ends[:, 1], **style, alpha=0.18))
            for before, after in spans:
                shown[before + 1 : after] = np.nan
        line = axes.add_line(Line2D(shown[:, 0], shown[:, 1], **style))
        if not route.returns:
            axes.plot(*path[-1], **OPEN_END_MARK, zorder=4)
        if len(points) <= MOST_MARKED_SITES:
            served = path[[stop.kind == "customer" for stop in route.stops]]
            axes.plot(*served.T, "o", color=colour(at), markersize=4.2 if few_sites else 2.6, zorder=3)
        if named:
            if road_shapes(instance):
                road[rows] = (
                    np.nan
                )  # the way from the road to a site is driven both ways, so it gets no arrow
            for first, last in pairwise([0, *route.reloads, len(path) - 1]):
                _draw_direction(
                    axes, road[rows[first] : rows[last] + 1], colour(at), 3 if route.trips == 1 else 1
                )
            trips = f", {route.trips} trips" * (route.trips > 1)
            kind = f" ({label(route.vehicle, 16)})" if len(types) > 1 else ""
            legend.append((line, f"Route {at + 1}{kind}, {fixed(route.distance_km, 0)} km{trips}"))
    if not named:
        for name, used in types.items():
            sample = Line2D([], [], color=GREY, linestyle=dashes[name])
            legend.append((sample, f"{label(name, 20)}, {counted(used, 'route')}"))
    if not all(route.returns for route in plan.routes):
        legend.append((Line2D([], [], **OPEN_END_MARK), "Open end"))
    return legend


def _number_routes(axes: Axes, network: Network, points: Floats, plan: Plan) -> None:
    """Where the colours repeat, each route has its number at a far stop that is clear of the others'."""
    scale = 1 / np.maximum(np.ptp(points, axis=0), 1e-9)
    taken = points[list(network.depots)]
    for at, route in enumerate(plan.routes):
        path = points[[network.index[stop.id] for stop in route.stops]]
        room = np.linalg.norm((path[:, None] - taken) * scale, axis=2).min(axis=1)
        reach = np.linalg.norm((path - path[0]) * scale, axis=1)
        place = path[np.lexsort((reach, np.minimum(room, _NUMBER_ROOM)))[-1]]
        taken = np.vstack([taken, place])
        box = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": colour(at), "lw": 0.8}
        style: dict[str, Any] = {"size": scaled(6), "ha": "center", "va": "center", "in_layout": False}
        axes.text(place[0], place[1], str(at + 1), bbox=box, zorder=5, **style)


def _draw_direction(axes: Axes, path: Floats, tint: str, arrows: int) -> None:
    """Arrow heads halfway along the trip's longest legs."""
    steps = np.diff(path, axis=0)
    lengths = np.hypot(*steps.T)
    for leg in np.argsort(-lengths, kind="stable")[:arrows]:
        if lengths[leg] > 0:
            head, tail = (tuple(path[leg] + share * steps[leg]) for share in (0.55, 0.5))
            arrow = {"arrowstyle": "-|>", "color": tint, "linewidth": 0, "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", head, tail, arrowprops={**arrow, "mutation_scale": 15}).set_in_layout(False)


def _draw_chargers(axes: Axes, network: Network, points: Floats, plan: Plan) -> Legend:
    used = {network.index[route.stops[at].id] for route in plan.routes for at in charging_stops(route)}
    idle = [number for number in network.stations if number not in used] if electric_routes(plan) else []
    size = 7.5 if len(points) <= MOST_MARKED_SITES else 4
    groups = [
        (list(network.depots), "Depot", "s", INK, 7.5),
        (idle, "Station, unused", "^", "white", size),
        (sorted(used), "Charging stop", "^", CHARGE_COLOUR, size),
    ]
    legend: Legend = []
    for numbers, name, shape, fill, points_wide in groups:
        if numbers:
            (marks,) = axes.plot(
                *points[numbers].T, shape, mfc=fill, mec=INK, mew=0.7, markersize=points_wide, zorder=2.5
            )
            legend.append((marks, name))
    return legend


def _draw_couriers(axes: Axes, network: Network, points: Floats, plan: Plan) -> Legend:
    if not plan.by_courier:
        return []
    places = points[[network.index[order] for order in plan.by_courier]]
    size = 6 if len(points) <= MOST_LABELLED_SITES else 4 if len(points) <= MOST_MARKED_SITES else 2
    (marks,) = axes.plot(*places.T, "x", color=INK, markersize=size, mew=size / 5, zorder=2.8)
    return [(marks, f"{counted(len(places), 'order')} by courier")]


def _label_sites(axes: Axes, instance: Instance, points: Floats, plan: Plan) -> None:
    network = instance.network
    shown = [at for at, site in enumerate(network.sites) if site.kind != "station" or electric_routes(plan)]
    paths = [_positions(network, route_line(instance, route).points) for route in plan.routes]
    label_sites(axes, points[shown], [network.sites[at].id for at in shown], paths)
