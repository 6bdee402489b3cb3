"""One replication: search, then cost the routes with the plain evaluator."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from evrp_cli.algorithms.supervisor import PluginFailed, run_plugin
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.numerics.highs import one_highs_thread
from evrp_cli.model.plan import Costs, Route
from evrp_cli.model.spanning.carbon import Carbon
from evrp_cli.search.run import Uncapped, run_front, run_search
from evrp_cli.study.running.search_spec import Search


class Task(NamedTuple):
    search: Search
    seed: int

    def perform(self, should_stop: Callable[[], bool] | None = None) -> "Run":
        return replicate(self, should_stop)

    def failed(self, error: str) -> "Run":
        return Run(self.seed, error=error)


@dataclass(frozen=True, slots=True)
class Run:
    """What a replication gave, as it is stored. Its costs are those of its search's instance."""

    seed: int
    routes: tuple[Route, ...] = ()
    violations: int = 0
    costs: Costs = Costs()
    distance_km: float = 0.0
    emissions_kg: float = 0.0
    seconds: float = 0.0
    iterations: int = 0
    history: tuple[tuple[float, float], ...] = ()
    interrupted: bool = False
    error: str | None = None
    progress: tuple[tuple[float, float], ...] = ()  # (seconds, best cost); earlier releases lack it
    uncapped: Uncapped | None = None
    front: tuple[tuple[Route, ...], ...] = ()  # not stored
    # Its costed routes. They are not stored, and only spare a large plan a second costing.
    costed: tuple[Any, ...] = field(default=(), compare=False, repr=False)

    @property
    def feasible(self) -> bool:
        return self.error is None and self.violations == 0

    def cost_under(self, carbon: Carbon) -> float:
        """With the quota, which its search may have left out."""
        return self.costs._replace(carbon=carbon.cost(self.emissions_kg)).total


def replicate(task: Task, should_stop: Callable[[], bool] | None = None) -> Run:
    """An exception becomes a run with an error, so that one replication cannot take the others with it."""
    search, seed = task
    try:
        with one_highs_thread():
            built_in = run_front if search.seeks_front else run_search
            built_in = partial(run_search, start=search.start) if search.start else built_in
            find = partial(run_plugin, search.plugin) if search.plugin else built_in
            found = find(search.instance, search.fleet, search.solver, seed, should_stop)
            routes = tuple(route for route in found.routes if route.stops)
            plan = evaluate(search.instance, search.fleet, routes)
    except PluginFailed as failure:
        return Run(seed, seconds=failure.seconds, error=str(failure))
    except Exception as error:
        return Run(seed, error=f"{type(error).__name__}: {error}")
    return Run(
        seed=seed,
        routes=routes,
        violations=len(plan.violations),
        costs=plan.costs,
        distance_km=plan.distance_km,
        emissions_kg=plan.emissions_kg,
        seconds=float(found.seconds),
        iterations=int(found.iterations),
        history=_finite(found.history),
        progress=_finite(found.progress),
        interrupted=found.interrupted,
        uncapped=found.uncapped,
        front=found.front,
        costed=plan.routes,
    )


def _finite(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    return tuple((float(when), float(cost)) for when, cost in points if math.isfinite(cost))
