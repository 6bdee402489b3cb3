"""VRP-REP XML with charging curves, as Montoya, Guéret, Mendoza and Villegas (2017) use it."""

from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from evrp_cli.formats.benchmarks.building_blocks import amount
from evrp_cli.formats.files.limits import MAX_XML_BYTES
from evrp_cli.formats.files.text import require_size
from evrp_cli.formats.sites.records import Record, build_sites
from evrp_cli.model.errors import InputError, shown
from evrp_cli.model.network import Network

_WH_PER_KWH = 1000
_KINDS = {"0": "depot", "1": "customer", "2": "station"}
_UNROUNDED_DECIMALS = 6
# What each element may hold. Anything else is a rule that would be lost.
_CHILDREN = {
    "instance": "info network fleet requests",
    "network": "nodes euclidean decimals",
    "nodes": "node",
    "node": "cx cy custom",
    "node/custom": "cs_type",
    "fleet": "vehicle_profile",
    "vehicle_profile": "departure_node arrival_node max_travel_time speed_factor custom",
    "vehicle_profile/custom": "consumption_rate battery_capacity charging_functions",
    "charging_functions": "function",
    "function": "breakpoint",
    "breakpoint": "battery_level charging_time",
    "requests": "request",
    "request": "service_time",
}
_REPEATED = ("node", "function", "breakpoint", "request")


def read_vrp_rep(text: str, place: str) -> dict[str, Any]:
    """An hour costs 1, so a plan's cost is its duration, service included."""
    root = _parse(text, place)
    _require_known(root, root.tag, place)
    if (
        root.find("network/decimals") is not None
        and _number(root, "network/decimals", place) < _UNROUNDED_DECIMALS
    ):
        raise InputError(
            f"{place}, decimals: rounded distances are not read; remove it, or set travel.rounding"
        )
    profile = _child(root, "fleet/vehicle_profile", place)
    network = Network(build_sites(_site_records(root, place), place))
    for end in ("departure_node", "arrival_node"):
        if _text(profile, end, place) != network.sites[network.depot].id:
            raise InputError(f"{place}, {end}: routes must start and end at the depot")
    battery = _number(profile, "custom/battery_capacity", place, positive=True)
    curves = {}
    for function in profile.iterfind("custom/charging_functions/function"):
        name = function.get("cs_type", "default")
        if name in curves:
            raise InputError(f"{place}: the charging function {shown(name)} is given twice; keep one")
        curves[name] = _curve(function, battery, f"{place}, charging function {name}")
    vehicle = {
        **{
            "drive": "electric",
            "payload_t": 1,
            "driver_cost_per_h": 1,
            "price_per_kwh": 0,
            "grid_kg_per_kwh": 0,
        },
        "battery_kwh": battery / _WH_PER_KWH,
        "kwh_per_km": _number(profile, "custom/consumption_rate", place) / _WH_PER_KWH,
        "charging": {"policy": "partial", "at_depot": False, "curves": curves},
    }
    if profile.find("max_travel_time") is not None:
        vehicle["max_shift_h"] = _number(profile, "max_travel_time", place, positive=True)
    if "number" in profile.attrib:
        vehicle["count"] = amount(profile.attrib["number"], f"{place}, vehicle_profile number")
    speed = _number(profile, "speed_factor", place, positive=True)
    return {"sites": network, "travel": {"speed_kmh": speed}, "vehicles": {"electric": vehicle}}


def _parse(text: str, place: str) -> Element:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import fromstring

    require_size(Path(place), len(text), MAX_XML_BYTES)
    try:
        root = fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(f"{place}: a DOCTYPE or entity is not read; remove it") from None
    except ParseError as error:
        raise InputError(f"{place}: not valid XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]  # without its namespace
    if root.tag != "instance":
        raise InputError(f"{place}: expected a VRP-REP <instance>, found <{root.tag[:60]}>")
    return root


def _require_known(element: Element, name: str, place: str) -> None:
    seen = set()
    for child in element:
        if child.tag not in _CHILDREN.get(name, "").split():
            raise InputError(f"{place}: <{child.tag[:60]}> in <{element.tag}> is not modelled in this format")
        if child.tag in seen and child.tag not in _REPEATED:
            raise InputError(f"{place}: <{child.tag}> is given twice in <{element.tag}>; keep one")
        seen.add(child.tag)
        if child.tag != "info":
            _require_known(child, f"{name}/custom" if child.tag == "custom" else child.tag, place)


def _site_records(root: Element, place: str) -> list[Record]:
    services = {}
    for request in root.iterfind("requests/request"):
        node = request.get("node", "").strip()
        if node in services:
            raise InputError(f"{place}: node {shown(node)} has two requests; keep one")
        services[node] = request.findtext("service_time")
    records: list[Record] = []
    for element in root.iterfind("network/nodes/node"):
        node, kind = element.get("id", "").strip(), _KINDS.get(element.get("type", "").strip())
        where = f"node {node[:60]}"
        if kind is None:
            raise InputError(f"{place}, {where}: type must be 0 (depot), 1 (customer) or 2 (station)")
        if kind == "customer" and node not in services and all(r.cells["id"] != node for r in records):
            raise InputError(f"{place}, {where}: this customer has no request")
        cells = {axis: _text(element, f"c{axis}", f"{place}, {where}") for axis in "xy"}
        service = services.pop(node, None) if kind == "customer" else None
        curve = element.findtext("custom/cs_type")
        records.append(
            Record(where, {"id": node, "kind": kind, **cells, "service_h": service, "curve": curve})
        )
    if services:
        raise InputError(f"{place}: a request names node {shown(next(iter(services)))}, which is no customer")
    return records


def _curve(function: Element, battery: float, place: str) -> list[dict[str, float]]:
    points = [
        (_number(point, "battery_level", place), _number(point, "charging_time", place))
        for point in function.iterfind("breakpoint")
    ]
    if points[:1] != [(0, 0)] or any(b[0] <= a[0] or b[1] <= a[1] for a, b in pairwise(points)):
        raise InputError(f"{place}: battery_level and charging_time must start at 0 and rise")
    return [
        # Rounded, or two equal powers could differ by noise and seem to rise.
        {"up_to": level / battery, "kw": round((level - below) / (hours - before) / _WH_PER_KWH, 10)}
        for (below, before), (level, hours) in pairwise(points)
    ]


def _child(element: Element, path: str, place: str) -> Element:
    if (found := element.find(path)) is None:
        raise InputError(f"{place}: <{path.rpartition('/')[2]}> is missing")
    return found


def _text(element: Element, path: str, place: str) -> str:
    return (_child(element, path, place).text or "").strip()


def _number(element: Element, path: str, place: str, *, positive: bool = False) -> float:
    return amount(_text(element, path, place), f"{place}, {path.rpartition('/')[2]}", positive=positive)
