"""Columns that seem to hold the routes as they were driven."""

import re
from collections.abc import Sequence

from evrp_cli.formats.guesses.contents import Content
from evrp_cli.formats.guesses.entry import Entry, column_line
from evrp_cli.formats.sites.columns import squeezed

_NUMBERED = "(id|no|nr|num|number|nummer|name|code)?"
# The likeliest first: a vehicle or a driver may stand for a route.
_ROUTE = (
    f"(route|tour|run|round|rit|ruta|tournée|线路|路线){_NUMBERED}",
    f"(vehicle|van|truck|driver|trip|fahrzeug){_NUMBERED}",
)
_SEQUENCE = (
    f"(stop|route|tour|visit|drop|delivery)?(seq|sequence|reihenfolge|volgorde|顺序){_NUMBERED}",
    f"(stop|visit|drop)(order|position|index)|(stop|drop|position|pos){_NUMBERED}",
    "(actual)?(arrival|arrived|delivered)(time|at)?|eta|ata",
)


def guess_routes(unread: Sequence[Content]) -> list[Entry]:
    """Lines under `columns`. They are never sure, since the table may hold routes that nobody drove."""
    shared = [one for one in unread if len(one.values) < len(one.filled) and not one.holds_yes_and_no]
    route = _headed(shared, _ROUTE)
    sequence = _headed([one for one in unread if one.is_numeric or one.holds_times], _SEQUENCE)
    if route is None or not (sequence or _headed([route], _ROUTE[:1])):
        return []
    found = (("route", route, "to cost the routes as driven"), ("sequence", sequence, "their order of stops"))
    return [
        Entry(column_line(column, {"heading": one.heading}), f"{use}; it holds {one.sample}", is_sure=False)
        for column, one, use in found
        if one
    ]


def _headed(columns: Sequence[Content], patterns: Sequence[str]) -> Content | None:
    fitting = (one for words in patterns for one in columns if re.fullmatch(words, squeezed(one.heading)))
    return next(fitting, None)
