"""The network that an instance's site table and matrices make, with each file read once."""

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from evrp_cli.formats.instance_document import InstanceDocument
from evrp_cli.formats.roads.matrices import Quantity, read_matrix
from evrp_cli.formats.sites.records import inline_sites, some, with_site_changes
from evrp_cli.formats.sites.site_table import read_site_table
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Floats, Network, Site, Travel

log = logging.getLogger("evrp")

_SAMPLED_SITES = 60
_PLAUSIBLE_KMH = (2, 200)
_PLAUSIBLE_DETOUR = (0.8, 20)


class NetworkFiles:
    """Builds and remembers the networks of one instance file's variants."""

    def __init__(self, instance_path: Path) -> None:
        self._instance_path = instance_path
        self._inline: list[Any] = []
        self._bases: dict[Any, Network] = {}
        self._matrices: dict[Any, Floats] = {}
        self._networks: dict[Any, Network] = {}

    def network(self, document: InstanceDocument, site_changes: Mapping[str, Any]) -> Network:
        travel = document.travel
        source = self._source_key(document.sites), document.encoding
        key = source, travel.distance_matrix, travel.time_matrix, repr(site_changes)
        if key not in self._networks:
            if source not in self._bases:
                self._bases[source] = self._read_sites(document)
            base = self._bases[source]
            distance = self._matrix(travel.distance_matrix, "distance", base, document.encoding)
            network = Network(
                with_site_changes(base.sites, site_changes) if site_changes else base.sites,
                base.distance_km if distance is None else distance,
                self._matrix(travel.time_matrix, "time", base, document.encoding),
            )
            place = str(
                self._path(document.sites) if isinstance(document.sites, str) else self._instance_path
            )
            _require_positions(network, place)
            if not site_changes:
                _warn_of_odd_positions(network, place)
                _warn_of_odd_units(network, str(self._instance_path))
            self._networks[key] = network
        return self._networks[key]

    def _source_key(self, sites: Any) -> str | int:
        """A file's name, or the position of an inline list among those seen."""
        if isinstance(sites, str):
            return sites
        if sites not in self._inline:
            self._inline.append(sites)
        return self._inline.index(sites)

    def _path(self, name: str) -> Path:
        # Backslashes are what Windows users type; a file that really has one in its name still wins.
        folder, name = self._instance_path.parent, os.path.expanduser(name)
        return folder / (name if os.path.exists(folder / name) else name.replace("\\", "/"))

    def _read_sites(self, document: InstanceDocument) -> Network:
        if isinstance(document.sites, Network):
            return document.sites
        if isinstance(document.sites, list):
            return Network(inline_sites(document.sites, str(self._instance_path)))
        return Network(read_site_table(self._path(document.sites), document.encoding))

    def _matrix(
        self, name: str | None, quantity: Quantity, base: Network, encoding: str | None
    ) -> Floats | None:
        if name is None:
            return None
        key = name, quantity, base
        if key not in self._matrices:
            self._matrices[key] = read_matrix(self._path(name), quantity, base.sites, encoding)
        return self._matrices[key]


def _require_positions(network: Network, place: str) -> None:
    if network.distance_km is not None or network.coordinates is not None:
        return
    no_degrees = [site.id for site in network.sites if site.lat is None]
    no_grid = [site.id for site in network.sites if site.x is None]
    if len(no_degrees) == len(no_grid) == len(network.sites):
        raise InputError(f"{place}: give every site x and y, or lat and lon, or give travel.distance_matrix")
    missing, columns = (
        (no_degrees, "lat and lon") if len(no_degrees) <= len(no_grid) else (no_grid, "x and y")
    )
    raise InputError(f"{place}: site {some(missing)} has no {columns}, which the other sites have")


def _warn_of_odd_positions(network: Network, place: str) -> None:
    if not network.geographic:
        if network.distance_km is None and _looks_like_degrees(network.coordinates):
            log.warning("%s: x and y are read as km; if they are degrees, name them lon and lat", place)
        return
    if any(site.x is not None for site in network.sites):
        log.warning("%s: the sites have both lat, lon and x, y; lat and lon are used", place)
    if ungeocoded := [site.id for site in network.sites if _at_origin(site)]:
        log.warning(
            "%s: site %s is at lat 0, lon 0, as a failed geocoding leaves it", place, some(ungeocoded)
        )


def _looks_like_degrees(coordinates: Floats | None) -> bool:
    """All within a degree or two of each other, and yet far from the origin."""
    if coordinates is None:
        return False
    return bool(0 < np.ptp(coordinates, axis=0).max() < 2 and 5 < np.abs(coordinates).max() <= 180)


def _at_origin(site: Site) -> bool:
    return site.lat == 0 and site.lon == 0


def _warn_of_odd_units(network: Network, place: str) -> None:
    """A table does not say its unit, but metres for km or minutes for hours show in the ratios."""
    numbers = np.arange(0, len(network.sites), len(network.sites) // _SAMPLED_SITES + 1)
    pairs, travel = (numbers[:, None], numbers), Travel(speed_kmh=1)
    if network.distance_km is not None and network.geographic:
        detour = _typical_ratio(network.distance_km[pairs], Network(network.sites).legs(travel, *pairs).km)
        if detour is not None and not _PLAUSIBLE_DETOUR[0] <= detour <= _PLAUSIBLE_DETOUR[1]:
            log.warning(
                "%s: roads are %.3g times the straight line; is distance_matrix in km?", place, detour
            )
    if network.time_h is not None:
        speed = _typical_ratio(*network.legs(travel, *pairs))
        if speed is not None and not _PLAUSIBLE_KMH[0] <= speed <= _PLAUSIBLE_KMH[1]:
            log.warning("%s: the typical speed is %.3g km/h; are the matrices in km and hours?", place, speed)


def _typical_ratio(above: Floats, below: Floats) -> float | None:
    usable = np.isfinite(above) & np.isfinite(below) & (below > 0)
    return float(np.median(above[usable] / below[usable])) if usable.any() else None
