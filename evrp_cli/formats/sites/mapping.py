"""The instance's keys that say what a site table's headings, units and kind codes mean."""

import datetime
import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, WithJsonSchema, field_validator

from evrp_cli.formats.files.cells import name_in
from evrp_cli.formats.schedule_columns import is_schedule_column
from evrp_cli.formats.settings.key_hints import key_hint
from evrp_cli.formats.sites.columns import COLUMNS, DRIVEN_COLUMNS, heading_key, main_column
from evrp_cli.formats.sites.units import UNITS, unit_of
from evrp_cli.formats.times.spellings import DateOrder
from evrp_cli.formats.times.window_cells import WindowChoice
from evrp_cli.formats.times.zone_names import ZoneName
from evrp_cli.model.errors import shown
from evrp_cli.model.fields import Strict
from evrp_cli.model.network import SiteKind

_ONE = {"type": ["string", "number", "boolean"]}
SITE_SCHEMA = {
    "type": "object",
    "properties": {column: {"type": ["number", "null"]} for column in COLUMNS}
    | {column: {"type": ["string", "number", "null"]} for column in ("curve", "window")}
    | {"allowed": {"type": ["string", "number", "array", "null"]}}
    | {"id": {"type": ["string", "number"]}, "kind": {"enum": ["depot", "station", "customer"]}},
    "required": ["id", "kind"],
    "additionalProperties": False,
}
_SITES = {"type": "array", "items": SITE_SCHEMA}
FILE_OF_SITES = r"\.(csv|CSV|tsv|txt|xlsx|XLSX)(#|$)"
_FILE = {"type": "string", "pattern": FILE_OF_SITES}


def _as_text(value: Any) -> Any:
    return name_in(value) if isinstance(value, int | float | datetime.date) else value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple | dict) else [] if value is None else [value]


def _with_heading(value: Any) -> Any:
    return {"heading": value} if isinstance(value, str | int | float) else value


Name = Annotated[str, BeforeValidator(_as_text)]
Names = Annotated[
    tuple[Name, ...],
    BeforeValidator(_as_list),
    WithJsonSchema({"anyOf": [_ONE, {"type": "array", "items": _ONE}]}),
]


class Source(Strict):
    """Where a column comes from."""

    heading: Name | None = None
    """Left out: the heading that is recognised anyway."""
    unit: str | None = None
    """Left out: the unit in the column's own name."""
    use: WindowChoice | None = None
    """For window: which one to take from a cell that holds several."""
    if_yes: Names = ()
    """For allowed, from a column of yes and no: the vehicle types or drives that may visit on a yes."""
    if_no: Names = ()
    """The same on a no or an empty cell. Left out: all."""


def _known_columns_and_units(columns: dict[str, Source]) -> dict[str, Source]:
    for column, source in columns.items():
        if column not in (known := (*COLUMNS, *DRIVEN_COLUMNS)):
            raise ValueError(f"{column} is no column of a site; {key_hint(column, known)}")
        for key, owner in (("use", "window"), ("if_yes", "allowed"), ("if_no", "allowed")):
            if getattr(source, key) and column != owner:
                raise ValueError(f"{column} takes no {key}, which is for {owner}")
        if source.unit is None:
            continue
        if (main := main_column(column)) not in UNITS:
            raise ValueError(f"{column} takes no unit")
        if unit_of(main, source.unit) is None:
            raise ValueError(f"{column} cannot be in {source.unit!r}; expected {', '.join(UNITS[main])}")
    return columns


Columns = Annotated[
    dict[str, Annotated[Source, BeforeValidator(_with_heading)]], AfterValidator(_known_columns_and_units)
]


class Kinds(Strict):
    """What the kind column holds for each kind of site: one code or a list."""

    depot: Names = ()
    station: Names = ()
    customer: Names = ()
    pickup: Names = ()
    """Customers whose load is collected, not delivered."""

    def by_code(self) -> dict[str, SiteKind]:
        codes: dict[SiteKind, tuple[str, ...]] = {
            "depot": self.depot,
            "station": self.station,
            "customer": self.customer + self.pickup,
        }
        return {code_in(code): kind for kind in codes for code in codes[kind]}


class SiteMapping(Strict):
    """How to read a site table without editing it."""

    columns: Columns = Field(default_factory=dict)
    """The table's heading for a column, as in demand_kg: Weight, or {heading: Weight, unit: lb}.

    route and sequence name the columns with the routes as they were driven.
    """
    ignore_columns: Names = ()
    """Headings that are passed over without a warning."""
    keep_columns: Names = ()
    """Headings, such as a name or an address, whose text goes into the schedules and the drivers' sheets."""
    where: dict[str, Names] = Field(default_factory=dict)
    """Keeps the rows that have one of these values, or none, under each heading."""
    kinds: Kinds = Field(default_factory=Kinds)
    depot: Names = ()
    """The id of the depot, or of several. Other sites without a kind are then customers."""
    stations: Names = ()
    """The ids of the stations, in a table that does not give their kind."""
    extra_sites: Annotated[tuple[Any, ...], WithJsonSchema({"anyOf": [_SITES, _FILE]})] = ()
    """Sites that the table lacks, such as the depot. They come before the table's."""
    day: Annotated[Name | None, WithJsonSchema({"type": ["string", "number", "null"]})] = None
    """Of a table with a day or date column, the day to read. A row with no day belongs to every day."""
    day_column: Name | None = None
    """The heading of that column. Left out: one such as Day, Date or Delivery date."""
    date_order: DateOrder | None = None
    """Whether 02/03/2026 starts with the day or the month. Left out: as the table's dates show."""
    timezone: ZoneName | None = None
    """The depot's, such as Europe/Berlin. Times in UTC or with an offset are read on its clock."""

    @field_validator("columns")
    @classmethod
    def _driven_columns_have_headings(cls, columns: dict[str, Source]) -> dict[str, Source]:
        if bare := [name for name in DRIVEN_COLUMNS if name in columns and not columns[name].heading]:
            raise ValueError(f"{bare[0]} needs a heading, since none is recognised by itself")
        return columns

    @field_validator("keep_columns")
    @classmethod
    def _fit_beside_a_schedule(cls, headings: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        columns = info.data.get("columns", {})
        driven = {heading_key(columns[name].heading) for name in DRIVEN_COLUMNS if name in columns}
        names = [name_in(heading) for heading in headings]
        for at, name in enumerate(names):
            if not name:
                raise ValueError(f"{shown(name)} is no heading")
            if is_schedule_column(name) and heading_key(name) not in driven:
                raise ValueError(
                    f"the schedule has its own column {name.casefold()}; give {name!r} another heading "
                    "in the table, or leave it out here"
                )
            if name.casefold() in map(str.casefold, names[:at]):
                raise ValueError(f"{name!r} is listed twice; keep one")
        return tuple(names)

    @field_validator("kinds")
    @classmethod
    def _each_code_means_one_kind(cls, kinds: Kinds) -> Kinds:
        meant: dict[str, str] = {}
        for kind, codes in kinds:
            if twice := [code for code in codes if meant.setdefault(code_in(code), kind) != kind]:
                raise ValueError(f"the code {twice[0]} is listed for two kinds; keep one")
        return kinds

    @property
    def site_columns(self) -> dict[str, Source]:
        """Without those of the driven routes, so that mapping them never changes how a site is read."""
        return {name: source for name, source in self.columns.items() if name not in DRIVEN_COLUMNS}

    @property
    def keys_in_use(self) -> list[str]:
        return list(self.model_dump(include=set(SiteMapping.model_fields), exclude_defaults=True))


def code_in(cell: Any) -> str:
    """A kind code, the same whether it was saved as 1, 1.0 or in another case."""
    return re.sub(r"(?<=\d)[.,]0+$", "", name_in(cell)).casefold()
