"""The line for each matched column, with the unit that its heading states or its cells suggest."""

import re
from collections.abc import Sequence
from contextlib import suppress
from statistics import median

from evrp_cli.formats.files.cells import NumberStyle, name_in, number_in
from evrp_cli.formats.guesses.contents import Content
from evrp_cli.formats.guesses.entry import Entry, column_line, is_heading_alone
from evrp_cli.formats.guesses.guessed_columns import Match
from evrp_cli.formats.sites.columns import DURATION_COLUMNS, OTHER_UNITS, main_column
from evrp_cli.formats.sites.layout import Cells
from evrp_cli.formats.sites.misreadings import LATEST_PLAUSIBLE_H
from evrp_cli.formats.sites.units import UNITS, looks_like_metres, own_unit, unit_of
from evrp_cli.formats.times.planned_day import TIME_COLUMNS
from evrp_cli.formats.times.spellings import spelling_of
from evrp_cli.formats.times.window_cells import WindowColumn, windows_in
from evrp_cli.model.errors import shown
from evrp_cli.model.fields import LARGEST_NUMBER

_LONGEST_USUAL_STOP_H = 2
# By the model's unit: a smaller one, and the typical figure above which that is the likelier.
_SMALLER = {"t": ("kg", 5), "h": ("min", 1.5), "m3": ("l", 30), "kw": ("w", 1000)}


def column_entry(column: str, found: dict[str, Match]) -> Entry | None:
    """None for a column that is read rightly as it is."""
    content, doubt, is_recognised = found[column]
    source: dict[str, str | None] = {"heading": content.heading}
    question = ""
    if column == "window":
        more, question = _window(content)
        source |= more
    elif main_column(column) in UNITS:
        source["unit"], question = _unit(column, found)
        named = next((c for c in OTHER_UNITS if c == f"{column.rpartition('_')[0]}_{source['unit']}"), None)
        # demand_kg reads better than demand_t in kg.
        if named and not question and not (is_recognised and content.cell_units):
            column, source["unit"], is_recognised = named, None, False
    elif column == "allowed" and content.holds_yes_and_no:
        source["if_yes"], doubt = "electric", doubt or "if a yes means that only electric vans may go there"
    if is_recognised and is_heading_alone(source) and not question:
        return None
    text = column_line(column, source)
    doubts = "; ".join(filter(None, (question, doubt)))
    return Entry(text, f"{doubts}; it holds {content.sample}", is_sure=False) if doubts else Entry(text)


def load_t(cells: Cells, rows: Sequence[int], found: dict[str, Match]) -> float:
    """Of these rows, in the likeliest unit."""
    column = next((column for column in found if main_column(column) == "demand_t"), None)
    if column is None:
        return 0
    content, total = found[column].content, 0.0
    stated = _unit(column, found)[0] or (content.row_unit and unit_of("demand_t", content.row_unit))
    style, loads = NumberStyle.of(content.values), cells.column(content.at)
    for row in rows:
        with suppress(ValueError):
            total += min(abs(number_in(loads[row], style)), LARGEST_NUMBER)
    return total / UNITS["demand_t"][stated or own_unit(column)]


def _window(content: Content) -> tuple[dict[str, str | None], str]:
    if several := next((cell for cell in content.values if windows_in(cell) > 1), None):
        return {"use": "first"}, f"only one of {shown(name_in(several))} is modelled: first, last or longest"
    if odd := next((cell for cell in content.values if not windows_in(cell)), None):
        return {}, f"correct the cell {shown(name_in(odd))}, which is no window"
    windows = WindowColumn.of(content.values)
    if windows.doubt:
        return {"unit": "hh.mm"}, "check the unit: hh.mm for clock times, h for decimals"
    if _reads(windows, content):
        return {}, ""
    unit = "hhmm" if _reads(WindowColumn("hhmm"), content) else "min"
    return {"unit": unit}, "check the unit: hhmm, min, s"


def _reads(windows: WindowColumn, content: Content) -> bool:
    try:
        return all(windows.window(cell)[1] <= LATEST_PLAUSIBLE_H for cell in content.values)
    except ValueError:
        return False


def _unit(column: str, found: dict[str, Match]) -> tuple[str | None, str]:
    """The unit to write, if one is needed, and what is in doubt about it."""
    content, _, is_recognised = found[column]
    main = main_column(column)
    own = own_unit(column)
    in_heading, in_row = (unit and unit_of(main, unit) for unit in (content.heading_unit, content.row_unit))
    if in_heading and in_row and in_heading != in_row:
        return in_row, f"or {in_heading}, as the heading says"
    stated = in_row or in_heading
    in_cells = list(dict.fromkeys(filter(None, (unit_of(main, unit) for unit in content.cell_units))))
    if in_cells[1:] and column not in TIME_COLUMNS:
        return in_cells[0], f"first convert the cells in {in_cells[1]}, as a column has one unit"
    if in_cells and not stated and column not in TIME_COLUMNS:
        return None if in_cells[0] == own else in_cells[0], ""
    if main in DURATION_COLUMNS and content.holds_times and stated != "h":
        if content.mean_hours > _LONGEST_USUAL_STOP_H:
            return "mm:ss", "check the unit: mm:ss, or h for hours and minutes"
        return "h" if stated or own != "h" else None, "check the unit: h, or mm:ss" * bool(stated)
    if column in TIME_COLUMNS and stated in (None, "", "h"):
        unit, is_sure = _time_unit([match.content for name, match in found.items() if name in TIME_COLUMNS])
        is_sure = is_sure and (is_recognised or unit != "h" or bool(stated))
        if not content.numbers:
            unit, is_sure = "h", True
    elif stated or (is_recognised and own != "km"):
        return None if is_recognised or stated == own else stated, ""
    else:
        unit, is_sure = _figure_unit(own, content, found)
    choices = ", ".join(name for name in UNITS[main] if name != "date-time")
    return (None if unit == own else unit, "") if is_sure else (unit, f"check the unit: {choices}")


def _time_unit(columns: list[Content]) -> tuple[str, bool]:
    """One for all of them, since the two ends of a window are written alike."""
    numbers = [number for content in columns for number in content.numbers]
    texts = [name_in(cell) for content in columns for cell in content.values]
    if any(re.fullmatch(r"0\d{3}", text) for text in texts):
        return "hhmm", True
    if (largest := max(numbers, default=0)) <= LATEST_PLAUSIBLE_H:
        minutes = [f"{number % 1:.2f}"[2:] for number in numbers if number % 1]
        is_clock = all(re.fullmatch("[0-5][05]", two) for two in minutes) and {*minutes} - {"25", "50"}
        return ("day", False) if 0 < largest < 1 else ("hh.mm", False) if is_clock else ("h", True)
    if all(number % 1 and spelling_of(number, numbers_are_dates=True).dates for number in numbers):
        return "date-time", False
    fits_clock = all(number % 100 < 60 for number in numbers) and median(filter(None, numbers)) >= 500
    return "s" if largest > 4800 else "hhmm" if fits_clock else "min", False


def _figure_unit(own: str, content: Content, found: dict[str, Match]) -> tuple[str, bool]:
    if not content.numbers or own in ("deg", "whole", "kg"):
        return own, True
    if own == "km":
        axes = [found[axis].content.numbers for axis in ("x", "y") if axis in found]
        return ("m", False) if any(looks_like_metres(axis) for axis in axes if axis) else (own, True)
    typical = median([number for number in content.numbers if number] or [0])
    smaller, above = _SMALLER[own]
    return "s" if own == "h" and typical > 120 else smaller if typical > above else own, False
