"""When one label can stand for another at the same place."""

import math

from evrp_cli.search.exact.routes.relaxed_van import RelaxedVan
from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.structs import Record

ROUNDING = 1e-9


@inlined
def is_cheaper_throughout(van: RelaxedVan, kept: Record, new: Record, units: int) -> bool:
    """Whether `kept` is cheaper by the most that its difference in time and km can still cost."""
    stops, margin = van.most_stops[units], 0.0
    if kept.first_h > new.first_h + ROUNDING:
        if not van.later_may_dominate:
            return False
        margin = (van.late_cost * stops + van.clock_cost) * van.stretch * (kept.first_h - new.first_h)
    earlier = min(new.last_h, van.last_opening_h) - kept.last_h
    if earlier > 0 and van.early_cost > 0:
        # A wait uses up the difference, so it is paid for only once.
        margin += van.early_cost * (min(stops, 1.0) if van.waits else stops) * van.stretch * earlier
    margin += van.cargo_cost * max(0.0, kept.km - new.km) * (new.room - van.least_cargo[units])
    return kept.cost + margin <= new.cost + ROUNDING


@inlined
def carries_no_more(van: RelaxedVan, kept: Record, new: Record) -> bool:
    if kept.room < new.room - 1e-12 * van.payload or kept.volume > new.volume or kept.busy_h > new.busy_h:
        return False
    if van.low_charge_matters and van.kwh_per_t_km > 0:
        return bool(kept.collected == new.collected)
    return bool(kept.collected <= new.collected)


@inlined
def can_cover(van: RelaxedVan, kept: Record, new: Record, may_widen: bool, width_kwh: float) -> bool:
    """Whether the intervals of `kept` hold those of `new`, or may be widened to."""
    if van.fastest_h_per_kwh > 0:
        by_then = kept.ready_kwh + (new.first_h - kept.first_h) / van.fastest_h_per_kwh
        if by_then < new.ready_kwh - ROUNDING:
            return False
    if kept.place > van.customers and kept.owed_kwh > 0 and kept.origin != new.origin:
        return False
    holds_charge = kept.high_kwh >= new.high_kwh - ROUNDING and kept.owed_kwh <= new.owed_kwh
    if van.low_charge_matters and kept.low_kwh > new.low_kwh + ROUNDING:
        holds_charge = False
    if not may_widen:
        is_nearer = kept.least_km <= new.least_km or van.max_km == math.inf
        return holds_charge and is_nearer and kept.soonest_h <= new.soonest_h + ROUNDING
    width = max(kept.high_kwh, new.high_kwh) - min(kept.low_kwh, new.low_kwh)
    return holds_charge or max(width, kept.owed_kwh - new.owed_kwh) <= width_kwh


@inlined
def widen(kept: Record, new: Record) -> None:
    kept.low_kwh = min(kept.low_kwh, new.low_kwh)
    kept.high_kwh = max(kept.high_kwh, new.high_kwh)
    kept.owed_kwh = min(kept.owed_kwh, new.owed_kwh)
    kept.soonest_h = min(kept.soonest_h, new.soonest_h)
    kept.least_km = min(kept.least_km, new.least_km)
