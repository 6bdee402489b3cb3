"""The solver's settings against the clock, over all cases."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, NullFormatter

from evrp_cli.model.network import Floats
from evrp_cli.report.charts.canvas import COLOURS, DASHES, GREY, Chart, Legend, add_legend, colour
from evrp_cli.report.grid import Grid
from evrp_cli.report.words.wording import counted
from evrp_cli.study.analysis.noise.comparison import baseline_cells

MOST_SETTINGS = len(COLOURS)
TARGET_PERCENTS = (1.0, 0.1)
_POINTS = 160
_SHORTEST_SECONDS = 1e-3
_LINEAR_PERCENT = 0.1  # below this, the gap's axis is linear, so that it can show 0

Trace = list[tuple[float, float]]


class _Curve(NamedTuple):
    name: str
    gaps: Floats  # a row for each run and a column for each time; infinite until the run has a plan


def time_charts(grid: Grid) -> Iterator[Chart]:
    tested = sorted((c for c in grid.comparisons if c.test and not c.repeats), key=lambda c: c.standing.rank)
    if not tested:
        return
    best = tested[: MOST_SETTINGS - 1]
    settings = [baseline_cells(grid.study, grid.gaps), *(c.cells for c in grid.comparisons if c in best)]
    traces = [[trace for cell in cells for trace in grid.gaps.traces(cell)] for cells in settings]
    starts = [trace[0][0] for runs in traces for trace in runs if trace]
    if not starts:
        return
    longest = max(
        run.seconds for cells in settings for cell in cells for run in cell.replications if run.feasible
    )
    first = max(_SHORTEST_SECONDS, 0.8 * min(starts))
    last = max(longest, 2 * first, *(trace[-1][0] for runs in traces for trace in runs if trace))
    seconds = np.geomspace(first, 1.2 * last, _POINTS)
    curves = [
        _Curve(grid.describe_solver(cells[0]), np.array([_sampled(trace, seconds) for trace in runs]))
        for cells, runs in zip(settings, traces, strict=True)
    ]
    cases = counted(sum(bool(cell.replications) for cell in settings[0]), "case")
    note = " A run that has ended keeps its last plan."
    if grid.vehicles_first:
        note += " Where vehicles come first, only a run's last plan counts."
    if len(best) < len(tested):
        note += f" Shown: the baseline and the best {len(best)} of the {len(tested):,} other settings."
    caption = (
        f"The median gap to the best run of a case, over all runs of {cases}. A curve starts once over "
        "half of its runs have a feasible plan."
    )
    yield Chart("gap-seconds", caption + note, partial(_draw_gaps, seconds, curves))
    caption = f"The share of all runs of {cases} that are within 1% and 0.1% of their case's best run."
    yield Chart("within-seconds", caption + note, partial(_draw_shares, seconds, curves))


def _sampled(trace: Trace, seconds: Floats) -> Floats:
    times, gaps = np.array([(0.0, np.inf), *trace]).T
    return np.asarray(gaps[np.searchsorted(times, seconds, side="right") - 1])


def _draw_gaps(seconds: Floats, curves: Sequence[_Curve], figure: Figure) -> None:
    axes, legend, highest = figure.add_subplot(), Legend(), _LINEAR_PERCENT
    bands = []
    for number, (name, gaps) in enumerate(curves):
        # An actual run's gap, since nothing lies halfway to a run without a plan.
        low, median, high = np.quantile(gaps, (0.25, 0.5, 0.75), axis=0, method="higher")
        has_plans = np.isfinite(median)
        dashes = DASHES[number % len(DASHES)]
        (line,) = axes.plot(seconds[has_plans], median[has_plans], color=colour(number), linestyle=dashes)
        legend.append((line, name + ": half or more find no plan" * (not has_plans.any())))
        bands.append((has_plans, low, high))
        highest = max(highest, median[has_plans].max(initial=0), high[np.isfinite(high)].max(initial=0))
    top = 1.5 * highest
    for number, (shown, low, high) in enumerate(bands):
        edges = low[shown], np.minimum(high[shown], top)
        axes.fill_between(seconds[shown], *edges, color=colour(number), alpha=0.16, linewidth=0)
    axes.set_yscale("symlog", linthresh=_LINEAR_PERCENT, linscale=0.5)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.set(ylim=(-0.15 * _LINEAR_PERCENT, top), ylabel="Gap to the best run (%)")
    first = min((int(shown.argmax()) for shown, _, _ in bands if shown.any()), default=0)
    _time_axis(axes, seconds[max(0, first - _POINTS // 20) :])
    add_legend(figure, [*legend, (Patch(color=GREY, alpha=0.25, linewidth=0), "middle half of the runs")])


def _draw_shares(seconds: Floats, curves: Sequence[_Curve], figure: Figure) -> None:
    panels = figure.subplots(1, len(TARGET_PERCENTS), sharey=True)
    for axes, target in zip(panels, TARGET_PERCENTS, strict=True):
        for number, curve in enumerate(curves):
            shares = 100 * (curve.gaps <= target).mean(axis=0)
            axes.plot(seconds, shares, color=colour(number), linestyle=DASHES[number % len(DASHES)])
        axes.set(ylim=(-3, 103), title=f"Within {target:g}%")
        _time_axis(axes, seconds)
    panels[0].set_ylabel("Runs (%)")
    add_legend(figure, [(line, curve.name) for line, curve in zip(panels[0].lines, curves, strict=True)])


def _time_axis(axes: Axes, seconds: Floats) -> None:
    axes.set(xscale="log", xlim=(seconds[0], seconds[-1]), xlabel="Seconds")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    if seconds[-1] < 30 * seconds[0]:  # too short for two powers of ten
        axes.xaxis.get_major_locator().set_params(subs=(1, 2, 5))  # type: ignore[call-arg]
