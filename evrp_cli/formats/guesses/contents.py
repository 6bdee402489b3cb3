"""What the cells of one column look like, whatever its heading."""

import datetime
import re
from contextlib import suppress
from functools import cached_property
from statistics import fmean

from evrp_cli.formats.files.cells import NumberStyle, name_in, number_in, yes_or_no
from evrp_cli.formats.files.clock import clock_hours
from evrp_cli.formats.sites.columns import squeezed
from evrp_cli.formats.sites.layout import Cells
from evrp_cli.formats.sites.notation import position_in
from evrp_cli.formats.sites.units import is_unit
from evrp_cli.formats.times.date_column import distinct
from evrp_cli.formats.times.spellings import Spelling, spelling_of
from evrp_cli.formats.times.window_cells import are_mostly_windows

_SAMPLED = 3
_WITH_UNIT = re.compile(r"[\d.,]+ ?([^\W\d]+[3³]?)")


class Content:
    def __init__(self, cells: Cells, at: int) -> None:
        self.at, self.heading = at, name_in(cells.header.cells[at])
        self.filled = cells.filled(at)
        self.values = list({name_in(cell): cell for cell in self.filled}.values())
        self.name, self.heading_unit = _split_unit(self.heading)
        self.row_unit = cells.stated_unit(at)
        in_cells = [_WITH_UNIT.fullmatch(name_in(cell)) for cell in self.values]
        self.cell_units = list(dict.fromkeys(found[1] for found in in_cells if found and is_unit(found[1])))

    @property
    def sample(self) -> str:
        texts = [name_in(cell) for cell in self.values[:_SAMPLED]]
        more = ", ..." * (len(self.values) > _SAMPLED)
        return ", ".join(text if len(text) <= 30 else f"{text[:27]}..." for text in texts) + more or "nothing"

    @cached_property
    def numbers(self) -> list[float]:
        style, numbers = NumberStyle.of(self.values), []
        for cell in self.values:
            with suppress(ValueError):
                numbers.append(number_in(cell, style))
        return numbers

    @property
    def is_numeric(self) -> bool:
        return 0 < len(self.numbers) == len(self.values)

    @cached_property
    def dated(self) -> list[Spelling]:
        return [found for found in map(spelling_of, distinct(self.values)) if found.dates]

    @property
    def holds_dates_alone(self) -> bool:
        return bool(self.dated) and not any(found.hours for found in self.dated)

    @cached_property
    def holds_times(self) -> bool:
        """Clock times, with a date or without."""
        clocks = sum(
            isinstance(cell, datetime.time | datetime.timedelta) or clock_hours(name_in(cell)) is not None
            for cell in self.values
        )
        return not self.holds_dates_alone and 2 * (clocks + len(self.dated)) > len(self.values)

    @property
    def mean_hours(self) -> float:
        """Of a column that holds times."""
        return fmean(spelling_of(name_in(cell)).hours or 0 for cell in self.filled)

    @cached_property
    def holds_windows(self) -> bool:
        return are_mostly_windows(self.filled)

    @property
    def holds_yes_and_no(self) -> bool:
        return bool(self.values) and all(yes_or_no(cell) is not None for cell in self.values)

    @cached_property
    def holds_positions(self) -> bool:
        try:
            halves = [half for cell in self.values for half in position_in(cell, "lat_lon").values()]
        except ValueError:
            return False
        return any(re.search(r"[.,]\d\d", half) for half in halves)

    def holds_degrees(self, most: float) -> bool:
        """Numbers up to `most`, as close together and as exact as the positions of one day's sites."""
        is_exact = any(re.search(r"[.,]\d{3}", name_in(cell)) for cell in self.values)
        numbers = self.numbers
        return (
            self.is_numeric
            and is_exact
            and max(map(abs, numbers)) <= most
            and max(numbers) - min(numbers) < 10
        )


def _split_unit(heading: str) -> tuple[str, str]:
    """`WeightKg` and `Weight (kg)` as `weight` and `kg`."""
    *words, last = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading)) or [""]
    if words and is_unit(last) and last.lower() != "time":
        return squeezed("".join(word for word in words if word != "in")), last
    return squeezed(heading), ""
