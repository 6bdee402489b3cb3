"""The cells that say when a row of a series holds: a time, or a range from one time to another."""

import datetime
import re
from typing import Any
from zoneinfo import ZoneInfo

from evrp_cli.formats.files.cells import NumberStyle, hours_in, name_in
from evrp_cli.formats.times.date_column import fixed_zone
from evrp_cli.formats.times.spellings import UTC, Spelling, spelling_of

# Abbreviations that mean one offset wherever they are used.
_OFFSETS_H = {"WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3}
# In a heading, the name of the winter's time stands for the clock of the whole year.
_CLOCKS = {"WES?T": "Europe/Lisbon", "CES?T|MES?Z": "Europe/Brussels", "EES?T": "Europe/Athens"}
_RANGE = re.compile(r"\s+(?:[-–—]|to|bis)\s+|(?<=\dZ)/|(?<=:\d\d)/(?=\d{4}-)")
_CLOCK_RANGE = re.compile(r"((?:.*\s)?\d\d?:\d\d)[-–](\d\d?:\d\d)")


def stamps_in(cell: Any, *, numbers_are_times: bool = False) -> list[Spelling]:
    """The time in a cell, or both ends of a range. Each may lack its date or its time of day."""
    if isinstance(cell, str) and ":" in cell:
        text = re.sub(r" ?\(([A-Z]{3,4})\)", r" \1", name_in(cell))
        tight = _CLOCK_RANGE.fullmatch(text)
        parts = list(tight.groups()) if tight else _RANGE.split(text)
        ends = [_with_offset(spelling_of(part)) for part in parts[:3]]
        if len(ends) == 2 and all(end.hours is not None for end in ends):
            return ends
        found = ends[0] if len(ends) == 1 else _with_offset(spelling_of(text))
    elif isinstance(cell, datetime.time | datetime.timedelta) or getattr(cell, "year", 2000) <= 1900:
        found = Spelling("", {}, hours_in(cell, NumberStyle()))
    elif numbers_are_times and re.fullmatch(r"1?\d|2[0-4]", name_in(cell)):
        found = Spelling("", {}, float(cell))
    else:
        found = spelling_of(cell, numbers_are_dates=numbers_are_times)
    return [found] if found.dates or (found.hours is not None and not found.name) else []


def zone_in(heading: str) -> datetime.tzinfo | None:
    """The clock that a heading such as `Datetime (UTC)` or `MTU (CET/CEST)` names."""
    text = heading.upper().replace("_", " ")
    if found := re.search(r"(?:UTC|GMT)\b(?: ?([+-])([01]?\d)(?::?([0-5]\d))?)?", text):
        offset_h = int(found[2] or 0) + int(found[3] or 0) / 60
        return fixed_zone(-offset_h if found[1] == "-" else offset_h)
    return next((ZoneInfo(zone) for name, zone in _CLOCKS.items() if re.search(rf"\b({name})\b", text)), None)


def _with_offset(stamp: Spelling) -> Spelling:
    return stamp._replace(offset_h=_OFFSETS_H.get(stamp.zone)) if stamp.zone not in ("", UTC) else stamp
