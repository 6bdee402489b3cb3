"""What an investment leaves out that could matter, each with the key that would add it."""

import math
from collections.abc import Callable, Iterator
from itertools import chain, compress
from typing import NamedTuple

from evrp_cli.model.instance import Instance
from evrp_cli.report.investment.sentences.amounts_in_words import money
from evrp_cli.report.words.wording import listed, setting
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition
from evrp_cli.study.investment.fleet_problem import FleetProblem

_MONEY_WORDS = ("price", "cost", "purchase", "yearly", "fee")


class Omission(NamedTuple):
    what: str
    why: str
    key: str


def omissions(decision: Decision, best: Composition) -> list[Omission]:
    problem = decision.problem
    return [
        *_of_drivers(problem),
        *_of_electric(problem),
        *_of_roads([day.instance for day in problem.all_days]),
        *_spare(decision, best),
        *_of_years(problem),
        Omission(
            "tax on profits",
            "Tax relief on purchases and running costs can favour either kind of vehicle.",
            "none; give all prices and discount_rate after tax",
        ),
    ]


def _of_drivers(problem: FleetProblem) -> Iterator[Omission]:
    vehicles = [pair for day in problem.all_days for pair in day.instance.vehicles.items()]
    resting = {name for name, vehicle in vehicles if vehicle.break_rule}
    if lacking := [*dict.fromkeys(name for name, _ in vehicles if name not in resting)]:
        yield Omission(
            "drivers' breaks" + f" in {listed(lacking)} vehicles" * bool(resting),
            "Breaks lengthen the day, which may take another vehicle.",
            _keys("vehicles.{}.break", lacking),
        )
    if not any(one.driver_cost_per_h or one.overtime_cost_per_h or one.fixed_cost for _, one in vehicles):
        why = "Time spent driving, waiting and charging costs nothing."
        yield Omission("drivers' pay", why, "vehicles.TYPE.driver_cost_per_h")


def _of_electric(problem: FleetProblem) -> Iterator[Omission]:
    if not (types := [*compress(problem.owned, problem.is_electric)]):
        return

    def figures(instance: Instance, *keys: str) -> str:
        return repr([getattr(instance.vehicles[name], key, None) for name in types for key in keys])

    days = [day.instance for day in problem.all_days]
    if not problem.connections and all(getattr(day.overnight, "grid_kw", None) is None for day in days):
        why = "Every battery is taken to be full each morning, which may take a costly new connection."
        yield Omission("a limit on the depot's grid connection", why, "connections")
    if not _changes(problem, lambda day: figures(day, "battery_kwh")):
        why = "Batteries keep their full capacity in every year, so later ranges are overstated."
        yield Omission("ageing batteries", why, f"changes, with {_keys('vehicles.{}.battery_kwh', types)}")
    if len({figures(day.instance, "kwh_per_km", "physics", "battery_kwh") for day in problem.days}) == 1:
        why = "Electric vehicles use the same energy on all days, but heating shortens their range."
        yield Omission("cold days", why, f"days, with {_keys('vehicles.{}.kwh_per_km', types)}")


def _of_roads(days: list[Instance]) -> Iterator[Omission]:
    guesses = []
    if straight := [day for day in days if day.network.distance_km is None]:
        factors = listed([*dict.fromkeys(setting(day.travel.detour_factor) for day in straight)])
        guesses.append("distances are straight lines" + f" times {factors}" * (factors != "1"))
    if untimed := [day for day in days if day.network.time_h is None]:
        speeds = listed([*dict.fromkeys(setting(day.travel.speed_kmh) for day in untimed)])
        guesses.append(f"vehicles drive at {speeds} km/h on every road")
    if guesses:
        keys = ["travel.distance_matrix"] * bool(straight) + ["travel.time_matrix"] * bool(untimed)
        what = "real roads" if straight else "real driving times"
        yield Omission(what, f"These are guesses: {listed(guesses)}.", f"travel.osm, or {listed(keys)}")


def _spare(decision: Decision, best: Composition) -> Iterator[Omission]:
    problem, by_year = decision.problem, {1: best.plans} | best.later_plans
    full = (
        year
        for year, plans in by_year.items()
        for plan in plans
        if any((owned := best.by_year[year - 1].owned).values())
        and all(plan.vehicles_by_type.get(name, 0) == count for name, count in owned.items())
    )
    if next(full, None):
        name, terms = min(problem.own.items(), key=lambda pair: problem.term.yearly_cost(pair[1]))
        each = money(decision, problem.term.yearly_cost(terms))
        yield Omission(
            "a spare vehicle",
            "On some day every vehicle drives, so none can be in for repair. "
            f"One more {name} vehicle would cost about {each} a year to own.",
            "own.TYPE.yearly, raised by the cost of cover",
        )


def _of_years(problem: FleetProblem) -> Iterator[Omission]:
    def orders(instance: Instance) -> object:
        return len(instance.network.customers), math.fsum(site.demand_t for site in instance.network.sites)

    config = problem.config
    later = (change.set for change in config.changes if change.from_year > 1)
    moving = repr([*config.growth, *chain.from_iterable(one.items() for one in later)])
    if config.years > 1 and not any(word in moving for word in _MONEY_WORDS):
        why = "Fuel, electricity, wages and vehicles cost the same in every year."
        yield Omission("rising or falling prices", why, "growth")
    same_days = len({tuple(day.per_year for day in year.days) for year in problem.years}) == 1
    if config.years > 1 and same_days and not _changes(problem, orders):
        why = "Every year has the orders of the first. More would call for more vehicles."
        yield Omission("growth of the business", why, "changes, with sites or days.NAME.per_year")
    if not any(terms.have for terms in problem.own.values()):
        why = "The whole fleet is bought at the start. Keeping old vehicles for a while may cost less."
        yield Omission("vehicles that you own today", why, "own.TYPE.have")


def _changes(problem: FleetProblem, figure: Callable[[Instance], object]) -> bool:
    """Whether a later year's day differs in it from the first year's day of that name."""
    first = {day.name: figure(day.instance) for day in problem.days}
    return any(figure(day.instance) != first.get(day.name) for day in problem.later_days)


def _keys(pattern: str, types: list[str]) -> str:
    return pattern.format("TYPE" if types[1:] else types[0])
