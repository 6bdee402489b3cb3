"""The few of a register's chargers that a day's routes could use."""

import logging
from typing import Any

import numpy as np

from evrp_cli.formats.files.limits import require_site_count
from evrp_cli.formats.reading import ChargersRead
from evrp_cli.formats.sites.charger_table import Chargers, ChargerTable
from evrp_cli.model.errors import InputError, counted
from evrp_cli.model.network import EARTH_RADIUS_KM, Floats, Network, Site

log = logging.getLogger("evrp")

_SAME_PLACE_KM = 0.05


def nearby_chargers(
    network: Network, table: ChargerTable, settings: Chargers
) -> tuple[tuple[Site, ...], ChargersRead]:
    place = table.read.file
    if network.coordinates is None:
        raise InputError(f"{place}: chargers are chosen by their distance, so every site needs a position")
    pairs = [(one.lon, one.lat) if network.geographic else (one.x, one.y) for one in table.stations]
    if any(None in pair for pair in pairs):
        columns = "lat and lon" if network.geographic else "x and y"
        raise InputError(f"{place}: give the chargers {columns}, as the sites have")
    points, sites = (
        _in_km(np.array(pairs, dtype=float).reshape(-1, 2), network),
        _in_km(network.coordinates, network),
    )
    near = _near_the_way(points, sites[[*network.depots]], sites[[*network.customers]], settings.within_km)
    power = np.array([table.stations[number].power_kw or 0 for number in near])
    chosen, is_whole = _spread(points[near], power, settings.most)
    stations = _named_apart([table.stations[number] for number in near[chosen]], network)
    require_site_count(len(network.sites) + len(stations), place)
    left_out = {
        **table.read.left_out,
        "beyond chargers.within_km": len(points) - len(near),
        "beside another" if is_whole else "beside another or over chargers.most": len(near) - len(chosen),
    }
    if table.faults:
        log.warning(
            "%s: left out %s with a fault, such as %s",
            place,
            counted(len(table.faults), "row"),
            table.faults[0],
        )
    if not stations:
        message = "%s: no charger is kept; evrp check shows why. chargers.within_km is %g"
        log.warning(message, place, settings.within_km)
    if not is_whole:
        message = "%s: only %d of the chargers near the sites are kept, spread out; chargers.most sets that"
        log.warning(message, place, settings.most)
    if any(station.power_kw is None for station in stations):
        message = "%s: a charger with no power charges as fast as the vehicle can; give chargers.power_kw"
        log.warning(message, place)
    return stations, table.read._replace(left_out=left_out)


def _in_km(coordinates: Floats, network: Network) -> Floats:
    """On a flat map around the first depot, which is near enough over a day's drive."""
    assert network.coordinates is not None
    if not network.geographic:
        return coordinates
    centre = network.coordinates[network.depot]
    degrees = (coordinates - centre + 180) % 360 - 180
    return np.radians(degrees) * EARTH_RADIUS_KM * [np.cos(np.radians(centre[1])), 1]


def _near_the_way(points: Floats, depots: Floats, customers: Floats, within_km: float) -> np.ndarray:
    """The numbers of the points near the line to some customer from its nearest depot."""
    sites = np.vstack([depots, customers])
    in_box = ((points >= sites.min(axis=0) - within_km) & (points <= sites.max(axis=0) + within_km)).all(
        axis=1
    )
    undecided = np.flatnonzero(in_box)
    for end in sites:
        start = depots[np.hypot(*(depots - end).T).argmin()]
        way, offsets = end - start, points[undecided] - start
        along = np.clip(offsets @ way / max(way @ way, 1e-12), 0, 1)
        undecided = undecided[np.hypot(*(offsets - along[:, None] * way).T) > within_km]
    return np.setdiff1d(np.flatnonzero(in_box), undecided)


def _spread(points: Floats, power: Floats, most: int) -> tuple[list[int], bool]:
    """Each next one is the best by power times distance from those chosen. True if no place is left out."""
    gaps, weights, chosen = np.full(len(points), 1e6), np.maximum(power, 1), list[int]()
    while (gaps > _SAME_PLACE_KM).any() and len(chosen) < most:
        chosen.append(best := int(np.where(gaps > _SAME_PLACE_KM, gaps * weights, 0).argmax()))
        gaps = np.minimum(gaps, np.hypot(*(points - points[best]).T))
    return sorted(chosen), not (gaps > _SAME_PLACE_KM).any()


def _named_apart(stations: list[Site], network: Network) -> tuple[Site, ...]:
    """A register's numbers may also be those of orders."""
    taken, named = set(network.index), []
    for station in stations:
        name = station.id
        while name in taken:
            name = f"charger-{name}"
        taken.add(name)
        unused: dict[str, Any] = dict.fromkeys(("x", "y") if network.geographic else ("lat", "lon"))
        named.append(station._replace(id=name, **unused))
    return tuple(named)
