"""What a table's kind codes mean, and which row is the depot."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from evrp_cli.formats.files.cells import has_no_value, name_in
from evrp_cli.formats.guesses.entry import Entry, blank_form, flow_mapping, one_or_list
from evrp_cli.formats.guesses.guessed_columns import Match
from evrp_cli.formats.sites.columns import main_column, squeezed
from evrp_cli.formats.sites.layout import Cells
from evrp_cli.formats.sites.mapping import SiteMapping, code_in
from evrp_cli.formats.sites.misreadings import PICKUP_WORDS
from evrp_cli.formats.sites.records import kind_named
from evrp_cli.model.errors import counted, some

_DEPOT_WORDS = re.compile(r"(?i)\b(depot|dépôt|warehouse|yard|hub|base|lager|dc)\b|仓库|配送中心")
_MOST_CODES = 200
_DEPOT_FORM = "extra_sites: [{{id: depot, kind: depot, {}, earliest_h: 7:00, latest_h: 19:00}}]"


class GuessedKinds:
    """A code that says nothing becomes a depot or a station only by a line that a person has to accept."""

    def __init__(self, cells: Cells, found: dict[str, Match], given: SiteMapping) -> None:
        self._cells, self._found, self._given = cells, found, given
        self._has_depot = bool(given.depot) or any(
            isinstance(site, dict) and kind_named(site.get("kind")) == "depot" for site in given.extra_sites
        )
        self.has_load = self._rows_with("demand_t", "pickup_t", "volume_m3")
        self.codes = (
            [name_in(cell) for cell in cells.column(found["kind"].content.at)] if "kind" in found else []
        )
        self.kinds: dict[str, str] = {}
        self._doubts: list[str] = []
        uses = Counter(map(name_in, found["kind"].content.filled)) if "kind" in found else Counter()
        if len(uses) <= _MOST_CODES:
            self._settle(uses)

    def entries(self) -> Iterator[Entry]:
        if unknown := {code: kind for code, kind in self.kinds.items() if kind_named(code) != kind}:
            by_kind = {kind: [code for code in unknown if unknown[code] == kind] for kind in unknown.values()}
            reason = "; ".join(self._doubts) or "by the codes' names and by which rows have loads"
            yield Entry(f"kinds: {flow_mapping(by_kind)}", reason, is_sure=not self._doubts)
        if not self._has_depot and "depot" not in self.kinds.values():
            yield from self._depot()

    def _rows_with(self, *columns: str) -> list[bool]:
        found = (match.content.at for name, match in self._found.items() if main_column(name) in columns)
        filled = [[not _is_nothing(cell) for cell in self._cells.column(at)] for at in found]
        return [any(row) for row in zip(*filled, strict=True)] or [False] * len(self._cells.rows)

    def _settle(self, uses: Counter[str]) -> None:
        loaded, powered = (
            {code for code, has in zip(self.codes, rows, strict=False) if has}
            for rows in (self.has_load, self._rows_with("power_kw"))
        )
        mapped = {code_in(code): kind for kind, codes in self._given.kinds for code in codes}
        has_own_pickups = any(main_column(column) == "pickup_t" for column in self._found)
        for code in uses:
            word = squeezed(code)
            if kind := mapped.get(code_in(code)) or kind_named(code):
                self.kinds[code] = kind
            elif code in loaded:
                is_pickup = PICKUP_WORDS.fullmatch(word) or _may_be_collected(word, loaded)
                self.kinds[code] = "pickup" if is_pickup and not has_own_pickups else "customer"
                is_clear = PICKUP_WORDS.fullmatch(word) or (word == "p" and "d" in map(squeezed, loaded))
                if self.kinds[code] == "pickup" and not is_clear:
                    self._doubts.append(
                        f"{code} may mean that the load is collected; if not, it is a customer"
                    )
            elif _DEPOT_WORDS.fullmatch(code) or (word in ("d", "w") and loaded and uses[code] == 1):
                self.kinds[code] = "depot"
        for code in sorted((code for code in uses if code not in self.kinds), key=uses.__getitem__):
            rows = f"{code} marks {counted(uses[code], 'row')} with no load"
            is_rarest = uses[code] < max(uses.values()) or code == self.codes[0]
            if not self._has_depot and "depot" not in self.kinds.values() and is_rarest and len(uses) > 1:
                self.kinds[code] = "depot"
                self._doubts.append(f"{rows}, so it may be the depot")
            elif code in powered:
                self.kinds[code] = "station"
            else:
                self.kinds[code] = "customer"
                self._doubts.append(f"{rows}; if it is a charger, list it under station")

    def _depot(self) -> Iterator[Entry]:
        rows, match = self._cells.rows, self._found.get("id")
        ids = [name_in(cell) for cell in self._cells.column(match.content.at)] if match else []
        ids = ids or [str(row.number) for row in rows]
        idle = [at for at, has in enumerate(self.has_load) if not has and ids[at] and ids[at][0] != "#"]
        named = [at for at in idle if any(_DEPOT_WORDS.fullmatch(name_in(cell)) for cell in rows[at].cells)]
        alike = [at for at in idle if _DEPOT_WORDS.search(ids[at].replace("_", " "))]
        is_id_sure = match is not None and not match.doubt
        if named:
            yield self._depot_line(named, ids, "a row with that name and no load", is_sure=is_id_sure)
        elif alike:
            yield self._depot_line(alike, ids, "going by its name, and it has no load", is_sure=False)
        elif idle[:1] == [0] and any(self.has_load):
            yield self._depot_line([0], ids, "the first row, which has no load", is_sure=False)
        else:
            yield blank_form("depot: ID", "if a row is the depot; if none is, fill in the next line")
            position = "x: X, y: Y" if "x" in self._found else "lat: LAT, lon: LON"
            yield blank_form(_DEPOT_FORM.format(position), "its position and its hours")

    def _depot_line(self, numbers: Sequence[int], ids: Sequence[str], reason: str, *, is_sure: bool) -> Entry:
        names = list(dict.fromkeys(ids[at] for at in numbers))
        cells = [text[:30] for text in map(name_in, self._cells.rows[numbers[0]].cells) if text]
        is_sure = is_sure and len(names) == 1
        return Entry(
            f"depot: {one_or_list(names)}", reason if is_sure else f"{reason}: {some(cells)}", is_sure
        )


def _may_be_collected(word: str, loaded: set[str]) -> bool:
    """C is a customer on its own, and a collection beside a D for delivery."""
    is_paired = bool({"d", "del", "delivery"} & set(map(squeezed, loaded)))
    return (
        word in ("p", "pu", "col", "coll")
        or word.startswith(("retur", "retour"))
        or (is_paired and word in ("c", "r"))
    )


def _is_nothing(cell: object) -> bool:
    return has_no_value(cell) or bool(re.fullmatch(r"0*[.,]?0*", name_in(cell)))
