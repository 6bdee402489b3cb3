"""The paper's four inferences, split into claims that numbers can settle."""

import math
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Literal, NamedTuple

from evrp_cli.paper.algorithm_results import Curve, PaperResults
from evrp_cli.paper.printed import CLAIMED_BREAK_EVEN, ELECTRIC, FLEETS, FUEL, PRICES, TABLE_PRICES
from evrp_cli.study.results.fleet_result import PRICE_KEY, QUOTA_KEY, Cell

Verdict = Literal["holds", "holds in part", "does not hold", "cannot be tested"]

# A change under this share of a figure is no trend.
NOISE = 0.01
# The paper calls its electric emissions steady while they stray 3% from their mean.
STEADY = 0.05
# A curve has levelled off when its last step is at most this share as steep as the curve before it.
LEVEL = 0.5


class Outcome(NamedTuple):
    verdict: Verdict
    evidence: str


class Claim(NamedTuple):
    text: str
    test: Callable[[PaperResults], Outcome]


class Inference(NamedTuple):
    numeral: str
    subject: str
    claims: tuple[Claim, ...]

    def verdict(self, results: PaperResults) -> Verdict:
        return combined(claim.test(results).verdict for claim in self.claims)


TOO_FEW_PLANS = Outcome("cannot be tested", "too few feasible plans")


def combined(verdicts: Iterable[Verdict]) -> Verdict:
    distinct = set(verdicts)
    if "cannot be tested" in distinct:
        return "cannot be tested"
    return distinct.pop() if len(distinct) == 1 else "holds in part"


def falls(curve: Curve, unit: str) -> Outcome:
    """Holds if the curve ends clearly lower than it starts; only in part if it clearly rises on the way."""
    if len(curve) < 2:
        return TOO_FEW_PLANS
    values = [value for _, value in curve]
    noise = NOISE * max(map(abs, values))
    evidence = f"{values[0]:z.1f} to {values[-1]:z.1f} {unit}"
    if min(values) > 0:
        evidence += f" ({values[-1] / values[0] - 1:+z.1%})"
    if values[0] - values[-1] <= noise:
        return Outcome("does not hold", evidence)
    rise = max(after - before for before, after in pairwise(values))
    if rise > noise:
        return Outcome("holds in part", f"{evidence}, with a rise of {rise:.1f} on the way")
    return Outcome("holds", evidence)


def levels_off(curve: Curve, unit: str) -> Outcome:
    if len(curve) < 3:
        return TOO_FEW_PLANS
    (first_x, first), *_, (bend_x, bend), (last_x, last) = curve
    before, after = (bend - first) / (bend_x - first_x), (last - bend) / (last_x - bend_x)
    verdict: Verdict = "holds" if before < 0 and abs(after) <= LEVEL * -before else "does not hold"
    return Outcome(verdict, f"{after:+z.1f} {unit} on the last step, {before:+z.1f} before it")


def stays_steady(curve: Curve, unit: str) -> Outcome:
    if len(curve) < 2:
        return TOO_FEW_PLANS
    values = [value for _, value in curve]
    mean = math.fsum(values) / len(values)
    stray = max(abs(value - mean) for value in values) / mean if mean else 0.0
    evidence = f"within {stray:.1%} of {mean:.1f} {unit}"
    return Outcome("holds" if stray <= STEADY else "does not hold", evidence)


def break_even_as_claimed(results: PaperResults) -> Outcome:
    found = results.break_even
    if found.outcome == "no-plan":
        return TOO_FEW_PLANS
    if found.price_per_kg is None or found.fleet != ELECTRIC:
        return Outcome("does not hold", "there is no price from which electric takes over")
    low, high = CLAIMED_BREAK_EVEN
    verdict: Verdict = "holds" if low < found.price_per_kg <= high else "does not hold"
    by_seed = results.break_evens_by_seed()
    ends = {f"{price:.2f}" for price in (min(by_seed, default=0), max(by_seed, default=0))}
    spread = f" ({' to '.join(sorted(ends, key=float))} from single seeds)" * (len(ends) > 1)
    return Outcome(verdict, f"{found.price_per_kg:.2f} CNY/kg{spread}")


def _by_charge_rate(results: PaperResults, quantity: str) -> Curve:
    return sorted((1 / hours, value) for hours, value in results.by_charge_time(quantity) if hours)


def _by_price(figure: Callable[[float], float | None], prices: Iterable[float] = TABLE_PRICES) -> Curve:
    return [(price, value) for price in prices if (value := figure(price)) is not None]


def _emissions(results: PaperResults, fleet: str) -> Curve:
    return _by_price(lambda price: results.figure(fleet, price, "emissions_kg"))


def _electric_wins_in_the_end(results: PaperResults) -> Outcome:
    gap = results.gap(PRICES[-1])
    if gap is None:
        return TOO_FEW_PLANS
    evidence = f"electric is {abs(gap):.1f} CNY {'cheaper' if gap < 0 else 'dearer'}"
    return Outcome("holds" if gap < 0 else "does not hold", evidence)


def _quota_series(results: PaperResults) -> list[list[Cell]]:
    """The cells with a plan that differ only in their quota."""
    series: dict[tuple[str, str, float], list[Cell]] = {}
    for study in (results.price, results.quota):
        for cell in study.cells:
            if cell.plan and cell.fleet in FLEETS:
                series.setdefault((study.name, cell.fleet, cell.values[PRICE_KEY]), []).append(cell)
    return [cells for cells in series.values() if len(cells) > 1]


def _quota_keeps_routes(results: PaperResults) -> Outcome:
    series = _quota_series(results)
    if not series:
        return TOO_FEW_PLANS
    routes = [
        [{route.route for route in cell.plan.routes} for cell in cells if cell.plan] for cells in series
    ]
    changes = sum(before != after for plans in routes for before, after in pairwise(plans))
    steps = sum(len(plans) - 1 for plans in routes)
    evidence = f"the routes change at {changes} of {steps} steps of the quota"
    return Outcome("does not hold" if changes else "holds", evidence)


def _quota_shifts_cost(results: PaperResults) -> Outcome:
    without_credit = [
        [c.plan.total_cost + c.values[PRICE_KEY] * c.values[QUOTA_KEY] for c in cells if c.plan]
        for cells in _quota_series(results)
    ]
    if not without_credit:
        return TOO_FEW_PLANS
    error = max(max(costs) - min(costs) for costs in without_credit)
    return Outcome("holds" if error < 0.005 else "does not hold", f"off by at most {error:.2f} CNY")


INFERENCES = (
    Inference(
        "I",
        "battery and charging",
        (
            Claim("A larger battery lowers the cost", lambda r: falls(r.by_battery("total_cost"), "CNY")),
            Claim(
                "The cost levels off with a larger battery",
                lambda r: levels_off(r.by_battery("total_cost"), "CNY per kWh"),
            ),
            Claim(
                "Faster charging lowers the cost", lambda r: falls(_by_charge_rate(r, "total_cost"), "CNY")
            ),
            Claim(
                "The cost levels off with faster charging",
                lambda r: levels_off(_by_charge_rate(r, "total_cost"), "CNY per unit of speed"),
            ),
            Claim("A larger battery lowers emissions", lambda r: falls(r.by_battery("emissions_kg"), "kg")),
            Claim(
                "Charging speed hardly moves emissions",
                lambda r: stays_steady(r.by_charge_time("emissions_kg"), "kg"),
            ),
        ),
    ),
    Inference(
        "II",
        "carbon price and cost",
        (
            Claim(
                "Electric minus fuel cost falls as the price goes from 0.05 to 1.25",
                lambda r: falls(_by_price(r.gap), "CNY"),
            ),
            Claim("At a price of 5, electric is the cheaper fleet", _electric_wins_in_the_end),
        ),
    ),
    Inference(
        "III",
        "carbon quota",
        (
            Claim("At a fixed price, the quota changes no route", _quota_keeps_routes),
            Claim("The quota lowers the total by price times quota", _quota_shifts_cost),
        ),
    ),
    Inference(
        "IV",
        "carbon price and emissions",
        (
            Claim(
                "Fuel emissions fall as the price goes from 0.05 to 1.25",
                lambda r: falls(_emissions(r, FUEL), "kg"),
            ),
            Claim("Electric emissions hardly move", lambda r: stays_steady(_emissions(r, ELECTRIC), "kg")),
        ),
    ),
)
