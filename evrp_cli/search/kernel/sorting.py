"""Insertion sort for kernels, which cannot allocate."""

from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.structs import Array


@inlined
def sort_in(items: Array, keys: Array, at: int, key: float) -> None:
    """Move `items[at]`, whose key is `key`, into the items before it, which are sorted by `keys`."""
    item = items[at]
    while at > 0 and keys[at - 1] > key:
        keys[at], items[at] = keys[at - 1], items[at - 1]
        at -= 1
    keys[at], items[at] = key, item
