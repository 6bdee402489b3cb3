"""The keys whose break-even an investment gives. In each, the yearly cost of fixed plans is linear."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from evrp_cli.formats.investment import DAYS_IN_YEAR
from evrp_cli.model.errors import InputError, suggestion
from evrp_cli.model.numerics.money import money_unit
from evrp_cli.study.design.linear_keys import (
    CHARGER_PRICES,
    COURIER_PRICE,
    NIGHT_PRICES,
    OTHER_PRICES,
    VEHICLE_PRICES,
    Paths,
    bends,
    farthest,
    is_price,
    linear_paths,
    span_of,
    split_path,
    value_of,
)
from evrp_cli.study.investment.fleet_problem import FleetProblem
from evrp_cli.study.investment.years.year_settings import config_in, covers
from evrp_cli.study.results.fleet_result import PRICE_KEY

# Vehicle types that have the same value of these buy on one market, so the value moves for all of them.
_SHARED = ("price_per_l", "price_per_kwh", "driver_cost_per_h", "overtime_cost_per_h")
# The tornado moves each key by this share of its value.
SWING = 0.2


class Lever(NamedTuple):
    keys: Paths
    value: float
    low: float
    high: float
    # The days on which it acts, by their place in `all_days`: not those whose own `set` fixes the key.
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
    if problem.is_phased:  # an emission factor would act differently at each year's prices
        paths = {path: None for path in paths if is_price(path)}
    known = {lever.keys[0]: lever for lever in (*_of_file(problem), *_of_instance(problem, [*paths]))}
    if problem.config.what_if is None:
        return _usual(known)
    for key in (key for key in problem.config.what_if if key not in known):
        cause = (
            "has no single value to start from; give it one that holds for all its sites and days"
            if key in paths
            else f"is no price, as it must be with growth, changes or have; {suggestion(key, known)}"
            if problem.is_phased
            else f"is no key in which a fixed plan's cost is linear; {suggestion(key, known)}"
        )
        raise InputError(f"{problem.place}: what_if: {key} {cause}")
    return [known[key] for key in dict.fromkeys(problem.config.what_if)]


def _of_file(problem: FleetProblem) -> Iterator[Lever]:
    unit = max(money_unit(day.instance) for day in problem.days)
    for name, terms in problem.own.items():
        has_one_resale = not (problem.is_phased and isinstance(terms.resale, list))
        for key in ("purchase", *["resale"] * has_one_resale, "charger", "yearly", "grant"):
            value = problem.term.figure(terms, key)
            high = (
                max(value, terms.purchase)
                if key in ("resale", "grant")
                else farthest(max(terms.purchase, unit))
            )
            yield Lever((f"own.{name}.{key}",), value, 0, max(high, value))
    entries = config_in(problem.config, 1, problem.place).days
    spare = max(0.0, DAYS_IN_YEAR - math.fsum(entry.per_year for entry in entries))
    for number, entry in enumerate(entries):
        days = tuple(at for at, day in enumerate(problem.all_days) if day.entry == number)
        yield Lever((f"days.{entry.name}.per_year",), entry.per_year, 0, entry.per_year + spare, days)


def _of_instance(problem: FleetProblem, paths: list[str]) -> Iterator[Lever]:
    present = [{*linear_paths(day.instance)} for day in problem.all_days]
    for path in paths:
        days = tuple(
            at
            for at, day in enumerate(problem.all_days)
            if path in present[at]
            and not any(covers(key, path) for key in problem.config.days[day.entry].set)
        )
        instances = [problem.days[at].instance for at in days if at < len(problem.days)]
        values = {value_of(instance, path) for instance in instances}
        if len(values) == 1 and (value := values.pop()) is not None:
            lows, highs = zip(*(span_of(instance, (path,), value) for instance in instances), strict=True)
            yield Lever((path,), value, max(lows), min(highs), days)


def _usual(known: dict[str, Lever]) -> list[Lever]:
    """The prices that are in use, the carbon price, and the numbers of days."""
    chosen: dict[object, Lever] = {}
    for path, lever in known.items():
        section, owner, key = split_path(path)
        is_usual = key in (*VEHICLE_PRICES, *CHARGER_PRICES) or path in (
            *OTHER_PRICES,
            *NIGHT_PRICES,
            COURIER_PRICE,
        )
        is_usual |= not lever.moves_plans
        kinds = (known.get(f"sites.{kind}.{key}") for kind in ("station", "depot") if kind != owner)
        moves_with_kind = section == "sites" and any(one and one.value == lever.value for one in kinds)
        if is_usual and (lever.value or path == PRICE_KEY) and not (moves_with_kind and _is_id(owner)):
            market = (key, lever.value, lever.days) if section == "vehicles" and key in _SHARED else path
            if earlier := chosen.get(market):
                low, high = max(earlier.low, lever.low), min(earlier.high, lever.high)
                lever = lever._replace(keys=(*earlier.keys, path), low=low, high=high)
            chosen[market] = lever
    return list(chosen.values())


def _is_id(owner: str) -> bool:
    return owner not in ("station", "depot")
