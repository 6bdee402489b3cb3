"""What given sessions cost, emit and draw at their peak. This is plain arithmetic, and chooses nothing."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Floats
from evrp_cli.model.night.slots import times_of_day
from evrp_cli.model.night.stays import TOLERANCE_KWH, Stay
from evrp_cli.model.plan import Costs, Night, Session
from evrp_cli.model.spanning.overnight import Overnight
from evrp_cli.model.spanning.profiles import DAY_H, Profile, changes_of, values_at

_INSTANT_H = 1e-6  # a load that lasts no longer comes from rounding


def cost_night(instance: Instance, stays: Mapping[int, Stay], sessions: Iterable[Session]) -> Night:
    """What the sessions leave of a need is a shortfall. Without a price, it costs the vehicle's own."""
    terms, listed = instance.overnight or Overnight(), tuple(sessions)
    place = {route: at for at, route in enumerate(stays)}
    owner = np.array([place[session.route] for session in listed], dtype=int)
    _, from_h, to_h, kw = np.array(listed, dtype=float).reshape(-1, 4).T
    *_, needs, _, prices, kgs = np.array([stay[1:] for stay in stays.values()]).reshape(-1, 6).T
    short = needs - np.bincount(owner, kw * (to_h - from_h), len(needs))
    short[short <= TOLERANCE_KWH] = 0.0

    added = math.fsum(kw * _beyond_own(terms.price_per_kwh, prices[owner], from_h, to_h))
    if terms.shortfall_price_per_kwh is not None:
        added += math.fsum(short * (terms.shortfall_price_per_kwh - prices))
    added_kg = math.fsum(kw * _beyond_own(terms.grid_kg_per_kwh, kgs[owner], from_h, to_h))
    peaks = [
        float(loads_of([s for s in listed if stays[s.route].depot == depot])[1].max())
        for depot in {stay.depot for stay in stays.values()}
    ]
    return Night(
        kwh=math.fsum(needs),
        cost=math.fsum(needs * prices) + added,
        emissions_kg=max(0.0, math.fsum(needs * kgs) + added_kg),
        peak_kw=max(peaks, default=0.0),
        shortfall_kwh=math.fsum(short),
        sessions=listed,
        added_costs=Costs(energy=added, carbon=instance.carbon.price_per_kg * added_kg),
        added_kg=added_kg,
    )


def loads_of(sessions: Sequence[Session], cuts: Sequence[float] = ()) -> tuple[Floats, Floats]:
    """The middle of each stretch of the repeating day between changes, and the sessions' kW in it."""
    _, from_h, to_h, kw = np.array(sessions, dtype=float).reshape(-1, 4).T
    starts = times_of_day([*from_h, *to_h, *cuts])
    lengths = np.diff(starts, append=starts[0] + DAY_H)
    middles = (starts + lengths / 2)[lengths > _INSTANT_H] % DAY_H

    def switched(times: Floats) -> Floats:
        days, hours = np.divmod(times, DAY_H)
        order = np.argsort(hours)
        return np.append(0.0, np.cumsum(kw[order]))[np.searchsorted(hours[order], middles)] - days @ kw

    return middles, np.round(switched(from_h) - switched(to_h), 8) + 0.0


def _beyond_own(profile: Profile, own: Floats, from_h: Floats, to_h: Floats) -> Floats:
    """For each span, the integral of the profile less the vehicle's own value, over the listed hours."""
    edges = np.unique([0.0, *times_of_day(changes_of(profile)), DAY_H])
    values = values_at(profile, (edges[:-1] + edges[1:]) / 2)

    def integral(rates: NDArray[np.float64] | NDArray[np.bool_]) -> Floats:
        sums = np.append(0.0, np.cumsum(rates * np.diff(edges)))
        days, hours = np.divmod([from_h, to_h], DAY_H)
        return np.diff(days * sums[-1] + np.interp(hours, edges, sums), axis=0)[0]

    return integral(np.nan_to_num(values)) - own * integral(~np.isnan(values))
