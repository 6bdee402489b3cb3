"""How an instance's files were read, kept so that it can be shown and checked."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from evrp_cli.model.instance import Instance


class ColumnRead(NamedTuple):
    heading: str
    column: str  # the site's column that it gives; `day`; or empty if it is not read
    unit: str = ""


class MatrixRead(NamedTuple):
    quantity: str  # distance or time
    file: str
    layout: str  # such as "a list of legs"
    unit: str
    unit_source: str  # such as "its heading says so" or "assumed"


class ChargersRead(NamedTuple):
    file: str
    columns: tuple[ColumnRead, ...]
    rows: int
    left_out: Mapping[str, int]  # rows by reason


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


def reading_of(instance: Instance) -> Reading | None:
    """None for a benchmark file, and for an instance that was stored with its runs."""
    return instance.reading if isinstance(instance.reading, Reading) else None


def day_fields(instance: Instance) -> dict[str, str | int | None]:
    """For JSON results."""
    reading, planned = reading_of(instance) or Reading(), len(instance.network.customers)
    return {
        "day": reading.day,
        "day_column": reading.day_heading or None,
        "customers": planned,
        "customers_on_all_days": max(reading.customers, planned),
    }
