"""The vehicles of a VRPLIB file: all alike, or listed one by one."""

import logging
from collections import Counter
from collections.abc import Sequence
from typing import Any

from evrp_cli.formats.benchmarks.building_blocks import amount, electric_vehicles, fuel_vehicles
from evrp_cli.formats.benchmarks.vrplib_file import VrplibFile
from evrp_cli.model.errors import InputError

MOST_TYPES = 50

log = logging.getLogger("evrp")

# The key of a vehicle type that each gives, on one line for all vehicles or in a section for each.
_FIGURES = {
    "CAPACITY": "payload_t",
    "DISTANCE": "max_km",
    "VEHICLES_MAX_DISTANCE": "max_km",
    "VEHICLES_MAX_DURATION": "max_shift_h",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_km",
}
_COSTS = ("fixed_cost", "cost_per_km")
_DEPOTS, _RELOADS = "VEHICLES_DEPOT_SECTION", "VEHICLES_RELOAD_DEPOT_SECTION"
_SECTIONS = (*(f"{key}_SECTION" for key in _FIGURES if key != "DISTANCE"), _DEPOTS, _RELOADS)
FLEET_KEYS = ("VEHICLES", *_FIGURES, *_SECTIONS)


def read_fleet(file: VrplibFile, depots: Sequence[str], electric: bool, has_service: bool) -> dict[str, Any]:
    """The instance's `vehicles`, and its `roster` if the file lists them."""
    if "CAPACITY_SECTION" not in file:
        file.require("CAPACITY")
    shared = {own: _figure(file, key, file.values[key], key) for key, own in _FIGURES.items() if key in file}
    if "DISTANCE" in file and has_service:  # it then limits the driving and the service together
        limit = _figure(file, "DISTANCE", file.values["DISTANCE"], "DISTANCE")
        shared["max_shift_h"] = min(limit, shared.get("max_shift_h", limit))
        if "VEHICLES_MAX_DISTANCE" not in file:
            del shared["max_km"]
    listed = [section for section in _SECTIONS if section in file]
    if electric:
        if listed:
            raise InputError(f"{file.place}: {listed[0]} is not supported for electric vehicles")
        # Here VEHICLES is the fewest that can carry the demand, not a limit.
        battery, per_km = file.number("ENERGY_CAPACITY"), file.number("ENERGY_CONSUMPTION", positive=False)
        vehicle = electric_vehicles(shared["payload_t"], battery, per_km, time_h=0)["electric"]
        return {"vehicles": {"electric": vehicle | _with_departure(shared)}}
    if len(depots) > 1 and _DEPOTS not in file:
        log.warning(
            "%s: without %s, every vehicle starts from the first depot, as in PyVRP. "
            "To allow any depot, set vehicles.NAME.depots=null.",
            file.place,
            _DEPOTS,
        )
    if not listed:
        vehicle = _type(shared, file.number("VEHICLES") if "VEHICLES" in file else None)
        return {"vehicles": {"fuel": vehicle | ({"depots": depots[:1]} if len(depots) > 1 else {})}}
    columns = {section: _by_vehicle(file, section) for section in listed}
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    return _grouped(file, [_vehicle(file, shared, row, depots) for row in rows], len(depots) > 1)


def _figure(file: VrplibFile, key: str, text: str, where: str) -> float:
    value = amount(text, f"{file.place}, {where}", positive=_FIGURES[key] not in _COSTS)
    return value / 100 if _FIGURES[key] in _COSTS and _holds_hundredths(file) else value


def _holds_hundredths(file: VrplibFile) -> bool:
    """The published mixed-fleet files do. With no cost for distance, a km costs 1 in the file's own unit."""
    has_rates = "VEHICLES_UNIT_DISTANCE_COST" in file or "VEHICLES_UNIT_DISTANCE_COST_SECTION" in file
    return has_rates and file.values.get("TYPE", "").upper() == "HFVRP"


def _with_departure(keys: dict[str, Any]) -> dict[str, Any]:
    """A route's duration counts from when it chooses to leave."""
    return keys | {"departure": "best"} if "max_shift_h" in keys else keys


def _type(keys: dict[str, Any], count: float | None) -> dict[str, Any]:
    return fuel_vehicles(keys["payload_t"], count=count)["fuel"] | _with_departure(keys)


def _by_vehicle(file: VrplibFile, section: str) -> list[list[str]]:
    """The values on each vehicle's line."""
    lines, count = file.sections[section], file.number("VEHICLES")
    if len(lines) != count:
        raise InputError(f"{file.place}: VEHICLES is {count:g}, but {section} lists {len(lines)}")
    rows = []
    for expected, line in enumerate(lines, start=1):
        number, *values = line.text.split()
        if number != str(expected):
            raise InputError(f"{file.place}, line {line.number}: expected vehicle {expected}, found {number}")
        if len(values) != 1 and section != _RELOADS:
            raise InputError(f"{file.place}, line {line.number}: expected a vehicle's number and one value")
        rows.append(values)
    return rows


def _vehicle(
    file: VrplibFile, shared: dict[str, float], row: dict[str, list[str]], depots: Sequence[str]
) -> tuple[dict[str, Any], str]:
    """The keys of its type, and its depot."""
    (depot,), reloads, keys = row.pop(_DEPOTS, depots[:1]), row.pop(_RELOADS, []), dict(shared)
    if depot not in depots:
        raise InputError(f"{file.place}, {_DEPOTS}: node {depot} is no depot")
    if set(reloads) - {depot}:
        raise InputError(
            f"{file.place}, {_RELOADS}: a reload away from the vehicle's own depot is not supported"
        )
    for section, (text,) in row.items():
        key = section.removesuffix("_SECTION")
        if key in file:
            raise InputError(f"{file.place}: {key} and {section} give the same figure; keep one")
        keys[_FIGURES[key]] = _figure(file, key, text, section)
    return keys | ({"reload_h": 0} if reloads else {}), depot


def _grouped(
    file: VrplibFile, vehicles: Sequence[tuple[dict[str, Any], str]], several_depots: bool
) -> dict[str, Any]:
    starts: dict[tuple[tuple[str, Any], ...], Counter[str]] = {}
    for keys, depot in vehicles:
        starts.setdefault(tuple(keys.items()), Counter())[depot] += 1
    if len(starts) > MOST_TYPES:
        raise InputError(f"{file.place}: more than the limit of {MOST_TYPES} kinds of vehicle")
    names = {keys: f"type{n}" if len(starts) > 1 else "fuel" for n, keys in enumerate(starts, start=1)}
    types = {
        names[keys]: _type(dict(keys), counts.total()) | ({"depots": dict(counts)} if several_depots else {})
        for keys, counts in starts.items()
    }
    return {"vehicles": types, "roster": [(names[tuple(keys.items())], depot) for keys, depot in vehicles]}
