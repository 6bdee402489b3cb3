"""Sites from records of cells, whether those come from a table, an inline list or a benchmark file."""

import datetime
import logging
import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from evrp_cli.formats.files.cells import UNCALCULATED, NumberStyle, has_no_value, name_in, require_calculated
from evrp_cli.formats.files.limits import MAX_ALLOWED_WORDS, MAX_DEPOTS, require_site_count
from evrp_cli.formats.reading import KeptColumns
from evrp_cli.formats.settings.key_hints import key_hint
from evrp_cli.formats.sites.columns import (
    COLUMNS,
    OTHER_UNITS,
    POSITION_COLUMNS,
    WINDOW_ENDS,
    UnmappedError,
    column_named,
    squeezed,
)
from evrp_cli.formats.sites.kept_columns import kept_columns, kept_positions
from evrp_cli.formats.sites.mapping import SiteMapping
from evrp_cli.formats.sites.notation import Notation, is_clock_time
from evrp_cli.formats.times.date_column import DateColumn
from evrp_cli.formats.times.planned_day import TIME_COLUMNS, TimeCell, Timeline
from evrp_cli.formats.times.window_cells import WindowColumn, past_midnight
from evrp_cli.model.access import words_of
from evrp_cli.model.errors import InputError, shown, some, suggestion
from evrp_cli.model.network import Site, SiteKind

log = logging.getLogger("evrp")

_KIND_NAMES: dict[SiteKind, str] = {
    "depot": "depot warehouse hub base 仓库 配送中心",
    "station": "station charger charging chargingstation chargepoint 充电站",
    "customer": "customer client delivery stop 客户",
}
KIND_OF_WORD = {name: kind for kind, names in _KIND_NAMES.items() for name in names.split()}
_NO_ORDER = {
    **dict.fromkeys(("demand_t", "volume_m3", "pickup_t", "release_h"), 0.0),
    **dict.fromkeys(("courier_cost", "courier_kg")),
}
_UNUSED: dict[str, dict[str, Any]] = {
    "depot": _NO_ORDER | {"service_h": 0.0},
    "station": _NO_ORDER,
    "customer": {"power_kw": None, "price_per_kwh": None, "session_fee": 0.0, "curve": None},
}


class Record(NamedTuple):
    """One site's cells by column name, and where they stand in their file, such as `row 7`."""

    where: str
    cells: Mapping[str, Any]
    kept: Mapping[str, Any] = MappingProxyType({})  # its cells under keep_columns

    @property
    def kind(self) -> SiteKind | None:
        return kind_named(self.cells.get("kind"))


def build_sites(
    records: Sequence[Record],
    place: str,
    delimiter: str = "",
    units: Mapping[str, str] | None = None,
    extra: Sequence[Record] = (),
    timeline: Timeline | None = None,
    windows: WindowColumn | None = None,
) -> tuple[Site, ...]:
    """`units` are those of the records' columns. The `extra` records come first and have the usual ones."""
    require_site_count(len(records) + len(extra), place)
    sites = []
    for group, mark, its_units, its_windows in (
        (extra, "", None, None),
        (records, delimiter, units, windows),
    ):
        notation = Notation.of([record.cells for record in group], mark, its_units or {})
        notation = notation._replace(timeline=timeline, windows=its_windows)
        sites += [_site(record.cells, f"{place}, {record.where}", notation) for record in group]
    _require_one_network(sites, [record.where for record in (*extra, *records)], place)
    return tuple(_without_unused_values(sites, place))


def dates_of(
    records: Sequence[Record], mapping: SiteMapping, place: str, days: Sequence[Any] = ()
) -> DateColumn:
    """The dates in the records' times, together with those of the day column."""
    times = (record.cells.get(column) for record in records for column in TIME_COLUMNS)
    try:
        return DateColumn([*days, *times], mapping.date_order, mapping.timezone)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


def timeline_of(
    records: Sequence[Record], units: Mapping[str, str], dates: DateColumn, day: datetime.date | None = None
) -> Timeline:
    cells = [
        TimeCell(column, record.cells[column], record.kind == "depot", units.get(column) == "date-time")
        for record in records
        for column in TIME_COLUMNS
        if not has_no_value(record.cells.get(column))
    ]
    return Timeline(cells, dates, day)


def inline_sites(entries: Sequence[Any], place: str) -> tuple[Site, ...]:
    return build_sites(inline_records(entries, place, "sites"), place)


def inline_records(
    entries: Sequence[Any], place: str, list_key: str, keep: Sequence[str] = ()
) -> list[Record]:
    """Sites listed in the instance file, where an unknown key is an error as it is everywhere in YAML."""
    records = []
    for number, entry in enumerate(entries, start=1):
        where = f"{list_key} (item {number})"
        if not isinstance(entry, dict):
            raise InputError(f"{place}, {where}: expected keys such as id and kind, found {shown(entry)}")
        cells, values = {}, list(entry.values())
        kept = kept_positions(list(entry), keep, f"{place}, {where}")
        for at, (key, cell) in enumerate(entry.items()):
            if at in kept.values() and not column_named(key):
                continue
            column = _column(str(key), f"{place}, {where}")
            if column in cells:
                raise InputError(f"{place}, {where}: {column} is given twice; keep one")
            cells[column] = cell
        records.append(Record(where, cells, {name: values[at] for name, at in kept.items()}))
    return records


def kept_in(records: Sequence[Record], headings: Sequence[str], place: str) -> KeptColumns:
    sites = ((name_in(one.cells.get("id")), f"{place}, {one.where}", one.kept) for one in records)
    return kept_columns(headings, sites)


def with_site_changes(sites: tuple[Site, ...], changes: Mapping[str, Any]) -> tuple[Site, ...]:
    """Apply paths of the form `sites.ID.column`. A kind that is no site's id stands for all of that kind."""
    index = {site.id: number for number, site in enumerate(sites)}
    edited: dict[int, dict[str, Any]] = {}
    for path, value in changes.items():
        site_id, _, key = path.removeprefix("sites.").rpartition(".")
        if not site_id:
            raise InputError(f"cannot set {path}: write sites.ID.column, such as sites.7.demand_t")
        numbers = (
            [index[site_id]] if site_id in index else [n for n, s in enumerate(sites) if s.kind == site_id]
        )
        if not numbers:
            raise InputError(f"cannot set {path}: there is no site {site_id!r}; {suggestion(site_id, index)}")
        column = _column(key, f"cannot set {path}")
        if column == "id":
            raise InputError(f"cannot set {path}: a site's id stays as its file gives it")
        for number in numbers:
            cells = edited.setdefault(number, sites[number]._asdict())
            if cells["latest_h"] == math.inf:
                cells["latest_h"] = None
            for other, (main, _) in OTHER_UNITS.items():
                if column in (other, main):
                    cells[other] = cells[main] = None
            cells |= dict.fromkeys(WINDOW_ENDS if column == "window" else ())
            cells |= dict.fromkeys(("lat", "lon") if column in POSITION_COLUMNS else ())
            cells[column] = value
    changed = list(sites)
    for number, cells in edited.items():
        changed[number] = _site(cells, f"cannot set sites.{sites[number].id}", Notation(NumberStyle(), {}))
    place = f"after setting {', '.join(changes)}"
    _require_one_network(changed, [f"site {site.id}" for site in changed], place)
    return tuple(_without_unused_values(changed, place))


def kind_named(cell: Any) -> SiteKind | None:
    return KIND_OF_WORD.get(squeezed(cell))


def _column(key: str, place: str) -> str:
    if column := column_named(key):
        return column
    raise InputError(f"{place}: unknown key {key}; {key_hint(key, COLUMNS)}")


def _site(cells: Mapping[str, Any], place: str, notation: Notation) -> Site:
    site_id, kind = _id(cells.get("id"), place), _kind(cells.get("kind"), place)
    values = _figures(cells, place, notation)
    if not has_no_value(cells.get("curve")):
        values["curve"] = name_in(cells["curve"])
    if "allowed" in cells and (allowed := _allowed(cells["allowed"], place)):
        values["allowed"] = allowed
    for first, second in (("x", "y"), ("lat", "lon")):
        if (first in values) != (second in values):
            raise InputError(f"{place}: give both {first} and {second}")
    if values.get("power_kw") == 0:
        if kind == "station":
            raise InputError(f"{place}, power_kw: must be more than 0; leave it empty to use the vehicle's")
        del values["power_kw"]
    if values.keys() >= {*WINDOW_ENDS} and is_clock_time(cells.get("latest_h")):
        values["latest_h"] = past_midnight(values["earliest_h"], values["latest_h"])
    site = Site(site_id, kind, **values)
    if site.latest_h < site.earliest_h:
        raise InputError(
            f"{place}: the window closes at {site.latest_h:g} h (latest_h), before it opens at "
            f"{site.earliest_h:g} h (earliest_h); times run on past midnight, so 2:00 at night is 26:00, "
            "and 5 in the afternoon is 17:00"
        )
    return site


def _figures(cells: Mapping[str, Any], place: str, notation: Notation) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for column, cell in cells.items():
        if column in ("id", "kind") and cell is not UNCALCULATED:
            continue
        try:
            require_calculated(cell)
            found = notation.figures(column, cell)
        except ValueError as error:
            kind = UnmappedError if notation.can_be_settled(column, cell, error) else InputError
            raise kind(f"{place}, {column}: {error}") from None
        for main, value in found.items():
            if (first := values.setdefault(main, value)) != value and not math.isclose(
                first, value, rel_tol=1e-3
            ):
                ways = "ways" if main in (*WINDOW_ENDS, "lat", "lon") else "units"
                raise InputError(f"{place}: {main} is given in two {ways} that disagree; keep one")
    return values


def _allowed(cell: Any, place: str) -> tuple[str, ...]:
    entries = cell if isinstance(cell, list | tuple) else [cell]
    if any(isinstance(entry, dict | list | tuple) for entry in entries):
        raise InputError(f"{place}, allowed: expected vehicle types or drives, found {shown(cell)}")
    words = words_of(" ".join(name_in(entry) for entry in entries if not has_no_value(entry)))
    if len(words) > MAX_ALLOWED_WORDS:
        raise InputError(f"{place}, allowed: more than the limit of {MAX_ALLOWED_WORDS} words")
    return words


def _id(cell: Any, place: str) -> str:
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise InputError(f"{place}, id: the spreadsheet made it the date or time {cell}; format ids as text")
    if isinstance(cell, dict | list) or not (name := name_in(cell)):
        raise InputError(f"{place}: the site has no id; give it one, or delete the row")
    if not name.isprintable() and any(unicodedata.category(one) in ("Cc", "Cs") for one in name):
        raise InputError(f"{place}, id: {shown(name)} holds a control character")
    return name


def _kind(cell: Any, place: str) -> SiteKind:
    if kind := kind_named(cell):
        return kind
    if has_no_value(cell):
        raise InputError(f"{place}: kind is empty; write depot, station or customer, or delete the row")
    raise UnmappedError(
        f"{place}, kind: {shown(cell)} is not known; {suggestion(squeezed(cell), _KIND_NAMES)}"
    )


def _require_one_network(sites: Sequence[Site], wheres: Sequence[str], place: str) -> None:
    seen: dict[str, str] = {}
    for site, where in zip(sites, wheres, strict=True):
        if site.id in seen:
            raise UnmappedError(f"{place}, {where}: duplicate id {site.id}, first used in {seen[site.id]}")
        seen[site.id] = where
    depots = [site.id for site in sites if site.kind == "depot"]
    if not depots:
        raise UnmappedError(f"{place}: there is no depot; give one site the kind depot")
    if len(depots) > MAX_DEPOTS:
        raise InputError(f"{place}: more than the limit of {MAX_DEPOTS} depots: {some(depots)}")
    if all(site.kind != "customer" for site in sites):
        raise InputError(f"{place}: there is no customer; give at least one site the kind customer")


def _without_unused_values(sites: Sequence[Site], place: str) -> Iterator[Site]:
    ignored = defaultdict(list)
    for site in sites:
        unused = [
            column for column, neutral in _UNUSED[site.kind].items() if getattr(site, column) != neutral
        ]
        for column in unused:
            ignored[column, site.kind].append(site.id)
        yield site._replace(**_UNUSED[site.kind]) if unused else site
    for (column, kind), ids in ignored.items():
        log.warning("%s: %s has no meaning for a %s and is ignored (%s)", place, column, kind, some(ids))
