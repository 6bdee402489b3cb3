"""An investment's result, and its rows: fleets.csv and break_even_keys.csv."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from evrp_cli.model.plan import Costs, Plan
from evrp_cli.study.investment.fleet_problem import FleetProblem
from evrp_cli.study.results.data_table import Table
from evrp_cli.study.results.fleet_result import Status

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
YEARLY_PARTS = ("capital", "yearly", *Costs._fields)
_FIGURES = ("feasible", "yearly_cost", "yearly_emissions_kg", "npv", "payback_years")
_FURTHER = ("cost_per_tonne_avoided", "efficient", "tie", "status", "day", "reason")
_LAST = ("discounted_payback_years",)  # after the parts, so that the earlier columns keep their places

Owned = dict[str, int]


@dataclass(frozen=True, kw_only=True, repr=False)
class Composition:
    """A number owned of each type. Its figures are None unless every day has a plan."""

    owned: Owned
    status: Status
    yearly_cost: float | None = None
    yearly_emissions_kg: float | None = None
    # Against the baseline, if there is one.
    npv: float | None = None
    payback_years: float | None = None  # extra outlay over yearly saving: no discounting, resale or life
    discounted_payback_years: float | None = None  # with all three; None if it never pays back
    cost_per_tonne_avoided: float | None = None  # without carbon trading; negative for a saving
    # By the names in YEARLY_PARTS. `capital` is the purchase and the charger less the resale, for one year.
    parts: dict[str, float] | None = None
    plans: tuple[Plan, ...] = ()  # one for each day
    efficient: bool = False  # no other costs less without emitting more
    tie: bool = False  # it costs more than the best by less than the search can tell
    # The first day without a plan, and why.
    day: str | None = None
    reason: str | None = None

    @property
    def feasible(self) -> bool:
        return self.yearly_cost is not None

    def __repr__(self) -> str:
        outcome = f"{self.yearly_cost:.0f} a year" if self.feasible else f"{self.status} on {self.day}"
        return f"<{fleet_words(self.owned)}: {outcome}>"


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

    @property
    def turning_points(self) -> list[float]:
        return [value for value in (self.holds_from, self.holds_to, self.break_even) if value is not None]


@dataclass(frozen=True, kw_only=True, repr=False)
class Decision:
    """An investment's outcome. `best` is None if no composition has a plan for every day."""

    problem: FleetProblem
    compositions: tuple[Composition, ...]
    best: Composition | None
    baseline: Composition | None
    # The baseline or, where that is the best or there is none, the nearest alternative.
    rival: Composition | None = None
    # Without a best: the largest composition allowed, with what stands in its way.
    blocked: Composition | None = None
    what_ifs: tuple[WhatIf, ...] = ()
    searches: int = 0
    break_even_searches: int = 0
    # Distinct replications: run by this call, found in the store, and ended by an error.
    solved: int = 0
    reused: int = 0
    failed: int = 0
    finished: bool = True
    at_limit: bool = False  # the searches that would come next would pass the limit on runs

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

    @cached_property
    def fleets(self) -> pd.DataFrame:
        """One row per composition."""
        return fleets_table(self).frame()

    @cached_property
    def break_even_keys(self) -> pd.DataFrame:
        """One row per key."""
        return what_if_table(self).frame()


def fleet_words(owned: Mapping[str, object]) -> str:
    return " + ".join(f"{count} {name}" for name, count in owned.items() if count) or "no vehicle"


def fleets_table(decision: Decision) -> Table:
    owned = [f"owned.{name}" for name in decision.problem.owned]
    rows = (
        dict(zip(owned, one.owned.values(), strict=True))
        | {key: getattr(one, key) for key in (*_FIGURES, *_FURTHER)}
        | {f"parts.{part}": cost for part, cost in (one.parts or {}).items()}
        | {key: getattr(one, key) for key in _LAST}
        for one in decision.compositions
    )
    return Table((*owned, *_FIGURES, *_FURTHER, *(f"parts.{part}" for part in YEARLY_PARTS), *_LAST), rows)


def what_if_table(decision: Decision) -> Table:
    columns = ("value", "electric_pays", "break_even", "holds_from", "best_below", "holds_to", "best_above")
    rows = (
        {"key": ", ".join(one.keys)} | {key: getattr(one, key) for key in (*columns, "settled")}
        for one in decision.what_ifs
    )
    return Table(("key", *columns, "settled"), rows)


def decision_document(decision: Decision) -> dict[str, Any]:
    """What `evrp invest --json` prints."""

    def row(one: Composition) -> dict[str, Any]:
        return {key: getattr(one, key) for key in ("owned", *_FIGURES, *_FURTHER, "parts", *_LAST)}

    return {
        "format": FORMAT,
        "best": decision.best and row(decision.best),
        "baseline": decision.baseline and row(decision.baseline),
        "fleets": list(map(row, decision.compositions)),
        "blocked": decision.blocked and row(decision.blocked),
        "ties": [one.owned for one in decision.ties],
        "break_even_keys": list(what_if_table(decision).rows),
    }
