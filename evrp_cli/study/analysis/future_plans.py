"""Each fleet's best plan in each future, among those of the cells and of all the futures."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from evrp_cli.model.evaluate import assemble
from evrp_cli.study.analysis.noise.contest import types_of
from evrp_cli.study.analysis.plans.kept_runs import Outcome
from evrp_cli.study.analysis.plans.sweep_plans import SweepPlans
from evrp_cli.study.design.future_cells import searched_again
from evrp_cli.study.design.sweep_cells import CellDesign, Design, FutureCell, value_key
from evrp_cli.study.results.fleet_result import NOT_RUN, Cell, FleetResult
from evrp_cli.study.results.future_result import FutureResult, MissingPlan
from evrp_cli.study.running.search_spec import Search
from evrp_cli.study.uncertainty.robustness import Robustness

# Tidying plans under every future's values would take three times as long as costing them there.
_FUTURES_TIDIED = 16


class _Figures(NamedTuple):
    """All that is kept of a plan, since there may be thousands."""

    counted_vehicles: float  # 0 unless the objective counts them
    cost: float
    types: frozenset[str]


class FuturePlans:
    """The cells lend their plans and borrow none from here, so their results are as without futures."""

    def __init__(self, design: Design, cells: SweepPlans, again: Sequence[FutureCell]) -> None:
        assert design.sample is not None
        self._sample, self._found = design.sample, cells.copy(len(design.searches) + _FUTURES_TIDIED)
        latest = {(one.cell.number, one.future): one for one in (*design.futures, *again)}
        self._futures = list(latest.values())
        for one in self._futures:
            self._found.add(one.cell, one.search, f"future {one.future}")
        self._costs = self._best_costs()

    @property
    def outcomes(self) -> dict[Search, Outcome]:
        return self._found.outcomes

    def to_search_again(self) -> list[FutureCell]:
        """One run is too little to say that there is no plan."""
        without = (one for one in self._futures if self._costs[one.cell.number, one.future] == math.inf)
        return list(filter(None, (searched_again(one, self._sample) for one in without)))

    def results(self, cells: Sequence[Cell]) -> list[FutureResult]:
        settings: dict[Hashable, list[Cell]] = defaultdict(list)
        for cell in cells:
            settings[_setting(cell)].append(cell)
        missing: dict[int, dict[tuple[int, str], MissingPlan]] = defaultdict(dict)
        for one in self._futures:
            if self._costs[one.cell.number, one.future] == math.inf:
                missing[one.cell.number][one.future, one.search.fleet] = self._why(one, cells)
        results, futures = [], range(1, self._sample.size + 1)
        for own in settings.values():
            costs = np.array([[self._costs[cell.number, future] for cell in own] for future in futures])
            found = Robustness(self._sample, tuple(cell.fleet for cell in own), costs)
            whys = {place: why for cell in own for place, why in missing[cell.number].items()}
            results.append(FutureResult(tuple(own), found, whys))
        return results

    def _best_costs(self) -> dict[tuple[int, int], float]:
        """By cell and future.

        A plan counts for every fleet that could drive it, or the search's luck would pick a mixed fleet.
        """
        known: dict[Hashable, list[_Figures]] = defaultdict(list)
        for one, figures in self._best_plans():
            known[_setting(one.cell), one.future].append(figures)
        costs = {}
        for one in self._futures:
            types = types_of(one.search.fleet)
            usable = (plan for plan in known[_setting(one.cell), one.future] if plan.types <= types)
            best = min(usable, key=lambda plan: (plan.counted_vehicles, plan.cost), default=None)
            costs[one.cell.number, one.future] = best.cost if best else math.inf
        return costs

    def _best_plans(self) -> Iterator[tuple[FutureCell, _Figures]]:
        waiting = defaultdict(list)
        for one in self._futures:
            waiting[self._found.group(one.cell), one.search].append(one)
        for group, searches, valuation in self._found.valuations():
            for search in (one for one in searches if (group, one) in waiting and not one.obstacles):
                if found := self._found.best_plan(group, search, valuation)[0]:
                    for one in waiting[group, search]:
                        plan = assemble(one.instance, search.fleet, found.routes)  # with its own quota
                        if plan.feasible:
                            yield (
                                one,
                                _Figures(plan.rank[1], plan.total_cost, frozenset(plan.vehicles_by_type)),
                            )

    def _why(self, future: FutureCell, cells: Sequence[Cell]) -> MissingPlan:
        search, outcome = future.search, self.outcomes[future.search]
        if search.obstacles or search.seeds:
            runs = outcome.replications(future.instance.carbon)
            found = FleetResult(fleet=search.fleet, plan=None, reasons=outcome.reasons(), replications=runs)
            return MissingPlan(found.status, "".join(found.reasons[:1]))
        # It was not searched, because it has a plan if the futures before it do.
        cell = cells[future.cell.number - 1]
        status = "no-plan" if cell.plan else cell.status
        return MissingPlan(
            status, NOT_RUN if status == "unfinished" else "no plan of another future holds here"
        )


def _setting(cell: Cell | CellDesign) -> Hashable:
    return cell.instance_name, value_key(cell.values)
