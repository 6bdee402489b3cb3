"""How long an investment will take. Each result decides the next searches, so it is an estimate."""

import math
import time
from collections.abc import Iterable

from evrp_cli.model.rule_families import variant_of
from evrp_cli.search.effort import EXHAUSTIVE_CUSTOMERS, iterations_for
from evrp_cli.study.investment.break_evens.levers import levers
from evrp_cli.study.investment.fleet_problem import FleetProblem
from evrp_cli.study.investment.risks.future import Futures
from evrp_cli.study.investment.searches.run_length import run_iterations
from evrp_cli.study.investment.searches.search_planner import BREAK_EVEN_SHARE, Step
from evrp_cli.study.running.runner import Observer
from evrp_cli.study.running.search_spec import Search

# For each day, as counted on weeks of 13 to 90 orders a day with two types of vehicle.
_COVERING_SEARCHES = 8  # with those for the harder days
_LEADERS_RUNS = 0.7  # in a race, for each replication
_BREAK_EVEN_SEARCHES = {True: 1.2, False: 5}  # for each price, in a race and without one
_IN_A_FUTURE = 2.5  # that changes more than prices, for all its fleets
_WITH_CONNECTIONS = 1.5
# On a server core of 2025.
_ITERATION_SECONDS = 8e-6
_SLOWER = {"real_day": 1.5, "breaks": 2.0, "spanning": 1.5, "exhaustive": 10.0}
_SELECTION_SECONDS = 0.5  # under a night or a cap, for choosing among the pooled routes
_PAGE_SECONDS = 1.0  # for each day's plan, and as many again for the report
_NEVER_DONE = 0.95


def expected_runs(problem: FleetProblem) -> float:
    """In all. A run at a break-even counts as the share of a run that it is."""
    replications = problem.solver.replications
    prices = sum(lever.moves_plans for lever in levers(problem)) * (problem.config.break_even_rounds > 0)
    searches = _COVERING_SEARCHES + prices * _BREAK_EVEN_SEARCHES[problem.is_raced] * float(BREAK_EVEN_SHARE)
    if problem.is_raced:
        runs = len(problem.all_days) * (searches + _LEADERS_RUNS * replications)
    else:
        runs = (
            len({(one.day, one.prices) for year in problem.years for one in year.days})
            * searches
            * replications
        )
    if problem.sample is not None:
        changed = len(Futures(problem).of(problem.sample.values(1)).changes)
        each = _IN_A_FUTURE * (1 if problem.is_raced else replications)
        runs += problem.sample.size * changed * each
    return runs * (_WITH_CONNECTIONS if len(problem.connections) > 1 else 1)


def expected_seconds(
    problem: FleetProblem, steps: Iterable[Step], run_seconds: float, cores: int
) -> float | None:
    """For what follows these steps, whose runs took `run_seconds`. None if nothing says how long a run is."""
    done = _weight(problem, steps)
    if (each := run_seconds / done if done and run_seconds else _run_seconds(problem)) is None:
        return None
    return _left(expected_runs(problem), done) * each / cores + 2 * _PAGE_SECONDS * len(problem.days)


class WholeWait(Observer):
    """Tells another observer how far the whole investment is, in place of each batch."""

    def __init__(self, problem: FleetProblem, observer: Observer, cores: int) -> None:
        self._problem, self._observer, self._cores = problem, observer, cores
        self._all, self._first_guess = expected_runs(problem), _run_seconds(problem)
        self._before = self._batch = self._each = self._solved = 0.0
        self._started: float | None = None
        self._label, self._runs, self._has_tried = problem.name, 0, False

    def begin(self, earlier: Iterable[Step], batch: Iterable[Step]) -> None:
        self._before, self._batch = _weight(self._problem, earlier), _weight(self._problem, batch)

    def begin_trials(self, searches: Iterable[Search]) -> None:
        """Those of the futures or the stress test, which come last."""
        share = float(BREAK_EVEN_SHARE) if self._problem.is_raced and not self._has_tried else 1.0
        self._batch = share * sum(len(search.seeds) for search in searches)
        self._all, self._has_tried = self._before + self._batch, True

    def say(self, message: str) -> None:
        self._observer.say(message)

    def expect(self, runs: int, label: str) -> None:
        self._label, self._each = label, self._batch / runs
        self._started = self._started or time.monotonic()  # by now the search is compiled
        self._tell()

    def advance(self) -> None:
        self._before, self._batch = self._before + self._each, self._batch - self._each
        self._solved, self._runs = self._solved + self._each, self._runs + 1
        self._tell()

    def _tell(self) -> None:
        done = self._before
        left = max(self._batch, _left(self._all, done))
        each = self._first_guess and self._first_guess / self._cores
        if self._started and self._runs >= 4 * self._cores:  # the workers' start no longer weighs much
            each = (time.monotonic() - self._started) / self._solved
        seconds = each and left * each + 2 * _PAGE_SECONDS * len(self._problem.days)
        self._observer.follow_study(self._label, self._runs, done / (done + left), seconds)


def _left(expected: float, done: float) -> float:
    return max(expected, done / _NEVER_DONE) - done


def _weight(problem: FleetProblem, steps: Iterable[Step]) -> float:
    share = float(BREAK_EVEN_SHARE) if problem.is_raced else 1.0
    return math.fsum(len(step.search.seeds) * (share if step.point else 1.0) for step in steps)


def _run_seconds(problem: FleetProblem) -> float | None:
    solver, seconds = problem.solver, []
    if solver.time_limit or not solver.traits.takes_starts:
        return solver.time_limit
    for number, day in enumerate(problem.all_days):
        customers = len(day.instance.network.customers)
        iterations = (
            run_iterations(problem, number, problem.most)
            if problem.is_raced
            else iterations_for(customers, solver)
        )
        rules = variant_of(day.instance, "+".join(day.instance.vehicles))._asdict()
        rules["exhaustive"] = customers <= EXHAUSTIVE_CUSTOMERS
        slower = math.prod(factor for rule, factor in _SLOWER.items() if rules[rule])
        selects = rules["spanning"] and not rules["exhaustive"]
        seconds.append((iterations or 0) * _ITERATION_SECONDS * slower + selects * _SELECTION_SECONDS)
    return math.fsum(seconds) / len(seconds)
