"""Whether the best fleet still serves each day if that is somewhat harder, in one way at a time."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from evrp_cli.formats.snapshot import with_overrides
from evrp_cli.model.evaluate import evaluate, with_policy_charging
from evrp_cli.model.instance import Instance
from evrp_cli.study.investment.decision_parts import Stress, Unserved
from evrp_cli.study.investment.ledger import Ledger
from evrp_cli.study.investment.risks.trial_runs import Trial, TrialBook
from evrp_cli.study.investment.years.year_settings import grown_values
from evrp_cli.study.running.search_spec import Search


def _slower(instance: Instance, factor: float) -> Instance:
    if (hours := instance.network.time_h) is not None:
        return instance.model_copy(update={"network": replace(instance.network, time_h=hours / factor)})
    return _scaled(instance, factor, ["travel.speed_kmh"])


def _thirstier(instance: Instance, factor: float) -> Instance:
    rates = {"electric": "kwh_per_km", "fuel": "l_per_km"}
    keys = [f"vehicles.{name}.{rates[vehicle.drive]}" for name, vehicle in instance.vehicles.items()]
    # Consumption that follows from physics is in inverse proportion to the efficiency.
    efficiencies = [
        f"vehicles.{name}.physics.efficiency"
        for name, vehicle in instance.vehicles.items()
        if vehicle.drive == "electric"
    ]
    return _scaled(_scaled(instance, factor, keys), 1 / factor, efficiencies)


def _heavier(instance: Instance, factor: float) -> Instance:
    sites = tuple(
        site._replace(**{key: getattr(site, key) * factor for key in ("demand_t", "pickup_t", "volume_m3")})
        for site in instance.network.sites
    )
    return instance.model_copy(update={"network": replace(instance.network, sites=sites)})


def _scaled(instance: Instance, factor: float, keys: list[str]) -> Instance:
    return with_overrides(
        instance, dict(pair for key in keys for pair in grown_values(instance, key, factor))
    )


STRESSES: dict[str, tuple[float, Callable[[Instance, float], Instance]]] = {
    "speed": (-0.10, _slower),
    "consumption": (0.15, _thirstier),
    "load": (0.10, _heavier),
}


class StressTest:
    def __init__(self, ledger: Ledger, book: TrialBook) -> None:
        self._problem = ledger.problem
        self._trials = {name: dict(_trials(ledger, book, name)) for name in STRESSES}

    def next_searches(self) -> list[Search]:
        searches = (trial.next_search() for trials in self._trials.values() for trial in trials.values())
        return [search for search in searches if search]

    def results(self) -> tuple[Stress, ...]:
        """Once there are no searches left."""
        return tuple(
            Stress(name, STRESSES[name][0], tuple(self._unserved(trials)))
            for name, trials in self._trials.items()
        )

    def _unserved(self, trials: dict[tuple[int, int], Trial]) -> Iterator[Unserved]:
        for (year, day), trial in trials.items():
            if trial.best_run() is None:
                yield Unserved(self._problem.all_days[day].name, year + 1, trial.reason, trial.is_proved)


def _trials(ledger: Ledger, book: TrialBook, name: str) -> Iterator[tuple[tuple[int, int], Trial]]:
    """By the first year in which a fleet has a day, where its usual routes no longer do."""
    problem, (change, harder), seen = ledger.problem, STRESSES[name], set[tuple[int, int]]()
    for year, number in enumerate(ledger.best or ()):
        for day in (one.day for one in problem.years[year].days if (one.day, number) not in seen):
            seen.add((day, number))
            instance, limits = harder(problem.all_days[day].instance, 1 + change), ledger.limits(number)
            usual, own = ledger.planner.days[day].nearest(limits), problem.within(instance, limits)
            routes = (with_policy_charging(own, route) for route in usual)
            if not evaluate(own, "+".join(own.vehicles), routes).feasible:
                yield (year, day), book.trial(name, day, limits, instance, usual)
