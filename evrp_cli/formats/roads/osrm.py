"""A saved response of OSRM's table service: metres and seconds, in the order of the request."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np

from evrp_cli.model.errors import InputError
from evrp_cli.model.fields import LARGEST_NUMBER
from evrp_cli.model.network import Floats, Network, Site, Travel

_PER_UNIT = {"distances": 1000, "durations": 3600}
# How much further from its site than OSRM says it moved a waypoint may lie.
_SNAP_TOLERANCE_KM = 0.25
_UNSTATED_SNAP_M = 2000
# OSRM can report a fraction of a metre below zero between two points on one road segment.
_ROUNDING_BELOW_ZERO = -1
_DECODER = json.JSONDecoder()
_AFTER_ROW = re.compile(r"\s*([,\]])\s*")


def read_osrm(text: str, path: Path, key: Literal["distances", "durations"], sites: Sequence[Site]) -> Floats:
    try:
        code = _member(text, "code")
        if code not in (None, "Ok"):
            raise InputError(f"{path}: OSRM answered {code}: {_member(text, 'message')}")
        matrix = _matrix(text, path, key, sites)
        for side in ("sources", "destinations"):
            _require_site_order(_member(text, side), sites, f"{path}, {side}")
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError, TypeError, KeyError, OverflowError):
        raise InputError(f"{path}: not laid out as a response of OSRM's table service") from None
    matrix /= _PER_UNIT[key]
    return matrix


def _member(text: str, key: str) -> Any:
    found = re.search(rf'"{key}"\s*:\s*', text)
    return _DECODER.raw_decode(text, found.end())[0] if found else None


def _rows(text: str, start: int) -> Iterator[Any]:
    """Row by row, since 25 million Python floats at once would take a gigabyte."""
    while True:
        row, end = _DECODER.raw_decode(text, start)
        yield row
        if not (after := _AFTER_ROW.match(text, end)):
            raise json.JSONDecodeError("expected ',' or ']'", text, end)
        if after[1] == "]":
            return
        start = after.end()


def _matrix(text: str, path: Path, key: str, sites: Sequence[Site]) -> Floats:
    if not (found := re.search(rf'"{key}"\s*:\s*\[\s*', text)):
        raise InputError(f"{path}: there are no {key}; ask OSRM's table for annotations=distance,duration")
    size = len(sites)
    wrong_size = InputError(
        f"{path}: {key} must be {size} by {size}, one row and column for each site in the site table's order"
    )
    matrix, count = np.zeros((size, size)), 0
    for count, row in enumerate(_rows(text, found.end()), start=1):
        if count > size or not isinstance(row, list) or len(row) != size:
            raise wrong_size
        place = f"{path}, {key} from site {sites[count - 1].id}"
        if not set(map(type, row)) <= {int, float, type(None)}:
            raise InputError(f"{place}: expected numbers, or null for no route")
        values = np.array(row, dtype=float)
        if np.any((values < _ROUNDING_BELOW_ZERO) | (values > LARGEST_NUMBER)):
            raise InputError(f"{place}: values must be between 0 and {LARGEST_NUMBER:g}")
        matrix[count - 1] = np.where(np.isnan(values), math.inf, np.maximum(values, 0))
    if count != size:
        raise wrong_size
    np.fill_diagonal(matrix, 0)
    return matrix


def _require_site_order(waypoints: Any, sites: Sequence[Site], place: str) -> None:
    """The response has no ids, so its positions are the only guard against a table sorted since."""
    if not waypoints or len(waypoints) != len(sites) or not Network(tuple(sites)).geographic:
        return
    points = [
        Site("", "customer", lon=float(w["location"][0]), lat=float(w["location"][1])) for w in waypoints
    ]
    numbers = np.arange(len(sites))
    apart = Network((*sites, *points)).legs(Travel(speed_kmh=1), numbers, numbers + len(sites)).km
    for number, (site, waypoint) in enumerate(zip(sites, waypoints, strict=True)):
        if apart[number] > waypoint.get("distance", _UNSTATED_SNAP_M) / 1000 + _SNAP_TOLERANCE_KM:
            raise InputError(
                f"{place}: point {number + 1} is {apart[number]:.1f} km from site {site.id}; "
                "request the sites in the site table's order, each as lon,lat"
            )
