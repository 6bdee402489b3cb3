"""The night at the depot: each vehicle's power against the limit, with the price and the grid's CO2."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator

from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Floats
from evrp_cli.model.night.stays import Stay, stays_of
from evrp_cli.model.plan import Plan, Session
from evrp_cli.model.spanning.overnight import Overnight
from evrp_cli.model.spanning.profiles import DAY_H, Profile, changes_of, clock, values_at
from evrp_cli.report.charts.canvas import INK, Chart, Legend, add_legend, colour, label
from evrp_cli.report.words.wording import amount, fixed

MOST_PANELS = 6
_MOST_LINES = 4  # of the vehicles' own prices or factors


def night_charts(
    name: str, instance: Instance, plans: Sequence[Plan], inches_wide: float = 9.0
) -> Iterator[Chart]:
    """One, unless no plan has a session."""
    panels = [
        (plan, depot, sessions)
        for plan in plans
        for depot in plan.vehicles_by_depot
        if plan.overnight
        and (
            sessions := [one for one in plan.overnight.sessions if plan.routes[one.route - 1].depot == depot]
        )
    ]
    if not panels or (terms := instance.overnight) is None:
        return
    caption = "The night at the depot: the power of each route's vehicle, stacked, and a kWh's price and CO2."
    caption += f" The first {MOST_PANELS} of {len(panels):,} are shown." * (len(panels) > MOST_PANELS)
    panels = panels[:MOST_PANELS]
    stays = [stay for plan in plans for stay in stays_of(instance, plan.routes).values() if stay.hours]
    heights = [*[1.7] * len(panels), 0.85, 0.85]

    def draw(figure: Figure) -> None:
        *powers, price, co2 = figure.subplots(len(heights), sharex=True, height_ratios=heights)
        edges = _edges(terms, stays, panels)
        for axes, (plan, depot, sessions) in zip(powers, panels, strict=True):
            peak = _draw_power(axes, edges, sessions, terms.limit_at(depot))
            where = f" at {label(depot, 20)}" * (len(instance.network.depots) > 1)
            kwh = math.fsum(one.kwh for one in sessions)
            axes.set_title(f"{label(plan.fleet, 24)}{where}: {fixed(kwh, 1)} kWh, peak {fixed(peak, 1)} kW")
        _draw_rate(price, edges, terms.price_per_kwh, {stay.price_per_kwh for stay in stays})
        price.set_title(f"Price ({amount('', label(instance.currency, 8), 'kWh').strip()})")
        _draw_rate(co2, edges, terms.grid_kg_per_kwh, {stay.kg_per_kwh for stay in stays})
        co2.set_title("CO₂ (kg/kWh)")
        co2.set(xlim=(edges[0], edges[-1]), xlabel="Time of day")
        co2.xaxis.set_major_locator(MultipleLocator(2 if inches_wide > 7 else 3))
        co2.xaxis.set_major_formatter(FuncFormatter(lambda hours, _: clock(hours)))
        add_legend(figure, _legend(terms, {one.route for *_, sessions in panels for one in sessions}))

    yield Chart(name, caption, draw, (inches_wide, 0.6 + 1.15 * sum(heights)))


def _edges(
    terms: Overnight, stays: Sequence[Stay], panels: Sequence[tuple[Plan, str, list[Session]]]
) -> Floats:
    """From the first return to the last departure. The day repeats, so that is 24 hours at most."""
    start = math.floor(min(stay.from_h for stay in stays))
    end = min(start + DAY_H, math.ceil(max(stay.to_h for stay in stays)))
    times = [*changes_of(terms.price_per_kwh), *changes_of(terms.grid_kg_per_kwh)]
    for _, depot, sessions in panels:
        times += changes_of(terms.limit_at(depot))
        times += (hours for one in sessions for hours in (one.from_h, one.to_h))
    inner = start + (np.array(times) - start) % DAY_H
    return np.unique(np.round([start, *inner[inner < end], end], 5))


def _middles(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2


def _draw_power(axes: Axes, edges: Floats, sessions: Sequence[Session], limit: Profile) -> float:
    """Returns the peak."""
    middles, below = _middles(edges), np.zeros(len(edges) - 1)
    for route in sorted({one.route for one in sessions}):
        own = (one for one in sessions if one.route == route)
        above = below + sum(one.kw * ((middles - one.from_h) % DAY_H < one.to_h - one.from_h) for one in own)
        axes.stairs(above, edges, baseline=below, fill=True, color=colour(route - 1), linewidth=0)
        below = above
    top = below.max()
    if limit is not None:
        limits = values_at(limit, middles)
        axes.stairs(limits, edges, baseline=None, color=INK, linestyle="--", linewidth=1.2)
        top = max(top, limits.max())
    axes.set(ylabel="kW", ylim=(0, 1.12 * top or 1))
    return float(below.max())


def _draw_rate(axes: Axes, edges: Floats, profile: Profile, own: set[float]) -> None:
    """In hours that the profile leaves out, each of the vehicles' own values has a line."""
    listed = values_at(profile, _middles(edges))
    for value in sorted(own)[:_MOST_LINES]:
        axes.stairs(np.where(np.isnan(listed), value, listed), edges, baseline=None, color=INK, linewidth=1.2)
    low, high = min(0.0, axes.dataLim.y0), max(0.0, axes.dataLim.y1)
    room = 0.15 * (high - low) or 1.0
    axes.set_ylim(low - room * (low < 0 or high == 0), high + room)


def _legend(terms: Overnight, routes: set[int]) -> Legend:
    """Routes are named only while each has a colour of its own."""
    named = sorted(routes) if len({colour(route - 1) for route in routes}) == len(routes) else []
    legend: Legend = [(Patch(color=colour(route - 1)), f"route {route}") for route in named]
    if terms.grid_kw is not None:
        legend.append((Line2D([], [], color=INK, linestyle="--", linewidth=1.2), "connection"))
    return legend
