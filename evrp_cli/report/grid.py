"""The shape of a sweep: what varies, what to call it, and which cells to show when there are too many."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, product
from typing import Any, NamedTuple, TypeVar

from evrp_cli.report.wording import counted, listed, sentence_case, setting, with_unit
from evrp_cli.study.analysis.contest import types_of
from evrp_cli.study.fleet_result import PRICE_KEY, QUOTA_KEY, Cell
from evrp_cli.study.sweep_result import StudyResult

Item = TypeVar("Item")

INSTANCE = "instance"  # the path of the dimension that runs over an experiment's instances

# Name and unit of the keys that are commonly swept; any other goes by its dotted path.
_KEYS = {
    PRICE_KEY: ("carbon price", "{currency}/kg"),
    QUOTA_KEY: ("carbon quota", "kg"),
    "travel.speed_kmh": ("speed", "km/h"),
    "travel.congestion": ("congestion", ""),
    "travel.congestion.1.speed_share": ("speed share in the first congestion", ""),
    "sites.station.price_per_kwh": ("public charging price", "{currency}/kWh"),
    "sites.station.session_fee": ("session fee", "{currency}"),
    "windows.early": ("early arrival", ""),
    "windows.early_cost_per_h": ("early cost", "{currency}/h"),
    "windows.late_cost_per_h": ("late cost", "{currency}/h"),
    "max_vehicles": ("vehicle limit", ""),
    "solver.algorithm": ("algorithm", ""),
}
_VEHICLE_KEYS = {
    "battery_kwh": ("battery of {}", "kWh"),
    "charging.time_h": ("charge time of {}", "h"),
    "charging.power_kw": ("charging power of {}", "kW"),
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
}


class Key(NamedTuple):
    """A swept key in words."""

    path: str
    name: str
    unit: str = ""
    counts: str = ""  # what the value is a number of, such as "electric vehicle"

    @property
    def title(self) -> str:
        return with_unit(
            self.name if self.name == self.path != INSTANCE else sentence_case(self.name), self.unit
        )

    def phrase(self, value: object) -> str:
        """`battery 17 kWh`, or `at most 2 electric vehicles`."""
        if self.counts and isinstance(value, int):
            return f"at most {counted(value, self.counts)}" if value else f"no {self.counts}s"
        return f"{self.name} {self.quantity(value)}"

    def quantity(self, value: object) -> str:
        return f"{setting(value)} {self.unit}" if self.unit and _is_number(value) else setting(value)


@dataclass(frozen=True, eq=False)
class Dimension:
    """Keys that move together, or the instance, with the values they take. A place is an index into these."""

    keys: tuple[Key, ...]
    values: tuple[tuple[Any, ...], ...]
    places: Mapping[int, int]  # by cell number

    def place(self, cell: Cell) -> int:
        return self.places[cell.number]

    @cached_property
    def numbers(self) -> list[float] | None:
        """The first key's values, if they can stand on a number line."""
        first = [values[0] for values in self.values]
        return first if all(map(_is_number, first)) and len(set(first)) == len(first) else None

    @property
    def title(self) -> str:
        return " / ".join(key.title for key in self.keys)

    @property
    def path(self) -> str:
        return self.keys[0].path

    @property
    def of_solver(self) -> bool:
        return all(key.path.startswith("solver.") for key in self.keys)

    def tick(self, place: int) -> str:
        return " / ".join(map(setting, self.values[place]))

    def describe(self, place: int) -> str:
        pairs = zip(self.keys, self.values[place], strict=True)
        return ", ".join(key.phrase(value) for key, value in pairs)


class Grid:
    """A study's cells, addressed by the dimensions along which they differ."""

    def __init__(self, study: StudyResult) -> None:
        self.study = study
        self.fleets = study.fleets
        self.currencies = list(dict.fromkeys(cell.instance.currency for cell in study.cells))
        self.currency = self.currencies[0] if len(self.currencies) == 1 else ""
        self.instances = list(dict.fromkeys(cell.instance_name for cell in study.cells))
        self.keys = {path: self._key(path) for path in study.swept_keys}
        names = [(cell.instance_name,) for cell in study.cells]
        found = [self._dimension((Key(INSTANCE, INSTANCE),), names)]
        for axis in study.axes:
            values = [tuple(cell.values[path] for path in axis) for cell in study.cells]
            found.append(self._dimension(tuple(self.keys[path] for path in axis), values))
        self.dimensions = [dimension for dimension in found if len(dimension.values) > 1]

    @cached_property
    def ranked(self) -> list[Dimension]:
        """The dimensions, those that make the most telling plot first."""

        def merit(dimension: Dimension) -> tuple[bool, bool, int, bool]:
            numeric, swept = dimension.numbers is not None, dimension.path != INSTANCE
            return (
                numeric,
                swept or len(dimension.values) > 4,
                len(dimension.values),
                dimension.path == PRICE_KEY,
            )

        return sorted(self.dimensions, key=merit, reverse=True)

    @cached_property
    def planned_series(self) -> list[list[Cell]]:
        """For each instance and fleet, its cells that have a plan, in the order of their values."""
        found: dict[tuple[str, str], list[Cell]] = {pair: [] for pair in product(self.instances, self.fleets)}
        for cell in chain.from_iterable(self.groups(self.dimensions)):
            if cell.plan:
                found[cell.instance_name, cell.fleet].append(cell)
        return [cells for cells in found.values() if cells]

    def groups(self, by: Sequence[Dimension], cells: Iterable[Cell] | None = None) -> list[list[Cell]]:
        """The cells that agree on these dimensions, in the order of their values."""
        found: dict[tuple[int, ...], list[Cell]] = {}
        for cell in self.study.cells if cells is None else cells:
            found.setdefault(tuple(dimension.place(cell) for dimension in by), []).append(cell)
        return [found[places] for places in sorted(found)]

    def sample(self, by: Sequence[Dimension], most: int) -> list[list[Cell]]:
        """At most this many groups: a coarser grid, so that neighbours still differ in one key only."""
        sizes = dict.fromkeys((dimension for dimension in self.ranked if dimension in by), 1)
        growing = list(sizes)
        while growing:
            dimension = growing.pop(0)
            groups_with_one_more = math.prod(sizes.values()) // sizes[dimension] * (sizes[dimension] + 1)
            if sizes[dimension] < len(dimension.values) and groups_with_one_more <= most:
                sizes[dimension] += 1
                growing.append(dimension)
        # Start from a cell that has a plan, so that the sample is never without one.
        anchor = next((cell for cell in self.study.cells if cell.plan), self.study.cells[0])
        kept = {}
        for dimension, size in sizes.items():
            places, own = spread(range(len(dimension.values)), size), dimension.place(anchor)
            places.remove(min(places, key=lambda place: abs(place - own)))
            kept[dimension] = {own, *places}
        cells = (cell for cell in self.study.cells if all(one.place(cell) in kept[one] for one in kept))
        return self.groups(by, cells)

    def varying(self, dimensions: Sequence[Dimension], groups: Sequence[Sequence[Cell]]) -> list[Dimension]:
        """Those of the dimensions along which the groups differ."""
        return [one for one in dimensions if len({one.place(group[0]) for group in groups}) > 1]

    def sample_note(self, by: Sequence[Dimension], groups: Sequence[Sequence[Cell]]) -> str:
        """For a caption: what a sample leaves out, if anything."""
        total, varying = len(self.groups(by)), self.varying(by, groups)
        held = self.describe(groups[0][0], [dimension for dimension in by if dimension not in varying])
        shown = f" Shown: {self.share(len(groups), by)}" + (f", at {held}." if held else ".")
        return shown if len(groups) < total else ""

    def share(self, count: int, by: Sequence[Dimension] | None = None) -> str:
        """`3 of the 16 settings`. A setting has a value of every key, so fewer keys are named instead."""
        by = self.dimensions if by is None else by
        names = listed([dimension.keys[0].name for dimension in by])
        what = "values" if len(by) == 1 else "combinations"
        what = "settings" if len(by) == len(self.dimensions) else f"{what} of {names}"
        return f"{count:,} of the {math.prod(len(dimension.values) for dimension in by):,} {what}"

    def affecting(self, fleet: str, dimensions: Sequence[Dimension] | None = None) -> list[Dimension]:
        """The dimensions without those that only change vehicle types outside the fleet."""
        own = tuple(f"vehicles.{name}." for name in types_of(fleet))
        return [
            dimension
            for dimension in (self.dimensions if dimensions is None else dimensions)
            if any(not k.path.startswith("vehicles.") or f"{k.path}.".startswith(own) for k in dimension.keys)
        ]

    def describe_for_fleet(self, cell: Cell) -> str:
        return self.describe(cell, self.affecting(cell.fleet))

    def others(self, *dimensions: Dimension | None) -> list[Dimension]:
        return [dimension for dimension in self.dimensions if dimension not in dimensions]

    def describe(self, cell: Cell, dimensions: Sequence[Dimension] | None = None) -> str:
        """Where the cell lies, such as `carbon price 0.05 CNY/kg, battery 17 kWh`."""
        chosen = self.dimensions if dimensions is None else dimensions
        return ", ".join(dimension.describe(dimension.place(cell)) for dimension in chosen)

    def _dimension(self, keys: tuple[Key, ...], values: list[tuple[Any, ...]]) -> Dimension:
        # Swept values may be mappings, which cannot be hashed.
        spellings = [repr(value) for value in values]
        distinct = dict(zip(spellings, values, strict=True))
        order = list(distinct)
        if all(_is_number(value[0]) for value in distinct.values()):
            order.sort(key=lambda spelling: distinct[spelling][0])
        place = {spelling: number for number, spelling in enumerate(order)}
        places = {cell.number: place[one] for cell, one in zip(self.study.cells, spellings, strict=True)}
        return Dimension(keys, tuple(distinct[spelling] for spelling in order), places)

    def _key(self, path: str) -> Key:
        name, unit = _KEYS.get(path, (path, ""))
        for field, (pattern, field_unit) in _VEHICLE_KEYS.items():
            if path.startswith("vehicles.") and path.endswith(f".{field}"):
                vehicle = path.removeprefix("vehicles.").removesuffix(f".{field}")
                name, unit = pattern.format(f"{vehicle} vehicles"), field_unit
                if field == "count":
                    return Key(path, name, counts=f"{vehicle} vehicle")
                if self._only_owner(vehicle, field):
                    name = pattern.removesuffix(" of {}")
        if not self.currency:
            unit = unit.replace("{currency}/", "per ")
        return Key(path, name, unit.replace("{currency}", self.currency))

    def _only_owner(self, vehicle: str, field: str) -> bool:
        """Whether the field can only mean this vehicle type's, so that its name need not be said."""
        types = self.study.cells[0].instance.vehicles
        return [name for name in types if hasattr(types[name], field.partition(".")[0])] == [vehicle]


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most this many items, evenly spaced from the first to the last."""
    if len(items) <= most:
        return list(items)
    if most <= 1:
        return [items[0]]
    return [items[round(step * (len(items) - 1) / (most - 1))] for step in range(most)]


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
