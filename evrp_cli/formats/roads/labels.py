"""What every layout of a matrix is made of: labels that name sites, headings that name units, and values."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Container, Sequence
from typing import Any, Literal

from evrp_cli.formats.files.cells import NumberStyle, has_no_value, hours_in, is_blank, name_in, number_in
from evrp_cli.formats.sites.units import DURATION, LENGTH, spelled_unit
from evrp_cli.model.errors import InputError, some
from evrp_cli.model.fields import LARGEST_NUMBER
from evrp_cli.model.network import Site

Quantity = Literal["distance", "time"]

# How many of a unit make one km or one hour. A title may say "day" without meaning the unit.
UNITS_OF: dict[Quantity, dict[str, float]] = {
    "distance": LENGTH,
    "time": {unit: size for unit, size in DURATION.items() if unit != "day"},
}
PER_UNIT = UNITS_OF["distance"] | UNITS_OF["time"]
STYLE_SAMPLE_CELLS = 20_000
_NO_ROAD = {"inf", "infinity", "∞", "x"}


class SiteLabels:
    """Finds the site that a label names. Case matters only where two ids differ in nothing else."""

    def __init__(self, sites: Sequence[Site]) -> None:
        self.names = [site.id for site in sites]
        self._exact = {name: number for number, name in enumerate(self.names)}
        spellings = Counter(name.casefold() for name in self.names)
        self._folded = {n.casefold(): at for n, at in self._exact.items() if spellings[n.casefold()] == 1}

    def number(self, cell: Any) -> int | None:
        label = name_in(cell)
        return self._exact.get(label, self._folded.get(label.casefold()))

    def require_all(self, found: Container[int], labels: Sequence[str], what: str, place: str) -> None:
        if not (missing := [name for number, name in enumerate(self.names) if number not in found]):
            return
        alike = (label for label in labels if label and label.lstrip("0") == missing[0].lstrip("0"))
        cure = next(
            (
                f"the matrix has {label}, but ids must match as typed"
                for label in alike
                if label != missing[0]
            ),
            "list its legs"
            if what == "leg"
            else "label the first row and the first column with the site ids, or write "
            "travel.matrix_order: sites for a table with no labels",
        )
        raise InputError(f"{place}: there is no {what} for site {some(missing)}; {cure}")


def unit_in(heading: Any) -> tuple[Quantity, str] | None:
    """The first unit that a heading names."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name_in(heading)))
    units = (spelled_unit(word) for word in words if word.lower() not in ("time", "clock"))
    return next(((of, unit) for unit in units for of in UNITS_OF if unit in UNITS_OF[of]), None)


def is_units_row(cells: Sequence[Any]) -> bool:
    """For the cells that would hold values."""
    return all(has_no_value(cell) or (isinstance(cell, str) and _names_unit(cell)) for cell in cells)


def _names_unit(cell: str) -> bool:
    return any(spelled_unit(cell) in units for units in UNITS_OF.values())


def leg_value(cell: Any, style: NumberStyle, unit: str) -> float:
    """km or hours, from a cell in `unit`. NaN for a blank cell, and infinite for no road."""
    if is_blank(cell):
        return math.nan
    if has_no_value(cell) or str(cell).strip().lower() in _NO_ROAD:
        return math.inf
    if unit in DURATION and isinstance(cell, datetime.timedelta | datetime.time | datetime.datetime):
        unit = "h"  # such a cell is a duration, whatever the unit of the numbers
    value = hours_in(cell, style) if unit == "h" else number_in(cell, style)
    if not 0 <= value <= LARGEST_NUMBER:
        raise ValueError(f"must be between 0 and {LARGEST_NUMBER:g}, found {value:g}; write inf for no road")
    return value / PER_UNIT[unit]
