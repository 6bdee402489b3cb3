"""Constant-time feasibility of a changed route, from a summary of its front and of its back.

A front is (clock, used, spare): the vehicle leaves its last site at `clock` with `used` missing from the
battery, and could have had up to `spare` more by charging longer at its last stop (partial policy only).

A back is (arrive_by, charged_by, used_max, h_per_kwh): the rest of the route is feasible for a vehicle that
arrives at time t with u missing iff t <= arrive_by, u <= used_max and t + h_per_kwh x u <= charged_by. The
last test covers the deadlines after the next stop, which takes the longer the more is missing.

Under the partial policy every charger is taken to be as fast as the fastest, which errs on the hopeful side.
"""

from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.route.problem import NEVER, PARTIAL, UNLIMITED

Front = tuple[float, float, float]
Back = tuple[float, float, float, float]


@inlined
def travelled(kind: Record, front: Front, hours: float, energy: float) -> Front:
    """The front after a leg; its clock is NEVER or later if the battery runs out."""
    clock, used, spare = front
    used += energy
    short = used - kind.battery
    if short <= 0:
        return clock + hours, used, spare
    if short > spare:
        return NEVER, used, 0.0
    return clock + hours + short * kind.h_per_kwh, kind.battery, spare - short


@inlined
def served(kind: Record, front: Front, site: Record) -> Front:
    """The front after waiting and service. Time that would be spent waiting is spent charging instead."""
    clock, used, spare = front
    if clock > site.due:
        return NEVER, used, 0.0
    if spare > 0:
        spare = min(spare, (site.due - clock) * kind.kw)
        free = min(spare, max(0.0, site.ready - clock) * kind.kw)
        used, spare = used - free, spare - free
    return max(clock, site.ready) + site.service, used, spare


@inlined
def charged(kind: Record, front: Front, site: Record, charger: Record) -> Front:
    clock, used, _ = served(kind, front, site)
    if kind.policy == PARTIAL:
        return clock + charger.fixed_h, used, used
    return clock + charger.fixed_h + charger.h_per_kwh * used, 0.0, 0.0


@inlined
def home(kind: Record, depot: Record) -> Back:
    return depot.due, UNLIMITED, kind.battery, kind.h_per_kwh if kind.policy == PARTIAL else 0.0


@inlined
def before_leg(back: Back, hours: float, energy: float) -> Back:
    arrive_by, charged_by, used_max, h_per_kwh = back
    return arrive_by - hours, charged_by - hours - h_per_kwh * energy, used_max - energy, h_per_kwh


@inlined
def before_service(back: Back, site: Record, service: float) -> Back:
    arrive_by, charged_by, used_max, h_per_kwh = back
    charged_by -= service
    arrive_by = min(arrive_by - service, charged_by)
    if arrive_by < site.ready:
        return -NEVER, charged_by, used_max, h_per_kwh
    if h_per_kwh * used_max > charged_by - site.ready:
        used_max = (charged_by - site.ready) / h_per_kwh
    return min(arrive_by, site.due), charged_by, used_max, h_per_kwh


@inlined
def before_charging(kind: Record, back: Back, site: Record, charger: Record) -> Back:
    arrive_by, charged_by, used_max, h_per_kwh = back
    if used_max < 0:
        return -NEVER, charged_by, used_max, h_per_kwh
    if kind.policy == PARTIAL:
        charged_by = min(charged_by, arrive_by + h_per_kwh * used_max)
    else:
        charged_by, h_per_kwh = min(charged_by, arrive_by), charger.h_per_kwh
    return before_service((arrive_by, charged_by, kind.battery, h_per_kwh), site, charger.fixed_h)


@inlined
def joins(front: Front, hours: float, energy: float, back: Back) -> bool:
    """Whether a front, a leg and a back make a feasible route."""
    clock, used, spare = front
    arrive_by, charged_by, used_max, h_per_kwh = back
    clock += hours
    used += energy
    short = max(0.0, used - used_max)
    in_time = clock + h_per_kwh * short <= arrive_by and clock + h_per_kwh * used <= charged_by
    return short <= spare and in_time
