"""Routes from searches at several prices, each with its own cost and its share of the quantity."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations, product
from math import perm
from typing import NamedTuple

import numpy as np

from evrp_cli.search.arrays.day_problem import DayProblem
from evrp_cli.search.arrays.packing import Packed, Tour
from evrp_cli.search.arrays.problem import NEVER, Problem, RoundProblem
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.memetic.partition import Columns
from evrp_cli.search.stops.order_cost import PATH, PATH_TO_PLACE, cost_and_energy

_ROUNDING = 1e-9
# A tiny instance has all its orders of customers tried, if they are no more than this.
_MOST_ORDERS, _MOST_ORDERS_WITH_STOPS = 30_000, 5_000


class Entry(NamedTuple):
    tour: Tour
    cost: float  # without the term
    quantity: float


class RoutePool:
    """For each vehicle type and set of customers, the routes that no other beats on both figures."""

    def __init__(self, unpriced: Packed, per_energy: dict[str, float]) -> None:
        self.problem = unpriced.problem
        self._per_energy = [per_energy[name] for name in unpriced.type_names]
        self._by_set: dict[tuple[int, frozenset[int]], list[Entry]] = {}

    def entries(self) -> list[Entry]:
        return [entry for rivals in self._by_set.values() for entry in rivals]

    def add(self, tours: Iterable[Tour]) -> list[Entry]:
        """Returns the feasible ones, whether or not the pool has better."""
        measured = _measured(self.problem, tours, PATH)
        entries = [Entry(t, cost, energy * self._per_energy[t.vehicle_type]) for t, cost, energy in measured]
        self._admit(entries)
        return entries

    def add_for_every_type(self, priced: Problem, tours: Iterable[Tour]) -> None:
        """The same orders with each vehicle type at their depot, and the stops that are best in `priced`."""
        p, types = self.problem, range(len(self.problem.vehicle_types))
        depots = p.rounds["start"].tolist() if isinstance(p, RoundProblem) else [0 for _ in types]
        usable = [other for other in types if p.vehicle_types["count"][other]]
        swapped = dict.fromkeys(
            Tour(other, tour.sites)
            for tour in tours
            for other in usable
            if depots[other] == depots[tour.vehicle_type]
        )
        self.add(tour for tour, _, _ in _measured(priced, swapped, PATH_TO_PLACE))

    def add_every_order(self, priced: Problem) -> None:
        """Does nothing unless they are few."""
        p = self.problem
        ways = 2 if isinstance(p, RoundProblem) and p.rounds["reload"].any() else 1
        if p.exhaustive:
            orders = sum(perm(p.customers, size + 1) * ways**size for size in range(p.customers))
            if orders * len(p.vehicle_types) <= (_MOST_ORDERS_WITH_STOPS if p.places_stops else _MOST_ORDERS):
                self.add(tour for tour, _, _ in _measured(priced, _every_order(p), PATH_TO_PLACE))

    def keep_only(self, entries: Iterable[Entry]) -> None:
        self._by_set = {}
        self._admit(entries)

    def _admit(self, entries: Iterable[Entry]) -> None:
        last = self.problem.customers
        for entry in entries:
            served = frozenset(site for site in entry.tour.sites if site <= last)
            rivals = self._by_set.setdefault((entry.tour.vehicle_type, served), [])
            if not any(_is_no_worse(rival, entry) for rival in rivals):
                rivals[:] = [*(rival for rival in rivals if not _is_no_worse(entry, rival)), entry]


def as_columns(entries: Sequence[Entry]) -> tuple[Columns, Array]:
    """With their quantities."""
    paths = np.zeros((len(entries), max(len(entry.tour.sites) for entry in entries)), np.int64)
    for row, entry in zip(paths, entries, strict=True):
        row[: len(entry.tour.sites)] = entry.tour.sites
    types, costs, quantities = zip(*((e.tour.vehicle_type, e.cost, e.quantity) for e in entries), strict=True)
    return Columns(paths, np.array(types), np.array(costs)), np.array(quantities)


def _measured(p: Problem, tours: Iterable[Tour], given: int) -> list[tuple[Tour, float, float]]:
    """The feasible tours, with their stops as they come out, their cost and their energy."""
    if isinstance(p, DayProblem):
        p.schedule.careful = p.exhaustive or given == PATH
    scratch, measured = p.scratch, []
    for vehicle_type, sites in tours:
        scratch.path[: len(sites) + 2] = 0, *sites, 0
        cost, energy = cost_and_energy(p, vehicle_type, len(sites) + 1, given)
        if cost < NEVER:
            measured.append(
                (Tour(vehicle_type, tuple(scratch.path[1 : scratch.path_end].tolist())), cost, energy)
            )
    return measured


def _is_no_worse(one: Entry, other: Entry) -> bool:
    return one.cost <= other.cost * (1 + _ROUNDING) and one.quantity <= other.quantity * (1 + _ROUNDING)


def _every_order(p: Problem) -> Iterator[Tour]:
    for vehicle_type in np.flatnonzero(p.vehicle_types["count"]).tolist():
        reload = int(p.rounds["reload"][vehicle_type]) if isinstance(p, RoundProblem) else 0
        for size in range(1, p.customers + 1):
            for first, *rest in permutations(range(1, p.customers + 1), size):
                steps = ([(site,), (reload, site)][: 1 + bool(reload)] for site in rest)
                yield from (Tour(vehicle_type, sum(tail, (first,))) for tail in product(*steps))
