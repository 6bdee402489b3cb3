"""Hours written as on a clock."""

import re
from typing import Any

_CLOCK = re.compile(
    r"(?P<hours>\d{1,4})(?:[:h](?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?",
    re.IGNORECASE,
)


def clock_hours(text: str) -> float | None:
    """The hours in `8:30`, `08:30:00`, `8h30` or `8:30 pm`; None if the text is no such time."""
    match = _CLOCK.fullmatch(text.strip())
    if not match or not (match["minutes"] or match["half"]):
        return None
    hours = int(match["hours"])
    if match["half"]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + (12 if match["half"].lower() == "p" else 0)
    return (hours * 3600 + int(match["minutes"] or 0) * 60 + float(match["seconds"] or 0)) / 3600


def clock_text(hours: float) -> str:
    """`08:30` for 8.5, to the nearest minute. The next day goes on from `24:00`."""
    whole, minutes = divmod(round(hours * 60), 60)
    return f"{whole:02d}:{minutes:02d}"


def takes_hours(key: str) -> bool:
    return key.endswith("_h") and not key.endswith("_per_h")


def with_clock_hours(key: str, value: Any) -> Any:
    """The value of a key, with clock times turned into hours wherever a key takes hours."""
    if isinstance(value, dict):
        return {name: with_clock_hours(str(name), item) for name, item in value.items()}
    if isinstance(value, list):
        return [with_clock_hours(key, item) for item in value]
    if isinstance(value, str) and takes_hours(key) and (hours := clock_hours(value)) is not None:
        return hours
    return value
