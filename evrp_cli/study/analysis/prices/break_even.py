"""The carbon price at which one fleet becomes cheaper than another."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from evrp_cli.model.instance import Instance
from evrp_cli.model.numerics.money import money_unit
from evrp_cli.model.spanning.carbon import Carbon
from evrp_cli.model.vehicles import KG_PER_T
from evrp_cli.study.analysis.envelope import Line, clearly_less, lower_envelope
from evrp_cli.study.results.fleet_result import BreakEven

# Two plans with nearly equal emissions cross at a price that means nothing.
HIGHEST_PROBE_PRICE = 1e9  # in units of what a km costs, so that the currency makes no difference

Verdict = tuple[Literal["crossing", "always", "never"], float | None]


def is_worth_solving(price: float, instance: Instance) -> bool:
    return price <= HIGHEST_PROBE_PRICE * money_unit(instance)


def break_even(
    first: tuple[str, Sequence[Line]],
    second: tuple[str, Sequence[Line]],
    price: float,
    carbon: Carbon | None = None,
) -> BreakEven:
    """Compare two named fleets by their plans' lines. The cost per tonne is for the best at `price`.

    If `carbon` has a selling price, that stays as it is, and only buying prices from there up count.
    """
    if not first[1] or not second[1]:
        return BreakEven(fleet=first[0], against=second[0], outcome="no-plan")
    (fleet, our_plans), (against, their_plans) = (
        (name, [lines[at] for at in lower_envelope(lines, carbon)]) for name, lines in (first, second)
    )
    if _is_cleaner(their_plans, our_plans):
        fleet, our_plans, against, their_plans = against, their_plans, fleet, our_plans
    lowest = (carbon.sell_price_per_kg if carbon else None) or 0.0
    ours, theirs = ([line.under(carbon) for line in lines] for lines in (our_plans, their_plans))
    outcome, crossing = _last_crossing(ours, theirs)
    our_best = our_plans[ours.index(_cheapest(ours, price - lowest))]
    their_best = their_plans[theirs.index(_cheapest(theirs, price - lowest))]
    per_tonne = None
    if clearly_less(our_best.emissions_kg, their_best.emissions_kg):
        per_tonne = KG_PER_T * our_best.meets(their_best) + 0.0
    compared = (ours[-1:], theirs[-1:]) if outcome == "crossing" else (ours, theirs)
    return BreakEven(
        fleet=fleet,
        against=against,
        outcome=outcome,
        price_per_kg=None if crossing is None else lowest + crossing,
        cost_per_tonne_avoided=per_tonne,
        ties=outcome != "never" and _are_equal(*compared),
    )


def _are_equal(ours: list[Line], theirs: list[Line]) -> bool:
    figures = (pair for lines in zip(ours, theirs, strict=False) for pair in zip(*lines, strict=True))
    return len(ours) == len(theirs) and not any(clearly_less(*sorted(pair)) for pair in figures)


def _is_cleaner(ours: list[Line], theirs: list[Line]) -> bool:
    """Cleaner at high prices, or failing that at low ones: a mixed fleet may end up equal to a pure one."""
    for end in (-1, 0):
        a, b = ours[end].emissions_kg, theirs[end].emissions_kg
        if clearly_less(a, b) or clearly_less(b, a):
            return a < b
    return False


def _cheapest(envelope: list[Line], price: float) -> Line:
    return min(envelope, key=lambda line: line.at(price))


def _last_crossing(ours: list[Line], theirs: list[Line]) -> Verdict:
    """The price above which `ours` never costs more. Between two corners the difference is linear."""
    corners = sorted({0.0, *(a.meets(b) for hull in (ours, theirs) for a, b in pairwise(hull))})
    costs = [(_cheapest(ours, price).at(price), _cheapest(theirs, price).at(price)) for price in corners]
    dearer = [at for at, (our_cost, their_cost) in enumerate(costs) if clearly_less(their_cost, our_cost)]
    if not dearer:
        return "always", None
    at = dearer[-1]
    if at + 1 < len(corners):
        before, after = (our_cost - their_cost for our_cost, their_cost in costs[at : at + 2])
        return "crossing", corners[at] + (corners[at + 1] - corners[at]) * before / (before - min(after, 0.0))
    if clearly_less(ours[-1].emissions_kg, theirs[-1].emissions_kg):
        return "crossing", ours[-1].meets(theirs[-1])
    return "never", None
