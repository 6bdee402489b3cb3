"""Exact cover by depth-first search, pruned by reduced costs.

On pools of near-optimal routes HiGHS's own branch and cut spends seconds at the root, which no count of work
limits. With the relaxation's reduced costs in hand, plain enumeration gets further in less time.
"""

from typing import Annotated

import numpy as np

from evrp_cli.search.kernel.compiling import entry, inlined
from evrp_cli.search.kernel.structs import Array, Floats, Ints, IntTable, Struct, record

# The columns that still fit are `fitting[first:stop]`; those with `customer` are tried from `next` on.
_LEVEL = record(first="i8", stop="i8", next="i8", customer="i8", column="i8", reduced="f8", cost="f8")


class Cover(Struct):
    """Columns come in order of rising reduced cost."""

    members: IntTable  # by column: its customers, ended by 0
    vehicle_types: Ints
    costs: Floats
    reduced: Floats
    free: Ints  # vehicles left by vehicle type, and then by model
    models: Ints  # by vehicle type: its model's place in `free`
    floor: float  # the relaxation's value: a cover costs at least this plus its reduced costs
    reach: float  # the most reduced cost to spend
    best_cost: float
    best: Ints
    best_size: int

    depth: int  # -1 once the search is complete
    levels: Annotated[Array, _LEVEL, 1]
    fitting: Ints
    covered: Ints  # by customer
    uncovered: int
    options: Ints  # by customer: how many fitting columns have it
    least_share: Floats  # by customer: the least reduced cost per customer among them


def new_cover(
    members: Array,
    vehicle_types: Array,
    costs: Array,
    reduced: Array,
    counts: Array,
    vehicles: int,
    models: Array | None = None,
) -> Cover:
    if models is None:  # each type is a model of its own
        counts, models = np.tile(counts, 2), len(counts) + np.arange(len(counts))
    customers = int(members.max())
    return Cover(
        members=members,
        vehicle_types=vehicle_types,
        costs=costs,
        reduced=reduced,
        free=counts.copy(),
        models=models,
        best=np.zeros(vehicles + 1, np.int64),
        levels=np.zeros(min(vehicles, customers) + 2, _LEVEL),
        fitting=np.zeros(len(costs) * (min(vehicles, customers) + 2), np.int64),
        covered=np.zeros(customers + 1, np.int64),
        uncovered=customers,
        options=np.zeros(customers + 1, np.int64),
        least_share=np.zeros(customers + 1),
        depth=-1,
    )


def compile_cover() -> None:
    """A short search never recombines routes, so this kernel is compiled by covering one customer."""
    one = np.ones(1, np.int64)
    explore(new_cover(np.array([[1, 0]]), one - 1, np.ones(1), np.zeros(1), one, 1), 1)


@entry
def explore(c: Cover, work: int) -> int:
    """Go on, or start anew if complete, for about this many looks at a column; return how many."""
    done = 0
    if c.depth < 0:
        root = c.levels[0]
        root.stop = root.first = 0
        while root.stop < len(c.costs) and c.reduced[root.stop] < c.reach:
            c.fitting[root.stop] = root.stop
            root.stop += 1
        c.depth = 0
        _choose_customer(c)
    while c.depth >= 0 and done < work:
        level = c.levels[c.depth]
        if level.column >= 0:
            _mark(c, level.column, -1)
        done += level.stop - level.first + 1
        level.column = _next_column(c)
        if level.column < 0:
            c.depth -= 1
            continue
        _mark(c, level.column, 1)
        cost = level.cost + c.costs[level.column]
        if c.uncovered == 0 and cost < c.best_cost:
            c.best_cost, c.best_size = cost, c.depth + 1
            c.reach = min(c.reach, cost - c.floor)
            for depth in range(c.depth + 1):
                c.best[depth] = c.levels[depth].column
        elif c.uncovered > 0 and c.depth + 3 < len(c.levels):
            _descend(c, cost)
    return done


@inlined
def _next_column(c: Cover) -> int:
    level = c.levels[c.depth]
    while level.next < level.stop:
        column = c.fitting[level.next]
        level.next += 1
        if level.reduced + c.reduced[column] >= c.reach:
            break
        vehicle_type = c.vehicle_types[column]
        for customer in c.members[column]:
            if customer == level.customer and min(c.free[vehicle_type], c.free[c.models[vehicle_type]]) > 0:
                return column
            if customer == 0:
                break
    return -1


@inlined
def _mark(c: Cover, column: int, sign: int) -> None:
    c.free[c.vehicle_types[column]] -= sign
    c.free[c.models[c.vehicle_types[column]]] -= sign
    for customer in c.members[column]:
        if customer == 0:
            break
        c.covered[customer] += sign
        c.uncovered -= sign


@inlined
def _descend(c: Cover, cost: float) -> None:
    above, level = c.levels[c.depth], c.levels[c.depth + 1]
    level.reduced, level.cost = above.reduced + c.reduced[above.column], cost
    stop, left, members, covered = above.stop, c.reach - level.reduced, c.members, c.covered
    for column in c.fitting[above.first : above.stop]:
        if c.reduced[column] >= left:
            break
        at = 0
        while members[column, at] > 0 and covered[members[column, at]] == 0:
            at += 1
        if members[column, at] == 0:
            c.fitting[stop] = column
            stop += 1
    level.first, level.stop = above.stop, stop
    c.depth += 1
    _choose_customer(c)


@inlined
def _choose_customer(c: Cover) -> None:
    """Branch on the customer with the fewest columns, or close the level if no cover within reach is left."""
    level, options, shares = c.levels[c.depth], c.options, c.least_share
    for customer in range(len(options)):
        options[customer], shares[customer] = 0, c.reach
    for column in c.fitting[level.first : level.stop]:
        members, size = c.members[column], 0
        while members[size] > 0:
            size += 1
        share = c.reduced[column] / size
        for customer in members[:size]:
            options[customer] += 1
            shares[customer] = min(shares[customer], share)
    least, fewest = level.reduced, len(c.costs) + 1
    for customer in range(1, len(options)):
        if c.covered[customer] == 0:
            least += shares[customer]
            if options[customer] < fewest:
                level.customer, fewest = customer, options[customer]
    level.column, level.next = -1, level.first if least < c.reach else level.stop
