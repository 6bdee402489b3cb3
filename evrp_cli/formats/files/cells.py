"""Numbers, times and names in table cells. A cell that cannot be read raises ValueError with the cause."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

from evrp_cli.formats.files.clock import clock_hours
from evrp_cli.model.errors import shown

# Stands where a value is missing, so that a column in use refuses it and any other ignores it.
UNCALCULATED = "a formula with no saved result"

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_DIGITS_AND_MARKS = re.compile(r"[-+]?[0-9.,]+([eE][-+]?[0-9]+)?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(
    r"[-+]?[1-9][0-9]{0,2}(?P<group>[.,' ’])[0-9]{3}(?:(?P=group)[0-9]{3})*(?:(?P<mark>[.,])[0-9]+)?"
)
NO_VALUE_MARKS = {"", "-", "–", "—", "na", "n/a", "nan", "none", "null", "\\n"}
_YES = {"y", "yes", "true", "1", "x", "✓", "j", "ja", "wahr", "oui", "si", "sí", "是"}
_NO = {"n", "no", "false", "0", "nein", "nee", "falsch", "non", "否"}
# Spreadsheets count days from here, so a time past 24:00 arrives as a date just after it.
_SPREADSHEET_DAY_ZERO = datetime.datetime(1899, 12, 31)


class ShownNumber(float):
    """A spreadsheet number that its cell format shows with leading zeros."""

    text: str


class NumberStyle(NamedTuple):
    """What a table's other numbers say about `1,200` and `1.200`, which alone could mean either."""

    comma_is_decimal: bool | None = None
    point_is_decimal: bool = True

    @classmethod
    def of(cls, cells: Iterable[Any], delimiter: str = "") -> Self:
        marks = set()
        for text in (_tidy(cell) for cell in cells if isinstance(cell, str)):
            if _DIGITS_AND_MARKS.fullmatch(text):
                mark = max(".,", key=text.rfind)
                if text.count(mark) == 1 and not _THOUSANDS_OR_DECIMALS.fullmatch(text):
                    marks.add(mark)
        if "," in marks:
            return cls(None if "." in marks else True, False)
        # Semicolons are the sign of a decimal-comma locale.
        if delimiter == ";":
            return cls(None, "." in marks)
        return cls(False if marks else None, True)


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def has_no_value(cell: Any) -> bool:
    """Blank, or one of the marks that people and programs write for a missing value."""
    return cell is None or (isinstance(cell, str) and cell.strip().lower() in NO_VALUE_MARKS)


def name_in(cell: Any) -> str:
    """An id or label as the user sees it."""
    if type(cell) is str:
        return " ".join(cell.split())
    if isinstance(cell, ShownNumber):
        return cell.text
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else " ".join(str(cell).split())


def yes_or_no(cell: Any) -> bool | None:
    """None for a cell that is neither. An empty one is a no."""
    word = name_in(cell).casefold()
    return True if word in _YES else False if word in _NO or has_no_value(cell) else None


def require_calculated(cell: Any) -> None:
    if cell is UNCALCULATED:
        raise ValueError(f"the cell is {UNCALCULATED}; open the workbook in a spreadsheet and save it")


def is_figure(cell: Any) -> bool:
    """A number, a time or a date, in any style."""
    if isinstance(cell, str):
        return bool(re.match(r"[-+.,]?\d", _tidy(cell)))
    return cell is not None


def number_in(cell: Any, style: NumberStyle) -> float:
    require_calculated(cell)
    if isinstance(cell, str):
        text = _with_decimal_point(_tidy(cell), style)
        if not _NUMBER.fullmatch(text):
            raise ValueError(f"expected a number, found {shown(cell.strip())}")
        cell = float(text)
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise ValueError(f"expected a number, but the cell holds the date or time {cell}")
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        raise ValueError(f"expected a number, found {shown(cell)}")
    if not abs(cell) < math.inf:
        raise ValueError(f"expected a finite number, found {shown(cell)}")
    return float(cell) + 0.0


def hours_in(cell: Any, style: NumberStyle) -> float:
    """Decimal hours from a number, a clock time or a spreadsheet's time cell."""
    require_calculated(cell)
    if (
        isinstance(cell, datetime.time | datetime.datetime)
        and cell.tzinfo
        and getattr(cell, "year", 0) <= 1900
    ):
        raise ValueError(f"the time {cell} has an offset but no date; give both, or the depot's own time")
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(_SPREADSHEET_DAY_ZERO, cell)
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:
        cell -= _SPREADSHEET_DAY_ZERO
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 3600
    if isinstance(cell, datetime.date):
        raise ValueError(f"the cell holds the date {cell}; give hours such as 8.5 or a time such as 8:30")
    if isinstance(cell, str):
        text = _tidy(cell)
        if (hours := clock_hours(text)) is not None:
            return hours
        if not re.fullmatch(r"[-+0-9.,' eE]+", text) or re.fullmatch(r"0[0-9]{3}", text):
            raise ValueError(f"expected hours such as 8.5 or a time such as 8:30, found {shown(text)}")
    return number_in(cell, style)


def _tidy(text: str) -> str:
    if not text.isascii():
        # Full-width digits and odd spaces become plain; a superscript must not turn into a digit.
        text = "".join(c if c in "¹²³" else unicodedata.normalize("NFKC", c) for c in text).replace("−", "-")
    return text.strip()


def _with_decimal_point(text: str, style: NumberStyle) -> str:
    if _THOUSANDS_OR_DECIMALS.fullmatch(text):
        whole, decimal = re.sub("[.,]", "", text), text.replace(",", ".")
        if "." in text and style.point_is_decimal:
            return text
        if "," in text and style.comma_is_decimal is not None:
            return decimal if style.comma_is_decimal else whole
        raise ValueError(
            f"{text} could mean {whole} or {float(decimal):g}; write {whole}, or {text}0 for the decimal"
        )
    grouped = _GROUPED.fullmatch(text)
    if grouped and grouped["group"] != grouped["mark"]:
        text = text.replace(grouped["group"], "")
    return text.replace(",", ".")
