"""An investment with its days resolved, and the search for one day with a given fleet."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, get_args

from evrp_cli.formats.investment import Connection, InvestmentFile, Ownership
from evrp_cli.model.errors import InputError
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import SiteKind
from evrp_cli.model.plan import Route
from evrp_cli.model.spanning.overnight import Overnight
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.design.linear_keys import Paths, split_path, value_of, with_value
from evrp_cli.study.investment.finance import Term
from evrp_cli.study.running.search_spec import Search
from evrp_cli.study.uncertainty.sampling import Sample

MOST_COMPOSITIONS = 100_000

# The most vehicles of each owned type, in the order of `own`. Infinite: any number.
# With `connections`, one more entry follows: the largest connection, by its place in order of size. A larger
# one serves every plan that a smaller one does, as more vehicles do, so both are searched in the same way.
Limits = tuple[float, ...]


class Day(NamedTuple):
    name: str
    entry: int  # its position under `days`, which the days of one table share
    per_year: float
    instance: Instance  # with no count for the owned types, and the largest connection
    first_year: int = 1

    @property
    def label(self) -> str:
        return self.name if self.first_year == 1 else f"{self.name} of year {self.first_year}"


class Point(NamedTuple):
    """Keys of the instance at another value."""

    keys: Paths
    value: float


# The values at which a day's plans are costed or searched, where they are not its instance's own.
Prices = tuple[Point, ...]


class DayInYear(NamedTuple):
    day: int  # its position in `all_days`. Years that differ only in prices share their days and plans
    per_year: float
    prices: Prices = ()


class Year(NamedTuple):
    days: tuple[DayInYear, ...]
    own: dict[str, Ownership]
    connections: tuple[Connection, ...]  # the smallest first


@dataclass(frozen=True)
class FleetProblem:
    name: str
    place: str  # the file, for messages
    config: InvestmentFile
    days: tuple[Day, ...]  # of the first year
    later_days: tuple[Day, ...] = ()  # those of later years that differ from all earlier in more than prices
    changing_years: tuple[Year, ...] = ()  # every year, if the investment is phased
    is_raced: bool = False  # if not, every search has all its replications
    sample: Sample | None = field(default=None, compare=False)  # its futures

    @cached_property
    def all_days(self) -> tuple[Day, ...]:
        return self.days + self.later_days

    @property
    def is_phased(self) -> bool:
        return bool(self.changing_years)

    @cached_property
    def years(self) -> tuple[Year, ...]:
        """Unless the investment is phased, one year stands for all."""
        days = tuple(DayInYear(number, day.per_year) for number, day in enumerate(self.days))
        return self.changing_years or (Year(days, self.config.own, by_size(self.config.connections)),)

    @cached_property
    def year_weights(self) -> list[float]:
        """What each year's running cost counts in the yearly cost. They add up to 1."""
        term, years = self.term, range(1, len(self.changing_years) + 1)
        return [term.annuity * term.discount(year) for year in years] or [1.0]

    @property
    def own(self) -> dict[str, Ownership]:
        """In the first year."""
        return self.years[0].own

    @cached_property
    def owned(self) -> tuple[str, ...]:
        return tuple(self.config.own)

    @cached_property
    def connections(self) -> tuple[Connection, ...]:
        """In the first year, the smallest first."""
        return self.years[0].connections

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
        counts = (math.inf if terms.most is None else terms.most for terms in self.config.own.values())
        return (*counts, *[len(self.connections) - 1] * bool(self.connections))

    @property
    def baseline(self) -> Limits | None:
        given = self.config.baseline
        return (
            None
            if given is None
            else (*(given.get(name, 0) for name in self.owned), *self.cheapest_connection)
        )

    @property
    def cheapest_connection(self) -> Limits:
        """As the last entry of some limits. Empty without connections."""
        costs = [self.term.yearly_cost(one) for one in self.connections]
        return (costs.index(min(costs)),) if costs else ()

    def counts_in(self, limits: Sequence[float]) -> Limits:
        return tuple(limits[: len(self.owned)])

    def grid_kw_in(self, limits: Sequence[float]) -> float | None:
        return self.connections[int(limits[-1])].grid_kw if self.connections else None

    @property
    def is_electric(self) -> list[bool]:
        return [self.days[0].instance.vehicles[name].drive == "electric" for name in self.owned]

    def within(self, instance: Instance, limits: Sequence[float]) -> Instance:
        return with_counts(
            with_connection(instance, self.grid_kw_in(limits)), self.owned, self.counts_in(limits)
        )

    def search(
        self,
        day: int,
        limits: Limits,
        prices: Prices = (),
        stored_as: str | None = None,
        budget: Mapping[str, Any] | None = None,
        start: tuple[Route, ...] = (),
    ) -> Search:
        return self.search_of(
            at_prices(self.all_days[day].instance, prices), limits, stored_as, budget, start
        )

    def search_of(
        self,
        instance: Instance,
        limits: Limits,
        stored_as: str | None = None,
        budget: Mapping[str, Any] | None = None,
        start: tuple[Route, ...] = (),
    ) -> Search:
        """`budget` replaces some of the solver's settings."""
        instance = self.within(instance, limits)
        present = [name for name, vehicle in instance.vehicles.items() if vehicle.count != 0]
        solver = self.solver.model_copy(update=budget)
        return Search.of(instance, "+".join(present or self.owned[:1]), solver, stored_as, start)

    def require_few_compositions(self, most: Sequence[float]) -> None:
        count = math.prod(int(one) + 1 for one in most if one < math.inf)
        if count > MOST_COMPOSITIONS:
            raise InputError(
                f"{self.place}: own: that makes {count:,} compositions, and the limit is "
                f"{MOST_COMPOSITIONS:,}; give the types a lower most, or the baseline fewer vehicles"
            )


def by_size(connections: Iterable[Connection]) -> tuple[Connection, ...]:
    return tuple(sorted(connections, key=lambda one: one.grid_kw))


def at_prices(instance: Instance, prices: Prices) -> Instance:
    for point in sorted(prices, key=_is_of_one_site):
        instance = with_value(instance, *point)
    return instance


def price_steps(instance: Instance, prices: Prices) -> Iterator[tuple[Paths, float]]:
    """How far each price moves. One site's moves on from where the price of its kind has put it."""
    of_kinds = tuple(point for point in prices if not _is_of_one_site(point))
    for point in prices:
        before = at_prices(instance, of_kinds) if _is_of_one_site(point) else instance
        yield point.keys, point.value - (value_of(before, point.keys[0]) or 0.0)


def _is_of_one_site(point: Point) -> bool:
    section, owner, _ = split_path(point.keys[0])
    return section == "sites" and owner not in get_args(SiteKind)


def with_connection(instance: Instance, grid_kw: float | None) -> Instance:
    """At each depot. None leaves the instance as it is."""
    if grid_kw is None:
        return instance
    night = (instance.overnight or Overnight()).model_copy(update={"grid_kw": grid_kw})
    return instance.model_copy(update={"overnight": night})


def with_counts(instance: Instance, types: Sequence[str], limits: Sequence[float]) -> Instance:
    counted = {
        name: instance.vehicles[name].model_copy(update={"count": None if most == math.inf else int(most)})
        for name, most in zip(types, limits, strict=True)
    }
    return instance.model_copy(update={"vehicles": instance.vehicles | counted})
