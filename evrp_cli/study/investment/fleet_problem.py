"""An investment with its days resolved, and the search for one day with a given fleet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from evrp_cli.formats.investment import InvestmentFile
from evrp_cli.model.errors import InputError
from evrp_cli.model.instance import Instance
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.design.linear_keys import Paths, with_value
from evrp_cli.study.investment.finance import Term
from evrp_cli.study.running.search_spec import Search

MOST_COMPOSITIONS = 100_000
# At a break-even the plans of all other searches are at hand, so one replication in this many is enough.
REPLICATIONS_FOR_ONE = 5

# The most vehicles of each owned type, in the order of `own`. Infinite: any number.
Limits = tuple[float, ...]


class Day(NamedTuple):
    name: str
    entry: int  # its position under `days`, which the days of one table share
    per_year: float
    instance: Instance  # with no count for the owned types


class Point(NamedTuple):
    """Keys of the instance at another value."""

    keys: Paths
    value: float


@dataclass(frozen=True)
class FleetProblem:
    name: str
    place: str  # the file, for messages
    config: InvestmentFile
    days: tuple[Day, ...]

    @cached_property
    def owned(self) -> tuple[str, ...]:
        return tuple(self.config.own)

    @cached_property
    def solver(self) -> SolverSettings:
        return SolverSettings.model_validate(self.config.solver)

    @property
    def currency(self) -> str:
        return self.days[0].instance.currency

    @property
    def term(self) -> Term:
        return Term(self.config.years, self.config.discount_rate)

    @property
    def most(self) -> Limits:
        return tuple(math.inf if terms.most is None else terms.most for terms in self.config.own.values())

    @property
    def baseline(self) -> Limits | None:
        given = self.config.baseline
        return None if given is None else tuple(given.get(name, 0) for name in self.owned)

    @property
    def is_electric(self) -> list[bool]:
        return [self.days[0].instance.vehicles[name].drive == "electric" for name in self.owned]

    def search(
        self, day: int, limits: Limits, point: Point | None = None, stored_as: str | None = None
    ) -> Search:
        instance, solver = self.days[day].instance, self.solver
        if point is not None:
            instance = with_value(instance, *point)
            fewer = math.ceil(solver.replications / REPLICATIONS_FOR_ONE)
            solver = solver.model_copy(update={"replications": fewer})
        instance = with_counts(instance, self.owned, limits)
        present = [name for name, vehicle in instance.vehicles.items() if vehicle.count != 0]
        return Search.of(instance, "+".join(present or self.owned[:1]), solver, stored_as)

    def require_few_compositions(self, most: Sequence[float]) -> None:
        count = math.prod(int(one) + 1 for one in most if one < math.inf)
        if count > MOST_COMPOSITIONS:
            raise InputError(
                f"{self.place}: own: that makes {count:,} compositions, and the limit is "
                f"{MOST_COMPOSITIONS:,}; give the types a lower most, or the baseline fewer vehicles"
            )


def with_counts(instance: Instance, types: Sequence[str], limits: Sequence[float]) -> Instance:
    counted = {
        name: instance.vehicles[name].model_copy(update={"count": None if most == math.inf else int(most)})
        for name, most in zip(types, limits, strict=True)
    }
    return instance.model_copy(update={"vehicles": instance.vehicles | counted})
