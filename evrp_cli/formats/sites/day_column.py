"""The column that says which day a row belongs to, in a table that holds several."""

import datetime
import re
from typing import Any

from evrp_cli.formats.files.cells import has_no_value, name_in
from evrp_cli.formats.files.table_rows import Row
from evrp_cli.formats.sites.columns import squeezed
from evrp_cli.formats.sites.mapping import SiteMapping
from evrp_cli.model.errors import InputError, suggestion

# The likeliest first: an order is not always delivered on the day that it was placed.
_HEADINGS = (
    "(delivery|service|visit|route|tour|planned|scheduled|dispatch|ship|shipping|due)(date|day)"
    "|lieferdatum|liefertag|配送日期",
    "date|datum|fecha|日期",
    "day|dayno|daytype|jour",
    "weekday|dayofweek|wochentag|星期",
    "order(date|day)",
)
_EVERY_DAY = {"*", "all", "any", "daily", "every day"}
_TIME_AFTER_DATE = re.compile(r"(?<=[./-]\d\d)(\d\d)?(?P<time>,?[ T]\d\d?:\d\d.*)")


def day_position(header: Row, mapping: SiteMapping, place: str) -> int | None:
    names = [squeezed(cell) for cell in header.cells]
    if mapping.day_column is not None:
        if squeezed(mapping.day_column) not in names:
            raise InputError(
                f"{place}: day_column names the heading {mapping.day_column!r}, which the table lacks; "
                f"{suggestion(mapping.day_column, filter(None, map(name_in, header.cells)))}"
            )
        return names.index(squeezed(mapping.day_column))
    taken = {*map(squeezed, mapping.ignore_columns), *(squeezed(c.heading) for c in mapping.columns.values())}
    free = [(at, name) for at, name in enumerate(names) if name not in taken]
    return next((at for words in _HEADINGS for at, name in free if re.fullmatch(words, name)), None)


def day_in(cell: Any) -> str | None:
    """The day's name, without any time of day. None: the row belongs to every day."""
    if isinstance(cell, datetime.date):
        return f"{cell:%Y-%m-%d}"
    if has_no_value(cell) or (name := name_in(cell)).lower() in _EVERY_DAY:
        return None
    found = _TIME_AFTER_DATE.search(name)
    return name[: found.start("time")] if found else name


def is_same_day(first: str, second: str) -> bool:
    return first.casefold() == second.casefold()
