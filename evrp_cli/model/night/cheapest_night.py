"""The schedule of a night: the cheapest under the carbon policy, and of those the one of lowest peak."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from evrp_cli.model.instance import Instance
from evrp_cli.model.night.bill import cost_night
from evrp_cli.model.night.draws import Draws
from evrp_cli.model.night.power_flow import Aim, PowerFlow
from evrp_cli.model.night.stays import Stay
from evrp_cli.model.numerics.highs import Outcome, one_highs_thread
from evrp_cli.model.plan import Night
from evrp_cli.model.spanning.carbon import Carbon
from evrp_cli.model.spanning.profiles import DAY_H

# The shortfall's price counts as at most this many times the others, or they would drown in its rounding.
_DEAREST = 1e6
_MANY_DRAWS = 2000  # with fewer, a good start saves less than it takes


def schedule_night(
    instance: Instance, stays: Mapping[int, Stay], day_kg: float, *, break_ties: bool = True
) -> Night:
    """`day_kg` is what the whole plan emits with all energy at the vehicles' own factors.

    Without `break_ties` it is any of the cheapest schedules, which is quicker to find.
    """
    if not stays or not len(draws := Draws(instance, stays)):
        return cost_night(instance, stays, ())
    other_kg = day_kg - float(draws.needs @ draws.own_kgs)
    with one_highs_thread():
        flow = PowerFlow(draws)
        price = instance.overnight.shortfall_price_per_kwh if instance.overnight else None
        is_best = _make_cheapest(flow, draws, price, instance.carbon, other_kg)
        for aim in _tie_breaks(flow, draws, may_choose_shortfall=price is not None):
            if is_best and break_ties:
                flow.hold()
                is_best = flow.minimise(*aim) == "optimal"
    kwh = draws.in_turn() if flow.values is None else flow.values[flow.drawn]
    return cost_night(instance, stays, draws.sessions(kwh))._replace(has_best_schedule=is_best)


def _make_cheapest(
    flow: PowerFlow, draws: Draws, price: float | None, carbon: Carbon, other_kg: float
) -> bool:
    """If no schedule keeps the rules, the least shortfall comes before the cost, and then the least CO2."""
    columns, kgs = np.append(flow.drawn, flow.short), np.append(draws.kgs, draws.own_kgs)
    elsewhere = draws.own_prices if price is None else np.full(len(flow.short), price)
    unit = max(np.abs(draws.prices).max(), carbon.price_per_kg * kgs.max()) or elsewhere.max() or 1.0
    costs = np.append(draws.prices, np.minimum(elsewhere, _DEAREST * unit)) / unit
    if carbon.spans_routes:
        blocks, block_costs, sizes = flow.add_tariff(carbon.tariff.after(other_kg), kgs, 1 / unit)
        cheapest = np.append(columns, blocks), np.append(costs, block_costs)
    else:
        blocks, sizes = np.arange(0), np.zeros(0)
        # Rounded, so that ties fall alike in any currency.
        cheapest = columns, np.round(costs + carbon.price_per_kg * kgs / unit, 12)

    def meets(columns: Any, weights: Any, *, within_cap: bool) -> Outcome:
        last = sizes[-1:] if within_cap else sizes[-1:] + math.inf
        flow.bound(blocks[-1:], np.zeros(len(last)), last)
        return flow.minimise(columns, weights)

    if len(draws) > _MANY_DRAWS:
        shortfall = flow.short, 1e7 if price is None else 1e4
        money = cheapest[0], 1e6 * np.minimum(cheapest[1], 10)
        flow.start_near(shortfall, money, (flow.peaks, 100.0), _in_turn(flow, draws))
    if price is None:
        outcome = meets(flow.short, 1.0, within_cap=True)
        is_met = outcome == "optimal" and flow.values is not None and not flow.values[flow.short].any()
        # The cap is no reason to leave a van empty.
        if not is_met and meets(flow.short, 1.0, within_cap=False) != "optimal":
            return False
        flow.hold()
    if (outcome := meets(*cheapest, within_cap=True)) != "infeasible":
        return outcome == "optimal"
    if meets(columns, kgs / (kgs.max() or 1.0), within_cap=False) != "optimal":
        return False
    flow.hold()
    return flow.minimise(*cheapest) == "optimal"


def _tie_breaks(flow: PowerFlow, draws: Draws, *, may_choose_shortfall: bool) -> Iterator[Aim]:
    if may_choose_shortfall:  # or the peak would be lowered by buying elsewhere
        yield flow.short, 1.0
    if len(draws.depots) > 1:
        yield flow.highest, 1.0
    yield flow.peaks, 1.0
    if np.ptp(kgs := np.append(draws.kgs, draws.own_kgs)):
        yield np.append(flow.drawn, flow.short), kgs / kgs.max()
    yield _in_turn(flow, draws)


def _in_turn(flow: PowerFlow, draws: Draws) -> Aim:
    """Early, and first for the vehicle that leaves first. Otherwise vehicles swap from slot to slot."""
    places = np.argsort(np.argsort([stay.to_h for stay in draws.stays], kind="stable"))
    return flow.drawn, (2 - places / len(places))[draws.stay] * draws.from_h / DAY_H
