"""What proofs at some carbon prices show at any price and quota.

A fleet's least cost is the least of rising lines in the price. So it is concave and never falls: a chord
between two bounds is a bound, and so is a bound at a lower price. The quota only shifts it. All this
holds under a cap too. With a lower selling price it does not, so there each policy has bounds of its own.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

import numpy as np

from evrp_cli.model.instance import Carbon
from evrp_cli.model.plan import Plan
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.search.proof import PROVED_WITHIN, Proof, beyond_proof
from evrp_cli.study.analysis.envelope import Line, lower_envelope
from evrp_cli.study.results.fleet_result import CUT_SHORT, NOT_RUN, Bound, BreakEven, FleetResult
from evrp_cli.study.running.search_spec import Search

NO_PLAN_EXISTS = "it is proved that no plan keeps every rule"
NOT_TRIED = "the proof has not run"
CONTRADICTED = "a stored proof does not hold for this version's costs"

# Release b63368f proved a cost to within 0.005 in money. That still counts if it is within 0.01% too.
_UNSCALED_GAP, _UNSCALED_SHARE = 0.005, 1e-4
# With an hourly price above this, it could miss the cheapest amounts to charge, and so prove a wrong cost.
_UNSCALED_SAFE_PRICE = 1e3

Curve = Sequence[tuple[float, float]]  # corners, as (price, bound)
Result = TypeVar("Result", bound=FleetResult)


class Bounds:
    """Of one fleet under one `Search.bound_conditions`."""

    def __init__(self, search: Search) -> None:
        self.proofs: list[tuple[float, Proof]] = []  # with their prices
        self._beyond = beyond_proof(search.instance, search.fleet)
        self._curves: dict[int | None, Curve] = {}
        self._fewest_vehicles = 0
        self._latest: dict[float, Proof] = {}
        self._has_no_plan = bool(search.obstacles)
        self._instance, self._fleet = search.instance, search.fleet

    @property
    def can_improve(self) -> bool:
        return not (self._has_no_plan or self._beyond)

    def add(self, price: float, proof: Proof) -> None:
        if not proof.is_scaled and self._needs_scaling():
            proof = Proof(limit=CONTRADICTED)
        self.proofs.append((price, proof))
        self._latest[price] = proof
        self._fewest_vehicles = max(self._fewest_vehicles, proof.fewest_vehicles)
        self._has_no_plan |= proof.has_no_plan
        self._curves.clear()

    def beside(self, plan: Plan | None, carbon: Carbon) -> Bound:
        price, fewest = carbon.price_per_kg, self._fewest_vehicles
        limit = self._beyond or (self._latest[price].limit if price in self._latest else None) or NOT_TRIED
        if plan is None:
            return Bound(None, fewest, self._has_no_plan, None if self._has_no_plan else limit)
        if not (curve := self._curve(plan)):
            return Bound(None, fewest, limit=limit)
        least, cost = _height(curve, price), plan.gross_cost_under(carbon)
        if least > cost + self.tolerance(cost):
            return Bound(limit=CONTRADICTED)
        proved = cost - least <= self.tolerance(cost) and self._has_fewest_vehicles(plan)
        return Bound(min(least, cost) - carbon.credit, fewest, proved, None if proved else limit)

    def tolerance(self, cost: float) -> float:
        """How far from this cost a bound may be and still prove it."""
        is_scaled = all(proof.is_scaled for _, proof in self.proofs)
        return max(PROVED_WITHIN * cost, 0.0 if is_scaled else min(_UNSCALED_GAP, _UNSCALED_SHARE * cost))

    def on_the_best(self, plan: Plan | None) -> Curve:
        """A bound on the best plan of all, raised by the tolerance. Vehicles that count must be proved."""
        curve = self._curve(plan) if plan and self._has_fewest_vehicles(plan) else ()
        return [(price, bound + self.tolerance(bound)) for price, bound in curve]

    def _needs_scaling(self) -> bool:
        windows = self._instance.windows
        return any(
            max(windows.early_cost_per_h, windows.late_cost_per_h or 0, van.driver_cost_per_h)
            > _UNSCALED_SAFE_PRICE
            for van in map(self._instance.vehicles.__getitem__, self._instance.fleet_types(self._fleet))
            if isinstance(van, ElectricVehicle) and van.charging and van.charging.policy == "partial"
        )

    def _has_fewest_vehicles(self, plan: Plan) -> bool:
        return not plan.fewest_vehicles_first or plan.vehicles <= self._fewest_vehicles

    def _curve(self, plan: Plan) -> Curve:
        vehicles = plan.vehicles if plan.fewest_vehicles_first else None
        if vehicles not in self._curves:
            points = [
                (price, proof.bound)
                for price, proof in self.proofs
                if proof.bound is not None and proof.vehicles in (None, vehicles)
            ]
            self._curves[vehicles] = _rising_hull([(0.0, 0.0), *points]) if points else ()
        return self._curves[vehicles]


def with_proved_interval(found: BreakEven, fleets: Mapping[str, tuple[Sequence[Line], Curve]]) -> BreakEven:
    """`fleets` gives the lines of each fleet's known plans, and its bound.

    At the interval's lower end `fleet` is proved no cheaper, and at its upper end no dearer.
    """
    (our_lines, our_bound), (their_lines, their_bound) = fleets[found.fleet], fleets[found.against]
    if found.price_per_kg is None or not our_bound or not their_bound:
        return found
    low = _nearest_proved(found.price_per_kg, -1, our_bound, their_lines)
    high = _nearest_proved(found.price_per_kg, 1, their_bound, our_lines)
    return found if low is None or high is None else replace(found, proved_from=low, proved_to=high)


def _nearest_proved(start: float, direction: int, bound: Curve, rival: Sequence[Line]) -> float | None:
    """The first price, going that way, at which the bound reaches the rival's cost."""
    lines = [rival[position] for position in lower_envelope(rival)]
    corners = {price for price, _ in bound} | {a.meets(b) for a, b in pairwise(lines)}
    prices = [start, *sorted((p for p in corners if (p - start) * direction > 0), reverse=direction < 0)]
    leads = [_height(bound, p) - min(line.at(p) for line in lines) for p in prices]
    if leads[0] >= 0:
        return start
    for (near, short), (far, lead) in pairwise(zip(prices, leads, strict=True)):
        if lead >= 0:
            return near + (far - near) * short / (short - lead)
    return None


def _height(curve: Curve, price: float) -> float:
    prices, bounds = zip(*curve, strict=True)
    return float(np.interp(price, prices, bounds))


def _rising_hull(points: list[tuple[float, float]]) -> Curve:
    hull: list[tuple[float, float]] = []
    for point in sorted(points, key=lambda point: (point[0], -point[1])):
        if not hull or point[1] > hull[-1][1]:
            while len(hull) > 1 and _height([hull[-2], point], hull[-1][0]) >= hull[-1][1]:
                hull.pop()
            hull.append(point)
    return hull


def with_bound(result: Result, bound: Bound) -> Result:
    if result.plan is None and bound.proved:
        findings = (why for why in result.reasons if why not in (CUT_SHORT, NOT_RUN))
        return replace(result, bound=bound, reasons=(*findings, NO_PLAN_EXISTS))
    return replace(result, bound=bound)
