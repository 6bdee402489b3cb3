"""Routes from searches at several prices, each with its own cost and its share of the quantity."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations, product
from math import perm
from typing import NamedTuple

import numpy as np

from evrp_cli.model.spanning.tariff import Tariff
from evrp_cli.search.arrays.day_problem import DayProblem
from evrp_cli.search.arrays.packing import Packed, Tour, left_out
from evrp_cli.search.arrays.problem import NEVER, Problem, RoundProblem
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.memetic.partition import Columns
from evrp_cli.search.spanning.night_cuts import Bill
from evrp_cli.search.spanning.night_needs import Need
from evrp_cli.search.spanning.night_term import NightTerm
from evrp_cli.search.stops.order_cost import PATH, PATH_TO_PLACE, cost_and_energy

_ROUNDING = 1e-9
_LONGEST_DROPPED = 2  # orders in one step of shortening a route
OVER_LIMIT = 1e-7  # within the evaluator's tolerance
# A tiny instance has all its orders of customers tried, if they are no more than this.
_MOST_ORDERS, _MOST_ORDERS_WITH_STOPS = 30_000, 5_000


class Entry(NamedTuple):
    tour: Tour
    cost: float  # without the terms, and so without the energy that it needs at night
    quantity: float
    need: Need | None = None


class Choice(NamedTuple):
    """Routes that serve every customer but those left to couriers."""

    entries: tuple[Entry, ...]
    cost: float
    quantity: float
    short_kwh: float = 0.0  # that the night cannot supply
    bought: tuple[float, ...] = ()  # by entry with a need: the kWh that it buys on the way to spare the night

    def excess(self, tariff: Tariff) -> float:
        return 0.0 if self.quantity <= tariff.limit + OVER_LIMIT else self.quantity - tariff.limit

    def fits(self, tariff: Tariff) -> bool:
        return not (self.short_kwh or self.excess(tariff))

    def rank(self, tariff: Tariff, vehicles_first: bool) -> tuple[float, float, int, float]:
        """The smallest is the best. Over a limit, that is the nearest to it."""
        return (
            self.short_kwh,
            self.excess(tariff),
            len(self.entries) * vehicles_first,
            self.cost + tariff.cost(self.quantity),
        )


class RoutePool:
    """For each vehicle type and set of customers, the routes that no other beats on both figures."""

    def __init__(
        self, unpriced: Packed, per_energy: dict[str, float], by_courier: Array, night: NightTerm | None
    ) -> None:
        """`by_courier` is the quantity of handing each site's order over."""
        self.problem, self.by_courier, self.night = unpriced.problem, by_courier, night
        self._per_energy = [per_energy[name] for name in unpriced.type_names]
        self._by_set: dict[tuple[int, frozenset[int]], list[Entry]] = {}

    def entries(self) -> list[Entry]:
        return [entry for rivals in self._by_set.values() for entry in rivals]

    def plan_of(self, entries: Sequence[Entry], tariff: Tariff) -> tuple[Choice, Bill]:
        """With the night that is best under this tariff."""
        handed = left_out(self.problem, (entry.tour for entry in entries))
        cost = math.fsum([*(entry.cost for entry in entries), *self.problem.courier_costs[handed]])
        quantity = math.fsum([*(entry.quantity for entry in entries), *self.by_courier[handed]])
        needs = [entry.need for entry in entries if entry.need]
        bill = self.night.bill(needs, tariff.after(quantity)) if self.night else Bill()
        return Choice(tuple(entries), cost + bill.cost, quantity + bill.kg, bill.short_kwh, bill.bought), bill

    def add(self, tours: Iterable[Tour]) -> list[Entry]:
        """Returns the feasible ones, whether or not the pool has better."""
        measured = _measured(self.problem, tours, PATH)
        entries = [Entry(t, cost, energy * self._per_energy[t.vehicle_type]) for t, cost, energy in measured]
        if self.night:
            entries = [_without_night(entry, self.night.needs.of(entry.tour)) for entry in entries]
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

    def add_shortened(self, priced: Problem, tours: Iterable[Tour]) -> None:
        """The routes with more and more of their orders left to couriers.

        At any one price, a cluster of orders is worth serving whole or not at all. A limit may allow half.
        """
        shorter = dict.fromkeys(one for tour in tours for one in _shortened(self.problem, tour))
        self.add(tour for tour, _, _ in _measured(priced, shorter, PATH_TO_PLACE))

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
        last, least = self.problem.customers, self.night.least_price if self.night else 0.0
        for entry in entries:
            served = frozenset(site for site in entry.tour.sites if site <= last)
            rivals = self._by_set.setdefault((entry.tour.vehicle_type, served), [])
            if not any(_is_no_worse(rival, entry, least) for rival in rivals):
                rivals[:] = [*(rival for rival in rivals if not _is_no_worse(entry, rival, least)), entry]


def as_columns(entries: Sequence[Entry]) -> Columns:
    paths = np.zeros((len(entries), max((len(entry.tour.sites) for entry in entries), default=1)), np.int64)
    for row, entry in zip(paths, entries, strict=True):
        row[: len(entry.tour.sites)] = entry.tour.sites
    types = np.array([entry.tour.vehicle_type for entry in entries], np.int64)
    return Columns(paths, types, np.array([entry.cost for entry in entries]))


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


def _without_night(entry: Entry, need: Need | None) -> Entry:
    if need is None:
        return entry
    quantity = max(0.0, entry.quantity - need.stay.kwh * need.stay.kg_per_kwh)
    return Entry(entry.tour, need.purchases[0].cost, quantity, need)


def _is_no_worse(one: Entry, other: Entry, least_price: float) -> bool:
    """`least_price` is that of a kWh at night, which may be negative."""
    if one.tour == other.tour:
        return True
    cost = one.cost
    if one.need or other.need:
        if not other.need or len(other.need.purchases) > 1:
            return False
        if one.need and not _stands_longer(one.need, other.need):
            return False
        cost -= least_price * (other.need.stay.kwh - (one.need.stay.kwh if one.need else 0.0))
    return cost <= other.cost * (1 + _ROUNDING) and one.quantity <= other.quantity * (1 + _ROUNDING)


def _stands_longer(one: Need, other: Need) -> bool:
    """And needs no more."""
    ours, theirs = one.stay, other.stay
    return max(ours.from_h - theirs.from_h, theirs.to_h - ours.to_h, ours.kwh - theirs.kwh) <= _ROUNDING


def _shortened(p: Problem, tour: Tour) -> Iterator[Tour]:
    """Each step drops the order, or the string of them, that saves most km for its couriers' price."""
    ends = (
        p.rounds[["start", "finish"]][tour.vehicle_type].tolist() if isinstance(p, RoundProblem) else (0, 0)
    )
    path = np.array([ends[0], *tour.sites, ends[1]])
    while True:
        prices = p.courier_costs[path[1:-1]]
        is_optional = prices < NEVER
        paid, fixed = (np.append(0, np.cumsum(part)) for part in (prices * is_optional, ~is_optional))
        km = np.append(0, p.km[path[:-1], path[1:]].cumsum())
        first, last = np.triu_indices(len(prices) + 1, 1)  # the string is path[first + 1 : last + 1]
        may_go = (fixed[first] == fixed[last]) & (last - first <= _LONGEST_DROPPED)
        first, last = first[may_go], last[may_go]
        if not len(first):
            return
        saved = km[last + 1] - km[first] - p.km[path[first], path[last + 1]]
        best = np.argmax(saved / np.maximum(paid[last] - paid[first], _ROUNDING))
        path = np.delete(path, slice(first[best] + 1, last[best] + 1))
        if not (path[1:-1] <= p.customers).any():
            return
        yield Tour(tour.vehicle_type, tuple(path[1:-1].tolist()))


def _every_order(p: Problem) -> Iterator[Tour]:
    for vehicle_type in np.flatnonzero(p.vehicle_types["count"]).tolist():
        reload = int(p.rounds["reload"][vehicle_type]) if isinstance(p, RoundProblem) else 0
        for size in range(1, p.customers + 1):
            for first, *rest in permutations(range(1, p.customers + 1), size):
                steps = ([(site,), (reload, site)][: 1 + bool(reload)] for site in rest)
                yield from (Tour(vehicle_type, sum(tail, (first,))) for tail in product(*steps))
