"""Forward labelling, in stages of falling load. It can stop after any amount of work, and go on later.

At each stage, each place in turn gathers the labels that reach it and looks at them cheapest first, so a
label that is kept is never taken back.
"""

from typing import Annotated

import numpy as np

from evrp_cli.search.exact.routes.completion import Completion, least_to_finish
from evrp_cli.search.exact.routes.dominance import can_cover, carries_no_more, is_cheaper_throughout, widen
from evrp_cli.search.exact.routes.extension import extend, start
from evrp_cli.search.exact.routes.relaxed_van import LABEL, RelaxedVan
from evrp_cli.search.kernel.compiling import entry, inlined, kernel
from evrp_cli.search.kernel.structs import Array, Ints, Record, Struct, record

HEAP_ITEM = record(cost="f8", candidate="i8")
CHAIN = record(first="i4", last="i4")


class Labelling(Struct):
    van: RelaxedVan
    table: Completion
    prunes: bool  # the table is filled for the present duals
    ceiling: float  # only routes of less reduced cost are wanted
    beam: int  # the most labels for a place and load
    most_ends: int  # likewise, of whole routes
    elementary: bool  # only labels with the same customers are compared
    keeps_all: bool
    serves_all: bool  # the route must serve every customer that it may, and is elementary
    merges: bool  # a label may stand for one that its intervals do not hold
    widens: bool  # and is then made to hold it; without this the labelling is a heuristic
    width_kwh: float

    labels: Annotated[Array, LABEL, 1]
    count: int
    candidates: Annotated[Array, LABEL, 1]
    heap: Annotated[Array, HEAP_ITEM, 1]
    waiting: int
    chains: Annotated[Array, CHAIN, 1]  # of the labels to compare; a power of two of them
    first: Ints  # by units left: the labels that can be extended
    stop: Ints

    units: int  # -1 once the labelling is complete
    target: int  # -1 before a stage begins
    places_left: int  # in the beam
    extended: int  # labels before this have been extended, so it is too late to widen them
    wave: int  # those from here to `extended` are on their way to chargers
    overflows: bool
    was_cut: bool  # the ceiling has turned something away


@entry
def advance(run: Labelling, work: int) -> None:
    while run.units >= 0 and work > 0 and not run.overflows:
        if run.waiting > 0 and run.places_left > 0:
            work -= _consider(run, run.candidates[_pop(run)])
        else:
            run.waiting = 0
            work -= _next_target(run)


@kernel
def _next_target(run: Labelling) -> int:
    van, units = run.van, run.units
    run.places_left = run.beam
    if run.target == van.end:
        run.units, run.target = units - 1, -1
        return 1
    run.target += 1
    if run.target == 0:
        run.first[units] = run.extended = run.wave = run.count
        if units == van.capacity or (van.spare == 0 and units >= van.fewest_units):
            start(van, run.candidates[0], units)
            _queue(run, units)
        return 1
    if run.target <= van.customers:
        before = units + van.places[run.target].units
        return _gather(run, run.first[before], run.stop[before], before) if before <= van.capacity else 1
    if van.by_rule:
        run.target = van.end
    elif run.target in (van.customers + 1, van.end) and run.extended < run.count:
        run.wave, run.extended, run.target = run.extended, run.count, van.customers + 1
    if run.target < van.end:
        return _gather(run, run.wave, run.extended, units)
    run.stop[units], run.places_left = run.count, run.most_ends
    return _gather(run, run.first[units], run.count, units) if units <= van.spare else 1


@kernel
def _gather(run: Labelling, first: int, stop: int, units: int) -> int:
    van, target = run.van, run.target
    place = van.places[target]
    if not place.allowed:
        return 1
    for parent in range(first, stop):
        label = run.labels[parent]
        if (label.ng_memory_low & place.bit_low) | (label.ng_memory_high & place.bit_high):
            continue
        if target == van.end and _is_empty(label):
            continue
        if run.keeps_all and _loops_in_vain(run, parent):
            continue
        for stops in range(1 + van.by_rule):
            if run.waiting == len(run.candidates):
                run.overflows = True
                return 1
            run.candidates[run.waiting] = label
            run.candidates[run.waiting].parent = parent
            if extend(van, run.candidates[run.waiting], target, units, stops == 1):
                _queue(run, units - place.units)
    return 1 + 8 * (stop - first)


@inlined
def _is_empty(label: Record) -> bool:
    return bool(label.ng_memory_low == 0 and label.ng_memory_high == 0)


@inlined
def _loops_in_vain(run: Labelling, at: int) -> bool:
    """Dominance ends such loops. Without it, they would go on for ever."""
    van = run.van
    if run.labels[at].place == run.target:
        return True
    if van.bans_needless_stops and _alternates(run, at):
        return True
    while not van.loops_may_pay and run.labels[at].place > van.customers:
        if run.labels[at].place == run.target:
            return True
        at = run.labels[at].parent
    return False


@inlined
def _alternates(run: Labelling, at: int) -> bool:
    """Whether the target would end a row of stops such as A B A B, whose dearer middle stop is needless."""
    last, customers = run.labels[at], run.van.customers
    if last.place <= customers or not customers < run.target < run.van.end:
        return False
    before = run.labels[last.parent]
    return bool(before.place == run.target and run.labels[before.parent].place == last.place)


@kernel
def _queue(run: Labelling, units: int) -> None:
    """Put the newest candidate on the heap, unless no route through it is below the ceiling."""
    label = run.candidates[run.waiting]
    least = label.cost
    if label.place != run.van.end and run.prunes:
        least += least_to_finish(run.van, run.table, label, units)
    if least >= run.ceiling and (run.prunes or label.place == run.van.end):
        run.was_cut |= least < np.inf
        return
    if run.serves_all and _misses_a_customer(run.van, label):
        return
    heap, at = run.heap, run.waiting
    while at > 0 and heap[(at - 1) >> 1].cost > label.cost:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at].cost, heap[at].candidate = label.cost, run.waiting
    run.waiting += 1


@inlined
def _misses_a_customer(van: RelaxedVan, label: Record) -> bool:
    for customer in range(1, van.customers + 1):
        place = van.places[customer]
        is_served = (label.ng_memory_low & place.bit_low) | (label.ng_memory_high & place.bit_high)
        if label.soonest_h > place.closes and place.allowed and not is_served:
            return True
    return False


@inlined
def _pop(run: Labelling) -> int:
    heap, at = run.heap, 0
    cheapest = heap[0].candidate
    run.waiting -= 1
    size = run.waiting
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and heap[child + 1].cost < heap[child].cost
        if heap[child].cost >= heap[size].cost:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = heap[size]
    return int(cheapest)


@kernel
def _consider(run: Labelling, new: Record) -> int:
    """Keep the label unless another stands for it. Returns the work done."""
    van, labels, chain = run.van, run.labels, run.chains[_chain_of(run, new)]
    # With no least load, room to spare does no harm, so labels of earlier stages count too.
    across_stages = van.spare >= van.capacity and not run.elementary
    if chain.first < (0 if across_stages else run.first[run.units]):
        chain.first = -1
    at, work = chain.first, 20
    if run.keeps_all or (new.place == van.end and not run.elementary):
        at = -1
    while at >= 0:
        kept = labels[at]
        work += 1
        if _is_comparable(run, kept, new):
            if new.place == van.end:
                return work
            may_widen = run.merges and at >= run.extended
            if (
                is_cheaper_throughout(van, kept, new, run.units)
                and carries_no_more(van, kept, new)
                and can_cover(van, kept, new, may_widen, run.width_kwh)
            ):
                if may_widen and run.widens:
                    widen(kept, new)
                return work
        at = kept.sibling
    if run.count == len(labels):
        run.overflows = True
        return work
    labels[run.count] = new
    labels[run.count].sibling = -1
    if chain.first < 0:
        chain.first = run.count
    else:
        labels[chain.last].sibling = run.count
    chain.last = run.count
    run.count += 1
    run.places_left -= 1
    return work


@inlined
def _chain_of(run: Labelling, label: Record) -> int:
    if not run.elementary:
        return int(label.place)
    mixed = (
        label.ng_memory_low * np.uint64(0x9E3779B97F4A7C15) + label.ng_memory_high + np.uint64(label.place)
    )
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return int(np.int64(mixed >> np.uint64(40)) & (len(run.chains) - 1))


@inlined
def _is_comparable(run: Labelling, kept: Record, new: Record) -> bool:
    if run.elementary:
        return bool(
            kept.ng_memory_low == new.ng_memory_low
            and kept.ng_memory_high == new.ng_memory_high
            and kept.place == new.place
        )
    if (kept.ng_memory_low & ~new.ng_memory_low) | (kept.ng_memory_high & ~new.ng_memory_high):
        return False
    return _is_empty(new) or not _is_empty(kept)
