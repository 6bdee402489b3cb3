"""Each vehicle's day: what it does when, and how full its battery is."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from evrp_cli.formats.files.clock import clock_text
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import CostedRoute, Plan
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.report.charts.canvas import COLOURS, INK, Chart, Legend, add_legend, label, scaled
from evrp_cli.report.charts.route_charts import CHARGE_COLOUR, OPEN_END_MARK, charge_line, electric_routes
from evrp_cli.report.words.wording import counted

MOST_ROWS = 30  # of one plan
ACTIVITIES = {
    "Driving": COLOURS[5],
    "Waiting": COLOURS[1],
    "Service": COLOURS[0],
    "Reloading": COLOURS[3],
    "Charging": CHARGE_COLOUR,
    "Break": COLOURS[2],
}
_RELOAD_MARK: dict[str, Any] = {"marker": "s", "linestyle": "", "color": INK, "markersize": 3.5}
_CONGESTION_COLOUR = "#eeeeee"
_ROUNDING_H = 1e-6
_LONGEST_CLOCK_H = 72  # benchmark files count time in units of their own
# Heights in a row, which is 1 high.
_BAR, _EMPTY, _FULL = 0.26, 0.32, 0.86


def timeline_chart(name: str, instance: Instance, plans: Sequence[Plan], inches_wide: float = 9.0) -> Chart:
    caption = "Each vehicle's day."
    if any(electric_routes(plan) for plan in plans):
        caption += " The line above a bar is the state of charge, in a band from empty to full."
    if any(stop.break_h and stop.charging_h + stop.waiting_h for plan in plans for stop in plan.stops()):
        caption += " Charging or waiting during a break is drawn in the lower half of the bar."
    if any(plan.vehicles > MOST_ROWS for plan in plans):
        caption += f" The first {MOST_ROWS} routes are shown."
    heights = [
        0.45 + min(plan.vehicles or 1, MOST_ROWS) * (0.6 if electric_routes(plan) else 0.3) for plan in plans
    ]

    def draw(figure: Figure) -> None:
        panels = figure.subplots(len(plans), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
        for axes, plan in zip(panels, plans, strict=True):
            _draw_plan(axes, instance, plan)
        _draw_time(list(panels), instance, [route for plan in plans for route in plan.routes[:MOST_ROWS]])
        add_legend(figure, _legend(instance, plans))

    return Chart(name, caption, draw, (inches_wide, 0.8 + sum(heights)))


def activities(route: CostedRoute) -> Iterator[tuple[str, float, float]]:
    """What the vehicle does, from when, and for how many hours. A break may overlap charging or waiting."""
    for before, stop in pairwise(route.stops):
        yield "Driving", before.departure_h, stop.reached_h - before.departure_h
        free_from, free_to = stop.reached_h, stop.departure_h  # of breaks
        for number, (start, end) in enumerate(stop.break_periods):
            yield "Break", start, end - start
            if number == 0 and start <= stop.reached_h:
                free_from = end
            else:
                free_to = start
        if stop.trip > before.trip:  # it charges as it reloads, and then waits for goods
            # A break on arriving takes in that wait, unless another follows the loading.
            waits_first = stop.break_h > 0 and stop.break_periods[-1][1] < stop.departure_h - _ROUNDING_H
            waited = free_from if waits_first else stop.departure_h
            loading = max(free_from, stop.arrival_h + stop.charging_h)
            yield "Charging", stop.arrival_h, stop.charging_h
            yield "Reloading", loading, (free_to if stop.break_h else free_to - stop.waiting_h) - loading
            yield "Waiting", waited - stop.waiting_h, stop.waiting_h
        else:
            yield "Waiting", stop.arrival_h, stop.waiting_h
            start = stop.arrival_h + stop.waiting_h
            if stop.kind == "customer":
                yield "Service", start, free_to - max(start, free_from)
            else:
                yield "Charging", start, stop.charging_h


def _draw_plan(axes: Axes, instance: Instance, plan: Plan) -> None:
    routes, batteries = plan.routes[:MOST_ROWS], bool(electric_routes(plan))
    bar = _BAR if batteries else 2 * _BAR
    for row, route in enumerate(routes):
        spans = [span for span in activities(route) if span[2] > 0]
        spans.sort(key=lambda span: span[0] != "Break")  # at the back, and its upper half again in front
        colours = [ACTIVITIES[what] for what, _, _ in spans]
        axes.broken_barh([span[1:] for span in spans], (-row, bar), facecolors=colours, linewidth=0)
        if breaks := [span[1:] for span in spans if span[0] == "Break"]:
            axes.broken_barh(breaks, (bar / 2 - row, bar / 2), facecolors=ACTIVITIES["Break"], linewidth=0)
        for at in route.reloads:
            axes.plot(route.stops[at].arrival_h, bar / 2 - row, **_RELOAD_MARK)
        if not route.returns:
            axes.plot(route.stops[-1].departure_h, bar / 2 - row, **OPEN_END_MARK)
        vehicle = instance.vehicles[route.vehicle]
        if isinstance(vehicle, ElectricVehicle):
            hours, levels = zip(*charge_line(instance, route), strict=True)
            shares = [kwh / vehicle.battery_kwh for kwh in levels]
            axes.fill_between([hours[0], hours[-1]], _EMPTY - row, _FULL - row, color="#dfeee8", linewidth=0)
            axes.plot(
                hours, [_EMPTY + (_FULL - _EMPTY) * share - row for share in shares], color=INK, linewidth=1
            )
            end = hours[-1], (_EMPTY + _FULL) / 2 - row
            axes.annotate(
                f"{shares[-1]:z.0%}", end, (3, 0), textcoords="offset points", va="center", fontsize=scaled(7)
            )
    mixed = len(plan.vehicles_by_type) > 1
    names = [
        f"{n}"
        + f" {label(route.vehicle, 14)}" * mixed
        + f" from {label(route.depot, 12)}" * route.among_depots
        for n, route in enumerate(routes, start=1)
    ]
    axes.set_yticks([bar / 2 - row for row in range(len(routes))], names)
    axes.set(ylim=(0.8 - max(1, len(routes)), 0.95 if batteries else 0.75), ylabel="Route")
    shown = f": the first {MOST_ROWS} of {plan.vehicles:,} routes" if plan.vehicles > MOST_ROWS else ""
    handed = f" ({counted(len(plan.by_courier), 'order')} by courier)" * bool(plan.by_courier)
    axes.set_title(label(plan.fleet, 30) + shown + handed)
    axes.grid(False, axis="y")
    axes.tick_params(axis="y", length=0)


def _draw_time(panels: Sequence[Axes], instance: Instance, routes: Sequence[CostedRoute]) -> None:
    first = min((route.stops[0].departure_h for route in routes), default=0.0)
    last = max((route.stops[-1].departure_h for route in routes), default=0.0)
    for axes in panels:
        for period in instance.travel.slow_periods:
            axes.axvspan(period.from_h, period.to_h, color=_CONGESTION_COLOUR, linewidth=0, zorder=0)
    bottom, span = panels[-1], last - first or 1.0
    bottom.set(xlim=(first - 0.02 * span, first + 1.08 * span), xlabel="Time (h)")
    if last <= _LONGEST_CLOCK_H:
        bottom.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 2.5, 3, 5, 10], integer=span > 4))
        bottom.xaxis.set_major_formatter(lambda hours, _: clock_text(hours) if hours >= 0 else "")
        bottom.set_xlabel("Time of day")


def _legend(instance: Instance, plans: Sequence[Plan]) -> Legend:
    done = {
        what
        for plan in plans
        for route in plan.routes
        for what, _, hours in activities(route)
        if hours > _ROUNDING_H
    }
    legend: Legend = [(Patch(color=colour), what) for what, colour in ACTIVITIES.items() if what in done]
    if any(plan.trips > plan.vehicles for plan in plans):
        legend.append((Line2D([], [], **_RELOAD_MARK), "Trip ends"))
    if not all(route.returns for plan in plans for route in plan.routes):
        legend.append((Line2D([], [], **OPEN_END_MARK), "Open end"))
    if any(electric_routes(plan) for plan in plans):
        legend.append((Line2D([], [], color=INK, linewidth=1), "State of charge"))
    if instance.travel.slow_periods:
        legend.append((Patch(color=_CONGESTION_COLOUR), "Congestion"))
    return legend
