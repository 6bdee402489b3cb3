"""A site table as people save it: CSV, TSV or xlsx, with titles, blank rows and extra columns."""

import logging
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from evrp_cli.formats.files.cells import is_blank, name_in
from evrp_cli.formats.files.limits import MAX_SITES, MAX_TABLE_BYTES, require_site_count
from evrp_cli.formats.files.table_rows import Row, Table, only_one, readings, split_sheet
from evrp_cli.formats.files.text import read_bytes
from evrp_cli.formats.sites.columns import column_named, match_columns, squeezed
from evrp_cli.formats.sites.misreadings import (
    warn_of_commented_sites,
    warn_of_defaults,
    warn_of_ignored_columns,
    warn_of_odd_times,
)
from evrp_cli.formats.sites.records import Record, build_sites, kind_named, some
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Site

log = logging.getLogger("evrp")

_TOTALS = {"total", "totals", "sum", "grandtotal", "合计"}


def read_site_table(source: Path, encoding: str | None = None) -> tuple[Site, ...]:
    path, sheet = split_sheet(source)
    table, header = _find_header(readings(read_bytes(path, MAX_TABLE_BYTES), path, sheet, encoding), path)
    columns = match_columns(header.cells, f"{table.place}, row {header.number}")
    below = (row for row in table.rows_under(header) if not _is_aside(row, header, columns["kind"]))
    rows = list(islice(below, MAX_SITES + 1))
    require_site_count(len(rows), table.place)
    if table.delimiter:
        _require_aligned(rows, header, max(columns.values()), table.place)
    records = [
        Record(
            f"row {row.number}", {name: row.cells[at] for name, at in columns.items() if at < len(row.cells)}
        )
        for row in rows
    ]
    sites = build_sites(records, table.place, table.delimiter)
    warn_of_commented_sites(sites, table.place)
    warn_of_defaults(sites, records, table.place)
    warn_of_odd_times(sites, records, table.place)
    ignored = [name_in(cell) for at, cell in enumerate(header.cells) if at not in columns.values()]
    warn_of_ignored_columns(sites, set(columns), [name for name in ignored if name], table.place)
    return sites


def _known_headings(row: Row) -> int:
    return len({column_named(cell) for cell in row.cells[:200]} - {None})


def _find_header(tables: list[Table], path: Path) -> tuple[Table, Row]:
    found = [(table, max(rows, key=_known_headings)) for table in tables if (rows := table.top_rows())]
    found = [(table, row) for table, row in found if _known_headings(row) >= 2]
    if not found:
        raise InputError(
            f"{path}: found no header; expected a row such as id,kind,lat,lon,demand_kg "
            "with commas, semicolons or tabs between the names"
        )
    complete = [(table, row) for table, row in found if "kind" in map(column_named, row.cells)]
    only_one([table for table, _ in complete], path, "a site table")
    return max(complete or found, key=lambda pair: _known_headings(pair[1]))


def _is_aside(row: Row, header: Row, kind_at: int) -> bool:
    """A comment, a row of totals, or the header again where two exports were joined."""
    kind = row.cells[kind_at] if kind_at < len(row.cells) else None
    first = name_in(next(cell for cell in row.cells if not is_blank(cell)))
    if first.startswith("#") or squeezed(first) in _TOTALS:
        return kind_named(kind) is None and (first.startswith("# ") or is_blank(kind) or kind == first)
    return row.cells == header.cells


def _require_aligned(rows: Sequence[Row], header: Row, last_used: int, place: str) -> None:
    """A stray delimiter moves every later cell into the wrong column."""
    width = len(header.cells)
    all_padded = len({len(row.cells) for row in rows}) == 1
    for row in rows:
        if len(row.cells) > width and not (all_padded and all(map(is_blank, row.cells[width:]))):
            raise InputError(
                f"{place}, row {row.number}: {len(row.cells)} cells under a header of {width}; "
                "put quotes around a value that holds the separator, such as a decimal comma"
            )
    if short := [str(row.number) for row in rows if len(row.cells) <= last_used]:
        log.warning("%s: the last cells are missing and read as empty in row %s", place, some(short))
