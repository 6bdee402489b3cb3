"""The rows of a series as periods on the depot's clock, whatever clock the file keeps."""

import datetime
import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

from evrp_cli.formats.files.cells import has_no_value, is_figure, name_in
from evrp_cli.formats.files.table_rows import Row, cell_at
from evrp_cli.formats.series.series_keys import SeriesFile
from evrp_cli.formats.series.series_table import SeriesTable, TimeColumns
from evrp_cli.formats.series.stamps import zone_in
from evrp_cli.formats.times.date_column import DateColumn, fixed_zone
from evrp_cli.formats.times.spellings import Spelling
from evrp_cli.model.errors import InputError, shown

log = logging.getLogger("evrp")

DAY_MINUTES = 1440
_NO_DATE = datetime.date(2001, 1, 1)  # of a series that has only times of day
_CLOCKS_GO_BACK_BEFORE = 4  # o'clock


class Span(NamedTuple):
    """In minutes on the depot's clock, counted so that dividing by a day's gives a date's ordinal."""

    start: int
    end: int
    value: float
    is_skipped: bool = False  # the clocks went forward over it, so it has the value before it


class Series(NamedTuple):
    place: str
    spans: list[Span]
    dates: DateColumn | None  # None: the file has only times of day


class _Timed(NamedTuple):
    row: Row
    instant: int  # minutes in UTC, or on the file's clock if that is not known
    local: int
    minutes: int | None
    value: float | None


def on_local_clock(
    series: SeriesTable,
    times: TimeColumns,
    values: Sequence[float | None],
    keys: SeriesFile,
    timezone: str | None,
) -> Series:
    """`timezone` is the depot's, and `values` has one for each row."""
    place, stamped = series.table.place, list(_stamped(series, times, values))
    try:
        names = (stamp.name for _, stamps, _ in stamped for stamp in stamps if stamp.dates)
        dates = DateColumn(names, keys.date_order)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    if dates.is_guess:
        log.warning("%s: %s", place, dates.note)
    has_dates = any(stamps[0].dates for _, stamps, _ in stamped)
    own_zone = ZoneInfo(keys.timezone) if keys.timezone else zone_in(series.heading(times.at))
    depot_zone = ZoneInfo(timezone) if timezone else None
    if own_zone and not has_dates and str(own_zone) != timezone:
        raise InputError(f"{place}: times in {own_zone} need a date to be moved to the depot's clock")

    timed, seen, offsets = [], set(), set()
    zone = own_zone or (depot_zone if has_dates else None)
    for row, stamps, value in stamped:
        if has_dates and not stamps[0].dates:
            raise InputError(f"{series.table.place_of(row)}: the time has no date, as the other rows have")
        start = _moment(stamps[0], dates, zone, _NO_DATE, series.table.place_of(row))
        if start in seen and isinstance(start.tzinfo, ZoneInfo):
            start = start.replace(fold=1)  # the hour that comes twice when the clocks go back
        seen.add(start)
        offsets.add(start.utcoffset())
        end = (
            _moment(stamps[1], dates, zone, start.date(), series.table.place_of(row)) if stamps[1:] else None
        )
        local = start.astimezone(depot_zone) if depot_zone and start.tzinfo else start
        if not _never_was(start):
            minutes = _length(start, end) if end else None
            timed.append(_Timed(row, _instant(start), _minutes(local), minutes, value))
    if offsets == {datetime.timedelta()} and depot_zone is None:
        raise InputError(
            f"{place}: its times are in UTC, and the depot's clock is not known; give the instance a "
            "timezone, as in timezone: Europe/Berlin, or timezone: UTC"
        )
    ordered = _each_once(series, timed, knows_zone=None not in offsets)
    return Series(place, list(_spans(ordered, times.marks_end, place)), dates if has_dates else None)


def _stamped(
    series: SeriesTable, times: TimeColumns, values: Sequence[float | None]
) -> Iterator[tuple[Row, list[Spelling], float | None]]:
    for row, value in zip(series.rows, values, strict=True):
        cell = cell_at(row, times.at)
        stamps = series.stamps(cell, times.at)
        if not stamps and value is None and not (is_figure(cell) and not has_no_value(cell)):
            continue  # a note under the table
        if stamps and times.end is not None:
            stamps = [stamps[0], *series.stamps(cell_at(row, times.end), times.end)[:1]]
        if stamps and times.date is not None:
            for day in series.stamps(cell_at(row, times.date), times.date)[:1]:
                stamps[0] = stamps[0]._replace(name=day.name, dates=day.dates)
        if not stamps:
            raise InputError(
                f"{series.table.place_of(row)}, {series.heading(times.at)}: expected a time such as "
                f"2026-03-02 23:00, found {shown(name_in(cell) or None)}; correct or delete the row"
            )
        yield row, stamps, value


def _moment(
    stamp: Spelling, dates: DateColumn, zone: datetime.tzinfo | None, day: datetime.date, place: str
) -> datetime.datetime:
    day = stamp.dates.get(None) or stamp.dates.get(dates.order) or day
    if not 1900 < day.year < 9000:
        raise InputError(f"{place}: {stamp.name} is read as the year {day.year}; correct or delete the row")
    if stamp.zone and stamp.offset_h is None and zone is None:
        raise InputError(
            f"{place}: {stamp.zone} does not say which clock is meant; give the instance a timezone, as in "
            "timezone: Europe/London, and the series one too if its clock is another"
        )
    own = zone if stamp.offset_h is None else fixed_zone(stamp.offset_h)
    midnight = datetime.datetime.combine(day, datetime.time(), own)
    return midnight + datetime.timedelta(minutes=round(60 * (stamp.hours or 0)))


def _minutes(moment: datetime.datetime) -> int:
    return moment.toordinal() * DAY_MINUTES + moment.hour * 60 + moment.minute


def _instant(moment: datetime.datetime) -> int:
    offset = moment.utcoffset()
    return _minutes(moment) - (round(offset.total_seconds() / 60) if offset else 0)


def _never_was(moment: datetime.datetime) -> bool:
    """An hour over which the clocks went forward."""
    before, after = (moment.replace(fold=fold).utcoffset() for fold in (0, 1))
    return before is not None and after is not None and before < after


def _length(start: datetime.datetime, end: datetime.datetime) -> int:
    """Across a change of the clocks, the shorter of what the clock shows and what has passed."""
    on_clock = _minutes(end) - _minutes(start)
    passed = _instant(end) - _instant(start) if start.tzinfo and end.tzinfo else on_clock
    return min((one for one in (on_clock, passed) if one > 0), default=on_clock % DAY_MINUTES or DAY_MINUTES)


def _each_once(series: SeriesTable, timed: list[_Timed], *, knows_zone: bool) -> list[_Timed]:
    """In the order of time. A file of several regions would otherwise give the mean of them."""
    kept: list[_Timed] = []
    for one in sorted(timed, key=lambda one: (one.instant, one.value is None)):
        if kept and kept[-1].instant == one.instant:
            if one.value in (None, kept[-1].value):
                continue
            is_third = len(kept) > 1 and kept[-2].instant == one.instant
            if knows_zone or is_third or one.local % DAY_MINUTES >= 60 * _CLOCKS_GO_BACK_BEFORE:
                raise InputError(
                    f"{series.table.place_of(one.row)}: row {kept[-1].row.number} has the same time and "
                    "another value; keep the rows of one region or tariff"
                )
        kept.append(one)
    return kept


def _spans(timed: list[_Timed], marks_end: bool, place: str) -> Iterator[Span]:
    """A row without an end lasts for the series' usual step, so that missing rows leave a gap."""
    gaps = [second.instant - first.instant for first, second in pairwise(timed)]
    steps = Counter(filter(None, gaps))
    step = min(steps, key=lambda minutes: (-steps[minutes], minutes), default=None)
    for one, gap, after in zip(timed, [*gaps, None], [*timed[1:], None], strict=False):
        if (minutes := one.minutes or (step and min(step, gap or step))) is None:
            raise InputError(f"{place}: one row does not show how long its value holds; add the other hours")
        if one.value is not None:
            start = one.local - minutes * marks_end
            yield Span(start, start + minutes, one.value)
            if after and gap == minutes and after.local > one.local + minutes:
                yield Span(start + minutes, start + after.local - one.local, one.value, is_skipped=True)
