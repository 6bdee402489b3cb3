"""Which column says on which day an order is delivered."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from evrp_cli.formats.files.yaml_file import yaml_text
from evrp_cli.formats.guesses.contents import Content
from evrp_cli.formats.guesses.entry import Entry
from evrp_cli.formats.guesses.guessed_columns import Match
from evrp_cli.formats.sites.columns import WINDOW_ENDS, squeezed
from evrp_cli.formats.sites.day_column import ORDER_DATE
from evrp_cli.formats.sites.layout import Cells
from evrp_cli.formats.sites.mapping import SiteMapping
from evrp_cli.formats.sites.table_days import Day, TableDays
from evrp_cli.formats.times.date_column import DateColumn

_DELIVERY = re.compile(
    "(deliver|delivery|ship|dispatch|planned|scheduled)(on|for|at|dt|date|day)?|liefertermin"
)
_NO_DELIVERY = re.compile("order|creat|open|updat|modif|invoic|confirm|birth|releas")
_HOURS_OF_A_DAY = 24


class GuessedDays(NamedTuple):
    entries: list[Entry]
    of_row: Sequence[Day | None]  # empty where the table seems to hold one day
    at: int | None = None  # of the column that gives the day


def guess_days(
    cells: Cells, free: Sequence[Content], found: dict[str, Match], given: SiteMapping
) -> GuessedDays:
    content, doubt = _day_column(cells, free, found, given)
    if content is None:
        return GuessedDays([], [])
    try:
        dates = DateColumn(content.values, given.date_order, given.timezone)
    except ValueError:  # reading the table says which cells disagree
        return GuessedDays([], [], cells.day_at)
    days, entries = TableDays(cells, content.at, cells.rows, dates), []
    names = list(days.names.values())
    is_mapped = any(match.content.at == content.at for match in found.values())
    if (content.at != cells.day_at or is_mapped or doubt) and (names[1:] or cells.day_at is not None):
        reason = f"{doubt}; it holds {content.sample}" if doubt else ""
        entries.append(Entry(f"day_column: {yaml_text(content.heading)}", reason, is_sure=not doubt))
    if names[1:]:
        reason = f"solve and sweep take this one of the {len(names):,} days; invest takes them all"
        entries.append(Entry(f"day: {yaml_text(names[0])}", reason, is_sure=not doubt))
    if dates.is_guess:
        entries.append(Entry(f"date_order: {dates.order}", str(dates.note).partition(";")[0], is_sure=False))
    return GuessedDays(entries, days.of_row, content.at)


def _day_column(
    cells: Cells, free: Sequence[Content], found: dict[str, Match], given: SiteMapping
) -> tuple[Content | None, str]:
    """And the doubt about it."""
    read = None if cells.day_at is None else Content(cells, cells.day_at)
    dated = [content for content in free if content.dated and content.at != cells.day_at]
    if read and (given.day_column or not re.fullmatch(ORDER_DATE, squeezed(read.heading))):
        rivals = [one for one in dated if _DELIVERY.fullmatch(squeezed(one.heading))]
        if given.day_column or not rivals or squeezed(read.heading).startswith("deliver"):
            return read, ""
        return rivals[0], f"or {read.heading}, which is taken until this is settled"
    if content := next((one for one in dated if _DELIVERY.fullmatch(squeezed(one.heading))), None):
        return content, ""
    for match in (found[end] for end in WINDOW_ENDS if end in found and found[end].content.dated):
        if (span := _span_h(match.content, given)) >= _HOURS_OF_A_DAY / 2:
            is_clear = span >= _HOURS_OF_A_DAY and not match.doubt
            return match.content, "" if is_clear else "if its dates are days, and not one night"
        return read and match.content, ""
    if content := next((one for one in dated if not _NO_DELIVERY.search(squeezed(one.heading))), None):
        return content, "if its dates are the days of delivery"
    named = (one for one in free if re.search("dat(e|um)$", squeezed(one.heading)) and not one.holds_times)
    worded = (one for one in named if not (one.numbers or _NO_DELIVERY.search(squeezed(one.heading))))
    if read is None and (content := next(worded, None)):
        return content, "if its cells name the days of delivery"
    is_one_day = read is not None and len({found.name for found in read.dated}) == 1
    return read, "" if is_one_day else "if orders are delivered on the day that they are placed"


def _span_h(content: Content, given: SiteMapping) -> float:
    try:
        dates = DateColumn(content.values, given.date_order)
    except ValueError:
        return 0
    moments = filter(None, map(dates.moment, content.dated))
    hours = [_HOURS_OF_A_DAY * moment.date.toordinal() + (moment.hours or 0) for moment in moments]
    return max(hours) - min(hours)
