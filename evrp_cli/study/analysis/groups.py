"""Relative figures over many instances, over all of them and by group. Raw costs are never averaged."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import permutations
from typing import Any, NamedTuple

from evrp_cli.formats.settings.presentation import CLASS
from evrp_cli.model.numerics.money import SAME_COST
from evrp_cli.study.analysis.noise.contest import contest
from evrp_cli.study.analysis.noise.gaps import Gaps
from evrp_cli.study.design.sweep_cells import value_key
from evrp_cli.study.results.aggregates import BreakEvenCounts, GroupResult, Quartiles, Record, Tally
from evrp_cli.study.results.fleet_result import PRICE_KEY, BreakEven, Cell
from evrp_cli.study.results.sweep_result import StudyResult

Fleets = dict[str, Cell]  # one instance at one setting


class _Placing(NamedTuple):
    outcome: str  # a field of Record
    unopposed: bool = False
    close: bool = False


def group_results(study: StudyResult) -> tuple[GroupResult, ...]:
    """Those over all instances first. None for one instance, unless the experiment has `group_by`."""
    if study.instance_count < 2 and not study.presentation.group_by:
        return ()
    figures = _Figures(study)
    found = []
    for keys in dict.fromkeys([(), study.group_keys]):
        groups: dict[str, dict[str, list[Fleets]]] = {}
        for fleets in figures.places.values():
            cell = next(iter(fleets.values()))
            settings = groups.setdefault(value_key(values_of(cell, keys)), {})
            settings.setdefault(value_key(values_of(cell, study.setting_keys)), []).append(fleets)
        for settings in groups.values():
            found += [row for instances in settings.values() for row in figures.rows(keys, instances)]
    return tuple(found)


def values_of(cell: Cell, keys: Iterable[str]) -> dict[str, Any]:
    """The keys are swept ones, `class`, `instance` or `fleet`."""
    own = {CLASS: cell.instance_class, "instance": cell.instance_name, "fleet": cell.fleet}
    return {key: own[key] if key in own else cell.values[key] for key in keys}


def in_group(group: Mapping[str, Any], cells: Iterable[Cell]) -> list[Cell]:
    return [cell for cell in cells if values_of(cell, group) == group]


def quartiles(values: Iterable[float]) -> Quartiles | None:
    """Interpolated as by numpy.quantile, which cannot take infinite values."""
    ordered = sorted(values)

    def at(share: float) -> float:
        position = share * (len(ordered) - 1)
        low, high = ordered[math.floor(position)], ordered[math.ceil(position)]
        return low if low == high else low + (high - low) * (position % 1)

    return Quartiles(len(ordered), at(0.25), at(0.5), at(0.75)) if ordered else None


class _Figures:
    def __init__(self, study: StudyResult) -> None:
        self._study = study
        self.places: dict[tuple[str, str], Fleets] = {}
        for cell in study.cells:
            self.places.setdefault(_place(cell.instance_name, cell.values), {})[cell.fleet] = cell
        self._placings = {
            fleets[fleet].number: placing
            for fleets in self.places.values()
            for fleet, placing in _placings(fleets)
        }
        self._gaps = Gaps(study) if study.solver_keys else None
        self._first_values = values_of(study.cells[0], {*study.setting_keys} - {*study.solver_keys})
        self._break_evens = {
            (_place(one.instance_name, one.values), frozenset((one.fleet, one.against))): one
            for one in study.break_evens
        }
        self._cleaner = _cleaner_first(study.break_evens)

    def rows(self, group_keys: Sequence[str], instances: Sequence[Fleets]) -> Iterator[GroupResult]:
        names = [name for name in self._study.fleets if any(name in fleets for fleets in instances)]
        pairs: list[tuple[str, str | None]] = [*permutations(names, 2)] or [(names[0], None)]
        tally = self._tally(names, instances)
        for fleet, against in pairs:
            cells = [fleets[fleet] for fleets in instances if fleet in fleets]
            rivals = [(one[fleet], one[against]) for one in instances if fleet in one and against in one]
            firsts = [(cell, self._at_first_values(cell)) for cell in cells] if self._first_values else []
            placings = [self._placings[cell.number] for cell in cells]
            standing = self._gaps.standing(cells) if self._gaps else None
            counts, prices = self._prices(rivals) if (fleet, against) in self._cleaner else (None, None)
            yield GroupResult(
                group=values_of(cells[0], group_keys),
                values=values_of(cells[0], self._study.setting_keys),
                fleet=fleet,
                against=against,
                first_cell=cells[0],
                tally=tally,
                record=Record(**Counter(one.outcome for one in placings)),
                unopposed_wins=sum(one.unopposed for one in placings),
                close_wins=sum(one.close for one in placings),
                cost_gap=quartiles(_cost_percents(rivals)),
                emissions_gap=quartiles(_emission_percents(rivals)),
                break_even_counts=counts,
                break_even=prices,
                cost_change=quartiles(_cost_percents(firsts)),
                emissions_change=quartiles(_emission_percents(firsts)),
                mean_gap_percent=standing.mean_gap_percent if standing else None,
                feasible_share=standing.feasible_share if standing else None,
            )

    def _tally(self, names: Sequence[str], instances: Sequence[Fleets]) -> Tally:
        outcomes = [{name: self._placings[one[name].number].outcome for name in one} for one in instances]
        wins = {name: sum(one.get(name) == "wins" for one in outcomes) for name in names}
        tied = sum("ties" in one.values() for one in outcomes)
        return Tally(wins, tied, len(instances) - sum(wins.values()) - tied)

    def _at_first_values(self, cell: Cell) -> Cell:
        return self.places[_place(cell.instance_name, cell.values | self._first_values)].get(cell.fleet, cell)

    def _prices(self, rivals: Sequence[tuple[Cell, Cell]]) -> tuple[BreakEvenCounts, Quartiles | None]:
        """Instances with no crossing stay in the quartiles, which would otherwise flatter either fleet."""
        outcomes = []
        for ours, theirs in rivals:
            others = {key: value for key, value in ours.values.items() if key != PRICE_KEY}
            found = self._break_evens[
                _place(ours.instance_name, others), frozenset((ours.fleet, theirs.fleet))
            ]
            outcomes.append(_price_for(ours.fleet, found))
        comparable = len({cell.instance.currency for cell, _ in rivals}) == 1
        prices = [price for _, price in outcomes if price is not None and comparable]
        return BreakEvenCounts(**Counter(outcome for outcome, _ in outcomes)), quartiles(prices)


def _place(instance: str, values: Mapping[str, Any]) -> tuple[str, str]:
    return instance, value_key(dict(values))


def _placings(fleets: Fleets) -> Iterator[tuple[str, _Placing]]:
    found = contest(list(fleets.values()))
    is_open = any(cell.status in ("failed", "unfinished") for cell in fleets.values())
    for fleet, cell in fleets.items():
        if cell.status == "no-plan":
            yield fleet, _Placing("no_plan")
        elif cell.plan and found and fleet not in found.cheapest:
            yield fleet, _Placing("losses")
        elif is_open:
            yield fleet, _Placing("undecided")
        elif found and found.cheapest[1:]:
            yield fleet, _Placing("ties")
        else:
            yield fleet, _Placing("wins", found is None, bool(found and found.close_rival))


def _cleaner_first(break_evens: Iterable[BreakEven]) -> set[tuple[str, str]]:
    """Each pair of fleets once, beginning with the one that is the cleaner more often."""
    times: Counter[tuple[str, str]] = Counter()
    for one in break_evens:
        times[one.fleet, one.against] += one.outcome != "no-plan"
    return set({frozenset(pair): pair for pair, _ in reversed(times.most_common())}.values())


def _price_for(fleet: str, found: BreakEven) -> tuple[str, float | None]:
    """A field of BreakEvenCounts, and the price from which this fleet costs no more than the other."""
    if found.outcome == "no-plan":
        return "no_plan", None
    if found.outcome == "always" and found.ties:
        return "ties", 0.0
    if found.outcome == ("always" if found.fleet == fleet else "never"):
        return "always", 0.0
    if found.outcome == "crossing" and (found.fleet == fleet or found.ties):
        return ("crossing", found.price_per_kg) if found.fleet == fleet else ("always", 0.0)
    return "never", math.inf


def _cost_percents(pairs: Iterable[tuple[Cell, Cell]]) -> Iterator[float]:
    """Of the cost before the quota's credit, which can take a total to zero and below."""
    for ours, theirs in pairs:
        if ours.plan and theirs.plan and theirs.plan.gross_cost:
            yield _percent(ours.plan.total_cost - theirs.plan.total_cost, abs(theirs.plan.gross_cost))


def _emission_percents(pairs: Iterable[tuple[Cell, Cell]]) -> Iterator[float]:
    for ours, theirs in pairs:
        if ours.plan and theirs.plan and theirs.plan.emissions_kg > 0:
            yield _percent(ours.plan.emissions_kg - theirs.plan.emissions_kg, theirs.plan.emissions_kg)


def _percent(difference: float, whole: float) -> float:
    return 100 * difference / whole if abs(difference) > SAME_COST * whole else 0.0
