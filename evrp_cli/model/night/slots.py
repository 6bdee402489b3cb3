"""The repeating day, cut into slots within which no price, emission factor or limit changes."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evrp_cli.model.instance import Instance
from evrp_cli.model.night.stays import Stay
from evrp_cli.model.spanning.overnight import Overnight
from evrp_cli.model.spanning.profiles import DAY_H, SAME_TIME_H, changes_of, values_at


class Slot(NamedTuple):
    start_h: float  # from 0 to below 24; the last slot may pass midnight
    length_h: float
    price_per_kwh: float | None  # None: each vehicle's own
    kg_per_kwh: float | None  # likewise
    grid_kw: Mapping[str, float]  # for every depot; infinite where there is no limit


def slots_of(instance: Instance, cuts: Iterable[float] = ()) -> list[Slot]:
    """In order, and 24 hours in all. The day is also cut at these times, which may lie on any day."""
    terms, network = instance.overnight or Overnight(), instance.network
    depots = (network.sites[number].id for number in network.depots)
    limits = {depot: terms.limit_at(depot) for depot in depots}
    profiles = terms.price_per_kwh, terms.grid_kg_per_kwh, *limits.values()
    starts = times_of_day([*cuts, *(hours for profile in profiles for hours in changes_of(profile))])
    lengths = np.diff(starts, append=starts[0] + DAY_H)
    columns = (values_at(profile, starts + lengths / 2).tolist() for profile in profiles)
    return [
        Slot(
            start,
            length,
            None if math.isnan(price) else price,
            None if math.isnan(kg) else kg,
            {depot: math.inf if math.isnan(kw) else kw for depot, kw in zip(limits, kws, strict=True)},
        )
        for start, length, price, kg, *kws in zip(starts.tolist(), lengths.tolist(), *columns, strict=True)
    ]


def times_of_day(hours: Sequence[float]) -> NDArray[np.float64]:
    """In order and at least one, with those that differ only by rounding as one."""
    times = np.sort(np.array(hours or [0.0], dtype=float) % DAY_H)
    return times[np.diff(times, append=times[0] + DAY_H) > SAME_TIME_H]


def standing(stays: Sequence[Stay], slots: Sequence[Slot]) -> NDArray[np.bool_]:
    """By stay and slot, whether the vehicle is at its depot. The slots must be cut at the stays' ends."""
    middles = np.array([slot.start_h + slot.length_h / 2 for slot in slots])
    starts, hours = np.array([(stay.from_h, stay.hours) for stay in stays]).reshape(-1, 2).T
    return (middles - starts[:, None]) % DAY_H < hours[:, None]
