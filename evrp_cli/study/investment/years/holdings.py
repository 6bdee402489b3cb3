"""The ways to hold one vehicle or connection for a run of years, and the cash that each takes."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evrp_cli.formats.investment import OwnedToday
from evrp_cli.study.investment.finance import Term, value_after
from evrp_cli.study.investment.fleet_problem import FleetProblem, Year


class Holding(NamedTuple):
    """Paid for at the start of its first year, and sold at the end of its last. Years count from 0."""

    asset: int  # the owned types in their order, and then the connections by size
    years: range
    price: float  # of one that is owned today: what it would sell for
    yearly: tuple[float, ...]
    charger: float = 0.0
    grant: float = 0.0
    resale: float = 0.0
    group: int | None = None  # of one that is owned today: its place under `have`
    most: float = math.inf  # in its group

    def present_cost(self, term: Term) -> float:
        outlay = (self.price + self.charger - self.grant) * term.discount(self.years.start)
        charges = (cost * term.discount(year + 1) for year, cost in zip(self.years, self.yearly, strict=True))
        return outlay + math.fsum(charges) - self.resale * term.discount(self.years.stop)


def holdings_in(years: Sequence[Year]) -> list[Holding]:
    """A purchase has the prices of its year. Yearly charges are those of the year in which they fall."""
    found, names = list[Holding](), list(years[0].own)
    for asset, name in enumerate(names):
        charges = [year.own[name].yearly for year in years]
        for group, owned in enumerate(years[0].own[name].have):
            found += _kept(asset, group, owned, charges)
        for held in _runs(len(years)):
            terms = years[held.start].own[name]
            resale = (
                terms.resale[len(held) - 1]
                if isinstance(terms.resale, list)
                else value_after(len(held), terms.purchase, terms.resale, len(years))
            )
            yearly = tuple(charges[held.start : held.stop])
            found.append(Holding(asset, held, terms.purchase, yearly, terms.charger, terms.grant, resale))
    for size in range(len(years[0].connections)):
        for held in _runs(len(years)):
            yearly = tuple(years[year].connections[size].yearly for year in held)
            found.append(
                Holding(len(names) + size, held, years[held.start].connections[size].purchase, yearly)
            )
    return found


def _kept(asset: int, group: int, owned: OwnedToday, charges: Sequence[float]) -> Iterator[Holding]:
    for age in range(1, min(owned.years_left, len(charges)) + 1):
        yearly = tuple(charges[:age]) if owned.yearly is None else (owned.yearly,) * age
        resale = value_after(age, owned.worth, owned.resale, owned.years_left)
        yield Holding(asset, range(age), owned.worth, yearly, resale=resale, group=group, most=owned.count)


def _runs(years: int) -> Iterator[range]:
    return (range(first, end) for first in range(years) for end in range(first + 1, years + 1))


def needs_of(problem: FleetProblem, counts: NDArray[np.intp]) -> NDArray[np.intp]:
    """For each composition in the form of `Limits`, its count of each asset."""
    connections = counts[:, -1:] == np.arange(len(problem.connections))
    return np.column_stack([counts[:, : len(problem.owned)], connections])
