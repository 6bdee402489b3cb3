"""The plans that a sweep's searches found, and which cells may draw on which."""

import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cache, partial
from typing import NamedTuple

from evrp_cli.model.evaluate import evaluate, without_idle_stops
from evrp_cli.model.network import Network
from evrp_cli.model.numerics.money import is_cheaper
from evrp_cli.model.plan import Plan, Route
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.search.run import Uncapped
from evrp_cli.study.analysis.envelope import Line
from evrp_cli.study.analysis.noise.contest import types_of
from evrp_cli.study.analysis.plans.kept_runs import Outcome
from evrp_cli.study.analysis.plans.night_sharing import valuation_of
from evrp_cli.study.analysis.plans.sharing import Offer, Pool, Valuation
from evrp_cli.study.design.sweep_cells import CellDesign, Design, value_key
from evrp_cli.study.running.search_spec import Search
from evrp_cli.study.storage.store import RunStore

# A small sweep keeps up to 20 plans and 50 convergence histories for each search. A large one keeps fewer,
# so that together they stay near these totals.
POOLED_STOPS = 100_000
HISTORIES = 2000


class _Group(NamedTuple):
    """Cells that share plans. Sharing across solvers would void their comparison."""

    setting: Hashable  # the instance's name and sites, and the solver
    types: frozenset[str]


class SweepPlans:
    def __init__(self, design: Design, store: RunStore, most_tidied: int | None = None) -> None:
        """Plans are tidied under the first `most_tidied` of a group's conditions, by default all."""
        self._design, self._store, self._most_tidied = design, store, most_tidied
        self.outcomes: dict[Search, Outcome] = {}
        self._places: dict[Search, str] = {}
        self._site_sets: dict[Network, frozenset[tuple[str, str]]] = {}
        self._members: dict[_Group, dict[Search, None]] = defaultdict(dict)
        self._fleets: dict[Hashable, dict[_Group, None]] = defaultdict(dict)  # by setting
        self._tidied: dict[_Group, list[Offer]] = {}

    def add(self, cell: CellDesign, search: Search, place: str) -> None:
        group = self.group(cell)
        self._members[group][search] = self._fleets[group.setting][group] = None
        self._tidied.clear()
        if search not in self.outcomes:
            stops = len(self._design.searches) * max(1, len(search.instance.network.customers))
            plans = min(20, max(1, POOLED_STOPS // stops))
            histories = min(50, max(1, HISTORIES // len(self._design.cells)))
            compared = any(key.startswith("solver.") for key in cell.values)
            outcome = Outcome(search, plans, histories, keeps_progress=compared)
            for run in self._store.runs(search):
                outcome.add(run)
            outcome.combine()
            self.outcomes[search], self._places[search] = outcome, place

    def copy(self, most_tidied: int) -> "SweepPlans":
        """One to which searches can be added without this one drawing on them."""
        other = SweepPlans(self._design, self._store, most_tidied)
        other.outcomes, other._places = dict(self.outcomes), dict(self._places)
        for group, searches in self._members.items():
            other._members[group], other._fleets[group.setting][group] = dict(searches), None
        return other

    def add_plan(self, search: Search, routes: tuple[Route, ...]) -> None:
        """One that no replication found."""
        for outcome in (outcome for other, outcome in self.outcomes.items() if other.key == search.key):
            outcome.add_plan(routes)
        self._tidied.clear()

    def group(self, cell: CellDesign) -> _Group:
        network, solver = cell.instance.network, cell.search.solver
        if network not in self._site_sets:
            self._site_sets[network] = frozenset((site.id, site.kind) for site in network.sites)
        settings = json.dumps(solver.search_parameters())
        # Generated instances have the same ids at unrelated places.
        drawn = {key: value for key, value in cell.values.items() if key.partition(".")[0] == "generate"}
        setting = cell.instance_name, value_key(drawn), self._site_sets[network], settings, solver.seeds
        return _Group(setting, frozenset(cell.instance.fleet_types(cell.search.fleet)))

    def _parts(self, group: _Group) -> list[_Group]:
        """The groups of the fleets that are a part of its fleet."""
        return [part for part in self._fleets[group.setting] if part.types < group.types]

    def _offers(self, searches: Iterable[Search]) -> list[Offer]:
        return [Offer(run.routes, s) for s in searches for run in self.outcomes[s].feasible_runs()]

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
            settings = [searches[0] for searches in self._by_conditions(group)][: self._most_tidied]
            examined = [search for search in settings if _chooses_amounts(search)] if settings[1:] else []
            offers, known = self._shared_offers(group) if examined else [], 0
            while examined and len((pool := Pool(offers + tidied)).offers) > known:
                known = len(pool.offers)
                tidied += [offer for search in examined for offer in Valuation(pool, search).tidier_offers()]
            self._tidied[group] = tidied
        return self._tidied[group]

    def valuations(self) -> Iterator[tuple[_Group, list[Search], Callable[[], Valuation]]]:
        """For each group, its searches that differ only in the carbon keys, and the plans on offer.

        Those are valued only when asked for, since a sweep of many instances seldom needs them.
        """
        for group in self._members:
            shared = None
            if self._design.share_plans:
                shared = Pool(self._shared_offers(group) + self._tidied_offers(group))
            for searches in self._by_conditions(group):
                pool = shared or Pool(self._offers(searches))
                yield group, searches, cache(partial(valuation_of, pool, searches))

    def best_plan(
        self, group: _Group, search: Search, valuation: Callable[[], Valuation]
    ) -> tuple[Plan | None, str | None]:
        plan = self.outcomes[search].best_plan()
        has_lenders = self._design.share_plans and (len(self._members[group]) > 1 or self._parts(group))
        if not (
            has_lenders and (offer := valuation().better_than(plan, search.price, search.instance.carbon))
        ):
            return plan, None
        routes = (without_idle_stops(search.instance, route) for route in offer.routes)
        source = None if offer.found_by is search else self._source(offer.found_by, search)
        tidy = evaluate(search.instance, search.fleet, routes)
        if search.instance.overnight:  # an idle stop moves the hours in which its van stands
            whole = evaluate(search.instance, search.fleet, offer.routes)
            if not tidy.feasible or is_cheaper(whole.total_cost, tidy.total_cost):
                return whole, source
        return tidy, source

    def uncapped(self, search: Search, valuation: Callable[[], Valuation]) -> list[Uncapped]:
        """The best plan that the search could borrow but for its cap, if it has one."""
        carbon = search.instance.carbon
        if carbon.cap_kg is None or not self._design.share_plans:
            return []
        offer = valuation().better_than(None, search.price, carbon.without_cap())
        free = search.instance.model_copy(update={"carbon": carbon.without_cap()})
        plans = [evaluate(free, search.fleet, offer.routes)] if offer else []
        return [Uncapped(*Line.of(plan.costs, plan.emissions_kg), plan.vehicles) for plan in plans]

    def _source(self, lender: Search, borrower: Search) -> str:
        place = self._places[lender]
        return place if lender.fleet == borrower.fleet else f"fleet {lender.fleet}, {place}".rstrip(", ")


def _chooses_amounts(search: Search) -> bool:
    vehicles = (search.instance.vehicles[name] for name in types_of(search.fleet))
    return any(
        isinstance(v, ElectricVehicle) and v.charging and v.charging.policy == "partial" for v in vehicles
    )
