"""Values for drivers and the night that are allowed, but look like minutes, grams or cents."""

from collections.abc import Iterator
from statistics import median

from evrp_cli.model.instance import Instance
from evrp_cli.model.spanning.profiles import Profile
from evrp_cli.model.vehicles import ElectricVehicle

_LONGEST_BREAK_H, _LONGEST_SHIFT_H, _LONGEST_PARKING_H = 12, 16, 1
_DIRTIEST_KG_PER_KWH = 5  # lignite has about 1.2
_DEARER = 20  # times the vehicles' own price


def unit_slips(instance: Instance) -> Iterator[str]:
    for name, vehicle in instance.vehicles.items():
        hours = {key: getattr(vehicle, key) for key in ("min_paid_h", "overtime_after_h")}
        if rule := vehicle.break_rule:
            hours |= {f"break.{key}": value for key, value in rule}
        for key, value in hours.items():
            if (value or 0) > (_LONGEST_BREAK_H if key == "break.duration_h" else _LONGEST_SHIFT_H):
                yield (
                    f"vehicles.{name}.{key} is read as {value:g} hours; it is a length of time, so write "
                    "30 minutes as 0:30 and 270 as 4:30"
                )
    parking = [site.parking_h for site in instance.network.sites if site.parking_h]
    if parking and median(parking) > _LONGEST_PARKING_H:
        yield f"parking typically takes {median(parking):.3g} h; for minutes, name the column parking_min"
    if night := instance.overnight:
        if (kg := _typical(night.grid_kg_per_kwh)) > _DIRTIEST_KG_PER_KWH:
            yield f"overnight.grid_kg_per_kwh is read as {kg:g} kg; divide grams by 1,000"
        vans = [van for van in instance.vehicles.values() if isinstance(van, ElectricVehicle)]
        own = max((van.price_per_kwh for van in vans), default=0.0)
        if 0 < _DEARER * own < (price := _typical(night.price_per_kwh)):
            yield (
                f"overnight.price_per_kwh is {price:g}, against the vehicles' own {own:g}; "
                "is it in cents, or for a MWh?"
            )


def _typical(profile: Profile) -> float:
    if profile is None or isinstance(profile, int | float):
        return profile or 0.0
    return median(period.value for period in profile)
