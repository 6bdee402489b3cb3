"""The rules that PyVRP cannot model. This module does not import it."""

import math

from evrp_cli.model.instance import Instance
from evrp_cli.model.vehicles import Vehicle


def is_timed(vehicle: Vehicle) -> bool:
    """Whether the length of its shift has a cost or a limit."""
    return bool(vehicle.driver_cost_per_h or vehicle.overtime_cost_per_h or vehicle.max_shift_h)


def beyond_pyvrp(instance: Instance, fleet: str) -> str | None:
    network, windows = instance.network, instance.windows
    customers = [network.sites[number] for number in network.customers]
    opening = min(network.sites[number].earliest_h for number in network.depots)
    vehicles = {name: instance.vehicles[name] for name in instance.fleet_types(fleet)}
    most = min(len(customers), sum(map(instance.most_vehicles, vehicles.values())))
    starts = sum(len(instance.depots_of(vehicle)) for vehicle in vehicles.values())
    has_deadlines = any(site.latest_h < math.inf for site in customers)
    has_releases = any(site.release_h > opening for site in customers)
    in_use: dict[str, object] = {
        "objective: vehicles-then-cost": instance.objective != "cost",
        "soft windows (windows.late_cost_per_h)": windows.late_cost_per_h is not None and has_deadlines,
        "windows.early_cost_per_h": windows.early_cost_per_h and any(c.earliest_h for c in customers),
        **dict.fromkeys(instance.carbon.policy_keys, instance.carbon.spans_routes),
        "travel.congestion": bool(instance.travel.slow_periods),
        "max_vehicles over several types or depots": starts > 1 and (instance.max_vehicles or most) < most,
    }
    for name, vehicle in vehicles.items():
        key, depots = f"vehicles.{name}", instance.depots_of(vehicle)
        at_depots = sum(len(customers) if count is None else count for count in depots.values())
        in_use |= {
            f"a battery and charging ({key}.battery_kwh)": vehicle.drive == "electric",
            f"consumption that depends on the load ({key}.l_per_km)": (
                vehicle.drive == "fuel" and vehicle.consumption.per_t
            ),
            f"breaks ({key}.break)": vehicle.break_rule,
            f"guaranteed pay ({key}.min_paid_h)": vehicle.min_paid_h and vehicle.driver_cost_per_h,
            f"one {key}.count for several depots": (
                len(depots) > 1 and 0 < (vehicle.count or 0) < min(at_depots, len(customers))
            ),
            f"the column release_h with {key}.reload_h above 0": has_releases and vehicle.reload_h,
            f"the column release_h with a paid or limited shift under {key}.departure: opening": (
                has_releases and is_timed(vehicle) and vehicle.departure == "opening"
            ),
            f"the column release_h with {key}.returns: false": has_releases and not vehicle.returns,
        }
    lacking = [rule for rule, is_used in in_use.items() if is_used]
    return f"pyvrp cannot model {'; '.join(lacking)}. Use memetic" if lacking else None
