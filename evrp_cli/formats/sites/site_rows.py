"""Which rows of a table are sites, and the record that each makes under the instance's mapping."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from evrp_cli.formats.files.cells import has_no_value, is_blank, name_in, require_calculated, yes_or_no
from evrp_cli.formats.files.table_rows import Row, Table, cell_at
from evrp_cli.formats.sites.columns import main_column, squeezed
from evrp_cli.formats.sites.layout import TOTALS, Cells, Layout, heading_position
from evrp_cli.formats.sites.mapping import SiteMapping, code_in
from evrp_cli.formats.sites.records import Record, kind_named
from evrp_cli.formats.times.planned_day import TIME_COLUMNS
from evrp_cli.formats.times.spellings import spelling_of
from evrp_cli.model.errors import InputError, shown, some

log = logging.getLogger("evrp")

_SUBTOTAL = re.compile(r"(?i)(sub-?total|zwischensumme)\b")
_UTC = re.compile(r"(?i)(?<![a-z])(utc|gmt)(?![a-z]| ?[+-])")
# One such figure over several rows could be each row's, or their sum.
_LOADS = ("demand_t", "pickup_t", "volume_m3", "courier_cost", "courier_kg")


def records_of(
    rows: Sequence[Row], table: Table, layout: Layout, mapping: SiteMapping, depot_is_named: bool
) -> list[Record]:
    kinds, depots, stations = mapping.kinds.by_code(), set(mapping.depot), set(mapping.stations)
    positions, allowed, records = layout.positions, mapping.columns.get("allowed"), []
    for row in rows:
        cells: dict[str, Any] = {name: row.cells[at] for name, at in positions.items() if at < len(row.cells)}
        for column in ("id", "kind"):
            try:
                require_calculated(cells.get(column))
            except ValueError as error:
                raise InputError(f"{table.place_of(row)}, {column}: {error}") from None
        if "id" not in positions:
            cells["id"] = str(row.number)
        site_id, code = name_in(cells.get("id")), cells.get("kind")
        if site_id in depots or site_id in stations:
            cells["kind"] = "depot" if site_id in depots else "station"
        elif kinds and (kind := kinds.get(code_in(code))):
            cells["kind"] = kind
        elif depot_is_named and has_no_value(code):
            cells["kind"] = "customer"
        if allowed and (allowed.if_yes or allowed.if_no):
            if (is_yes := yes_or_no(cells.get("allowed"))) is None:
                found = shown(name_in(cells["allowed"]))
                raise InputError(f"{table.place_of(row)}, allowed: expected yes or no, found {found}")
            cells["allowed"] = allowed.if_yes if is_yes else allowed.if_no
        kept = {heading: cell_at(row, at) for heading, at in layout.kept.items()}
        records.append(Record(f"row {row.number}", cells, kept))
    return records


def wanted_rows(rows: list[Row], cells: Cells, mapping: SiteMapping) -> list[Row]:
    """By the instance's `where`. An empty cell passes, as a depot has no status."""
    for heading, values in mapping.where.items():
        at, codes = (
            heading_position(cells.header, heading, "where", cells.table.place),
            {"", *map(code_in, values)},
        )
        rows = [row for row in rows if not values or code_in(cell_at(row, at)) in codes]
    return rows


def marked_as_utc(rows: list[Row], cells: Cells, positions: dict[str, int]) -> list[Row]:
    """A heading such as `Due (UTC)` speaks for each of its cells."""
    timed = {at for column, at in positions.items() if column in (*TIME_COLUMNS, "window")} | {cells.day_at}
    for at in (at for at in timed if at is not None and _UTC.search(name_in(cell_at(cells.header, at)))):
        marked = []
        for row in rows:
            found = spelling_of(cell := cell_at(row, at))
            if found.dates and found.hours is not None and found.offset_h is None:
                row = Row(row.number, [*row.cells[:at], f"{name_in(cell)} UTC", *row.cells[at + 1 :]])
            elif not (found.dates or has_no_value(cell)):
                message = (
                    "%s: %s holds times with no date, which are read on the depot's clock and not as UTC"
                )
                log.warning(message, cells.table.place, name_in(cell_at(cells.header, at)))
            marked.append(row)
        rows = marked
    return rows


def is_aside(row: Row, header: Row, positions: dict[str, int], mapping: SiteMapping) -> bool:
    """A comment, a row of totals, or the header again where two exports were joined."""
    first = name_in(next(cell for cell in row.cells if not is_blank(cell)))
    if not first.startswith("#") and squeezed(first) not in TOTALS and not _SUBTOTAL.match(first):
        return row.cells == header.cells
    if "kind" not in positions:  # then a site shows by its position
        coordinates = [cell_at(row, positions[name]) for name in ("y", "lat") if name in positions]
        looks_like_id = not coordinates and first.startswith("#") and not first.startswith("# ")
        return not looks_like_id and (first.startswith("# ") or all(map(has_no_value, coordinates)))
    kind = cell_at(row, positions["kind"])
    is_known = kind_named(kind) or (not is_blank(kind) and code_in(kind) in mapping.kinds.by_code())
    return not is_known and (first.startswith("# ") or is_blank(kind) or kind == first)


def refuse_merged_loads(table: Table, rows: Sequence[Row], positions: dict[str, int]) -> None:
    for column, at in positions.items() if table.sheet else ():
        assert table.sheet is not None
        filled = (row for row in rows if not has_no_value(row.cells[at]) and row.cells[at] != 0)
        merged = Counter(filter(None, (table.sheet.merged.get((row.number, at)) for row in filled)))
        shared = [cells for cells, sites in merged.items() if sites > 1]
        if shared and main_column(column) in _LOADS:
            raise InputError(
                f"{table.place}, {column}: the cells {shared[0]} are merged, so the figure could be each "
                "site's or their total; unmerge them and give each row its own"
            )
        if shared and main_column(column) == "service_h":
            log.warning(
                "%s, %s: each site in the merged cells %s gets the whole time",
                table.place,
                column,
                some(shared),
            )


def require_aligned(rows: Sequence[Row], header: Row, last_used: int, place: str) -> None:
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
