"""The night as rows of the set partitioning, by Benders decomposition.

The night of one set of routes is a small linear programme. Its duals put a price on each depot's connection
at each hour. At those prices every route charges alone, and what they pay in all, less the worth of the
connections, is a lower bound on the night of any set of routes. That bound is a *cut*.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evrp_cli.model.instance import Instance
from evrp_cli.model.night.draws import Draws
from evrp_cli.model.night.power_flow import PowerFlow
from evrp_cli.model.night.slots import Slot, slots_of
from evrp_cli.model.night.stays import TOLERANCE_KWH
from evrp_cli.model.numerics.highs import solve_lp
from evrp_cli.model.spanning.profiles import DAY_H
from evrp_cli.model.spanning.tariff import Tariff
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.spanning.night_needs import MOST_STEPS, Need

_OVER_DUALS = 10  # a shortfall's weight in a cut, as a multiple of the dearest kWh
_MOST_PASSES = 60
_SAME_H = 1e-9


class Weights(NamedTuple):
    """Of the night's money, its CO2 and its shortfall."""

    money: float
    kg: float
    short: float


class Cut(NamedTuple):
    weights: Weights
    slots: Sequence[Slot]
    rents: dict[str, Array]  # by depot and slot: the price of a kWh of its connection

    @property
    def worth(self) -> float:
        """Of the connections, at their rents."""
        return math.fsum(
            rent * slot.length_h * slot.grid_kw[depot]
            for depot, rents in self.rents.items()
            for rent, slot in zip(rents.tolist(), self.slots, strict=True)
            if rent
        )


class Bill(NamedTuple):
    """The best night for some routes."""

    cost: float = 0.0  # with what is bought on the way in its place
    kg: float = 0.0
    short_kwh: float = 0.0
    bought: tuple[float, ...] = ()  # by route: the kWh that the night is spared
    marginals: tuple[float, ...] = ()  # by route: what one more kWh would cost, carbon included
    cut: Cut | None = None


class NeedTable:
    """Many routes' needs as arrays."""

    def __init__(self, instance: Instance, needs: Sequence[Need]) -> None:
        self.depots, self.depot_of = np.unique([need.stay.depot for need in needs], return_inverse=True)
        figures = np.array([need.stay[1:] for need in needs]).reshape(-1, 6).T
        self.from_h, self.to_h, self.kwh, self.kw, self.own_prices, self.own_kgs = figures
        steps = np.zeros((len(needs), MOST_STEPS, 2))
        for row, need in zip(steps, needs, strict=True):
            if len(need.purchases) > 1:
                row[: len(need.purchases) - 1] = need.steps
        self.step_kwh, self.step_prices = steps[..., 0], steps[..., 1]
        self.shortfall_price = instance.overnight.shortfall_price_per_kwh if instance.overnight else None

    def values(self, cut: Cut) -> Array:
        """What each route pays under the cut's prices: it takes the cheapest kWh first."""
        starts, lengths, prices, kgs = np.array([slot[:4] for slot in cut.slots], dtype=float).T
        since, stands = (starts - self.from_h[:, None]) % DAY_H, (self.to_h - self.from_h)[:, None]
        hours = np.clip(stands - since, 0, lengths) + np.clip(since + lengths - DAY_H, 0, stands)
        own_prices, own_kgs, (money, kg, short) = self.own_prices[:, None], self.own_kgs[:, None], cut.weights
        rents = np.array([cut.rents.get(depot, 0 * starts) for depot in self.depots]).reshape(-1, len(starts))
        at_night = money * np.where(np.isnan(prices), own_prices, prices) + rents[self.depot_of]
        at_night += kg * np.where(np.isnan(kgs), own_kgs, kgs)
        elsewhere = short if self.shortfall_price is None else money * self.shortfall_price
        costs = np.hstack([at_night, money * self.step_prices + kg * own_kgs, elsewhere + kg * own_kgs])
        supplies = np.hstack([self.kw[:, None] * hours, self.step_kwh, self.kwh[:, None]])
        order = np.argsort(costs, axis=1)
        taken = np.minimum(np.take_along_axis(supplies, order, 1).cumsum(axis=1), self.kwh[:, None])
        return np.asarray((np.diff(taken, prepend=0.0) * np.take_along_axis(costs, order, 1)).sum(axis=1))


def first_cuts(instance: Instance, tariff: Tariff, dearest: float) -> list[Cut]:
    """With no rents, as if there were no connections."""
    weights = [Weights(1, price, dearest + price) for price in {0.0, *(one.price for one in tariff.blocks)}]
    return [
        Cut(one, slots_of(instance), {}) for one in sorted([*weights, Weights(0, 1, 10), Weights(0, 0, 1)])
    ]


def settled_bill(instance: Instance, needs: Sequence[Need], tariff: Tariff) -> Bill:
    """Buying on the way brings a van home later, which shortens its night. The cut leaves that out."""
    bill = first = night_bill(instance, needs, np.ones(len(needs)), tariff)
    stays = [need.stay for need in needs]
    for _ in range(_MOST_PASSES if any(first.bought) else 0):
        earlier, stays = (
            stays,
            [n.standing_after(n.buying(kwh)) for n, kwh in zip(needs, bill.bought, strict=True)],
        )
        if np.allclose([s[1:3] for s in stays], [s[1:3] for s in earlier], rtol=0, atol=_SAME_H):
            break
        later = [need._replace(stay=stay) for need, stay in zip(needs, stays, strict=True)]
        bill = night_bill(instance, later, np.ones(len(needs)), tariff)
    return bill._replace(cut=first.cut)


def night_bill(instance: Instance, needs: Sequence[Need], shares: Array, tariff: Tariff) -> Bill:
    """For a share of each route. The tariff is on the night's own CO2.

    If no night keeps the tariff's limit, it is the cleanest. If none fills the vans, it lacks the least.
    """
    if not needs:
        return Bill()
    stays = (
        need.stay._replace(kwh=y * need.stay.kwh, kw=y * need.stay.kw)
        for need, y in zip(needs, shares, strict=True)
    )
    draws, table = Draws(instance, dict(enumerate(stays))), NeedTable(instance, needs)
    for aim in (Weights(1, 0, 0), Weights(0, 1, 0), Weights(0, 0, 1)):
        if bill := _bill_for(aim, draws, table, shares, tariff):
            return bill
    return Bill(short_kwh=float(draws.needs.sum()), bought=(0.0,) * len(needs))  # the solver failed


def _bill_for(aim: Weights, draws: Draws, table: NeedTable, shares: Array, tariff: Tariff) -> Bill | None:
    is_priced, count = table.shortfall_price is not None, len(shares)
    flow = PowerFlow(draws, may_fall_short=is_priced or bool(aim.short))
    solver, first_step, sizes = (
        flow.solver,
        flow.solver.getNumCol(),
        (shares[:, None] * table.step_kwh).ravel(),
    )
    owners, numbers = (
        np.arange(count, dtype=np.int32).repeat(MOST_STEPS),
        np.arange(len(sizes), dtype=np.int32),
    )
    solver.addCols(len(sizes), 0 * sizes, 0 * sizes, sizes, len(sizes), numbers, owners, np.ones(len(sizes)))
    money, kgs, short = np.zeros((3, solver.getNumCol()))
    money[flow.drawn], money[first_step:] = draws.prices, table.step_prices.ravel()
    money[flow.short] = table.shortfall_price if is_priced else table.own_prices
    kgs[flow.drawn], kgs[flow.short], kgs[first_step:] = draws.kgs, table.own_kgs, table.own_kgs[owners]
    short[flow.short] = not is_priced
    costs = aim.money * money + aim.kg * kgs + aim.short * short
    solver.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    to_price = tariff.add_to(solver, kgs) if aim.money else 0.0
    if solve_lp(solver) != "optimal":
        return None
    solution = solver.getSolution()
    values, duals = np.array(solution.col_value[: len(costs)]), np.array(solution.row_dual)
    rents = np.zeros((len(draws.depots), len(draws.slots)))
    limited = np.isfinite(draws.feed_kwh)
    rents[draws.feed_depot, draws.feed_slot] = np.maximum(0, -duals[count : count + len(limited)]) * limited
    price = aim.kg + max(0.0, to_price * duals[-1])
    weights = Weights(aim.money, price, aim.short or _OVER_DUALS * np.abs(duals[:count]).max())
    lacking = float(short @ values)
    return Bill(
        *(float(money @ values), float(kgs @ values), lacking * (lacking > TOLERANCE_KWH)),
        tuple(values[first_step:].reshape(count, -1).sum(axis=1).tolist()),
        tuple(duals[:count].tolist()) if aim.money else (),
        Cut(weights, draws.slots, dict(zip(draws.depots, rents, strict=True))),
    )
