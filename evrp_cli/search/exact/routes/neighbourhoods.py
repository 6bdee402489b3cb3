"""The ng-neighbourhoods: whom a route remembers at each customer, and so may not visit next."""

from collections.abc import Iterator, Sequence

import numpy as np

from evrp_cli.search.exact.routes.relaxed_van import RelaxedVan

LARGEST_SIZE = 9  # with more, labels multiply faster than the bound rises


class Neighbourhoods:
    def __init__(self, van: RelaxedVan, size: int) -> None:
        """Each starts with this many of the nearest customers, its own among them."""
        km = van.km[1 : van.customers + 1, 1 : van.customers + 1]
        apart = np.where(np.eye(len(km), dtype=bool), -1, np.minimum(km, km.T))
        self.remembers = np.zeros(km.shape, bool)  # at a row's customer, a column's
        np.put_along_axis(self.remembers, np.argsort(apart, axis=1, kind="stable")[:, :size], True, 1)

    def write_to(self, van: RelaxedVan) -> None:
        customers = van.places[1 : van.customers + 1]
        for word in ("low", "high"):
            customers[f"ng_neighbours_{word}"] = self.remembers @ customers[f"bit_{word}"]

    def allow(self, order: Sequence[int]) -> bool:
        """Whether these customers, as places, make an ng-route."""
        return not any(self.remembers[between, repeated].all() for repeated, between in _cycles(order))

    def forbid_cycles(self, order: Sequence[int]) -> bool:
        """Grow against these cycles (Roberti and Mingozzi 2014). Returns whether any neighbourhood grew."""
        grew = False
        for repeated, between in sorted(_cycles(order), key=lambda cycle: len(cycle[1])):
            forgetful = [at for at in between if not self.remembers[at, repeated]]
            if forgetful and self.remembers[forgetful].sum(axis=1).max() < LARGEST_SIZE:
                self.remembers[forgetful, repeated] = grew = True
        return grew


def _cycles(order: Sequence[int]) -> Iterator[tuple[int, list[int]]]:
    """Each repeated customer and those served since its last visit, counted from 0."""
    last_at: dict[int, int] = {}
    for at, place in enumerate(order):
        if place in last_at:
            yield place - 1, [other - 1 for other in order[last_at[place] + 1 : at]]
        last_at[place] = at
