"""A site table as people save it: CSV, TSV or xlsx, with titles, blank rows and extra columns."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from evrp_cli.formats.files.cells import has_no_value, is_blank, name_in, require_calculated
from evrp_cli.formats.files.limits import MAX_TABLE_BYTES, require_site_count
from evrp_cli.formats.files.table_rows import Row, Table, readings, split_sheet
from evrp_cli.formats.files.text import read_bytes
from evrp_cli.formats.sites.columns import UnmappedError, main_column, squeezed
from evrp_cli.formats.sites.inference import guess_mapping
from evrp_cli.formats.sites.layout import (
    TOTALS,
    Cells,
    Layout,
    cell_at,
    find_cells,
    find_layout,
    known_headings,
)
from evrp_cli.formats.sites.mapping import SiteMapping, code_in
from evrp_cli.formats.sites.misreadings import (
    warn_of_commented_sites,
    warn_of_defaults,
    warn_of_ignored_columns,
    warn_of_odd_times,
)
from evrp_cli.formats.sites.records import Record, build_sites, inline_records, kind_named
from evrp_cli.formats.sites.table_days import days_among, rows_of_day, several_days, warn_of_undated
from evrp_cli.model.errors import InputError, some, suggestion
from evrp_cli.model.network import Site

log = logging.getLogger("evrp")

# One such figure over several rows could be each row's, or their sum.
_LOADS = ("demand_t", "pickup_t", "volume_m3")


def read_site_table(
    source: Path, encoding: str | None = None, mapping: SiteMapping | None = None
) -> tuple[Site, ...]:
    mapping = mapping or SiteMapping()
    return sites_in(read_cells(source, encoding, mapping), mapping)


def read_cells(source: Path, encoding: str | None, mapping: SiteMapping) -> Cells:
    path, sheet = split_sheet(source)
    return find_cells(readings(read_bytes(path, MAX_TABLE_BYTES), path, sheet, encoding), path, mapping)


def sites_in(cells: Cells, mapping: SiteMapping) -> tuple[Site, ...]:
    with _advising(cells, mapping):
        return _sites(cells, mapping)


def days_in(cells: Cells, mapping: SiteMapping) -> list[str]:
    """The days on which the table has customers. There are none without a day column."""
    if cells.day_at is None:
        return []
    with _advising(cells, mapping):
        layout, rows, depot_is_named = _site_rows(cells, mapping)
        records = [_record(row, cells.table, layout.positions, mapping, depot_is_named) for row in rows]
    return days_among(cells, _customer_rows(rows, records))


@contextmanager
def _advising(cells: Cells, mapping: SiteMapping) -> Iterator[None]:
    try:
        yield
    except UnmappedError as error:
        guess = guess_mapping(cells, mapping)
        advice = "\n".join(guess.lines(with_guesses=True))
        change = "give these keys of the instance the following values" if mapping.keys_in_use else ""
        raise InputError(
            f"{error}\nTo read the table as it is, {change or 'add these lines to the instance'}:\n\n{advice}"
            if guess.adds_something
            else str(error)
        ) from None


def _site_rows(cells: Cells, mapping: SiteMapping) -> tuple[Layout, list[Row], bool]:
    """The layout, the rows that are sites, and whether the instance names the depot."""
    table, header = cells.table, cells.header
    if len(known_headings(header, mapping)) < 2:
        raise UnmappedError(
            f"{table.place}: found no header with known names such as id, kind, lat, lon and demand_kg; "
            "the instance's key columns can map others"
        )
    layout = find_layout(cells, mapping)
    positions, extra = layout.positions, inline_records(mapping.extra_sites, table.place, "extra_sites")
    depot_is_named = bool(mapping.depot) or any(_kind_of(record) == "depot" for record in extra)
    if "kind" not in positions and (mapping.kinds.by_code() or not depot_is_named):
        raise UnmappedError(
            f"{table.place_of(header)}: the header has no kind column; "
            "add one with depot, station or customer"
        )
    rows = [row for row in cells.rows if not _is_aside(row, header, positions, mapping)]
    if table.delimiter:
        _require_aligned(rows, header, max(positions.values()), table.place)
    return layout, rows, depot_is_named


def _sites(cells: Cells, mapping: SiteMapping) -> tuple[Site, ...]:
    table = cells.table
    layout, rows, depot_is_named = _site_rows(cells, mapping)
    positions, extra = layout.positions, inline_records(mapping.extra_sites, table.place, "extra_sites")
    if mapping.day is not None:
        rows = rows_of_day(cells, rows, mapping.day)
    records = [_record(row, table, positions, mapping, depot_is_named) for row in rows]
    customers = _customer_rows(rows, records)
    days = days_among(cells, customers)
    try:
        require_site_count(len(rows), table.place)
        _refuse_merged_loads(table, rows, positions)
        _require_named_sites(records, mapping, table.place)
        sites = build_sites(records, table.place, table.delimiter, layout.units, extra)
    except InputError as error:
        if days[1:]:
            raise type(error)(f"{error}\nNote that {several_days(cells, days)}.") from None
        if days and mapping.day is not None and all(_kind_of(r) != "depot" for r in (*extra, *records)):
            cure = "A depot or station whose day is left empty belongs to every day."
            raise InputError(f"{error}\nOnly the rows of {mapping.day} were read. {cure}") from None
        raise
    table.warn_of_unseen({row.number for row in rows}, positions.values())
    if days[1:]:
        log.warning("%s: all rows are read as one day, but %s", table.place, several_days(cells, days))
    elif mapping.day is not None:
        warn_of_undated(cells, customers)
    _warn(cells, layout, sites, [*extra, *records])
    return sites


def _kind_of(record: Record) -> str | None:
    return kind_named(record.cells.get("kind"))


def _customer_rows(rows: Sequence[Row], records: Sequence[Record]) -> list[Row]:
    """A row of an unknown kind counts, so that reading its day reports it."""
    pairs = zip(rows, records, strict=True)
    return [row for row, record in pairs if _kind_of(record) not in ("depot", "station")]


def _record(
    row: Row, table: Table, positions: dict[str, int], mapping: SiteMapping, depot_is_named: bool
) -> Record:
    cells: dict[str, Any] = {name: row.cells[at] for name, at in positions.items() if at < len(row.cells)}
    for column in ("id", "kind"):
        try:
            require_calculated(cells.get(column))
        except ValueError as error:
            raise InputError(f"{table.place_of(row)}, {column}: {error}") from None
    if "id" not in positions:
        cells["id"] = str(row.number)
    site_id, code = name_in(cells.get("id")), cells.get("kind")
    if site_id in mapping.depot or site_id in mapping.stations:
        cells["kind"] = "depot" if site_id in mapping.depot else "station"
    elif kind := mapping.kinds.by_code().get(code_in(code)):
        cells["kind"] = kind
    elif depot_is_named and has_no_value(code):
        cells["kind"] = "customer"
    return Record(f"row {row.number}", cells)


def _require_named_sites(records: Sequence[Record], mapping: SiteMapping, place: str) -> None:
    ids = dict.fromkeys(name_in(record.cells.get("id")) for record in records)
    for key, named in (("depot", mapping.depot), ("stations", mapping.stations)):
        for site_id in (site_id for site_id in named if site_id not in ids):
            raise InputError(
                f"{place}: the instance's {key} names {site_id!r}, which is no site's id; "
                f"{suggestion(site_id, ids)}. A site that the table lacks goes under extra_sites."
            )
    if both := set(mapping.depot) & set(mapping.stations):
        raise InputError(f"{place}: the instance names {min(both)!r} under both depot and stations; keep one")


def _warn(cells: Cells, layout: Layout, sites: Sequence[Site], records: Sequence[Record]) -> None:
    place = cells.table.place
    if "id" not in layout.positions:
        log.warning("%s: there is no id column, so each site's id is the number of its row", place)
    if cells.units_row and not any(map(cells.stated_unit, range(len(cells.header.cells)))):
        log.warning("%s: read as a row of units, but it names none", cells.table.place_of(cells.units_row))
    warn_of_commented_sites(sites, place)
    warn_of_defaults(sites, records, place)
    plain = {column for column in layout.positions if layout.units.get(column, "h") == "h"}
    in_hours = [Record(where, {c: row[c] for c in plain & row.keys()}) for where, row in records]
    warn_of_odd_times(sites, in_hours, place)
    unread = [name_in(cells.header.cells[at]) or f"column {at + 1} (no heading)" for at in layout.unread]
    warn_of_ignored_columns(sites, set(layout.positions), unread, place)


def _is_aside(row: Row, header: Row, positions: dict[str, int], mapping: SiteMapping) -> bool:
    """A comment, a row of totals, or the header again where two exports were joined."""
    first = name_in(next(cell for cell in row.cells if not is_blank(cell)))
    if not first.startswith("#") and squeezed(first) not in TOTALS:
        return row.cells == header.cells
    if "kind" not in positions:  # then a site shows by its position
        coordinates = [cell_at(row, positions[name]) for name in ("y", "lat") if name in positions]
        looks_like_id = not coordinates and first.startswith("#") and not first.startswith("# ")
        return not looks_like_id and (first.startswith("# ") or all(map(has_no_value, coordinates)))
    kind = cell_at(row, positions["kind"])
    is_known = kind_named(kind) or (not is_blank(kind) and code_in(kind) in mapping.kinds.by_code())
    return not is_known and (first.startswith("# ") or is_blank(kind) or kind == first)


def _refuse_merged_loads(table: Table, rows: Sequence[Row], positions: dict[str, int]) -> None:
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
