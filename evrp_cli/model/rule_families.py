"""The rules beyond the paper's that an instance uses. Each family needs more of the search."""

from typing import NamedTuple

from evrp_cli.model.charging import chargers
from evrp_cli.model.instance import Instance
from evrp_cli.model.vehicles import ElectricVehicle


def day_rules(instance: Instance, fleet: str) -> list[str]:
    """The keys and columns under which this fleet's routes must be scheduled to be costed."""
    in_use = {"travel.congestion": bool(instance.travel.slow_periods)}
    for name in instance.fleet_types(fleet):
        vehicle = instance.vehicles[name]
        own = {"departure": vehicle.departure == "best", "max_shift_h": vehicle.max_shift_h is not None}
        if isinstance(vehicle, ElectricVehicle):
            available = chargers(instance, vehicle).values()
            own["start_kwh"] = vehicle.leaving_kwh < vehicle.battery_kwh
            own["charging.up_to"] = bool(available) and vehicle.top_kwh < vehicle.battery_kwh
            own["charging.curves"] = any(charger.slowing for charger in available)
            if any(charger.premium for charger in available):
                in_use["the column price_per_kwh"] = True
            if any(charger.fee for charger in available):
                in_use["the column session_fee"] = True
        in_use |= {f"vehicles.{name}.{key}": used for key, used in own.items()}
    return [key for key, used in in_use.items() if used] + _trip_rules(instance, fleet)


def round_rules(instance: Instance, fleet: str) -> list[str]:
    """The keys and columns under which a route is more than one load taken out from the one depot."""
    network = instance.network
    customers = [network.sites[number] for number in network.customers]
    in_use = {
        "several depots": len(network.depots) > 1,
        "the column pickup_t": any(c.pickup_t for c in customers),
    }
    for name in instance.fleet_types(fleet):
        vehicle = instance.vehicles[name]
        in_use[f"vehicles.{name}.returns"] = not vehicle.returns
        in_use[f"vehicles.{name}.volume_m3"] = bool(vehicle.volume_m3) and any(c.volume_m3 for c in customers)
        if not all(instance.may_visit(vehicle, number) for number in network.customers):
            in_use["the column allowed"] = True
    return [key for key, used in in_use.items() if used] + _trip_rules(instance, fleet)


def _trip_rules(instance: Instance, fleet: str) -> list[str]:
    """These belong to both families."""
    sites, names = instance.network.sites, instance.fleet_types(fleet)
    opening = min(sites[number].earliest_h for number in instance.network.depots)
    rules = [f"vehicles.{name}.reload_h" for name in names if instance.vehicles[name].reload_h is not None]
    return rules + ["the column release_h"] * any(site.release_h > opening for site in sites)


class Variant(NamedTuple):
    """The kernels that a fleet needs. Those for a real day or for rounds can always place stops."""

    real_day: bool = False
    rounds: bool = False
    placing: bool = True  # charging stops are the search's choice
    spanning: bool = False  # a term of the cost spans routes, which needs one more kernel


def variant_of(instance: Instance, fleet: str) -> Variant:
    """A fleet shares the placing kernels if another of the instance's types needs them: one is enough."""
    real_day, rounds = bool(day_rules(instance, fleet)), bool(round_rules(instance, fleet))
    placing = (
        name in instance.fleet_types(fleet) or not (day_rules(instance, name) or round_rules(instance, name))
        for name, vehicle in instance.vehicles.items()
        if isinstance(vehicle, ElectricVehicle)
        and vehicle.charging
        and vehicle.charging.policy != "when-needed"
    )
    return Variant(real_day, rounds, real_day or rounds or any(placing), instance.carbon.spans_routes)
