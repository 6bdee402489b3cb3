"""The keys whose break-even an investment gives. In each, the yearly cost of fixed plans is linear."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from evrp_cli.formats.investment import DAYS_IN_YEAR
from evrp_cli.model.errors import InputError, suggestion
from evrp_cli.model.numerics.money import money_unit
from evrp_cli.study.design.linear_keys import (
    CHARGER_PRICES,
    OTHER_PRICES,
    VEHICLE_PRICES,
    Paths,
    bends,
    farthest,
    linear_paths,
    span_of,
    split_path,
    value_of,
)
from evrp_cli.study.investment.fleet_problem import FleetProblem
from evrp_cli.study.results.fleet_result import PRICE_KEY

# Vehicle types that have the same value of these buy on one market, so the value moves for all of them.
_SHARED = ("price_per_l", "price_per_kwh", "driver_cost_per_h")


class Lever(NamedTuple):
    keys: Paths
    value: float
    low: float
    high: float
    # The days on which it acts: not those whose own `set` fixes the key.
    days: tuple[int, ...] = ()

    @property
    def section(self) -> str:
        return self.keys[0].partition(".")[0]

    @property
    def moves_plans(self) -> bool:
        return self.section not in ("own", "days")


def levers(problem: FleetProblem) -> list[Lever]:
    paths = dict.fromkeys(path for day in problem.days for path in linear_paths(day.instance))
    paths = {path: None for path in paths if not any(bends(day.instance, (path,)) for day in problem.days)}
    known = {lever.keys[0]: lever for lever in (*_of_file(problem), *_of_instance(problem, [*paths]))}
    if problem.config.what_if is None:
        return _usual(known)
    for key in (key for key in problem.config.what_if if key not in known):
        cause = (
            "has no single value to start from; give it one that holds for all its sites and days"
            if key in paths
            else f"is no key in which a fixed plan's cost is linear; {suggestion(key, known)}"
        )
        raise InputError(f"{problem.place}: what_if: {key} {cause}")
    return [known[key] for key in dict.fromkeys(problem.config.what_if)]


def _of_file(problem: FleetProblem) -> Iterator[Lever]:
    unit = max(money_unit(day.instance) for day in problem.days)
    for name, terms in problem.config.own.items():
        for key in ("purchase", "resale", "charger", "yearly"):
            value = getattr(terms, key)
            high = max(value, terms.purchase) if key == "resale" else farthest(max(terms.purchase, unit))
            yield Lever((f"own.{name}.{key}",), value, 0, max(high, value))
    spare = max(0.0, DAYS_IN_YEAR - math.fsum(entry.per_year for entry in problem.config.days))
    for number, entry in enumerate(problem.config.days):
        days = tuple(at for at, day in enumerate(problem.days) if day.entry == number)
        yield Lever((f"days.{entry.name}.per_year",), entry.per_year, 0, entry.per_year + spare, days)


def _of_instance(problem: FleetProblem, paths: list[str]) -> Iterator[Lever]:
    present = [{*linear_paths(day.instance)} for day in problem.days]
    for path in paths:
        days = tuple(
            at
            for at, day in enumerate(problem.days)
            if path in present[at]
            and not any(_fixes(key, path) for key in problem.config.days[day.entry].set)
        )
        instances = [problem.days[at].instance for at in days]
        values = {value_of(instance, path) for instance in instances}
        if len(values) == 1 and (value := values.pop()) is not None:
            lows, highs = zip(*(span_of(instance, (path,), value) for instance in instances), strict=True)
            yield Lever((path,), value, max(lows), min(highs), days)


def _fixes(key: str, path: str) -> bool:
    return key == path or (path.startswith(f"{key}.") and key != "sites")


def _usual(known: dict[str, Lever]) -> list[Lever]:
    """The prices that are in use, the carbon price, and the numbers of days."""
    chosen: dict[object, Lever] = {}
    for path, lever in known.items():
        section, owner, key = split_path(path)
        is_price = key in (*VEHICLE_PRICES, *CHARGER_PRICES) or path in OTHER_PRICES or not lever.moves_plans
        kinds = (known.get(f"sites.{kind}.{key}") for kind in ("station", "depot") if kind != owner)
        moves_with_kind = section == "sites" and any(one and one.value == lever.value for one in kinds)
        if is_price and (lever.value or path == PRICE_KEY) and not (moves_with_kind and _is_id(owner)):
            market = (key, lever.value, lever.days) if section == "vehicles" and key in _SHARED else path
            earlier = chosen[market].keys if market in chosen else ()
            chosen[market] = lever._replace(keys=(*earlier, path))
    return list(chosen.values())


def _is_id(owner: str) -> bool:
    return owner not in ("station", "depot")
