"""Figures of what the compositions cost: by part, against emissions, over the years, and as keys move."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from evrp_cli.report.charts.canvas import (
    GREY,
    INK,
    PANEL_INCHES,
    Chart,
    Legend,
    add_legend,
    colour,
    label,
    wrapped,
)
from evrp_cli.report.charts.cell_charts import PART_COLOURS
from evrp_cli.report.grid import spread
from evrp_cli.report.investment.decision_tables import (
    PART_NAMES,
    by_cost,
    by_swing,
    efficient_steps,
    parts_used,
    role_of,
)
from evrp_cli.report.investment.sentences.amounts_in_words import as_given, key_of, money, tonnes
from evrp_cli.report.words.wording import amount, grouped, with_unit
from evrp_cli.study.investment.break_evens.levers import SWING
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition, WhatIf

MOST_BARS = 10
MOST_LABELS = 8
MOST_KEYS = 20
_WIDE_INCHES = 9.0
_COLOURS = {"capital": "#882255", "yearly": "#44aa99", **PART_COLOURS}


def cost_charts(decision: Decision) -> Iterator[Chart]:
    ranked, baseline = by_cost(decision), decision.baseline
    shown = [one for at, one in enumerate(ranked) if at < MOST_BARS or one is baseline]
    has_timelines = any(one.later for one in shown)
    inches = _WIDE_INCHES if has_timelines else PANEL_INCHES[0], 1.0 + 0.24 * len(shown)
    sample = f" The {MOST_BARS} cheapest of {len(ranked):,} are shown." * (len(shown) < len(ranked))
    caption = f"The yearly cost of each fleet, and its parts.{sample}"
    caption += " An arrow leads to the fleet of a later year." * has_timelines
    yield Chart("yearly-cost", caption, partial(_draw_parts, decision, shown, None), inches)
    if baseline and baseline.feasible and shown[1:]:
        caption = "The same against the baseline. Savings go to the left, and the diamond is the balance."
        yield Chart("cost-difference", caption, partial(_draw_parts, decision, shown, baseline), inches)


def emissions_chart(decision: Decision) -> Chart:
    caption = (
        "Yearly cost against emissions. The line joins the cheapest ways to emit less. Each has its counts, "
        "and what a tonne avoided costs on the step to it, without carbon trading. "
        "Far dearer fleets are left out."
    )
    if (efficient := len(efficient_steps(decision))) > MOST_LABELS:
        caption += f" Only {MOST_LABELS} of the {efficient:,} on the line are labelled."
    inches = (_WIDE_INCHES, 4.0) if any(one.later for one, _ in efficient_steps(decision)) else PANEL_INCHES
    return Chart("cost-emissions", caption, partial(_draw_emissions, decision), inches)


def cash_flow_charts(decision: Decision) -> Iterator[Chart]:
    best, rival = decision.best, decision.rival
    if best and rival:
        ours, theirs = (rival, best) if best is decision.baseline else (best, rival)
        caption = (
            f"How far the plan “{ours.name}” is ahead of “{theirs.name}” in cash, added up over the years. "
            "Below 0 it is behind. Upright steps are purchases and sales. Discounted, the line ends at the "
            "net present value."
        )
        yield Chart("cash-flow", caption, partial(_draw_cash_flow, decision, ours, theirs))


def tornado_charts(decision: Decision) -> Iterator[Chart]:
    if decision.best and decision.rival and (shown := by_swing(decision)[:MOST_KEYS]):
        caption = (
            f"What “{decision.best.name}” saves a year on “{decision.rival.name}” if one assumption is "
            f"{SWING:.0%} lower or higher than the figure beside its name. A long bar matters most. "
            "On the right is the range in which it stays the cheapest of all."
        )
        if len(shown) < len(decision.what_ifs):
            caption += f" Shown: the {MOST_KEYS} of the {len(decision.what_ifs):,} that matter most."
        yield Chart(
            "tornado",
            caption,
            partial(_draw_tornado, decision, shown),
            (_WIDE_INCHES, 1.1 + 0.25 * len(shown)),
        )


def cash_flow(
    decision: Decision, ours: Composition, theirs: Composition, discounted: bool
) -> list[tuple[float, float]]:
    """Years and the sum so far. A time comes again for each sale or purchase at it."""
    sums, total = list[tuple[float, float]](), 0.0
    for one, other in zip(ours.by_year, theirs.by_year, strict=True):
        at_start, at_end = one.discounts if discounted else (1.0, 1.0)
        end = min(one.year, decision.problem.term.years)
        for time, saving, is_always_shown in (
            (one.year - 1, (other.cash_at_start - one.cash_at_start) * at_start, not sums),
            (end, (other.charges + other.running - one.charges - one.running) * at_end, True),
            (end, (one.sales - other.sales) * at_end, False),
        ):
            total += saving
            sums += [(time, total)] * (is_always_shown or saving != 0)
    return sums


def _draw_parts(
    decision: Decision, shown: Sequence[Composition], against: Composition | None, figure: Figure
) -> None:
    axes, rows, legend = figure.add_subplot(), np.arange(len(shown)), Legend()
    left, right = np.zeros((2, len(shown)))
    for part in parts_used(decision):
        widths = np.array([(one.parts or {})[part] for one in shown])
        widths -= against.parts[part] if against and against.parts else 0
        axes.barh(rows, widths, 0.75, np.where(widths < 0, left, right), color=_COLOURS[part])
        left, right = left + np.minimum(widths, 0), right + np.maximum(widths, 0)
        legend.append((Patch(color=_COLOURS[part]), PART_NAMES[part]))
    totals = [f"{total:{'+' if against else ''}z,.0f}" for total in left + right]
    if against:
        axes.plot(left + right, rows, "D", color=INK, markeredgecolor="white", markersize=5)
    _right_column(axes, totals)
    roles = (role_of(decision, one) for one in shown)
    names = [_counts(one) + f" ({role})" * bool(role) for one, role in zip(shown, roles, strict=True)]
    axes.set_yticks(rows, names, size=8.5)
    axes.use_sticky_edges = against is None
    axes.axvline(0, color=INK, linewidth=0.7)
    axes.set_xlabel(label(with_unit("More a year" if against else "Yearly cost", decision.problem.currency)))
    _money_axis(axes.xaxis, 4)
    figure.suptitle(wrapped(" + ".join(decision.problem.owned), 64), x=0.01, ha="left", size=9.5)
    add_legend(figure, legend)


def _draw_emissions(decision: Decision, figure: Figure) -> None:
    axes, steps = figure.add_subplot(), efficient_steps(decision)
    efficient = [one for one, _ in steps]
    marked = efficient + [one for one in (decision.baseline,) if one and one.feasible]
    costs = [one.yearly_cost or 0 for one in marked]
    room = max(max(costs) - min(costs), 0.02 * abs(costs[0]), 1e-6)
    others = [one for one in by_cost(decision) if (one.yearly_cost or 0) <= max(costs) + 0.4 * room]
    legend = Legend()
    for group, name, style in (
        (
            [one for one in others if not one.efficient],
            "other",
            {"marker": "o", "ls": "", "color": "#bbbbbb"},
        ),
        (
            efficient,
            f"cheapest for its CO₂ ({' + '.join(decision.problem.owned)})",
            {"marker": "o", "color": colour(0)},
        ),
        (
            marked[len(efficient) :],
            "baseline",
            {"marker": "s", "ls": "", "color": colour(1), "mfc": "none", "ms": 9},
        ),
        (efficient[:1], "cheapest", {"marker": "*", "ls": "", "color": colour(2), "ms": 13}),
    ):
        if group:
            (line,) = axes.plot(*zip(*map(_place, group), strict=True))
            line.set(**style)
            legend.append((line, name))
    axes.margins(0.2, 0.24)
    for number, (one, per_tonne) in enumerate(spread(steps, MOST_LABELS)[::-1], start=1):
        step = (
            ""
            if per_tonne is None
            else "\n" + amount(grouped(per_tonne), label(decision.problem.currency, 8), "t")
        )
        offset, across, up = ((6, 4), "left", "bottom") if number % 2 else ((-5, -7), "right", "top")
        axes.annotate(
            _counts(one) + step, _place(one), offset, textcoords="offset points", size=8, ha=across, va=up
        )
    axes.set_xlabel("Emissions (t CO₂ a year)")
    axes.set_ylabel(label(with_unit("Yearly cost", decision.problem.currency)))
    _money_axis(axes.yaxis)
    add_legend(figure, legend)


def _draw_cash_flow(decision: Decision, ours: Composition, theirs: Composition, figure: Figure) -> None:
    axes, legend, rate = figure.add_subplot(), Legend(), decision.problem.term.rate
    for number, name in enumerate(["as paid", f"discounted at {100 * rate:.4g}%"][: 1 + bool(rate)]):
        flow = cash_flow(decision, ours, theirs, discounted=bool(number))
        (line,) = axes.plot(
            *zip(*flow, strict=True), color=colour(number), marker="os"[number] * (len(flow) < 25)
        )
        legend.append((line, f"{name}: {money(decision, flow[-1][1])} in the end"))
    axes.axhline(0, color=INK, linewidth=0.7)
    axes.set_xlabel("Years")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylabel(label(with_unit("Ahead so far", decision.problem.currency)))
    _money_axis(axes.yaxis)
    add_legend(figure, legend)


def _draw_tornado(decision: Decision, shown: Sequence[WhatIf], figure: Figure) -> None:
    assert decision.best and decision.rival
    axes, rows, legend = figure.add_subplot(), np.arange(len(shown)), Legend()
    saving = (decision.rival.yearly_cost or 0) - (decision.best.yearly_cost or 0)
    for side, name in enumerate(("lower", "higher")):
        axes.barh(rows, [found.swing[side][1] - saving for found in shown], 0.7, saving, color=colour(side))
        legend.append((Patch(color=colour(side)), f"if that figure is {SWING:.0%} {name}"))
    legend.append((axes.axvline(saving, color=GREY, linewidth=0.9), f"as it is: {money(decision, saving)}"))
    legend.append((axes.axvline(0, color=INK, linestyle="--", linewidth=0.9), "no saving"))
    axes.use_sticky_edges = False
    names = [f"{label(key_of(decision, found).title, 48)}: {as_given(found.value)}" for found in shown]
    axes.set_yticks(rows, names, size=8.5)
    _right_column(axes, [_range_words(found) for found in shown])
    axes.set_xlabel(label(with_unit("Yearly saving", decision.problem.currency)))
    _money_axis(axes.xaxis)
    add_legend(figure, legend)


def _range_words(found: WhatIf) -> str:
    low, high = (None if end is None else grouped(end, 4) for end in (found.holds_from, found.holds_to))
    return (
        f"{low} to {high}"
        if low and high
        else f"from {low}"
        if low
        else f"up to {high}"
        if high
        else "any value"
    )


def _right_column(axes: Axes, texts: Sequence[str]) -> None:
    """A figure beside each row of bars, the first at the top."""
    axes.set_ylim(len(texts) - 0.4, -0.6)
    axes.grid(False, axis="y")
    column = axes.secondary_yaxis("right")
    column.set_yticks(range(len(texts)), texts, size=8.5)
    column.tick_params(length=0)
    column.spines["right"].set_visible(False)


def _money_axis(axis: Axis, ticks: int = 6) -> None:
    axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 8):z,.12g}"))


def _counts(one: Composition) -> str:
    """`0 + 4, 17 kW → year 4: 3 + 2`."""
    said = []
    for before, year in zip((None, *one.by_year), one.by_year, strict=False):
        if before is None or (before.owned, before.grid_kw) != (year.owned, year.grid_kw):
            is_new_size = year.grid_kw != (before and before.grid_kw)
            size = f", {year.grid_kw:g} kW" if is_new_size else ""
            said.append(
                f"year {year.year}: " * bool(before) + " + ".join(map(str, year.owned.values())) + size
            )
    return label(" → ".join(said), 64)


def _place(one: Composition) -> tuple[float, float]:
    return tonnes(one), one.yearly_cost or 0
