"""From an investment file to its fleet problem: read every day, refuse bad input, and doubt likely slips."""

import logging
import math
from collections.abc import Iterator
from typing import Any

from evrp_cli.algorithms.registry import require_supported
from evrp_cli.formats.instance import InstanceFile
from evrp_cli.formats.investment import DAYS_IN_YEAR, InvestmentFile
from evrp_cli.model.errors import InputError, some, suggestion
from evrp_cli.study.experiment import SOLVER_PREFIX
from evrp_cli.study.investment.fleet_problem import Day, FleetProblem, with_counts
from evrp_cli.study.investment.investment_file import Investment

_FEWEST_PLAUSIBLE_DAYS = 100

log = logging.getLogger("evrp")


def load_problem(investment: Investment) -> FleetProblem:
    """Resolve and check every day, so that bad input is refused before anything is solved."""
    config, place = investment.config, str(investment.path)
    _refuse_owned_counts(config, config.set, f"{place}: set")
    source, days = investment.instance_files([config.instance])[0], list[Day]()
    for number, entry in enumerate(config.days):
        try:
            days += _days_of(source, config, number, place)
        except InputError as error:
            raise InputError(f"{place}: days (item {number + 1}, {entry.name}): {error}") from None
    for day in days:
        _require_fit(day, days[0], config, place)
    no_counts = [math.inf] * len(config.own)
    days = [day._replace(instance=with_counts(day.instance, [*config.own], no_counts)) for day in days]
    problem = FleetProblem(investment.name, place, config, tuple(days))
    with_baseline = zip(problem.most, problem.baseline or [0] * len(config.own), strict=True)
    problem.require_few_compositions(
        [given if most == math.inf else max(most, given) for most, given in with_baseline]
    )
    for number in range(len(days)):
        for limits in filter(None, (problem.most, problem.baseline)):
            search = problem.search(number, limits)
            stated = search.instance.model_copy(update={"carbon": days[number].instance.carbon})
            require_supported(stated, search.fleet, search.solver)
    for warning in doubts(problem):
        log.warning("%s: %s", place, warning)
    return problem


def _days_of(source: InstanceFile, config: InvestmentFile, number: int, place: str) -> list[Day]:
    entry = config.days[number]
    _refuse_owned_counts(config, entry.set, "set")
    if of_solver := [key for key in entry.set if key.startswith(SOLVER_PREFIX)]:
        raise InputError(f"set: {of_solver[0]}: all days have the same solver; move it to the solver block")
    changes = {key: value for key, value in config.set.items() if key not in entry.set} | entry.set
    if changes.get("day") is not None:
        return [Day(entry.name, number, entry.per_year, source.resolve(changes))]
    values = source.days(changes)
    own = source.day_named(entry.name, changes)
    if own or len(values) < 2:
        # The instance's own `day` is for solve and sweep, and may belong to another table.
        chosen = {"day": own or next(iter(values), None)} if values or source.names_a_day else {}
        return [Day(entry.name, number, entry.per_year, source.resolve(changes | chosen))]
    if len(values) > DAYS_IN_YEAR:
        raise InputError(
            f"its table has {len(values):,} days ({some(values, 3)}), and a year has at most {DAYS_IN_YEAR}; "
            "keep a sample of them"
        )
    if any(source.day_named(other.name, changes) for other in config.days):
        log.warning(
            "%s: days: %r is no day of its table, so it stands for all %d of them; %s",
            *(place, entry.name, len(values), suggestion(entry.name, values)),
        )
    names = values if len(config.days) == 1 else [f"{entry.name} {value}" for value in values]
    return [
        Day(name, number, entry.per_year / len(values), source.resolve(changes | {"day": value}))
        for name, value in zip(names, values, strict=True)
    ]


def _refuse_owned_counts(config: InvestmentFile, changes: dict[str, Any], place: str) -> None:
    for name in (name for name in config.own if changes.get(f"vehicles.{name}.count") is not None):
        raise InputError(
            f"{place}: vehicles.{name}.count is what invest chooses; limit it with own.{name}.most"
        )


def _require_fit(day: Day, first: Day, config: InvestmentFile, place: str) -> None:
    instance = day.instance
    for name in (name for name in config.own if name not in instance.vehicles):
        when = "" if day is first else f" on the day {day.name}"
        raise InputError(
            f"{place}: own.{name}: the instance has no such vehicle type{when}; "
            f"{suggestion(name, instance.vehicles)}"
        )
    if instance.objective != "cost":
        raise InputError(
            f"{place}: the instance's objective is {instance.objective}, but an investment weighs vehicles "
            "by their cost; add set: {objective: cost}"
        )
    if instance.currency != first.instance.currency:
        raise InputError(f"{place}: days: {day.name} and {first.name} differ in currency; use one for all")


def doubts(problem: FleetProblem) -> Iterator[str]:
    days, config = problem.days, problem.config
    for name, terms in config.own.items():
        if fixed := max(day.instance.vehicles[name].fixed_cost for day in days):
            yield (
                f"vehicles.{name}.fixed_cost ({fixed:g}) is still paid for each day that an owned vehicle "
                "drives, so it must not hold the purchase again"
            )
        if problem.term.yearly_cost(terms) < 0:
            yield (
                f"own.{name}: the resale outweighs the purchase, so an idle vehicle earns money; "
                "for one that you own already, give what it would sell for today as its purchase"
            )
    for name, vehicle in days[0].instance.vehicles.items():
        if name not in config.own and vehicle.count != 0 and not vehicle.fixed_cost:
            yield f"{name} is not under own, so it is hired by the day, for nothing: its fixed_cost is 0"
    total = math.fsum(day.per_year for day in days)
    if len(days) > len(config.days) and total < _FEWEST_PLAUSIBLE_DAYS:
        yield f"days: the year has only {total:g} working days, since a table's days share their per_year"
