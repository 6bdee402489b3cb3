"""Warnings about networks that can be solved, but whose units or hours are probably not as meant."""

import logging
import math

import numpy as np

from evrp_cli.formats.files.clock import clock_text
from evrp_cli.formats.sites.units import looks_like_metres
from evrp_cli.model.errors import some
from evrp_cli.model.network import Floats, Network, Site, Travel

log = logging.getLogger("evrp")


def warn_of_closed_windows(network: Network, place: str) -> None:
    """On a night shift, 2:00 is meant as the next morning."""
    opening = min(network.sites[number].earliest_h for number in network.depots)
    if closed := [site for site in network.sites if site.latest_h < opening]:
        first = closed[0]
        ends = "-".join(clock_text(hours + 24) for hours in (first.earliest_h, first.latest_h))
        log.warning(
            "%s: the window of %s closes before the depot opens at %s. Times run on past midnight, so for "
            "the next morning write %s for %s.",
            *(place, some([site.id for site in closed]), clock_text(opening), ends, first.id),
        )


def warn_of_slow_roads(network: Network, travel: Travel, planned_kmh: float, place: str) -> None:
    """Generated windows allow for `planned_kmh`, and stay as they are whatever `travel` says."""
    if travel.speed_kmh is None or travel.speed_kmh / travel.detour_factor >= planned_kmh:
        return
    depot = network.index["depot"]
    for number, hours in enumerate(network.legs(travel, depot, np.arange(len(network.sites))).hours):
        site = network.sites[number]
        back_h = max(hours, site.earliest_h) + site.service_h + hours
        if site.kind == "customer" and (hours > site.latest_h or back_h > network.sites[depot].latest_h):
            log.warning(
                "%s: some customers cannot be served in time, as their windows were generated for %g km/h "
                "in a straight line; set generate.speed_kmh to %g or less",
                *(place, planned_kmh, math.floor(travel.speed_kmh / travel.detour_factor * 10) / 10),
            )
            return


def warn_of_odd_positions(network: Network, place: str, in_km: bool) -> None:
    """`in_km` says that the unit of x and y is stated, or is that of a benchmark or of `generate`."""
    if not network.geographic:
        if network.distance_km is None and _looks_like_degrees(network.coordinates):
            log.warning("%s: x and y are read as km; if they are degrees, name them lon and lat", place)
        elif network.distance_km is None and not in_km and looks_like_metres(network.coordinates):
            log.warning(
                "%s: x and y are read as km, but the positions look like metres; if they are, add "
                "columns: {x: {unit: m}, y: {unit: m}} to the instance, or divide those listed in it by 1000",
                place,
            )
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
