"""What the first year's days ask of the best fleet: its size, couriers and the night's charging."""

import math
from collections.abc import Iterator

from evrp_cli.model.night.connection import night_needs
from evrp_cli.model.plan import Plan
from evrp_cli.report.claims.night_claims import need_in_words
from evrp_cli.report.investment.sentences.amounts_in_words import in_year_one, money
from evrp_cli.report.words.wording import listed
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition
from evrp_cli.study.investment.fleet_problem import Day

_MOST_DAYS = 7


def size_of_fleet(decision: Decision, best: Composition) -> Iterator[str]:
    """What becomes of the best fleet with one vehicle fewer, in the first year."""
    by_counts = {
        tuple(one.owned.values()): one
        for one in decision.compositions
        if one.grid_kw == best.grid_kw and not one.later
    }
    first_days = {day.name for day in decision.problem.days}
    needed: dict[str, list[str]] = {}
    for name in (name for name, count in best.owned.items() if count):
        fewer = by_counts[tuple((best.owned | {name: best.owned[name] - 1}).values())]
        if fewer.feasible and not best.later:
            pairs = zip(decision.problem.days, fewer.plans, best.plans, strict=True)
            day, *_ = max(pairs, key=lambda one: one[0].per_year * (one[1].total_cost - one[2].total_cost))
            more = money(decision, (fewer.yearly_cost or 0) - (best.yearly_cost or 0))
            yield (
                f"One {name} vehicle fewer would do, but would cost {more} a year more; "
                f"it is missed most on the day {day.name}."
            )
        elif fewer.status == "no-plan" and fewer.day in first_days:
            needed.setdefault(fewer.day or "", []).append(name)
    for day_name, names in needed.items():
        one_fewer = f"one {' or '.join(names)} vehicle fewer"
        size = f"the fleet's size{in_year_one(decision)}"
        yield f"The day {day_name} sets {size}: no plan was found with {one_fewer}."
    days = zip(decision.problem.days, best.plans, strict=True)
    is_busy = {
        day.name: all(plan.vehicles_by_type.get(n, 0) == c for n, c in best.owned.items())
        for day, plan in days
    }
    if needed and (others := [name for name in is_busy if is_busy[name] and name not in needed]):
        yield f"Every vehicle also drives on the day{'s' * (len(others) > 1)} {listed(others, 4)}."


def couriers(decision: Decision, best: Composition) -> Iterator[str]:
    if by_day := best.courier_orders_by_day:
        days = [f"{count:,} on the day {name}" for name, count in sorted(by_day.items(), key=lambda p: -p[1])]
        pairs = zip(decision.problem.days, best.plans, strict=True)
        cost = money(decision, math.fsum(day.per_year * plan.costs.courier for day, plan in pairs))
        yield (
            f"Orders by courier{in_year_one(decision)}: {listed(days, _MOST_DAYS)}. "
            f"That is {best.yearly_courier_orders or 0:,.0f} a year, for {cost}."
        )
    elif any(day.instance.network.courier_orders for day in decision.problem.days):
        yield f"No order goes by courier{in_year_one(decision)}."


def assumed_nights(decision: Decision, best: Composition) -> Iterator[str]:
    def hardest(pair: tuple[Day, Plan]) -> float:
        sizes = (need.least_kw for need in night_needs(pair[0].instance, pair[1]).values())
        return max((math.inf if kw is None else kw for kw in sizes), default=0.0)

    pairs = zip(decision.problem.days, best.plans, strict=True)
    days = [pair for pair in pairs if getattr(pair[0].instance.overnight, "grid_kw", None) is None]
    for day, plan in sorted(days, key=hardest)[-1:]:
        if need := need_in_words(day.instance, plan):
            yield (
                f"After the day {day.name}{in_year_one(decision)}, the fleet needs {need}. A full battery "
                "each morning is assumed; list connections to have that checked and priced."
            )
