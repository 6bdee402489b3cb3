"""The days of a site table, and the rows of one of them."""

import logging
from collections.abc import Sequence

from evrp_cli.formats.files.cells import name_in, require_calculated
from evrp_cli.formats.files.table_rows import Row
from evrp_cli.formats.sites.day_column import day_in, is_same_day
from evrp_cli.formats.sites.layout import Cells, cell_at
from evrp_cli.model.errors import InputError, some, suggestion

log = logging.getLogger("evrp")


def days_among(cells: Cells, rows: Sequence[Row]) -> list[str]:
    """In the table's order, each as it is first spelled."""
    days: dict[str, str] = {}
    for day in filter(None, (day_of(cells, row) for row in rows)):
        days.setdefault(day.casefold(), day)
    return list(days.values())


def day_of(cells: Cells, row: Row) -> str | None:
    cell = None if cells.day_at is None else cell_at(row, cells.day_at)
    try:
        require_calculated(cell)
    except ValueError as error:
        raise InputError(f"{cells.table.place_of(row)}, {_heading(cells)}: {error}") from None
    return day_in(cell)


def rows_of_day(cells: Cells, rows: Sequence[Row], day: str) -> list[Row]:
    """With the rows that belong to every day."""
    place = cells.table.place
    if cells.day_at is None:
        raise InputError(
            f"{place}: the instance's day is {day}, but no column is headed Day or Date; "
            "name the heading under day_column, or remove day"
        )
    wanted = day_in(day) or day
    days = [day_of(cells, row) for row in rows]
    if not any(is_same_day(one, wanted) for one in days if one):
        raise InputError(
            f"{place}: the column {_heading(cells)} has no day {day!r}; "
            f"{suggestion(day, days_among(cells, rows))}"
        )
    return [row for row, one in zip(rows, days, strict=True) if one is None or is_same_day(one, wanted)]


def several_days(cells: Cells, days: Sequence[str]) -> str:
    """What to say where several days are read as one."""
    return (
        f"the column {_heading(cells)} holds {len(days):,} days ({some(days, 3)}); choose one with the "
        "instance's key day, or list the column under ignore_columns"
    )


def warn_of_undated(cells: Cells, customers: Sequence[Row]) -> None:
    if undated := [str(row.number) for row in customers if day_of(cells, row) is None]:
        message = "%s: the customers in row %s have no %s, so they are served on every day"
        log.warning(message, cells.table.place, some(undated), _heading(cells))


def _heading(cells: Cells) -> str:
    return name_in(cell_at(cells.header, cells.day_at or 0))
