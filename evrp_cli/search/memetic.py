"""The memetic search."""

import math
import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evrp_cli.search.annealing import anneal
from evrp_cli.search.budget import Budget
from evrp_cli.search.packing import Tour
from evrp_cli.search.partition import recombine
from evrp_cli.search.problem import UNLIMITED, Problem
from evrp_cli.search.settings import SolverSettings
from evrp_cli.search.state import Moves, new_state

T = dict(
    mean_removed=10,
    longest_string=10,
    split_chance=0.5,
    blink_chance=0.01,
    exchange_chance=0.1,
    dissolve_chance=0.005,
    open_chance=0.02,
    retype_chance=0.1,
    thorough_chance=0.0,
    routes_tried=10,
    repairs_tried=4,
    polish_margin=1.0,
    x1=0.1,
    x2=0.0,
    x3=0.0,
    x4=1e9,
    hot=1.0,
    cold=0.01,
    warm=0.2,
    run=20,
    first_share=0.4,
    max_pop=8,
    child=0.4,
    s_temp=0.3,
    s_base=5.0,
    s_step=0.05,
    s_share=0.5,
    s_x3=0.5,
    s_thorough=0.0,
    s_x2=0.0,
    s_polish=1.0,
    a_base=1e20,
    a_step=0.0,
    pool=0.03,
    sp=3,
    sp_size=8000,
    sp_mip=1500,
    log=0,
    target=0,
    its=800,
)
MOVES = [name for name in T if name in Moves._numba_type_.fields]


class Solution(NamedTuple):
    rank: tuple[int, int, float]
    tours: list[Tour]

    @property
    def absent(self) -> int:
        return self.rank[0]

    @property
    def cost(self) -> float:
        return self.rank[2]


class Memetic:
    def __init__(
        self, p: Problem, fewest_vehicles_first: bool, settings: SolverSettings, seed: int, budget: Budget
    ) -> None:
        self.p, self.budget, self.settings = p, budget, settings
        self.s = new_state(p, Moves(**{name: T[name] for name in MOVES}), seed)
        self.s.fewest_vehicles_first = fewest_vehicles_first
        self.random = random.Random(seed)
        self.limit = self.s.vehicle_limit
        self.best = Solution((p.customers + 1, 0, 0.0), [])
        self.slice = 100
        if p.exhaustive:
            self.s.moves.thorough_chance = 0.3
        if settings.iterations or not settings.time_limit:
            budget.work = settings.iterations or math.ceil(settings.effort * T["its"] * p.customers)

    def log(self, *a):
        if T["log"]:
            print(f"{self.budget.elapsed:6.2f} {self.budget.done:9d}", *a, flush=True)

    def run(self) -> list[Tour]:
        s, budget = self.s, self.budget
        s.leg_cost = 1.0
        self.calibrate(self.adopt([], self.limit))
        self.log("greedy", self.best.rank)
        self.cool(self.best.tours, 0.1, 0.02, 0.01)
        self.calibrate(self.best)
        self.log("first", self.best.rank, s.leg_cost)
        if self.best.absent:
            self.complete(self.best.tours, self.limit, 1.0, True)
        start = self.best
        if s.fewest_vehicles_first or self.p.kinds["fixed_cost"].any():
            start = self.shrink(T["s_share"] if s.fewest_vehicles_first else 0.1)
        if T["target"] or budget.spent >= 1:
            return self.best.tours
        left = 1 - budget.spent
        total = budget.done / budget.spent * left
        n = self.p.customers
        size = self.settings.population or max(
            1, min(T["max_pop"], int(total * T["first_share"] / (T["run"] * n * n)))
        )
        if size == 1:
            self.cool(start.tours, T["hot"], T["cold"], 1.0)
            return self.best.tours
        share = left * T["first_share"] / size
        population = [
            self.cool((start if i % 2 == 0 else self.best).tours, T["hot"], T["cold"], budget.spent + share)
            for i in range(size)
        ]
        self.log("population", [round(x.cost, 2) for x in population])
        sp_at = [
            1 - left * (1 - T["first_share"]) * (i / max(1, T["sp"] - 1) * 0.9 + 0.1) for i in range(T["sp"])
        ]
        while budget.spent < 1:
            if sp_at and budget.spent >= sp_at[-1] and total > 2e5:
                sp_at.pop()
                self.log("sp..", np.count_nonzero(s.pool["end"]))
                tours = recombine(
                    s,
                    self.best.cost,
                    self.limit,
                    budget,
                    min(1.0, budget.spent + 0.05),
                    T["sp_size"],
                    T["sp_mip"],
                )
                self.log("sp", bool(tours))
                if not tours:
                    continue
                child = self.cool(tours, T["cold"] * 2, T["cold"], budget.spent + share * 0.1)
            else:
                one, other = self.random.sample(population, 2)
                child = self.cool(
                    self.cross(one, other), T["warm"], T["cold"], budget.spent + share * T["child"]
                )
            self.log("child", child.rank, self.best.rank)
            self.admit(population, child)
        return self.best.tours

    def arcs(self, solution):
        n = self.p.customers
        arcs = set()
        for tour in solution.tours:
            order = [0, *(site for site in tour.sites if site <= n), 0]
            arcs.update((min(a, b), max(a, b)) for a, b in zip(order, order[1:]))
        return arcs

    def admit(self, population, child):
        arcs = self.arcs(child)
        distance = [len(arcs - self.arcs(member)) / max(1, len(arcs)) for member in population]
        closest = int(np.argmin(distance))
        rival = (
            closest
            if distance[closest] < 0.25 * (1 - self.budget.spent) + 1e-9
            else max(range(len(population)), key=lambda i: population[i].rank)
        )
        if child.rank < population[rival].rank:
            population[rival] = child

    def cross(self, one: Solution, other: Solution) -> list[Tour]:
        n = self.p.customers
        if len(one.tours) < 2 or not other.tours:
            return one.tours
        centre = self.random.randint(1, n)
        km = self.p.km[centre]
        nearest = sorted(one.tours, key=lambda tour: km[list(tour.sites)].mean())
        given = nearest[: self.random.randint(1, max(1, len(nearest) // 2))]
        moved = {site for tour in given for site in tour.sites if site <= n}

        def kept(tour):
            return sum(site not in moved for site in tour.sites if site <= n) / sum(
                site <= n for site in tour.sites
            )

        rest = sorted(other.tours, key=kept, reverse=True)[: max(0, len(other.tours) - len(given))]
        return given + [
            Tour(tour.kind, tuple(site for site in tour.sites if site not in moved)) for tour in rest
        ]

    def calibrate(self, solution: Solution) -> None:
        fixed = sum(self.p.kinds["fixed_cost"][tour.kind] for tour in solution.tours)
        legs = self.p.customers - solution.absent + len(solution.tours)
        self.s.leg_cost = max((solution.cost - fixed) / max(legs, 1), 1e-6)

    def adopt(self, tours: Sequence[Tour], limit: int) -> Solution:
        s = self.s
        s.vehicle_limit = limit
        s.best["end"] = 0
        free = self.p.kinds["count"].copy()
        for r, tour in enumerate(tours[:limit]):
            if free[tour.kind] > 0:
                free[tour.kind] -= 1
                s.best["kind"][r], s.best["end"][r] = tour.kind, len(tour.sites) + 1
                s.best_paths[r, 1 : len(tour.sites) + 1] = tour.sites
        s.absence_cost[:] = 1e20
        anneal(s, 0, False)
        return self.collect()

    def collect(self) -> Solution:
        s = self.s
        tours = [
            Tour(kind, tuple(s.best_paths[r, 1:end].tolist()))
            for r, (kind, end) in enumerate(s.best[["kind", "end"]][: s.route_top].tolist())
            if end
        ]
        found = Solution((s.best_absent, len(tours) if s.fewest_vehicles_first else 0, s.best_cost), tours)
        if found.rank < self.best.rank:
            self.best = found
            if not found.absent:
                self.budget.record(found.cost)
                if s.fewest_vehicles_first:
                    self.limit = len(tours)
        return found

    def step(self, until_complete: bool) -> None:
        budget = self.budget
        count = self.slice if budget.work is None else max(1, min(self.slice, budget.work - budget.done))
        budget.done += anneal(self.s, count, until_complete)

    def cool(self, tours: Sequence[Tour], hot: float, cold: float, until: float) -> Solution:
        s, budget = self.s, self.budget
        self.adopt(tours, self.limit)
        start, until = budget.spent, min(until, 1.0)
        if s.best_absent:
            found = self.complete(None, self.limit, start + (until - start) / 2, True)
            if found.absent:
                return found
            start = budget.spent
        s.absence_cost[:] = T["a_base"] * s.leg_cost
        s.absence_step = T["a_step"] * s.leg_cost
        while (spent := budget.spent) < until:
            s.temperature = s.leg_cost * hot * (cold / hot) ** ((spent - start) / (until - start))
            s.pool_below = min(self.best.cost, s.best_cost) * (1 + T["pool"])
            if T["a_step"]:
                base = T["a_base"] * s.leg_cost
                s.absence_cost[:] = base + (s.absence_cost - base) * T.get("a_decay", 0.99)
            self.step(False)
        return self.collect()

    def complete(self, tours, limit: int, until: float, insist: bool) -> Solution:
        s, budget, m = self.s, self.budget, self.s.moves
        if tours is not None:
            self.adopt(tours, limit)
        base = T["s_base"] * s.leg_cost + self.p.kinds["fixed_cost"].max()
        s.absence_cost[:] = base
        s.absence_step, s.temperature, s.pool_below = T["s_step"] * s.leg_cost, T["s_temp"] * s.leg_cost, 0
        kept = m.x3, m.thorough_chance, m.x2, m.polish_margin
        m.x3, m.thorough_chance, m.x2, m.polish_margin = (
            T["s_x3"],
            max(m.thorough_chance, T["s_thorough"]),
            T["s_x2"],
            T["s_polish"],
        )
        start = budget.spent
        while s.best_absent and (spent := budget.spent) < until:
            if not insist and spent - start > (until - start) / s.best_absent**2 + 0.01:
                break
            if "s_decay" in T:
                s.absence_cost[:] = base + (s.absence_cost - base) * T["s_decay"]
            self.step(True)
        m.x3, m.thorough_chance, m.x2, m.polish_margin = kept
        self.log("complete", limit, s.best_absent, s.absent_count, s.absence_cost.mean() / s.leg_cost)
        return self.collect()

    def shrink(self, until: float) -> Solution:
        p = self.p
        fewest = max(1, math.ceil(p.sites["demand"].sum() / p.kinds["payload"].max()), T["target"])
        current = self.best
        while len(current.tours) > fewest and self.budget.spent < until:
            tours = sorted(current.tours, key=lambda tour: len(tour.sites), reverse=True)[:-1]
            found = self.complete(tours, len(tours), until, bool(T["target"]))
            if found.absent:
                break
            current = found
        return current
