"""What the variants of an instance assume of each vehicle type, as a table."""

from collections.abc import Sequence
from typing import Any

from evrp_cli.model.drivers.terms import BreakRule
from evrp_cli.model.instance import Instance
from evrp_cli.report.pages.instance_terms import distinct
from evrp_cli.report.tables.table import Column, Table
from evrp_cli.report.words.wording import setting, with_unit

# Name, unit, and what it means to leave the key out. Without the last, such a row is not shown.
_VEHICLE_TERMS = {
    "drive": ("Drive", "", ""),
    "count": ("Most vehicles", "", "no limit"),
    "payload_t": ("Payload", "t", ""),
    "volume_m3": ("Volume", "m3", ""),
    "fixed_cost": ("Fixed cost of each one used", "{money}", ""),
    "cost_per_km": ("Distance cost", "{money}/km", ""),
    "driver_cost_per_h": ("Driver, also while waiting", "{money}/h", ""),
    "min_paid_h": ("Paid for at least", "h", ""),
    "overtime_after_h": ("Overtime after", "h", ""),
    "overtime_cost_per_h": ("Driver in overtime", "{money}/h", ""),
    "break": ("Break, paid", "", "none"),
    "price_per_l": ("Fuel price", "{money}/l", ""),
    "l_per_km": ("Fuel use", "l/km", ""),
    "kg_per_l": ("CO2 of fuel", "kg/l", ""),
    "price_per_kwh": ("Electricity price", "{money}/kWh", ""),
    "kwh_per_km": ("Electricity use", "kWh/km", ""),
    "physics": ("Electricity use, by physics", "", ""),
    "grid_kg_per_kwh": ("CO2 of electricity", "kg/kWh", ""),
    "thermal_share": ("Share of the electricity that emits it", "", ""),
    "charging_efficiency": ("Charging efficiency", "", ""),
    "battery_kwh": ("Battery", "kWh", ""),
    "reserve_kwh": ("Reserve", "kWh", ""),
    "start_kwh": ("Charge on leaving", "kWh", "full"),
    "overnight_kw": ("Most power overnight", "kW", ""),
    "charging": ("Charging during the day", "", "none"),
    "charging.policy": ("Charging policy", "", ""),
    "charging.power_kw": ("Most charging power", "kW", ""),
    "charging.time_h": ("Fixed charging time", "h", ""),
    "charging.setup_h": ("Time to park and plug in", "h", ""),
    "charging.up_to": ("Share of the battery that a stop may fill", "", ""),
    "charging.at_depot": ("May charge at a depot during the day", "", ""),
    "charging.curves": ("Charging curves", "", ""),
    "departure": ("Leaves at", "", ""),
    "max_shift_h": ("Longest shift", "h", "no limit"),
    "earliest_h": ("Leaves no earlier than", "h", ""),
    "latest_h": ("Ends no later than", "h", ""),
    "max_km": ("Longest distance", "km", "no limit"),
    "reload_h": ("Reload between trips", "h", "one trip"),
    "depots": ("Depots", "", ""),
    "returns": ("Returns to its depot", "", ""),
}
_WORDS = {"true": "yes", "false": "no", "opening": "the depot's opening", "best": "the cheapest time"}


def vehicle_terms(variants: Sequence[Instance], types: Sequence[str], currency: str) -> Table:
    """Every key of these types. One that has no name here goes by its own."""
    values: dict[str, dict[str, list[Any]]] = {key: {} for key in _VEHICLE_TERMS}
    for instance in variants:
        for name in (name for name in types if name in instance.vehicles):
            keys = instance.vehicles[name].model_dump(mode="json")
            keys["min_paid_h"] = keys["min_paid_h"] or None
            keys["break"] = _break(instance.vehicles[name].break_rule)
            if keys.get("charging"):
                keys |= {f"charging.{key}": value for key, value in keys.pop("charging").items()}
            for key, value in keys.items():
                values.setdefault(key, {}).setdefault(name, []).append(None if value == {} else value)
    rows = []
    for key, by_type in values.items():
        term, unit, left_out = _VEHICLE_TERMS.get(key, (key, "", ""))
        if by_type and (left_out or any(value is not None for seen in by_type.values() for value in seen)):
            unit = unit.format(money=currency).replace("/", "per ", not currency and "{" in unit)
            texts = (_vehicle_values(by_type[name], left_out) if name in by_type else None for name in types)
            rows.append([with_unit(term, unit), *texts, key])
    return Table("vehicles", "Vehicles", [Column("Assumption"), *map(Column, types), Column("Key")], rows)


def _break(rule: BreakRule | None) -> str | None:
    if rule is None:
        return None
    limits = {"work": rule.after_work_h, "driving": rule.after_driving_h}
    due = " or ".join(f"{setting(hours)} h of {what}" for what, hours in limits.items() if hours)
    return f"{setting(rule.duration_h)} h after {due}"


def _vehicle_values(values: list[Any], left_out: str) -> str:
    def text(value: Any) -> str:
        if isinstance(value, dict) and value.keys() == {"empty", "full"}:
            return f"{setting(value['empty'])} empty to {setting(value['full'])} full"
        return (left_out or "none") if value is None else _WORDS.get(setting(value), setting(value))

    return distinct(map(text, values))
