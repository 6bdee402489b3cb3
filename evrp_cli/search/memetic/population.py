"""The memetic search's population: breeding by route exchange, and survival that keeps it diverse."""

import random
from itertools import pairwise

from evrp_cli.search.arrays.packing import Tour
from evrp_cli.search.arrays.problem import Problem
from evrp_cli.search.memetic.trajectory import Solution

Links = set[tuple[int, int]]


class Population:
    def __init__(self, p: Problem, founders: list[Solution], rng: random.Random) -> None:
        self._p, self._rng = p, rng
        self._members = [(founder, self._links(founder)) for founder in founders]

    def breed(self) -> list[Tour]:
        """One parent's routes around a random customer, and what they leave of the other parent's."""
        (one, _), (other, _) = self._rng.sample(self._members, 2)
        km = self._p.km[self._rng.randint(1, self._p.customers)]
        nearest = sorted(one.tours, key=lambda tour: km[list(tour.sites)].mean())
        given = nearest[: self._rng.randint(1, max(1, len(nearest) // 2))]
        moved = {customer for tour in given for customer in self._customers(tour)}

        def share_moved(tour: Tour) -> float:
            customers = self._customers(tour)
            return len(moved.intersection(customers)) / len(customers)

        rest = sorted(other.tours, key=share_moved)[: max(0, len(other.tours) - len(given))]
        return given + [
            Tour(tour.vehicle_type, tuple(site for site in tour.sites if site not in moved)) for tour in rest
        ]

    def admit(self, child: Solution, niche: float) -> None:
        """The child's rival is the closest member if under `niche` of their links differ, else the worst."""
        links, members = self._links(child), self._members
        differing = [len(links - theirs) for _, theirs in members]
        if min(differing) <= niche * len(links):
            rival = differing.index(min(differing))
        else:
            rival = max(range(len(members)), key=lambda number: members[number][0])
        if child < members[rival][0]:
            members[rival] = child, links

    def _customers(self, tour: Tour) -> list[int]:
        last = self._p.customers
        return [site for site in tour.sites if site <= last]

    def _links(self, solution: Solution) -> Links:
        orders = ([0, *self._customers(tour), 0] for tour in solution.tours)
        return {(min(pair), max(pair)) for order in orders for pair in pairwise(order)}
