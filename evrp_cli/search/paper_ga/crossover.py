"""Two ways to order a child's customers. In both it inherits `giver[first:stop]` unbroken.

`marks` is working memory, by customer. Those inherited are marked with `marks[0]`, which is new each time.
"""

from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.structs import Array


@inlined
def segment_crossover(giver: Array, other: Array, child: Array, first: int, stop: int, marks: Array) -> None:
    """The paper's: the inherited customers come first, and the rest follow in the other parent's order."""
    marks[0] += 1
    for at in range(first, stop):
        child[at - first] = giver[at]
        marks[giver[at]] = marks[0]
    filled = stop - first
    for customer in other:
        if marks[customer] != marks[0]:
            child[filled] = customer
            filled += 1


@inlined
def order_crossover(giver: Array, other: Array, child: Array, first: int, stop: int, marks: Array) -> None:
    """The textbook OX: the inherited customers keep their positions.

    The rest are read from the other parent, and written to the child, from `stop` on and round the end.
    """
    marks[0] += 1
    for at in range(first, stop):
        child[at] = giver[at]
        marks[giver[at]] = marks[0]
    n, filled = len(child), stop
    for at in range(stop, stop + n):
        customer = other[at % n]
        if marks[customer] != marks[0]:
            child[filled % n] = customer
            filled += 1
