"""The columns of a site table, and the headings people give them."""

import re
import unicodedata
from collections.abc import Container, Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from evrp_cli.formats.files.cells import name_in
from evrp_cli.model.errors import InputError


class UnmappedError(InputError):
    """A table that could be read if the instance said what its headings, units or kinds mean."""


_EARLIEST = "earliest, earliest time, ready, ready time, open, opens, opening time, window start, tw start"
_LATEST = "latest, latest time, due, due time, close, closes, closing time, window end, tw end, deadline"
_SERVICE = ("service", "service time", "service duration", "duration", "unloading time", "stop time")
_SYNONYMS = {
    "id": "site id, stop id, node id, location id, customer id, 编号",
    "kind": "type, site type, site kind, stop type, node type, location type, role, 类型",
    "x": "x km, x coord, x coordinate",
    "y": "y km, y coord, y coordinate",
    "lat": "latitude, lat deg, latitude deg, 纬度",
    "lon": "longitude, lng, long, lon deg, longitude deg, 经度",
    "demand_t": "demand tonnes, demand tonne, weight t, weight tonnes, load t",
    "demand_kg": "weight kg, load kg",
    "service_h": ", ".join(f"{name} {unit}" for name in _SERVICE for unit in ("h", "hrs", "hours")),
    "service_min": ", ".join(f"{name} {unit}" for name in _SERVICE for unit in ("min", "mins", "minutes")),
    "earliest_h": ", ".join(f"{name}, {name} h, {name} hours" for name in _EARLIEST.split(", ")),
    "latest_h": ", ".join(f"{name}, {name} h, {name} hours" for name in _LATEST.split(", ")),
    "power_kw": "kw, charger kw, charger power kw, charging power kw, max power kw",
    "price_per_kwh": "price kwh, kwh price, cost per kwh, charging price per kwh",
    "session_fee": "connection fee, charging fee, fee per session",
    "curve": "charging curve, charge curve",
    "release_h": "release hours, release time h",
    "volume_m3": "demand m3, vol m3, volume cbm",
    "pickup_t": "pickup tonnes, pickup weight t",
    "pickup_kg": "pickup weight kg",
    "allowed": "allowed drives",
    "parking_h": "parking hrs, parking hours, parking time h, parking time hours",
    "parking_min": "parking mins, parking minutes, parking time min, parking time minutes",
    "courier_cost": "courier price, courier fee",
    "courier_kg": "courier co2 kg, courier kg co2",
    "window": "time window",
    "lat_lon": "lat lng, lat long, latitude longitude",
    "lon_lat": "lng lat, long lat, longitude latitude",
}
POSITION_COLUMNS = ("lat_lon", "lon_lat")  # both in one cell
TEXT_COLUMNS = ("id", "kind", "curve", "allowed", "window", *POSITION_COLUMNS)
MONEY_COLUMNS = ("price_per_kwh", "session_fee", "courier_cost")
DURATION_COLUMNS = ("service_h", "parking_h")
COLUMNS = tuple(_SYNONYMS)
# The routes as they were driven. They are no part of a site, and are read only where the instance maps them.
DRIVEN_COLUMNS = ("route", "sequence")
# Columns that give the same figure in another unit, with how many of that unit make one.
OTHER_UNITS = {
    "demand_kg": ("demand_t", 1000),
    "pickup_kg": ("pickup_t", 1000),
    "service_min": ("service_h", 60),
    "parking_min": ("parking_h", 60),
}
WINDOW_ENDS = ("earliest_h", "latest_h")

# These name a site only in a table that has no better column for it.
_LAST_RESORT_IDS = ("site", "stop", "node", "code", "no", "number", "name", "sitename", "location")
# How a heading starts when it means a column but its unit is missing or not one that is read.
_STEMS = {
    "demand_t": (("demand", "weight", "load", "quantity", "qty"), "demand_t or demand_kg"),
    "service_h": (("service", "duration"), "service_h or service_min"),
    "earliest_h": (("earliest", "window", "timewindow"), "earliest_h (and latest_h for the window's end)"),
    "latest_h": (("latest",), "latest_h"),
    "power_kw": (("power",), "power_kw"),
}
# Tables hold other prices, volumes and dates too, so a look-alike of these only gets a warning.
_OPTIONAL = (
    "curve",
    *MONEY_COLUMNS,
    "release_h",
    "volume_m3",
    "pickup_t",
    "parking_h",
    "courier_kg",
    "allowed",
    "window",
    *POSITION_COLUMNS,
)
_OPTIONAL_STEMS = {
    "volume_m3": "volume",
    "pickup_t": "pickup",
    "release_h": "release",
    "parking_h": "parking",
}
_UNITS = re.compile(r"(time|date)?(|s|secs?|seconds|mins?|minutes|lbs?|g|tons?|m3|l|w|units|pallets)")


def squeezed(heading: Any) -> str:
    """A heading without case, spaces or punctuation."""
    return _squeezed(name_in(heading))


def heading_key(heading: Any) -> str:
    """The same for all spellings of a heading, even one that is only punctuation."""
    return squeezed(heading) or name_in(heading)


@lru_cache(maxsize=1024)  # every row's kind passes through here
def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


_EXACT = {squeezed(column): column for column in COLUMNS}
COLUMN_OF_HEADING = _EXACT | {
    squeezed(name): column for column in COLUMNS for name in _SYNONYMS[column].split(", ")
}


def column_named(heading: Any) -> str | None:
    return COLUMN_OF_HEADING.get(squeezed(heading))


def main_column(column: str) -> str:
    """The column that holds the same figure in the model's unit."""
    return OTHER_UNITS.get(column, (column,))[0]


def unitless_column(heading: Any) -> str | None:
    """The column that a heading such as `Demand` means, once its unit is known."""
    stems = {column: stems for column, (stems, _) in _STEMS.items()} | {
        column: (stem,) for column, stem in _OPTIONAL_STEMS.items()
    }
    name = squeezed(heading)
    return next((c for c in stems if any(name in (stem, f"{stem}time") for stem in stems[c])), None)


def match_columns(
    headings: Sequence[Any], place: str, settled: Mapping[str, int] | None = None, kept: Container[int] = ()
) -> dict[str, int]:
    """The position of each column in a header. A column's own name wins over its synonyms.

    Columns whose positions are `settled` win over both. A `kept` one is no misspelling of a column.
    """
    found = dict(settled or {})
    names = ["" if at in found.values() else squeezed(heading) for at, heading in enumerate(headings)]
    taken = {main_column(column) for column in found} | set(WINDOW_ENDS if "window" in found else ())
    taken |= {"lat", "lon"} if taken & {*POSITION_COLUMNS} else set()
    for column in COLUMNS:
        if main_column(column) in taken or (column == "window" and found.keys() & WINDOW_ENDS):
            continue
        if column in POSITION_COLUMNS and found.keys() & {"lat", "x", *POSITION_COLUMNS}:
            continue
        positions = [at for at, name in enumerate(names) if _EXACT.get(name) == column]
        positions = positions or [
            at for at, name in enumerate(names) if COLUMN_OF_HEADING.get(name) == column
        ]
        if len(positions) > 1:
            both = " and ".join(repr(name_in(headings[at])) for at in positions)
            raise UnmappedError(f"{place}: the columns {both} both give {column}; keep one")
        if positions:
            found[column] = positions[0]
    if "id" not in found and (spare := [name for name in _LAST_RESORT_IDS if name in names]):
        found["id"] = names.index(spare[0])
    given = figures_given(found)
    for at, heading in enumerate(headings):
        if at not in found.values() and at not in kept and names[at] not in COLUMN_OF_HEADING:
            _refuse_near_miss(heading, given, place)
    return found


def figures_given(columns: Container[str]) -> set[str]:
    given = {main_column(column) for column in COLUMNS if column in columns}
    if given & {"lat", *POSITION_COLUMNS}:
        given |= {*POSITION_COLUMNS} | ({"lat", "lon"} if given & {*POSITION_COLUMNS} else set())
    return given | {*WINDOW_ENDS} if "window" in given else given


def look_alike(heading: Any, given: set[str]) -> str | None:
    """The column that the table lacks and that this heading may be meant as."""
    name = squeezed(heading)
    near = [column for column, stem in _OPTIONAL_STEMS.items() if _is_stem_and_unit(name, stem)]
    near += ["allowed"] * ("allowed" in name and "vehicle" in name)
    near += ["courier_cost"] * (name == "courier")  # by its letters, it is nearer to courier_kg
    near = near or [
        COLUMN_OF_HEADING[close] for close in get_close_matches(name, COLUMN_OF_HEADING, n=1, cutoff=0.85)
    ]
    has_window = ["window"] * bool(given & {*WINDOW_ENDS})
    return next((column for column in near if main_column(column) not in (*given, *has_window)), None)


def _refuse_near_miss(heading: Any, given: set[str], place: str) -> None:
    """An extra column is ignored, unless it looks like one that the table otherwise lacks."""
    name, label = squeezed(heading), name_in(heading)
    for column, (stems, right) in _STEMS.items():
        if column not in given and any(_is_stem_and_unit(name, stem) for stem in stems):
            raise UnmappedError(
                f"{place}: the column {label!r} has no unit that can be read; name it {right} and give "
                "its values in that unit, or list it under ignore_columns in the instance"
            )
    if (alike := look_alike(heading, given)) and main_column(alike) not in _OPTIONAL:
        raise UnmappedError(f"{place}: unknown column {label!r}; did you mean {alike}?")


def _is_stem_and_unit(name: str, stem: str) -> bool:
    return name.startswith(stem) and bool(_UNITS.fullmatch(name.removeprefix(stem)))
