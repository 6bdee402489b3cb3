"""A site's figures in the model's units, however its table writes them."""

import datetime
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

from evrp_cli.formats.files.cells import NumberStyle, has_no_value, hours_in, number_in
from evrp_cli.formats.sites.columns import MONEY_COLUMNS, OTHER_UNITS, TEXT_COLUMNS, main_column
from evrp_cli.formats.sites.time_cells import hours_since, moment_in, packed_hours
from evrp_cli.formats.sites.units import NOTATIONS, UNITS
from evrp_cli.model.fields import LARGEST_NUMBER

_RANGES = {
    "x": (-LARGEST_NUMBER, LARGEST_NUMBER),
    "y": (-LARGEST_NUMBER, LARGEST_NUMBER),
    "lat": (-90, 90),
    "lon": (-180, 180),
}
# What a spreadsheet puts around a sum of money, or people after a price.
_CURRENCY = re.compile(r"(?i)[$£€¥₩₹]|(?<=[\d\s$£€¥₩₹])/\s*kwh\s*$")

# In these, a whole number often has four digits.
_SMALL_UNITS = ("kg", "g", "lb")


class Notation(NamedTuple):
    """How one table writes its figures."""

    style: NumberStyle
    units: Mapping[str, str]  # by column, where it is not the one in the column's name
    first_day: datetime.date = datetime.date.min

    @classmethod
    def of(cls, rows: Sequence[Mapping[str, Any]], delimiter: str, units: Mapping[str, str]) -> Self:
        cells = [(column, cell) for row in rows for column, cell in row.items() if column not in TEXT_COLUMNS]
        style = NumberStyle.of((_without_currency(*pair) for pair in cells), delimiter)
        moments = (moment_in(cell) for column, cell in cells if units.get(column) == "date-time")
        return cls(style, units, min((one.date() for one in moments if one), default=datetime.date.min))

    def figure(self, column: str, cell: Any) -> float | None:
        """None for a cell that gives none."""
        main, cell = main_column(column), _without_currency(column, cell)
        is_open_end = column == "latest_h" and str(cell).strip().lower() in ("inf", "infinity", "∞")
        if has_no_value(cell) or is_open_end:
            return None
        unit = self.units.get(column) or (
            column.rpartition("_")[2] if column in OTHER_UNITS else next(iter(UNITS[main]))
        )
        value, per_unit = self._as_written(cell, unit), UNITS[main][unit]
        lowest, highest = _RANGES.get(column, (0, LARGEST_NUMBER))
        if value < 0 == lowest:
            raise ValueError(f"must not be negative, found {value:g}")
        if not lowest <= value <= highest:
            hint = "; are lat and lon swapped?" if column == "lat" and abs(value) <= 180 else ""
            raise ValueError(f"must be between {lowest:g} and {highest:g}, found {value:g}{hint}")
        return value / per_unit

    def lacks_unit(self, column: str, cell: Any) -> bool:
        """Whether the cell is a time of day in a notation that has to be named."""
        takes_notation = NOTATIONS[0] in UNITS.get(column, ()) and column not in self.units
        return takes_notation and bool(moment_in(cell) or re.fullmatch(r"\s*0\d{3}\s*", str(cell)))

    def _as_written(self, cell: Any, unit: str) -> float:
        if unit == "date-time":
            return hours_since(self.first_day, cell)
        if unit in NOTATIONS:
            return packed_hours(cell, unit)
        if isinstance(cell, str):
            cell = re.sub(rf"(?i)(?<=\d)\s*{unit.replace('3', '[3³]').replace('deg', '°')}\s*$", "", cell)
        style = self.style
        if unit in _SMALL_UNITS and style == NumberStyle():
            style = NumberStyle(
                point_is_decimal=False
            )  # with no other decimal in sight, 1.200 may be 1200 kg
        if unit == "deg":
            style = NumberStyle(comma_is_decimal=True)  # no angle runs into the thousands
        return hours_in(cell, style) if unit == "h" else number_in(cell, style)


def _without_currency(column: str, cell: Any) -> Any:
    return _CURRENCY.sub("", cell) if column in MONEY_COLUMNS and isinstance(cell, str) else cell
