"""From a sweep's stored runs to its result: cells, bounds and break-even prices."""

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from evrp_cli.model.evaluate import assemble
from evrp_cli.model.plan import Plan
from evrp_cli.model.spanning.carbon import Carbon
from evrp_cli.search.proof import Proof
from evrp_cli.search.run import Uncapped
from evrp_cli.study.analysis.envelope import Line
from evrp_cli.study.analysis.future_plans import FuturePlans
from evrp_cli.study.analysis.groups import group_results
from evrp_cli.study.analysis.noise.comparison import comparisons
from evrp_cli.study.analysis.noise.contest import types_of
from evrp_cli.study.analysis.noise.statistics import summarise
from evrp_cli.study.analysis.plans.sweep_plans import SweepPlans
from evrp_cli.study.analysis.prices.break_even import break_even, is_worth_solving
from evrp_cli.study.analysis.prices.key_break_even import CONVERGED_WITHIN, KeyCrossings
from evrp_cli.study.analysis.proofs.bounds import with_bound, with_proved_interval
from evrp_cli.study.analysis.proofs.sweep_proofs import SweepProofs
from evrp_cli.study.design.families import makes_another_instance
from evrp_cli.study.design.sweep_cells import (
    AnyProbe,
    CellDesign,
    Design,
    FutureCell,
    KeyProbe,
    Probe,
    describe,
    value_key,
)
from evrp_cli.study.results.fleet_result import PRICE_KEY, BreakEven, Cell
from evrp_cli.study.results.sweep_result import StudyResult
from evrp_cli.study.running.proof_task import ProofTask
from evrp_cli.study.running.search_spec import Search, with_price
from evrp_cli.study.storage.store import RunStore

# By group, conditions and carbon policy, each line with the vehicle types of its plan.
_Envelopes = dict[tuple[Hashable, str, Carbon], list[tuple[Line, frozenset[str]]]]
# By group and search, the best plan and where it was found if not there.
_Plans = dict[tuple[Hashable, Search], tuple[Plan | None, str | None]]


class _Crossing(NamedTuple):
    result: BreakEven
    cells: tuple[CellDesign, CellDesign]


class Analysis:
    """Reads the store and solves nothing, so `evrp report` comes to the same result as the sweep."""

    def __init__(self, design: Design, store: RunStore) -> None:
        self._design, self._store = design, store
        self._found = SweepPlans(design, store)
        self._solved_prices: dict[Hashable, set[float]] = defaultdict(set)
        self._crossings: list[_Crossing] | None = None
        self._plans: _Plans | None = None
        self._uncapped: dict[tuple[Hashable, Search], list[Uncapped]] = {}
        self._key_crossings = KeyCrossings(design)
        self._proofs = SweepProofs()
        self._to_prove = {search for search in design.searches if search.solver.prove}
        self._by_identity = {search.identity: search for search in design.searches}
        self._futures: FuturePlans | None = None
        self._searched_again: list[FutureCell] = []
        for cell in design.cells:
            self._add(cell, cell.search, describe(cell.values))

    def add_probe(self, probe: AnyProbe) -> None:
        self._futures = None
        if isinstance(probe, FutureCell):
            self._searched_again.append(probe)
            return
        if isinstance(probe, KeyProbe):
            # Where the keys do not bear on the fleet, this is a search that is known already.
            probe = probe._replace(search=self._by_identity.setdefault(probe.search.identity, probe.search))
            self._key_crossings.add(probe)
            moved = dict.fromkeys(probe.keys, probe.value)
        else:
            moved = {PRICE_KEY: probe.search.price}
            if probe.search.solver.prove:
                self._to_prove.add(probe.search)
        self._add(probe.cell, probe.search, f"the break-even search at {describe(probe.cell.values | moved)}")
        self._crossings = self._plans = None

    def next_proofs(self) -> list[ProofTask]:
        """A batch to run. There may be more once its results have been added."""
        rows = defaultdict(list)
        for (group, search), (plan, _) in self._best_plans().items() if self._to_prove else ():
            if search in self._to_prove:
                rows[group, search.bound_conditions].append((search, plan))
        return self._proofs.next_tasks(rows.values())

    def add_proof(self, search: Search, proof: Proof) -> Proof:
        """Returns what to store."""
        proof = self._proofs.add(search, proof)
        if proof.routes:
            self._found.add_plan(search, proof.routes)
            self._plans = self._futures = None
        self._crossings = None
        return proof

    def next_key_probes(self) -> list[KeyProbe]:
        """As `next_probes`, for the keys other than the carbon price."""
        return self._key_crossings.next_probes(self._plans_along_keys())

    def next_probes(self) -> list[Probe]:
        """The searches to run at the crossings that have not stopped moving."""
        searches: dict[Hashable, Search] = {}
        probes: dict[Hashable, Probe] = {}
        for found, cells in self._find_crossings():
            if not found.settled and found.price_per_kg is not None:
                price = float(f"{found.price_per_kg:.6g}")
                for cell in cells:
                    if is_worth_solving(price, cell.instance) and not self._was_solved(cell, price):
                        search = Search.of(
                            with_price(cell.instance, price), cell.search.fleet, cell.search.solver
                        )
                        search = searches.setdefault(search.identity, search)
                        probes.setdefault((self._found.group(cell), search), Probe(cell, search))
        return list(probes.values())

    def next_futures(self) -> list[FutureCell]:
        """The futures to search again, once every future has had its first search."""
        return futures.to_search_again() if (futures := self._future_plans()) else []

    def result(self, solved: int = 0) -> StudyResult:
        design, futures = self._design, self._future_plans()
        outcomes = (futures or self._found).outcomes
        errors = {
            (search.key, seed): error
            for search, outcome in outcomes.items()
            for seed, error in outcome.errors().items()
        }
        wanted = {(search.key, seed) for search in outcomes for seed in search.seeds}
        plans = self._best_plans()
        study = StudyResult(
            name=design.name,
            axes=design.axes,
            cells=tuple(
                self._cell(cell, *plans[self._found.group(cell), cell.search]) for cell in design.cells
            ),
            break_evens=tuple(crossing.result for crossing in self._find_crossings()),
            share_plans=design.share_plans,
            solved=solved,
            reused=len(errors) - solved,
            failed=sum(error is not None for error in errors.values()),
            missing=len(wanted) - len(errors),
            fixed=design.fixed,
            key_break_evens=tuple(self._key_crossings.results(self._plans_along_keys())),
            presentation=design.presentation,
        )
        if futures:
            study = replace(study, future_results=tuple(futures.results(study.cells)))
        return with_summaries(study)

    def _future_plans(self) -> FuturePlans | None:
        if self._futures is None and self._design.futures:
            self._futures = FuturePlans(self._design, self._found, self._searched_again)
        return self._futures

    def _add(self, cell: CellDesign, search: Search, place: str) -> None:
        is_new = search not in self._found.outcomes
        self._found.add(cell, search, place)
        self._solved_prices[self._along_price(cell, search)].add(search.price)
        if is_new and search in self._to_prove and (proof := self._store.proof(search)):
            self.add_proof(search, proof)

    def _best_plans(self) -> _Plans:
        if self._plans is None:
            wanted = {*self._design.searches, *(search for _, search in self._key_crossings.searches())}
            wanted |= self._to_prove
            self._plans = {}
            for group, searches, valuation in self._found.valuations():
                for search in (search for search in searches if search in wanted):
                    self._plans[group, search] = self._found.best_plan(group, search, valuation)
                    self._uncapped[group, search] = self._found.uncapped(search, valuation)
        return self._plans

    def _plans_along_keys(self) -> dict[tuple[int, Search], Plan | None]:
        return {
            (cell.number, search): self._best_plans()[self._found.group(cell), search][0]
            for cell, search in self._key_crossings.searches()
        }

    def _cell(self, cell: CellDesign, plan: Plan | None, source: str | None) -> Cell:
        search, outcome = cell.search, self._found.outcomes[cell.search]
        replications = outcome.replications(cell.instance.carbon)
        result = Cell(
            number=cell.number,
            instance_name=cell.instance_name,
            values=cell.values,
            instance=cell.instance,
            solver=search.solver,
            fleet=search.fleet,
            plan=plan and assemble(cell.instance, search.fleet, plan.routes),
            reasons=() if plan else outcome.reasons(),
            replications=replications,
            statistics=summarise(
                replications, cell.instance.objective == "vehicles-then-cost", cell.instance.carbon.credit
            ),
            combined=source is None and outcome.is_combined(plan),
            cap=outcome.cap_figures(cell.instance.carbon, self._uncapped[self._found.group(cell), search]),
            borrowed_from=source,
            solved_as=self._design.searches[search].number,
            instance_class=cell.instance_class,
        )
        if not search.solver.prove:
            return result
        return with_bound(result, self._proofs.bounds(search).beside(result.plan, cell.instance.carbon))

    def _find_crossings(self) -> list[_Crossing]:
        if self._crossings is None:
            self._crossings = []
            rows = self._price_rows()
            if any(len(fleets) > 1 for fleets in rows):
                policies = defaultdict(set)
                for first, *_ in (cells for fleets in rows for cells in fleets.values()):
                    group, conditions, policy = self._along_price(first, first.search)
                    policies[group, conditions].add(policy)
                lines: _Envelopes = {
                    (group, s[0].conditions, policy): valued().envelope_by_types(policy)
                    for group, s, valued in self._found.valuations()
                    for policy in policies[group, s[0].conditions]
                }
                pairs = (pair for fleets in rows for pair in combinations(fleets.values(), 2))
                self._crossings = [self._compare(a, b, lines) for a, b in pairs]
        return self._crossings

    def _price_rows(self) -> list[dict[str, list[CellDesign]]]:
        """The cells that differ only in price and fleet, by fleet. None unless price is an axis by itself."""
        rows: dict[tuple[str, str], dict[str, list[CellDesign]]] = defaultdict(lambda: defaultdict(list))
        for cell in self._design.cells if (PRICE_KEY,) in self._design.axes else ():
            rows[cell.instance_name, value_key(_other_values(cell))][cell.search.fleet].append(cell)
        return list(rows.values())

    def _compare(self, ours: list[CellDesign], theirs: list[CellDesign], lines: _Envelopes) -> _Crossing:
        pair, prices = (ours[0], theirs[0]), [cell.search.price for cell in ours]
        envelopes = [lines[self._along_price(cell, cell.search)] for cell in pair]
        # A plan that both fleets could drive counts for both, or the search's luck would make a crossing.
        known = envelopes[0] + envelopes[1] if all(envelopes) else []
        first, second = (
            (fleet, [line for line, types in known if types <= types_of(fleet)])
            for fleet in (cell.search.fleet for cell in pair)
        )
        carbon = pair[0].instance.carbon
        found = break_even(first, second, min(prices), carbon)
        found = replace(found, instance_name=pair[0].instance_name, values=_other_values(pair[0]))
        if (price := found.price_per_kg) is not None:
            settled = all(self._was_solved(cell, price) for cell in pair)
            found = replace(found, in_swept_range=min(prices) <= price <= max(prices), settled=settled)
        if pair[0].search.solver.prove and carbon.sell_price_per_kg is None:
            plans = (self._best_plans()[self._found.group(cell), cell.search][0] for cell in pair)
            curves = [self._proofs.bounds(c.search).on_the_best(p) for c, p in zip(pair, plans, strict=True)]
            sides = zip((first, second), curves, strict=True)
            found = with_proved_interval(found, {fleet: (own, curve) for (fleet, own), curve in sides})
        return _Crossing(found, pair)

    def _along_price(self, cell: CellDesign, search: Search) -> tuple[Hashable, str, Carbon]:
        """Equal for searches that differ only in the buying price, or in a quota that changes no plan."""
        carbon = cell.instance.carbon
        policy = Carbon(cap_kg=carbon.cap_kg) if carbon.sell_price_per_kg is None else carbon.with_price(0)
        return self._found.group(cell), search.conditions, policy

    def _was_solved(self, cell: CellDesign, price: float) -> bool:
        solved = self._solved_prices[self._along_price(cell, cell.search)]
        return any(math.isclose(price, other, rel_tol=CONVERGED_WITHIN) for other in solved)


def with_summaries(study: StudyResult) -> StudyResult:
    """With the comparison of its solver's settings, and its figures over groups of instances."""
    keys = (key for axis in study.axes if any(map(makes_another_instance, axis)) for key in axis)
    study = replace(study, instance_keys=tuple(keys))
    settings = tuple(one.result(study.solver_keys) for one in comparisons(study))
    return replace(study, setting_results=settings, group_results=group_results(study))


def _other_values(cell: CellDesign) -> dict[str, object]:
    return {key: value for key, value in cell.values.items() if key != PRICE_KEY}
