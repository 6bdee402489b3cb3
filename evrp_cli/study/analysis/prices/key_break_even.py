"""A sweep's break-even values of keys other than the carbon price."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations, pairwise, product
from typing import NamedTuple

from evrp_cli.model.plan import Plan
from evrp_cli.study.analysis.noise.contest import types_of
from evrp_cli.study.analysis.prices.crossings import CostLine, cheapest_of, stretches
from evrp_cli.study.design.linear_keys import (
    FAR_LOOK,
    Paths,
    Slopes,
    bends,
    linear_paths,
    span_of,
    split_path,
    with_value,
)
from evrp_cli.study.design.sweep_cells import CellDesign, Design, KeyProbe, value_key
from evrp_cli.study.results.fleet_result import PRICE_KEY, KeyBreakEven
from evrp_cli.study.running.search_spec import Search, conditions_key

# A crossing this close to a value that has been solved, relatively, has stopped moving.
CONVERGED_WITHIN = 1e-4


class _Series(NamedTuple):
    """One fleet along one axis."""

    cell: CellDesign
    swept: list[float]
    searches: dict[float, Search]  # at the swept values, and at crossings


class KeyCrossings:
    """Each best plan is a line in the key. The lines of two fleets cross where the cheaper one changes."""

    def __init__(self, design: Design) -> None:
        # By keys, instance and the values of the other keys, and then by fleet.
        self._rows: dict[tuple[Paths, str, str], dict[str, _Series]] = {}
        for keys in design.axes if len({cell.search.fleet for cell in design.cells}) > 1 else ():
            for cell in design.cells if is_linear_axis(design, keys) else ():
                if (value := _value(cell, keys)) is not None and not bends(cell.instance, keys):
                    row = self._rows.setdefault(_row_of(cell, keys), {})
                    series = row.setdefault(cell.search.fleet, _Series(cell, [], {}))
                    series.swept.append(value)
                    series.searches[value] = cell.search

    def add(self, probe: KeyProbe) -> None:
        row = self._rows[_row_of(probe.cell, probe.keys)]
        row[probe.cell.search.fleet].searches[probe.value] = probe.search

    def results(self, plans: Mapping[tuple[int, Search], Plan | None]) -> list[KeyBreakEven]:
        """`plans` has the best plan of each of `searches`, by cell number and search."""
        return [found for found, _ in self._crossings(plans)]

    def searches(self) -> Iterator[tuple[CellDesign, Search]]:
        for row in self._rows.values():
            yield from (
                (series.cell, search) for series in row.values() for search in series.searches.values()
            )

    def next_probes(self, plans: Mapping[tuple[int, Search], Plan | None]) -> list[KeyProbe]:
        probes = {}
        for found, pair in self._crossings(plans):
            for series, value in product(pair, _values_to_solve(found, pair[0])):
                if not _was_solved(series, value):
                    probes[series.cell.number, found.keys, value] = KeyProbe.of(
                        series.cell, found.keys, value
                    )
        return list(probes.values())

    def _crossings(
        self, plans: Mapping[tuple[int, Search], Plan | None]
    ) -> Iterator[tuple[KeyBreakEven, tuple[_Series, _Series]]]:
        for (keys, _, _), row in self._rows.items():
            lines = {fleet: list(_lines(series, keys, plans)) for fleet, series in row.items()}
            for pair in combinations(row.values(), 2):
                yield from ((found, pair) for found in _compare(pair, keys, lines))


def is_linear_axis(design: Design, keys: Paths) -> bool:
    """Keys that move together count if they are one key of several owners, with the same values."""
    if PRICE_KEY in keys or len({split_path(key)[2] for key in keys}) > 1:
        return False
    if any((_value(cell, keys) or 0) < 0 for cell in design.cells):  # crossings are sought from 0 up
        return False
    samples = {cell.instance_name: cell for cell in design.cells if _value(cell, keys) is not None}
    return bool(samples) and all(_moves_alone(cell, keys) for cell in samples.values())


def _moves_alone(cell: CellDesign, keys: Paths) -> bool:
    """Setting the keys changes nothing else, as it would if another swept key overrode one of their sites."""
    if not {*keys} <= {*linear_paths(cell.instance)}:
        return False
    again, fleet = with_value(cell.instance, keys, cell.values[keys[0]]), cell.search.fleet
    return conditions_key(again, fleet) == conditions_key(cell.instance, fleet)


def _value(cell: CellDesign, keys: Paths) -> float | None:
    first, *others = (cell.values[key] for key in keys)
    return float(first) if type(first) in (int, float) and all(other == first for other in others) else None


def _other_values(cell: CellDesign, keys: Paths) -> dict[str, object]:
    return {key: value for key, value in cell.values.items() if key not in keys}


def _row_of(cell: CellDesign, keys: Paths) -> tuple[Paths, str, str]:
    return keys, cell.instance_name, value_key(_other_values(cell, keys))


def _lines(
    series: _Series, keys: Paths, plans: Mapping[tuple[int, Search], Plan | None]
) -> Iterator[tuple[CostLine, frozenset[str]]]:
    slopes = Slopes(series.cell.instance, keys, series.swept[0])
    for value, search in series.searches.items():
        if plan := plans[series.cell.number, search]:
            line = CostLine.through(value, plan.total_cost, slopes.of(plan))
            yield line, frozenset(plan.vehicles_by_type)


def _compare(
    pair: tuple[_Series, _Series], keys: Paths, lines: Mapping[str, list[tuple[CostLine, frozenset[str]]]]
) -> list[KeyBreakEven]:
    cell, swept = pair[0].cell, pair[0].swept
    fleet, against = (series.cell.search.fleet for series in pair)
    blank = KeyBreakEven(keys=keys, fleet=fleet, against=against, outcome="no-plan")
    blank = replace(blank, instance_name=cell.instance_name, values=_other_values(cell, keys))
    if not (lines[fleet] and lines[against]):
        return [blank]
    # A plan that both fleets could drive counts for both, or the search's luck would make a crossing.
    ours, theirs = (
        cheapest_of([line for line, types in lines[fleet] + lines[against] if types <= types_of(name)])
        for name in (fleet, against)
    )
    found = stretches(ours, theirs, *span_of(cell.instance, keys, max(swept)))
    cheaper = {1: fleet, -1: against, 0: None}
    return [
        replace(
            blank,
            outcome="crossing",
            value=below.end,
            cheaper_below=cheaper[below.lead],
            cheaper_above=cheaper[above.lead],
            in_swept_range=min(swept) <= below.end <= max(swept),
            settled=all(_was_solved(series, below.end) for series in pair),
        )
        for below, above in pairwise(found)
    ] or [
        replace(
            blank, outcome="none", cheaper_below=cheaper[found[0].lead], cheaper_above=cheaper[found[0].lead]
        )
    ]


def _values_to_solve(found: KeyBreakEven, series: _Series) -> list[float]:
    low, high = span_of(series.cell.instance, found.keys, max(series.swept))
    if found.value is not None:
        return [min(max(low, float(f"{found.value:.6g}")), high)]
    return [low, min(high, FAR_LOOK * max(series.swept))] if found.outcome == "none" else []


def _was_solved(series: _Series, value: float) -> bool:
    return any(math.isclose(value, other, rel_tol=CONVERGED_WITHIN) for other in series.searches)
