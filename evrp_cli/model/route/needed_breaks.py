"""What a break rule demands of every route through a customer, whatever else the route does."""

import math
from typing import NamedTuple

import numpy as np

from evrp_cli.model.charging import chargers
from evrp_cli.model.drivers.terms import BreakRule
from evrp_cli.model.instance import Instance
from evrp_cli.model.route.rules import TOLERANCE
from evrp_cli.model.vehicles import Vehicle


class LongLeg(NamedTuple):
    hours: float
    origin: int
    target: int


def least_break_h(rule: BreakRule | None, driving_h: float, service_h: float) -> float:
    """Waiting and charging may be part of a break, but driving and service are not."""
    if rule is None or driving_h == math.inf:
        return 0.0
    spells = max(
        driving_h / (rule.most_driving_h + 2 * TOLERANCE),
        (driving_h + service_h) / (rule.most_work_h + 2 * TOLERANCE),
    )
    return max(0, math.ceil(spells) - 1) * rule.duration_h


def unavoidable_legs(
    instance: Instance, vehicle: Vehicle, depot: int, limit_h: float, *, outward: bool
) -> dict[int, LongLeg]:
    """By site, the longest leg of the way from or to the depot on which that is shortest, if over the limit.

    A way may pass any customer or charger, since a break could be taken there.
    """
    network = instance.network
    places = {*network.customers, *chargers(instance, vehicle)} - {depot}
    left = np.array(sorted(n for n in places if instance.may_visit(vehicle, n)), dtype=np.intp)
    shortest, partner = np.full(len(left), np.inf), np.full(len(left), depot)
    found: dict[int, LongLeg] = {}
    reached = [depot]
    # Prim's algorithm, which takes all the legs within the limit at once.
    while reached and len(left):
        site = reached.pop()
        hours = network.legs(instance.travel, *((site, left) if outward else (left, site))).hours
        partner, shortest = np.where(hours < shortest, site, partner), np.minimum(hours, shortest)
        joining = shortest <= limit_h
        if not (reached or joining.any()) and shortest.min() < np.inf:
            joining[shortest.argmin()] = True
        for new, old, leg_h in zip(
            *(part[joining].tolist() for part in (left, partner, shortest)), strict=True
        ):
            own = [LongLeg(leg_h, *((old, new) if outward else (new, old)))] * (leg_h > limit_h)
            if legs := own + ([found[old]] if old in found else []):
                found[new] = max(legs)
            reached.append(new)
        left, partner, shortest = left[~joining], partner[~joining], shortest[~joining]
    return found
