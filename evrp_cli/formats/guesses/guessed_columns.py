"""Which of a site's columns each of a table's columns gives: by its heading, or else by its cells."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from operator import lt
from statistics import median
from typing import NamedTuple

from evrp_cli.formats.files.cells import NumberStyle, is_figure, name_in, number_in
from evrp_cli.formats.guesses.contents import Content
from evrp_cli.formats.sites.columns import (
    POSITION_COLUMNS,
    WINDOW_ENDS,
    column_named,
    figures_given,
    look_alike,
    main_column,
    squeezed,
)
from evrp_cli.formats.sites.layout import MAY_BE_WINDOW
from evrp_cli.formats.sites.units import unit_of
from evrp_cli.formats.times.planned_day import TIME_COLUMNS
from evrp_cli.formats.times.spellings import spelling_of

_OWNER = "(order|customer|cust|client|stop|site|node|job|delivery|shipment|location|kunden?|string|address)?"
_ID = (
    f"{_OWNER}(id|no|nr|num|number|nummer|ref|reference|code|name)"
    "|order|customer|client|stop|site|node|kunde|location"
)
_MEANINGS = {
    "kind": f"{_OWNER}(kind|type|typ|tipo|category|class|art)",
    "x": f"{_OWNER}(x|xcoord|coordx|xpos|posx|easting|rechtswert)",
    "y": f"{_OWNER}(y|ycoord|coordy|ypos|posy|northing|hochwert)",
    "lat": f"{_OWNER}(geo|gps)?(lat|latitude|latitud|breite|breitengrad)",
    "lon": f"{_OWNER}(geo|gps)?(lon|lng|long|longitude|longitud|länge|längengrad)",
    "lat_lon": f"{_OWNER}gps(position|coordinates|coords)?",
    "pickup_t": "(pickup|collection|return)(weight|wt|load|demand|quantity|qty)?",
    "demand_t": f"{_OWNER}(total|gross|net)?(demand|weight|wt|load|quantity|qty|mass)"
    "|(brutto)?gewicht|poids|peso|需求量?|重量",
    "volume_m3": f"{_OWNER}(total)?(volume|vol|volumen|cube|体积)",
    "service_h": "(service|stop|dwell|unloading|unload|handling)(time|duration)?"
    "|duration|servicezeit|服务时间",
    "earliest_h": "(earliest|ready|open|opens|opening)(arrival|delivery|time|date)*"
    "|(delivery|deliver|time|window|tw|slot)*(start|from|begin)(time)?|von|最早.*",
    "latest_h": "(latest|due|close|closes|closing)(arrival|delivery|time|date)*"
    "|(delivery|deliver|time|window|tw|slot)*(end|to|until|by)(time)?|bis|最晚.*",
    "release_h": "release(time|date)?",
    "parking_h": "(parking|park)(time|duration)?|parkzeit",
    "courier_kg": "courier(co2e?|emissions?)",
    "courier_cost": "courier(cost|price|fee|rate|charge|quote)|kurier(kosten|preis)",
    "power_kw": "(charger|charging|max)*(power|rating|leistung)",
}
_SIGN_OF_A_TIME = re.compile(r"(?i)\d[:h.]\d\d|\d{3}|\d ?[ap]\.?m")
_ZONE = re.compile(r"(?i)zone|electric|emission|\b(ze|zez|lez|ulez|ev)\b")


class Match(NamedTuple):
    content: Content
    doubt: str = ""  # empty where the heading or the cells leave none
    is_recognised: bool = False  # the table is read so without a line in the instance


def match_by_heading(free: Sequence[Content], found: dict[str, Match]) -> None:
    """Add to `found`. The id is left to `match_id`."""
    uses = Counter(column_named(content.heading) for content in free)
    for content in free:
        column = column_named(content.heading)
        if column and column != "id" and _is_lacking(column, found):
            doubt = "another heading means the same" * (uses[column] > 1)
            found[column] = Match(content, doubt, is_recognised=not doubt)
    unused = _unused(free, found)
    has_masses = any(unit_of("demand_t", content.heading_unit) for content in unused)
    meant = [
        (one, _meaning(one)) for one in unused if not (has_masses and one.name.endswith(("qty", "quantity")))
    ]
    meant.sort(key=lambda pair: pair[0].name.startswith("net"))  # a van carries the packaging too
    for content, column in meant:
        if column and _is_lacking(column, found):
            rivals = [other.heading for other, its in meant if its == column and other is not content]
            is_read = column == "window" and not rivals
            doubt = f"{rivals[0]} could be meant too" if rivals else ""
            if column == "courier_cost":
                doubt = doubt or "if each order with a price may go by courier instead"
            if content.name in ("start", "starttime", "end", "endtime"):
                doubt = "if it is the window, and not the time of an earlier visit"
            found[column] = Match(content, doubt, is_read)


def match_id(
    free: Sequence[Content], found: dict[str, Match], is_distinct: Callable[[Content], bool]
) -> None:
    if "id" in found:
        return
    unused = _unused(free, found)
    known = [content for content in unused if column_named(content.heading) == "id"]
    named = known + [content for content in unused if re.fullmatch(_ID, squeezed(content.heading))]
    if content := next(filter(is_distinct, named), None):
        found["id"] = Match(content, is_recognised=known == [content])
    elif content := next((c for c in unused if _may_be_id(c, c is free[0]) and is_distinct(c)), None):
        found["id"] = Match(content, "no two of a day's rows share a value")
    elif known:
        found["id"] = Match(known[0], is_recognised=True)


def match_by_content(free: Sequence[Content], found: dict[str, Match]) -> None:
    """Add suggestions for what `found` still lacks."""
    for finder in (_positions, _quantities, _near_headings, _windows, _zones):
        for column, content, reason in list(finder(_unused(free, found), figures_given(found))):
            if _is_lacking(column, found) and _unused([content], found):
                found[column] = Match(content, reason)


def _unused(free: Sequence[Content], found: dict[str, Match]) -> list[Content]:
    used = {match.content.at for match in found.values()}
    return [content for content in free if content.at not in used]


def _is_lacking(column: str, found: dict[str, Match]) -> bool:
    given = figures_given(found)
    if column == "window":
        return not given & {*WINDOW_ENDS}
    return main_column(column) not in given and not (column in POSITION_COLUMNS and "x" in given)


def _meaning(content: Content) -> str | None:
    """A heading counts only if the cells bear it out."""
    if content.holds_windows:
        return "window" if MAY_BE_WINDOW.fullmatch(squeezed(content.heading)) else None
    column = next((column for column, words in _MEANINGS.items() if re.fullmatch(words, content.name)), None)
    if column == "lat_lon":
        return column if content.holds_positions else None
    if column in TIME_COLUMNS:
        are_days = all(spelling_of(cell, numbers_are_dates=True).dates for cell in content.values)
        return column if content.holds_times or (content.numbers and not are_days) else None
    if column in ("x", "y", "lat", "lon") and content.holds_positions and not content.is_numeric:
        return None
    return column if column == "kind" or (any(map(is_figure, content.values)) and not content.dated) else None


def _may_be_id(content: Content, is_first: bool) -> bool:
    is_whole = all(number.is_integer() for number in content.numbers)
    is_named = bool(re.search(r"(?i)(\b|_)(id|no|nr|ref)(\b|_)", content.heading))
    is_plain = is_whole and not (content.dated or content.holds_times or content.heading_unit)
    return bool(content.values) and is_plain and (is_first or is_named)


Suggestions = Iterator[tuple[str, Content, str]]


def _near_headings(unused: Sequence[Content], given: set[str]) -> Suggestions:
    for content in unused:
        column = look_alike(content.heading, given)
        is_position = content.holds_positions or content.holds_degrees(180)
        if (
            column
            and column != "id"
            and (content.numbers or column != "courier_cost")
            and not content.holds_dates_alone
            and (column in ("lat", "lon") or not is_position)
        ):
            yield column, content, f"its heading is much like {column}"


def _positions(unused: Sequence[Content], given: set[str]) -> Suggestions:
    if given >= {"lat", "lon"} or given >= {"x", "y"}:
        return
    axes = {
        c.heading[0].lower(): c for c in unused if c.is_numeric and re.match(r"(?i)[xy](?![a-z])", c.heading)
    }
    pair = next((content for content in unused if content.holds_positions), None)
    lat = next((content for content in unused if content.holds_degrees(90)), None)
    lon = next((content for content in unused if content is not lat and content.holds_degrees(180)), None)
    if len(axes) == 2:
        yield from ((axis, content, f"numbers headed {axis.upper()}") for axis, content in axes.items())
    elif pair:
        yield "lat_lon", pair, "pairs of degrees; write lon_lat if the longitude comes first"
    elif lat and lon:
        yield from (
            (name, c, "degrees, it seems; check which is which") for name, c in (("lat", lat), ("lon", lon))
        )


def _quantities(unused: Sequence[Content], given: set[str]) -> Suggestions:
    for column in ("demand_t", "service_h", "volume_m3"):
        units = ((content, content.row_unit or content.heading_unit) for content in unused if content.numbers)
        fitting = [
            (content, unit) for content, unit in units if unit and unit_of(column, unit) not in (None, "day")
        ]
        if fitting:
            (content, unit), others = fitting[0], [content.heading for content, _ in fitting[1:]]
            yield column, content, f"in {unit}, as is {others[0]}" if others else f"the only column in {unit}"


def _windows(unused: Sequence[Content], given: set[str]) -> Suggestions:
    """`1-2` is as likely a tour and a stop, so under another heading a window needs a clock time."""
    for content in unused:
        if content.holds_windows and any(_SIGN_OF_A_TIME.search(name_in(c)) for c in content.values):
            yield "window", content, "ranges of times, it seems"
            return
    clocks = [content for content in unused if content.holds_times]
    lacking = [column for column in WINDOW_ENDS if column not in given]
    if len(clocks) >= len(lacking) == 2:
        ends = zip(
            lacking, sorted(clocks[:2], key=lambda one: one.mean_hours), ("earlier", "later"), strict=True
        )
        yield from (
            (end, content, f"the {which} of two columns of clock times") for end, content, which in ends
        )
    elif clocks and lacking:
        yield lacking[-1], clocks[0], "clock times, which may be an end of the window"
    elif lacking[1:] and (pair := next((pair for pair in pairwise(unused) if _may_be_ends(*pair)), None)):
        reason = "one of two neighbours of which the first is always the smaller, as in a window"
        yield from ((end, content, reason) for end, content in zip(WINDOW_ENDS, pair, strict=True))


def _may_be_ends(first: Content, second: Content) -> bool:
    """Hours, minutes or hhmm of a working day."""
    are_figures = all(
        one.is_numeric and len(one.values) > 1 and not one.heading_unit for one in (first, second)
    )
    if not (are_figures and second.at == first.at + 1 and len(first.filled) == len(second.filled)):
        return False
    style = NumberStyle.of(first.values + second.values)
    try:
        ends = [[number_in(cell, style) for cell in one.filled] for one in (first, second)]
    except ValueError:
        return False
    is_degrees = first.holds_degrees(180)
    return median(ends[0]) >= 5 and max(ends[1]) <= 2400 and all(map(lt, *ends)) and not is_degrees


def _zones(unused: Sequence[Content], given: set[str]) -> Suggestions:
    for content in unused:
        if content.holds_yes_and_no and _ZONE.search(content.heading.replace("_", " ")):
            yield "allowed", content, "if a yes means that only electric vans may go there"
