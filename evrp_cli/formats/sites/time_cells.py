"""Times of day as exports write them: a whole window in one cell, 0830, and with a date."""

import datetime
import re
from typing import Any

from evrp_cli.formats.files.cells import NumberStyle, hours_in, name_in, number_in
from evrp_cli.formats.files.clock import clock_hours
from evrp_cli.model.errors import shown

_TIME = r"\d[\d:.,h]*\s*(?:[ap]\.?\s?m\.?)?"
_WINDOW = re.compile(rf"({_TIME})\s*(?:[-–—~～]|to|bis)\s*({_TIME})", re.IGNORECASE)
_EVENING_H = 18


def is_window(cell: Any) -> bool:
    try:
        window_in(cell)
    except ValueError:
        return False
    return True


def window_in(cell: Any) -> tuple[float, float]:
    """The hours in `8:00-12:00`, `8 to 12` or `1-5 pm`. One that opens in the evening may pass midnight."""
    if not (found := _WINDOW.fullmatch(name_in(cell))):
        raise ValueError(f"expected one window such as 8:00-12:00, found {shown(name_in(cell))}")
    opens, closes = (_end_of_window(text.strip()) for text in found.groups())
    if "p" in found[2].lower() and "m" not in found[1].lower() and 1 <= opens <= closes - 12:
        opens += 12
    return opens, closes + 24 * (closes < opens and (opens >= _EVENING_H or closes == 0))


def _end_of_window(text: str) -> float:
    # 8.30 is a clock time here, as on a shop's door; 8.5 and 8.25 are not.
    if re.fullmatch(r"\d\d?\.(?!25|50)[0-5]\d|\d\d[0-5]\d", text):
        return packed_hours(re.sub(r"\.", "", text), "hhmm")
    return clock_hours(text) or hours_in(text.removesuffix("h"), NumberStyle(comma_is_decimal=True))


def packed_hours(cell: Any, notation: str) -> float:
    """8.5 for `830` in the notation hhmm, and for `8.30` in hh.mm."""
    if isinstance(cell, datetime.time | datetime.timedelta) or ":" in str(cell):
        return hours_in(cell, NumberStyle())
    digits = number_in(cell, NumberStyle(comma_is_decimal=True)) * (1 if notation == "hhmm" else 100)
    hours, minutes = divmod(round(digits), 100)
    if minutes > 59 or abs(digits - round(digits)) > 1e-6:
        raise ValueError(f"expected a time written as {notation}, found {shown(name_in(cell))}")
    return hours + minutes / 60


def moment_in(cell: Any) -> datetime.datetime | None:
    """A spreadsheet's date and time, or one written as 2024-05-01 08:30, on the clock of its own zone."""
    if isinstance(cell, str) and re.match(r"\s*\d{4}-\d\d-\d\d[ T]\d", cell):
        try:
            cell = datetime.datetime.fromisoformat(re.sub(r"[ T](\d:)", r" 0\1", cell.strip()))
        except ValueError:
            return None
    return cell.replace(tzinfo=None) if isinstance(cell, datetime.datetime) and cell.year > 1900 else None


def hours_since(first_day: datetime.date, cell: Any) -> float:
    """A time without a date is on the first day."""
    if moment := moment_in(cell):
        return (moment - datetime.datetime.combine(first_day, datetime.time())).total_seconds() / 3600
    if isinstance(cell, datetime.time | datetime.timedelta) or clock_hours(str(cell)) is not None:
        return hours_in(cell, NumberStyle())
    raise ValueError(f"expected a date and time such as 2024-05-01 08:30, found {shown(name_in(cell))}")
