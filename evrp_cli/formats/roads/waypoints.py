"""An OSRM response has no ids, so the points where it met the road are the only check on its request."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evrp_cli.model.errors import InputError, some
from evrp_cli.model.network import Floats, Network, Site, Travel

log = logging.getLogger("evrp")

# How much further from its site than OSRM says it moved a waypoint may lie.
_SNAP_TOLERANCE_KM = 0.25
_UNSTATED_SNAP_KM = 2
_NOTABLE_SNAP_KM = 0.3
ABSURD_SNAP_KM = 10


def straight_km(sites: Sequence[Site], origins: ArrayLike, destinations: ArrayLike) -> Floats:
    return Network(tuple(sites)).legs(Travel(speed_kmh=1), origins, destinations).km


def check_waypoints(waypoints: Any, sites: Sequence[Site], path: Path, side: str) -> bool:
    """Whether they could be compared with the sites."""
    if not waypoints or len(waypoints) != len(sites):
        return False
    moved = np.array([waypoint.get("distance", np.nan) for waypoint in waypoints], dtype=float) / 1000
    if geographic := Network(tuple(sites)).geographic:
        points = [
            Site("", "customer", lon=float(w["location"][0]), lat=float(w["location"][1])) for w in waypoints
        ]
        moved = _require_requested_as_listed(points, moved, sites, f"{path}, {side}")
    cure = "check its lat and lon, that the request did not swap them, and that the server's map covers it"
    check_snapping(moved, sites, path, cure)
    return geographic


def check_snapping(moved: Floats, sites: Sequence[Site], path: Path, cure: str) -> None:
    """`moved` has the km from each site to the point where OSRM met the road."""
    far = [f"{site.id} ({km:.1f} km)" for site, km in zip(sites, moved, strict=True) if km > _NOTABLE_SNAP_KM]
    if (moved > ABSURD_SNAP_KM).any():
        worst = int(np.nanargmax(moved))
        raise InputError(
            f"{path}: OSRM moved site {sites[worst].id} by {moved[worst]:.0f} km to reach a road; {cure}"
        )
    if far:
        log.warning("%s: OSRM moved site %s to reach a road; that way is in no leg", path, some(far))


def warn_of_unchecked_order(sites: Sequence[Site], path: Path) -> None:
    geographic = Network(tuple(sites)).geographic
    lack = "the response has no waypoints (skip_waypoints)" if geographic else "the sites have no lat and lon"
    log.warning(
        "%s: the order of the sites could not be checked, since %s; it must be the site table's", path, lack
    )


def _require_requested_as_listed(
    points: list[Site], moved: Floats, sites: Sequence[Site], place: str
) -> Floats:
    """Returns how far each site was moved, measured here where OSRM does not say."""
    numbers = np.arange(len(sites))
    swapped = [site._replace(lat=site.lon, lon=site.lat) for site in sites]
    apart, if_swapped = (
        straight_km([*group, *points], numbers, numbers + len(sites)) for group in (sites, swapped)
    )
    # A swapped request is moved to the edge of the map, which may lie thousands of km from either point.
    stated = np.nan_to_num(moved)
    miss, miss_if_swapped = np.abs(apart - stated), np.abs(if_swapped - stated)
    if np.all((miss > _UNSTATED_SNAP_KM) & (miss_if_swapped < np.minimum(miss / 2, 1 + 0.2 * stated))):
        raise InputError(
            f"{place}: the waypoints show that latitude and longitude were swapped in the request; "
            "OSRM takes each site as lon,lat"
        )
    allowed = np.nan_to_num(moved, nan=_UNSTATED_SNAP_KM) * 1.02 + _SNAP_TOLERANCE_KM
    for number in np.flatnonzero(apart > allowed)[:1]:
        raise InputError(
            f"{place}: point {number + 1} is {apart[number]:.1f} km from site {sites[number].id}; "
            "request the sites in the site table's order, each as lon,lat"
        )
    return np.where(np.isnan(moved), apart, moved)
