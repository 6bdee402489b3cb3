"""Insertion sort for kernels, which cannot allocate."""

from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.structs import Array


@inlined
def sort_in(items: Array, keys: Array, at: int, key: float) -> None:
    """Move `items[at]` to where its key belongs among the sorted items before it."""
    item = items[at]
    while at > 0 and keys[at - 1] > key:
        keys[at], items[at] = keys[at - 1], items[at - 1]
        at -= 1
    keys[at], items[at] = key, item
