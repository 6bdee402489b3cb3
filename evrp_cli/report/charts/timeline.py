"""Each vehicle's day: what it does when, and how full its battery is."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from evrp_cli.formats.files.clock import clock_text
from evrp_cli.model.charging import chargers
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import CostedRoute, Plan
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.report.charts.canvas import COLOURS, INK, Chart, Legend, add_legend, label
from evrp_cli.report.charts.route_charts import CHARGE_COLOUR, electric_routes

MOST_ROWS = 30  # of one plan
ACTIVITIES = {"Driving": COLOURS[5], "Waiting": COLOURS[1], "Service": COLOURS[0], "Charging": CHARGE_COLOUR}
_CONGESTION_COLOUR = "#eeeeee"
_LONGEST_CLOCK_H = 72  # benchmark files count time in units of their own
# Heights in a row, which is 1 high.
_BAR, _EMPTY, _FULL = 0.26, 0.32, 0.86


def timeline_chart(name: str, instance: Instance, plans: Sequence[Plan], inches_wide: float = 9.0) -> Chart:
    caption = "Each vehicle's day."
    if any(electric_routes(plan) for plan in plans):
        caption += " The line above a bar is the state of charge, in a band from empty to full."
    if any(plan.vehicles > MOST_ROWS for plan in plans):
        caption += f" The first {MOST_ROWS} routes are shown."
    heights = [
        0.45 + min(plan.vehicles, MOST_ROWS) * (0.6 if electric_routes(plan) else 0.3) for plan in plans
    ]

    def draw(figure: Figure) -> None:
        panels = figure.subplots(len(plans), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
        for axes, plan in zip(panels, plans, strict=True):
            _draw_plan(axes, instance, plan)
        _draw_time(list(panels), instance, [route for plan in plans for route in plan.routes[:MOST_ROWS]])
        add_legend(figure, _legend(instance, plans))

    return Chart(name, caption, draw, (inches_wide, 0.8 + sum(heights)))


def activities(route: CostedRoute) -> Iterator[tuple[str, float, float]]:
    """What the vehicle does, from when, and for how many hours."""
    for before, stop in pairwise(route.stops):
        yield "Driving", before.departure_h, stop.arrival_h - before.departure_h
        yield "Waiting", stop.arrival_h, stop.waiting_h
        start = stop.arrival_h + stop.waiting_h
        yield "Service" if stop.kind == "customer" else "Charging", start, stop.departure_h - start


def charge_line(
    instance: Instance, vehicle: ElectricVehicle, route: CostedRoute
) -> list[tuple[float, float]]:
    """Times and shares of the battery, with a bend wherever a charging curve has one."""
    available, points = chargers(instance, vehicle), []
    for stop in route.stops:
        leaving = stop.battery_kwh or 0.0
        arriving = leaving - stop.charged_kwh
        points.append((stop.arrival_h, arriving))
        if stop.charged_kwh > 0:
            charger, start = available[instance.network.index[stop.id]], stop.arrival_h + stop.waiting_h
            bends = [kwh for kwh, _ in charger.slowing if arriving < kwh < leaving]
            points.append((start + charger.fixed_h * (charger.h_per_kwh > 0), arriving))
            points += [(start + charger.hours(kwh - arriving, arriving), kwh) for kwh in bends]
        points.append((stop.departure_h, leaving))
    return [(hours, kwh / vehicle.battery_kwh) for hours, kwh in points]


def _draw_plan(axes: Axes, instance: Instance, plan: Plan) -> None:
    routes, batteries = plan.routes[:MOST_ROWS], bool(electric_routes(plan))
    bar = _BAR if batteries else 2 * _BAR
    for row, route in enumerate(routes):
        spans = [span for span in activities(route) if span[2] > 0]
        colours = [ACTIVITIES[what] for what, _, _ in spans]
        axes.broken_barh([span[1:] for span in spans], (-row, bar), facecolors=colours, linewidth=0)
        vehicle = instance.vehicles[route.vehicle]
        if isinstance(vehicle, ElectricVehicle):
            hours, shares = zip(*charge_line(instance, vehicle, route), strict=True)
            axes.fill_between([hours[0], hours[-1]], _EMPTY - row, _FULL - row, color="#dfeee8", linewidth=0)
            axes.plot(
                hours, [_EMPTY + (_FULL - _EMPTY) * share - row for share in shares], color=INK, linewidth=1
            )
            end = hours[-1], (_EMPTY + _FULL) / 2 - row
            axes.annotate(
                f"{shares[-1]:z.0%}", end, (3, 0), textcoords="offset points", va="center", fontsize=7
            )
    mixed = len(plan.vehicles_by_type) > 1
    names = [f"{n}" + f" {label(route.vehicle, 14)}" * mixed for n, route in enumerate(routes, start=1)]
    axes.set_yticks([bar / 2 - row for row in range(len(routes))], names)
    axes.set(ylim=(0.8 - len(routes), 0.95 if batteries else 0.75), ylabel="Route")
    shown = f": the first {MOST_ROWS} of {plan.vehicles:,} routes" if plan.vehicles > MOST_ROWS else ""
    axes.set_title(label(plan.fleet, 30) + shown)
    axes.grid(False, axis="y")
    axes.tick_params(axis="y", length=0)


def _draw_time(panels: Sequence[Axes], instance: Instance, routes: Sequence[CostedRoute]) -> None:
    first = min((route.stops[0].departure_h for route in routes), default=0.0)
    last = max((route.stops[-1].arrival_h for route in routes), default=0.0)
    for axes in panels:
        for period in instance.travel.slow_periods:
            axes.axvspan(period.from_h, period.to_h, color=_CONGESTION_COLOUR, linewidth=0, zorder=0)
    bottom, span = panels[-1], last - first or 1.0
    bottom.set(xlim=(first - 0.02 * span, first + 1.08 * span), xlabel="Time (h)")
    if last <= _LONGEST_CLOCK_H:
        bottom.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 2.5, 5, 10], integer=span > 4))
        bottom.xaxis.set_major_formatter(lambda hours, _: clock_text(hours) if hours >= 0 else "")
        bottom.set_xlabel("Time of day")


def _legend(instance: Instance, plans: Sequence[Plan]) -> Legend:
    done = {
        what
        for plan in plans
        for route in plan.routes
        for what, _, hours in activities(route)
        if hours > 1e-6
    }
    legend: Legend = [(Patch(color=colour), what) for what, colour in ACTIVITIES.items() if what in done]
    if any(electric_routes(plan) for plan in plans):
        legend.append((Line2D([], [], color=INK, linewidth=1), "State of charge"))
    if instance.travel.slow_periods:
        legend.append((Patch(color=_CONGESTION_COLOUR), "Congestion"))
    return legend
