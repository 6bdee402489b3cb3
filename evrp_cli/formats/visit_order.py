"""The order in which routes visited a table's sites, from its columns `route` and `sequence`."""

import logging
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from evrp_cli.formats.files.cells import (
    NumberStyle,
    has_no_value,
    hours_in,
    name_in,
    number_in,
    require_calculated,
)
from evrp_cli.formats.files.clock import clock_hours
from evrp_cli.formats.times.date_column import DateColumn
from evrp_cli.formats.times.spellings import DateOrder, spelling_of
from evrp_cli.model.errors import InputError, shown, some
from evrp_cli.model.network import Site

log = logging.getLogger("evrp")

_NUMBER, _TIME, _DATE = "a number", "a time of day", "a date and time"
_LONGEST_PAUSE_H = 12


class Visit(NamedTuple):
    """A row of the table."""

    where: str  # such as `row 7`
    site: Site
    code: str  # the same for all spellings of its route
    route: Any
    sequence: Any = None
    day: str = ""  # where several days are read as one


class SequenceStyle(NamedTuple):
    """What is known of how the sequence is written."""

    delimiter: str
    date_order: DateOrder | None
    timezone: str | None


class _Rank(NamedTuple):
    form: str
    value: float


def visits_by_route(
    rows: Sequence[Visit], written: SequenceStyle | None, place: str
) -> dict[str, tuple[str, ...]]:
    """Site ids by route name. A route without a customer is left out, as a depot's row has every day.

    `written` is None for a table without a sequence.
    """
    grouped: dict[tuple[str, str], list[Visit]] = defaultdict(list)
    for row in rows:
        try:
            require_calculated(row.route)
        except ValueError as error:
            raise InputError(f"{place}, {row.where}, route: {error}") from None
        if not has_no_value(row.route):
            grouped[row.day, row.code].append(row)
    routes = {
        _name(grouped[key][0]): grouped[key]
        for key in sorted(grouped, key=lambda key: (key[0], _natural(key[1])))
        if any(row.site.kind == "customer" for row in grouped[key])
    }
    if written is not None:
        routes = _in_sequence(routes, written, place)
    elif routes:
        log.warning(
            "%s: each route is taken to visit its rows from top to bottom; "
            "if a column gives the order, name it under columns.sequence",
            place,
        )
    # Arriving at a depot and leaving it may be two rows.
    return {name: tuple(one for one, _ in groupby(row.site.id for row in routes[name])) for name in routes}


def _name(row: Visit) -> str:
    name = "".join(character if character.isprintable() else "?" for character in name_in(row.route))
    return f"{name} ({row.day})" if row.day else name


def _natural(name: str) -> list[tuple[int, str]]:
    """R2 comes before R10."""
    parts = re.split(r"([0-9]+)", name)
    return [
        (len(part.lstrip("0")), part.lstrip("0")) if at % 2 else (0, part) for at, part in enumerate(parts)
    ]


def _in_sequence(
    routes: Mapping[str, list[Visit]], written: SequenceStyle, place: str
) -> dict[str, list[Visit]]:
    cells = [row.sequence for rows in routes.values() for row in rows]
    style = NumberStyle.of(cells, written.delimiter)
    try:
        dates = DateColumn(cells, written.date_order, written.timezone)
    except ValueError as error:
        raise InputError(f"{place}, sequence: {error}") from None
    ordered, tied, overnight = {}, [], []
    for name, rows in routes.items():
        ranked = sorted(_ranked(name, rows, style, dates, place), key=lambda pair: pair[0].value)
        ordered[name] = [row for _, row in ranked]
        for (rank, row), (later, other) in pairwise(ranked):
            if rank == later and not _share_an_address(row.site, other.site):
                tied.append(f"{row.site.id} and {other.site.id} on {name}")
            if rank.form == _TIME and later.value - rank.value > _LONGEST_PAUSE_H:
                overnight.append(name)
    if tied:
        message = "%s: stops with the same sequence are visited in the order of their rows: %s"
        log.warning(message, place, some(tied, 3))
    if overnight:
        log.warning(
            "%s: the sequence of route %s has a gap of more than %d hours; "
            "if it runs past midnight, write 2:00 as 26:00, or give the dates too",
            *(place, some(overnight), _LONGEST_PAUSE_H),
        )
    return ordered


def _ranked(
    name: str, rows: Sequence[Visit], style: NumberStyle, dates: DateColumn, place: str
) -> list[tuple[_Rank, Visit]]:
    ranked, starts = [], []
    for row in rows:
        if not has_no_value(row.sequence):
            try:
                ranked.append((_rank(row.sequence, style, dates), row))
            except ValueError as error:
                raise InputError(f"{place}, {row.where}, sequence: {error}") from None
        elif row.site.kind == "depot":  # it only says where the route starts
            starts.append((_Rank("", -float("inf")), row))
        elif sum(one.site.kind != "depot" for one in rows) == 1:
            ranked.append((_Rank("", 0), row))
        else:
            raise InputError(
                f"{place}, {row.where}, sequence: the cell is empty, so the place of {row.site.id} on route "
                f"{name} is not known; fill it in, or empty its route too"
            )
    for (rank, row), (other, next_row) in pairwise(ranked):
        if rank.form != other.form:
            raise InputError(
                f"{place}, {next_row.where}, sequence: route {name} has {other.form or 'nothing'} here, but "
                f"{rank.form or 'nothing'} in {row.where}; write all of its stops in one way"
            )
    return starts + ranked


def _rank(cell: Any, style: NumberStyle, dates: DateColumn) -> _Rank:
    require_calculated(cell)
    if moment := dates.moment(spelling := spelling_of(cell)):
        if moment.hours is None:
            raise ValueError(f"{shown(name_in(cell))} is a date with no time of day, which gives no order")
        return _Rank(_DATE, 24 * moment.date.toordinal() + moment.hours - (moment.offset_h or 0))
    if clock_hours(name_in(cell)) is not None or not spelling.name:  # a spreadsheet's time cell has no name
        return _Rank(_TIME, hours_in(cell, style))
    if isinstance(cell, str) and not re.fullmatch(r"[-+\d.,\seE]+", cell):
        raise ValueError(f"expected a number such as 3 or a time such as 8:30, found {shown(name_in(cell))}")
    return _Rank(_NUMBER, number_in(cell, style))


def _share_an_address(one: Site, other: Site) -> bool:
    """Several orders of one stop have one number."""
    here, there = ((site.x, site.y, site.lat, site.lon) for site in (one, other))
    return one.id == other.id or (here == there and any(part is not None for part in here))
