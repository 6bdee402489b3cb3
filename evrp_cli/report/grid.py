"""The shape of a sweep: what varies, what to call it, and which cells to show when there are too many."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, product
from operator import attrgetter
from typing import Any, TypeVar

from evrp_cli.report.outlook import Outlook
from evrp_cli.report.words.key_names import INSTANCE as INSTANCE
from evrp_cli.report.words.key_names import Key as Key
from evrp_cli.report.words.key_names import is_number, key_in_words
from evrp_cli.report.words.wording import listed, setting
from evrp_cli.study.analysis.groups import values_of
from evrp_cli.study.analysis.noise.comparison import Comparison, comparisons
from evrp_cli.study.analysis.noise.contest import types_of
from evrp_cli.study.analysis.noise.gaps import Gaps
from evrp_cli.study.results.aggregates import GroupResult
from evrp_cli.study.results.fleet_result import PRICE_KEY, Cell
from evrp_cli.study.results.sweep_result import StudyResult

Item = TypeVar("Item")

MANY_INSTANCES = 6  # from so many, a report is about all of them together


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
        return first if all(map(is_number, first)) and len(set(first)) == len(first) else None

    @property
    def title(self) -> str:
        return " / ".join(key.title for key in self.keys)

    @property
    def together_note(self) -> str:
        """For a caption: how the other keys move while the first runs along an axis."""
        moves = [
            f"{key.name} from {key.quantity(first)} to {key.quantity(last)}"
            for key, first, last in zip(self.keys, self.values[0], self.values[-1], strict=True)
        ]
        return f" These move together with the {self.keys[0].name}: {listed(moves[1:])}." * (len(moves) > 1)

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
        self.keys = {path: self.key_of([path]) for path in study.swept_keys}
        names = [(cell.instance_name,) for cell in study.cells]
        found = [self._dimension((Key(INSTANCE, INSTANCE),), names)]
        for axis in study.axes:
            values = [tuple(cell.values[path] for path in axis) for cell in study.cells]
            found.append(self._dimension(tuple(self.keys[path] for path in axis), values))
        self.dimensions = [dimension for dimension in found if len(dimension.values) > 1]
        # The dimensions along which the same instances are solved again.
        self.settings = [one for one in self.dimensions if one.path in study.setting_keys]
        fewest = 2 if study.presentation.group_by else MANY_INSTANCES
        self.has_many_instances = bool(study.group_results) and study.instance_count >= fewest
        self.vehicles_first = any(cell.instance.objective == "vehicles-then-cost" for cell in study.cells)

    @cached_property
    def gaps(self) -> Gaps:
        return Gaps(self.study)

    @cached_property
    def comparisons(self) -> list[Comparison]:
        return comparisons(self.study, self.gaps)

    @cached_property
    def overall(self) -> list[GroupResult]:
        """The results over all instances, under the setting of the solver that finds the best plans."""
        best = min(self.gaps.by_setting, key=lambda cells: self.gaps.standing(cells).rank)[0]
        solver = values_of(best, self.study.solver_keys)
        rows = self.study.group_results
        return [one for one in rows if not one.group and values_of(one.first_cell, solver) == solver]

    @cached_property
    def outlooks(self) -> list[Outlook]:
        """The futures of each setting."""
        return [
            Outlook(
                found,
                {path: self.key_of([path]) for path in found.sample.keys},
                self.currency,
                place=self.describe(cells[0]),
                reasons={fleet: why.reason for (_, fleet), why in reversed(missing.items())},
            )
            for cells, found, missing in self.study.future_results
        ]

    def by_group(self, overall: GroupResult) -> list[GroupResult]:
        """Each group's result for the same fleets and setting."""
        place = attrgetter("fleet", "against", "values")
        return [one for one in self.study.group_results if one.group and place(one) == place(overall)]

    @cached_property
    def instance_groups(self) -> list[dict[str, Any]]:
        return list({repr(one.group): one.group for one in self.study.group_results if one.group}.values())

    @property
    def group_name(self) -> str:
        return listed([self.key_of([key]).name for key in self.study.group_keys])

    def describe_group(self, group: Mapping[str, Any]) -> str:
        return ", ".join(self.key_of([key]).phrase(value) for key, value in group.items()) or "all instances"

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

    def key_of(self, paths: Sequence[str]) -> Key:
        return key_in_words(paths, self.study.cells[0].instance, self.currency)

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

    def describe_solver(self, cell: Cell) -> str:
        """Without the swept keys that its algorithm lacks."""
        acting = [
            dimension
            for dimension in self.dimensions
            if dimension.of_solver and any(cell.solver.traits.uses(key.path) for key in dimension.keys)
        ]
        return self.describe(cell, acting) or cell.solver.algorithm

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
        if all(is_number(value[0]) for value in distinct.values()):
            order.sort(key=lambda spelling: distinct[spelling][0])
        place = {spelling: number for number, spelling in enumerate(order)}
        places = {cell.number: place[one] for cell, one in zip(self.study.cells, spellings, strict=True)}
        return Dimension(keys, tuple(distinct[spelling] for spelling in order), places)


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most this many items, evenly spaced from the first to the last."""
    if len(items) <= most:
        return list(items)
    if most <= 1:
        return [items[0]]
    return [items[round(step * (len(items) - 1) / (most - 1))] for step in range(most)]
