"""What one cell says about a date and a time, with every reading that its spelling allows."""

import datetime
import re
import unicodedata
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any, Literal, NamedTuple

from evrp_cli.formats.files.cells import name_in
from evrp_cli.formats.files.clock import clock_hours

DateOrder = Literal["dmy", "mdy", "ymd"]
ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
UTC = "UTC"

_CLOCK = re.compile(
    r"(?:(?:,? (?:at |um |- )?)|(?<=\d)[T_]|(?<=日)|^)"
    r"(?P<clock>\d\d?"
    r"(?:(?::\d\d(?::\d\d(?:[.,]\d+)?)?|h\d\d)(?: ?(?i:[ap]\.? ?m\b\.?))?| ?(?i:[ap]\.?m\b\.?)))"
    r"(?P<until> ?[-–] ?\d\d?:\d\d$)?(?: Uhr)?"
    r"(?: ?(?P<zone>(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?\b|Z\b|[A-Z]{3,5}\b))?"
)
_CLOCK_WITHOUT_COLON = re.compile(r"(?P<date>\d+[-./]\d+[-./]\d+|\d{8})[ T](\d\d?)\.?(\d\d)(?:\.?\d\d)?(Z?)")
_HALF_DAY_FIRST = re.compile(r"(?:(上午|午前|오전)|下午|午後|오후) ?(\d[\d:]+)")
_THREE_NUMBERS = re.compile(r"(\d{1,4}) ?[-./年년 ] ?(\d\d?) ?[-./月월 ] ?(\d{1,4})[.日일]?")
_MONTHS = (
    "januar jänner janvier janv januari enero ene gennaio",
    "februar février févr februari febrero febbraio",
    "märz mär mrz mars maart mrt marzo",
    "avril avr abril abr aprile",
    "mai mei mayo maggio",
    "juni juin junio giugno",
    "juli juillet juil julio luglio",
    "août augustus agosto ago",
    "septembre septiembre settembre",
    "oktober okt octobre octubre ottobre",
    "novembre noviembre",
    "dezember dez décembre déc diciembre dic dicembre",
)
_WEEKDAYS = (
    "monday mon mo montag lundi lun lunes maandag ma 周一 星期一 月",
    "tuesday tue tu dienstag di mardi martes dinsdag 周二 星期二 火",
    "wednesday wed we mittwoch mi mercredi mer miércoles woensdag wo 周三 星期三 水",
    "thursday thu thur thurs th donnerstag do jeudi jeu jueves donderdag 周四 星期四 木",
    "friday fri fr freitag vendredi ven viernes vrijdag vr 周五 星期五 金",
    "saturday sat sa samstag samedi sam sábado zaterdag za 周六 星期六 土",
    "sunday sun su sonntag so dimanche dim domingo zondag zo 周日 星期日",
)
_WEEKDAY_NAMED = {name: number for number, names in enumerate(_WEEKDAYS) for name in names.split()}
_LONGEST = 80
# Day counts of spreadsheets and seconds of Unix, from 2000 to 2100.
_SERIAL_DAYS, _UNIX_SECONDS = (36_526, 73_051), (946_684_800, 4_102_444_800)


class Spelling(NamedTuple):
    name: str  # the cell without its time
    dates: dict[DateOrder | None, datetime.date]  # under None where the order is beyond doubt; may be empty
    hours: float | None = None
    offset_h: float | None = None
    zone: str = ""  # UTC, or an abbreviation such as CET


def spelling_of(cell: Any, *, numbers_are_dates: bool = False) -> Spelling:
    if isinstance(cell, datetime.datetime) and cell.year > 1900:
        return _of_datetime(cell)
    if isinstance(cell, datetime.datetime | datetime.time | datetime.timedelta):
        return Spelling("", {})
    if isinstance(cell, datetime.date):
        return Spelling(cell.isoformat(), {None: cell})
    text = name_in(cell)
    if re.fullmatch(r"\d+([.,]\d+)?", text):
        return _of_number(text) if numbers_are_dates else Spelling(text, {})
    return _of_text(text) if len(text) <= _LONGEST else Spelling(text, {})


def weekday_in(name: str) -> int | None:
    return _WEEKDAY_NAMED.get(name.casefold().strip(" .,()"))


def _of_datetime(when: datetime.datetime) -> Spelling:
    hours = (when.hour * 3600 + when.minute * 60 + when.second + when.microsecond / 1e6) / 3600
    offset = when.utcoffset()
    offset_h = None if offset is None else offset.total_seconds() / 3600
    return Spelling(
        when.date().isoformat(), {None: when.date()}, hours, offset_h, UTC * (when.tzname() == UTC)
    )


def _of_number(text: str) -> Spelling:
    number = float(text.replace(",", "."))
    if _SERIAL_DAYS[0] <= number < _SERIAL_DAYS[1]:
        when = datetime.datetime(1899, 12, 30) + datetime.timedelta(seconds=round(number * 86_400))
        return _of_datetime(when)._replace(name=text, hours=None) if text.isdigit() else _of_datetime(when)
    for seconds in (number, number / 1000):
        if _UNIX_SECONDS[0] <= seconds < _UNIX_SECONDS[1]:
            return _of_datetime(datetime.datetime.fromtimestamp(seconds, datetime.UTC))
    return Spelling(text, _dates_in(text))


@lru_cache(maxsize=4096)
def _of_text(text: str) -> Spelling:
    text = _HALF_DAY_FIRST.sub(lambda found: f" {found[2]} {'am' if found[1] else 'pm'}", text)
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    if packed := _CLOCK_WITHOUT_COLON.fullmatch(text):
        text = packed.expand(r"\1 \2:\3\4")
    if not (found := _CLOCK.search(text)):
        return Spelling(text, _dates_in(text))
    name = (text[: found.start()] + text[found.end() :]).strip(" ,")
    hours, zone = clock_hours(found["clock"].replace(",", ".")), found["zone"] or ""
    if found["until"]:  # 08:00-12:00 is a window, and T08:00-05:00 or 08:00:00-05:00 an offset
        is_offset = found[0].startswith("T") or found["clock"].count(":") == 2
        hours, zone = (hours, found["until"].replace(" ", "")) if is_offset else (None, "")
    if zone in ("Z", "GMT", UTC):
        return Spelling(name, _dates_in(name), hours, 0, UTC)
    if offset := re.search(r"([+-])(\d\d?):?(\d\d)?$", zone):
        offset_h = int(f"{offset[1]}1") * (int(offset[2]) + int(offset[3] or 0) / 60)
        is_valid = abs(offset_h) < 24
        return Spelling(name, _dates_in(name), *((hours, offset_h, UTC * (not offset_h)) if is_valid else ()))
    return Spelling(name, _dates_in(name), hours, None, zone)


@lru_cache(maxsize=4096)
def _dates_in(text: str) -> dict[DateOrder | None, datetime.date]:
    words = (word for word in re.split(r"[ ,()]+", text) if word and weekday_in(word) is None)
    text = " ".join(word for word in words if word != "de")
    if re.fullmatch(r"20\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if not (found := _THREE_NUMBERS.fullmatch(text)):
        return {None: date} if (date := _worded_date(text)) else {}
    is_year_first, dates = len(found[1]) == 4, dict[DateOrder | None, datetime.date]()
    for order in ORDERS[2:] if is_year_first else ORDERS:
        year = "%Y" if len(found[order.index("y") + 1]) == 4 else "%y"
        layout = " ".join(year if part == "y" else f"%{part}" for part in order)
        with suppress(ValueError):
            date = datetime.datetime.strptime(" ".join(found.groups()), layout).date()
            dates[None if is_year_first else order] = date
    return dates


def _worded_date(text: str) -> datetime.date | None:
    if not (re.search(r"[^\W\d]{3}", text) and len(re.findall(r"\d+", text)) == 2):
        return None
    from dateutil import parser

    # The parser takes what the text lacks from a default, which shows where two defaults disagree.
    try:
        first, second = (
            parser.parse(text, _month_names(), default=datetime.datetime(2000 + n, n, n), ignoretz=True)
            for n in (1, 3)
        )
    except (ValueError, ArithmeticError):
        return None
    return first.date() if first == second else None


@cache
def _month_names() -> Any:
    from dateutil import parser

    class Names(parser.parserinfo):
        MONTHS: Any = [
            (*own, *more.split()) for own, more in zip(parser.parserinfo.MONTHS, _MONTHS, strict=True)
        ]

    return Names(dayfirst=True)
