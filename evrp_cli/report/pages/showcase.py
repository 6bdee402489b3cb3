"""The few plans of a sweep that its report shows route by route."""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from evrp_cli.formats.extracts.route_lines import CREDIT, road_shapes
from evrp_cli.model.plan import Plan, Route
from evrp_cli.report.charts.canvas import Chart
from evrp_cli.report.charts.night_chart import night_charts
from evrp_cli.report.charts.route_charts import (
    MAP_INCHES,
    MOST_BATTERY_ROUTES,
    draw_battery,
    draw_map,
    electric_routes,
    map_title,
)
from evrp_cli.report.charts.timeline import timeline_chart
from evrp_cli.report.claims.night_claims import night_line
from evrp_cli.report.grid import Grid
from evrp_cli.report.words.wording import charging_stops, fixed, listed, route_size, stop_labels
from evrp_cli.study.analysis.groups import in_group, values_of
from evrp_cli.study.results.fleet_result import Cell

MOST_PLANS = 4
MOST_PLANS_OF_A_LARGE_INSTANCE = 2
LARGE_INSTANCE_SITES = 1000
MOST_COURIER_ORDERS = 40


class ListedRoute(NamedTuple):
    size: str
    stops: list[str]
    charging: list[int]


class ShownPlan(NamedTuple):
    title: str
    charts: list[Chart]
    routes: list[ListedRoute]
    figures: str = ""


def shown_plans(grid: Grid) -> list[ShownPlan]:
    return [_show(grid, number, cell, plan) for number, (cell, plan) in enumerate(_choose(grid), start=1)]


def _choose(grid: Grid) -> list[tuple[Cell, Plan]]:
    """Each fleet's first plan on each instance, then a late and a middle one that have other routes."""
    series = [[(cell, cell.plan) for cell in cells if cell.plan] for cells in grid.planned_series]
    if grid.has_many_instances:
        return _example(grid)
    large = any(len(cell.instance.network.sites) > LARGE_INSTANCE_SITES for cell in grid.study.cells)
    most = MOST_PLANS_OF_A_LARGE_INSTANCE if large else MOST_PLANS
    chosen = [[found[0]] for found in series][:most]
    for from_middle in (False, True):
        for kept, found in zip(chosen, series, strict=False):
            if sum(map(len, chosen)) < most:
                shown = [_routes(plan) for _, plan in kept]
                candidates = found[len(found) // 2 :] if from_middle else reversed(found)
                kept[1:1] = islice((pair for pair in candidates if _routes(pair[1]) not in shown), 1)
    return [pair for kept in chosen for pair in kept]


def _example(grid: Grid) -> list[tuple[Cell, Plan]]:
    """The fleets' plans on the first instance that has any, under the best setting of the solver."""
    solver = values_of(grid.overall[0].first_cell, grid.study.solver_keys)
    for cells in grid.groups(grid.dimensions, in_group(solver, grid.study.cells)):
        if planned := [(cell, cell.plan) for cell in cells if cell.plan]:
            return planned[:MOST_PLANS_OF_A_LARGE_INSTANCE]
    return []


def _routes(plan: Plan) -> set[Route]:
    return {route.route for route in plan.routes}


def _show(grid: Grid, number: int, cell: Cell, plan: Plan) -> ShownPlan:
    title = " with ".join(filter(None, [f"The {cell.fleet} fleet", grid.describe_for_fleet(cell)]))
    routes = [
        ListedRoute(
            f"{route.vehicle}, {route_size(cell.instance, route)}",
            stop_labels(route),
            charging_stops(route),
        )
        for route in plan.routes
    ]
    figures = " ".join(filter(None, [_figures(plan), night_line(cell.instance, plan)]))
    return ShownPlan(title, list(_charts(number, cell, plan)), routes, figures)


def _figures(plan: Plan) -> str:
    vehicles = listed([f"{used:,} {name}" for name, used in plan.vehicles_by_type.items()])
    if any(route.among_depots for route in plan.routes):
        by_depot = plan.vehicles_by_depot.items()
        vehicles = listed(
            [f"{used:,} {name} from {depot}" for depot, there in by_depot for name, used in there.items()], 12
        )
    trips = f" Trips: {plan.trips:,}." * (plan.trips > plan.vehicles)
    said = f"Vehicles: {vehicles or 'none'}.{trips} Waiting: {fixed(plan.waiting_h)} h."
    said += f" Breaks: {fixed(plan.break_h)} h." * bool(plan.break_h)
    if electric_routes(plan):
        said += f" Charging: {fixed(plan.charging_h)} h."
        said += f" Bought at stations: {fixed(plan.bought_away_kwh, 1)} kWh."
    return said + f" By courier: {listed(plan.by_courier, MOST_COURIER_ORDERS)}." * bool(plan.by_courier)


def _charts(number: int, cell: Cell, plan: Plan) -> Iterator[Chart]:
    instance = cell.instance
    if instance.network.coordinates is not None:
        caption = "The routes. Legs are drawn straight, whatever road they take."
        if road_shapes(instance):
            caption = f"The routes, along their roads. Roads: {CREDIT}."
        draw = partial(draw_map, instance, plan, map_title(instance, plan))
        yield Chart(f"routes-{number}", caption, draw, MAP_INCHES)
    if plan.routes:
        yield timeline_chart(f"timeline-{number}", instance, [plan], MAP_INCHES[0])
    if routes := electric_routes(plan):
        caption = "Battery charge along each route."
        if any(charging_stops(route) for _, route in routes):
            caption += " A rise is a charging stop."
        if len(routes) > MOST_BATTERY_ROUTES:
            caption += f" A sample of the {len(routes):,} routes is shown."
        yield Chart(f"battery-{number}", caption, partial(draw_battery, instance, plan), MAP_INCHES)
    yield from night_charts(f"night-{number}", instance, [plan], MAP_INCHES[0])
