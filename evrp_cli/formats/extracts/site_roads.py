"""The roads between one day's sites: both matrices at once, and the shape of a leg when a map asks."""

import logging
from collections.abc import Sequence

import numpy as np

from evrp_cli.formats.extracts.extract_keys import VehicleSize
from evrp_cli.formats.extracts.router import Router
from evrp_cli.formats.roads.osrm import raise_to_zero
from evrp_cli.formats.roads.waypoints import ABSURD_SNAP_KM, check_snapping
from evrp_cli.model.errors import InputError, some
from evrp_cli.model.network import Floats, Site

log = logging.getLogger("evrp")


class SiteRoads:
    """The sites must have lat and lon."""

    def __init__(self, router: Router, sites: Sequence[Site], size: VehicleSize) -> None:
        self._router, place = router, router.extract
        positions = np.array([(site.lon, site.lat) for site in sites], dtype=float)
        self._kerbs, moved = router.snap(positions)
        _require_right_region(router, positions, self._kerbs, moved)
        check_snapping(moved, sites, place, "check its lat and lon, and that the extract covers it")
        metres, seconds = router.table(positions)
        at_kerbs = [site._replace(lon=x, lat=y) for site, (x, y) in zip(sites, self._kerbs, strict=True)]
        raise_to_zero(metres, f"{place}, distances", at_kerbs)
        raise_to_zero(seconds, f"{place}, durations", at_kerbs)
        self.distance_km, self.time_h = metres / 1000, seconds / 3600
        if cut_off := _cut_off(self.distance_km, sites):
            log.warning(
                "%s: for %s, no road leads from a depot to site %s and back", place, size, some(cut_off)
            )

    def bends(self, origin: int, destination: int) -> Floats | None:
        # From the kerbs: asked alone, two sites on one cut-off road would stay there, unlike in the table.
        return self._router.line(self._kerbs[[origin, destination]])


def _require_right_region(router: Router, positions: Floats, kerbs: Floats, moved: Floats) -> None:
    """Where no site is near a road, the fault is not that of any one site."""
    if moved.min() <= ABSURD_SNAP_KM:
        return
    lon, lat = kerbs[moved.argmin()]
    is_swapped = np.abs(positions).max() <= 90 and router.snap(positions[:, ::-1])[1].min() <= ABSURD_SNAP_KM
    cure = "lat and lon seem to be swapped; exchange them" if is_swapped else "use an extract of their region"
    raise InputError(
        f"{router.extract}: the extract covers none of the sites. Its nearest road is {moved.min():,.0f} km "
        f"away, at lat {lat:.2f}, lon {lon:.2f}; {cure}"
    )


def _cut_off(km: Floats, sites: Sequence[Site]) -> list[str]:
    depots = [number for number, site in enumerate(sites) if site.kind == "depot"]
    round_trips = (km[depots] + km[:, depots].T).min(axis=0)
    return [site.id for site, length in zip(sites, round_trips, strict=True) if np.isinf(length)]
