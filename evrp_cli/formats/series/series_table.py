"""Finding a series in a file: its header, the columns that give the time, and the column of values."""

import re
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from evrp_cli.formats.files.cells import NumberStyle, has_no_value, is_figure, name_in, number_in
from evrp_cli.formats.files.limits import MAX_SERIES_ROWS, MAX_TABLE_BYTES
from evrp_cli.formats.files.table_rows import Row, Table, cell_at, only_one, readings, split_sheet
from evrp_cli.formats.files.text import read_bytes
from evrp_cli.formats.series.quantities import Quantity, plain
from evrp_cli.formats.series.stamps import stamps_in, zone_in
from evrp_cli.formats.times.spellings import Spelling
from evrp_cli.model.errors import InputError, shown, some

_SAMPLE = 20  # cells by which a column is judged
_TIME_WORDS = re.compile(r"time|date|datum|zeit|unix|epoch|\b(hour|start|end|from|to)\b")
_END_WORDS = re.compile(r"\b(to|end|ending|ende|until|bis|fin|till)\b|end(time|date)|(valid|period)(to|end)")
_START_WORDS = re.compile(r"\b(from|start|begin|von)\b")
_ANY_NUMBER = NumberStyle(comma_is_decimal=True)


class TimeColumns(NamedTuple):
    at: int
    end: int | None = None  # a column of its own for the end of each row's period
    date: int | None = None  # and one for the date, if `at` has only times of day
    marks_end: bool = False  # `at` says when each period ends, and no column says when it starts


class SeriesTable(NamedTuple):
    table: Table
    header: Row
    rows: list[Row]

    def heading(self, at: int) -> str:
        return name_in(cell_at(self.header, at))

    def sample(self, at: int) -> list[Any]:
        cells = (cell_at(row, at) for row in self.rows)
        return list(islice((cell for cell in cells if not has_no_value(cell)), _SAMPLE))

    def stamps(self, cell: Any, at: int) -> list[Spelling]:
        is_time = not (isinstance(cell, str) and ":" in cell) and _TIME_WORDS.search(plain(self.heading(at)))
        return stamps_in(cell, numbers_are_times=bool(is_time))


def read_table(path: Path, encoding: str | None) -> SeriesTable:
    file, sheet = split_sheet(path)
    tables = readings(read_bytes(file, MAX_TABLE_BYTES), file, sheet, encoding)
    found = [(table, header) for table in tables if (header := _header_of(table))]
    if not found:
        raise InputError(
            f"{path}: no time series was found; it needs a row of headings, and under it rows with a time "
            "such as 2026-03-02 23:00 and a value"
        )
    only_one([table for table, _ in found], file, "a time series")
    # A semicolon or a tab is seldom part of a cell, as a comma is of a heading or a number.
    table, header = max(found, key=lambda one: (one[0].delimiter != ",", len(one[1].cells)))
    rows = list(islice(table.rows_under(header), MAX_SERIES_ROWS + 1))
    if len(rows) > MAX_SERIES_ROWS:
        raise InputError(f"{path}: more than the limit of {MAX_SERIES_ROWS:,} rows; export fewer dates")
    return SeriesTable(table, header, [row for row in rows if row.cells != header.cells])


def time_columns(series: SeriesTable, *, knows_zone: bool) -> TimeColumns:
    """Of times in UTC and on the local clock, those in UTC are taken if the depot's zone is known."""
    dated, clocks, dates = list[int](), list[int](), list[int]()
    for at in range(len(series.header.cells)):
        cells = series.sample(at)
        firsts = [stamps[0] for cell in cells if (stamps := series.stamps(cell, at))]
        if 2 * len(firsts) > len(cells):
            # A spreadsheet gives a date as its midnight.
            has_clock = any(one.hours for one in firsts) or not firsts[0].dates
            has_clock |= isinstance(cells[0], str) and firsts[0].hours is not None
            (dates if not has_clock else dated if firsts[0].dates else clocks).append(at)
    if not (times := dated or clocks):
        raise InputError(f"{series.table.place}: no column has times of day, such as 2026-03-02 23:00")

    def is_end(at: int) -> bool:
        words = plain(series.heading(at))
        return bool(_END_WORDS.search(words)) and not _START_WORDS.search(words)

    def doubt(at: int) -> tuple[bool, bool]:
        is_number = _is_number(series.sample(at)[0])
        return is_number, (zone_in(series.heading(at)) is None) == knows_zone

    starts, ends = [at for at in times if not is_end(at)], [at for at in times if is_end(at)]
    at = min(starts or ends, key=doubt)
    end = min(ends, key=doubt) if starts and ends else None
    return TimeColumns(at, end, dates[0] if dates and not dated else None, not starts)


def value_column(series: SeriesTable, times: TimeColumns, quantity: Quantity, named: str | None) -> int:
    place = series.table.place
    others = (at for at in range(len(series.header.cells)) if at not in times[:3])
    headings = {at: series.heading(at) for at in others if series.heading(at)}
    numeric = [at for at in headings if any(map(_is_number, series.sample(at)))]
    if named is not None:
        wanted = plain(named)
        likely = [at for at in headings if plain(headings[at]) == wanted]
        likely = likely or [at for at in numeric if wanted in plain(headings[at])]
        if not likely:
            listed = some([shown(headings[at]) for at in numeric], 10) or "none"
            raise InputError(f"{place}: there is no column {shown(named)}; those with numbers are {listed}")
    else:
        likely = [at for at in numeric if quantity.unit_in(headings[at])]
        likely = likely or [at for at in numeric if re.search(quantity.words, plain(headings[at]))]
        likely = likely or numeric
    if not likely:
        raise InputError(f"{place}: no column has plain numbers; add the {quantity.noun}, without units")
    if likely[1:]:
        raise InputError(
            f"{place}: the columns {some([repr(headings[at]) for at in likely])} could each hold the "
            f"{quantity.noun}; name one under column, by its heading or a part that only it has"
        )
    return likely[0]


def _header_of(table: Table) -> Row | None:
    """The first row of words above a row with a time. A line of units between them joins the headings."""
    header = None
    for row in table.top_rows():
        words = [cell for cell in row.cells if not has_no_value(cell)]
        if header and len(row.cells) > 1:
            series = SeriesTable(table, header, [])
            if any(series.stamps(cell, at) for at, cell in enumerate(row.cells)):
                return header
        if any(map(is_figure, words)):
            header = None
        elif header and len(row.cells) == len(header.cells) and has_no_value(row.cells[0]):
            pairs = zip(header.cells, row.cells, strict=True)
            header = Row(row.number, [f"{name_in(name)} {name_in(unit)}" for name, unit in pairs])
        else:
            header = row if len(words) > 1 else None
    return None


def _is_number(cell: Any) -> bool:
    with suppress(ValueError):
        number_in(cell, _ANY_NUMBER)
        return True
    return False
