"""The units in which a site table may give its figures."""

import re
import unicodedata
from functools import cache
from typing import Any

import numpy as np

from evrp_cli.formats.files.cells import name_in
from evrp_cli.formats.sites.columns import OTHER_UNITS
from evrp_cli.formats.times.window_cells import WINDOW_UNITS

# How many of a unit make one of the model's, which comes first.
_MASS = {"t": 1, "kg": 1000, "g": 1e6, "lb": 1000 / 0.45359237}
LENGTH = {"km": 1, "m": 1000, "mi": 1 / 1.609344, "ft": 1000 / 0.3048}
DURATION = {"h": 1, "min": 60, "s": 3600, "day": 1 / 24}
# These are ways to write a time of day: 830, 8.30, and 2024-05-01 08:30.
NOTATIONS = ("hhmm", "hh.mm", "date-time")
_TIME_OF_DAY = DURATION | dict.fromkeys(NOTATIONS, 1)
_MONEY: dict[str, float] = {"whole": 1, "cent": 100}

UNITS: dict[str, dict[str, float]] = {
    **dict.fromkeys(("x", "y"), LENGTH),
    **dict.fromkeys(("lat", "lon"), {"deg": 1}),
    **dict.fromkeys(("demand_t", "pickup_t"), _MASS),
    **dict.fromkeys(("earliest_h", "latest_h", "release_h"), _TIME_OF_DAY),
    **dict.fromkeys(("price_per_kwh", "session_fee", "courier_cost"), _MONEY),
    **dict.fromkeys(("service_h", "parking_h"), DURATION | {"mm:ss": 60}),
    "courier_kg": {"kg": 1, "g": 1000, "t": 0.001},
    "window": WINDOW_UNITS,
    "volume_m3": {"m3": 1, "l": 1000, "cm3": 1e6, "ft3": 1 / 0.3048**3},
    "power_kw": {"kw": 1, "w": 1000},
}
_SPELLINGS = {
    "t": "tonne tonnes",
    "kg": "kgs kilo kilos kilogram kilograms",
    "g": "gram grams",
    "lb": "lbs pound pounds",
    "km": "kilometre kilometres kilometer kilometers",
    "m": "metre metres meter meters",
    "mi": "mile miles",
    "ft": "foot feet",
    "h": "hr hrs hour hours hh:mm h:mm hh:mm:ss time clock",
    "min": "mins minute minutes",
    "s": "sec secs second seconds",
    "day": "days",
    "date-time": "datetime",
    "deg": "° degree degrees wgs84",
    "m3": "m^3 cbm",
    "l": "litre litres liter liters",
    "cm3": "ccm ml",
    "ft3": "cuft",
    "w": "watt watts",
}
UNIT_OF_SPELLING = {
    spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()
}


@cache
def own_unit(column: str) -> str:
    """The one in the column's name."""
    return column.rpartition("_")[2] if column in OTHER_UNITS else next(iter(UNITS[column]))


def spelled_unit(cell: Any) -> str:
    """`[Minutes]` as `min`. Text that is no unit is only tidied."""
    text = unicodedata.normalize("NFKC", name_in(cell)).casefold().strip("()[] .").removeprefix("in ")
    return UNIT_OF_SPELLING.get(text, text)


def is_unit(cell: Any) -> bool:
    return any(spelled_unit(cell) in units for units in UNITS.values())


def unit_of(column: str, cell: Any) -> str | None:
    """The unit that the cell names, if the column can be in it. Money is in any currency or its cents."""
    unit = spelled_unit(cell)
    if UNITS[column] is _MONEY and "mwh" not in unit:
        return "cent" if re.match(r"(c|ct|cents?|p|pence|¢)(/|\s|$)", unit) else "whole"
    return unit if unit in UNITS[column] else None


def looks_like_metres(positions: Any) -> bool:
    """As km, they would be further apart than a day's drive, or beyond any map grid."""
    return bool(np.ptp(positions, axis=0).max() > 1200 or np.abs(positions).max() > 20_000)
