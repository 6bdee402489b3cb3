"""How an instance's files were read, kept so that it can be shown and checked."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Floats
from evrp_cli.model.plan import Route


class ColumnRead(NamedTuple):
    heading: str
    column: str  # the site's column that it gives; `day`; `kept`; or empty if it is not read
    unit: str = ""


class MatrixRead(NamedTuple):
    quantity: str  # distance or time
    file: str
    layout: str  # such as "a list of legs"
    unit: str
    unit_source: str  # such as "its heading says so" or "assumed"


class RoadShapes(Protocol):
    def bends(self, origin: int, destination: int) -> Floats | None:
        """The road between two site numbers, as rows of lon and lat. None: it is not known."""


class ChargersRead(NamedTuple):
    file: str
    columns: tuple[ColumnRead, ...]
    rows: int
    left_out: Mapping[str, int]  # rows by reason


@dataclass(frozen=True)
class KeptColumns:
    """The text that `keep_columns` carries from the sites to the schedules and the drivers' sheets."""

    headings: Sequence[str] = ()
    by_site: Mapping[str, Sequence[str]] = field(default_factory=dict)  # without the sites that have none

    def of(self, site_id: str) -> dict[str, str]:
        return dict(zip(self.headings, self.by_site.get(site_id, [""] * len(self.headings)), strict=True))


class StoredReading(NamedTuple):
    """The part of a reading that a study stores for its report."""

    shapes: RoadShapes | None = None
    kept: KeptColumns = KeptColumns()
    driven: tuple[Route, ...] = ()


@dataclass(frozen=True)
class Reading:
    """A benchmark file has none, since its format leaves nothing to interpret."""

    table: str = ""  # empty where the instance lists its sites
    columns: tuple[ColumnRead, ...] = ()
    rows: int = 0  # under the header
    left_out: Mapping[str, int] = field(default_factory=dict)  # rows by reason
    own_sites: range | None = None  # those of the network that are the table's rows
    customers: int = 0  # on all days
    day_heading: str = ""
    day: str | None = None  # None: all rows are read as one day
    date: datetime.date | None = None  # of that day, if it is one
    customers_by_day: Mapping[str, frozenset[str]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()  # what was decided for whole columns, such as the order of day and month
    matrices: tuple[MatrixRead, ...] = ()
    chargers: ChargersRead | None = None
    shapes: RoadShapes | None = None  # where the roads come from a map extract
    kept: KeptColumns = field(default_factory=KeptColumns)
    # By the names under columns.route, each route's site ids in order. None: that column is not mapped.
    visits: Mapping[str, tuple[str, ...]] | None = None
    driven: tuple[Route, ...] = ()  # one for each of those, with its vehicle type and depot


def reading_of(instance: Instance) -> Reading | None:
    """None for a benchmark file, and for an instance that was stored with its runs."""
    return instance.reading if isinstance(instance.reading, Reading) else None


def kept_of(instance: Instance) -> KeptColumns:
    return instance.reading.kept if isinstance(instance.reading, Reading | StoredReading) else KeptColumns()


def driven_of(instance: Instance) -> tuple[Route, ...]:
    """The day's routes as they were driven, all by one vehicle type. They may break rules and omit orders."""
    return instance.reading.driven if isinstance(instance.reading, Reading | StoredReading) else ()


def day_fields(instance: Instance) -> dict[str, str | int | None]:
    """For JSON results."""
    reading, planned = reading_of(instance) or Reading(), len(instance.network.customers)
    return {
        "day": reading.day,
        "day_column": reading.day_heading or None,
        "customers": planned,
        "customers_on_all_days": max(reading.customers, planned),
    }
