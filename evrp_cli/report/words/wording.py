"""Numbers and names as a reader sees them, the same in the terminal, the tables and the figures."""

import math
import re
from collections.abc import Iterable, Sequence

from evrp_cli.formats.files.clock import clock_text
from evrp_cli.model.errors import counted as counted
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import CostedRoute, Plan, break_hours

MISSING = "-"

COST_PARTS = {
    "fixed": "Fixed",
    "distance": "Distance",
    "energy": "Energy",
    "penalty": "Penalty",
    "carbon": "Carbon",
    "driver": "Driver",
    "courier": "Courier",
}

_ROUNDINGS = {
    "none": "not rounded",
    "nearest": "rounded to whole km",
    "truncate-1": "cut off after one decimal",
    "nearest-3": "rounded to three decimals",
}

# Control characters steer terminals and are illegal in XML; direction overrides reorder what follows them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text on one line, with control characters spelled out."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], re.sub(r"[\t\r\n]+", " ", text))


def shortened(text: str, width: int) -> str:
    """The text without its middle if it is too long: long names tend to differ at their ends."""
    if len(text) <= width:
        return text
    tail = (width - 1) // 2
    return f"{text[: width - 1 - tail]}…{text[-tail:]}"


def fixed(value: float | None, decimals: int = 2) -> str:
    """A figure with a fixed number of decimals, and never a negative zero."""
    if value is None or math.isnan(value):
        return MISSING
    return f"{value:z.{decimals}f}"


def significant(value: float, digits: int = 3) -> str:
    """A figure of unknown size, such as a price, rounded but never in exponent form."""
    if value == 0 or not math.isfinite(value):
        return f"{value:zg}"
    return fixed(value, max(0, digits - 1 - math.floor(math.log10(abs(value)))))


def money_decimals(plans: Iterable[Plan]) -> int:
    """Two, or as many as give a small total four figures."""
    largest = max((abs(plan.total_cost) for plan in plans), default=0)
    return max(2, 3 - math.floor(math.log10(largest))) if largest > 1e-12 else 2


def margin(value: float) -> str:
    """An amount of money to two decimals, or to more where those would show a difference as none."""
    return significant(value, 2) if 1e-12 < abs(value) < 0.005 else fixed(value)


def grouped(value: float, digits: int = 3) -> str:
    """As `significant`, with commas between the thousands."""
    return f"{value:z,.0f}" if abs(value) >= 999.5 else significant(value, digits)


def setting(value: object) -> str:
    """A swept value as an experiment file would spell it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:z.12g}"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {setting(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(setting, value)) + "]"
    return "null" if value is None else str(value)


def amount(figure: str, currency: str, per: str = "") -> str:
    """`0.53 CNY/kg`, or `0.53 per kg` when the instance names no currency."""
    if not currency:
        return f"{figure} per {per}" if per else figure
    return f"{figure} {currency}/{per}" if per else f"{figure} {currency}"


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def listed(items: Sequence[str], most: int = 6) -> str:
    """`a, b and c`, ending in a count where there are too many to read."""
    shown = list(items) if len(items) <= most else [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def from_to(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def rounded_legs(rounding: str) -> str:
    return f"{_ROUNDINGS[rounding]} (travel.rounding: {rounding})"


def without_plan(status: str, subject: str) -> str:
    """A search that crashed or did not finish says nothing about the instance."""
    if status == "no-plan":
        return f"No feasible plan for {subject}"
    return f"The search for {subject} {'failed' if status == 'failed' else 'is unfinished'}"


def status_word(status: str) -> str:
    return status.replace("-", " ")


def charging_stops(route: CostedRoute) -> list[int]:
    """Positions in the route at which the vehicle stops to charge, or charges as it reloads."""
    reloads = set(route.reloads)
    return [
        at
        for at, stop in enumerate(route.stops_on_the_way, start=1)
        if stop.kind != "customer"
        and stop.battery_kwh is not None
        and (stop.charged_kwh or at not in reloads)
    ]


def route_size(instance: Instance, route: CostedRoute) -> str:
    """Distance, trips and the heaviest load, after the hours of the shift where those are the route's own."""
    first, last = route.stops[0], route.stops[-1]
    parts = [f"{fixed(route.distance_km, 1)} km", f"{fixed(max(stop.load_t for stop in route.stops))} t"]
    if instance.vehicles[route.vehicle].volume_m3:
        parts.append(f"{fixed(max(stop.volume_m3 for stop in route.stops), 1)} m3")
    opening = instance.network.sites[instance.network.index[route.depot]].earliest_h
    if instance.vehicles[route.vehicle].departure == "best" or first.departure_h != opening:
        parts.insert(0, f"{clock_text(first.departure_h)}-{clock_text(last.departure_h)}")
    return ", ".join(
        parts + [counted(route.trips, "trip")] * (route.trips > 1) + ["open"] * (not route.returns)
    )


def stop_labels(route: CostedRoute) -> list[str]:
    """The route's ids in order, each reload and each charging stop in brackets, and its breaks."""
    charging, reloads = set(charging_stops(route)), set(route.reloads)
    labels = []
    for at, stop in enumerate(route.stops):
        done = " reload" * (at in reloads) + f" +{fixed(stop.charged_kwh, 1)} kWh" * (at in charging)
        before, after = map(bool, break_hours(route.breaks or (), at))
        if done:
            labels.append(f"[{stop.id}{done}{', break' * (before + after)}]")
        elif before or after:
            labels.append(f"[{'break, then ' * before}{stop.id}{', then break' * after}]")
        else:
            labels.append(stop.id)
    return labels


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]
