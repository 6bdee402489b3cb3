"""An instance's distances and times, from the extract or the matrices that its keys name."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

from pydantic import model_validator

from evrp_cli.formats.extracts.extract_keys import ExtractKeys
from evrp_cli.formats.extracts.graph_cache import road_graph
from evrp_cli.formats.extracts.router import Router
from evrp_cli.formats.extracts.site_roads import SiteRoads
from evrp_cli.formats.reading import MatrixRead
from evrp_cli.formats.roads.matrices import Matrices
from evrp_cli.formats.roads.matrix_file import EXTRACT
from evrp_cli.formats.roads.matrix_keys import MatrixKeys
from evrp_cli.model.errors import InputError, some
from evrp_cli.model.network import Floats, Site

log = logging.getLogger("evrp")


class RoadKeys(ExtractKeys, MatrixKeys):
    @model_validator(mode="after")
    def _has_one_source_of_roads(self) -> Self:
        if self.osm is not None and (self.distance_matrix is not None or self.time_matrix is not None):
            raise ValueError("osm gives both matrices; remove it, or distance_matrix and time_matrix")
        return self


class Roads(NamedTuple):
    distance_km: Floats | None
    time_h: Floats | None
    matrices: tuple[MatrixRead, ...]
    shapes: SiteRoads | None = None
    notes: tuple[str, ...] = ()


class RoadSources:
    """Serves one instance file's variants, and routes between the same positions once."""

    def __init__(self, place: str, path_of: Callable[[str], Path]) -> None:
        self._place, self._path_of = place, path_of
        self._matrices = Matrices(place, path_of)
        self._routed: dict[Any, SiteRoads] = {}
        self._slowed: dict[tuple[int, float], Floats] = {}

    def read(
        self, keys: RoadKeys, listed: Sequence[Site], changed: Sequence[Site], encoding: str | None
    ) -> Roads:
        """A file's matrices are those of the sites as `listed`. An extract follows one that `--set` moves."""
        roads = Roads(*self._matrices.read(keys, listed, encoding))
        if keys.osm is not None:
            roads = self._from_extract(keys.osm, keys, changed)
        else:
            for key in sorted(keys.model_fields_set & {"vehicle_height_m", "vehicle_weight_t"}):
                log.warning("%s: travel.%s closes no road without travel.osm", self._place, key)
        if keys.time_factor == 1:
            return roads
        if roads.time_h is None:
            log.warning(
                "%s: travel.time_factor changes nothing without travel.osm or travel.time_matrix; "
                "change travel.speed_kmh instead",
                self._place,
            )
            return roads
        # Variants share the product as they share the matrix, which is kept and so keeps its id.
        if (product := (id(roads.time_h), keys.time_factor)) not in self._slowed:
            self._slowed[product] = roads.time_h * keys.time_factor
        note = f"driving times are multiplied by {keys.time_factor:g} (travel.time_factor)"
        return roads._replace(time_h=self._slowed[product], notes=(note,))

    def _from_extract(self, name: str, keys: RoadKeys, sites: Sequence[Site]) -> Roads:
        if "://" in name:
            raise InputError(f"{self._place}: travel.osm names a file on this machine; download {name} first")
        if lacking := [site.id for site in sites if site.lat is None or site.lon is None]:
            raise InputError(f"{self._place}: travel.osm needs lat and lon, which site {some(lacking)} lacks")
        size = keys.vehicle_size
        key = name, size, tuple((site.id, site.kind, site.lat, site.lon) for site in sites)
        if key not in self._routed:
            extract = self._path_of(name)
            self._routed[key] = SiteRoads(
                Router(extract, road_graph(extract, size, self._place)), sites, size
            )
        found, source = self._routed[key], f"routed by OSRM for {size}"
        reads = (
            MatrixRead("distance", name, EXTRACT, "m", source),
            MatrixRead("time", name, EXTRACT, "s", source),
        )
        return Roads(found.distance_km, found.time_h, reads, found)
