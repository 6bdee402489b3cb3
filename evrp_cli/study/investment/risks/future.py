"""An investment with the values of one future. It needs none of the files, so a stored one has them too."""

import logging
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from evrp_cli.formats.investment import InvestmentFile
from evrp_cli.formats.settings.validation import validate
from evrp_cli.formats.snapshot import with_overrides
from evrp_cli.model.errors import InputError, suggestion
from evrp_cli.study.design.linear_keys import TARIFF_LEVEL, is_price, linear_paths, value_of
from evrp_cli.study.investment.finance import Term
from evrp_cli.study.investment.fleet_problem import (
    DayInYear,
    FleetProblem,
    Point,
    Prices,
    Year,
    by_size,
)
from evrp_cli.study.investment.investment_file import override
from evrp_cli.study.investment.years.year_settings import (
    changes_on,
    changes_until,
    config_in,
    covers,
    following,
    growth_factor,
    is_of_file,
)
from evrp_cli.study.uncertainty.sampling import Sample, draw
from evrp_cli.study.uncertainty.valid_ranges import valid_ranges

_GROWTH, _ON_ONE_DAY = "growth.", ".set."

log = logging.getLogger("evrp")


class Future(NamedTuple):
    term: Term
    years: tuple[Year, ...]  # with its prices
    changes: dict[int, dict[str, float]]  # by day, the values that are no prices. These days need new plans


class Futures:
    def __init__(self, problem: FleetProblem) -> None:
        self._problem = problem
        self._prices = [{*filter(is_price, linear_paths(day.instance))} for day in problem.all_days]

    def sample(self) -> Sample:
        """Refuse what cannot be drawn, and draw."""
        problem, config = self._problem, self._problem.config
        for key in config.uncertain:
            self._require_drawable(key)
        ranges = valid_ranges(config.uncertain, self._check, problem.place)
        sample = draw(config.uncertain, ranges, config.future_count, problem.solver.seed)
        for number in range(1, sample.size + 1):
            try:
                self._check(sample.values(number), every_day=number == 1)
            except InputError as error:
                drawn = f"the draws of future {number} do not fit every day and year"
                raise InputError(f"{problem.place}: uncertain: {drawn}: {error}") from None
        return sample

    def of(self, values: Mapping[str, float]) -> Future:
        problem, data = self._problem, self._problem.config.model_dump()
        for key, value in values.items():
            if key == "discount_rate":
                data[key] = value
            elif key.startswith(_GROWTH) or (is_of_file(key) and _ON_ONE_DAY not in key):
                override(data, key, value, Path(problem.place))
                for change in data["changes"]:
                    if change["from_year"] == 1 and key in change["set"]:
                        change["set"][key] = value
        config, years = validate(InvestmentFile, data, "the investment (with its values set)"), list[Year]()
        changes: dict[int, dict[str, float]] = {}
        for number, year in enumerate(problem.years, start=1):
            own = config_in(config, number, problem.place) if problem.is_phased else config
            sharing, days = Counter(problem.all_days[one.day].entry for one in year.days), []
            for one in year.days:
                entry = problem.all_days[one.day].entry
                prices, others = self._on_day(config, number, one, values)
                days.append(DayInYear(one.day, own.days[entry].per_year / sharing[entry], prices))
                if (earlier := changes.setdefault(one.day, others)) != others:
                    key = min(key for key in earlier | others if earlier.get(key) != others.get(key))
                    raise InputError(
                        f"{key} cannot be drawn while its growth or a change moves it in year {number}"
                    )
            years.append(Year(tuple(days), own.own, by_size(own.connections)))
        return Future(
            Term(config.years, config.discount_rate),
            tuple(years),
            {day: own for day, own in changes.items() if own},
        )

    def _on_day(
        self, config: InvestmentFile, year: int, one: DayInYear, values: Mapping[str, float]
    ) -> tuple[Prices, dict[str, float]]:
        """A drawn value is that of the first year. Growth acts on it, and a change replaces it."""
        day = self._problem.all_days[one.day]
        entry, own = config.days[day.entry], f"days.{config.days[day.entry].name}{_ON_ONE_DAY}"
        of_day = {key.removeprefix(own): value for key, value in values.items() if key.startswith(own)}
        changed = (key.removeprefix(own) for key in changes_until(config, 1) if key.startswith(own))
        entry = entry.model_copy(update={"set": entry.set | dict.fromkeys(changed) | of_day})
        prices, since = {point.keys[0]: point.value for point in one.prices}, changes_on(config, year, entry)
        for key in (key.removeprefix(_GROWTH) for key in values if key.startswith(_GROWTH)):
            path = self._as_price(one.day, key)
            if path and (usual := prices.get(path, value_of(day.instance, path))) is not None:
                drawn, stated = (growth_factor(c, key, year, since) for c in (config, self._problem.config))
                prices[path] = usual * drawn / stated
        general = (key for key in filter(_is_of_instance, values) if not _is_set_by(entry.set, key))
        others: dict[str, float] = {}
        for path, value in ({key: values[key] for key in general} | of_day).items():
            if self._as_price(one.day, path) == TARIFF_LEVEL:
                raise InputError(
                    f"cannot set {path}: it is a tariff by the hour; draw {path}.1.value and so on"
                )
            if factor := following(config, path, year, (entry, day.instance)):
                (prices if self._as_price(one.day, path) == path else others)[path] = value * factor
        return tuple(Point((path,), value) for path, value in prices.items()), others

    def _as_price(self, day: int, key: str) -> str | None:
        """The path under which the day's plans are linear in this key, if they are."""
        instance = self._problem.all_days[day].instance
        if key in self._prices[day] and value_of(instance, key) is not None:
            return key
        return TARIFF_LEVEL if key == "overnight.price_per_kwh" and value_of(instance, TARIFF_LEVEL) else None

    def _check(self, values: dict[str, float], every_day: bool = False) -> None:
        """By default on the first day of each entry, in the first year and the last."""
        future, days = self.of(values), self._problem.all_days
        for year in future.years if every_day else future.years[:: max(1, len(future.years) - 1)]:
            for one in year.days if every_day else {days[d.day].entry: d for d in year.days[::-1]}.values():
                prices = {keys[0]: value for keys, value in one.prices if keys[0] != TARIFF_LEVEL}
                with_overrides(days[one.day].instance, future.changes.get(one.day, {}) | prices)

    def _require_drawable(self, key: str) -> None:
        config, place = self._problem.config, f"{self._problem.place}: uncertain.{key}"
        section, grown = key.partition(".")[0], key.removeprefix(_GROWTH)
        if section == "growth" and grown not in config.growth:
            raise InputError(f"{place}: give {grown} its expected change under growth too")
        if section == "growth" and not (is_of_file(grown) or self._as_price(0, grown)):
            raise InputError(f"{place}: only the growth of a price, or of a number of days, can be drawn")
        if section in InvestmentFile.model_fields and not (
            is_of_file(key) or section in ("growth", "discount_rate")
        ):
            raise InputError(f"{place}: {section} cannot be drawn; compare its values with --set")
        if section == "own" and not any(key.startswith(f"own.{name}.") for name in config.own):
            name = key.removeprefix("own.").partition(".")[0]
            raise InputError(f"{place}: {name!r} is not under own; {suggestion(name, config.own)}")
        if section == "connections" and key.endswith(".grid_kw"):
            raise InputError(f"{place}: a connection's size is chosen, so it cannot be drawn")
        if section == "days" and _ON_ONE_DAY in key:
            name = key.removeprefix("days.").partition(_ON_ONE_DAY)[0]
            if name not in (names := [entry.name for entry in config.days]):
                raise InputError(f"{place}: there is no day {name!r}; {suggestion(name, names)}")
        for entry in config.days if _is_of_instance(key) else ():
            if _is_set_by(entry.set, key) and (own := f"days.{entry.name}.set.{key}") not in config.uncertain:
                message = "%s: the day %s keeps its own value; to draw that too, add %s"
                log.warning(message, place, entry.name, own)


def _is_of_instance(key: str) -> bool:
    return key.partition(".")[0] not in InvestmentFile.model_fields


def _is_set_by(block: Mapping[str, object], path: str) -> bool:
    return any(covers(key, path) for key in block)
