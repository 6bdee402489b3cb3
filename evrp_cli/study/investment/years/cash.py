"""What a fleet buys, sells and pays in each year."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from evrp_cli.study.investment.finance import Term
from evrp_cli.study.investment.fleet_problem import FleetProblem, Limits
from evrp_cli.study.investment.years.holdings import Holding
from evrp_cli.study.investment.years.purchase_programme import Held

Owned = dict[str, int]
COUNTS = ("owned", "bought", "sold", "kept", "sold_at_start")
CASH = (
    *("purchases", "chargers", "connection", "grants", "kept_worth", "cash_at_start"),
    *("charges", "running", "sales", "cash_at_end", "cash", "present_cost"),
)


class Running(NamedTuple):
    """The days of one year, added up."""

    parts: dict[str, float]  # by the names in COST_NAMES
    emissions_kg: float

    @property
    def cost(self) -> float:
        return math.fsum(self.parts.values())


@dataclass(frozen=True, kw_only=True)
class FleetYear:
    """Money that goes out is positive in `cash`. The parts are all positive, whichever way they go."""

    year: int
    owned: Owned
    grid_kw: float | None
    bought: Owned  # at its start
    sold: Owned  # at its end
    # In the first year, what becomes of the vehicles that are owned today.
    kept: Owned
    sold_at_start: Owned
    # At the year's start.
    purchases: float
    chargers: float
    connection: float
    grants: float
    kept_worth: float  # what the kept vehicles would sell for
    # At its end.
    charges: float  # `yearly`, of vehicles and connection
    running: float
    sales: float
    emissions_kg: float
    discounts: tuple[float, float]  # what 1 at its start and at its end is worth today

    @property
    def cash_at_start(self) -> float:
        return self.purchases + self.chargers + self.connection + self.kept_worth - self.grants

    @property
    def cash_at_end(self) -> float:
        return self.charges + self.running - self.sales

    @property
    def cash(self) -> float:
        return self.cash_at_start + self.cash_at_end

    @property
    def present_cost(self) -> float:
        return self.cash_at_start * self.discounts[0] + self.cash_at_end * self.discounts[1]

    def document(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("year", *COUNTS, "grid_kw", *CASH, "emissions_kg")}


def held_throughout(problem: FleetProblem, limits: Limits) -> Held:
    """All is bought at the start and sold at the end."""
    years, term, types = range(math.ceil(problem.term.years)), problem.term, len(problem.owned)
    assets: list[tuple[int, Any, float]] = [*zip(range(types), problem.own.values(), limits, strict=False)]
    if problem.connections:
        assets.append((types + int(limits[-1]), problem.connections[int(limits[-1])], 1))
    held = Held()
    for asset, terms, count in assets:
        charger, grant, resale = (term.figure(terms, key) for key in ("charger", "grant", "resale"))
        yearly = (terms.yearly,) * len(years)
        held.append((Holding(asset, years, terms.purchase, yearly, charger, grant, resale), int(count)))
    return held


def fleet_years(
    problem: FleetProblem, limits: Sequence[Limits], held: Held, running: Sequence[Running]
) -> Iterator[FleetYear]:
    """`limits` and `running` are by the problem's years, of which one may stand for all."""
    term, types = problem.term, len(problem.owned)

    def counted(pairs: Held) -> Owned:
        return {
            name: sum(count for one, count in pairs if one.asset == at)
            for at, name in enumerate(problem.owned)
        }

    for year in range(math.ceil(term.years)):
        starting = [(one, count) for one, count in held if one.years.start == year]
        kept = [(one, count) for one, count in starting if one.group is not None]
        bought = [(one, count) for one, count in starting if one.group is None and one.asset < types]
        ending = [(one, count) for one, count in held if one.years.stop == year + 1]
        have = {
            name: sum(one.count for one in terms.have) * (year == 0) for name, terms in problem.own.items()
        }
        own, days, share = limits[year % len(limits)], running[year % len(running)], _share(term, year)
        charges = (count * one.yearly[year - one.years.start] for one, count in held if year in one.years)
        yield FleetYear(
            year=year + 1,
            owned=dict(zip(problem.owned, map(int, own), strict=False)),
            grid_kw=problem.grid_kw_in(own),
            bought=counted(bought),
            sold=counted(ending),
            kept=counted(kept),
            sold_at_start={name: have[name] - count for name, count in counted(kept).items()},
            purchases=_sum(bought, "price"),
            chargers=_sum(bought, "charger"),
            connection=_sum([(one, count) for one, count in starting if one.asset >= types], "price"),
            grants=_sum(bought, "grant"),
            kept_worth=_sum(kept, "price"),
            charges=share * math.fsum(charges),
            running=share * days.cost,
            sales=_sum(ending, "resale"),
            emissions_kg=days.emissions_kg * min(1.0, term.years - year),
            discounts=(term.discount(year), term.discount(min(year + 1, term.years))),
        )


def payback(ours: Sequence[FleetYear], theirs: Sequence[FleetYear], discounted: bool) -> float | None:
    """The whole years after which ours stays ahead in cash for good. None if it ends behind."""
    ahead, years = 0.0, 0
    for one, other in zip(ours, theirs, strict=True):
        at_start, at_end = one.discounts if discounted else (1.0, 1.0)
        ahead += (other.cash_at_start - one.cash_at_start) * at_start
        years = one.year if ahead < 0 else years
        ahead += (other.cash_at_end - one.cash_at_end) * at_end
        years = one.year + 1 if ahead < 0 else years
    return None if ahead < 0 else float(years)


def fleet_words(owned: Mapping[str, object], grid_kw: float | None = None) -> str:
    vehicles = " + ".join(f"{count} {name}" for name, count in owned.items() if count) or "no vehicle"
    return vehicles if grid_kw is None else f"{vehicles} at {grid_kw:g} kW"


def limits_words(problem: FleetProblem, limits: Limits) -> str:
    counts = ["any number of" if most == math.inf else int(most) for most in problem.counts_in(limits)]
    return fleet_words(dict(zip(problem.owned, counts, strict=True)), problem.grid_kw_in(limits))


def later_words(problem: FleetProblem, limits: Sequence[Limits]) -> str:
    """How a fleet changes after the first year. Empty if it does not."""
    turns = (at for at in range(1, len(limits)) if limits[at] != limits[at - 1])
    return " and ".join(f"{limits_words(problem, limits[at])} from year {at + 1}" for at in turns)


def with_later(first: str, later: str) -> str:
    return f"{first}, then {later}" if later else first


def _sum(held: Held, key: str) -> float:
    return math.fsum(count * getattr(one, key) for one, count in held)


def _share(term: Term, year: int) -> float:
    """Of a year's running cost: 1, or for a part of a year what the annuity implies at its end."""
    if year + 1 <= term.years:
        return 1.0
    return (term.worth_of_yearly(term.years) - term.worth_of_yearly(year)) / term.end_discount
