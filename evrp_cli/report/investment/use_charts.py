"""Figures of how the best fleet is used: in each year, by each vehicle, and on each day."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from evrp_cli.report.charts.canvas import INK, PANEL_INCHES, Chart, Legend, add_legend, colour, label
from evrp_cli.report.investment.cash_tables import compared
from evrp_cli.report.investment.sentences.amounts_in_words import days_a_year
from evrp_cli.report.investment.sentences.daily_work import size_of_fleet
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition

MOST_DAYS = 16
MOST_NAMED_YEARS = 10
MOST_NAMED_VEHICLES = 16


def fleet_by_year_charts(decision: Decision, best: Composition) -> Iterator[Chart]:
    """Only where a fleet can change."""
    if decision.problem.is_phased:
        plans = dict([*compared(decision, best, with_tie=False).items()][:2])
        caption = "The vehicles owned in each year."
        yield Chart("fleet-by-year", caption, partial(_draw_years, decision, plans))


def use_charts(decision: Decision, best: Composition) -> Iterator[Chart]:
    if sum(best.owned.values()):
        caption = (
            "The days a year on which each vehicle drives, if the first of a type always goes out first."
        )
        yield Chart("vehicle-days", caption, partial(_draw_vehicles, decision, best), (PANEL_INCHES[0], 2.8))
    days = len(best.plans)
    said = ["The vehicles that drive on each day.", *size_of_fleet(decision, best)]
    said += [f"The {MOST_DAYS} busiest of {days} days are shown."] * (days > MOST_DAYS)
    inches = PANEL_INCHES[0], max(2.8, 0.8 + 0.2 * min(days, MOST_DAYS))
    yield Chart("fleet-size", " ".join(said), partial(_draw_days, decision, best), inches)


def days_driven(decision: Decision, fleet: Composition) -> dict[str, list[float]]:
    """By owned type, the days a year of each vehicle."""
    days = [
        (day.per_year, plan.vehicles_by_type)
        for day, plan in zip(decision.problem.days, fleet.plans, strict=True)
    ]
    return {
        name: [
            math.fsum(per_year for per_year, used in days if used.get(name, 0) > at) for at in range(count)
        ]
        for name, count in fleet.owned.items()
    }


def _draw_years(decision: Decision, plans: dict[str, Composition], figure: Figure) -> None:
    panels = figure.subplots(1, len(plans), sharey=True, squeeze=False)[0]
    for axes, (role, one) in zip(panels, plans.items(), strict=True):
        years, below = [year.year for year in one.by_year], np.zeros(len(one.by_year))
        for number, name in enumerate(one.owned):
            counts = [year.owned[name] for year in one.by_year]
            bars = axes.bar(years, counts, 0.8, below, color=colour(number))
            if len(years) <= MOST_NAMED_YEARS:
                texts = [f"{count:,}" * bool(count) for count in counts]
                axes.bar_label(bars, texts, label_type="center", color="white", size=8.5)
            below = below + counts
        axes.set(title=role, xlabel="Year", xlim=(0.4, len(years) + 0.6))
        axes.xaxis.set_major_locator(MaxNLocator(MOST_NAMED_YEARS, integer=True, min_n_ticks=1))
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(False, axis="x")
    panels[0].set_ylabel("Vehicles")
    add_legend(figure, [(Patch(color=colour(at)), name) for at, name in enumerate(decision.problem.owned)])


def _draw_vehicles(decision: Decision, best: Composition, figure: Figure) -> None:
    axes, legend, numbers = figure.add_subplot(), Legend(), list[str]()
    is_small = sum(best.owned.values()) <= MOST_NAMED_VEHICLES
    for number, (name, days) in enumerate(days_driven(decision, best).items()):
        if days:
            bars = axes.bar(len(numbers) + 1 + np.arange(len(days)), days, 0.7, color=colour(number))
            axes.bar_label(bars, [f"{one:.0f}" * is_small for one in days], size=8, padding=2)
            numbers += map(str, range(1, len(days) + 1))
            legend.append((Patch(color=colour(number)), name))
    if is_small:
        axes.set_xticks(range(1, len(numbers) + 1), numbers)
    year = float(days_a_year(decision))
    axes.set(xlabel="Vehicle", ylabel=f"Days, of {days_a_year(decision)}", ylim=(0, 1.1 * year))
    axes.set_xlim(0.2, max(4, len(numbers)) + 0.8)
    axes.grid(False, axis="x")
    add_legend(figure, legend)


def _draw_days(decision: Decision, best: Composition, figure: Figure) -> None:
    axes, legend, owned = figure.add_subplot(), Legend(), decision.problem.owned
    days = sorted(zip(decision.problem.days, best.plans, strict=True), key=lambda pair: -pair[1].vehicles)
    days = days[:MOST_DAYS]
    types = dict.fromkeys([*owned, *(name for _, plan in days for name in plan.vehicles_by_type)])
    ends = np.zeros(len(days))
    for number, name in enumerate(types):
        if any(used := [plan.vehicles_by_type.get(name, 0) for _, plan in days]):
            axes.barh(range(len(days)), used, 0.6, ends, color=colour(number))
            ends += used
            legend.append((Patch(color=colour(number)), name + " (hired)" * (name not in owned)))
    total = sum(best.owned.values())
    legend.append((axes.axvline(total, color=INK, linestyle="--", linewidth=1), f"owned: {total}"))
    names = [
        f"{label(day.name, 24)} × {day.per_year:.4g}"
        + f", {len(plan.by_courier):,} by courier" * bool(plan.by_courier)
        for day, plan in days
    ]
    axes.set_yticks(range(len(days)), names)
    axes.set(xlabel="Vehicles", xlim=(0, 1.05 * max(1, total, ends.max())), ylim=(len(days) - 0.4, -0.6))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(False, axis="y")
    add_legend(figure, legend)
