"""The rules beyond the paper's that an instance uses. Each family needs more of the search."""

from typing import NamedTuple

from evrp_cli.model.charging import chargers, follows_rule
from evrp_cli.model.instance import Instance
from evrp_cli.model.vehicles import ElectricVehicle


def day_rules(instance: Instance, fleet: str) -> list[str]:
    """The keys and columns under which this fleet's routes must be scheduled to be costed."""
    in_use = {"travel.congestion": bool(instance.travel.slow_periods)}
    for name in instance.fleet_types(fleet):
        vehicle = instance.vehicles[name]
        own = {"departure": vehicle.departure == "best", "max_shift_h": vehicle.max_shift_h is not None}
        own |= {"break": vehicle.break_rule is not None, "min_paid_h": vehicle.min_paid_h > 0}
        own["overtime_after_h"] = vehicle.overtime_after_h is not None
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
    # A van that chooses its stops weighs each charger's price against the night's.
    vans = night_types(instance, fleet).values()
    in_use["overnight"] = any(chargers(instance, van) and not follows_rule(van) for van in vans)
    return [key for key, used in in_use.items() if used] + _trip_rules(instance, fleet)


def night_types(instance: Instance, fleet: str) -> dict[str, ElectricVehicle]:
    """The fleet's vehicle types that charge under the block `overnight`."""
    vehicles = {name: instance.vehicles[name] for name in instance.fleet_types(fleet) if instance.overnight}
    return {name: van for name, van in vehicles.items() if isinstance(van, ElectricVehicle) and van.returns}


def has_spanning_term(instance: Instance, fleet: str) -> bool:
    """Whether a night or a carbon policy makes a plan's cost more than the sum over its routes."""
    return instance.carbon.spans_routes or bool(night_types(instance, fleet))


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
        in_use[f"vehicles.{name}.earliest_h"] = bool(vehicle.earliest_h)
        in_use[f"vehicles.{name}.latest_h"] = vehicle.latest_h is not None
        if not all(instance.may_visit(vehicle, number) for number in network.customers):
            in_use["the column allowed"] = True
    return [key for key, used in in_use.items() if used] + _trip_rules(instance, fleet)


def order_rules(instance: Instance) -> list[str]:
    """The columns beyond the paper's that every variant of the kernels obeys."""
    network = instance.network
    parking = ["the column parking_h"] * (network.parking_h is not None)
    return parking + ["the column courier_cost"] * bool(network.courier_orders)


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
    breaks: bool = False  # a real day on which they must be placed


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
    breaks = any(instance.vehicles[name].break_rule for name in instance.fleet_types(fleet))
    return Variant(
        real_day, rounds, real_day or rounds or any(placing), has_spanning_term(instance, fleet), breaks
    )
