"""The sites' ids on a map: whole, inside the axes, and clear of each other."""

import io
import textwrap
from collections.abc import Sequence
from contextlib import redirect_stdout
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from evrp_cli.model.network import Floats
from evrp_cli.report.charts.canvas import GREY, INK, scaled
from evrp_cli.report.words.wording import counted, printable

_FONT_POINTS = 6.5
_LINE_CHARACTERS, _MOST_LINES = 20, 3
_MARK_POINTS = 3.2
_SHORTEST_LEADER_POINTS = 8
# The reach of a label as a share of the map, and whether it keeps off the routes; from neat to crowded.
_ATTEMPTS = ((0.1, True), (0.14, False), (0.28, False))
_BACKING = {"boxstyle": "square,pad=0.05", "facecolor": "white", "alpha": 0.75, "linewidth": 0}


def label_sites(
    axes: Axes, points: Floats, ids: Sequence[str], paths: Sequence[Floats], size: float = _FONT_POINTS
) -> None:
    """Call it once the axes have their final size. An id that finds no room is left out, and counted."""
    axes.apply_aspect()
    sheet = _empty_copy(axes)
    # Those with the nearest neighbours choose first.
    on_screen = sheet.transData.transform(points)
    apart = np.sort(np.linalg.norm(on_screen[:, None] - on_screen, axis=2), axis=1)
    order = np.argsort(apart[:, :4].sum(axis=1), kind="stable")
    points, names = points[order], [_whole(ids[at]) for at in order]
    for reach, avoids_routes in _ATTEMPTS:
        for artist in (*sheet.texts, *sheet.lines):
            artist.remove()
        texts, leaders = _allocate(sheet, points, names, paths if avoids_routes else (), reach, size)
        if None not in texts:
            break
    for leader in filter(None, leaders):
        at_label, at_site = sheet.transData.transform(leader.get_xydata())
        length = np.linalg.norm(at_label - at_site)
        neighbours = np.sum(np.linalg.norm(on_screen - at_label, axis=1) < 1.3 * length)
        if neighbours > 1 or length > _SHORTEST_LEADER_POINTS * sheet.figure.dpi / 72:
            axes.add_artist(Line2D(*leader.get_data(), color=INK, linewidth=0.35, zorder=4.5))
    for text in filter(None, texts):
        x, y = text.get_position()
        shown = axes.text(x, y, text.get_text(), ha=text.get_horizontalalignment(), va="bottom", zorder=5)
        shown.set(size=scaled(size), bbox=_BACKING, in_layout=False)
    if left_out := texts.count(None):
        note = f"no room for {counted(left_out, 'name')}"
        axes.set_title(note, loc="right", fontsize=scaled(_FONT_POINTS), color=GREY, y=0, pad=2)


def _empty_copy(axes: Axes) -> Axes:
    """textalloc cannot work in a subfigure, and would draw the whole figure for each attempt."""
    dpi = axes.figure.dpi
    figure = Figure((axes.bbox.width / dpi, axes.bbox.height / dpi), dpi)
    FigureCanvasAgg(figure)
    sheet = figure.add_axes((0, 0, 1, 1), xlim=axes.get_xlim(), ylim=axes.get_ylim())
    sheet.set_axis_off()
    return sheet


def _allocate(
    sheet: Axes, points: Floats, names: list[str], paths: Sequence[Floats], reach: float, size: float
) -> tuple[list[Any], list[Any]]:
    import textalloc

    x, y = points.T
    with redirect_stdout(io.StringIO()):  # it prints when nothing fits
        *_, texts, leaders = textalloc.allocate(
            *(sheet, x, y, names),
            x_scatter=x,
            y_scatter=y,
            scatter_sizes=np.full(len(x), _MARK_POINTS * sheet.figure.dpi / 72),
            x_lines=[path[:, 0] for path in paths] or None,
            y_lines=[path[:, 1] for path in paths] or None,
            textsize=scaled(size),
            margin=0.003,
            min_distance=0.008,
            max_distance=reach,
            nbr_candidates=round(2000 * reach),
            draw_all=False,
            avoid_label_lines_overlap=True,
            va="bottom",
        )
    return texts, leaders


def _whole(site_id: str) -> str:
    lines = textwrap.wrap(printable(site_id), _LINE_CHARACTERS)
    return "\n".join(lines[:_MOST_LINES]) + "…" * (len(lines) > _MOST_LINES)
