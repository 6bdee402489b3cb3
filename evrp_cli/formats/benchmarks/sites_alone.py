"""A benchmark file's sites without its vehicles, brought into the units of the instance that names it."""

import logging
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from evrp_cli.formats.benchmarks import benchmark_reader
from evrp_cli.formats.files.limits import MAX_TABLE_BYTES
from evrp_cli.formats.files.text import read_text
from evrp_cli.model.errors import InputError
from evrp_cli.model.fields import Positive, Strict
from evrp_cli.model.network import Network, Site

log = logging.getLogger("evrp")

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
_LONGEST_DAY_H = 48
_SCALED_COLUMNS = {
    "horizon_h": ("earliest_h", "latest_h", "service_h", "release_h"),
    "payload_t": ("demand_t", "pickup_t"),
    "area_km": ("x", "y"),
}
_LACKS = {
    "horizon_h": "its depot never closes",
    "payload_t": "it has no loads",
    "area_km": "its distances do not follow from positions",
}


class Scale(Strict):
    """Brings the benchmark file that sites names into this instance's units."""

    horizon_h: Positive | None = None
    """All times are scaled so that the depot closes at this hour."""
    payload_t: Positive | None = None
    """All loads are scaled so that the file's largest vehicle would carry this much."""
    area_km: Positive | None = None
    """Positions are scaled so that the sites span this far, along the longer of x and y."""


class BenchmarkSites(NamedTuple):
    path: Path
    network: Network
    payload: float  # of its largest vehicle

    def scaled(self, scale: Scale, place: str) -> tuple[Network, str]:
        """The sites, and a note on what was done to them."""
        sizes, notes = self._sizes(), [f"the sites are those of {self.path.name}"]
        factors: dict[str, float] = {}
        for key, wanted in scale.model_dump(exclude_none=True).items():
            if not 0 < sizes[key] < math.inf:
                raise InputError(f"{place}: scale.{key} cannot apply to {self.path}, as {_LACKS[key]}")
            factors |= dict.fromkeys(_SCALED_COLUMNS[key], wanted / sizes[key])
            notes.append(f"its {sizes[key]:g} becomes {wanted:g} (scale.{key})")
        if scale.horizon_h is None and _LONGEST_DAY_H < sizes["horizon_h"] < math.inf:
            log.warning(
                "%s: the times of %s are read as hours, so its day lasts %g h; set scale.horizon_h",
                *(place, self.path.name, sizes["horizon_h"]),
            )
        if self.network.courier_orders:
            notes.append("its prizes are left out, as they are in units of its own distance")
        sites = tuple(_scaled(site, factors) for site in self.network.sites)
        return Network(sites, self.network.distance_km), "; ".join(notes)

    def _sizes(self) -> dict[str, float]:
        """What each key of `scale` is in the file's own units."""
        network, points = self.network, self.network.coordinates
        has_loads = any(site.demand_t or site.pickup_t for site in network.sites)
        span = 0 if points is None or network.distance_km is not None else np.ptp(points, axis=0).max()
        return {
            "horizon_h": max(network.sites[number].latest_h for number in network.depots),
            "payload_t": self.payload * has_loads,
            "area_km": float(span),
        }


def benchmark_sites(path: Path, encoding: str | None) -> BenchmarkSites | None:
    """None for any other file, whose faults are for the reader of tables to report."""
    if path.suffix.lower() in TABLE_SUFFIXES:
        return None
    try:
        # A pipe can be read only once.
        text = read_text(path, MAX_TABLE_BYTES, encoding) if path.is_file() else ""
    except (InputError, OSError):
        return None
    if (reader := benchmark_reader(text)) is None:
        return None
    document = reader(text, str(path))
    payload = max(vehicle["payload_t"] for vehicle in document["vehicles"].values())
    return BenchmarkSites(path, document["sites"], payload)


def _scaled(site: Site, factors: dict[str, float]) -> Site:
    # Twelve digits make 240 * (8 / 240) exactly 8, and stay far within the tolerance of a payload.
    changed: dict[str, Any] = {
        column: float(f"{getattr(site, column) * factor:.12g}") for column, factor in factors.items()
    }
    # These three go with the file's vehicle types, their curves and their costs.
    return site._replace(**changed, curve=None, allowed=(), courier_cost=None)
