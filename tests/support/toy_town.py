"""A made-up map on the equator, whose blocks are 0.01 degrees each way.

D --- C --- F --- H
|     |     |     |
A --> B === E ### G        --> one way    === a bridge of 2.2 m    ### a limit of 3 t

I --- J                    an island
"""

import os
from importlib import metadata
from itertools import pairwise

import pytest

# On the WGS 84 ellipsoid: 6378.137 km * pi / 18000, and that times 1 - 0.00669438 along the meridian.
EAST_KM, NORTH_KM = 1.113195, 1.105743

CORNERS = {"A": (0, 0), "B": (1, 0), "E": (2, 0), "G": (3, 0), "I": (0, -1), "J": (1, -1)}
CORNERS |= {"D": (0, 1), "C": (1, 1), "F": (2, 1), "H": (3, 1)}
STREETS = {"AB": {"oneway": "yes"}, "BE": {"maxheight": "2.2"}, "EG": {"maxweight": "3"}}
STREETS |= {ends: {} for ends in ("AD", "BC", "EF", "GH", "DC", "CF", "FH", "IJ")}
VAN = {"drive": "fuel", "payload_t": 1, "l_per_km": 0.1, "price_per_l": 2, "kg_per_l": 2.6}


def has_osrm():
    return any(metadata.distributions(name="osrm-bindings"))


needs_osrm = pytest.mark.skipif(
    not (has_osrm() or os.environ.get("EVRP_REQUIRE_OSRM")),
    reason="needs the extra `roads`, and so Python 3.12 or later; `make roads-check` runs it",
)


def position(east, north):
    return {"lat": round(north / 100, 6), "lon": round(10 + east / 100, 6)}


def site(name, kind="customer", at=None):
    load = {"demand_t": 0.1} if kind == "customer" else {}
    return {"id": name, "kind": kind, **position(*(at or CORNERS[name])), **load}


def write_town(path, suburb=0):
    """`suburb` adds that many side streets north of H, which make the town a large network."""
    corners, streets = dict(CORNERS), {tuple(ends): tags for ends, tags in STREETS.items()}
    for number, (last, corner) in enumerate(pairwise(["H", *range(suburb)]), start=1):
        corners |= {corner: (3, 1 + number / 10), f"end {corner}": (3.1, 1 + number / 10)}
        streets |= {(last, corner): {}, (corner, f"end {corner}"): {}}
    ids = {name: number for number, name in enumerate(corners, start=1)}
    lines = [
        '<node id="{}" lat="{lat}" lon="{lon}"/>'.format(ids[name], **position(*at))
        for name, at in corners.items()
    ]
    for number, (ends, tags) in enumerate(streets.items(), start=1):
        parts = [f'<nd ref="{ids[end]}"/>' for end in ends]
        tags = {"highway": "residential", "maxspeed": "45"} | tags
        parts += [f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()]
        lines.append(f'<way id="{number}">{"".join(parts)}</way>')
    path.write_text("\n".join(['<osm version="0.6">', *lines, "</osm>", ""]))
    return path


def town_day(extract, customers="BEG", **travel):
    """An instance whose depot is at A."""
    return {
        "sites": [site("A", "depot"), *map(site, customers)],
        "travel": {"osm": str(extract), **travel},
        "vehicles": {"van": VAN},
    }
