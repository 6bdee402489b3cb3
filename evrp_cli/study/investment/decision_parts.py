"""What an investment found: its fleets, break-evens, near misses and risks."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from evrp_cli.model.plan import Plan
from evrp_cli.study.investment.fleet_problem import FleetProblem, Limits
from evrp_cli.study.investment.years.cash import FleetYear, Owned, fleet_words, with_later
from evrp_cli.study.results.fleet_result import Status
from evrp_cli.study.uncertainty.robustness import Robustness

_AS_CLEAN = 0.005  # of the emissions: the routes alone move them by more, so it is not worth paying for


@dataclass(frozen=True, kw_only=True, repr=False)
class Composition:
    """A number owned of each type, in the first year. Its figures are None unless every day has a plan."""

    owned: Owned
    status: Status
    yearly_cost: float | None = None
    yearly_emissions_kg: float | None = None
    # Against the baseline, if there is one.
    npv: float | None = None
    payback_years: float | None = None  # extra outlay over yearly saving: no discounting, resale or life
    discounted_payback_years: float | None = None  # with all three; None if it never pays back
    cost_per_tonne_avoided: float | None = None  # without carbon trading; negative for a saving
    # By the names in YEARLY_PARTS. `capital` is all that is bought, less the resale, for one year.
    parts: dict[str, float] | None = None
    plans: tuple[Plan, ...] = ()  # one for each day
    yearly_courier_orders: float | None = None
    courier_orders_by_day: dict[str, int] | None = None  # only the days that have any
    efficient: bool = False  # no other costs less without emitting more
    tie: bool = False  # it costs more than the best by less than the search can tell
    # The first day without a plan, and why.
    day: str | None = None
    reason: str | None = None
    grid_kw: float | None = None  # None unless the investment has `connections`
    later: str = ""  # how it changes after the first year, in words
    present_cost: float | None = None  # the yearly cost over the annuity
    by_year: tuple[FleetYear, ...] = ()
    # Of the best, by each later year in which its fleet or the days change.
    later_plans: dict[int, tuple[Plan, ...]] = field(default_factory=dict)
    noise: float | None = None  # what more search might save it a year, and not the best as well

    @property
    def name(self) -> str:
        return with_later(fleet_words(self.owned, self.grid_kw), self.later)

    @property
    def outlay(self) -> float:
        """At the start, less grants, and with what the vehicles that are kept would sell for."""
        return self.by_year[0].cash_at_start

    @property
    def feasible(self) -> bool:
        return self.yearly_cost is not None

    def __repr__(self) -> str:
        outcome = f"{self.yearly_cost:.0f} a year" if self.feasible else f"{self.status} on {self.day}"
        return f"<{self.name}: {outcome}>"


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    """What one key can do to the answer, with all the others as they are."""

    keys: tuple[str, ...]  # several where they move together, as the drivers' pay of all types does
    value: float
    # The best composition stays so between these values, and beyond them the other ones take over.
    holds_from: float | None = None
    holds_to: float | None = None
    best_below: Owned | None = None
    best_above: Owned | None = None
    # Where the cheapest fleet with an electric vehicle costs less than the cheapest without one.
    electric_pays: Literal["above", "below", "always", "never"] | None = None
    break_even: float | None = None
    # The key somewhat lower and higher, each with what the best then saves a year on its rival.
    swing: tuple[tuple[float, float], ...] = ()
    settled: bool = True  # False if a value had not stopped moving when the solving ended
    # The connections of `best_below` and `best_above`.
    grid_kw_below: float | None = None
    grid_kw_above: float | None = None
    # The same in words, with their later years, if the investment is phased.
    name_below: str | None = None
    name_above: str | None = None

    @property
    def turning_points(self) -> list[float]:
        return [value for value in (self.holds_from, self.holds_to, self.break_even) if value is not None]


class Today(NamedTuple):
    """Going on with the routes as they were driven. Savings are the best's, for one year."""

    fleet: Composition
    saving: float | None
    # Its part from planning the days anew for the same vehicles. None if they have no plan.
    saving_by_routes: float | None
    broken: dict[str, dict[str, int]]  # by day and rule, how often the routes break it

    @property
    def saving_by_vehicles(self) -> float | None:
        return (
            None
            if self.saving is None or self.saving_by_routes is None
            else self.saving - self.saving_by_routes
        )


class Lack(NamedTuple):
    """In tonnes, m3, orders left over, kWh of the night, or kg of CO2."""

    of: Literal["payload", "volume", "orders", "night", "cap"]
    amount: float
    total: float
    grid_kw: float | None = None  # the connection that would do

    @property
    def share(self) -> float:
        return self.amount / self.total if self.total else 1.0


@dataclass(frozen=True, kw_only=True)
class NearMiss:
    """A composition that only just fails to serve a day."""

    owned: Owned
    grid_kw: float | None  # only where the night is what lacks
    day: str
    lack: Lack
    saving: float | None  # a year on the best if it did serve, at most and before the cure's cost
    other_days: tuple[str, ...] = ()  # for which it has no plan either, or was not searched

    @property
    def name(self) -> str:
        return fleet_words(self.owned, self.grid_kw)


class Unserved(NamedTuple):
    day: str
    year: int  # the first in which that fleet has that day
    reason: str
    proved: bool  # if not, the search found no plan


class Stress(NamedTuple):
    """The days on which the best has no plan if its speed, consumption or load changes by this share."""

    of: str
    change: float
    unserved: tuple[Unserved, ...]


class FleetFutures(NamedTuple):
    robustness: Robustness  # its choices are named as compositions are, and its costs are yearly
    limits: tuple[tuple[Limits, ...], ...]  # for each choice and year
    missing: dict[tuple[int, str], tuple[str, str]]  # by future and choice: a day without a plan, and why


@dataclass(frozen=True, kw_only=True, repr=False)
class Findings:
    problem: FleetProblem
    compositions: tuple[Composition, ...]
    best: Composition | None
    baseline: Composition | None
    # The baseline or, where that is the best or there is none, the nearest alternative.
    rival: Composition | None = None
    # Without a best: the largest composition allowed, with what stands in its way.
    blocked: Composition | None = None
    today: Today | None = None
    near_misses: tuple[NearMiss, ...] = ()
    what_ifs: tuple[WhatIf, ...] = ()
    in_futures: FleetFutures | None = None  # None if no key is uncertain
    stress: tuple[Stress, ...] = ()
    searches: int = 0
    break_even_searches: int = 0
    # Distinct replications: run by this call, found in the store, and ended by an error.
    solved: int = 0
    reused: int = 0
    failed: int = 0
    finished: bool = True
    at_limit: bool = False  # the searches that would come next would pass the limit on runs
    # For each connection, its `grid_kw` and where its best fleet is among the compositions.
    best_positions: tuple[tuple[float, int | None], ...] = ()

    def __repr__(self) -> str:
        return f"<Decision {self.problem.name}: best {self.best!r}, baseline {self.baseline!r}>"

    @property
    def question(self) -> FleetProblem:
        """The name of `problem` in release 0.2."""
        return self.problem

    @property
    def ties(self) -> list[Composition]:
        """The cheapest first."""
        return sorted((one for one in self.compositions if one.tie), key=lambda one: one.yearly_cost or 0)

    @property
    def cleanest_tie(self) -> Composition | None:
        """Of the best and its ties, the cheapest that is as clean as any. None without a tie."""
        if self.best is None or not self.ties:
            return None
        tied = [(one, one.yearly_emissions_kg or 0.0) for one in (self.best, *self.ties)]
        least = min(kg for _, kg in tied)
        return next(one for one, kg in tied if kg <= least + _AS_CLEAN * abs(least))

    @cached_property
    def best_by_connection(self) -> dict[float, Composition | None]:
        """By `grid_kw`, the smallest first. None where no fleet has a plan for every day."""
        return {kw: None if at is None else self.compositions[at] for kw, at in self.best_positions}
