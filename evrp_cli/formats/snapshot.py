"""Instances as plain JSON, so that stored runs need none of the files they came from."""

import base64
import math
import zlib
from typing import Any

import numpy as np

from evrp_cli.formats.files.limits import require_site_count
from evrp_cli.formats.settings.validation import validate
from evrp_cli.model.errors import InputError
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Floats, Network, Site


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


def instance_from_json(settings: dict[str, Any], network: Network) -> Instance:
    return validate(Instance, {**settings, "network": network}, "stored instance")


def _packed(matrix: Floats | None) -> str | None:
    if matrix is None:
        return None
    return base64.b64encode(zlib.compress(np.ascontiguousarray(matrix, dtype="<f8").data, 1)).decode()


def _unpacked(text: str | None, size: int) -> Floats | None:
    if text is None:
        return None
    content = zlib.decompressobj().decompress(base64.b64decode(text), 8 * size * size + 1)
    return np.frombuffer(content, dtype="<f8").reshape(size, size).copy()
