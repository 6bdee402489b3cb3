"""Dotted keys in words, with their units."""

from collections.abc import Sequence
from typing import NamedTuple

from evrp_cli.model.instance import Instance
from evrp_cli.report.words.wording import counted, listed, sentence_case, setting, with_unit
from evrp_cli.study.design.linear_keys import split_path
from evrp_cli.study.results.fleet_result import CAP_KEY, PRICE_KEY, QUOTA_KEY, SELL_KEY

INSTANCE = "instance"  # the path of the dimension that runs over an experiment's instances

# Name and unit of the keys that are commonly varied; any other goes by its dotted path.
_KEYS = {
    PRICE_KEY: ("carbon price", "{currency}/kg"),
    QUOTA_KEY: ("carbon quota", "kg"),
    SELL_KEY: ("carbon selling price", "{currency}/kg"),
    CAP_KEY: ("carbon cap", "kg"),
    "travel.speed_kmh": ("speed", "km/h"),
    "columns.allowed": ("vehicles allowed at each site", ""),
    "travel.osm": ("map extract", ""),
    "travel.time_factor": ("time factor", ""),
    "travel.vehicle_height_m": ("vehicle height", "m"),
    "travel.vehicle_weight_t": ("vehicle weight", "t"),
    "travel.congestion": ("congestion", ""),
    "travel.congestion.1.speed_share": ("speed share in the first congestion", ""),
    "sites.station.price_per_kwh": ("public charging price", "{currency}/kWh"),
    "sites.station.session_fee": ("session fee", "{currency}"),
    "sites.customer.courier_cost": ("courier's price", "{currency}"),
    "sites.customer.courier_kg": ("courier's CO2", "kg"),
    "sites.customer.parking_h": ("parking time", "h"),
    "sites.customer.parking_min": ("parking time", "min"),
    "overnight.power_kw": ("power of a plug", "kW"),
    "overnight.grid_kw": ("grid connection", "kW"),
    "overnight.price_per_kwh": ("overnight price", "{currency}/kWh"),
    "overnight.price_per_kwh.1.value": ("overnight price in the first period", "{currency}/kWh"),
    "overnight.price_per_kwh.date": ("date of the overnight prices", ""),
    "overnight.grid_kg_per_kwh": ("overnight CO2", "kg/kWh"),
    "overnight.shortfall_price_per_kwh": ("price of the night's shortfall", "{currency}/kWh"),
    "windows.early": ("early arrival", ""),
    "windows.early_cost_per_h": ("early cost", "{currency}/h"),
    "windows.late_cost_per_h": ("late cost", "{currency}/h"),
    "max_vehicles": ("vehicle limit", ""),
    "solver.algorithm": ("algorithm", ""),
    "generate.customers": ("customers", ""),
    "generate.stations": ("stations", ""),
    "generate.layout": ("layout", ""),
    "generate.area_km": ("side of the area", "km"),
    "generate.horizon_h": ("length of the day", "h"),
    "generate.window_h": ("window width", "h"),
    "generate.seed": ("instance seed", ""),
}
_VEHICLE_KEYS = {
    "battery_kwh": ("battery of {}", "kWh"),
    "charging.time_h": ("charge time of {}", "h"),
    "charging.power_kw": ("charging power of {}", "kW"),
    "overnight_kw": ("overnight power of {}", "kW"),
    "charging.policy": ("charging policy of {}", ""),
    "count": ("limit on {}", ""),
    "payload_t": ("payload of {}", "t"),
    "max_km": ("daily limit of {}", "km"),
    "departure": ("departure of {}", ""),
    "max_shift_h": ("longest shift of {}", "h"),
    "start_kwh": ("start charge of {}", "kWh"),
    "charging_efficiency": ("charging efficiency of {}", ""),
    "fixed_cost": ("fixed cost of {}", "{currency}"),
    "price_per_kwh": ("electricity price of {}", "{currency}/kWh"),
    "price_per_l": ("fuel price of {}", "{currency}/l"),
    "cost_per_km": ("distance cost of {}", "{currency}/km"),
    "driver_cost_per_h": ("driver cost of {}", "{currency}/h"),
    "min_paid_h": ("guaranteed paid time of {}", "h"),
    "overtime_after_h": ("start of overtime of {}", "h"),
    "overtime_cost_per_h": ("overtime cost of {}", "{currency}/h"),
    "earliest_h": ("earliest start of {}", "h"),
    "latest_h": ("latest end of {}", "h"),
    "break": ("break of {}", ""),
    "break.duration_h": ("length of a break of {}", "h"),
    "break.after_work_h": ("work between breaks of {}", "h"),
    "break.after_driving_h": ("driving between breaks of {}", "h"),
    "l_per_km": ("fuel use of {}", "l/km"),
}
_OWN_KEYS = {
    "purchase": "purchase price of {} vehicles",
    "resale": "resale value of {} vehicles",
    "grant": "grant for {} vehicles",
    "charger": "charger cost of {} vehicles",
    "yearly": "yearly charges of {} vehicles",
}
_SITE_KEYS = {
    "price_per_kwh": ("charging price", "{currency}/kWh"),
    "session_fee": ("session fee", "{currency}"),
    "courier_cost": ("courier's price", "{currency}"),
    "courier_kg": ("courier's CO2", "kg"),
    "parking_h": ("parking time", "h"),
    "parking_min": ("parking time", "min"),
}
# The last parts of the keys whose null reads well as "no ...". Without a grid_kw there is still a connection.
_LIMITS = {"cap_kg", "max_vehicles", "count", "max_km", "break"}


class Key(NamedTuple):
    """A key in words."""

    path: str
    name: str
    unit: str = ""
    counts: str = ""  # what the value is a number of, such as "electric vehicle"

    @property
    def title(self) -> str:
        is_as_typed = self.name == self.path not in (INSTANCE, "class", "fleet")
        return with_unit(self.name if is_as_typed else sentence_case(self.name), self.unit)

    def phrase(self, value: object) -> str:
        """`battery 17 kWh`, `at most 2 electric vehicles`, or `no carbon cap`."""
        if value is None and self.path.rpartition(".")[2] in _LIMITS:
            return f"no {self.name}"
        if self.counts and isinstance(value, int):
            return f"at most {counted(value, self.counts)}" if value else f"no {self.counts}s"
        if self.name in ("customers", "stations") and isinstance(value, int):
            return counted(value, self.name.removesuffix("s"))
        return f"{self.name} {self.quantity(value)}"

    def quantity(self, value: object) -> str:
        if value is None:
            return "not set"
        return f"{setting(value)} {self.unit}" if self.unit and is_number(value) else setting(value)


def key_in_words(paths: Sequence[str], instance: Instance, currency: str) -> Key:
    """Several paths are one key of several vehicle types."""
    path = paths[0]
    section, owner, last = split_path(path)
    name, unit = path, ""
    if path in _KEYS:
        name, unit = _KEYS[path]
    elif section == "own" and last in _OWN_KEYS:
        name, unit = _OWN_KEYS[last].format(owner), "{currency}"
    elif section == "days":
        name, unit = f"number of {owner} days", "a year"
    elif section == "sites" and last in _SITE_KEYS:
        name, unit = f"{_SITE_KEYS[last][0]} at {owner}", _SITE_KEYS[last][1]
    for field, (pattern, field_unit) in _VEHICLE_KEYS.items():
        if section == "vehicles" and path.endswith(f".{field}"):
            types = [one.removeprefix("vehicles.").removesuffix(f".{field}") for one in paths]
            name, unit = pattern.format(f"{listed(types)} vehicles"), field_unit
            if field == "count":
                return Key(path, name, counts=f"{types[0]} vehicle")
            # Where no other type has the field, the types need not be named.
            if {n for n, van in instance.vehicles.items() if hasattr(van, field.partition(".")[0])} == {
                *types
            }:
                name = pattern.removesuffix(" of {}")
    if not currency:
        unit = unit.replace("{currency}/", "per ")
    return Key(path, name, unit.replace("{currency}", currency))


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
