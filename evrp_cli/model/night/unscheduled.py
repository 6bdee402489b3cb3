"""What the night may add to a route's own figures, without scheduling it.

These only choose the plans that the evaluator is asked about.
"""

import math
from dataclasses import replace

from evrp_cli.model.instance import Instance
from evrp_cli.model.night.stays import stay_of
from evrp_cli.model.plan import CostedRoute, Night
from evrp_cli.model.spanning.profiles import Profile
from evrp_cli.model.vehicles import ElectricVehicle, Vehicle


def most_saved(instance: Instance, vehicle: Vehicle) -> tuple[float, float]:
    """The most money and the most kg that any night takes off each kWh that the vehicle consumes."""
    terms = instance.overnight
    if terms is None or not isinstance(vehicle, ElectricVehicle) or not vehicle.returns:
        return 0.0, 0.0
    price, kg = vehicle.price_per_kwh, vehicle.thermal_share * vehicle.grid_kg_per_kwh
    lowest_price = min(price, _lowest(terms.price_per_kwh), _lowest(terms.shortfall_price_per_kwh))
    lowest_kg = min(kg, _lowest(terms.grid_kg_per_kwh))
    efficiency = vehicle.charging_efficiency
    return (price - lowest_price) / efficiency, (kg - lowest_kg) / efficiency


def at_mean_rates(instance: Instance, route: CostedRoute, night: Night) -> CostedRoute:
    """The route with its share by kWh of what this night adds."""
    stay = stay_of(instance, route)
    if stay is None or not night.kwh:
        return route
    share, own, added = stay.kwh / night.kwh, route.costs, night.added_costs
    costs = own._replace(energy=own.energy + share * added.energy, carbon=own.carbon + share * added.carbon)
    return replace(route, costs=costs, emissions_kg=route.emissions_kg + share * night.added_kg)


def _lowest(profile: Profile) -> float:
    if profile is None:
        return math.inf
    return profile if isinstance(profile, int | float) else min(period.value for period in profile)
