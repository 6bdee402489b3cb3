"""The shapes of the legs that a study's plans drive, so that its maps need neither the extract nor OSRM."""

import base64
import json
import logging
import zlib
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from evrp_cli.formats.extracts.route_lines import CREDIT, road_shapes
from evrp_cli.formats.reading import RoadShapes, StoredReading
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Floats
from evrp_cli.model.plan import Plan
from evrp_cli.study.storage.folder import write_json
from evrp_cli.study.storage.store import RunStore

log = logging.getLogger("evrp")

_PER_DEGREE = 1_000_000  # OSRM's own precision

Leg = tuple[int, int]


class StoredRoads:
    """One network's file, which is read when a map first asks."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def bends(self, origin: int, destination: int) -> Floats | None:
        return self.legs.get((origin, destination))

    @cached_property
    def legs(self) -> dict[Leg, Floats]:
        try:
            return {
                (one, other): _unpacked(text)
                for one, other, text in json.loads(self.path.read_bytes())["legs"]
            }
        except FileNotFoundError:
            return {}
        except (ValueError, LookupError, TypeError, zlib.error):
            log.warning("%s is damaged; maps have straight legs until the study is run again", self.path)
            return {}


def save_roads(store: RunStore, planned: Iterable[tuple[Instance, Plan]]) -> None:
    """Legs that are stored already stay, since other studies may share the store."""
    wanted: dict[Path, dict[Leg, RoadShapes]] = defaultdict(dict)
    for instance, plan in planned:
        if shapes := road_shapes(instance):
            paths = ([instance.network.index[stop.id] for stop in route.stops] for route in plan.routes)
            wanted[_path(store, instance)] |= {leg: shapes for path in paths for leg in pairwise(path)}
    for path, sources in wanted.items():
        legs = StoredRoads(path).legs
        found = {leg: shapes.bends(*leg) for leg, shapes in sources.items() if leg not in legs}
        if new := {leg: bends for leg, bends in found.items() if bends is not None}:
            path.parent.mkdir(exist_ok=True)
            rows = [[*leg, _packed(bends)] for leg, bends in sorted((legs | new).items())]
            write_json(path, {"credit": CREDIT, "legs": rows})


def with_stored_roads(instance: Instance, store: RunStore) -> Instance:
    path = _path(store, instance)
    reading = StoredReading(StoredRoads(path))
    return instance.model_copy(update={"reading": reading}) if path.is_file() else instance


def _path(store: RunStore, instance: Instance) -> Path:
    return store.folder / "roads" / f"{instance.network.digest}.json"


def _packed(bends: Floats) -> str:
    """As steps from bend to bend, which are small and so compress well."""
    steps = np.diff(np.round(bends * _PER_DEGREE), axis=0, prepend=0)
    return base64.b64encode(zlib.compress(steps.astype("<i4").tobytes())).decode()


def _unpacked(text: str) -> Floats:
    steps = np.frombuffer(zlib.decompress(base64.b64decode(text)), dtype="<i4").reshape(-1, 2)
    return steps.cumsum(axis=0) / _PER_DEGREE
