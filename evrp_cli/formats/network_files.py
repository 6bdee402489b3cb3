"""The network that an instance's site table and matrices make, with each file read once."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from evrp_cli.formats.extracts.road_sources import RoadSources
from evrp_cli.formats.files.file_names import as_file_name
from evrp_cli.formats.files.in_memory import InMemory
from evrp_cli.formats.instance_document import InstanceDocument
from evrp_cli.formats.network_doubts import warn_of_closed_windows, warn_of_odd_positions, warn_of_slow_roads
from evrp_cli.formats.reading import Reading
from evrp_cli.formats.roads.road_doubts import RoadDoubts
from evrp_cli.formats.site_files import SiteFiles
from evrp_cli.formats.sites.mapping import SiteMapping
from evrp_cli.formats.sites.records import with_site_changes
from evrp_cli.formats.sites.site_table import SiteTable
from evrp_cli.model.errors import InputError, some
from evrp_cli.model.network import Network
from evrp_cli.moved import forward_moved_names

forward_moved_names(__name__)


class NetworkFiles:
    """Builds and remembers the networks of one instance file's variants."""

    def __init__(self, instance_path: Path) -> None:
        self._instance_path = instance_path
        self._inline: list[Any] = []
        self._sites = SiteFiles(str(instance_path), self.path_of)
        self._bases: dict[Any, tuple[Network, Reading | None]] = {}
        self._roads = RoadSources(str(instance_path), self.path_of)
        self._doubts = RoadDoubts(str(instance_path))
        self._networks: dict[Any, Network] = {}
        self._readings: dict[Network, Reading] = {}

    def network(self, document: InstanceDocument, site_changes: Mapping[str, Any]) -> Network:
        travel = document.travel
        mapping = repr(document.model_dump(include=set(SiteMapping.model_fields)))
        origin = self._source_key(document.sites), document.generate, document.scale
        source = origin, document.encoding, mapping, _chargers_key(document)
        key = source, travel.identity, travel.extract_identity, repr(site_changes)
        if key not in self._networks:
            if source not in self._bases:
                self._bases[source] = self._sites.read(document)
            base, reading = self._bases[source]
            sites = with_site_changes(base.sites, site_changes) if site_changes else base.sites
            roads = self._roads.read(travel, base.sites, sites, document.encoding)
            network = Network(
                sites, base.distance_km if roads.distance_km is None else roads.distance_km, roads.time_h
            )
            place = str(
                self.path_of(document.sites) if isinstance(document.sites, str) else self._instance_path
            )
            _require_positions(network, place)
            has_unit = "x" in document.columns and document.columns["x"].unit is not None
            is_users = isinstance(document.sites, list) or self._sites.names_a_table(document)
            warn_of_odd_positions(network, place, in_km=has_unit or not is_users)
            warn_of_closed_windows(network, place)
            self._networks[key] = network
            if reading is not None:
                self._readings[network] = replace(
                    reading, matrices=roads.matrices, shapes=roads.shapes, notes=reading.notes + roads.notes
                )
        if document.generate:
            warn_of_slow_roads(
                self._networks[key], travel, document.generate.speed_kmh, str(self._instance_path)
            )
        self._doubts.check(self._networks[key], travel, self.reading(self._networks[key]), document)
        return self._networks[key]

    def reading(self, network: Network) -> Reading | None:
        """Of a network that was built here."""
        return self._readings.get(network)

    def table(self, document: InstanceDocument) -> SiteTable | None:
        return self._sites.table(document)

    def days(self, document: InstanceDocument) -> list[str]:
        return table.days() if (table := self.table(document)) else []

    def _source_key(self, sites: Any) -> str | InMemory | int:
        """A file's name, or the position of an inline list among those seen."""
        if isinstance(sites, str | InMemory):
            return sites
        if sites not in self._inline:
            self._inline.append(sites)
        return self._inline.index(sites)

    def path_of(self, name: str) -> Path:
        # Backslashes are what Windows users type; a file that really has one in its name still wins.
        folder, name = self._instance_path.parent, os.path.expanduser(as_file_name(name))
        return folder / (name if os.path.exists(folder / name) else name.replace("\\", "/"))


def _chargers_key(document: InstanceDocument) -> Any:
    return document.chargers and (
        document.chargers.file,
        repr(document.chargers.model_dump(exclude={"file"})),
    )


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
