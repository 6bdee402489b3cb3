"""One solution at a time, improved by the annealing kernel in short slices."""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evrp_cli.search.arrays.packing import Tour, fleet_limits, left_out
from evrp_cli.search.arrays.problem import Problem, RoundProblem
from evrp_cli.search.budget import Budget
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.memetic.annealing.iteration import anneal, load_solution
from evrp_cli.search.memetic.annealing.state import DayState, moves_of, new_state
from evrp_cli.search.memetic.parameters import Parameters, for_payload_used, for_route_length
from evrp_cli.search.route.segments import pay

# Temperature and prices change every so many iterations. How these are cut into calls depends on the clock,
# so that a stop is noticed soon on any instance, but does not change the result.
_STAGE = 100
_CALL_SECONDS = 0.02
_MUST_SERVE = 1e20
_DEAREST = 1e7  # legs
_EXCESS_LEGS = 3  # what an estimate charges for passing a hard limit by the time of a leg
_ABSENCE_STEERING = 0.02
_OVERLOAD_STEERING = 0.1
_OVERLOADS_END = 0.8  # of a run: after that, one overloaded route is too many
_HURRY = 0.5  # of the time limit: the rest of the first plan is then built without care


class OutOfTime(Exception):
    """The time ran out while a solution was being taken over. The best one before it stands."""


class Solution(NamedTuple):
    """Solutions compare by the objective: the smallest is the best."""

    absent: int
    counted_vehicles: int  # zero unless fewest vehicles come first
    cost: float
    tours: list[Tour]


class Trajectory:
    """Runs the kernel, and remembers the best solution of all runs."""

    def __init__(
        self, p: Problem, fewest_vehicles_first: bool, parameters: Parameters, seed: int, budget: Budget
    ) -> None:
        self.state = new_state(p, parameters, seed)
        self.state.fewest_vehicles_first = fewest_vehicles_first
        self.parameters, self.budget = parameters, budget
        self.best = Solution(p.customers + 1, 0, 0.0, [])
        self.vehicle_limit: int = self.state.vehicle_limit
        self._absence_cost = parameters.least_absence_cost
        # By customer: what its absence has come to cost beyond the others', while cooling and while fitting.
        self._surcharges, self._difficulty = np.zeros((2, p.customers + 1))
        self._call_size = 1
        self._overload_cost = 10 * parameters.least_overload_cost
        self._mean_demand = p.sites["demand"].sum() / p.customers or 1.0
        self._recorded = self.best[:3]

    def start_from(self, tours: Sequence[Tour], vehicles: int | None = None) -> Solution:
        """Take over the routes that fit the fleet, and insert the other customers where there is room."""
        s = self.state
        s.vehicle_limit = self.vehicle_limit if vehicles is None else vehicles
        s.best["end"] = 0
        free, models = fleet_limits(s.problem)
        for r, tour in enumerate(tours[: s.vehicle_limit]):
            if free[limits := [tour.vehicle_type, models[tour.vehicle_type]]].all():
                free[limits] -= 1
                s.best["vehicle_type"][r], s.best["end"][r] = tour.vehicle_type, len(tour.sites) + 1
                s.best_paths[r, 1 : len(tour.sites) + 1] = tour.sites
        s.absence_cost[:] = _MUST_SERVE
        # No route would ever be opened if its first order alone had to pay for it.
        s.eagerness = 1.0 if tours else _DEAREST
        has_best = self.best.absent <= s.problem.customers
        for _ in load_solution(s):
            if has_best and self.budget.time_spent >= 1:
                raise OutOfTime
            s.hurried = not has_best and self.budget.time_spent >= _HURRY
        s.hurried = False
        return self._result()

    def calibrate(self) -> None:
        """Take an average leg's cost, the unit of all temperatures and prices, from the best solution."""
        p, best = self.state.problem, self.best
        fixed = sum(p.vehicle_types["fixed_cost"][tour.vehicle_type] for tour in best.tours)
        legs = max(1, p.customers - best.absent + len(best.tours))
        s, cost = self.state, best.cost
        if p.has_couriers and best.tours:
            handed = left_out(p, best.tours)
            legs, cost = legs - len(handed), max(0.0, cost - p.courier_costs[handed].sum())
        if isinstance(s, DayState):  # any plan pays for the service times
            fixed += sum(
                pay(p.vehicle_types.view(np.recarray)[vehicle_type], p.sites["service"][list(sites)].sum())
                for vehicle_type, sites in best.tours
            )
        s.leg_cost = max(cost - fixed, 1e-4 * cost) / legs or 1.0
        if isinstance(s, DayState):
            hours = sum(_driving_hours(p, tour) for tour in best.tours)
            s.hour_cost = _EXCESS_LEGS * s.leg_cost * legs / hours if hours else 0.0

    def suit_routes(self) -> None:
        """Adapt the settings to how full and how long the best solution's routes are."""
        s, p, tours = self.state, self.state.problem, self.best.tours
        payload = sum(p.vehicle_types["payload"][tour.vehicle_type] for tour in tours)
        if payload and not s.fewest_vehicles_first:
            self.parameters = for_payload_used(self.parameters, p, p.sites["demand"].sum() / payload)
        served = p.customers - len(left_out(p, tours))
        self.parameters = for_route_length(self.parameters, served / (len(tours) or 1))
        s.moves = moves_of(self.parameters)

    def cool(self, hot: float, cold: float, until: float, overload: bool = False) -> Solution:
        """Anneal until that share of the budget is spent, breaking rules at a price on the way.

        With few vehicles the feasible solutions are islands; absences and overloads are the bridges.
        """
        s, tuning, until = self.state, self.parameters, min(until, 1.0)
        if s.best_absent and self.fit_everyone((self.budget.spent + until) / 2).absent:
            return self.fit_everyone(until)
        start = self.budget.spent
        s.absence_cost[:] = self._absence_cost * s.leg_cost + self._surcharges
        s.absence_step = tuning.absence_step * s.leg_cost
        s.most_overload = tuning.most_overload if overload and s.vehicles <= tuning.overload_vehicles else 0.0
        s.overload_cost = self._overload_cost * s.leg_cost / self._mean_demand
        while (spent := self.budget.spent) < until:
            s.temperature = s.leg_cost * hot * (cold / hot) ** ((spent - start) / (until - start))
            s.pool_below = min(self.best.cost, s.best_cost) * (1 + tuning.pool_margin)
            self._run_stage(until_complete=False)
            self._steer_prices((spent - start) / (until - start))
        self._surcharges = s.absence_cost - self._absence_cost * s.leg_cost
        return self._result()

    def fit_everyone(self, until: float, insist: bool = True, patient: bool = False) -> Solution:
        """Search until nobody is left out. Unless insistent or patient, give up the sooner the more are."""
        s, tuning, start = self.state, self.parameters, self.budget.spent
        base = tuning.fitting_absence_cost * s.leg_cost + cost_of_going_out(s.problem).max()
        if insist or s.fewest_vehicles_first:  # it may have to take the place of orders with dear couriers
            base += s.problem.courier_costs[left_out(s.problem, ())].sum()
        s.absence_cost[:] = base + self._difficulty
        s.absence_step = tuning.fitting_absence_step * s.leg_cost
        s.temperature, s.pool_below = tuning.fitting_temperature * s.leg_cost, 0.0
        while s.best_absent and (spent := self.budget.spent) < min(until, 1.0):
            if not (insist or patient) and spent - start > (until - start) * (0.05 + 1 / s.best_absent**3):
                break
            self._run_stage(until_complete=True)
            if insist:  # in the end a customer must be worth any cost
                s.absence_step = min(s.absence_step * 1.05, _DEAREST * s.leg_cost)
        # Learning who is hard to fit takes most of the time, so the next fitting starts from that.
        learnt = s.absence_cost - base
        self._difficulty = learnt * min(1.0, tuning.remembered_difficulty * s.leg_cost / (learnt.mean() or 1))
        return self._result()

    def _steer_prices(self, progress: float) -> None:
        """Raise the price of a broken rule while the solution breaks it, and lower it while it does not."""
        s, tuning, before = self.state, self.parameters, self._absence_cost
        factor = 1 + _ABSENCE_STEERING * (tuning.complete_share - (s.absent_count == 0))
        self._absence_cost = min(max(before * factor, tuning.least_absence_cost), _DEAREST)
        costs = s.absence_cost
        costs *= tuning.absence_fading
        costs += (self._absence_cost - before * tuning.absence_fading) * s.leg_cost
        if s.most_overload > 0:
            tolerated = tuning.overloaded_share * s.vehicles * max(0.0, 1 - progress / _OVERLOADS_END)
            factor = 1 + _OVERLOAD_STEERING * (tuning.within_payload_share - (s.overloaded <= tolerated))
            self._overload_cost = min(max(self._overload_cost * factor, tuning.least_overload_cost), _DEAREST)
            s.overload_cost = self._overload_cost * s.leg_cost / self._mean_demand

    def _run_stage(self, until_complete: bool) -> None:
        s, budget = self.state, self.budget
        left = _STAGE if budget.work is None else min(_STAGE, budget.work - budget.done)
        while left > 0:
            count, started = min(left, self._call_size), time.perf_counter()
            done = anneal(s, count, until_complete)
            quick = time.perf_counter() - started < _CALL_SECONDS
            self._call_size = min(_STAGE, 2 * self._call_size) if quick else max(1, count // 2)
            budget.done += done
            left -= done
            if (until_complete and not s.best_absent) or (left and budget.spent >= 1):
                break
        self._record()

    def _record(self) -> None:
        s = self.state
        rank = s.best_absent, s.vehicle_limit if s.fewest_vehicles_first else 0, s.best_cost
        if rank[0] == 0 and rank < self._recorded:
            self._recorded = rank
            self.budget.record(rank[2])

    def _result(self) -> Solution:
        s = self.state
        tours = [
            Tour(vehicle_type, tuple(s.best_paths[r, 1:end].tolist()))
            for r, (vehicle_type, end) in enumerate(s.best[["vehicle_type", "end"]][: s.route_top].tolist())
            if end
        ]
        found = Solution(s.best_absent, len(tours) if s.fewest_vehicles_first else 0, s.best_cost, tours)
        self.best = min(self.best, found)
        if s.fewest_vehicles_first and not self.best.absent:
            self.vehicle_limit = len(self.best.tours)
        self._record()
        return found


def cost_of_going_out(p: Problem) -> Array:
    """By vehicle type: the fixed cost and the guaranteed pay."""
    types = p.vehicle_types.view(np.recarray)
    return np.asarray(types.fixed_cost + pay(types, types.min_paid_h))


def _driving_hours(p: Problem, tour: Tour) -> float:
    start, finish = (
        p.rounds[["start", "finish"]][tour.vehicle_type] if isinstance(p, RoundProblem) else (0, 0)
    )
    return float(p.times[[start, *tour.sites], [*tour.sites, finish]].sum() * p.time_scale)
