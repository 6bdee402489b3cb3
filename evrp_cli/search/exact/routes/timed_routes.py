"""Pricing over t-routes, which keep to the time windows and ignore the load and the battery.

A label is only a cost, a time and an ng-memory, so exact pricing is quick even where routes are long. Time
passes in steps shorter than any leg. In each, every customer gathers the labels that reach it by then.
"""

from typing import Annotated

import numpy as np

from evrp_cli.search.exact.deadline import Clock
from evrp_cli.search.exact.routes.neighbourhoods import Neighbourhoods
from evrp_cli.search.exact.routes.relaxed_van import RelaxedVan
from evrp_cli.search.exact.routes.relaxing import shortest_ways
from evrp_cli.search.kernel.compiling import entry, inlined, kernel
from evrp_cli.search.kernel.structs import Array, FloatTable, Ints, IntTable, Record, Struct, record

MOST_STEPS = 1000
MOST_LABELS = 8000  # at one place

# `clock` is the start of service, and the parent is the label numbered `parent` at the place `origin`.
LABEL = record(cost="f8", clock="f8", memory_low="u8", memory_high="u8", origin="i4", parent="i4")


class TimedLabelling(Struct):
    van: RelaxedVan
    cost: FloatTable  # by origin and target
    hours: FloatTable  # likewise, with the service at the origin
    labels: Annotated[Array, LABEL, 2]  # by place, in order of time
    counts: Ints
    # By place: its labels of earlier steps that no other beats on cost and memory, cheapest first.
    fronts: Annotated[Array, LABEL, 2]
    front_sizes: Ints
    gathered: IntTable  # by target and origin: how many labels have been extended
    new: Annotated[Array, LABEL, 1]  # room for one
    overflows: bool


class TimedPricer:
    def __init__(self, van: RelaxedVan, neighbourhoods: Neighbourhoods) -> None:
        self._van, self._neighbourhoods = van, neighbourhoods
        chargers, served = range(van.customers + 1, van.end), slice(1, van.customers + 1)
        hours = shortest_ways(van.hours + van.places["fixed_h"], chargers) + van.places["service"][:, None]
        np.fill_diagonal(hours, np.inf)
        self._step_h = hours[served, served].min()
        self._span_h = van.places["closes"][-1] - van.departure_h
        labels, fronts = np.empty((2, van.customers + 1, MOST_LABELS), LABEL)
        self._run = TimedLabelling(
            van=van,
            cost=shortest_ways(van.cost, chargers),
            hours=hours,
            labels=labels,
            fronts=fronts,
            new=np.zeros(1, LABEL),
        )

    @property
    def is_usable(self) -> bool:
        """Only the end of the day ends a t-route, and it pays for neither earliness nor lateness."""
        is_hard = self._van.early_cost == self._van.late_cost == 0
        return bool(is_hard and self._span_h < MOST_STEPS * self._step_h < np.inf)

    def find(self, clock: Clock) -> tuple[Array, Array] | None:
        """At the van's duals, the least reduced cost with each last customer, and those routes' paths.

        None if there are too many labels.
        """
        run, van = self._run, self._van
        self._neighbourhoods.write_to(van)
        run.counts, run.front_sizes = np.zeros((2, van.customers + 1), np.int64)
        run.gathered = np.zeros((van.customers + 1, van.customers + 1), np.int64)
        run.labels[0, 0], run.counts[0] = (van.start_cost, van.departure_h, 0, 0, 0, 0), 1
        run.overflows = False
        for step in range(1, int(self._span_h / self._step_h) + 3):
            clock.check()
            label_until(run, van.departure_h + step * self._step_h * (1 - 1e-9))
            if run.overflows:
                return None
        return self._best_routes()

    def _best_routes(self) -> tuple[Array, Array]:
        run, van = self._run, self._van
        costs, ends = [], []
        for last in np.flatnonzero(run.counts)[1:]:
            labels = run.labels[last, : run.counts[last]]
            back_h = labels["clock"] + run.hours[last, van.end]
            in_time = np.flatnonzero(back_h <= van.places["closes"][-1])
            if len(in_time):
                reduced = labels["cost"][in_time] + van.clock_cost * (back_h[in_time] - van.departure_h)
                costs.append(reduced.min() + run.cost[last, van.end])
                ends.append((last, in_time[reduced.argmin()]))
        places, at = np.array(ends, np.int64).reshape(-1, 2).T
        steps = [places]
        while places.any():
            labels = run.labels[places, at]
            places, at = labels["origin"], labels["parent"]
            steps.append(places)
        return np.array(costs), np.stack(steps[::-1], axis=1)


def compile_timed_routes() -> None:
    label_until(TimedLabelling(van=RelaxedVan()), 0.0)


@entry
def label_until(run: TimedLabelling, until_h: float) -> None:
    van = run.van
    for target in range(1, van.customers + 1):
        place = van.places[target]
        opens = place.earliest if van.waits else van.departure_h
        if not place.allowed or min(opens, place.closes) > until_h:
            continue
        first = run.counts[target]
        for origin in range(van.customers + 1):
            _gather(run, origin, target, opens, min(until_h, place.closes), first)
        for at in range(first, run.counts[target]):
            _add_to_front(run, target, run.labels[target, at])


@inlined
def _gather(run: TimedLabelling, origin: int, target: int, opens: float, until_h: float, first: int) -> None:
    place, new = run.van.places[target], run.new[0]
    cost, hours = run.cost[origin, target] - place.dual, run.hours[origin, target]
    at, stop = run.gathered[target, origin], run.counts[origin]
    while at < stop and run.labels[origin, at].clock + hours <= until_h:
        label = run.labels[origin, at]
        if not (label.memory_low & place.bit_low) | (label.memory_high & place.bit_high):
            new.cost = label.cost + cost
            new.memory_low = label.memory_low & place.ng_neighbours_low | place.bit_low
            new.memory_high = label.memory_high & place.ng_neighbours_high | place.bit_high
            if not _is_behind_front(run, target, new):
                new.clock, new.origin, new.parent = max(opens, label.clock + hours), origin, at
                _keep(run, target, first, new)
        at += 1
    run.gathered[target, origin] = at


@inlined
def _beats(one: Record, other: Record) -> bool:
    """On cost and memory."""
    remembers_more = (one.memory_low & ~other.memory_low) | (one.memory_high & ~other.memory_high)
    return bool(one.cost <= other.cost and remembers_more == 0)


@inlined
def _is_behind_front(run: TimedLabelling, place: int, new: Record) -> bool:
    for at in range(run.front_sizes[place]):
        kept = run.fronts[place, at]
        if kept.cost > new.cost:
            break
        if _beats(kept, new):
            return True
    return False


@kernel
def _keep(run: TimedLabelling, place: int, first: int, new: Record) -> None:
    """Among this step's labels, which begin at `first`, unless one of them dominates it."""
    labels, stop = run.labels[place], first
    for at in range(first, run.counts[place]):
        if labels[at].clock <= new.clock and _beats(labels[at], new):
            return
    if run.counts[place] == len(labels):
        run.overflows = True
        return
    for at in range(first, run.counts[place]):
        if not (new.clock <= labels[at].clock and _beats(new, labels[at])):
            labels[stop] = labels[at]
            stop += 1
    run.counts[place] = stop + 1
    while stop > first and labels[stop - 1].clock > new.clock:
        labels[stop] = labels[stop - 1]
        stop -= 1
    labels[stop] = new


@kernel
def _add_to_front(run: TimedLabelling, place: int, new: Record) -> None:
    front, stop = run.fronts[place], 0
    for at in range(run.front_sizes[place]):
        if not _beats(new, front[at]):
            front[stop] = front[at]
            stop += 1
    run.front_sizes[place] = stop + 1
    while stop > 0 and front[stop - 1].cost > new.cost:
        front[stop] = front[stop - 1]
        stop -= 1
    front[stop] = new
