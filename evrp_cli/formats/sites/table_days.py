"""The days of a site table, and the rows of each."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import merge
from typing import Any

from evrp_cli.formats.files.cells import has_no_value, name_in, require_calculated
from evrp_cli.formats.files.table_rows import Row, cell_at
from evrp_cli.formats.sites.columns import squeezed
from evrp_cli.formats.sites.day_column import ORDER_DATE
from evrp_cli.formats.sites.layout import Cells
from evrp_cli.formats.times.date_column import DateColumn, local_zone
from evrp_cli.formats.times.spellings import UTC, Spelling, spelling_of, weekday_in
from evrp_cli.model.errors import InputError, some, suggestion

# A date, a weekday's number, or any other name in lower case.
Day = datetime.date | int | str

_EVERY_DAY = {"*", "all", "any", "daily", "every day"}
_FEWEST_TELLING_DAYS = 5


class TableDays:
    """Rows are known by their place in `rows`. One with no day belongs to every day."""

    def __init__(self, cells: Cells, at: int, rows: Sequence[Row], dates: DateColumn) -> None:
        self.heading, self._place, self._dates = name_in(cell_at(cells.header, at)), cells.table.place, dates
        for row in rows:
            try:
                require_calculated(cell_at(row, at))
            except ValueError as error:
                raise InputError(f"{cells.table.place_of(row)}, {self.heading}: {error}") from None
        spellings = [_spelling(cell_at(row, at)) for row in rows]
        moments = [moment for one in spellings if one.offset_h is not None and (moment := dates.moment(one))]
        self._zone = local_zone(moments)
        self._is_in_utc = self._zone is None and any(moment.zone == UTC for moment in moments)
        self.of_row = [self._day(one) for one in spellings]
        self._rows: dict[Day | None, list[int]] = defaultdict(list)
        self.names: dict[Day, str] = {}  # as the table spells them; a date spelled in several ways as ISO
        for number, (day, one) in enumerate(zip(self.of_row, spellings, strict=True)):
            self._rows[day].append(number)
            if day is None:
                continue
            is_alike = self.names.setdefault(day, one.name).casefold() == one.name.casefold()
            if isinstance(day, datetime.date) and not (is_alike and day in one.dates.values()):
                self.names[day] = day.isoformat()

    def find(self, name: str) -> Day | None:
        """The day with this name, in any spelling."""
        day = self._dates.date_named(name) or self._day(_spelling(name))
        return day if day in self.names else None

    def require(self, name: str) -> Day:
        if (day := self.find(name)) is not None:
            return day
        weekday = weekday_in(name)
        dates = [day for day in self.names if isinstance(day, datetime.date) and day.weekday() == weekday]
        if len(dates) == 1:  # in one week's dates, Friday is clear
            return dates[0]
        order = f". Note that {self._dates.note}" * self._dates.is_guess
        raise InputError(
            f"{self._place}: the column {self.heading} has no day {name!r}; "
            f"{suggestion(name, self.names.values())}{order}"
        )

    def rows_of(self, day: Day) -> list[int]:
        return list(merge(self._rows[None], self._rows[day]))

    def several(self, days: Sequence[str]) -> str:
        """What to say where several days are read as one."""
        return (
            f"the column {self.heading} holds {len(days):,} days ({some(days, 3)}); choose one with the "
            "instance's key day, or list the column under ignore_columns"
        )

    def doubts(self, *, is_named: bool, asked: str | None = None) -> Iterator[str]:
        """Why rows may be on the wrong day. `is_named` says that the instance names the column."""
        is_respelled = asked is not None and _spelling(asked).name != self.names[self.require(asked)]
        if self._dates.is_guess and (self._dates.mixes_orders or is_respelled):
            yield str(self._dates.note)
        if self._is_in_utc:
            yield f"the dates of {self.heading} are in UTC; name your own, as in timezone: Europe/Berlin"
        if len(self.names) < 2:
            return
        if not is_named and re.fullmatch(ORDER_DATE, squeezed(self.heading)):
            yield (
                f"the days are taken from {self.heading}, which may be when the orders were placed; "
                "name the column with the day of delivery under day_column"
            )
        others = [name for day, name in self.names.items() if not isinstance(day, datetime.date)]
        if 0 < len(others) < len(self.names):
            yield f"{some(others)} under {self.heading} is no date, so it is a day of its own; correct it"
        dated = len(self.of_row) - len(self._rows[None])
        if len(self.names) >= max(_FEWEST_TELLING_DAYS, 0.8 * dated):
            yield (
                f"{self.heading} gives {len(self.names):,} days for {dated:,} rows, so it may hold no days; "
                "name another column under day_column, or list this one under ignore_columns"
            )

    def _day(self, spelling: Spelling) -> Day | None:
        if moment := self._dates.moment(spelling):
            return (moment.in_zone(self._zone) if moment.zone == UTC else moment).date
        weekday = weekday_in(spelling.name)
        return spelling.name.casefold() or None if weekday is None else weekday


def _spelling(cell: Any) -> Spelling:
    if has_no_value(cell) or (isinstance(cell, str) and name_in(cell).lower() in _EVERY_DAY):
        return Spelling("", {})
    return spelling_of(cell, numbers_are_dates=True)
