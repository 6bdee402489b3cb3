"""From a sweep's stored runs to its result: shared plans, statistics and break-even prices."""

import json
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from evrp_cli.model.evaluate import assemble, evaluate, without_idle_stops
from evrp_cli.model.network import Network
from evrp_cli.model.plan import Plan
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.search.proof import Proof
from evrp_cli.study.analysis.bounds import with_bound, with_proved_interval
from evrp_cli.study.analysis.break_even import HIGHEST_PROBE_PRICE, break_even
from evrp_cli.study.analysis.contest import types_of
from evrp_cli.study.analysis.envelope import Line
from evrp_cli.study.analysis.kept_runs import Outcome
from evrp_cli.study.analysis.key_break_even import SETTLED, KeyCrossings
from evrp_cli.study.analysis.sharing import Offer, Pool, Valuation
from evrp_cli.study.analysis.statistics import summarise
from evrp_cli.study.analysis.sweep_proofs import SweepProofs
from evrp_cli.study.design import CellDesign, Design, KeyProbe, Probe, describe, value_key
from evrp_cli.study.fleet_result import PRICE_KEY, BreakEven, Cell
from evrp_cli.study.running.proof_task import ProofTask
from evrp_cli.study.running.search_spec import Search, at_price
from evrp_cli.study.storage.store import RunStore
from evrp_cli.study.sweep_result import StudyResult

# A small sweep keeps up to 20 plans and 50 convergence histories for each search. A large one keeps fewer,
# so that together they stay near these totals.
POOLED_STOPS = 100_000
HISTORIES = 2000


class _Group(NamedTuple):
    """Cells that share plans. Sharing across solvers would void their comparison."""

    setting: Hashable  # the instance's name and sites, and the solver
    types: frozenset[str]


# By group and conditions, each line with the vehicle types of its plan.
_Envelopes = dict[tuple[Hashable, str], list[tuple[Line, frozenset[str]]]]
# By group and search, the best plan and where it was found if not there.
_Plans = dict[tuple[Hashable, Search], tuple[Plan | None, str | None]]


class _Crossing(NamedTuple):
    result: BreakEven
    cells: tuple[CellDesign, CellDesign]


class Analysis:
    """Reads the store and solves nothing, so `evrp report` comes to the same result as the sweep."""

    def __init__(self, design: Design, store: RunStore) -> None:
        self._design, self._store = design, store
        self._outcomes: dict[Search, Outcome] = {}
        self._places: dict[Search, str] = {}
        self._site_sets: dict[Network, frozenset[tuple[str, str]]] = {}
        self._members: dict[_Group, dict[Search, None]] = defaultdict(dict)
        self._solved_prices: dict[tuple[Hashable, str], list[float]] = defaultdict(list)
        self._crossings: list[_Crossing] | None = None
        self._tidied: dict[_Group, list[Offer]] = {}
        self._plans: _Plans | None = None
        self._key_crossings = KeyCrossings(design)
        self._proofs = SweepProofs()
        self._to_prove = {search for search in design.searches if search.solver.prove}
        self._by_identity = {search.identity: search for search in design.searches}
        for cell in design.cells:
            self._add(cell, cell.search, describe(cell.values))

    def add_probe(self, probe: Probe | KeyProbe) -> None:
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
        self._forget_plans()

    def next_proofs(self) -> list[ProofTask]:
        """A batch to run. There may be more once its results have been added."""
        rows = defaultdict(list)
        for (group, search), (plan, _) in self._best_plans().items() if self._to_prove else ():
            if search in self._to_prove:
                rows[group, search.conditions].append((search, plan))
        return self._proofs.next_tasks(rows.values())

    def add_proof(self, search: Search, proof: Proof) -> Proof:
        """Returns what to store."""
        proof = self._proofs.add(search, proof)
        if proof.routes:
            for outcome in (outcome for other, outcome in self._outcomes.items() if other.key == search.key):
                outcome.add_plan(proof.routes)
            self._forget_plans()
        self._crossings = None
        return proof

    def _forget_plans(self) -> None:
        self._crossings = self._plans = None
        self._tidied.clear()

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
                    if price <= HIGHEST_PROBE_PRICE and not self._was_solved(cell, price):
                        search = Search.of(
                            at_price(cell.instance, price), cell.search.fleet, cell.search.solver
                        )
                        search = searches.setdefault(search.identity, search)
                        probes.setdefault((self._group(cell), search), Probe(cell, search))
        return list(probes.values())

    def result(self, solved: int = 0) -> StudyResult:
        design = self._design
        errors = {
            (search.key, seed): error
            for search, outcome in self._outcomes.items()
            for seed, error in outcome.errors().items()
        }
        wanted = {(search.key, seed) for search in self._outcomes for seed in search.seeds}
        plans = self._best_plans()
        return StudyResult(
            name=design.name,
            axes=design.axes,
            cells=tuple(self._cell(cell, *plans[self._group(cell), cell.search]) for cell in design.cells),
            break_evens=tuple(crossing.result for crossing in self._find_crossings()),
            share_plans=design.share_plans,
            solved=solved,
            reused=len(errors) - solved,
            failed=sum(error is not None for error in errors.values()),
            missing=len(wanted) - len(errors),
            fixed=design.fixed,
            key_break_evens=tuple(self._key_crossings.results(self._plans_along_keys())),
        )

    def _add(self, cell: CellDesign, search: Search, place: str) -> None:
        group = self._group(cell)
        if search not in self._members[group]:
            self._members[group][search] = None
            self._solved_prices[group, search.conditions].append(search.price)
        if search not in self._outcomes:
            stops = len(self._design.searches) * max(1, len(search.instance.network.customers))
            plans = min(20, max(1, POOLED_STOPS // stops))
            outcome = Outcome(
                search, plans, histories_kept=min(50, max(1, HISTORIES // len(self._design.cells)))
            )
            for run in self._store.runs(search):
                outcome.add(run)
            outcome.prune()
            self._outcomes[search], self._places[search] = outcome, place
            if search in self._to_prove and (proof := self._store.proof(search)):
                self.add_proof(search, proof)

    def _group(self, cell: CellDesign) -> _Group:
        network, solver = cell.instance.network, cell.search.solver
        if network not in self._site_sets:
            self._site_sets[network] = frozenset((site.id, site.kind) for site in network.sites)
        settings = json.dumps(solver.search_parameters())
        setting = cell.instance_name, self._site_sets[network], settings, solver.seeds
        return _Group(setting, frozenset(cell.instance.fleet_types(cell.search.fleet)))

    def _parts(self, group: _Group) -> list[_Group]:
        """The groups of the fleets that are a part of its fleet."""
        return [part for part in self._members if part.setting == group.setting and part.types < group.types]

    def _offers(self, searches: Iterable[Search]) -> list[Offer]:
        return [Offer(run.routes, s) for s in searches for run in self._outcomes[s].feasible_runs()]

    def _by_conditions(self, group: _Group) -> list[list[Search]]:
        found = defaultdict(list)
        for search in self._members[group]:
            found[search.conditions].append(search)
        return list(found.values())

    def _shared_offers(self, group: _Group) -> list[Offer]:
        lenders = (group, *self._parts(group))
        return self._offers(search for lender in lenders for search in self._members[lender])

    def _tidied_offers(self, group: _Group) -> list[Offer]:
        """A plan may carry stops that a larger battery does not need. It is offered without them too."""
        if group not in self._tidied:
            tidied = [offer for part in self._parts(group) for offer in self._tidied_offers(part)]
            settings = [searches[0] for searches in self._by_conditions(group)]
            examined = [search for search in settings if _chooses_amounts(search)] if settings[1:] else []
            offers, known = self._shared_offers(group) if examined else [], 0
            while examined and len((pool := Pool(offers + tidied)).offers) > known:
                known = len(pool.offers)
                tidied += [offer for search in examined for offer in Valuation(pool, search).tidier_offers()]
            self._tidied[group] = tidied
        return self._tidied[group]

    def _valuations(self) -> Iterator[tuple[Hashable, list[Search], Valuation]]:
        """For each group, its searches that differ only in price and the plans that they may draw on."""
        for group in self._members:
            shared = None
            if self._design.share_plans:
                shared = Pool(self._shared_offers(group) + self._tidied_offers(group))
            for searches in self._by_conditions(group):
                yield group, searches, Valuation(shared or Pool(self._offers(searches)), searches[0])

    def _best_plans(self) -> _Plans:
        if self._plans is None:
            wanted = {*self._design.searches, *(search for _, search in self._key_crossings.searches())}
            wanted |= self._to_prove
            self._plans = {
                (group, search): self._best_plan(search, valuation)
                for group, searches, valuation in self._valuations()
                for search in searches
                if search in wanted
            }
        return self._plans

    def _best_plan(self, search: Search, valuation: Valuation) -> tuple[Plan | None, str | None]:
        plan = self._outcomes[search].best_plan()
        if not (self._design.share_plans and (offer := valuation.better_than(plan, search.price))):
            return plan, None
        routes = (without_idle_stops(search.instance, route) for route in offer.routes)
        source = None if offer.found_by is search else self._source(offer.found_by, search)
        return evaluate(search.instance, search.fleet, routes), source

    def _plans_along_keys(self) -> dict[tuple[int, Search], Plan | None]:
        return {
            (cell.number, search): self._best_plans()[self._group(cell), search][0]
            for cell, search in self._key_crossings.searches()
        }

    def _source(self, lender: Search, borrower: Search) -> str:
        place = self._places[lender]
        return place if lender.fleet == borrower.fleet else f"fleet {lender.fleet}, {place}".rstrip(", ")

    def _cell(self, cell: CellDesign, plan: Plan | None, source: str | None) -> Cell:
        search, outcome = cell.search, self._outcomes[cell.search]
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
            statistics=summarise(replications, cell.instance.objective == "vehicles-then-cost"),
            borrowed_from=source,
            solved_as=self._design.searches[search].number,
        )
        if not search.solver.prove:
            return result
        return with_bound(result, self._proofs.bounds(search).beside(result.plan, cell.instance.carbon))

    def _find_crossings(self) -> list[_Crossing]:
        if self._crossings is None:
            self._crossings = []
            rows = self._price_rows()
            if any(len(fleets) > 1 for fleets in rows):
                lines = {
                    (group, s[0].conditions): valued.envelope_by_types()
                    for group, s, valued in self._valuations()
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
        envelopes = [lines[self._group(cell), cell.search.conditions] for cell in pair]
        # A plan that both fleets could drive counts for both, or the search's luck would make a crossing.
        known = envelopes[0] + envelopes[1] if all(envelopes) else []
        first, second = (
            (fleet, [line for line, types in known if types <= types_of(fleet)])
            for fleet in (cell.search.fleet for cell in pair)
        )
        found = break_even(first, second, min(prices))
        found = replace(found, instance_name=pair[0].instance_name, values=_other_values(pair[0]))
        if (price := found.price_per_kg) is not None:
            settled = all(self._was_solved(cell, price) for cell in pair)
            found = replace(found, in_swept_range=min(prices) <= price <= max(prices), settled=settled)
        if pair[0].search.solver.prove:
            plans = (self._best_plans()[self._group(cell), cell.search][0] for cell in pair)
            curves = [self._proofs.bounds(c.search).on_the_best(p) for c, p in zip(pair, plans, strict=True)]
            sides = zip((first, second), curves, strict=True)
            found = with_proved_interval(found, {fleet: (own, curve) for (fleet, own), curve in sides})
        return _Crossing(found, pair)

    def _was_solved(self, cell: CellDesign, price: float) -> bool:
        solved = self._solved_prices[self._group(cell), cell.search.conditions]
        return any(math.isclose(price, other, rel_tol=SETTLED) for other in solved)


def _other_values(cell: CellDesign) -> dict[str, object]:
    return {key: value for key, value in cell.values.items() if key != PRICE_KEY}


def _chooses_amounts(search: Search) -> bool:
    vehicles = (search.instance.vehicles[name] for name in types_of(search.fleet))
    return any(
        isinstance(v, ElectricVehicle) and v.charging and v.charging.policy == "partial" for v in vehicles
    )
