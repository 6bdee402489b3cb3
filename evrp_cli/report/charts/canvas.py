"""The look shared by all figures, and their rendering to PNG, SVG and PDF."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

import matplotlib.style
from matplotlib import font_manager, rc_context, rcParams
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, SubFigure

from evrp_cli.formats.files.writing import write_whole
from evrp_cli.report.words.wording import printable, shortened

Dashes = Literal["-", "--", ":", "-."]

# Okabe and Ito's palette, which stays distinct under colour blindness. Markers tell series apart in grey.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a51a3", "#8c6d31")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<")
DASHES: tuple[Dashes, ...] = ("-", "--", ":", "-.")
INK = "#222222"
GREY = "#777777"
PANEL_INCHES = (5.0, 3.4)
LEGEND_LINE_INCHES = 0.185
PNG_DPI = 200
_SCREEN_DPI = 110
_FONT_POINTS = 9.5

# DejaVu ships with matplotlib but has no Chinese, Japanese or Korean glyphs.
_FALLBACK_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Arial Unicode MS",
    "WenQuanYi Zen Hei",
)

_STYLE = {
    "font.size": _FONT_POINTS,
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "text.color": INK,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 9),
    "figure.constrained_layout.h_pad": 0.06,
    "figure.constrained_layout.w_pad": 0.06,
    "grid.color": "#e8e8e8",
    "lines.linewidth": 1.6,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.columnspacing": 1.4,
    "legend.handletextpad": 0.5,
    "svg.fonttype": "none",  # text stays text: small, searchable and editable
    "svg.hashsalt": "evrp",  # the same figure gives the same bytes
}
# The sizes in points, which shrink with a figure.
_SIZES = (
    *("font.size", "axes.titlesize", "legend.fontsize", "lines.linewidth", "lines.markersize"),
    *("figure.constrained_layout.h_pad", "figure.constrained_layout.w_pad"),
)
# Without dates and versions, the same figure gives the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
FORMATS = tuple(_METADATA)
_MM_PER_INCH = 25.4

Legend = list[tuple[Artist, str]]


class Chart(NamedTuple):
    """A figure that has yet to be drawn. `name` is its file name, so it never holds a user's text."""

    name: str
    caption: str
    draw: Callable[[Figure], None]
    inches: tuple[float, float] = PANEL_INCHES


class ChartFigure(Figure):
    """Notebooks show it although pyplot did not make it."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.finishing: list[Callable[[], None]] = []

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        with _styled():
            self.savefig(png, format="png", dpi=_SCREEN_DPI)
        return png.getvalue()


def drawn(chart: Chart, width_mm: float | None = None) -> Figure:
    """The chart, laid out for good, whatever the user's matplotlib settings.

    In less than its own width it shrinks as a whole, lettering included. In more, only the plot grows.
    """
    growth = _growth(chart, width_mm)
    inches = growth * chart.inches[0], min(growth, growth**0.5) * chart.inches[1]
    with _styled(growth):
        figure = ChartFigure(figsize=inches, dpi=PNG_DPI, layout="constrained")
        FigureCanvasAgg(figure)
        chart.draw(figure)
        # Laying out once, where each save would do it again, halves the time.
        layout = figure.get_layout_engine()
        assert layout is not None
        layout.execute(figure)
        if any(axes.get_aspect() != "auto" for axes in figure.axes):
            layout.execute(figure)  # a map's ticks change with the room it was given
        figure.set_layout_engine(None)
        while figure.finishing:
            figure.finishing.pop(0)()
    return figure


def after_layout(figure: Figure | SubFigure, step: Callable[[], None]) -> None:
    """For what depends on the final size of the axes."""
    if isinstance(figure.figure, ChartFigure):
        figure.figure.finishing.append(step)
    else:
        step()


def save_chart(
    chart: Chart, folder: Path, width_mm: float | None = None, formats: Sequence[str] = FORMATS
) -> bytes:
    """Write the chart in each format, and return the SVG."""
    folder.mkdir(parents=True, exist_ok=True)
    files = rendered(chart, formats, width_mm)
    for kind, content in files.items():
        write_whole(folder / f"{chart.name}.{kind}", content)
    return files["svg"]


def rendered(chart: Chart, formats: Sequence[str], width_mm: float | None = None) -> dict[str, bytes]:
    files, figure = {kind: io.BytesIO() for kind in formats}, drawn(chart, width_mm)
    # Many publishers refuse Type 3 fonts, but embedding TrueType ones makes a report half as slow again.
    with _styled(_growth(chart, width_mm)), rc_context({"pdf.fonttype": 42 if width_mm else 3}):
        for kind, file in files.items():
            figure.savefig(file, format=kind, metadata=_METADATA[kind])
    return {kind: file.getvalue() for kind, file in files.items()}


def scaled(size: float) -> float:
    """A size in points or inches, for the figure that is being drawn."""
    return size * float(rcParams["font.size"]) / _FONT_POINTS


def _growth(chart: Chart, width_mm: float | None) -> float:
    return width_mm / _MM_PER_INCH / chart.inches[0] if width_mm else 1.0


@contextmanager
def _styled(growth: float = 1.0) -> Iterator[None]:
    style: dict[Any, Any] = {**_STYLE, "font.family": _font_families()}
    style |= {key: min(growth, 1.0) * style[key] for key in _SIZES}
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def label(text: str, width: int = 56) -> str:
    """A user's text, made to fit a figure."""
    text = shortened(printable(text), width)
    # Legends drop labels that start with an underscore.
    return "\u200b" + text if text.startswith("_") else text


def wrapped(text: str, width: int = 56) -> str:
    """A title with a user's text in it, on a few lines."""
    return textwrap.fill(label(text, 5 * width // 2), width)


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def marker(number: int) -> str:
    """Shifted by one each time that the colours repeat."""
    return MARKERS[(number + number // len(COLOURS)) % len(MARKERS)]


def add_legend(figure: Figure | SubFigure, entries: Legend) -> None:
    """A legend under the plot, where it hides no data. A whole figure grows to hold it."""
    if not entries:
        return
    texts = [textwrap.wrap(label(text, 170), 60) or [""] for _, text in entries]
    column_inches = 0.55 + 0.068 * max(len(line) for lines in texts for line in lines)
    most = max(1, int(figure.bbox.width / PNG_DPI / scaled(column_inches)))
    rows = -(-len(entries) // most)
    handles, names = [handle for handle, _ in entries], ["\n".join(lines) for lines in texts]
    figure.legend(handles, names, loc="outside lower center", ncols=-(-len(entries) // rows))
    if isinstance(figure, Figure):
        figure.set_figheight(
            figure.get_figheight() + scaled(LEGEND_LINE_INCHES) * rows * max(map(len, texts))
        )


@cache
def _font_families() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed), "sans-serif"]
