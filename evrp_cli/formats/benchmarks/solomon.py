"""The VRPTW format of Solomon (1987)."""

from typing import Any

from evrp_cli.formats.benchmarks.building_blocks import amount, filled_lines, fuel_vehicles
from evrp_cli.formats.sites.records import Record, build_sites
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Network

_COLUMNS = ("id", "x", "y", "demand_t", "earliest_h", "latest_h", "service_h")


def read_solomon(text: str, place: str) -> dict[str, Any]:
    lines = filled_lines(text)
    headings = [" ".join(line.text.upper().split()) for line in lines]
    fleet_at = next((at + 1 for at, words in enumerate(headings) if words.endswith("CAPACITY")), len(lines))
    table_at = next((at + 1 for at, words in enumerate(headings) if words.startswith("CUST NO")), 0)
    if table_at <= fleet_at:
        raise InputError(f"{place}: expected the fleet's NUMBER and CAPACITY, then a table headed CUST NO.")
    where, fleet, _ = lines[fleet_at].record(("NUMBER", "CAPACITY"), place)
    count, payload = (amount(cell, f"{place}, {where}, {key}", positive=True) for key, cell in fleet.items())
    records = [
        Record(where, {**cells, "kind": "customer" if number else "depot"})
        for number, (where, cells, _) in enumerate(line.record(_COLUMNS, place) for line in lines[table_at:])
    ]
    return {
        "sites": Network(build_sites(records, place)),
        "travel": {"speed_kmh": 1, "rounding": "truncate-1"},
        "vehicles": fuel_vehicles(payload, count=count),
    }
