"""Chargers from a table of their own, as registers export them."""

import logging
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, Field, WithJsonSchema, field_validator

from evrp_cli.formats.files.cells import NumberStyle, has_no_value, name_in
from evrp_cli.formats.files.in_memory import InMemory
from evrp_cli.formats.files.limits import MAX_CHARGER_ROWS
from evrp_cli.formats.files.table_rows import Row, Table, cell_at
from evrp_cli.formats.reading import ChargersRead, ColumnRead
from evrp_cli.formats.sites.columns import POSITION_COLUMNS, column_named, squeezed
from evrp_cli.formats.sites.layout import heading_position
from evrp_cli.formats.sites.mapping import Columns, Names, code_in
from evrp_cli.formats.sites.notation import Notation
from evrp_cli.formats.sites.units import unit_of
from evrp_cli.model.errors import InputError, shown, some, suggestion
from evrp_cli.model.fields import Amount, Positive, PositiveCount, Strict
from evrp_cli.model.network import Site

log = logging.getLogger("evrp")

CHARGER_COLUMNS = (
    *("id", "lat", "lon", *POSITION_COLUMNS, "x", "y", "power_kw", "price_per_kwh", "session_fee"),
    *("earliest_h", "latest_h", "window"),
)
# Beside the usual headings, those of the American, German, French and British registers.
_HEADINGS = {
    "id": "ladeeinrichtungsid|idpdcitinerance|chargedeviceid|(station|charger|evse)id",
    "lat": "breitengrad|consolidatedlatitude",
    "lon": "längengrad|consolidatedlongitude",
    "lon_lat": "coordonneesxy",
    "power_kw": "nennleistungladeeinrichtungkw|anschlussleistung|puissancenominale|connector1ratedoutputkw",
}
# The rows of those registers at which a van can charge, by heading.
_USABLE = {
    "fueltypecode": "elec",
    "statuscode": "e",
    "accesscode": "public",
    "chargedevicestatus": "in service",
}
_FAST_PLUGS = ("evdcfastcount", "evdcfastnum")
_SIGNS = re.compile("evdcfast|evlevel2|evse|ladeeinrichtung|ladepunkt|chargedevice|pdcitinerance|connector")
_MAY_MATTER = re.compile(
    r"(?i)^(status|access|zugang|condition.acces)\W*$|pric|preis|tarif|power|leistung|\bkw\b"
)
_STYLE_SAMPLE_ROWS = 2000


def _file_or_frame(file: Any) -> Any:
    if not file or not isinstance(file, str | InMemory):
        raise ValueError(f"expected the name of a CSV or xlsx file, found {shown(file)}")
    return file


class Chargers(Strict):
    """A table of chargers, of which those near the day's sites become stations."""

    file: Annotated[Any, AfterValidator(_file_or_frame), WithJsonSchema({"type": "string", "minLength": 1})]
    columns: Columns = Field(default_factory=dict)
    """The table's heading and unit for a column, as for the site table."""
    where: dict[str, Names] = Field(default_factory=dict)
    """Keeps the rows that have one of these values under each heading. An empty list keeps all."""
    within_km: Amount = 10
    """Of the straight line from a depot to a customer."""
    most: PositiveCount = 50
    """Of more than this many, a well spread choice is kept."""
    min_power_kw: Amount = 0
    power_kw: Positive | None = None
    """For a charger that the table gives no power. Left out: the vehicle's own."""
    price_per_kwh: Amount | None = None
    """For a charger that the table gives no price. Left out: the vehicle's own."""

    @field_validator("columns")
    @classmethod
    def _only_those_of_a_charger(cls, columns: dict[str, Any]) -> dict[str, Any]:
        for column in (column for column in columns if column not in CHARGER_COLUMNS):
            raise ValueError(f"{column} is no column of a charger; expected {', '.join(CHARGER_COLUMNS)}")
        return columns


class ChargerTable(NamedTuple):
    stations: list[Site]
    read: ChargersRead
    faults: list[str]  # of rows that could not be read


def lists_chargers(header: Row) -> bool:
    """Whether the headings are those of a register of chargers."""
    return any(_SIGNS.search(squeezed(cell)) for cell in header.cells)


def charger_header(tables: Sequence[Table], settings: Chargers) -> tuple[Table, Row]:
    rows = [(table, row) for table in tables for row in table.top_rows()]
    best = max(rows, key=lambda pair: len(_positions(pair[1], settings)), default=None)
    found = _positions(best[1], settings).keys() if best else set()
    for column, source in settings.columns.items() if best else ():
        if best and column not in found:
            cure = suggestion(source.heading or column, filter(None, map(name_in, best[1].cells)))
            raise InputError(
                f"{best[0].place}: chargers.columns.{column} names a heading that the table lacks; {cure}"
            )
    if best is None or not (found >= {"lat", "lon"} or found >= {"x", "y"} or found & {*POSITION_COLUMNS}):
        raise InputError(
            f"{(best or tables)[0].place if tables else settings.file}: found no columns with the chargers' "
            "positions; name them, as in chargers: {file: FILE, columns: {lat: HEADING, lon: HEADING}}"
        )
    return best


def read_chargers(table: Table, header: Row, settings: Chargers) -> ChargerTable:
    """A register has faulty rows that its reader cannot mend, so those are counted and left out."""
    positions = _positions(header, settings)
    units = {c: unit_of(c, one.unit) or "" for c, one in settings.columns.items() if one.unit}
    rows = islice(table.rows_under(header), MAX_CHARGER_ROWS + 1)
    sample = list(islice(rows, _STYLE_SAMPLE_ROWS))
    figures = [at for column, at in positions.items() if column != "id"]
    style = NumberStyle.of((cell_at(row, at) for row in sample for at in figures), table.delimiter)
    notation, conditions = Notation(style, units), list(_conditions(table, header, positions, settings))
    stations, faults, left_out, count = [], [], Counter[str](), 0
    for count, row in enumerate(chain(sample, rows), start=1):
        if count > MAX_CHARGER_ROWS:
            raise InputError(
                f"{table.place}: more than the limit of {MAX_CHARGER_ROWS:,} rows; export a region"
            )
        if unmet := next((one for one in conditions if not one.holds(row)), None):
            left_out[unmet.reason] += 1
            continue
        try:
            station = _station(row, positions, notation, settings)
        except ValueError as error:
            faults.append(f"row {row.number}, {error}")
            left_out["not readable"] += 1
            continue
        if (station.power_kw or math.inf) < settings.min_power_kw:
            left_out["below chargers.min_power_kw"] += 1
        else:
            stations.append(station)
    if settings.min_power_kw and "power_kw" not in positions:
        raise InputError(
            f"{table.place}: chargers.min_power_kw needs a column power_kw; name it under columns"
        )
    if faults and not stations:
        raise InputError(f"{table.place}, {faults[0]}")
    used = {*positions.values(), *(one.at for one in conditions)}
    lifted = set(map(squeezed, settings.where))
    unread = [
        name_in(cell)
        for at, cell in enumerate(header.cells)
        if at not in used and squeezed(cell) not in lifted
    ]
    if telling := [heading for heading in unread if _MAY_MATTER.search(heading)]:
        log.warning(
            "%s: these columns are ignored: %s. Choose rows with chargers.where, where an empty list drops "
            "this warning, or map a price or power under chargers.columns.",
            *(table.place, some(telling)),
        )
    columns = (ColumnRead(name_in(header.cells[at]), c, units.get(c, "")) for c, at in positions.items())
    return ChargerTable(stations, ChargersRead(table.place, tuple(columns), count, left_out), faults)


class _Condition(NamedTuple):
    at: int
    values: frozenset[str] | None  # None: any count but 0
    reason: str

    def holds(self, row: Row) -> bool:
        cell = cell_at(row, self.at)
        if self.values is None:
            return not has_no_value(cell) and code_in(cell) != "0"
        return code_in(cell) in self.values


def _conditions(
    table: Table, header: Row, positions: dict[str, int], settings: Chargers
) -> Iterator[_Condition]:
    names = [squeezed(cell) for cell in header.cells]
    for heading in settings.where:
        heading_position(header, heading, "chargers.where", table.place)
    wanted: dict[str, Sequence[str]] = {name: [value] for name, value in _USABLE.items()}
    wanted |= {squeezed(heading): values for heading, values in settings.where.items()}
    for at, name in enumerate(names):
        heading = name_in(header.cells[at])
        if values := wanted.get(name):
            yield _Condition(at, frozenset(map(code_in, values)), f"{heading} is not {' or '.join(values)}")
        elif name in _FAST_PLUGS and name not in wanted and "power_kw" not in positions:
            # With no power given, a slow plug would pass for one that charges as fast as the van can.
            yield _Condition(at, None, f"no {heading}")


def _positions(header: Row, settings: Chargers) -> dict[str, int]:
    named = {squeezed(one.heading): column for column, one in settings.columns.items() if one.heading}
    found: dict[str, int] = {}
    for at, name in enumerate(map(squeezed, header.cells)):
        known = column_named(name) or next(
            (c for c, words in _HEADINGS.items() if re.fullmatch(words, name)), ""
        )
        if name in named:
            found[named[name]] = at
        elif known in CHARGER_COLUMNS and known not in named.values():
            found.setdefault(known, at)
    ways = [("lat", "lon"), *((column,) for column in POSITION_COLUMNS)]
    complete = [way for way in ways if found.keys() >= {*way}]
    chosen = next((way for way in complete if way[0] in named.values()), complete[0] if complete else ())
    spare = {column for way in complete for column in way} - {*chosen}
    return {column: at for column, at in found.items() if column not in spare}


def _station(row: Row, positions: dict[str, int], notation: Notation, settings: Chargers) -> Site:
    values: dict[str, Any] = {}
    for column, at in positions.items():
        try:
            values |= notation.figures(column, cell_at(row, at))
        except ValueError as error:
            raise ValueError(f"{column}: {error}") from None
    if not (values.keys() >= {"lat", "lon"} or values.keys() >= {"x", "y"}):
        raise ValueError("the position is missing")
    if values.get("latest_h", math.inf) < values.get("earliest_h", 0):
        raise ValueError("it closes before it opens")
    values["power_kw"] = values.get("power_kw") or settings.power_kw
    values.setdefault("price_per_kwh", settings.price_per_kwh)
    name = name_in(cell_at(row, positions["id"])) if "id" in positions else ""
    return Site(name if name and name.isprintable() else f"charger-{row.number}", "station", **values)
