"""A site table as people save it: CSV, TSV or xlsx, with titles, blank rows, extra columns and many days."""

import datetime
import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from evrp_cli.formats.files.cells import name_in
from evrp_cli.formats.files.limits import MAX_TABLE_BYTES, require_site_count
from evrp_cli.formats.files.table_rows import cell_at, readings, split_sheet
from evrp_cli.formats.files.text import read_bytes
from evrp_cli.formats.reading import ColumnRead, Reading
from evrp_cli.formats.sites.columns import TEXT_COLUMNS, UnmappedError
from evrp_cli.formats.sites.kept_columns import require_kept
from evrp_cli.formats.sites.layout import Cells, find_cells, find_layout, known_headings
from evrp_cli.formats.sites.mapping import SiteMapping, code_in
from evrp_cli.formats.sites.misreadings import (
    warn_of_commented_sites,
    warn_of_defaults,
    warn_of_ignored_columns,
    warn_of_odd_hours,
    warn_of_odd_times,
    warn_of_pickups_delivered,
)
from evrp_cli.formats.sites.notation import Notation
from evrp_cli.formats.sites.records import Record, build_sites, dates_of, inline_records, kept_in, timeline_of
from evrp_cli.formats.sites.site_rows import (
    is_aside,
    marked_as_utc,
    records_of,
    refuse_merged_loads,
    require_aligned,
    wanted_rows,
)
from evrp_cli.formats.sites.table_days import Day, TableDays
from evrp_cli.formats.times.planned_day import Timeline
from evrp_cli.formats.times.window_cells import WindowColumn, windows_in
from evrp_cli.formats.visit_order import SequenceStyle, Visit, visits_by_route
from evrp_cli.model.errors import InputError, some, suggestion
from evrp_cli.model.network import Site

log = logging.getLogger("evrp")


def read_site_table(
    source: Path, encoding: str | None = None, mapping: SiteMapping | None = None
) -> tuple[Site, ...]:
    mapping = mapping or SiteMapping()
    return SiteTable(read_cells(source, encoding, mapping), mapping).read(mapping.day)[0]


def read_cells(source: Path, encoding: str | None, mapping: SiteMapping) -> Cells:
    path, sheet = split_sheet(source)
    return find_cells(readings(read_bytes(path, MAX_TABLE_BYTES), path, sheet, encoding), path, mapping)


class SiteTable:
    """All that its days share is worked out once, so that reading a day takes only that day's rows."""

    def __init__(self, cells: Cells, mapping: SiteMapping) -> None:
        table, header = cells.table, cells.header
        if len(known_headings(header, mapping)) < 2:
            raise UnmappedError(
                f"{table.place}: found no header with known names such as id, kind, lat, lon and demand_kg; "
                "the instance's key columns can map others"
            )
        self._cells, self._mapping, self._place = cells, mapping, table.place
        self._layout = find_layout(cells, mapping)
        self._extra = inline_records(mapping.extra_sites, table.place, "extra_sites", mapping.keep_columns)
        kept = [*self._layout.kept, *(heading for record in self._extra for heading in record.kept)]
        require_kept(mapping.keep_columns, kept, header.cells, table.place_of(header))
        positions = self._layout.positions
        depot_is_named = bool(mapping.depot) or any(record.kind == "depot" for record in self._extra)
        if "kind" not in positions and (mapping.kinds.by_code() or not depot_is_named):
            raise UnmappedError(
                f"{table.place_of(header)}: nothing says which row is the depot, as there is no kind column; "
                "name the row's id under depot, or give a depot that the table lacks under extra_sites"
            )
        rows = [row for row in cells.rows if not is_aside(row, header, positions, mapping)]
        self._asides = len(cells.rows) + cells.has_sums - len(rows)
        if table.delimiter:
            require_aligned(rows, header, max(positions.values()), table.place)
        self._rows = rows = marked_as_utc(wanted_rows(rows, cells, mapping), cells, positions)
        self._records = records_of(rows, table, self._layout, mapping, depot_is_named)
        # A row of an unknown kind counts, so that reading its day reports it.
        self._is_customer = [record.kind not in ("depot", "station") for record in self._records]
        day_cells = [] if cells.day_at is None else [cell_at(row, cells.day_at) for row in rows]
        self._dates = dates_of([*self._extra, *self._records], mapping, table.place, day_cells)
        self._days = None if cells.day_at is None else TableDays(cells, cells.day_at, rows, self._dates)
        source = mapping.columns.get("window")
        windows = (record.cells.get("window") for record in self._records)
        self._windows = WindowColumn.of(
            windows, self._layout.units.get("window"), source.use if source else None
        )
        self._has_named_unread = False

    def days(self) -> list[str]:
        """The days on which the table has customers, in its order. There are none without a day column."""
        if self._days:
            self._warn(self._days.doubts(is_named=self._mapping.day_column is not None))
        return list(self._whole.customers_by_day)

    def day_named(self, name: str) -> str | None:
        """The table's name for a day in any spelling, if it has customers then."""
        if self._days is None or (day := self._days.find(name)) is None:
            return None
        return self._days.names[day] if self._days.names[day] in self._whole.customers_by_day else None

    def read(self, asked: str | None) -> tuple[tuple[Site, ...], Reading]:
        """The sites of one day, or of all rows."""
        days, names = self._days, list(self._whole.customers_by_day)
        only = asked or (names[0] if len(names) == 1 else None)
        day = days.require(only) if days and only is not None else None
        of_day = days.rows_of(day) if days and day is not None and asked else range(len(self._rows))
        numbers = self._without_revisits(of_day)
        records = [self._records[number] for number in numbers]
        timeline = self._timeline(records, day, asked)
        try:
            sites = self._sites(numbers, timeline)
        except InputError as error:
            if days and asked is None and names[1:]:
                raise type(error)(f"{error}\nNote that {days.several(names)}.") from None
            if "duplicate id" in str(error) and (at := self._layout.positions.get("id")) is not None:
                cure = (
                    "Where a customer has several orders, name the orders' own column under columns.id, "
                    f"or number the rows with ignore_columns: [{self._heading(at)}]."
                )
                if self._layout.driven:
                    cure += " A depot or station may be listed at each visit, if its rows agree."
                raise type(error)(f"{error}\n{cure}") from None
            if days and asked and "there is no depot" in str(error):
                cure = "A depot or station whose day is left empty belongs to every day."
                raise InputError(f"{error}\nOnly the rows of {asked} were read. {cure}") from None
            raise
        self._warn_of_days(numbers, asked)
        self._warn(timeline.doubts())
        self._warn_of_cells(numbers, sites)
        reading = self._whole
        return sites, replace(
            reading,
            left_out={**reading.left_out, "on other days": len(self._rows) - len(of_day)},
            own_sites=range(len(self._extra), len(sites)),
            day=days.names[day] if days and day is not None else None,
            date=day if isinstance(day, datetime.date) else None,
            notes=tuple(filter(None, (self._dates.note, timeline.note))),
            kept=kept_in([*self._extra, *records], self._mapping.keep_columns, self._place),
            visits=self._visits(of_day, sites, has_days=asked is None and len(names) > 1),
        )

    def _without_revisits(self, numbers: Sequence[int]) -> Sequence[int]:
        """A table with routes lists a depot or station at each visit. Rows that agree are one site."""
        if not self._layout.driven:
            return numbers
        first: dict[object, int] = {}
        for number in numbers:
            cells = self._records[number].cells
            first.setdefault(
                number if self._is_customer[number] else (*map(name_in, cells.values()),), number
            )
        return list(first.values())

    def _visits(
        self, numbers: Sequence[int], sites: Sequence[Site], *, has_days: bool
    ) -> dict[str, tuple[str, ...]] | None:
        """With `has_days`, several days are read as one, and each has routes of its own."""
        if not (driven := self._layout.driven):
            return None
        by_id, days, rows = {site.id: site for site in sites}, self._days, []
        for number in numbers:
            record, day = self._records[number], days.of_row[number] if days and has_days else None
            cells = {column: cell_at(self._rows[number], at) for column, at in driven.items()}
            name = days.names[day] if days and day is not None else ""
            site = by_id[name_in(record.cells["id"])]
            rows.append(Visit(record.where, site, code_in(cells["route"]), **cells, day=name))
        style = SequenceStyle(self._cells.table.delimiter, self._mapping.date_order, self._mapping.timezone)
        return visits_by_route(rows, style if "sequence" in driven else None, self._place)

    @cached_property
    def _whole(self) -> Reading:
        cells, layout, days = self._cells, self._layout, self._days
        ids: dict[str, set[str]] = defaultdict(set)
        for number, day in enumerate(days.of_row if days else ()):
            if days and day is not None and self._is_customer[number]:
                ids[days.names[day]].add(name_in(self._records[number].cells.get("id")))
        notation = Notation.of([], "", layout.units)
        units = {column: notation.unit(column) for column in layout.positions if column not in TEXT_COLUMNS}
        units["window"] = self._windows.unit or "h"
        read = [(at, column, units.get(column, "")) for column, at in layout.positions.items()]
        read += [] if cells.day_at is None else [(cells.day_at, "day", "")]
        read += [(at, column, "") for column, at in layout.driven.items()]
        used = {at for at, _, _ in read}
        read += [(at, "kept", "") for at in set(layout.kept.values()) - used]
        used |= {*layout.kept.values()}
        headed = (
            at for at, heading in enumerate(cells.header.cells) if name_in(heading) or at in layout.unread
        )
        read += [(at, "", "") for at in headed if at not in used]
        return Reading(
            table=self._place,
            columns=tuple(ColumnRead(self._heading(at), column, unit) for at, column, unit in sorted(read)),
            rows=len(cells.rows) + cells.has_sums,
            left_out={
                "comments, totals or headers": self._asides,
                "by where": len(cells.rows) + cells.has_sums - self._asides - len(self._rows),
            },
            customers=sum(self._is_customer) + sum(record.kind == "customer" for record in self._extra),
            day_heading=days.heading if days else "",
            customers_by_day={day: frozenset(names) for day, names in ids.items()},
        )

    def _heading(self, at: int) -> str:
        return name_in(cell_at(self._cells.header, at)) or f"column {at + 1} (no heading)"

    def _timeline(self, records: Sequence[Record], day: Day | None, asked: str | None) -> Timeline:
        records, units = [*self._extra, *records], self._layout.units
        if self._days or asked is None:
            return timeline_of(records, units, self._dates, day if isinstance(day, datetime.date) else None)
        # Without a day column, `day` can still say which date the times count from.
        date = self._dates.date_named(asked)
        if date and (timeline := timeline_of(records, units, self._dates, date)).note:
            return timeline
        raise InputError(
            f"{self._place}: the instance's day is {asked}, but no column is headed Day or Date; "
            "name the heading under day_column, or remove day"
        )

    def _sites(self, numbers: Sequence[int], timeline: Timeline) -> tuple[Site, ...]:
        table, layout = self._cells.table, self._layout
        records = [self._records[number] for number in numbers]
        require_site_count(len(records), self._place)
        refuse_merged_loads(table, [self._rows[number] for number in numbers], layout.positions)
        _require_named_sites(records, self._mapping, self._place)
        sites = build_sites(
            records, self._place, table.delimiter, layout.units, self._extra, timeline, self._windows
        )
        if not (pickups := set(map(code_in, self._mapping.kinds.pickup))):
            return sites
        codes = (code_in(cell_at(self._rows[number], layout.positions["kind"])) for number in numbers)
        own = zip(sites[len(self._extra) :], records, codes, strict=True)
        return sites[: len(self._extra)] + tuple(
            _as_pickup(site, f"{self._place}, {record.where}") if code in pickups else site
            for site, record, code in own
        )

    def _warn(self, doubts: Iterable[str]) -> None:
        for doubt in doubts:
            log.warning("%s: %s", self._place, doubt)

    def _warn_of_days(self, numbers: Sequence[int], asked: str | None) -> None:
        days, names = self._days, list(self._whole.customers_by_day)
        if days and asked is None and names[1:]:
            self._warn([f"all rows are read as one day, but {days.several(names)}"])
        elif days and asked is not None:
            self._warn(days.doubts(is_named=self._mapping.day_column is not None, asked=asked))
            rows = [
                str(self._rows[n].number) for n in numbers if self._is_customer[n] and days.of_row[n] is None
            ]
            undated = (
                f"the customers in row {some(rows)} have no {days.heading}, so they are served on every day"
            )
            self._warn([undated] * bool(rows))

    def _warn_of_cells(self, numbers: Sequence[int], sites: Sequence[Site]) -> None:
        cells, layout, place = self._cells, self._layout, self._place
        records = [*self._extra, *(self._records[number] for number in numbers)]
        cells.table.warn_of_unseen(
            {self._rows[number].number for number in numbers}, layout.positions.values()
        )
        if "id" not in layout.positions:
            self._warn(["there is no id column, so each site's id is the number of its row"])
        if cells.units_row and not any(map(cells.stated_unit, range(len(cells.header.cells)))):
            log.warning(
                "%s: read as a row of units, but it names none", cells.table.place_of(cells.units_row)
            )
        self._warn(filter(None, [self._windows.doubt]))
        if use := self._windows.use:
            pairs = zip(sites, records, strict=True)
            several = [site.id for site, record in pairs if windows_in(record.cells.get("window")) > 1]
            cause = f"only one window of a site is modelled, so {some(several)} gets its {use} one"
            self._warn([cause] * bool(several))
        warn_of_commented_sites(sites, place)
        warn_of_defaults(sites, records, place)
        warn_of_odd_hours(sites, place)
        plain = {column for column in layout.positions if layout.units.get(column, "h") == "h"}
        in_hours = [Record(where, {c: row[c] for c in plain & row.keys()}) for where, row, _ in records]
        warn_of_odd_times(sites, in_hours, place)
        if not self._has_named_unread:
            warn_of_pickups_delivered(self._mapping.kinds.customer, set(layout.positions), place)
            warn_of_ignored_columns(sites, set(layout.positions), [*map(self._heading, layout.unread)], place)
            self._has_named_unread = True


def _as_pickup(site: Site, place: str) -> Site:
    if site.demand_t and site.pickup_t:
        raise InputError(f"{place}: kinds.pickup makes its load a pick-up, but it has one already; keep one")
    if site.volume_m3:
        log.warning("%s: the volume of a pick-up is not modelled, and is ignored", place.rpartition(", ")[0])
    return site._replace(demand_t=0.0, volume_m3=0.0, pickup_t=site.pickup_t or site.demand_t)


def _require_named_sites(records: Sequence[Record], mapping: SiteMapping, place: str) -> None:
    ids = dict.fromkeys(name_in(record.cells.get("id")) for record in records)
    for key, named in (("depot", mapping.depot), ("stations", mapping.stations)):
        for site_id in (site_id for site_id in named if site_id not in ids):
            raise InputError(
                f"{place}: the instance's {key} names {site_id!r}, which is no site's id; "
                f"{suggestion(site_id, ids)}. A site that the table lacks goes under extra_sites, "
                "and a table of chargers under chargers."
            )
    if both := set(mapping.depot) & set(mapping.stations):
        raise InputError(f"{place}: the instance names {min(both)!r} under both depot and stations; keep one")
