"""The paper's Figures 4-10 from our results, and one more for the break-even price."""

from collections.abc import Callable, Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from evrp_cli.paper.algorithm_results import Curve, PaperResults
from evrp_cli.paper.printed import (
    BASE_BATTERY_KWH,
    BASE_PRICE,
    CLAIMED_BREAK_EVEN,
    ELECTRIC,
    FLEETS,
    PRICES,
    QUOTA_FIGURE_PRICES,
    printed,
    printed_gap,
    printed_values,
)
from evrp_cli.report.charts.canvas import GREY, INK, Chart, Legend, add_legend, colour
from evrp_cli.report.charts.route_charts import map_title, maps_chart

_TITLES = {
    "total_cost": "Total cost (CNY)",
    "penalty": "Penalty cost (CNY)",
    "carbon": "Carbon cost (CNY)",
    "emissions_kg": "Emissions (kg CO₂)",
}
_DASHES = {"paper-ga": "--", "memetic": "-"}
_FILLS = {"paper-ga": "white", "memetic": None}
PRINTED_LABEL = "printed in the paper"


def paper_charts(runs: Sequence[PaperResults]) -> list[Chart]:
    """Figures 4-10 in order, less a map of a fleet that has no plan."""
    wide = (9.0, 3.1)
    battery = partial(_draw_sensitivity, runs, PaperResults.by_battery, "Battery (kWh)", BASE_BATTERY_KWH)
    charging = partial(_draw_sensitivity, runs, PaperResults.by_charge_time, "Charge time (h)", None)
    small = runs[0].charge_time.cells[0].instance.vehicles[ELECTRIC].model_dump()["battery_kwh"]
    return [
        *(chart for number, fleet in enumerate(FLEETS, start=4) for chart in _maps(number, fleet, runs)),
        Chart("figure-06", "Figure 6: the electric fleet by battery capacity.", battery, wide),
        Chart(
            "figure-07", f"Figure 7: the electric fleet by charge time, with {small:g} kWh.", charging, wide
        ),
        *(
            Chart(
                f"figure-{number:02}",
                f"Figure {number}: both fleets by carbon quota, at {price:g} CNY/kg.",
                partial(_draw_quota, runs, price),
                (9.0, 3.7),
            )
            for number, price in QUOTA_FIGURE_PRICES.items()
        ),
    ]


def break_even_chart(runs: Sequence[PaperResults]) -> Chart:
    caption = "What the electric fleet costs more than the fuel fleet. Below zero it is the cheaper one."
    return Chart("break-even", caption, partial(_draw_gap, runs), (6.4, 3.7))


def _maps(number: int, fleet: str, runs: Sequence[PaperResults]) -> list[Chart]:
    cells = {run.algorithm: run.cell(fleet, BASE_PRICE) for run in runs}
    maps = [
        (cell.instance, cell.plan, map_title(cell.instance, cell.plan, algorithm))
        for algorithm, cell in cells.items()
        if cell.plan and cell.instance.network.coordinates is not None
    ]
    caption = f"Figure {number}: the best routes of the {fleet} fleet at {BASE_PRICE:g} CNY/kg."
    return [maps_chart(f"figure-{number:02}", caption, maps)] if maps else []


def _line(axes: Axes, curve: Curve, algorithm: str, fleet: str = ELECTRIC) -> Line2D:
    tint = colour(FLEETS.index(fleet))
    x, y = [x for x, _ in curve], [y for _, y in curve]
    return axes.plot(x, y, color=tint, ls=_DASHES[algorithm], marker="o", mfc=_FILLS[algorithm] or tint)[0]


def _printed_marks(axes: Axes, curve: Curve, tint: str = INK) -> Line2D:
    return axes.plot([x for x, _ in curve], [y for _, y in curve], "*", color=tint, ms=9, mew=0, zorder=3)[0]


def _draw_sensitivity(
    runs: Sequence[PaperResults],
    curve_of: Callable[[PaperResults, str], Curve],
    x_title: str,
    x_of_table_7: float | None,
    figure: Figure,
) -> None:
    legend = Legend()
    quantities = ("total_cost", "penalty", "emissions_kg")
    for letter, quantity, axes in zip("abc", quantities, figure.subplots(1, 3), strict=True):
        curves = {run.algorithm: curve_of(run, quantity) for run in runs}
        legend = [(_line(axes, curve, algorithm), algorithm) for algorithm, curve in curves.items()]
        value = printed(ELECTRIC, BASE_PRICE, quantity)
        if x_of_table_7 is not None and value is not None:
            legend.append((_printed_marks(axes, [(x_of_table_7, value)]), PRINTED_LABEL))
        axes.set_xticks(sorted({x for curve in curves.values() for x, _ in curve}))
        axes.set(xlabel=x_title, title=f"({letter}) {_TITLES[quantity]}")
        if quantity != "total_cost":
            axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
    add_legend(figure, legend)


def _draw_quota(runs: Sequence[PaperResults], price: float, figure: Figure) -> None:
    legend = Legend()
    for letter, quantity, axes in zip("ab", ("total_cost", "carbon"), figure.subplots(1, 2), strict=True):
        legend = []
        for fleet in FLEETS:
            for run in runs:
                line = _line(axes, run.by_quota(fleet, price, quantity), run.algorithm, fleet)
                line.set_markevery((2 * runs.index(run), 4))  # staggered, since the lines may coincide
                legend.append((line, f"{fleet}, {run.algorithm}"))
            table_8 = [
                (one.quota_kg, one.value)
                for one in printed_values()
                if (one.table, one.fleet, one.price_per_kg, one.quantity) == (8, fleet, price, quantity)
            ]
            if table_8:
                legend.append(
                    (_printed_marks(axes, table_8, colour(FLEETS.index(fleet))), f"{fleet}, printed")
                )
        if quantity == "carbon":
            axes.axhline(0, color=GREY, linewidth=0.8, zorder=1)
        axes.set(xlabel="Carbon quota (kg)", title=f"({letter}) {_TITLES[quantity]} at {price:g} CNY/kg")
        axes.set_xlim(left=0)
    figure.legend(*zip(*legend, strict=True), loc="outside right center")


def _draw_gap(runs: Sequence[PaperResults], figure: Figure) -> None:
    axes = figure.add_subplot()
    axes.axhline(0, color=GREY, linewidth=0.8)
    points = [(price, gap) for price in PRICES if (gap := printed_gap(price)) is not None]
    legend: Legend = [(_printed_marks(axes, points), PRINTED_LABEL)]
    legend.append(
        (axes.axvspan(*CLAIMED_BREAK_EVEN, color=GREY, alpha=0.12, lw=0), "the paper's break-even range")
    )
    for run in runs:
        curve = [(price, gap) for price in PRICES if (gap := run.gap(price)) is not None]
        crossing = run.break_even.price_per_kg
        name = f"{run.algorithm}, break-even at {crossing:.2f}" if crossing else run.algorithm
        _line(axes, curve, run.algorithm).set_linestyle("")
        line = _line(axes, run.best_gaps([PRICES[-1] * step / 100 for step in range(101)]), run.algorithm)
        line.set_markevery([])
        legend.append((line, name))
    axes.set(xlabel="Carbon price (CNY/kg)", ylabel="Electric minus fuel cost (CNY)")
    axes.set_xlim(left=0)
    add_legend(figure, legend)
