"""The E-VRPTW format of Schneider, Stenger and Goeke (2014), and its dialect with pick-ups."""

import re
from typing import Any

from evrp_cli.formats.benchmarks.building_blocks import Line, amount, electric_vehicles, filled_lines
from evrp_cli.formats.benchmarks.unread_formats import refuse_mixed_fleet_dialect
from evrp_cli.formats.sites.records import Record, build_sites
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Network

_COLUMNS = ("id", "kind", "x", "y", "demand_t", "earliest_h", "latest_h", "service_h")
_WITH_PICKUPS = (*_COLUMNS[:5], "pickup_t", *_COLUMNS[5:])
_HEADINGS = (
    "stringid",
    "type",
    "x",
    "y",
    "demand",
    "delivery",
    "pickup",
    "readytime",
    "duedate",
    "servicetime",
)
_KINDS = {"d": "depot", "f": "station", "c": "customer"}
_PARAMETERS = {"Q": "battery", "C": "payload", "r": "consumption", "g": "charging time", "v": "speed"}


def read_schneider(text: str, place: str) -> dict[str, Any]:
    refuse_mixed_fleet_dialect(text, place)
    records, given = [], {}
    header, *lines = filled_lines(text)
    pickups = "pickup" in header.text.lower().split()
    if pickups and header.text.lower().split()[4:6] not in (["delivery", "pickup"], ["demand", "pickup"]):
        raise InputError(f"{place}, line {header.number}: expected Delivery and then Pickup after x and y")
    _require_known_headings(header, lines[:1], len(_WITH_PICKUPS if pickups else _COLUMNS), place)
    for line in lines:
        if match := re.fullmatch(r"(\w)\s[^/]*/([^/]*)/", line.text):
            letter, where = match[1], f"{place}, line {line.number}"
            if letter not in _PARAMETERS or letter in given:
                raise InputError(f"{where}: expected each of {', '.join(_PARAMETERS)} once, found {letter}")
            given[letter] = amount(match[2], where, positive=letter in "QCv")
        else:
            where, cells, _ = line.record(_WITH_PICKUPS if pickups else _COLUMNS, place)
            records.append(Record(where, {**cells, "kind": _KINDS.get(cells["kind"].lower(), cells["kind"])}))
    for letter, meaning in _PARAMETERS.items():
        if letter not in given:
            raise InputError(f"{place}: the line for {letter} ({meaning}) is missing")
    charging: dict[str, Any] = {"power_kw": 1 / given["g"]} if given["g"] else {"time_h": 0}
    if pickups:  # as in the published results on these files
        charging["policy"] = "partial"
    return {
        "objective": "vehicles-then-cost",
        "sites": Network(build_sites(records, place)),
        "travel": {"speed_kmh": given["v"]},
        # The files put a station of their own at the depot.
        "vehicles": electric_vehicles(given["C"], given["Q"], given["r"], at_depot=False, **charging),
    }


def _require_known_headings(header: Line, first: list[Line], width: int, place: str) -> None:
    """Values are read by position. A heading may be spelled otherwise if the rows have the usual width."""
    headings, where = header.text.split(), f"{place}, line {header.number}"
    extra = [heading for heading in headings if heading.lower() not in _HEADINGS]
    if extra and any(len(line.text.split()) > width for line in first):
        raise InputError(
            f"{where}: the column {', '.join(extra)} is not supported: the model has no such feature"
        )
    order = [_HEADINGS.index(heading.lower()) for heading in headings if heading not in extra]
    if order != sorted(order):
        raise InputError(
            f"{where}: expected the order StringID Type x y demand ReadyTime DueDate ServiceTime"
        )
