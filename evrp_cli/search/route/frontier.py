"""The labels worth keeping at one position of an order whose stops are being placed."""

from evrp_cli.search.arrays.day_problem import BreakProblem, DayProblem
from evrp_cli.search.arrays.problem import PARTIAL, UNLIMITED, Problem
from evrp_cli.search.arrays.scratch import FRONTIER_WIDTH
from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.route.segments import most_added_pay

# The depth of a labelling. NEARBY tries each leg's best few chargers. EVERY_CHARGER tries all, in chains of
# any length. EVERY_LABEL tries all short chains without dominance, which can lose the best path where time
# has a price or chargers differ.
NEARBY, EVERY_CHARGER, EVERY_LABEL = range(3)

_NEARBY_WIDTH = 24
_GAIN = 1e-9
_LABEL_WORK = 50  # making a label and perhaps costing it, in comparisons of two labels


@inlined
def admit(
    p: Problem, vehicle_type: int, new: Record, customers_left: int, depth: int, frontier: Record
) -> None:
    """Add the new label to the frontier unless one there dominates it, and drop those it dominates."""
    vehicle = p.vehicle_types[vehicle_type]
    # The most that an hour's lead can come to cost in early arrivals.
    lead_cost = (
        0.0 if vehicle.policy == PARTIAL else p.early_cost_per_h * min(customers_left, 1 if p.waits else 1000)
    )
    if depth != NEARBY:
        p.labelling.deep_allowance -= frontier[0] + _LABEL_WORK
    kept = dearest = 0
    for entry in range(1, frontier[0] + 1):
        other = p.labelling.labels[frontier[entry]]
        if other.site == new.site and depth != EVERY_LABEL:
            if kept == entry - 1 and _dominates(p, vehicle_type, other, new, lead_cost):
                return
            # A frontier with chargers is being read as a queue, so its entries must stay where they are.
            if new.chain == 0 and _dominates(p, vehicle_type, new, other, lead_cost):
                continue
        kept += 1
        frontier[kept] = frontier[entry]
        if dearest == 0 or other.cost > p.labelling.labels[frontier[dearest]].cost:
            dearest = kept
    width = FRONTIER_WIDTH - 1
    if new.chain == 0:
        width = _NEARBY_WIDTH if depth == NEARBY else FRONTIER_WIDTH // 4
    if kept < width:
        kept += 1
        frontier[kept] = p.labelling.label_count
        p.labelling.label_count += 1
    elif new.chain == 0 and new.cost < p.labelling.labels[frontier[dearest]].cost:
        frontier[dearest] = p.labelling.label_count
        p.labelling.label_count += 1
    frontier[0] = kept


@inlined
def _dominates(p: Problem, vehicle_type: int, one: Record, other: Record, lead_cost: float) -> bool:
    if isinstance(p, DayProblem):
        return _dominates_in_day(p, vehicle_type, one, other)
    vehicle = p.vehicle_types[vehicle_type]
    if one.cost > other.cost + _GAIN or one.used - one.spare > other.used - other.spare + _GAIN:
        return False
    if vehicle.max_km < UNLIMITED and one.km > other.km + _GAIN:
        return False
    if not (p.has_deadlines or vehicle.prices_time):
        return True
    lead = other.clock - one.clock
    return (
        lead >= -_GAIN
        and lead + vehicle.h_per_kwh * (other.used - one.used) >= -_GAIN
        and one.cost + lead_cost * lead <= other.cost + _GAIN
    )


@inlined
def _dominates_in_day(p: DayProblem, vehicle_type: int, one: Record, other: Record) -> bool:
    """Labels are linear in what their last stop adds: compare them at the other's least and most."""
    vehicle, shift = p.vehicle_types[vehicle_type], p.shifts[vehicle_type]
    lacking = one.used - other.used
    if lacking + other.spare > one.spare + _GAIN:
        return False
    if vehicle.max_km < UNLIMITED and one.km > other.km + _GAIN:
        return False
    # Time that is saved may only be spent in a wait or a break.
    may_idle = p.has_waits
    if isinstance(p, BreakProblem):
        if one.rests < other.rests:
            return False
        may_idle = may_idle or other.rests > 0
    for added in (0.0, other.spare):
        needed = max(0.0, lacking + added)
        # Room in the battery is worth what the cheapest charger would save on it.
        dearer = one.cost + one.premium * needed - other.cost - other.premium * added
        dearer += min(0.0, shift.least_premium) * (lacking + added - needed)
        longer = one.paid + one.h_per_kwh * needed - other.paid - other.h_per_kwh * added
        if dearer + most_added_pay(vehicle, longer) > _GAIN or (may_idle and dearer > _GAIN):
            return False
        later = one.clock + max(0.0, one.h_per_kwh * needed - one.idle)
        later -= other.clock + max(0.0, other.h_per_kwh * added - other.idle)
        if ((p.has_deadlines or p.late_cost_per_h > 0) and later > _GAIN) or (
            shift.max_hours < UNLIMITED and longer > _GAIN
        ):
            return False
    return True
