"""Finding the routes of one vehicle type at one depot whose reduced cost is below a ceiling."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Route
from evrp_cli.search.exact.deadline import Clock, OutOfMemory
from evrp_cli.search.exact.routes.completion import BEST, fill
from evrp_cli.search.exact.routes.completion_layout import new_completion
from evrp_cli.search.exact.routes.neighbourhoods import Neighbourhoods
from evrp_cli.search.exact.routes.relaxed_van import LABEL, RelaxedVan
from evrp_cli.search.exact.routes.relaxing import site_numbers
from evrp_cli.search.exact.routes.stages import CHAIN, HEAP_ITEM, Labelling, advance
from evrp_cli.search.kernel.structs import Array

MOST_LABELS = 5_000_000
MOST_CANDIDATES = 1_500_000
MOST_ROUTES = 500_000
NEIGHBOURS = 10  # in an ng-neighbourhood
ROUTES_PER_LOAD = 60
WORK_PER_SLICE = 3_000_000
_FEWEST_LABELS = 1 << 14
_NO_LIMIT = 1 << 40


class Mode(NamedTuple):
    beam: int = _NO_LIMIT
    elementary: bool = False
    keeps_all: bool = False
    width: float = 0.08  # of the usable battery, over which labels may be merged
    most_work: int = _NO_LIMIT


class TooMuchWork(Exception):
    """A labelling reached the `most_work` of its mode."""


class Found(NamedTuple):
    """Routes in order of rising reduced cost."""

    reduced: Array
    paths: Array  # rows of places, with zeros anywhere between them
    was_cut: bool  # a higher ceiling might have given more
    labels: int


class Workspace:
    """The memory for labels, which all pricers share. It starts small."""

    def __init__(self) -> None:
        self.run = Labelling()
        self._allocate(_FEWEST_LABELS)

    def grow(self) -> None:
        if len(self.run.labels) >= MOST_LABELS:
            raise OutOfMemory
        self._allocate(MOST_LABELS)  # pages take memory only once they are written

    def _allocate(self, labels: int) -> None:
        self.run.labels = np.empty(labels, LABEL)
        self.run.candidates = np.empty(min(labels, MOST_CANDIDATES), LABEL)
        self.run.heap = np.empty(len(self.run.candidates), HEAP_ITEM)
        self.run.chains = np.empty(1 << min(19, labels.bit_length() - 1), CHAIN)


class Pricer:
    def __init__(
        self,
        instance: Instance,
        name: str,
        depot: int,
        van: RelaxedVan,
        workspace: Workspace,
        table_bytes: int,
    ) -> None:
        self.name, self.depot, self.van, self._workspace = name, depot, van, workspace
        sites = instance.network.sites
        self._ids = [sites[number].id for number in site_numbers(instance, instance.vehicles[name], depot)]
        self._table, self._is_filled = new_completion(van, table_bytes), False
        self._fixed_cost = van.start_cost
        self._customers = van.places[1 : van.customers + 1]
        self._nearest, self._everyone = Neighbourhoods(van, NEIGHBOURS), Neighbourhoods(van, van.customers)

    def set_duals(self, customer_duals: Array, vehicle_dual: float) -> None:
        self._customers["dual"], self.van.start_cost = customer_duals, self._fixed_cost - vehicle_dual
        self._is_filled = False

    @contextmanager
    def confined_to(self, customers: Array) -> Iterator[None]:
        """Meanwhile every route serves just these customers, which are given as places."""
        van = self.van
        before = van.capacity, van.fewest_units, van.spare, van.places["allowed"].copy()
        self._customers["allowed"] = np.isin(np.arange(1, van.customers + 1), customers)
        van.capacity = van.fewest_units = van.places["units"][customers].sum()
        van.spare, self._is_filled = 0, False
        try:
            yield
        finally:
            van.capacity, van.fewest_units, van.spare, van.places["allowed"] = before
            self._is_filled = False

    def fill_table(self, clock: Clock) -> float:
        """Returns a lower bound on every route's reduced cost."""
        van = self.van
        if not self._is_filled:
            for units in range(van.capacity + 1):
                clock.check()
                fill(van, self._table, units)
            self._is_filled = True
        starts = slice(van.fewest_units if van.spare == 0 else van.capacity, van.capacity + 1)
        return float(van.start_cost + self._table.serving[starts, BEST, 0].min(initial=np.inf))

    def cheapest_arrivals(self) -> Array:
        """By customer: the least that the way there costs."""
        costs = self._table.way_cost.min(axis=0)[: self.van.customers + 1, 1 : self.van.customers + 1].copy()
        np.fill_diagonal(costs[1:], np.inf)
        return np.asarray(costs.min(axis=0))

    def find(self, mode: Mode, ceiling: float, clock: Clock) -> Found:
        is_exact = mode.beam == _NO_LIMIT
        if is_exact:
            self.fill_table(clock)
        run, van = self._workspace.run, self.van
        (self._everyone if mode.elementary else self._nearest).write_to(van)
        run.serves_all = mode.elementary and van.fewest_units >= van.places["units"] @ van.places["allowed"]
        run.van, run.table, run.prunes, run.ceiling = van, self._table, self._is_filled, ceiling
        run.beam, run.elementary, run.keeps_all = mode.beam, mode.elementary, mode.keeps_all
        run.most_ends = _NO_LIMIT if mode.elementary else ROUTES_PER_LOAD
        run.merges, run.widens = van.early_cost > 0 or van.by_rule, is_exact
        run.width_kwh = mode.width * (van.top_kwh - van.floor_kwh)
        run.first, run.stop = np.zeros((2, van.capacity + 1), np.int64)
        run.count, run.waiting, run.units, run.target = 0, 0, van.capacity, -1
        run.overflows = run.was_cut = False
        run.chains[: None if mode.elementary else van.end + 1]["first"] = -1
        work = 0
        while run.units >= 0:
            clock.check()
            if work >= mode.most_work:
                raise TooMuchWork
            work += WORK_PER_SLICE
            advance(run, WORK_PER_SLICE)
            if run.overflows:
                self._workspace.grow()
                return self.find(mode, ceiling, clock)
        return self._routes_in(run)

    def route(self, path: Array) -> Route:
        return Route(self.name, tuple(self._ids[place] for place in path if place), depot=self._ids[0])

    def _routes_in(self, run: Labelling) -> Found:
        labels = run.labels[: run.count]
        ends = [np.arange(run.stop[u], run.first[u - 1] if u else run.count) for u in range(len(run.stop))]
        at = np.concatenate(ends)
        if len(at) > MOST_ROUTES:
            raise OutOfMemory
        at = at[np.argsort(labels["cost"][at], kind="stable")]
        reduced, steps = labels["cost"][at], [np.zeros(len(at), np.int16)]
        while len(at) and at.max() >= 0:
            if self.van.by_rule:
                steps.append(np.where(at < 0, 0, labels["via"][at]))
            at = np.where(at < 0, -1, labels["parent"][at])
            steps.append(np.where(at < 0, 0, labels["place"][at]))
        return Found(reduced, np.stack(steps[::-1], axis=1), run.was_cut, run.count)
