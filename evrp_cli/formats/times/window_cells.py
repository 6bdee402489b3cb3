"""Windows with both ends in one cell, and times of day without a colon."""

import datetime
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, Literal, NamedTuple, Self

from evrp_cli.formats.files.cells import NumberStyle, hours_in, name_in, number_in
from evrp_cli.formats.files.clock import clock_hours
from evrp_cli.model.errors import shown

WindowChoice = Literal["first", "last", "longest"]
Window = tuple[float, float]

# How many of a unit make an hour; hhmm and hh.mm are ways to write a clock time.
WINDOW_UNITS: dict[str, float] = {"h": 1, "min": 60, "s": 3600, "hhmm": 1, "hh.mm": 1}

_END = (
    r"(\d+(?:[:h.]\d+){0,2}(?:,\d\d?(?![\d:.]))?)"
    r"(?:\s*(?:h\b|uhr\b))?\s*([ap](?=\.?\s?m\b))?(?:\.?\s?m\b\.?)?"
)
_WINDOW = re.compile(rf"{_END}\s*(?:[-–—~～]|to|bis|until|tot|à|a(?=\s))\s*{_END}", re.IGNORECASE)
_BETWEEN_WINDOWS = re.compile(r"\s*(?:[;,/&|+]|and|or|und|oder)?\s*", re.IGNORECASE)
_DOTTED = re.compile(r"\d\d?[.,](\d+)")
_EVENING_H = 18
_LONGEST_CELL = 200


class UnsettledWindowError(ValueError):
    """A cell that can be read once the instance says how."""


class WindowColumn(NamedTuple):
    """How one column writes its windows. Both ends of every cell are read alike."""

    unit: str = "h"
    use: WindowChoice | None = None
    doubt: str = ""

    @classmethod
    def of(cls, cells: Iterable[Any], unit: str | None = None, use: WindowChoice | None = None) -> Self:
        if unit is not None:
            return cls(unit, use)
        texts = dict.fromkeys(map(name_in, cells))
        ends = [found[at] for text in texts for found in _ranges(text) for at in (1, 3) if not found[at + 1]]
        dotted = [(end, found[1]) for end in ends if (found := _DOTTED.fullmatch(end)) and int(found[1])]
        decimals = [end for end, digits in dotted if not re.fullmatch(r"[0-5]\d", digits)]
        # 8.25 and 8.50 could be either, and 8.30 is on a shop's door.
        clocks = [end for end, digits in dotted if digits not in ("25", "50") and end not in decimals]
        if clocks and not decimals:
            return cls("hh.mm", use)
        if unsure := clocks or [end for end, _ in dotted if not decimals]:
            cure = "if they are clock times, add columns: {window: {unit: hh.mm}}; if not, unit: h"
            return cls("", use, f"window ends such as {unsure[0]} are read as decimal hours; {cure}")
        return cls("hhmm" if any(re.fullmatch(r"0\d{3}", end) for end in ends) else "", use)

    def window(self, cell: Any) -> Window:
        """The hours in `8:00-12:00`, `8 to 12` or `1-5 pm`. An evening's may pass midnight."""
        return self._window(name_in(cell))

    @lru_cache(maxsize=1024)  # noqa: B019
    def _window(self, text: str) -> Window:
        """Remembered, since a table has few slots in many rows."""
        if not (windows := [self._hours(found) for found in _ranges(text)]):
            raise ValueError(f"expected one window such as 8:00-12:00, found {shown(text)}")
        if windows[1:] and self.use is None:
            raise UnsettledWindowError(
                f"expected one window, found {shown(text)}. Only one is modelled; choose with "
                "columns: {window: {use: first}}, or last, or longest"
            )
        if self.use == "longest":
            return max(windows, key=lambda ends: ends[1] - ends[0])
        return windows[-1 if self.use == "last" else 0]

    def _hours(self, found: re.Match[str]) -> Window:
        start, start_half, end, end_half = found.groups()
        if not self.unit and _is_packed(start) != _is_packed(end) and re.fullmatch(r"\d{3,4}", start):
            raise UnsettledWindowError(
                f"{shown(found[0])} could be minutes or clock times; add columns: {{window: {{unit: min}}}}, "
                "or unit: hhmm"
            )
        opens, closes = self._end(start, start_half, end_half), self._end(end, end_half, start_half)
        is_bare = not start_half and not start.startswith("0")  # 08:00 is on a 24-hour clock
        if is_bare and end_half in ("p", "P") and 1 <= opens < closes - 12:
            opens += 12
        if start_half and not end_half and closes < opens < closes + 12:
            closes += 12
        return opens, past_midnight(opens, closes)

    def _end(self, text: str, half: str | None, other_half: str | None) -> float:
        if half or other_half:  # with am or pm, 8.30 is a clock time
            text = re.sub(r"\.(?=\d\d$)", ":", text)
        if (hours := clock_hours(f"{text} {half}m" if half else text)) is not None:
            return hours
        if half:
            raise ValueError(f"expected a time such as 8:30 {half}m, found {shown(f'{text} {half}m')}")
        if WINDOW_UNITS.get(self.unit, 1) != 1:
            return number_in(text, NumberStyle(comma_is_decimal=True)) / WINDOW_UNITS[self.unit]
        if self.unit == "hh.mm" and _DOTTED.fullmatch(text):
            return packed_hours(text, "hh.mm")
        if (self.unit == "hhmm" and len(text) > 2) or (self.unit != "h" and _is_packed(text)):
            return packed_hours(text, "hhmm")
        return hours_in(text, NumberStyle(comma_is_decimal=True))


def past_midnight(opens: float, closes: float) -> float:
    """The end of a window that opens in the evening, or closes at midnight, may be on the next morning."""
    return closes + 24 * (closes < opens < 24 and (opens >= _EVENING_H or closes == 0))


def windows_in(cell: Any) -> int:
    """How many windows the cell holds; 0 if it holds anything else."""
    return len(_ranges(name_in(cell)))


def are_mostly_windows(cells: Sequence[Any]) -> bool:
    return 2 * sum(windows_in(cell) > 0 for cell in cells) > len(cells)


def packed_hours(cell: Any, notation: str) -> float:
    """8.5 for `830` in the notation hhmm, and for `8.30` in hh.mm."""
    if isinstance(cell, datetime.time | datetime.timedelta) or ":" in str(cell):
        return hours_in(cell, NumberStyle())
    digits = number_in(cell, NumberStyle(comma_is_decimal=True)) * (1 if notation == "hhmm" else 100)
    hours, minutes = divmod(round(digits), 100)
    if minutes > 59 or abs(digits - round(digits)) > 1e-6:
        raise ValueError(f"expected a time written as {notation}, found {shown(name_in(cell))}")
    return hours + minutes / 60


def _is_packed(end: str) -> bool:
    return bool(re.fullmatch(r"\d\d[0-5]\d", end))


def _ranges(text: str) -> list[re.Match[str]]:
    if len(text) > _LONGEST_CELL:
        return []
    if only := _WINDOW.fullmatch(text):
        return [only]
    found = list(_WINDOW.finditer(text))
    gaps = (text[first.end() : second.start()] for first, second in zip(found, found[1:], strict=False))
    is_whole = found and (found[0].start(), found[-1].end()) == (0, len(text))
    return found if is_whole and all(map(_BETWEEN_WINDOWS.fullmatch, gaps)) else []
