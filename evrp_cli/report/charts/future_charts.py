"""The futures' figures: how the difference in cost is spread, and who wins where."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from evrp_cli.model.network import Floats
from evrp_cli.report.charts.canvas import (
    GREY,
    INK,
    Chart,
    Legend,
    add_legend,
    colour,
    label,
    marker,
    scaled,
    wrapped,
)
from evrp_cli.report.outlook import Outlook
from evrp_cli.report.words.wording import counted, sentence_case, with_unit

_MOST_WINNERS = 7


def future_charts(outlooks: Sequence[Outlook]) -> Iterator[Chart]:
    """Of several settings, the one whose outcome is the most open."""
    planned = [one for one in outlooks if one.found.has_plan.any()]
    if not planned:
        return
    outlook = min(
        planned, key=lambda one: (not one.found.difference_varies, one.found.wins.mean(axis=0).max())
    )
    place = f" Shown: {outlook.place}, of {counted(len(outlooks), 'setting')}." * (len(outlooks) > 1)
    found = outlook.found
    if found.difference_varies:
        yield _difference_chart(outlook, place)
    if (found.choices[1:] or found.hopeless) and (paths := _leading_keys(outlook)):
        yield _winner_chart(outlook, paths, place)


def _difference_chart(outlook: Outlook, place: str) -> Chart:
    found, (first, *others) = outlook.found, outlook.leading
    values, size = found.difference, found.sample.size

    def draw(figure: Figure) -> None:
        axes, edges = figure.subplots(), _edges(values)
        parts = [values[values < 0], values[values > 0], values[values == 0]] if others else [values]
        shades = [*(colour(at) for at in found.ranking[:2]), GREY][: len(parts)]
        weights = [np.full(len(part), 1 / size) for part in parts]
        axes.hist(
            parts, edges.tolist(), weights=weights, color=shades, stacked=True, edgecolor="white", lw=0.4
        )
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.set_ylabel("Share of the futures")
        title = f"Cost of {first}" + "".join(f" minus that of {other}" for other in others)
        axes.set_xlabel(wrapped(with_unit(title, outlook.money_unit)))
        if others:
            if edges[0] <= 0 <= edges[-1]:
                axes.axvline(0, color=INK, linewidth=scaled(0.8))
            names = [f"{first} is cheaper", f"{others[0]} is cheaper", "they tie"]
            shown = zip(shades, names, parts, strict=True)
            add_legend(figure, [(Patch(color=shade), name) for shade, name, part in shown if len(part)])

    left_out = f" Not shown: {counted(size - len(values), 'future')} with a plan missing." * (
        len(values) < size
    )
    caption = f"{sentence_case(outlook.examined)} over {counted(size, 'future')}.{left_out}{place}"
    return Chart("futures-difference", caption, draw)


def _edges(values: Floats) -> Floats:
    """Zero is one of them, so that no bar has both signs."""
    width = float(np.ptp(values)) / min(30, max(5, round(1.3 * len(values) ** 0.5)))
    return width * np.arange(np.floor(values.min() / width - 1e-6), np.floor(values.max() / width + 1e-6) + 2)


def _leading_keys(outlook: Outlook) -> list[str]:
    """A key that takes a plan away comes first, since the variance does not show that."""
    found = outlook.found
    limits = [end.key for end in map(found.no_plan_range, found.ranking[:2]) if end]
    ranked = dict.fromkeys([*limits, *found.sensitivity, *found.sample.keys])
    return [path for path in ranked if found.sample.uncertain[path].has_spread][:2]


def _winner_chart(outlook: Outlook, paths: list[str], place: str) -> Chart:
    found, sample = outlook.found, outlook.found.sample
    x, *others = (sample.draws[:, sample.keys.index(path)] for path in paths)
    y = others[0] if others else np.arange(1, sample.size + 1)
    alone, everywhere = found.wins == 1, found.has_plan.all(axis=1)

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        entries: Legend = []
        size = scaled(float(np.clip(64 / sample.size**0.5, 1.5, 5)))

        def plot(where: np.ndarray, name: str, shade: str, shape: str, is_hollow: bool = False) -> None:
            if where.any():
                face = "none" if is_hollow else shade
                (dots,) = axes.plot(x[where], y[where], ls="", marker=shape, ms=size, color=shade, mfc=face)
                entries.append((dots, name))

        for at in found.ranking[:_MOST_WINNERS]:
            choice, shade, shape = found.choices[at], colour(at), marker(at)
            plot(alone[:, at] & everywhere, choice, shade, shape)
            plot(alone[:, at] & ~everywhere, f"{choice}, where another has no plan", shade, shape, True)
        plot(alone[:, found.ranking[_MOST_WINNERS:]].sum(axis=1) > 0, "another", GREY, ".")
        plot((found.wins > 0).sum(axis=1) > 1, "a tie", GREY, "+")
        plot(found.has_plan.sum(axis=1) == 0, "no plan", INK, "x")
        axes.set_xlabel(label(outlook.keys[paths[0]].title))
        axes.set_ylabel(wrapped(outlook.keys[paths[1]].title, 36) if others else "Future")
        add_legend(figure, entries)

    what = f"The cheapest {outlook.noun} in each future" if found.choices[1:] else "The futures with a plan"
    which = "the two leading keys" if found.sensitivity else "two of the keys"
    rest = " The other keys vary too." * (len(sample.keys) > 2)
    over = f", over {which}" * bool(others)
    return Chart("futures-winner", f"{what}{over}.{rest}{place}", draw)
