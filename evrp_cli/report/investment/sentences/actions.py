"""What to keep, sell and buy at each turn of the year."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from evrp_cli.report.investment.sentences.amounts_in_words import money, years_planned
from evrp_cli.report.words.wording import listed
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition
from evrp_cli.study.investment.years.cash import Owned, fleet_words


class Turn(NamedTuple):
    """The start of a year, with the sales that end the year before."""

    year: int
    kept: Owned  # of those owned today, and only in the first year
    sold: Owned
    bought: Owned
    new_grid_kw: float | None
    received: float
    paid: float  # for vehicles and chargers, less grants
    for_connection: float
    extras: str  # what `paid` holds besides the vehicles

    @property
    def when(self) -> str:
        return "Now" if self.year == 1 else f"Start of year {self.year}"


def turns(decision: Decision, fleet: Composition) -> Iterator[Turn]:
    """Those at which something happens, and always the first."""
    have = math.fsum(one.count * one.worth for terms in decision.problem.own.values() for one in terms.have)
    for before, year in zip((None, *fleet.by_year), fleet.by_year, strict=False):
        extras = ["with chargers"] * bool(year.chargers) + ["after grants"] * bool(year.grants)
        turn = Turn(
            year.year,
            year.kept,
            before.sold if before else year.sold_at_start,
            year.bought,
            None if before and before.grid_kw == year.grid_kw else year.grid_kw,
            before.sales if before else have - year.kept_worth,
            year.purchases + year.chargers - year.grants,
            year.connection,
            " and ".join(extras),
        )
        if not before or any([*turn.sold.values(), *turn.bought.values()]) or turn.new_grid_kw is not None:
            yield turn


def in_brief(turn: Turn) -> str:
    """`keep 4 diesel and sell 3 diesel`."""
    counts = {"keep": turn.kept, "sell": turn.sold, "buy": turn.bought}
    said = [f"{verb} {fleet_words(owned)}" for verb, owned in counts.items() if any(owned.values())]
    if turn.new_grid_kw is not None and (turn.for_connection or turn.year > 1):
        said.append(f"get the {turn.new_grid_kw:,g} kW grid connection")
    return listed(said) or "buy no vehicle"


def steps(decision: Decision, fleet: Composition) -> list[tuple[str, str]]:
    """When, and what to do then."""
    said = [(turn.when, " ".join(_in_full(decision, turn))) for turn in turns(decision, fleet)]
    last = fleet.by_year[-1]
    if any(last.sold.values()):
        sale = f"The plan ends, and counts {fleet_words(last.sold)} as sold"
        worth = f" for {money(decision, last.sales)}." if last.sales else " for nothing."
        said.append((f"After {years_planned(decision)}", sale + worth))
    return said


def _in_full(decision: Decision, turn: Turn) -> Iterator[str]:
    def price(figure: float) -> str:
        return f" for {money(decision, figure)}" * bool(figure)

    if any(turn.kept.values()):
        yield f"Keep {fleet_words(turn.kept)}."
    if any(turn.sold.values()):
        yield f"Sell {fleet_words(turn.sold)}{price(turn.received)}."
    if any(turn.bought.values()):
        yield f"Buy {fleet_words(turn.bought)}{price(turn.paid)}{', ' * bool(turn.extras)}{turn.extras}."
    elif turn.year == 1:
        yield "Buy no vehicle."
    if turn.new_grid_kw is not None:
        verb = "Get" if turn.for_connection or turn.year > 1 else "Use"
        yield f"{verb} the {turn.new_grid_kw:,g} kW grid connection{price(turn.for_connection)}."


def sold_now(decision: Decision, fleet: Composition) -> float:
    return next(turns(decision, fleet)).received


def first_difference(one: Composition, other: Composition) -> int:
    """The first year at whose start the two do different things."""
    for ours, theirs in zip(one.by_year, other.by_year, strict=True):
        if any(getattr(ours, key) != getattr(theirs, key) for key in ("owned", "bought", "grid_kw")):
            return ours.year
    return len(one.by_year)


def early_replacements(decision: Decision, fleet: Composition) -> Iterator[tuple[int, str]]:
    """The years and types in which new vehicles replace ones that could have stayed."""
    for turn in turns(decision, fleet):
        for name, terms in decision.problem.own.items():
            due = sum(one.count for one in terms.have if one.years_left == turn.year - 1)
            if turn.bought[name] and turn.sold[name] > min(due, fleet.by_year[0].kept[name]):
                yield turn.year, name
