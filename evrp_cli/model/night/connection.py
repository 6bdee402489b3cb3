"""What a plan asks of its depots' grid connections, and where they fall short."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from evrp_cli.model.errors import counted
from evrp_cli.model.instance import Instance
from evrp_cli.model.night.bill import loads_of
from evrp_cli.model.night.draws import Draws
from evrp_cli.model.night.power_flow import PowerFlow
from evrp_cli.model.night.stays import TOLERANCE_KWH, Stay, stays_of
from evrp_cli.model.plan import Night, Plan, Session, Violation
from evrp_cli.model.spanning.profiles import changes_of, values_at

_TOLERANCE_KW = 1e-6


class Need(NamedTuple):
    """Of one depot, at the meter."""

    kwh: float
    least_kw: float | None  # the least steady connection that delivers them; None if none does


class Overload(NamedTuple):
    """The moment at which charging stops at a depot exceed its `grid_kw` by most."""

    depot: str
    at_h: float  # a time of day
    kw: float
    grid_kw: float


def night_needs(instance: Instance, plan: Plan) -> dict[str, Need]:
    """By depot, for those where a vehicle needs energy. The instance needs no `overnight` block."""
    return {
        depot: Need(math.fsum(stay.kwh for stay in stays.values()), _least_kw(instance, stays))
        for depot, stays in _by_depot(stays_of(instance, plan.routes)).items()
    }


def daytime_overloads(instance: Instance, plan: Plan) -> list[Overload]:
    """Stops during routes count at their mean power, and without the sessions of the night."""
    if instance.overnight is None:
        return []
    stops: dict[str, list[Session]] = {}
    for number, route in enumerate(plan.routes, start=1):
        charging = getattr(instance.vehicles[route.vehicle], "charging", None)
        for stop in route.stops:
            if charging and stop.kind == "depot" and stop.bought_kwh > TOLERANCE_KWH:
                opens = instance.network.sites[instance.network.index[stop.id]].earliest_h
                start = max(stop.arrival_h, opens)
                if (hours := stop.charging_h - charging.setup_h) > 0:
                    times = start + charging.setup_h, start + stop.charging_h
                    stops.setdefault(stop.id, []).append(Session(number, *times, stop.bought_kwh / hours))
    return _overloads(instance, stops)


def exceeds_limit(instance: Instance, plan: Plan, night: Night) -> bool:
    """Whether these sessions for the plan's routes ever draw more than `grid_kw`."""
    by_depot: dict[str, list[Session]] = {}
    for session in night.sessions:
        by_depot.setdefault(plan.routes[session.route - 1].depot, []).append(session)
    return bool(_overloads(instance, by_depot))


def _overloads(instance: Instance, by_depot: Mapping[str, list[Session]]) -> list[Overload]:
    found = []
    for depot, sessions in sorted(by_depot.items()):
        if instance.overnight and (limit := instance.overnight.limit_at(depot)) is not None:
            times_h, loads = loads_of(sessions, changes_of(limit))
            limits = values_at(limit, times_h)
            at = (loads - limits).argmax()
            if loads[at] > limits[at] + _TOLERANCE_KW:
                found.append(Overload(depot, float(times_h[at]), float(loads[at]), float(limits[at])))
    return found


def falls_short(instance: Instance, night: Night) -> bool:
    """Whether it leaves energy lacking that cannot be bought elsewhere."""
    terms = instance.overnight
    return bool(night.shortfall_kwh and terms and terms.shortfall_price_per_kwh is None)


def night_violations(instance: Instance, stays: Mapping[int, Stay], night: Night) -> Iterator[Violation]:
    """One at most, since the shortfall is a sum over the routes."""
    if falls_short(instance, night):
        causes = "; ".join(_causes(instance, stays, night))
        yield Violation("overnight", f"the night leaves {_kwh(night.shortfall_kwh)} short: {causes}")


def _causes(instance: Instance, stays: Mapping[int, Stay], night: Night) -> Iterator[str]:
    lacking = {number: stay.kwh for number, stay in stays.items()}
    for session in night.sessions:
        lacking[session.route] -= session.kwh
    for depot, there in _by_depot(stays).items():
        where = f" at {depot}" * (len(instance.network.depots) > 1)
        if slow := [number for number, stay in there.items() if stay.beyond_plug_kwh]:
            stay = there[slow[0]]
            cause = (
                f"its plug of {stay.kw:g} kW gives {_kwh(stay.kw * stay.hours)} in the {stay.hours:.3g} h "
                "that it stands"
                if stay.hours
                else "lasts 24 h or more"
            )
            more = f", and so for {counted(len(slow) - 1, 'more route')}" * (len(slow) > 1)
            yield (
                f"no connection{where} would do, as the plugs' power or the hours are what lacks: "
                f"route {slow[0]} needs {_kwh(stay.kwh)}, but {cause}{more}"
            )
        elif any(lacking[number] > TOLERANCE_KWH for number in there):
            kw = _least_kw(instance, there)
            size = "a larger connection" if kw is None else f"a connection of {rounded_up(kw):g} kW"
            yield f"{size}{where} would do (overnight.grid_kw)"


def _least_kw(instance: Instance, stays: Mapping[int, Stay]) -> float | None:
    if any(stay.beyond_plug_kwh for stay in stays.values()):
        return None
    # Prices would only cut the day finer, and a need within the tolerance of its plug must count as met.
    met = {number: stay._replace(kwh=min(stay.kwh, stay.kw * stay.hours)) for number, stay in stays.items()}
    flow = PowerFlow(Draws(instance.model_copy(update={"overnight": None}), met), may_fall_short=False)
    flow.minimise(flow.peaks)
    return None if flow.values is None else round(float(flow.values[flow.peaks[0]]), 9)


def _by_depot(stays: Mapping[int, Stay]) -> dict[str, dict[int, Stay]]:
    depots = sorted({stay.depot for stay in stays.values()})
    return {depot: {n: stay for n, stay in stays.items() if stay.depot == depot} for depot in depots}


def rounded_up(kw: float) -> float:
    return math.ceil(round(10 * kw, 7)) / 10


def _kwh(kwh: float) -> str:
    return f"{round(kwh, 1):g} kWh" if kwh >= 1 else f"{kwh:.2g} kWh"
