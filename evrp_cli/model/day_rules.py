"""The rules of a real day that an instance uses. They need a search that schedules the routes it builds."""

from evrp_cli.model.charging import chargers
from evrp_cli.model.instance import Instance
from evrp_cli.model.vehicles import ElectricVehicle


def day_rules(instance: Instance, fleet: str) -> list[str]:
    """The keys and columns, of those that the paper's model lacks, that make a difference to this fleet."""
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
    return [key for key, used in in_use.items() if used]
