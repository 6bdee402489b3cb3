"""An `overnight` block with its time series read, so that the instance needs no file."""

import logging
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any

from evrp_cli.formats.files.cells import NumberStyle, has_no_value, is_blank, number_in
from evrp_cli.formats.files.table_rows import cell_at
from evrp_cli.formats.series.local_clock import Series, on_local_clock
from evrp_cli.formats.series.one_day import day_periods
from evrp_cli.formats.series.quantities import QUANTITIES, Quantity, Unit
from evrp_cli.formats.series.series_keys import OvernightDocument, SeriesFile
from evrp_cli.formats.series.series_table import SeriesTable, read_table, time_columns, value_column
from evrp_cli.model.errors import InputError, shown
from evrp_cli.model.fields import LARGEST_NUMBER

log = logging.getLogger("evrp")


class NightFiles:
    """Reads each series once for all variants of an instance, such as those of a sweep over dates."""

    def __init__(self, path_of: Callable[[str], Path]) -> None:
        self._path_of = path_of
        self._known: dict[Any, tuple[Series, Unit]] = {}

    def resolved(
        self, block: OvernightDocument, place: str, timezone: str | None, encoding: str | None, currency: str
    ) -> dict[str, Any]:
        """The keys of the model's `Overnight`."""

        def profile(key: str, path: str, given: Any) -> Any:
            if isinstance(given, dict):
                return {depot: profile(key, f"{path}.{depot}", limit) for depot, limit in given.items()}
            if not isinstance(given, SeriesFile):
                return given
            source = key, given.model_copy(update={"date": None}), timezone, encoding
            try:
                if source not in self._known:
                    self._known[source] = self._read(*source)
                series, unit = self._known[source]
                periods = day_periods(series, given.date)
            except InputError as error:
                raise InputError(f"{place}: {path}: {error}") from None
            if _is_another(unit.currency, currency):
                message = "%s: its prices are in %s, and are taken as %s without conversion"
                log.warning(message, series.place, unit.currency, currency)
            return periods

        return {key: profile(key, f"overnight.{key}", given) for key, given in block}

    def _read(
        self, key: str, keys: SeriesFile, timezone: str | None, encoding: str | None
    ) -> tuple[Series, Unit]:
        quantity, table = QUANTITIES[key], read_table(self._path_of(keys.file), encoding)
        times = time_columns(table, knows_zone=timezone is not None)
        at = value_column(table, times, quantity, keys.column)
        unit = _unit_of(table, at, quantity, keys.unit)
        values = list(_values(table, at, quantity, unit))
        table.table.warn_of_unseen({row.number for row in table.rows}, [at])
        typical = median([value for value in values if value is not None] or [0.0])
        if typical > quantity.usual_below:
            message = (
                "%s: its %s are read as about %.4g for %s, which is far above any grid's; check the unit"
            )
            log.warning(message, table.table.place, quantity.noun, typical, key)
        return on_local_clock(table, times, values, keys, timezone), unit


def _is_another(code: str, label: str) -> bool:
    """The instance's currency is only a label, so nothing is said unless it is plainly a code."""
    label = {"€": "EUR", "£": "GBP"}.get(label, label.upper())
    return bool(code) and len(label) == 3 and label != code


def _unit_of(series: SeriesTable, at: int, quantity: Quantity, stated: str | None) -> Unit:
    heading, examples = series.heading(at), " or ".join(quantity.examples)
    own = quantity.unit_in(heading)
    if stated is None:
        if own is None:
            raise InputError(
                f"{series.table.place}: the heading {shown(heading)} names no unit of {quantity.noun}; "
                f"give one under unit, such as {examples}"
            )
        return own
    if (unit := quantity.unit_in(stated)) is None:
        raise InputError(f"unit: {shown(stated)} is no unit of {quantity.noun}; expected one like {examples}")
    if own and own.factor != unit.factor:
        log.warning("%s: %s is read in %s, as unit says", series.table.place, shown(heading), stated)
    return unit


def _values(series: SeriesTable, at: int, quantity: Quantity, unit: Unit) -> Iterator[float | None]:
    """None where a row has no value; ENTSO-E writes n/e for one that is not expected."""
    style = NumberStyle.of((cell_at(row, at) for row in series.rows), series.table.delimiter)
    for row in series.rows:
        cell = cell_at(row, at)
        try:
            if series.table.delimiter and not all(map(is_blank, row.cells[len(series.header.cells) :])):
                raise ValueError("the row has more cells than the header; write decimals with a point")
            value = None if has_no_value(cell) or cell == "n/e" else number_in(cell, style) * unit.factor
            if value is not None and value < 0 and not quantity.may_be_negative:
                raise ValueError(f"{quantity.noun} cannot be negative, found {cell}; empty the cell")
            if value is not None and abs(value) > LARGEST_NUMBER:
                raise ValueError(f"{cell} is too large; empty the cell")
        except ValueError as error:
            raise InputError(f"{series.table.place_of(row)}, {series.heading(at)}: {error}") from None
        yield value
