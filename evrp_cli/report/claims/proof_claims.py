"""What the bounds prove, and what they leave open, in sentences."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from evrp_cli.report.grid import Grid
from evrp_cli.report.words.wording import amount, counted, fixed, from_to, listed, money_decimals
from evrp_cli.study.analysis.noise.contest import contest
from evrp_cli.study.results.fleet_result import BreakEven, Contest, FleetResult, SolveResult

_MOST_LIMITS = 3


def gap_percent(result: FleetResult) -> float | None:
    """Of the cost with no quota, since a large quota takes the total to zero and below."""
    if result.plan is None or result.lower_bound is None:
        return None
    gross = result.plan.gross_cost
    return 100 * (result.plan.total_cost - result.lower_bound) / gross if gross > 0 else 0.0


def proved_word(result: FleetResult) -> str:
    gap = gap_percent(result)
    return "yes" if result.proved else "no" if gap is None or gap < 0.005 else f"gap {fixed(gap)}%"


def bound_rows(fleets: Sequence[FleetResult]) -> list[list[str]]:
    if not any(fleet.bound for fleet in fleets):
        return []
    decimals = money_decimals(fleet.plan for fleet in fleets if fleet.plan)
    bounds = (fixed(fleet.lower_bound, decimals) for fleet in fleets)
    return [["Lower bound", *bounds], ["Proved", *map(proved_word, fleets)]]


def solve_claims(result: SolveResult) -> Iterator[str]:
    for fleet in result.fleets:
        if fleet.bound and not fleet.proved:
            yield _why_open(fleet)
    if result.contest and result.solver.prove:
        yield _verdict(result.contest)
    for found in result.break_evens if result.solver.prove else ():
        if found.price_per_kg is not None:
            yield _interval([found], result.instance.currency)


def study_claims(grid: Grid) -> Iterator[str]:
    cells = grid.study.cells
    if not any(cell.bound for cell in cells):
        return
    contests = [found for group in grid.groups(grid.dimensions) if (found := contest(group))]
    proved = sum(cell.proved for cell in cells)
    share = f"{proved:,} of {len(cells):,}" if proved < len(cells) or not cells[1:] else f"all {proved:,}"
    claim = f"The bounds prove {share} cell{'s' * (len(cells) > 1)}"
    if contests:
        decided = sum(found.proved for found in contests)
        where = f"in {decided:,} of {counted(len(contests), 'comparison')}"
        claim += f", and which fleet is the cheapest {where}"
    yield f"{claim}."
    pairs: dict[tuple[str, str], list[BreakEven]] = {}
    for crossing in (one for one in grid.study.break_evens if one.price_per_kg is not None):
        pairs.setdefault((crossing.fleet, crossing.against), []).append(crossing)
    for group in pairs.values():
        yield _interval(group, grid.currency)


def study_limits(grid: Grid) -> Iterator[str]:
    limits = Counter((c.fleet, c.bound.limit) for c in grid.study.cells if c.bound and c.bound.limit)
    for (fleet, limit), count in limits.most_common(_MOST_LIMITS):
        yield f"No proof for {fleet} in {counted(count, 'cell')}: {limit}."


def price_interval(low: float, high: float, digits: int = 4) -> str:
    """Rounded outwards, so that what is printed is proved too."""
    ends = (
        Context(digits, way).create_decimal(repr(end))
        for end, way in ((low, ROUND_FLOOR), (high, ROUND_CEILING))
    )
    return from_to(*(f"{end:f}" for end in ends))


def _why_open(fleet: FleetResult) -> str:
    assert fleet.bound is not None
    plan, bound = fleet.plan, fleet.bound
    if plan is None:
        return f"It is not proved that {fleet.fleet} has no plan: {bound.limit}."
    if bound.total_cost is None:
        return f"No bound for {fleet.fleet}: {bound.limit}."
    fewer = plan.fewest_vehicles_first and bound.fewest_vehicles < plan.vehicles
    vehicles = (
        f" Its bound is on plans with {plan.vehicles} vehicles; {bound.fewest_vehicles} might do." * fewer
    )
    return f"The plan of {fleet.fleet} is not proved the best: {bound.limit}.{vehicles}"


def _verdict(found: Contest) -> str:
    if not found.proved:
        return "The bounds do not prove which fleet is the cheapest."
    if found.rival is None:
        return "Proved: the fleets tie."
    return f"Proved: no plan of another fleet is as cheap as that of {listed(found.cheapest)}."


def _interval(group: Sequence[BreakEven], currency: str) -> str:
    pair = f"{group[0].fleet} and {group[0].against}"
    ends = [end for found in group for end in (found.proved_from, found.proved_to) if end is not None]
    if not ends:
        return f"The bounds do not prove the break-even price of {pair}."
    share = f", in {len(ends) // 2:,} of {len(group):,} cases" * (len(ends) < 2 * len(group))
    prices = amount(price_interval(min(ends), max(ends)), currency, "kg")
    return f"Proved: the best plans of {pair} break even at {prices}{share}."
