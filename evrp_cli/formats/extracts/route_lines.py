"""A route as a line to draw: along the roads where an extract gave them, and otherwise straight."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from evrp_cli.formats.reading import Reading, RoadShapes, StoredReading
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Floats
from evrp_cli.model.plan import CostedRoute

# OpenStreetMap's licence asks for this wherever its roads are shown.
CREDIT = "© OpenStreetMap contributors"
CREDIT_URL = "https://www.openstreetmap.org/copyright"


class RouteLine(NamedTuple):
    points: Floats  # rows of (lon, lat) or (x, y), as in Network.coordinates
    stops: list[int]  # the row of each of the route's stops


def road_shapes(instance: Instance) -> RoadShapes | None:
    """None if its routes are drawn straight. Otherwise whatever shows them must show `CREDIT` too."""
    return instance.reading.shapes if isinstance(instance.reading, Reading | StoredReading) else None


def route_line(instance: Instance, route: CostedRoute) -> RouteLine:
    """The line passes through each site, even one that lies off its road. The sites must have positions."""
    network, shapes = instance.network, road_shapes(instance)
    assert network.coordinates is not None
    path = [network.index[stop.id] for stop in route.stops]
    parts, stops = [network.coordinates[path[:1]]], [0]
    for origin, destination in pairwise(path):
        start, end = network.coordinates[[origin, destination]]
        bends = shapes.bends(origin, destination) if shapes else None
        parts.append(end[None] if bends is None else _between(start, bends, end))
        stops.append(stops[-1] + len(parts[-1]))
    return RouteLine(np.vstack(parts), stops)


def _between(start: Floats, bends: Floats, end: Floats) -> Floats:
    """The bends that repeat neither the point before them nor the end, and then the end."""
    bends = bends[np.diff(bends, axis=0, prepend=start[None]).any(axis=1)]
    return bends if len(bends) and (bends[-1] == end).all() else np.vstack([bends, end])
