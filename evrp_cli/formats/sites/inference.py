"""The mapping that a site table seems to need, as lines of an instance file.

Nothing here is applied to a table: a person sees it first, in an error or in what `evrp init` writes.
"""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from statistics import median
from typing import Any, NamedTuple

from evrp_cli.formats.files.cells import NumberStyle, has_no_value, is_figure, name_in, number_in
from evrp_cli.formats.files.yaml_file import yaml_text
from evrp_cli.formats.sites.columns import (
    WINDOW_ENDS,
    column_named,
    figures_given,
    look_alike,
    main_column,
    squeezed,
)
from evrp_cli.formats.sites.day_column import day_in
from evrp_cli.formats.sites.layout import Cells, mapped_positions
from evrp_cli.formats.sites.mapping import SiteMapping, code_in
from evrp_cli.formats.sites.records import kind_named
from evrp_cli.formats.sites.time_cells import is_window, moment_in
from evrp_cli.formats.sites.units import UNITS, is_unit, looks_like_metres, unit_of

_OWNER = "(order|customer|cust|client|stop|site|node|job|delivery|location|kunden?|string|address)?"
_MEANINGS = {
    "id": f"{_OWNER}(id|no|nr|num|number|nummer|ref|reference|code|name)"
    "|order|customer|client|stop|site|node|kunde|location",
    "kind": f"{_OWNER}(kind|type|typ|tipo|category|class|art)",
    "x": f"{_OWNER}(x|xcoord|coordx|xpos|posx|easting|rechtswert)",
    "y": f"{_OWNER}(y|ycoord|coordy|ypos|posy|northing|hochwert)",
    "lat": f"{_OWNER}(geo|gps)?(lat|latitude|latitud|breite|breitengrad)",
    "lon": f"{_OWNER}(geo|gps)?(lon|lng|long|longitude|longitud|länge|längengrad)",
    "pickup_t": "(pickup|collection|return)(weight|load|demand|quantity|qty)?",
    "demand_t": f"{_OWNER}(total|gross)?(demand|weight|load|quantity|qty|mass)"
    "|gewicht|poids|peso|需求量?|重量",
    "volume_m3": f"{_OWNER}(total)?(volume|vol|volumen|cube|体积)",
    "service_h": "(service|stop|dwell|unloading|unload|handling)(time|duration)?"
    "|duration|servicezeit|服务时间",
    "earliest_h": "(earliest|ready|open|opens|opening)(arrival|delivery|time|date)*"
    "|(delivery|deliver|time|window|tw|slot)*(start|from|begin)(time)?|von|最早.*",
    "latest_h": "(latest|due|close|closes|closing)(arrival|delivery|time|date)*"
    "|(delivery|deliver|time|window|tw|slot)*(end|to|until|by)(time)?|bis|最晚.*",
    "release_h": "release(time|date)?",
    "power_kw": "(charger|charging|max)*(power|rating|leistung)",
}
_LETTERS = {"d": "depot", "w": "depot", "f": "station", "c": "customer"}
_DEPOT_NAME = re.compile(r"(?i)\b(depot|dépôt|warehouse|yard|hub|base|lager|dc)\b|仓库|配送中心")
_MOST_CODES = 20
_MOST_COLUMNS = 200
_MADE_UP_DEPOT = "extra_sites: [{{id: depot, kind: depot, {}, earliest_h: 8:00}}]"


class Entry(NamedTuple):
    text: str
    doubt: str = ""  # empty where the table leaves none
    is_blank_form: bool = False  # only the user can fill it in


class Guess(NamedTuple):
    columns: list[Entry]
    others: list[Entry]
    unread: list[str]
    adds_something: bool
    has_stations: bool

    def lines(self, *, with_guesses: bool) -> list[str]:
        """Without guesses, a line in doubt is commented out."""

        def line(entry: Entry) -> str:
            is_off = entry.is_blank_form or (entry.doubt and not with_guesses)
            return "# " * bool(is_off) + entry.text + (f"  # {entry.doubt}" if entry.doubt else "")

        block = ["columns:", *(f"  {line(entry)}" for entry in self.columns)] if self.columns else []
        return block + [line(entry) for entry in self.others]


def guess_mapping(cells: Cells, given: SiteMapping) -> Guess:
    """The given mapping's columns, kinds and depot, completed."""
    positions, columns = mapped_positions(cells, given), []
    for column, source in given.columns.items():
        columns.append(Entry(f"{column}: {_source(source.heading, source.unit)}"))
    headings = [name_in(cell) for cell in cells.header.cells[:_MOST_COLUMNS]]
    free = [at for at, name in enumerate(headings) if name and name not in given.ignore_columns]
    known, found = Counter(map(column_named, headings)), []
    for recognised in (True, False):
        for at in (at for at in free if at not in positions.values()):
            meant = column_named(headings[at]) if recognised else _meaning(cells, at, positions)
            if meant and main_column(meant) not in figures_given(positions):
                positions[meant] = at
                found.append((meant, at, recognised and known[meant] == 1))
    times = [at for column, at in positions.items() if column in (*WINDOW_ENDS, "release_h")]
    entries = (_column_entry(cells, *one, times) for one in found if one[0] not in given.columns)
    columns += filter(None, entries)
    kinds = _kinds(cells, positions, given)
    others = list(_site_entries(cells, positions, kinds, given))
    if not {"lat", "x"} & positions.keys():
        columns += [
            Entry(f"{name}: HEADING", "or give travel.distance_matrix", True) for name in ("lat", "lon")
        ]
    if "demand_t" not in figures_given(positions):
        columns.append(Entry("demand_kg: HEADING", "no column seems to give the loads", True))
    new = [entry for entry in columns[len(given.columns) :] if not entry.is_blank_form] + others
    unread = [headings[at] for at in free if at not in (*positions.values(), cells.day_at)]
    return Guess(columns, others, unread, bool(new), "station" in kinds.values())


def _split_unit(heading: str) -> tuple[str, str]:
    """`WeightKg` and `Weight (kg)` as `weight` and `kg`."""
    *words, last = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading)) or [""]
    if words and is_unit(last) and last.lower() != "time":
        return squeezed("".join(word for word in words if word != "in")), last
    return squeezed(heading), ""


def _meaning(cells: Cells, at: int, positions: dict[str, int]) -> str | None:
    heading, filled = name_in(cells.header.cells[at]), cells.filled(at)
    if at == cells.day_at and all(day_in(cell) == name_in(cell).removesuffix(" 00:00:00") for cell in filled):
        return None  # with no times of day, Due date is not a window's end
    if not filled:
        return look_alike(heading, figures_given(positions))
    if all(map(is_window, filled)):
        return None if positions.keys() & WINDOW_ENDS else "window"
    name = _split_unit(heading)[0]
    column = next((column for column, words in _MEANINGS.items() if re.fullmatch(words, name)), None)
    if column == "id" and _repeats_within_a_day(cells, at):
        return None
    if column in UNITS and not any(map(is_figure, filled)):
        return None
    return column or look_alike(heading, figures_given(positions))


def _repeats_within_a_day(cells: Cells, at: int) -> bool:
    days = [None] * len(cells.rows) if cells.day_at is None else map(day_in, cells.column(cells.day_at))
    heading, pairs = cells.header.cells[at], zip(days, cells.column(at), strict=True)
    named = [(day, name_in(cell)) for day, cell in pairs if not has_no_value(cell) and cell != heading]
    return len(set(named)) < len(named)


def _column_entry(cells: Cells, column: str, at: int, recognised: bool, times: list[int]) -> Entry | None:
    """None for a column that is read rightly as it is. `times` are the columns with times of day."""
    heading, main = name_in(cells.header.cells[at]), main_column(column)
    unit, doubt = None, ""
    if main in UNITS:
        stated = cells.stated_unit(at) or _split_unit(heading)[1]
        unit = unit_of(main, stated) if stated else None
        if unit in (None, "h") and main == column:
            unit, is_sure = _unit_by_content(main, cells.filled(at))
            if unit == "hhmm" and not is_sure:  # only morning times show the leading zero
                is_sure = any(_has_padded_times(cells.filled(other)) for other in times)
            doubt = "" if is_sure else f"check the unit: {', '.join(UNITS[main])}"
        if unit == next(iter(UNITS[main])) and main == column and (recognised or not doubt):
            unit, doubt = None, ""
        elif recognised and (
            stated or main in ("demand_t", "pickup_t", "service_h", "volume_m3", "power_kw")
        ):
            # The heading or the row of units has settled it, unless the two disagree.
            own = unit_of(main, _split_unit(heading)[1])
            is_time = main in (*WINDOW_ENDS, "release_h") and not cells.stated_unit(at)
            if own and cells.stated_unit(at) and own != unit:
                doubt = f"or {own}, as the heading says"
            elif not is_time:
                unit, doubt = None, ""
    if recognised and unit is None:
        return None
    return Entry(f"{column}: {_source(heading, unit)}", doubt)


def _unit_by_content(column: str, filled: list[Any]) -> tuple[str, bool]:
    """The likeliest unit, and whether the cells leave no doubt."""
    units, numbers = UNITS[column], _numbers(filled)
    own, largest = next(iter(units)), max(map(abs, numbers), default=0)
    typical = median([number for number in numbers if number] or [0])
    if "date-time" in units and any(map(moment_in, filled)):
        return "date-time", True
    if not numbers or own in ("deg", "whole"):
        return own, True
    if "hhmm" in units:
        if _has_padded_times(filled):
            return "hhmm", True
        if largest <= 72:
            return own, True
        fits_clock = all(number % 100 < 60 for number in numbers) and typical >= 500
        return "s" if largest > 4800 else "hhmm" if fits_clock else "min", False
    if own == "km":
        return ("m", False) if looks_like_metres(numbers) else (own, True)
    small = {"t": ("kg", 5), "h": ("s" if typical > 120 else "min", 1.5), "m3": ("l", 30), "kw": ("w", 1000)}
    return small[own][0] if typical > small[own][1] else own, False


def _has_padded_times(filled: list[Any]) -> bool:
    return any(re.fullmatch(r"0\d{3}", name_in(cell)) for cell in filled)


def _numbers(cells: list[Any]) -> list[float]:
    style, numbers = NumberStyle.of(cells), []
    for cell in cells:
        with suppress(ValueError):
            numbers.append(number_in(cell, style))
    return numbers


def _loaded(cells: Cells, positions: dict[str, int]) -> list[bool]:
    """For each row, whether it has a load. Without such a column, none has."""
    loads = [
        cells.column(at) for name, at in positions.items() if main_column(name) in ("demand_t", "pickup_t")
    ]
    return [
        any(not has_no_value(load[row]) and _numbers([load[row]]) != [0] for load in loads)
        for row in range(len(cells.rows))
    ]


def _kinds(cells: Cells, positions: dict[str, int], given: SiteMapping) -> dict[str, str]:
    """A code that marks sites with loads is a customer's, and the rarest other a depot's."""
    if "kind" not in positions:
        return {}
    codes = [name_in(cell) for cell in cells.column(positions["kind"])]
    uses = Counter(map(name_in, cells.filled(positions["kind"])))
    if len(uses) > _MOST_CODES:
        return {}
    mapped, kinds = given.kinds.by_code(), {}
    for code in uses:
        if kind := mapped.get(code_in(code)) or kind_named(code) or _LETTERS.get(code.lower()):
            kinds[code] = kind
    has_load = _loaded(cells, positions)
    loaded = {code for code, has in zip(codes, has_load, strict=True) if has and uses[code] > 1}
    for code in sorted(uses.keys() - kinds.keys(), key=lambda code: (uses[code], codes.index(code))):
        has_depot = "depot" in kinds.values() or given.depot or given.extra_sites
        is_most_common = uses[code] == max(uses.values()) and (has_depot or len(uses) == 1)
        if code in loaded or (is_most_common and "customer" not in kinds.values() and not loaded):
            kinds[code] = "customer"
        elif has_depot:
            kinds[code] = "customer" if has_load[codes.index(code)] else "station"
        else:
            kinds[code] = "depot"
    return kinds


def _site_entries(
    cells: Cells, positions: dict[str, int], kinds: dict[str, str], given: SiteMapping
) -> Iterator[Entry]:
    if unknown := {code: kind for code, kind in kinds.items() if kind_named(code) != kind}:
        by_kind = {kind: [code for code in unknown if unknown[code] == kind] for kind in unknown.values()}
        pairs = ", ".join(f"{kind}: {_one_or_list(codes)}" for kind, codes in by_kind.items())
        yield Entry(f"kinds: {{{pairs}}}  # inferred from how the codes are used; check it")
    if given.depot or given.extra_sites or "depot" in kinds.values():
        return
    ids = [name_in(cell) for cell in cells.column(positions["id"])] if "id" in positions else []
    ids = ids or [str(row.number) for row in cells.rows]
    loaded = _loaded(cells, positions)
    idle = [
        at for at, has_load in enumerate(loaded) if not has_load and ids[at] and not ids[at].startswith("#")
    ]
    named = [at for at in idle if any(_DEPOT_NAME.fullmatch(name_in(cell)) for cell in cells.rows[at].cells)]
    if named := named or [at for at in idle if _DEPOT_NAME.search(ids[at])]:
        yield Entry(
            f"depot: {_one_or_list([*dict.fromkeys(ids[at] for at in named)])}  # going by its name; check it"
        )
    elif idle[:1] == [0] and any(loaded):
        yield Entry(f"depot: {yaml_text(ids[0])}  # the first row, which has no load; check it")
    else:
        yield Entry("depot: ID", "if a row is the depot; otherwise fill in the next line", True)
        yield Entry(_MADE_UP_DEPOT.format("x: 0, y: 0" if "x" in positions else "lat: 0, lon: 0"), "", True)


def _source(heading: str | None, unit: str | None) -> str:
    if heading is not None and unit is None:
        return yaml_text(heading)
    pairs = (("heading", heading), ("unit", unit))
    return "{" + ", ".join(f"{key}: {yaml_text(value)}" for key, value in pairs if value is not None) + "}"


def _one_or_list(names: list[str]) -> str:
    return yaml_text(names[0]) if len(names) == 1 else f"[{', '.join(map(yaml_text, names))}]"
