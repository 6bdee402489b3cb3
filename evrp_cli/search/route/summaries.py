"""Constant-time feasibility of a changed route, from a summary of its front and of its back.

These are the forward and backward labels of Hiermann et al. (2016), which tie time to the battery. Under the
partial policy every charger is taken to be as fast as the fastest, so they never reject a feasible route.
"""

from typing import NamedTuple

from evrp_cli.search.arrays.problem import NEVER, PARTIAL, UNLIMITED
from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.route.segments import departure, service_start


class Front(NamedTuple):
    """A route up to leaving some site."""

    clock: float  # NEVER or later if that is infeasible
    used: float  # kWh missing from the battery
    spare: float  # kWh more that charging longer at the last stop could have added (partial policy only)


class Back(NamedTuple):
    """A route from arriving at some site. It is feasible for an arrival at time t with u kWh missing iff

        t <= arrive_by,  u <= used_max  and  t + h_per_kwh x u <= charged_by.

    The last test covers the deadlines after the next stop, which takes the longer the more is missing.
    """

    arrive_by: float
    charged_by: float
    used_max: float
    h_per_kwh: float


@inlined
def travelled(vehicle: Record, front: Front, hours: float, energy: float) -> Front:
    """The front after a leg."""
    used = front.used + energy
    short = used - vehicle.usable_kwh
    if short <= 0:
        return Front(front.clock + hours, used, front.spare)
    if short > front.spare:
        return Front(NEVER, used, 0.0)
    return Front(front.clock + hours + short * vehicle.h_per_kwh, vehicle.usable_kwh, front.spare - short)


@inlined
def served(vehicle: Record, front: Front, site: Record) -> Front:
    """The front after waiting and service. Time that would be spent waiting is spent charging instead."""
    clock, used, spare = front.clock, front.used, front.spare
    if clock > site.due:
        return Front(NEVER, used, 0.0)
    if spare > 0:
        spare = min(spare, (site.due - clock) * vehicle.kw)
        free = min(spare, (service_start(site, clock) - clock) * vehicle.kw)
        used, spare = used - free, spare - free
    return Front(departure(site, clock), used, spare)


@inlined
def charged(vehicle: Record, front: Front, site: Record, charger: Record) -> Front:
    ready = served(vehicle, front, site)
    room = max(0.0, ready.used - vehicle.headroom)
    if vehicle.policy == PARTIAL:
        return Front(ready.clock + charger.fixed_h, ready.used, room)
    return Front(ready.clock + charger.fixed_h + charger.h_per_kwh * room, ready.used - room, 0.0)


@inlined
def home(vehicle: Record, depot: Record) -> Back:
    return Back(
        depot.due, UNLIMITED, vehicle.usable_kwh, vehicle.h_per_kwh if vehicle.policy == PARTIAL else 0.0
    )


@inlined
def before_leg(back: Back, hours: float, energy: float) -> Back:
    charged_by = back.charged_by - hours - back.h_per_kwh * energy
    return Back(back.arrive_by - hours, charged_by, back.used_max - energy, back.h_per_kwh)


@inlined
def before_service(back: Back, site: Record, service: float) -> Back:
    charged_by, used_max, h_per_kwh = back.charged_by - service, back.used_max, back.h_per_kwh
    arrive_by = min(back.arrive_by - service, charged_by)
    soonest = service_start(site, 0.0)
    if arrive_by < soonest:
        return Back(-NEVER, charged_by, used_max, h_per_kwh)
    if h_per_kwh * used_max > charged_by - soonest:
        used_max = (charged_by - soonest) / h_per_kwh
    return Back(min(arrive_by, site.due), charged_by, used_max, h_per_kwh)


@inlined
def before_charging(vehicle: Record, back: Back, site: Record, charger: Record) -> Back:
    if back.used_max < 0:
        return Back(-NEVER, back.charged_by, back.used_max, back.h_per_kwh)
    if vehicle.policy == PARTIAL:
        charged_by, h_per_kwh = (
            min(back.charged_by, back.arrive_by + back.h_per_kwh * back.used_max),
            back.h_per_kwh,
        )
    else:
        h_per_kwh = charger.h_per_kwh
        charged_by = min(back.charged_by, back.arrive_by) + h_per_kwh * vehicle.headroom
    used_max = vehicle.usable_kwh if back.used_max >= vehicle.headroom else back.used_max
    return before_service(Back(back.arrive_by, charged_by, used_max, h_per_kwh), site, charger.fixed_h)


@inlined
def joins(front: Front, hours: float, energy: float, back: Back) -> bool:
    """Whether a front, a leg and a back make a feasible route."""
    clock, used = front.clock + hours, front.used + energy
    short = max(0.0, used - back.used_max)
    in_time = (
        clock + back.h_per_kwh * short <= back.arrive_by and clock + back.h_per_kwh * used <= back.charged_by
    )
    return short <= front.spare and in_time
