"""Instances as plain JSON, so that stored runs need none of the files they came from."""

import base64
import math
import zlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from evrp_cli.formats.files.limits import require_site_count
from evrp_cli.formats.reading import KeptColumns, StoredReading, driven_of, kept_of
from evrp_cli.formats.settings.overrides import with_override
from evrp_cli.formats.settings.validation import validate
from evrp_cli.formats.sites.records import with_site_changes
from evrp_cli.model.errors import InputError
from evrp_cli.model.instance import Instance, InstanceSettings
from evrp_cli.model.network import Floats, Network, Site
from evrp_cli.model.plan import Route


def network_to_json(network: Network) -> dict[str, Any]:
    """Sites without their default values, and matrices as compressed doubles, which keep every bit."""
    defaults = Site._field_defaults
    return {
        "sites": [
            {key: value for key, value in site._asdict().items() if value != defaults.get(key, math.nan)}
            for site in network.sites
        ],
        "distance_km": _packed(network.distance_km),
        "time_h": _packed(network.time_h),
    }


def network_from_json(data: dict[str, Any]) -> Network:
    try:
        require_site_count(len(data["sites"]), "stored sites")
        sites = tuple(Site(**site)._replace(allowed=tuple(site.get("allowed", ()))) for site in data["sites"])
        return Network(sites, *(_unpacked(data[key], len(sites)) for key in ("distance_km", "time_h")))
    except (KeyError, TypeError, ValueError, zlib.error) as error:
        raise InputError(f"the stored sites and matrices are damaged: {error}") from None


def settings_to_json(instance: Instance) -> dict[str, Any]:
    """Everything but the network. A default and the same value written out give the same JSON."""
    return Instance.model_validate(instance.model_dump() | {"network": instance.network}).model_dump(
        mode="json"
    )


def are_alike(one: Instance, other: Instance) -> bool:
    """In their networks and settings, but for rounding."""
    return one.network.digest == other.network.digest and _are_equal(
        settings_to_json(one), settings_to_json(other)
    )


def _are_equal(one: Any, other: Any) -> bool:
    """A scaled tariff differs from the same one written out in its last digits."""
    if isinstance(one, dict) and isinstance(other, dict):
        return [*one] == [*other] and _are_equal([*one.values()], [*other.values()])
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_are_equal, one, other))
    return math.isclose(one, other) if type(one) is type(other) is float else bool(one == other)


def instance_from_json(settings: dict[str, Any], network: Network) -> Instance:
    return validate(Instance, {**settings, "network": network}, "stored instance")


def with_overrides(instance: Instance, overrides: Mapping[str, Any]) -> Instance:
    """As `--set` would make it, for the keys that need none of its files."""
    settings, network = instance.model_dump(mode="json"), instance.network
    of_sites = {path: value for path, value in overrides.items() if path.startswith("sites.")}
    if of_sites:
        network = replace(network, sites=with_site_changes(network.sites, of_sites))
    for path in (path for path in overrides if path not in of_sites):
        settings = with_override(InstanceSettings, settings, path, overrides[path])
    return validate(
        Instance, {**settings, "network": network}, f"the instance (with {', '.join(overrides)} set)"
    )


def kept_to_json(instance: Instance) -> dict[str, Any]:
    """Kept text and driven routes, apart from the settings and the network, which name the stored runs."""
    data: dict[str, Any] = {}
    if (kept := kept_of(instance)).headings:
        data["kept"] = {"headings": kept.headings, "by_site": kept.by_site}
    if driven := driven_of(instance):
        data["driven"] = [{"vehicle": one.vehicle, "depot": one.depot, "stops": one.stops} for one in driven]
    return data


def with_kept(instance: Instance, data: dict[str, Any]) -> Instance:
    """A stored instance with what `kept_to_json` gave. Damage raises ValueError, LookupError or TypeError."""
    if "kept" not in data and "driven" not in data:
        return instance
    kept = _kept_from_json(data["kept"]) if "kept" in data else KeptColumns()
    driven = tuple(_route_from_json(route, instance) for route in data.get("driven", ()))
    stored = instance.reading if isinstance(instance.reading, StoredReading) else StoredReading()
    return instance.model_copy(update={"reading": stored._replace(kept=kept, driven=driven)})


def _kept_from_json(data: dict[str, Any]) -> KeptColumns:
    kept = KeptColumns(tuple(data["headings"]), dict(data["by_site"]))
    for row in (kept.headings, *kept.by_site.values()):
        if len(row) != len(kept.headings) or not all(isinstance(text, str) for text in row):
            raise ValueError("expected one text for each kept column")
    return kept


def _route_from_json(data: dict[str, Any], instance: Instance) -> Route:
    route, network = Route(data["vehicle"], tuple(data["stops"]), depot=data["depot"]), instance.network
    has_depot = route.depot is None or network.index.get(route.depot) in network.depots
    if not (has_depot and route.vehicle in instance.vehicles and network.index.keys() >= {*route.stops}):
        raise ValueError("expected a route of the instance's vehicle types and sites")
    return route


def _packed(matrix: Floats | None) -> str | None:
    if matrix is None:
        return None
    return base64.b64encode(zlib.compress(np.ascontiguousarray(matrix, dtype="<f8").data, 1)).decode()


def _unpacked(text: str | None, size: int) -> Floats | None:
    if text is None:
        return None
    content = zlib.decompressobj().decompress(base64.b64decode(text), 8 * size * size + 1)
    return np.frombuffer(content, dtype="<f8").reshape(size, size).copy()
