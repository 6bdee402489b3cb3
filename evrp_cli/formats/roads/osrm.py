"""A saved response of OSRM's table service: metres and seconds, in the order of the request."""

import json
import logging
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np

from evrp_cli.formats.roads.waypoints import check_waypoints, straight_km, warn_of_unchecked_order
from evrp_cli.model.errors import InputError
from evrp_cli.model.fields import LARGEST_NUMBER
from evrp_cli.model.network import Floats, Network, Site

log = logging.getLogger("evrp")

_PER_UNIT = {"distances": 1000, "durations": 3600}
# OSRM can give a figure below zero for two points on one stretch of road (its issues 5106 and 5855).
_MOST_BELOW_ZERO = {"distances": 500, "durations": 60}
_NEIGHBOURS_KM = 1
_MOST_NAMED = 10
_TOO_BIG = ". A server takes 100 locations by default; start osrm-routed with --max-table-size {} or more"
_DECODER = json.JSONDecoder()
_AFTER_ROW = re.compile(r"\s*([,\]])\s*")


def read_osrm(text: str, path: Path, key: Literal["distances", "durations"], sites: Sequence[Site]) -> Floats:
    try:
        code = _member(text, "code")
        if code not in (None, "Ok"):
            cure = _TOO_BIG.format(len(sites)) if code == "TooBig" else ""
            raise InputError(f"{path}: OSRM answered {code}: {_member(text, 'message')}{cure}")
        matrix = _matrix(text, path, key, sites)
        checked = [
            check_waypoints(_member(text, side), sites, path, side) for side in ("sources", "destinations")
        ]
        if not any(checked):
            warn_of_unchecked_order(sites, path)
        _warn_of_fallbacks(_member(text, "fallback_speed_cells"), sites, path)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError, TypeError, LookupError, AttributeError, OverflowError):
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
        if np.any((values < -_MOST_BELOW_ZERO[key]) | (values > LARGEST_NUMBER)):
            raise InputError(f"{place}: values must be between 0 and {LARGEST_NUMBER:g}")
        matrix[count - 1] = np.where(np.isnan(values), math.inf, values)
    if count != size:
        raise wrong_size
    np.fill_diagonal(matrix, 0)
    raise_to_zero(matrix, f"{path}, {key}", sites)
    return matrix


def raise_to_zero(matrix: Floats, place: str, sites: Sequence[Site]) -> None:
    pairs = np.argwhere(matrix < 0)
    if not len(pairs):
        return
    if Network(tuple(sites)).geographic:
        apart = straight_km(sites, *pairs.T)
        if apart.max() > _NEIGHBOURS_KM:
            raise InputError(
                f"{place}: the figure from {_pairs(pairs[[apart.argmax()]], sites)} is below 0, although the "
                f"two are {apart.max():.1f} km apart; ask OSRM's route service for this leg"
            )
    log.warning("%s: below 0 from %s, and read as 0", place, _pairs(pairs, sites))
    matrix[matrix < 0] = 0


def _warn_of_fallbacks(cells: Any, sites: Sequence[Site], path: Path) -> None:
    if cells:
        log.warning(
            "%s: OSRM found no route from %s, and filled in straight lines (fallback_speed), which count as "
            "roads. Ask without fallback_speed to have no road there.",
            path,
            _pairs(cells, sites),
        )


def _pairs(pairs: Any, sites: Sequence[Site]) -> str:
    named = [f"{sites[origin].id} to {sites[destination].id}" for origin, destination in pairs[:_MOST_NAMED]]
    return ", ".join(named) + f" and {len(pairs) - _MOST_NAMED:,} more" * (len(pairs) > _MOST_NAMED)
