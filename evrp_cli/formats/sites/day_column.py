"""The column that says which day a row belongs to, in a table that holds several."""

import re
from collections.abc import Sequence
from typing import Any

from evrp_cli.formats.files.cells import is_figure, name_in
from evrp_cli.formats.files.table_rows import Row, filled_cells
from evrp_cli.formats.sites.columns import squeezed
from evrp_cli.formats.sites.mapping import SiteMapping
from evrp_cli.formats.times.spellings import spelling_of
from evrp_cli.model.errors import InputError, suggestion

ORDER_DATE = "order(date|day)"
# The likeliest first: an order is not always delivered on the day that it was placed.
_HEADINGS = (
    "(delivery|service|visit|route|tour|planned|scheduled|dispatch|ship|shipping|due)(date|day)"
    "|lieferdatum|liefertag|配送日期",
    "date|datum|fecha|日期",
    "day|dayno|daytype|jour",
    "weekday|dayofweek|wochentag|星期",
    ORDER_DATE,
)


def day_position(header: Row, rows: Sequence[Row], mapping: SiteMapping, place: str) -> int | None:
    names = [squeezed(cell) for cell in header.cells]
    if mapping.day_column is not None:
        if squeezed(mapping.day_column) not in names:
            raise InputError(
                f"{place}: day_column names the heading {mapping.day_column!r}, which the table lacks; "
                f"{suggestion(mapping.day_column, filter(None, map(name_in, header.cells)))}"
            )
        return names.index(squeezed(mapping.day_column))
    mapped = (source.heading for source in mapping.site_columns.values())
    taken = set(map(squeezed, (*mapping.ignore_columns, *mapped)))
    free = [(at, name) for at, name in enumerate(names) if name not in taken]
    headed = (at for words in _HEADINGS for at, name in free if re.fullmatch(words, name))
    return next((at for at in headed if _holds_days(names[at], filled_cells(header, rows, at))), None)


def _holds_days(heading: str, cells: list[Any]) -> bool:
    """In routing, a due date is as often the end of a window: a time of day, or a number of minutes."""

    def names_a_day(cell: Any) -> bool:
        found = spelling_of(cell, numbers_are_dates=True)
        return bool(found.dates or (found.name and not (heading == "duedate" and is_figure(cell))))

    return not cells or any(map(names_a_day, cells))
