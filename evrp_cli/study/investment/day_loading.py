"""From an investment file to its fleet problem: read every day, refuse bad input, and doubt likely slips."""

import logging
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from evrp_cli.algorithms.registry import require_supported
from evrp_cli.formats.instance import InstanceFile
from evrp_cli.formats.investment import DAYS_IN_YEAR, DayEntry, InvestmentFile
from evrp_cli.formats.reading import driven_of
from evrp_cli.model.errors import InputError, some, suggestion
from evrp_cli.model.instance import Instance
from evrp_cli.study.experiment import SOLVER_PREFIX
from evrp_cli.study.investment.fleet_problem import Day, FleetProblem, with_connection, with_counts
from evrp_cli.study.investment.investment_file import Investment
from evrp_cli.study.investment.risks.future import Futures
from evrp_cli.study.investment.searches.run_length import is_worth_racing
from evrp_cli.study.investment.years.year_days import YearDays, idle_keys
from evrp_cli.study.investment.years.year_settings import (
    config_in,
    grown_on_day,
    later_headings,
    require_movable,
)

_FEWEST_PLAUSIBLE_DAYS = 100

# The overrides that make a day of some entry grow, given the day without them.
Growth = Callable[[DayEntry, Instance], dict[str, Any]]
Resolve = Callable[[dict[str, Any]], Instance]

log = logging.getLogger("evrp")


def load_problem(investment: Investment) -> FleetProblem:
    """Resolve and check every day, so that bad input is refused before anything is solved."""
    config, place = investment.config, str(investment.path)
    _refuse_chosen_keys(config, config.set, f"{place}: set")
    _refuse_fixed_keys(config, place)
    source, calendar = investment.instance_files([config.instance])[0], YearDays(config)
    source.pass_over(later_headings(config))
    for year in range(1, int(config.years) + 1) if config.is_phased else [1]:
        when = f"{place}: in year {year}" if year > 1 else place
        try:
            own = config_in(config, year, place) if config.is_phased else config
            days = _days_in(source, own, partial(grown_on_day, config, year), place if year == 1 else None)
            for day in days:
                _require_fit(day, (calendar.days or days)[0], config)
        except InputError as error:
            raise InputError(f"{when}: {error}") from None
        calendar.add_year(own, [_for_any_fleet(day, config) for day in days])
    problem = calendar.problem(investment.name, place)
    problem = replace(problem, is_raced=is_worth_racing(problem))
    with_baseline = zip(problem.most, problem.baseline or [0] * len(problem.most), strict=True)
    problem.require_few_compositions(
        [given if most == math.inf else max(most, given) for most, given in with_baseline]
    )
    for number, day in enumerate(problem.all_days):
        for limits in filter(None, (problem.most, problem.baseline)):
            search = problem.search(number, limits)
            stated = search.instance.model_copy(update={"carbon": day.instance.carbon})
            require_supported(stated, search.fleet, search.solver)
    if config.uncertain:
        _refuse_chosen_keys(config, config.uncertain, f"{place}: uncertain")
        problem = replace(problem, sample=Futures(problem).sample())
    for warning in doubts(problem):
        log.warning("%s: %s", place, warning)
    return problem


def _for_any_fleet(day: Day, config: InvestmentFile) -> Day:
    largest = max((one.grid_kw for one in config.connections), default=None)
    uncounted = with_counts(day.instance, [*config.own], [math.inf] * len(config.own))
    return day._replace(instance=with_connection(uncounted, largest))


def _days_in(source: InstanceFile, config: InvestmentFile, grown: Growth, place: str | None) -> list[Day]:
    """Without a `place`, no warning is given."""
    days = list[Day]()
    for number, entry in enumerate(config.days):

        def resolve(changes: dict[str, Any], entry: DayEntry = entry) -> Instance:
            instance = source.resolve(changes)
            more = grown(entry, instance)
            kept = {key: value for key, value in changes.items() if key not in more}
            return source.resolve(kept | more) if more else instance

        try:
            days += _days_of(source, config, number, resolve, place)
        except InputError as error:
            raise InputError(f"days (item {number + 1}, {entry.name}): {error}") from None
    return days


def _days_of(
    source: InstanceFile, config: InvestmentFile, number: int, resolve: Resolve, place: str | None
) -> list[Day]:
    entry = config.days[number]
    _refuse_chosen_keys(config, entry.set, "set")
    if of_solver := [key for key in entry.set if key.startswith(SOLVER_PREFIX)]:
        raise InputError(f"set: {of_solver[0]}: all days have the same solver; move it to the solver block")
    changes = {key: value for key, value in config.set.items() if key not in entry.set} | entry.set
    if changes.get("day") is not None:
        return [Day(entry.name, number, entry.per_year, resolve(changes))]
    values = source.days(changes)
    own = source.day_named(entry.name, changes)
    if own or len(values) < 2:
        # The instance's own `day` is for solve and sweep, and may belong to another table.
        chosen = {"day": own or next(iter(values), None)} if values or source.names_a_day else {}
        return [Day(entry.name, number, entry.per_year, resolve(changes | chosen))]
    if len(values) > DAYS_IN_YEAR:
        raise InputError(
            f"its table has {len(values):,} days ({some(values, 3)}), and a year has at most {DAYS_IN_YEAR}; "
            "keep a sample of them"
        )
    if place and any(source.day_named(other.name, changes) for other in config.days):
        log.warning(
            "%s: days: %r is no day of its table, so it stands for all %d of them; %s",
            *(place, entry.name, len(values), suggestion(entry.name, values)),
        )
    names = values if len(config.days) == 1 else [f"{entry.name} {value}" for value in values]
    return [
        Day(name, number, entry.per_year / len(values), resolve(changes | {"day": value}))
        for name, value in zip(names, values, strict=True)
    ]


def _refuse_fixed_keys(config: InvestmentFile, place: str) -> None:
    blocks = {f"changes (item {number})": one.set for number, one in enumerate(config.changes, start=1)}
    for name, block in ({"growth": config.growth} | blocks).items():
        _refuse_chosen_keys(config, block, f"{place}: {name}")
        for key in block:
            require_movable(key, f"{place}: {name}")


def _refuse_chosen_keys(config: InvestmentFile, changes: dict[str, Any], place: str) -> None:
    for name in (name for name in config.own if changes.get(f"vehicles.{name}.count") is not None):
        raise InputError(
            f"{place}: vehicles.{name}.count is what invest chooses; limit it with own.{name}.most"
        )
    for key, value in changes.items() if config.connections else ():
        if value is not None and f"{key}.".startswith("overnight.grid_kw."):
            raise InputError(
                f"{place}: {key} is what invest chooses; list the size under connections, or leave those out"
            )


def _require_fit(day: Day, first: Day, config: InvestmentFile) -> None:
    instance = day.instance
    for name in (name for name in config.own if name not in instance.vehicles):
        when = "" if day is first else f" on the day {day.name}"
        raise InputError(
            f"own.{name}: the instance has no such vehicle type{when}; {suggestion(name, instance.vehicles)}"
        )
    if instance.objective != "cost":
        raise InputError(
            f"the instance's objective is {instance.objective}, but an investment weighs vehicles "
            "by their cost; add set: {objective: cost}"
        )
    if instance.currency != first.instance.currency:
        raise InputError(f"days: {day.name} and {first.name} differ in currency; use one for all")


def doubts(problem: FleetProblem) -> Iterator[str]:
    days, config = problem.days, problem.config
    for name, terms in problem.own.items():
        if fixed := max(day.instance.vehicles[name].fixed_cost for day in days):
            yield (
                f"vehicles.{name}.fixed_cost ({fixed:g}) is still paid for each day that an owned vehicle "
                "drives, so it must not hold the purchase again"
            )
        if problem.term.yearly_cost(terms) < 0:
            yield (
                f"own.{name}: the resale{' with the grant' * bool(terms.grant)} outweighs the purchase, "
                "so an idle vehicle earns money; list those that you own already under have"
            )
        for number, old in enumerate(terms.have, start=1):
            if old.resale > old.worth:
                place = f"own.{name}.have (item {number})"
                yield f"{place}: its resale is above its worth, so keeping it earns money"
    for name, vehicle in days[0].instance.vehicles.items():
        if name not in config.own and vehicle.count != 0 and not vehicle.fixed_cost:
            yield f"{name} is not under own, so it is hired by the day, for nothing: its fixed_cost is 0"
    total = math.fsum(day.per_year for day in days)
    if len(days) > len(config.days) and total < _FEWEST_PLAUSIBLE_DAYS:
        yield f"days: the year has only {total:g} working days, since a table's days share their per_year"
    yield from idle_keys(problem)
    lacking = [day.label for day in problem.all_days if not driven_of(day.instance)]
    if 0 < len(lacking) < len(problem.all_days):
        yield f"today's cost is left out, since there are no routes as driven for the day {some(lacking, 3)}"
