"""VRPLIB, its electric dialect from the WCCI 2020 competition, and PyVRP's for its further rules."""

import re
from typing import Any

import numpy as np

from evrp_cli.formats.benchmarks.building_blocks import amount
from evrp_cli.formats.benchmarks.vrplib_file import VrplibFile
from evrp_cli.formats.benchmarks.vrplib_fleet import FLEET_KEYS, read_fleet
from evrp_cli.formats.files.limits import require_site_count
from evrp_cli.formats.sites.records import Record, build_sites
from evrp_cli.model.errors import InputError, some
from evrp_cli.model.fields import LARGEST_NUMBER
from evrp_cli.model.network import Floats, Network

_NODE_SECTIONS = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand_t",),
    "TIME_WINDOW_SECTION": ("earliest_h", "latest_h"),
    "SERVICE_TIME_SECTION": ("service_h",),
    "RELEASE_TIME_SECTION": ("release_h",),
    "PRIZE_SECTION": ("courier_cost",),
}
_ELECTRIC = {"STATIONS", "ENERGY_CAPACITY", "ENERGY_CONSUMPTION", "STATIONS_COORD_SECTION"}
_SUPPORTED = {
    *("TYPE", "DIMENSION", "SERVICE_TIME", "SCALE"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"),
    *_NODE_SECTIONS,
    *_ELECTRIC,
    *FLEET_KEYS,
}
_TYPES = (
    "CVRP",
    "ACVRP",
    "DCVRP",
    "VRPTW",
    "CVRPTW",
    "EVRP",
    "MDVRP",
    "MDVRPTW",
    "MTVRP",
    "MTVRPTW",
    "MTVRPTWR",
    "HFVRP",
    "PCVRP",
    "PCVRPTW",
)
# Where a set's published results do not follow the usual rounding.
_ROUNDINGS = {"MDVRPTW": "nearest-3", "HFVRP": "none"}
# None: the file leaves it to its set's custom.
_SCALED_ROUNDINGS: dict[tuple[str, float], str | None] = {
    ("EUC_2D", 1): None,
    ("EUC_2D", 1000): "nearest-3",
    ("FLOOR_2D", 10): "truncate-1",
    ("EXPLICIT", 1): None,
}
_FRACTIONAL_VALUE = re.compile(
    r"(?im)^[ \t]*(?:COMMENT|OPTIMAL_VALUE)[ \t]*:"
    r"(?:.{0,200}(?:value|cost|optim\w+|best|bks)\b)?\W{0,9}(\d+\.\d*[1-9])"
)
_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
}


def read_vrplib(text: str, place: str) -> dict[str, Any]:
    file = VrplibFile(text, place, _SUPPORTED, _TYPES)
    problem = file.choice("TYPE", _TYPES)
    electric = problem == "EVRP" or any(key in file for key in _ELECTRIC)
    weights = file.choice("EDGE_WEIGHT_TYPE", ("EUC_2D", "EXACT_2D", "FLOOR_2D", "EXPLICIT"))
    explicit = weights == "EXPLICIT"
    if not explicit:
        file.choice("EDGE_WEIGHT_FORMAT", ("EUC_2D", "FUNCTION"))
        if "EDGE_WEIGHT_SECTION" in file:
            raise InputError(f"{place}: EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE: EXPLICIT")
    file.require("EDGE_WEIGHT_SECTION" if explicit else "NODE_COORD_SECTION")
    sites = build_sites(_records(file), place)
    depots = [site.id for site in sites if site.kind == "depot"]
    rounding = _ROUNDINGS.get(problem, "truncate-1" if "TIME_WINDOW_SECTION" in file else "nearest")
    rounding = _stated_rounding(file, weights) or ("none" if electric or explicit else rounding)
    return {
        "sites": Network(sites, _weights(file, [site.id for site in sites]) if explicit else None),
        "travel": {"speed_kmh": 1, "rounding": rounding},
        **read_fleet(file, depots, electric, any(site.service_h for site in sites)),
    }


def sign_of_unrounded_legs(text: str, network: Network) -> str | None:
    """EUC_2D means whole legs, but CVRPLIB's CMT, tai, Golden and Li sets are solved without rounding."""
    if stated := _FRACTIONAL_VALUE.search(text):
        return f"the file states the value {stated[1]}"
    if network.coordinates is not None and (network.coordinates % 1).any():
        return "the coordinates have decimals"
    return None


def refuse_unknown_dialect(text: str, place: str) -> None:
    """For a text that no reader has recognised: if it is laid out as VRPLIB, say what stands in the way."""
    if re.search(r"(?m)^[ \t]*[A-Z_]+_SECTION[ \t:]*$", text):
        read_vrplib(text, place)


def _stated_rounding(file: VrplibFile, weights: str) -> str | None:
    """LKH multiplies each leg by SCALE before it rounds."""
    scale = file.number("SCALE") if "SCALE" in file else 1
    if weights == "EXACT_2D":
        return "none"
    if (weights, scale) not in _SCALED_ROUNDINGS:
        known = ", ".join(f"{name} with SCALE {size}" for name, size in _SCALED_ROUNDINGS)
        raise InputError(
            f"{file.place}: {weights} with SCALE {scale:g} is a rounding that the model lacks; "
            f"expected EXACT_2D, {known}"
        )
    return _SCALED_ROUNDINGS[weights, scale]


def _records(file: VrplibFile) -> list[Record]:
    dimension = int(file.number("DIMENSION"))
    require_site_count(dimension, file.place)
    file.require("DEMAND_SECTION")
    stations = set(file.listed("STATIONS_COORD_SECTION"))
    if "STATIONS" in file and file.number("STATIONS", positive=False) != len(stations):
        raise InputError(
            f"{file.place}: STATIONS does not match the {len(stations)} in STATIONS_COORD_SECTION"
        )
    sections = {name: _by_node(file, name) for name in _NODE_SECTIONS if name in file}
    nodes = next(iter(sections.values()))
    # Published electric files disagree on whether DIMENSION counts the stations.
    if dimension not in (len(nodes), len(nodes) - len(stations)):
        raise InputError(f"{file.place}: DIMENSION is {dimension}, but the file lists {len(nodes)} nodes")
    depots = file.listed("DEPOT_SECTION") or list(nodes)[:1]
    for name, listed in (*sections.items(), ("DEPOT_SECTION", depots), ("STATIONS_COORD_SECTION", stations)):
        if unknown := [node for node in listed if node not in nodes]:
            raise InputError(f"{file.place}, {name}: there is no node {some(unknown)}")
    records = []
    for node, first in nodes.items():
        kind = "depot" if node in depots else "station" if node in stations else "customer"
        cells = {"kind": kind, "service_h": file.values.get("SERVICE_TIME") if kind == "customer" else None}
        for name, section in sections.items():
            if node in section:
                cells |= section[node].cells
            elif kind == "customer":
                raise InputError(f"{file.place}, {name}: node {node} is missing")
        where = f"node {node} ({first.where})"
        # As in PyVRP, a prize of 0 marks a customer who must be served.
        if "courier_cost" in cells and not amount(
            str(cells["courier_cost"]), f"{file.place}, {where}, prize"
        ):
            del cells["courier_cost"]
        records.append(Record(where, cells))
    return records


def _by_node(file: VrplibFile, name: str) -> dict[str, Record]:
    require_site_count(len(file.sections[name]), file.place)
    found: dict[str, Record] = {}
    for line in file.sections[name]:
        record = line.record(("id", *_NODE_SECTIONS[name]), file.place)
        if found.setdefault(record.cells["id"], record) is not record:
            raise InputError(f"{file.place}, {record.where}: node {record.cells['id']} is repeated in {name}")
    return found


def _weights(file: VrplibFile, ids: list[str]) -> Floats:
    layout, size = file.choice("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES)), len(ids)
    place = f"{file.place}, EDGE_WEIGHT_SECTION"
    if set(ids) != {str(number) for number in range(1, size + 1)}:
        raise InputError(f"{place}: the nodes must be numbered from 1 to {size}")
    try:
        values = np.concatenate(
            [np.array(line.text.split(), dtype=float) for line in file.sections["EDGE_WEIGHT_SECTION"]]
        )
    except ValueError:
        raise InputError(f"{place}: expected numbers only") from None
    if not np.all((values >= 0) & (values <= LARGEST_NUMBER)):
        raise InputError(f"{place}: weights must be between 0 and {LARGEST_NUMBER:g}")
    expected = (
        size * size if layout == "FULL_MATRIX" else size * (size + (1 if "DIAG" in layout else -1)) // 2
    )
    if len(values) != expected:
        raise InputError(f"{place}: {layout} of {size} nodes has {expected} weights, found {len(values)}")
    if layout == "FULL_MATRIX":
        matrix = values.reshape(size, size)
    else:
        triangle, offset = _TRIANGLES[layout]
        rows, columns = triangle(size, offset)
        matrix = np.zeros((size, size))
        matrix[rows, columns] = matrix[columns, rows] = values
    np.fill_diagonal(matrix, 0)
    order = [int(node) - 1 for node in ids]
    return matrix[np.ix_(order, order)]
