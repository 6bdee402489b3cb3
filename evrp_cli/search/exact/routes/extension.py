"""Taking a label one place further. Each step changes it in place, and says if it can still be a route."""

import math

from evrp_cli.search.exact.routes.relaxed_van import RelaxedVan
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Record

SLACK = 2e-6  # more than the evaluator lets a limit be passed


@kernel
def start(van: RelaxedVan, label: Record, units: int) -> None:
    label.cost, label.room = van.start_cost, van.most_cargo[units]
    label.ng_memory_low = label.ng_memory_high = 0
    label.first_h = label.last_h = label.soonest_h = van.departure_h
    label.low_kwh = label.high_kwh = label.ready_kwh = van.leaving_kwh
    label.km = label.least_km = label.busy_h = label.owed_kwh = label.collected = label.volume = 0.0
    label.place = label.origin = label.via = 0
    label.parent = label.sibling = -1


@kernel
def extend(van: RelaxedVan, label: Record, target: int, units: int, stops: bool) -> bool:
    """With these units aboard. `stops` chooses between the two things that `when-needed` may do."""
    origin = label.place
    label.via = 0
    if van.by_rule and not _rule_allows(van, label, target, units, stops):
        return False
    if stops:
        label.via = van.places[origin].nearest
        if not _drive(van, label, label.via, units):
            return False
        _charge(van, label)
    low_kwh = label.low_kwh
    if not _drive(van, label, target, units):
        return False
    label.origin = origin
    if target <= van.customers:
        return _serve(van, label, units)
    if label.owed_kwh > SLACK:
        return False
    if target == van.end:
        label.cost += van.clock_cost * (label.first_h - van.departure_h)
    else:
        _charge(van, label)
        label.owed_kwh = max(0.0, low_kwh - van.floor_kwh - SLACK) * van.places[target].must_be_needed
    return True


@inlined
def _rule_allows(van: RelaxedVan, label: Record, target: int, units: int, stops: bool) -> bool:
    """Whether some charge in the label's interval makes the rule choose so. The interval shrinks to those."""
    charger = van.places[label.place].nearest
    if charger == 0 or (target == van.end and (van.open_end or van.places[charger].is_home)):
        return not stops
    least = _used(van, label.place, target, van.least_cargo[units] + label.collected)
    most = _used(van, label.place, target, label.room + label.collected)
    if target != van.end:
        place = van.places[target]
        left, collected = units - place.units, label.collected + place.pickup
        most += _used(van, target, place.nearest, max(0.0, label.room - place.demand) + collected)
        if not (van.open_end and left <= van.spare):
            least += _used(van, target, place.nearest, van.least_cargo[left] + collected)
    if stops:
        label.high_kwh = min(label.high_kwh, van.floor_kwh + most + 2 * SLACK)
    elif least < math.inf:
        label.low_kwh = max(label.low_kwh, van.floor_kwh + least)
    elif van.kwh[label.place, target] > 0:  # a van that uses nothing is not sent on by a missing road
        return False
    return label.low_kwh <= label.high_kwh + SLACK


@inlined
def _used(van: RelaxedVan, origin: int, target: int, cargo: float) -> float:
    km = van.km[origin, target]
    return van.kwh[origin, target] + van.kwh_per_t_km * km * cargo if km < math.inf else math.inf


@inlined
def _drive(van: RelaxedVan, label: Record, target: int, units: int) -> bool:
    origin, place = label.place, van.places[target]
    km, hours = van.km[origin, target], van.hours[origin, target]
    if km == math.inf or label.least_km + km + place.home_km > van.max_km:
        return False
    cargo = van.least_cargo[units] + label.collected
    label.place = target
    label.km += km
    label.least_km += km
    label.cost += van.cost[origin, target] + van.cargo_cost * km * cargo
    label.first_h = _arrival(van, label.first_h, hours)
    label.last_h = _arrival(van, label.last_h, hours)
    label.soonest_h = _arrival(van, label.soonest_h, hours)
    if van.electric:
        least, most_cargo = _used(van, origin, target, cargo), label.room + label.collected
        if label.owed_kwh > 0:
            skipping = label.origin if origin > van.customers else origin
            label.owed_kwh = max(0.0, label.owed_kwh - _used(van, skipping, target, most_cargo))
        label.low_kwh = max(van.floor_kwh, label.low_kwh - _used(van, origin, target, most_cargo))
        label.high_kwh -= least
        if label.high_kwh < van.floor_kwh:
            return False
        # What is lacking was charged at the last stop, which made everything since later.
        delay = van.fastest_h_per_kwh * max(0.0, van.floor_kwh + least - label.ready_kwh)
        label.ready_kwh = max(van.floor_kwh, label.ready_kwh - least)
        label.first_h += delay
        label.soonest_h += delay
    if van.floats:
        label.busy_h += hours
        _wait_until(van, label, place.release + label.busy_h)
    if van.fastest_h_per_kwh > 0:
        in_time = label.ready_kwh + (place.closes - label.soonest_h) / van.fastest_h_per_kwh
        label.high_kwh = min(label.high_kwh, in_time)
    return label.soonest_h <= place.closes and label.busy_h <= van.max_busy_h


@inlined
def _arrival(van: RelaxedVan, clock: float, left: float) -> float:
    for period in range(len(van.slow_periods)):
        begins, ends = van.slow_periods[period, 0], van.slow_periods[period, 1]
        share = van.slow_periods[period, 2]
        if ends > clock and clock + left > begins:
            left, clock = left - max(0.0, begins - clock), max(clock, begins)
            slowed = min(left, (ends - clock) * share)
            left, clock = left - slowed, clock + slowed / share
    return clock + left


@inlined
def _wait_until(van: RelaxedVan, label: Record, clock: float) -> None:
    """Under `partial` the time could have been spent charging."""
    if van.fastest_h_per_kwh > 0 and clock > label.first_h:
        gained = (clock - label.first_h) / van.fastest_h_per_kwh
        label.ready_kwh = min(label.high_kwh, label.ready_kwh + gained)
    label.first_h = max(label.first_h, clock)
    label.last_h = max(label.last_h, clock)
    label.soonest_h = max(label.soonest_h, clock)


@inlined
def _stay(van: RelaxedVan, label: Record, least_h: float, most_h: float) -> None:
    label.first_h += least_h
    label.soonest_h += least_h
    label.last_h += most_h
    label.busy_h += least_h * van.floats


@inlined
def _serve(van: RelaxedVan, label: Record, units: int) -> bool:
    place = van.places[label.place]
    left = units - place.units
    label.cost += van.cargo_cost * label.km * (place.demand + van.least_cargo[left] - van.least_cargo[units])
    label.cost += van.early_cost * max(0.0, place.earliest - label.last_h) - place.dual
    label.cost += van.late_cost * max(0.0, label.first_h - place.latest)
    if van.waits:
        _wait_until(van, label, place.earliest)
    _stay(van, label, place.service, place.service)
    label.collected += place.pickup
    label.volume += place.volume
    label.room = min(label.room - place.demand, van.payload - label.collected, van.most_cargo[left])
    label.ng_memory_low = label.ng_memory_low & place.ng_neighbours_low | place.bit_low
    label.ng_memory_high = label.ng_memory_high & place.ng_neighbours_high | place.bit_high
    return label.room >= van.least_cargo[left] - 1e-9 * van.payload and label.volume <= van.volume


@inlined
def _charge(van: RelaxedVan, label: Record) -> None:
    place = van.places[label.place]
    _wait_until(van, label, place.earliest)
    if van.partial:
        _stay(van, label, place.fixed_h, _filling_h(van, label.place, van.floor_kwh))
    else:
        least_h, most_h = (
            _filling_h(van, label.place, label.high_kwh),
            _filling_h(van, label.place, label.low_kwh),
        )
        _stay(van, label, least_h, most_h)
        added = max(0.0, van.top_kwh - label.high_kwh)
        label.cost += place.premium * added + place.fee * (added > SLACK)
    label.low_kwh = max(label.low_kwh, van.top_kwh)
    label.high_kwh = max(label.high_kwh, van.top_kwh)


@kernel
def _filling_h(van: RelaxedVan, charger: int, from_kwh: float) -> float:
    hours = van.places[charger].fixed_h + van.places[charger].h_per_kwh * max(0.0, van.top_kwh - from_kwh)
    for step in range(van.slowing_from.shape[1]):
        above = van.top_kwh - max(from_kwh, van.slowing_from[charger, step])
        hours += van.slowing_by[charger, step] * max(0.0, above)
    return hours
