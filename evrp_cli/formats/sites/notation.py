"""A site's figures in the model's units, however its table writes them."""

import datetime
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

from evrp_cli.formats.files.cells import NumberStyle, has_no_value, hours_in, name_in, number_in
from evrp_cli.formats.files.clock import clock_hours, takes_hours
from evrp_cli.formats.sites.columns import (
    DURATION_COLUMNS,
    MONEY_COLUMNS,
    POSITION_COLUMNS,
    TEXT_COLUMNS,
    WINDOW_ENDS,
    main_column,
)
from evrp_cli.formats.sites.units import NOTATIONS, UNITS, own_unit
from evrp_cli.formats.times.planned_day import TIME_COLUMNS, Timeline
from evrp_cli.formats.times.window_cells import UnsettledWindowError, WindowColumn, packed_hours
from evrp_cli.model.errors import shown
from evrp_cli.model.fields import LARGEST_NUMBER

RANGES = {
    "x": (-LARGEST_NUMBER, LARGEST_NUMBER),
    "y": (-LARGEST_NUMBER, LARGEST_NUMBER),
    "lat": (-90, 90),
    "lon": (-180, 180),
}
# What a spreadsheet puts around a sum of money, or people after a price.
_CURRENCY = re.compile(r"(?i)[$£€¥₩₹]|(?<=[\d\s$£€¥₩₹])/\s*kwh\s*$")
_PLAIN_NUMBER = re.compile(r"[0-9]{1,9}(\.[0-9]{1,2}|\.[0-9]{4,17})?")
_DEGREES = r"([-+−]?\d+(?:\.\d+)?)°?"
_PAIRS = (
    re.compile(rf"{_DEGREES}(?: ?[,;/|] ?| ){_DEGREES}"),
    re.compile(r"([-+−]?\d+,\d+)(?: ?[;/|] ?|,? )([-+−]?\d+,\d+)"),
)

# In these, a whole number often has four digits.
_SMALL_UNITS = ("kg", "g", "lb")


class Notation(NamedTuple):
    """How one table writes its figures."""

    style: NumberStyle
    units: Mapping[str, str]  # by column, where it is not the one in the column's name
    timeline: Timeline | None = None
    windows: WindowColumn | None = None  # None: each cell is a column of its own

    @classmethod
    def of(cls, rows: Sequence[Mapping[str, Any]], delimiter: str, units: Mapping[str, str]) -> Self:
        cells = (
            _without_currency(column, cell)
            for row in rows
            for column, cell in row.items()
            if column not in TEXT_COLUMNS and isinstance(cell, str)
        )
        return cls(NumberStyle.of(set(cells), delimiter), units)

    def figures(self, column: str, cell: Any) -> dict[str, float]:
        """What the cell gives, by the site's column: no figure, one, or the two of a window or position."""
        if has_no_value(cell):
            return {}
        if column == "window":
            return dict(zip(WINDOW_ENDS, (self.windows or WindowColumn.of([cell])).window(cell), strict=True))
        if column in POSITION_COLUMNS:
            return {name: self._figure(name, part) for name, part in position_in(cell, column).items()}
        cell = _without_currency(column, cell)
        is_open_end = column == "latest_h" and str(cell).strip().lower() in ("inf", "infinity", "∞")
        if column in TEXT_COLUMNS or is_open_end or has_no_value(cell):
            return {}
        return {main_column(column): self._figure(column, cell)}

    def unit(self, column: str) -> str:
        return self.units.get(column) or own_unit(column)

    def can_be_settled(self, column: str, cell: Any, error: ValueError) -> bool:
        """Whether the cell could be read if the instance named its notation."""
        is_packed = column in TIME_COLUMNS and re.fullmatch(r"\s*0\d{3}\s*", str(cell))
        return isinstance(error, UnsettledWindowError) or bool(is_packed and column not in self.units)

    def _figure(self, column: str, cell: Any) -> float:
        main, unit = main_column(column), self.unit(column)
        if takes_hours(main) and (hours := self._hours(column, cell, unit)) is not None:
            value, per_unit = hours, 1.0
        else:
            value, per_unit = (
                self._as_written(cell, unit, column_is_duration=main in DURATION_COLUMNS),
                UNITS[main][unit],
            )
        lowest, highest = RANGES.get(column, (0, LARGEST_NUMBER))
        if value < 0 == lowest:
            raise ValueError(f"must not be negative, found {value:g}")
        if not lowest <= value <= highest:
            hint = "; are lat and lon swapped?" if column == "lat" and abs(value) <= 180 else ""
            raise ValueError(f"must be between {lowest:g} and {highest:g}, found {value:g}{hint}")
        return value / per_unit

    def _hours(self, column: str, cell: Any, unit: str) -> float | None:
        """Of a duration or a time with a date, which need no unit."""
        if isinstance(cell, datetime.timedelta) and unit != "mm:ss":
            return cell.total_seconds() / 3600
        if column not in TIME_COLUMNS or self.timeline is None:
            return None
        return self.timeline.hours(column, cell, is_stated=unit == "date-time")

    def _as_written(self, cell: Any, unit: str, *, column_is_duration: bool) -> float:
        if unit == "date-time":
            if isinstance(cell, datetime.time | datetime.datetime) or clock_hours(str(cell)) is not None:
                return hours_in(cell, NumberStyle())
            raise ValueError(
                f"expected a date and time such as 2026-03-02 08:30, found {shown(name_in(cell))}"
            )
        if unit == "mm:ss":  # so what looks like hours is minutes
            return hours_in(cell, NumberStyle(comma_is_decimal=True))
        if unit in ("min", "s") and is_clock_time(cell):
            cure = "give the unit h for hours and minutes" + ", or mm:ss" * (column_is_duration)
            raise ValueError(f"expected a number of {unit}, found the time {cell}; under columns, {cure}")
        if unit in NOTATIONS:
            return packed_hours(cell, unit)
        if isinstance(cell, str):
            if _PLAIN_NUMBER.fullmatch(cell) and not (unit == "h" and cell.startswith("0")):
                return float(cell)  # most cells, and the same in every style
            cell = re.sub(rf"(?i)(?<=\d)\s*{unit.replace('3', '[3³]').replace('deg', '°')}\s*$", "", cell)
        style = self.style
        if unit in _SMALL_UNITS and style == NumberStyle():
            # With no other decimal in sight, 1.200 may be 1200 kg.
            style = NumberStyle(point_is_decimal=False)
        if unit == "deg":
            style = NumberStyle(comma_is_decimal=True)  # no angle runs into the thousands
        return hours_in(cell, style) if unit == "h" else number_in(cell, style)


def is_clock_time(cell: Any) -> bool:
    return isinstance(cell, datetime.time) or (isinstance(cell, str) and clock_hours(cell) is not None)


def position_in(cell: Any, column: str) -> dict[str, str]:
    """The two halves of `40.41, -3.70`, in the order of the column's name. `POINT (x y)` has its own."""
    text, names = name_in(cell), column.split("_")
    if text.upper().startswith("POINT"):
        text, names = text[len("POINT") :], ["lon", "lat"]
    if found := next(filter(None, (pair.fullmatch(text.strip("()[] ")) for pair in _PAIRS)), None):
        return dict(zip(names, found.groups(), strict=True))
    raise ValueError(f"expected {' and '.join(names)} in degrees, as in 40.41, -3.70, found {shown(text)}")


def _without_currency(column: str, cell: Any) -> Any:
    return _CURRENCY.sub("", cell) if column in MONEY_COLUMNS and isinstance(cell, str) else cell
