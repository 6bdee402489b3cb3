"""Fleets that are ruled out narrowly, and what would cure that."""

import math
from itertools import accumulate

from evrp_cli.model.vehicles import KG_PER_T
from evrp_cli.report.investment.sentences.amounts_in_words import money
from evrp_cli.report.words.wording import counted, grouped, listed
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import NearMiss

_MORE_SEARCH = "more search (solver.replications)"


def narrow_misses(decision: Decision) -> list[str]:
    """The most promising first."""
    return [_in_words(decision, one) for one in decision.near_misses]


def nearest_miss(decision: Decision) -> list[str]:
    """The first in full, and the others by name."""
    rest = [one.name for one in decision.near_misses[1:]]
    also = f" Also ruled out narrowly: {listed(rest, 3)}." * bool(rest)
    return [said + also for said in narrow_misses(decision)[:1]]


def _in_words(decision: Decision, miss: NearMiss) -> str:
    said = f"{miss.name} is ruled out narrowly: on the day {miss.day}, {_lack_and_cure(decision, miss)}."
    if others := miss.other_days:
        days = f"the day {others[0]}" if len(others) == 1 else counted(len(others), "other day")
        said += f" It has no plan so far for {days} either."
    if miss.saving is None:
        return said
    bound = "save at most" if miss.saving > 0 else "still cost at least"
    figure = f"{money(decision, abs(miss.saving))} a year{' more' * (miss.saving <= 0)}"
    return f"{said} If it served every day, it would {bound} {figure}, before the cost of the cure."


def _lack_and_cure(decision: Decision, miss: NearMiss) -> str:
    lack = miss.lack
    if lack.of in ("payload", "volume"):
        scale, unit = (KG_PER_T, "kg") if lack.of == "payload" else (1, "m3")
        short, total = (f"{_rounded_up(scale * figure)} {unit}" for figure in (lack.amount, lack.total))
        return (
            f"the load of {total} is {short} more than it can carry. A courier for "
            f"{counted(_orders_to_shed(decision, miss), 'order')} (courier_cost), or {short} more {lack.of} "
            "in all, would close that gap"
        )
    if lack.of == "orders":
        orders = counted(int(lack.amount), "order")
        return (
            f"the best routes found leave out {orders} of {lack.total:,.0f}. That is no proof, so "
            f"{_MORE_SEARCH} may find a plan; a courier for {orders} (courier_cost) would also do"
        )
    if lack.of == "cap":
        excess = f"{_rounded_up(lack.amount)} kg"
        return (
            f"the best routes found emit {excess} of CO2 too much. A cap that is {excess} higher "
            f"(carbon.cap_kg) would do, and {_MORE_SEARCH} might"
        )
    cure = "Faster plugs (overnight.power_kw) may cure that, but no larger connection would"
    if lack.grid_kw is not None:
        cure = f"A connection of {_rounded_up(lack.grid_kw)} kW would do"
    return f"the night is {_rounded_up(lack.amount)} kWh short of refilling the best routes found. {cure}"


def _orders_to_shed(decision: Decision, miss: NearMiss) -> int:
    """The fewest that make up for the lack."""
    network = next(day for day in decision.problem.all_days if day.label == miss.day).instance.network
    sizes = (
        max(site.demand_t, site.pickup_t) if miss.lack.of == "payload" else site.volume_m3
        for site in network.sites
    )
    return 1 + sum(total < miss.lack.amount for total in accumulate(sorted(sizes, reverse=True)))


def _rounded_up(figure: float) -> str:
    """A cure that is rounded down would not do."""
    step = 1 if figure >= 10 else 10
    return grouped(whole, 1) if (whole := math.ceil(round(figure * step, 6)) / step) >= 10 else f"{whole:g}"
