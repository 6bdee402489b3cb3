"""A plan's night as JSON. Numbers are not rounded."""

import math
from typing import Any

from evrp_cli.model.instance import Instance
from evrp_cli.model.night.connection import night_needs
from evrp_cli.model.night.unmanaged import plugged_in_on_return
from evrp_cli.model.plan import Night, Plan


def night_to_json(night: Night) -> dict[str, Any]:
    """The `overnight` object of a result."""
    return {
        "kwh": night.kwh,
        "cost": night.cost,
        "emissions_kg": night.emissions_kg,
        "peak_kw": night.peak_kw,
        "shortfall_kwh": night.shortfall_kwh,
        "sessions": [session._asdict() for session in night.sessions],
        "has_best_schedule": night.has_best_schedule,
    }


def night_fields(instance: Instance, plan: Plan) -> dict[str, Any]:
    """What only the instance can tell: the need of a night that is assumed, or the night without control."""
    needs = night_needs(instance, plan) if instance.overnight is None else {}
    sizes = [need.least_kw for need in needs.values() if need.least_kw is not None]
    need = {
        "kwh": math.fsum(need.kwh for need in needs.values()),
        "least_grid_kw": max(sizes) if sizes and len(sizes) == len(needs) else None,
        "by_depot": {depot: {"kwh": kwh, "least_grid_kw": kw} for depot, (kwh, kw) in needs.items()},
        "assumed_met": True,
    }
    plugged = plugged_in_on_return(instance, plan)
    figures = plugged and {key: getattr(plugged, key) for key in ("cost", "emissions_kg", "peak_kw")}
    return {"overnight_need": need if needs else None, "plugged_in_on_return": figures}
