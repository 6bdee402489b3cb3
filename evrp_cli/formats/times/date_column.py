"""The dates of a table, all read in one order of day, month and year, and on one clock."""

import datetime
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from evrp_cli.formats.times.spellings import ORDERS, UTC, DateOrder, Spelling, spelling_of

_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class Moment(NamedTuple):
    date: datetime.date
    hours: float | None = None  # None: a date alone
    offset_h: float | None = None
    zone: str = ""

    def in_zone(self, zone: datetime.tzinfo | None) -> "Moment":
        """The same instant on that clock. A time without an offset is on it already."""
        if zone is None or self.hours is None or self.offset_h is None or not 1900 < self.date.year < 9999:
            return self
        midnight = datetime.datetime.combine(self.date, datetime.time(), fixed_zone(self.offset_h))
        there = spelling_of((midnight + datetime.timedelta(hours=self.hours)).astimezone(zone))
        return Moment(there.dates[None], there.hours, there.offset_h)


def fixed_zone(offset_h: float) -> datetime.tzinfo:
    return datetime.timezone(datetime.timedelta(hours=offset_h))


def local_zone(moments: Iterable[Moment]) -> datetime.tzinfo | None:
    """The commonest offset. UTC is how systems store a time, and says nothing of where the depot is."""
    offsets = Counter(one.offset_h for one in moments if one.offset_h is not None and one.zone != UTC)
    return fixed_zone(offsets.most_common(1)[0][0]) if offsets else None


class DateColumn:
    """Raises ValueError where no one order fits all of the cells."""

    def __init__(
        self, cells: Iterable[Any], order: DateOrder | None = None, timezone: str | None = None
    ) -> None:
        self.zone = ZoneInfo(timezone) if timezone else None
        spellings = {one.name: one for one in map(spelling_of, distinct(cells)) if one.dates}
        open_ones = [one for one in spellings.values() if None not in one.dates]
        known = [one.dates[None] for one in spellings.values() if None in one.dates]
        fitting = _fitting_orders(open_ones, order)

        def span(order: DateOrder) -> datetime.timedelta:
            dates = [*known, *(one.dates[order] for one in open_ones)]
            return max(dates) - min(dates)

        # A table covers a week sooner than the third of every month.
        self.order = min(fitting, key=span) if open_ones else fitting[0]
        doubtful = (one for one in open_ones if len({one.dates[each] for each in fitting}) > 1)
        self._doubtful = next(doubtful, None)
        self._example = self._doubtful or next(iter(open_ones), None)
        self._rival = next((each for each in fitting if each != self.order), None)
        self.mixes_orders = bool(known and open_ones)

    @property
    def is_guess(self) -> bool:
        return self._doubtful is not None

    @property
    def note(self) -> str | None:
        """How dates are read, if they could be read in another way."""
        if self._example is None:
            return None
        name, date = self._example.name, self._example.dates[self.order]
        text = f"dates are read {_ORDER_WORDS[self.order]}, so {name} is {date.day} {date:%B %Y}"
        cure = f"; the table leaves that open, so say date_order: {self.order} or date_order: {self._rival}"
        return text + cure * self.is_guess

    def moment(self, spelling: Spelling) -> Moment | None:
        """On the clock of the instance's timezone, if it has one."""
        date = spelling.dates.get(None) or spelling.dates.get(self.order)
        return Moment(date, *spelling[2:]).in_zone(self.zone) if date else None

    def date_named(self, name: str) -> datetime.date | None:
        """For a date that a person typed, who need not keep to the table's order."""
        dates = spelling_of(name, numbers_are_dates=True).dates
        return dates.get(self.order) or next(iter(dates.values()), None)


def distinct(cells: Iterable[Any]) -> list[Any]:
    """In their order. Lists and the like are no dates, and are left out."""
    return list(dict.fromkeys(cell for cell in cells if isinstance(cell, str | int | float | datetime.date)))


def _fitting_orders(spellings: list[Spelling], stated: DateOrder | None) -> list[DateOrder]:
    fitting = [stated] if stated else list(ORDERS)
    because = f"date_order says {stated}"
    for one in spellings:
        if not (left := [order for order in fitting if order in one.dates]):
            raise ValueError(
                f"{one.name} is no date {_ORDER_WORDS[fitting[0]]}, as {because}; write all dates in one way"
            )
        if len(left) < len(fitting):
            fitting, because = left, f"{one.name} is"
    # No calendar in use puts the month first between dots.
    return ["dmy"] if "dmy" in fitting and any("." in one.name for one in spellings) else fitting
