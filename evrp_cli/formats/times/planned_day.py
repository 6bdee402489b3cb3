"""Times that come with a date, as hours from the start of the planned day."""

import datetime
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from evrp_cli.formats.files.cells import NumberStyle, hours_in, name_in
from evrp_cli.formats.times.date_column import DateColumn, Moment, local_zone
from evrp_cli.formats.times.spellings import UTC, spelling_of
from evrp_cli.model.errors import shown, some

TIME_COLUMNS = ("earliest_h", "latest_h", "release_h")
# Until this hour of the next morning, a window may still belong to the night before.
_END_OF_NIGHT_H = 30


class TimeCell(NamedTuple):
    column: str
    cell: Any
    is_depot: bool
    is_stated: bool  # the instance gives the column the unit date-time


class Timeline:
    """Without a `day`, the planned day is the one that the windows lie on."""

    def __init__(
        self, cells: Sequence[TimeCell], dates: DateColumn, day: datetime.date | None = None
    ) -> None:
        self._dates = dates
        found = [(one, moment) for one in cells if (moment := self._moment(one.cell, one.is_stated))]
        self._written = [moment for _, moment in found]
        depots = [moment for one, moment in found if one.is_depot]
        self._zone = dates.zone or local_zone(depots) or local_zone(self._written)
        self._timed = [(one, moment.in_zone(self._zone)) for one, moment in found if moment.hours is not None]
        self._has_times = any(one.is_stated or moment.hours for one, moment in self._timed)
        self._opening_h = min(_undated_openings(cells), default=0)
        self._stated = day
        self.day = day if day and self._fits(day) else self._likeliest_day()

    def hours(self, column: str, cell: Any, *, is_stated: bool) -> float | None:
        """None for a cell with no date."""
        if (moment := self._moment(cell, is_stated)) is None:
            return None
        if moment.hours is None or not self._has_times:
            raise ValueError(
                f"the cell holds the date {shown(name_in(cell))} with no time of day; give hours such as "
                "8.5, a time such as 8:30, or both as in 2026-03-02 08:30"
            )
        hours = self._since(self.day or moment.date, moment.in_zone(self._zone))
        if hours < 0 and column == "latest_h":
            raise ValueError(
                f"{name_in(cell)} is before the planned day, {self.day}; if the table holds several days, "
                "name this column under day_column, and give the depot's hours without a date"
            )
        return max(hours, 0)

    @property
    def note(self) -> str | None:
        if not self._timed:
            return None
        has_offsets = any(moment.offset_h is not None for moment in self._written)
        clock = f", on the clock of {self._zone or UTC}" * has_offsets
        return f"times with a date count from 0:00 on {self.day}{clock}"

    def doubts(self) -> Iterator[str]:
        """Each names the key that settles it."""
        if not self._timed or self.day is None:
            return
        zones = {moment.zone for moment in self._written} - {""}
        if self._zone is None and UTC in zones:
            yield (
                "times are given in UTC and read on that clock, as are the depot's hours and congestion; "
                "name the depot's own, as in timezone: Europe/Berlin"
            )
        named = sorted(zones - {UTC})
        own = self._zone and self._zone.tzname(datetime.datetime.combine(self.day, datetime.time(12)))
        if named[1:] or (named and own not in (None, *named)):
            yield f"times in {some(named)} are read on the depot's clock; write offsets, as in 09:00:00-05:00"
        if self._stated not in (None, self.day):
            yield (
                f"the planned day is {self._stated}, but the windows lie on {self.day} and count from then; "
                "name the column with the day of delivery under day_column"
            )
        dates = sorted({moment.date for _, moment in self._timed})
        if dates[1:] and self._dates.is_guess:
            yield str(self._dates.note)
        opens = self._of("earliest_h") or self._of("latest_h")
        if opens and max(self._since(self.day, moment) for moment in opens) >= _END_OF_NIGHT_H:
            days = sorted({moment.date.isoformat() for moment in opens} | {self.day.isoformat()})
            yield (
                f"the windows lie on {len(days)} dates ({some(days, 3)}) and are planned as one long day; "
                "to plan one date, name their column under day_column, and the date under day"
            )
        elif self._stated is None and any(moment.date < self.day for _, moment in self._timed):
            yield (
                f"the planned day is taken to be {self.day}, and earlier times are read as 0:00; "
                f"say day: {self.day}, or name another"
            )

    def _moment(self, cell: Any, is_stated: bool) -> Moment | None:
        return self._dates.moment(spelling_of(cell, numbers_are_dates=is_stated))

    def _of(self, column: str, *, depots: bool = False) -> list[Moment]:
        return [moment for one, moment in self._timed if one.column == column and one.is_depot == depots]

    @staticmethod
    def _since(day: datetime.date, moment: Moment) -> float:
        return 24 * (moment.date - day).days + (moment.hours or 0)

    def _fits(self, day: datetime.date) -> bool:
        """An order's date, for one, is not the day on which its window lies."""
        opens, closes = self._of("earliest_h"), self._of("latest_h")
        is_over = closes and all(self._since(day, moment) < 0 for moment in closes)
        starts = [self._since(day, moment) for moment in opens or closes]
        return not is_over and min(starts, default=0) < _END_OF_NIGHT_H

    def _likeliest_day(self) -> datetime.date | None:
        if openings := self._of("earliest_h", depots=True):
            return min(moment.date for moment in openings)
        opens, closes = self._of("earliest_h"), self._of("latest_h")
        if opens and closes:  # the last date on which a window opens and none is over
            dates = sorted({moment.date for moment in opens})
            first = min(closes, key=lambda moment: self._since(dates[0], moment))
            return max((day for day in dates if self._since(day, first) > self._opening_h), default=dates[0])
        if opens or closes:
            return min(moment.date for moment in opens or closes)
        if releases := self._of("release_h"):  # goods are ready by the day on which they leave
            return max(moment.date for moment in releases)
        return min((moment.date for _, moment in self._timed), default=None)


def _undated_openings(cells: Sequence[TimeCell]) -> Iterator[float]:
    for one in (one for one in cells if one.is_depot and one.column == "earliest_h"):
        with suppress(ValueError):
            yield hours_in(one.cell, NumberStyle())
