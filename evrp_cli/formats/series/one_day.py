"""One day's periods from a series: those of a date, or the mean at each time of day."""

import datetime
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from evrp_cli.formats.files.clock import clock_text
from evrp_cli.formats.series.local_clock import DAY_MINUTES, Series, Span
from evrp_cli.model.errors import InputError, shown, some
from evrp_cli.model.numerics.money import rounded
from evrp_cli.model.spanning.profiles import MOST_DAY_PERIODS


def day_periods(series: Series, date: str | None) -> list[dict[str, float]]:
    """They cover the day. An hour that comes twice when the clocks go back has the mean of its values."""
    if not series.spans:
        raise InputError(f"{series.place}: no row has a value")
    spans, day = series.spans, None if date is None else _date_named(series, date)
    if day is not None:
        start, end = day.toordinal() * DAY_MINUTES, (day.toordinal() + 1) * DAY_MINUTES
        within = (span for span in spans if span.start < end and span.end > start)
        spans = [span._replace(start=max(span.start, start), end=min(span.end, end)) for span in within]
    values = _means([span for span in spans if not span.is_skipped])
    values = np.where(np.isnan(values), _means([span for span in spans if span.is_skipped]), values)
    if np.isnan(values).any():
        raise InputError(_uncovered(series, day, np.isnan(values)))
    if len(_runs(values)) > MOST_DAY_PERIODS:
        values = np.repeat(values.reshape(MOST_DAY_PERIODS, -1).mean(axis=1), DAY_MINUTES // MOST_DAY_PERIODS)
    return [{"from_h": a / 60, "to_h": b / 60, "value": rounded(values[a])} for a, b in _runs(values)]


def _date_named(series: Series, name: str) -> datetime.date:
    if series.dates is None:
        raise InputError(f"{series.place}: it has times of day but no dates; leave out date")
    if (day := series.dates.date_named(name)) is None:
        raise InputError(f"date: expected a date such as 2026-03-02, found {shown(name)}")
    return day


def _means(spans: list[Span]) -> NDArray[np.float64]:
    """For each minute of the day; NaN where no span covers it."""
    sums, counts = np.zeros((2, 2 * DAY_MINUTES))
    for start, end, value, _ in spans:
        days, rest = divmod(end - start, DAY_MINUTES)
        part = slice(start % DAY_MINUTES, start % DAY_MINUTES + rest)
        sums[part] += value
        counts[part] += 1
        if days:
            sums[:DAY_MINUTES] += days * value
            counts[:DAY_MINUTES] += days
    sums, counts = (both.reshape(2, -1).sum(axis=0) for both in (sums, counts))
    return np.divide(sums, counts, out=np.full(DAY_MINUTES, np.nan), where=counts > 0)


def _runs(values: NDArray[np.float64] | NDArray[np.bool_]) -> list[tuple[int, int]]:
    return list(pairwise([0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), DAY_MINUTES]))


def _uncovered(series: Series, day: datetime.date | None, is_missing: NDArray[np.bool_]) -> str:
    gaps = [(start, end) for start, end in _runs(is_missing) if is_missing[start]]
    hours = some([f"from {clock_text(start / 60)} to {clock_text(end / 60)}" for start, end in gaps], 3)
    if series.dates is None:
        return f"{series.place}: no row covers the hours {hours}; add rows, or a column with each row's end"
    first, last = min(span.start for span in series.spans), max(span.end for span in series.spans)
    extent = f"its values run from {_written(first)} to {_written(last)} on the depot's clock"
    if day is None:
        return f"{series.place}: no date has a value {hours}; {extent}, so export at least one whole day"
    cure = "name another date, or leave out date for the mean over all"
    if gaps in ([(60, 120)], [(120, 180)], [(180, 240)]) and day.weekday() == 6:
        cure += "; if the clocks went forward then, give the instance a timezone"
    return f"{series.place}: {day} has no value {hours}; {extent}, so {cure}"


def _written(minutes: int) -> str:
    return f"{datetime.date.fromordinal(minutes // DAY_MINUTES)} {clock_text(minutes % DAY_MINUTES / 60)}"
