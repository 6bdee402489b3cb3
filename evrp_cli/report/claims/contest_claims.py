"""Which fleet of a solve is the cheapest, and from what carbon price another is, each in one line."""

from evrp_cli.report.words.wording import amount, listed, margin, significant
from evrp_cli.study.analysis.noise.contest import types_of
from evrp_cli.study.results.fleet_result import BreakEven, Contest


def break_even_line(found: BreakEven, currency: str) -> str:
    """The break-even price and the cost per tonne avoided, short enough for one line of a terminal."""
    if found.outcome == "no-plan":
        return f"No break-even: {found.fleet} or {found.against} has no plan."
    # A mixed fleet would change its plan with the price, so the claim is about these plans alone.
    overlap = types_of(found.fleet) & types_of(found.against)
    fleet, against = (f"the {name} plan" if overlap else name for name in (found.fleet, found.against))
    if found.price_per_kg is not None:
        price = amount(significant(found.price_per_kg), currency, "kg")
        line = f"Break-even: {fleet} {'ties with' if found.ties else 'beats'} {against} above {price}"
    elif found.ties:
        why = "since they drive the same vehicles" if overlap else "at every carbon price"
        line = f"No break-even: {found.fleet} and {found.against} tie, {why}"
    elif found.outcome == "always":
        line = f"No break-even: {fleet} never costs more than {against}"
    else:
        line = f"No break-even: {fleet} always costs more than {against}"
    per_tonne = found.cost_per_tonne_avoided
    if per_tonne is None:
        return f"{line}."
    cost = amount(significant(abs(per_tonne)), currency, "t")
    return f"{line}; {'it saves ' if per_tonne < 0 else ''}{cost} CO2 avoided."


def contest_line(found: Contest, currency: str) -> str:
    winners = listed(found.cheapest) + " tie" * (len(found.cheapest) > 1)
    if found.rival is None:
        return f"Cheapest: {winners}."
    return f"Cheapest: {winners}, {amount(margin(found.margin or 0.0), currency)} below {found.rival}."


def close_contest_line(found: Contest, currency: str) -> str | None:
    if found.close_rival is None:
        return None
    rival, loss, spread = found.close_rival
    return (
        f"More search could change this: {rival} loses by {amount(margin(loss), currency)}, "
        f"and its own replications differ by {margin(spread)}."
    )
