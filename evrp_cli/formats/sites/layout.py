"""Where a site table's header and rows are, and which cells give which column in which unit."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from evrp_cli.formats.files.cells import NumberStyle, has_no_value, is_blank, is_figure, name_in, number_in
from evrp_cli.formats.files.limits import MAX_ROWS_OF_DAYS, MAX_SITES, require_site_count
from evrp_cli.formats.files.table_rows import Row, Table, cell_at, filled_cells, only_one
from evrp_cli.formats.sites.columns import (
    DRIVEN_COLUMNS,
    OTHER_UNITS,
    WINDOW_ENDS,
    UnmappedError,
    column_named,
    heading_key,
    main_column,
    match_columns,
    squeezed,
    unitless_column,
)
from evrp_cli.formats.sites.day_column import day_position
from evrp_cli.formats.sites.kept_columns import kept_positions
from evrp_cli.formats.sites.mapping import SiteMapping
from evrp_cli.formats.sites.records import kind_named
from evrp_cli.formats.sites.units import UNITS, is_unit, unit_of
from evrp_cli.formats.times.window_cells import are_mostly_windows
from evrp_cli.model.errors import InputError, suggestion

TOTALS = {"total", "totals", "sum", "grandtotal", "gesamt", "summe", "totaal", "合计"}
# Comments and totals are rows too, so the limit on sites is checked exactly only later.
_MOST_ROWS = 3 * MAX_SITES
_MOST_COLUMNS_SEARCHED = 200
MAY_BE_WINDOW = re.compile(r"(delivery|time|opening)*(windows?|slot|hours|times|tw)|zeitfenster|时间窗口?")


class Cells(NamedTuple):
    """A site table before any meaning is given to it."""

    table: Table
    header: Row
    units_row: Row | None
    rows: list[Row]
    day_at: int | None = None  # the position of the day column
    has_sums: bool = False  # a last row of totals was left out of the rows

    def column(self, at: int) -> list[Any]:
        return [cell_at(row, at) for row in self.rows]

    def filled(self, at: int) -> list[Any]:
        return filled_cells(self.header, self.rows, at)

    def stated_unit(self, at: int) -> Any:
        cell = cell_at(self.units_row, at) if self.units_row else None
        return None if has_no_value(cell) or cell == cell_at(self.header, at) else cell


class Layout(NamedTuple):
    positions: dict[str, int]
    units: dict[str, str]  # where the instance or a row of units gives one
    unread: list[int]  # and not listed under ignore_columns
    kept: dict[str, int]  # by the headings under keep_columns
    driven: dict[str, int]  # route and sequence, where they are mapped


def find_cells(tables: Sequence[Table], path: Path | str, mapping: SiteMapping) -> Cells:
    table, header = _find_header(tables, path, mapping)
    unread = table.rows_under(header)
    rows = list(islice(unread, _MOST_ROWS + 1))
    day_at = day_position(header, rows, mapping, table.place_of(header))
    most = _MOST_ROWS if day_at is None else MAX_ROWS_OF_DAYS
    rows += islice(unread, most + 1 - len(rows))
    if len(rows) > most:
        require_site_count(len(rows) if day_at is None else 0, table.place)
        raise InputError(f"{table.place}: more than the limit of {most:,} rows; keep a sample of the days")
    units_row = rows.pop(0) if rows and _is_units_row(rows[0], header) else None
    has_sums = _ends_with_sums(rows)
    return Cells(table, header, units_row, rows[: len(rows) - has_sums], day_at, has_sums)


def find_layout(cells: Cells, mapping: SiteMapping) -> Layout:
    place = cells.table.place_of(cells.header)
    settled = mapped_positions(cells, mapping)
    ignored = set(map(heading_key, mapping.ignore_columns))
    headings = [None if heading_key(heading) in ignored else heading for heading in cells.header.cells]
    taken = {main_column(column) for column in (*settled, *map(column_named, headings)) if column}
    for at, heading in enumerate(headings):
        if at not in settled.values() and (column := _column_by_content(cells, at, heading, taken)):
            settled[column] = at
            taken.add(column)
    for column in (column for column in mapping.site_columns if main_column(column) not in taken):
        # A unit alone completes a heading such as Demand.
        alike = (at for at, heading in enumerate(headings) if unitless_column(heading) == main_column(column))
        if (found := next(alike, None)) is not None:
            settled[column] = found
    kept = kept_positions(cells.header.cells, mapping.keep_columns, place)
    driven = _driven_positions(cells, mapping)
    positions = match_columns(headings, place, settled, {*kept.values(), *driven.values()})
    unread = [
        at
        for at, heading in enumerate(cells.header.cells)
        if at not in (*positions.values(), *kept.values(), *driven.values(), cells.day_at)
        and heading_key(heading) not in (*ignored, *map(heading_key, mapping.where))
        and (not is_blank(heading) or (at < _MOST_COLUMNS_SEARCHED and cells.filled(at)))
    ]
    return Layout(positions, _units(cells, positions, mapping), unread, kept, driven)


def mapped_positions(cells: Cells, mapping: SiteMapping) -> dict[str, int]:
    return {
        column: _mapped_position(cells, column, source.heading)
        for column, source in mapping.site_columns.items()
        if source.heading is not None
    }


def _driven_positions(cells: Cells, mapping: SiteMapping) -> dict[str, int]:
    """A sequence means nothing without routes, so one unset key lets a table that has neither be read."""
    columns = mapping.columns
    mapped = [name for name in DRIVEN_COLUMNS if name in columns and "route" in columns]
    try:
        return {name: _mapped_position(cells, name, str(columns[name].heading)) for name in mapped}
    except InputError as error:
        raise InputError(f"{error}\nTo read the table without routes, set columns.route to null.") from None


def _mapped_position(cells: Cells, column: str, heading: str) -> int:
    names = [name_in(cell) for cell in cells.header.cells]
    found = [at for at, name in enumerate(names) if name == name_in(heading)]
    found = found or [at for at, name in enumerate(names) if heading_key(name) == heading_key(heading)]
    if len(found) != 1:
        cause = "has twice" if found else f"lacks; {suggestion(heading, filter(None, names))}"
        raise InputError(
            f"{cells.table.place_of(cells.header)}: columns.{column} names the heading {heading!r}, "
            f"which the table {cause}"
        )
    return found[0]


def heading_position(header: Row, heading: str, key: str, place: str) -> int:
    """Of a heading that the instance names under `key`."""
    names = [heading_key(cell) for cell in header.cells]
    if heading_key(heading) not in names:
        raise InputError(
            f"{place}: {key} names the heading {heading!r}, which the table lacks; "
            f"{suggestion(heading, filter(None, map(name_in, header.cells)))}"
        )
    return names.index(heading_key(heading))


def known_headings(row: Row, mapping: SiteMapping) -> set[str]:
    """The columns that the row would give if it were the header."""
    mapped = {heading_key(one.heading): name for name, one in mapping.site_columns.items() if one.heading}
    cells = row.cells[:_MOST_COLUMNS_SEARCHED]
    return {column for cell in cells if (column := mapped.get(heading_key(cell)) or column_named(cell))}


def _find_header(tables: Sequence[Table], path: Path | str, mapping: SiteMapping) -> tuple[Table, Row]:
    """The row with the most known headings or, where none has two, with the most words."""

    def known(row: Row) -> int:
        return len(known_headings(row, mapping))

    tops = [(table, rows) for table in tables if (rows := table.top_rows())]
    found = [(table, row) for table, rows in tops if known(row := max(rows, key=known)) >= 2]
    if not found:
        worded = ((table, row) for table, rows in tops for row in rows if not any(map(is_figure, row.cells)))
        best = max(worded, key=lambda pair: sum(not is_blank(cell) for cell in pair[1].cells), default=None)
        if best is None or sum(not is_blank(cell) for cell in best[1].cells) < 2:
            raise InputError(
                f"{path}: found no header; expected a row such as id,kind,lat,lon,demand_kg "
                "with commas, semicolons or tabs between the names"
            )
        return best
    complete = [(table, row) for table, row in found if "kind" in known_headings(row, mapping)]
    most = max(known(row) for _, row in found)
    fitting = complete or [(table, row) for table, row in found if known(row) == most]
    only_one([table for table, _ in fitting], Path(path), "a site table")
    return max(fitting, key=lambda pair: known(pair[1]))


def _is_units_row(row: Row, header: Row) -> bool:
    """It has no figures, and nothing but dashes or at least one unit. A merged heading reaches into it."""
    own = [(at, cell) for at, cell in enumerate(row.cells) if cell != cell_at(header, at)]
    if not own or any(is_figure(cell) or kind_named(cell) for _, cell in own):
        return False
    figures = [cell for at, cell in own if column_named(cell_at(header, at)) not in ("id", "kind")]
    return any(map(is_unit, figures)) or all(has_no_value(cell) for _, cell in own)


def _ends_with_sums(rows: list[Row]) -> bool:
    """A row of totals that also sums kind codes and positions would pass for a site named Total."""
    if len(rows) < 3 or not any(squeezed(cell) in TOTALS for cell in rows[-1].cells[:_MOST_COLUMNS_SEARCHED]):
        return False
    sums = 0
    for at, last in enumerate(rows[-1].cells[:_MOST_COLUMNS_SEARCHED]):
        column = [cell for row in rows if is_figure(cell := cell_at(row, at))] if is_figure(last) else []
        style = NumberStyle.of(column)
        with suppress(ValueError):
            *parts, total = (number_in(cell, style) for cell in column)
            sums += sum(map(bool, parts)) > 1 and math.isclose(sum(parts), total, rel_tol=1e-6)
    return sums >= 2


def _column_by_content(cells: Cells, at: int, heading: Any, taken: set[str]) -> str | None:
    """A heading that could mean something else counts if its unit or most of its cells bear it out."""
    if column_named(heading):
        return None
    if MAY_BE_WINDOW.fullmatch(squeezed(heading)) and not taken & {"window", *WINDOW_ENDS}:
        return "window" if are_mostly_windows(cells.filled(at)) else None
    column, unit = unitless_column(heading), cells.stated_unit(at)
    return column if column and column not in taken and unit and unit_of(column, unit) else None


def _units(cells: Cells, positions: dict[str, int], mapping: SiteMapping) -> dict[str, str]:
    units = {}
    wanted = {main_column(column): source.unit for column, source in mapping.columns.items() if source.unit}
    for column, at in positions.items():
        main, stated = main_column(column), cells.stated_unit(at)
        if main in wanted:
            units[column] = unit_of(main, wanted[main]) or ""
        elif main in UNITS and main != "window" and stated is not None and cells.units_row:
            heading, place = name_in(cells.header.cells[at]), cells.table.place_of(cells.units_row)
            if (unit := unit_of(main, stated)) is None:
                raise InputError(
                    f"{place}: {name_in(stated)!r} is no unit for {heading}; "
                    f"expected {', '.join(UNITS[main])}"
                )
            own = OTHER_UNITS[column][1] if column in OTHER_UNITS else 1
            names_unit = column in mapping.columns or is_unit(re.split(r"[\W_]+", heading.strip(")] "))[-1])
            if names_unit and UNITS[main][unit] != own and not heading.lower().endswith("time"):
                raise UnmappedError(f"{place}: the unit {unit} contradicts the heading {heading!r}; keep one")
            units[column] = unit
    for column, source in mapping.site_columns.items():
        if (main := main_column(column)) not in map(main_column, positions) and any(dict(source).values()):
            place, what = cells.table.place_of(cells.header), "a unit" if source.unit else "a setting"
            raise InputError(
                f"{place}: columns gives {what} for {main}, but no column is that; add a heading"
            )
    return units
