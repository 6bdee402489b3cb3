"""A sweep's break-evens in sentences."""

from collections.abc import Iterator, Sequence

from evrp_cli.report.grid import Grid
from evrp_cli.report.words.wording import (
    amount,
    from_to,
    grouped,
    significant,
)
from evrp_cli.study.results.fleet_result import PRICE_KEY, BreakEven, KeyBreakEven

_MOST_KEY_CROSSINGS = 3


def carbon_claims(grid: Grid) -> Iterator[str]:
    pairs: dict[tuple[str, str], list[BreakEven]] = {}
    for found in grid.study.break_evens:
        if found.outcome != "no-plan":
            pairs.setdefault((found.fleet, found.against), []).append(found)
    others = [dimension for dimension in grid.dimensions if dimension.path != PRICE_KEY]
    total = len(grid.groups(others))
    for (fleet, against), group in sorted(pairs.items(), key=lambda pair: -_crossings(pair[1])):
        alike: dict[tuple[str, bool], list[BreakEven]] = {}
        for found in sorted(group, key=lambda found: found.outcome != "crossing"):
            alike.setdefault((found.outcome, found.ties), []).append(found)
        said = [
            _claim(grid, same, against) + f" for {grid.share(len(same), others)}" * (len(same) < total)
            for same in alike.values()
        ]
        yield f"The {fleet} fleet {'; it '.join(said)}."


def _claim(grid: Grid, same: Sequence[BreakEven], against: str) -> str:
    if same[0].outcome == "crossing":
        return _crossing_claim(grid, same, against)
    if same[0].ties:
        return f"ties with the {against} fleet at every carbon price"
    if same[0].outcome == "always":
        return f"costs no more than the {against} fleet at any carbon price"
    return f"costs more than the {against} fleet at every carbon price"


def _crossings(group: Sequence[BreakEven]) -> int:
    return sum(found.outcome == "crossing" and not found.ties for found in group)


def _crossing_claim(grid: Grid, group: Sequence[BreakEven], against: str) -> str:
    crossings = [found for found in group if found.price_per_kg is not None]
    prices = [found.price_per_kg or 0.0 for found in crossings]
    low, high = significant(min(prices)), significant(max(prices))
    price = f"of {low}" if low == high else f"that varies from {low} to {high}"
    relation = "ties with" if group[0].ties else "is cheaper than"
    claim = f"{relation} the {against} fleet above a carbon price {amount(price, grid.currency, 'kg')}"
    outside = sum(found.in_swept_range is False for found in crossings)
    if outside:
        claim += f" ({'' if outside == len(crossings) else 'partly '}outside the swept range)"
    return claim


def key_claims(grid: Grid) -> Iterator[str]:
    """For each key and pair of fleets, the crossings that go the same way."""
    alike: dict[tuple[tuple[str, ...], str, str, str], list[KeyBreakEven]] = {}
    for found in (found for found in grid.study.key_break_evens if found.value is not None):
        above = found.cheaper_above == found.fleet or found.cheaper_below is None
        cheaper = (found.cheaper_above if above else found.cheaper_below) or found.fleet
        dearer = found.against if cheaper == found.fleet else found.fleet
        alike.setdefault((found.keys, cheaper, dearer, "above" if above else "below"), []).append(found)
    # A mixed fleet against its own part says less than two pure ones.
    ranked = sorted(alike.items(), key=lambda item: (item[0][1] + item[0][2]).count("+"))
    for (paths, cheaper, dearer, side), group in ranked[:_MOST_KEY_CROSSINGS]:
        key, values = grid.key_of(paths), [found.value or 0.0 for found in group]
        others = [dimension for dimension in grid.dimensions if dimension.path not in paths]
        settings = len({(found.instance_name, repr(found.values)) for found in group})
        span = from_to(grouped(min(values)), grouped(max(values)))
        outside = " (outside the swept range)" * (not any(found.in_swept_range for found in group))
        share = f", for {grid.share(settings, others)}" * (settings < len(grid.groups(others)))
        yield (
            f"The {cheaper} fleet is cheaper than the {dearer} fleet where the {key.name} is {side} "
            f"{f'{span} {key.unit}'.strip()}{outside}{share}."
        )
