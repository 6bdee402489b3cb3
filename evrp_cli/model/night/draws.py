"""Every chance to draw energy: one vehicle in one slot of its stay."""

from collections.abc import Iterator, Mapping

import numpy as np

from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Floats
from evrp_cli.model.night.slots import slots_of, standing
from evrp_cli.model.night.stays import Stay
from evrp_cli.model.plan import Session
from evrp_cli.model.spanning.profiles import DAY_H

_NOISE_KWH = 1e-8
_SAME_KW = 1e-7


class Draws:
    """Arrays with an entry for each draw, by stay and then in the order of time.

    A *feed* is one depot's connection during one slot. The draws on a feed share its limit.
    """

    def __init__(self, instance: Instance, stays: Mapping[int, Stay]) -> None:
        self.routes, self.stays = list(stays), list(stays.values())
        self.depots = sorted({stay.depot for stay in self.stays})
        ends = (hours for stay in self.stays for hours in (stay.from_h, stay.to_h))
        self.slots = slots = slots_of(instance, ends)
        starts, lengths, prices, kgs = np.array([slot[:4] for slot in slots], dtype=float).T
        from_h, _, self.needs, kw, self.own_prices, self.own_kgs = np.array([s[1:] for s in self.stays]).T

        stay, slot = np.nonzero(standing(self.stays, slots))
        days = np.ceil((from_h[stay] - starts[slot] - lengths[slot] / 2) / DAY_H)
        order = np.lexsort((starts[slot] + DAY_H * days, stay))
        self.stay, slot = stay[order], slot[order]
        self.from_h, self.hours = starts[slot] + DAY_H * days[order], lengths[slot]
        self.most_kwh = kw[self.stay] * self.hours
        self.prices = np.where(np.isnan(prices[slot]), self.own_prices[self.stay], prices[slot])
        self.kgs = np.where(np.isnan(kgs[slot]), self.own_kgs[self.stay], kgs[slot])

        depot = np.array([self.depots.index(stay.depot) for stay in self.stays])[self.stay]
        feeds, self.feed = np.unique(depot * len(slots) + slot, return_inverse=True)
        self.feed_depot, self.feed_slot = np.divmod(feeds, len(slots))
        limits = np.array([[one.grid_kw[name] for one in slots] for name in self.depots])
        self.feed_hours = lengths[self.feed_slot]
        self.feed_kwh = limits[self.feed_depot, self.feed_slot] * self.feed_hours

    def __len__(self) -> int:
        return len(self.stay)

    def in_turn(self) -> Floats:
        """The kWh of each draw if every vehicle takes what those before it leave, as early as it can."""
        kwh, needs, room = np.zeros(len(self)), self.needs.copy(), self.feed_kwh.copy()
        for at, (stay, feed) in enumerate(zip(self.stay, self.feed, strict=True)):
            kwh[at] = min(self.most_kwh[at], needs[stay], room[feed])
            needs[stay] -= kwh[at]
            room[feed] -= kwh[at]
        return kwh

    def sessions(self, kwh: Floats) -> Iterator[Session]:
        """A vehicle's consecutive draws at one power make one session."""
        kw = np.where(kwh > _NOISE_KWH, np.minimum(kwh, self.most_kwh) / self.hours, 0.0)
        is_new = (np.diff(self.stay, prepend=-1) != 0) | (np.abs(np.diff(kw, prepend=0.0)) > _SAME_KW)
        firsts = np.flatnonzero(is_new)
        for first, end in zip(firsts.tolist(), [*firsts[1:].tolist(), len(kw)], strict=False):
            if kw[first]:
                times = float(self.from_h[first]), float(self.from_h[end - 1] + self.hours[end - 1])
                yield Session(self.routes[self.stay[first]], *times, round(float(kw[first]), 10))
