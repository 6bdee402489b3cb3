"""The memetic search: a population of annealed solutions, or a single one where the budget is tight."""

import math
import random
from collections.abc import Sequence
from contextlib import suppress

from evrp_cli.search.arrays.packing import Tour
from evrp_cli.search.arrays.problem import NEVER, Problem
from evrp_cli.search.budget import Budget
from evrp_cli.search.effort import iterations_for
from evrp_cli.search.memetic.annealing.state import most_load
from evrp_cli.search.memetic.parameters import parameters_for
from evrp_cli.search.memetic.partition import recombine, recombines_by_branch_and_cut
from evrp_cli.search.memetic.population import Population
from evrp_cli.search.memetic.trajectory import OutOfTime, Solution, Trajectory, cost_of_going_out
from evrp_cli.search.settings import SolverSettings

# Shares of the budget.
_FIRST_DESCENT = 0.01
_LAST_RECOMBINATION = 0.95
_LAST_POLISH = 0.985
_TRIAL = 0.15  # of the share for using fewer vehicles, for each vehicle that couriers might replace

_FEWEST_FOUNDERS = 4
_WARM_START = 0.3  # of the temperature at which a run from nothing starts
_POOL_GROWTH = 1.4  # after a recombination that ended in time


def evolve(
    p: Problem,
    fewest_vehicles_first: bool,
    settings: SolverSettings,
    seed: int,
    budget: Budget,
    start: Sequence[Tour] = (),
) -> list[Tour]:
    """Search until the budget is spent. The routes leave customers out if no complete plan was found."""
    budget.work = iterations_for(p.customers, settings)
    return run_memetic(p, fewest_vehicles_first, settings, seed, budget, start).best.tours


def run_memetic(
    p: Problem,
    fewest_vehicles_first: bool,
    settings: SolverSettings,
    seed: int,
    budget: Budget,
    start: Sequence[Tour] = (),
) -> Trajectory:
    """The search as it stands when the budget is spent, with its best solution and its pool of routes."""
    search = Trajectory(p, fewest_vehicles_first, parameters_for(p), seed, budget)
    with suppress(OutOfTime):
        if start:
            _run_from(search, start)
        else:
            _run(search, settings.population, seed)
    return search


def _run_from(search: Trajectory, start: Sequence[Tour]) -> None:
    """Anneal a plan that is good already, with too little heat to lose its shape."""

    search.start_from(start)
    search.calibrate()
    if search.best.absent:
        search.fit_everyone(until=1)
    search.suit_routes()
    if search.budget.spent < 1:
        tuning = search.parameters
        search.cool(_WARM_START * tuning.single_hot, tuning.single_cold, until=1, overload=True)


def _run(search: Trajectory, population: int | None, seed: int) -> None:
    budget = search.budget
    start = _first_solution(search)
    if not start.absent:
        start = _with_fewer_vehicles(search, start)
    search.suit_routes()
    if budget.spent < 1:
        tuning, reheats = search.parameters, _reheats_pay(search)
        affordable = 1 if reheats and tuning.reheats_first else _affordable_population(search)
        if (size := population or affordable) > 1:
            _run_population(search, start, size, random.Random(seed))
        elif reheats:
            _run_with_reheats(search, start)
        else:
            search.start_from(start.tours)
            search.cool(tuning.single_hot, tuning.single_cold, until=1, overload=True)


def _first_solution(search: Trajectory) -> Solution:
    search.start_from([])
    search.calibrate()
    search.cool(0.1, 0.02, until=search.budget.spent + _FIRST_DESCENT)
    search.calibrate()
    if search.best.absent:
        search.fit_everyone(until=1)
    return search.best


def _with_fewer_vehicles(search: Trajectory, solution: Solution) -> Solution:
    """Drop the shortest route and fit its customers in, again and again, where vehicles count or cost."""
    p, counted, tuning = search.state.problem, search.state.fewest_vehicles_first, search.parameters
    if not (counted or cost_of_going_out(p).any()):
        return solution
    until = search.budget.spent + (tuning.counted_shrink_share if counted else tuning.shrink_share)
    ours = p.sites[1 : p.customers + 1][p.courier_costs[1 : p.customers + 1] == NEVER]
    fewest = max(min(1, len(ours)), math.ceil(ours["demand"].sum() / most_load(p)))
    while len(solution.tours) > fewest and search.budget.spent < min(until, 1):
        kept = sorted(solution.tours, key=lambda tour: len(tour.sites))[1:]
        search.start_from(kept, vehicles=len(kept))
        smaller = search.fit_everyone(until, insist=False)
        if p.has_couriers and not (counted or smaller.absent):  # they always fit, but perhaps at a loss
            share = min(until - search.budget.spent, tuning.shrink_share * _TRIAL)
            smaller = search.cool(tuning.fitting_temperature, tuning.cold, search.budget.spent + share)
            if smaller > solution:
                break
        if smaller.absent:
            break
        solution = smaller
    return solution


def _iterations_left(budget: Budget) -> float:
    spent = budget.spent
    return budget.done * (1 - spent) / spent


def _affordable_population(search: Trajectory) -> int:
    budget, tuning = search.budget, search.parameters
    customers = search.state.problem.customers
    # Past a hundred customers, one long run soon beats many short ones.
    founder = tuning.founder_length * customers**2 * max(1, customers / 100) ** 2
    size = int(_iterations_left(budget) * tuning.founder_share / max(founder, 100))
    return min(size, tuning.most_founders) if size >= _FEWEST_FOUNDERS else 1


def _reheats_pay(search: Trajectory) -> bool:
    return (
        recombines_by_branch_and_cut(search)
        and _iterations_left(search.budget) > search.parameters.least_work_to_reheat
    )


def _run_with_reheats(search: Trajectory, start: Solution) -> None:
    """Cool until the routes freeze. Then, again and again, recombine the routes met so far and reheat."""
    budget, tuning = search.budget, search.parameters
    search.start_from(start.tours)
    search.cool(tuning.single_hot, tuning.frozen, budget.spent + tuning.first_cooling, overload=True)
    pooled = tuning.integer_columns
    while budget.spent < 1:
        until = min(_LAST_POLISH, budget.spent + tuning.recombination_share)
        tours = recombine(search, until, pooled)
        pooled = int(pooled * (_POOL_GROWTH if budget.spent < until else 1 / _POOL_GROWTH))
        search.start_from(tours or search.best.tours)
        left = _LAST_POLISH - tuning.recombination_share - budget.spent
        if left < tuning.reheat_share / 2:
            search.cool(tuning.frozen, tuning.single_cold, until=1)
        else:
            share = left if left < 1.5 * tuning.reheat_share else tuning.reheat_share
            search.cool(tuning.reheat, tuning.frozen, budget.spent + share, overload=True)


def _run_population(search: Trajectory, start: Solution, size: int, rng: random.Random) -> None:
    budget, tuning = search.budget, search.parameters
    founder_run = (1 - budget.spent) * tuning.founder_share / size
    rounds = tuning.recombinations if _iterations_left(budget) > tuning.least_work_to_recombine else 0

    def educate(tours: list[Tour], heat: float, share: float, vehicles: int | None = None) -> Solution:
        if search.start_from(tours, vehicles).absent:
            until = budget.spent + tuning.fitting_patience * share
            fitted = search.fit_everyone(until, insist=False, patient=True)
            if fitted.absent:
                return fitted
        return search.cool(heat, tuning.cold, budget.spent + share, rng.random() < tuning.overload_chance)

    founders: list[Solution] = []
    founded_by = budget.spent + tuning.most_founding
    while len(founders) < size and (budget.spent < founded_by or len(founders) < _FEWEST_FOUNDERS):
        if budget.spent >= 1:
            return
        # With a tight fleet no heat takes a plan far, so most founders are built from nothing.
        # The start has the fewest vehicles found and the best plan may have more: both kinds are needed.
        tours = [] if len(founders) > 1 else (start if founders else search.best).tours
        vehicles = len(start.tours) if len(founders) % 2 else None
        founders.append(educate(tours, tuning.hot, founder_run, vehicles))
    population = Population(search.state.problem, founders, rng)
    recombine_at = [_LAST_RECOMBINATION * (1 - n / rounds) + budget.spent * n / rounds for n in range(rounds)]
    while budget.spent < 1:
        tours = []
        if recombine_at and budget.spent >= recombine_at[-1]:
            recombine_at.pop()
            tours = recombine(search, until=min(1.0, budget.spent + tuning.recombination_share))
        heat = tuning.cold if tours else tuning.warm
        child = educate(tours or population.breed(), heat, founder_run * tuning.child_length)
        population.admit(child, niche=tuning.niche * (1 - budget.spent))
