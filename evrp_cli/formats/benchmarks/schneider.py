"""The E-VRPTW format of Schneider, Stenger and Goeke (2014)."""

import re
from typing import Any

from evrp_cli.formats.benchmarks.building_blocks import amount, electric_vehicles, filled_lines
from evrp_cli.formats.sites.records import Record, build_sites
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Network

_COLUMNS = ("id", "kind", "x", "y", "demand_t", "earliest_h", "latest_h", "service_h")
_KINDS = {"d": "depot", "f": "station", "c": "customer"}
_PARAMETERS = {"Q": "battery", "C": "payload", "r": "consumption", "g": "charging time", "v": "speed"}


def read_schneider(text: str, place: str) -> dict[str, Any]:
    records, given = [], {}
    for line in filled_lines(text)[1:]:
        if match := re.fullmatch(r"(\w)\s[^/]*/([^/]*)/", line.text):
            letter, where = match[1], f"{place}, line {line.number}"
            if letter not in _PARAMETERS or letter in given:
                raise InputError(f"{where}: expected each of {', '.join(_PARAMETERS)} once, found {letter}")
            given[letter] = amount(match[2], where, positive=letter in "QCv")
        else:
            where, cells = line.record(_COLUMNS, place)
            records.append(Record(where, {**cells, "kind": _KINDS.get(cells["kind"].lower(), cells["kind"])}))
    for letter, meaning in _PARAMETERS.items():
        if letter not in given:
            raise InputError(f"{place}: the line for {letter} ({meaning}) is missing")
    charging = {"power_kw": 1 / given["g"]} if given["g"] else {"time_h": 0}
    return {
        "objective": "vehicles-then-cost",
        "sites": Network(build_sites(records, place)),
        "travel": {"speed_kmh": given["v"]},
        # The files put a station of their own at the depot.
        "vehicles": electric_vehicles(given["C"], given["Q"], given["r"], at_depot=False, **charging),
    }
