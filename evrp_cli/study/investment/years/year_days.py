"""The days of all years. One that differs from an earlier day only in its prices is that day again."""

from collections.abc import Iterator

from evrp_cli.formats.investment import InvestmentFile
from evrp_cli.formats.reading import driven_of
from evrp_cli.formats.snapshot import are_alike
from evrp_cli.model.instance import Instance
from evrp_cli.study.design.linear_keys import TARIFF_LEVEL, is_price, linear_paths, value_of
from evrp_cli.study.investment.fleet_problem import (
    Day,
    DayInYear,
    FleetProblem,
    Point,
    Prices,
    Year,
    at_prices,
    by_size,
)
from evrp_cli.study.investment.years.year_settings import covers, grown_values, is_of_file


class YearDays:
    def __init__(self, config: InvestmentFile) -> None:
        self._config = config
        self._moving = [*config.growth, *(key for change in config.changes for key in change.set)]
        self.days: list[Day] = []
        self._years: list[Year] = []

    def add_year(self, config: InvestmentFile, days: list[Day]) -> None:
        """`config` has that year's values."""
        placed = tuple(self._place(day._replace(first_year=len(self._years) + 1)) for day in days)
        self._years.append(Year(placed, config.own, by_size(config.connections)))

    def problem(self, name: str, place: str) -> FleetProblem:
        first, years = len(self._years[0].days), tuple(self._years) * self._config.is_phased
        return FleetProblem(name, place, self._config, (*self.days[:first],), (*self.days[first:],), years)

    def _place(self, day: Day) -> DayInYear:
        for number, earlier in enumerate(self.days):
            if earlier[:2] == day[:2] and earlier.first_year < day.first_year:
                prices = self._prices(earlier.instance, day.instance)
                repriced = at_prices(earlier.instance, prices)
                if driven_of(repriced) == driven_of(day.instance) and are_alike(repriced, day.instance):
                    return DayInYear(number, day.per_year, prices)
        self.days.append(day)
        return DayInYear(len(self.days) - 1, day.per_year)

    def _prices(self, earlier: Instance, later: Instance) -> Prices:
        paths = [path for path in linear_paths(earlier) if is_price(path) and self._may_move(path)]
        values = ((path, value_of(earlier, path), value_of(later, path)) for path in (*paths, TARIFF_LEVEL))
        return tuple(
            Point((path,), new)
            for path, old, new in values
            if old is not None and new is not None and new != old
        )

    def _may_move(self, path: str) -> bool:
        """A site's own price is a key only if it is named, or its kind's would count twice."""
        return not path.startswith("sites.") or any(covers(key, path) for key in self._moving)


def idle_keys(problem: FleetProblem) -> Iterator[str]:
    """Growth and changes that do less than they seem to."""
    config = problem.config
    for key in (key for key in config.growth if not is_of_file(key)):
        is_changed = any(covers(changed, key) for change in config.changes for changed in change.set)
        values = (value for day in problem.all_days for _, value in grown_values(day.instance, key, 1))
        if not (is_changed or any(values)):
            cure = "give it one, in the instance or under changes"
            if key == "overnight.price_per_kwh":
                cure = "without it the night has each van's own price, vehicles.TYPE.price_per_kwh"
            yield f"growth: {key} is 0 or has no value, so it does not grow; {cure}"
    for key in dict.fromkeys(key for change in config.changes for key in change.set):
        for entry in (entry for entry in config.days if any(covers(own, key) for own in entry.set)):
            yield (
                f"changes: the day {entry.name} keeps its own {key}; "
                f"to change that too, add days.{entry.name}.set.{key}"
            )
