"""The search's fast paths against the plain evaluator, on instances that are shown to take them.

A fast path is code that runs only where the instance lacks the rules that would make it wrong. Instances with
random rules seldom lack them all, so each path here has instances of its own.
"""

from collections.abc import Callable
from typing import NamedTuple

import pytest
from enumeration import brute_force
from random_instances import DAY_RULES, random_instance

from evrp_cli.model.evaluate import evaluate
from evrp_cli.search.arrays import packing
from evrp_cli.search.arrays.day_problem import DayProblem
from evrp_cli.search.arrays.problem import UNLIMITED, RoundProblem
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings


class FastPath(NamedTuple):
    is_taken: Callable
    policy: str | None = None
    on: tuple[str, ...] = ()
    off: tuple[str, ...] = ()
    mixed: bool = False


def by_summaries(p):
    return p.vehicle_types["summaries_exact"].all()


def by_segments(p):
    return isinstance(p, DayProblem) and p.shifts["segments_exact"].all()


NOT_BY_DISTANCE = ("late_cost", "early_cost", "load_dependent_energy", "physics")
NOT_PLAIN = (*NOT_BY_DISTANCE, "driver_cost", *DAY_RULES)
NOT_BY_DURATION = (*NOT_BY_DISTANCE, *(set(DAY_RULES) - {"best_departure", "max_shift"}))
MATRICES = ("distance_matrix", "time_matrix")
FAST_PATHS = {
    "cost by distance": FastPath(
        lambda p: by_summaries(p) and (p.vehicle_types["usable_kwh"] == UNLIMITED).all(), off=NOT_PLAIN
    ),
    "cost by distance, charging in full": FastPath(
        lambda p: by_summaries(p) and p.places_stops, "full", off=NOT_PLAIN
    ),
    "cost by distance, charging in part": FastPath(
        lambda p: by_summaries(p) and p.places_stops,
        "partial",
        ("charging_power",),
        (*NOT_PLAIN, "station_power"),
    ),
    "cost by distance, with volumes and depots": FastPath(
        lambda p: by_summaries(p) and isinstance(p, RoundProblem),
        on=("volumes", "several_depots"),
        off=NOT_PLAIN,
    ),
    "cost by distance, with trips": FastPath(
        lambda p: by_segments(p) and p.has_trips, on=("reloads",), off=NOT_PLAIN
    ),
    "cost by distance and duration": FastPath(
        by_segments, on=("best_departure", "max_shift", "driver_cost"), off=NOT_BY_DURATION
    ),
    "cost by distance and duration, from several depots": FastPath(
        lambda p: by_segments(p) and isinstance(p, RoundProblem),
        on=("best_departure", "driver_cost", "several_depots"),
        off=NOT_BY_DURATION,
    ),
    "charging that no clock constrains": FastPath(
        lambda p: isinstance(p, DayProblem) and p.shifts["separable"].all(),
        "partial",
        ("charging_curves", "charging_power"),
        ("windows", "station_hours", "congestion", "charger_prices", "session_fees"),
    ),
    "one route in several sizes of vehicle": FastPath(
        lambda p: p.resizes, off=("max_km", "max_shift"), mixed=True
    ),
    "straight roads": FastPath(lambda p: not p.removals_can_hurt, off=(*MATRICES, *DAY_RULES)),
}


def instance_on(path, seed, customers, stations):
    switches = dict.fromkeys(path.on, True) | dict.fromkeys(path.off, False)
    instance = random_instance(seed, customers, stations, path.policy, path.mixed, **switches)
    fleet = "van+truck" if path.mixed else "van"
    assert path.is_taken(packing.pack(instance, fleet).problem), seed
    return instance, fleet


@pytest.mark.parametrize("name", FAST_PATHS)
def test_the_search_and_the_evaluator_agree(name):
    """The search's own cost of its best plan is the evaluator's, and the plan breaks no rule."""
    path, complete = FAST_PATHS[name], 0
    for seed in range(12):
        instance, fleet = instance_on(path, seed, 25, 4)
        result = run_search(instance, fleet, SolverSettings(iterations=1000), seed)
        plan = evaluate(instance, fleet, result.routes)
        assert {violation.rule for violation in plan.violations} <= {"unserved"}, seed
        if plan.feasible:
            complete += 1
            tolerance = 1e-3 if path.policy == "partial" else 1e-9
            cost = plan.total_cost + instance.carbon.credit
            assert result.history[-1][1] == pytest.approx(cost, rel=tolerance), seed
    assert complete >= 4


@pytest.mark.parametrize("name", FAST_PATHS)
@pytest.mark.slow
def test_the_optimum_is_found_with_the_pruning_on(name, monkeypatch, fewer):
    """An instance small enough to enumerate is normally searched without the bounds that rule places out."""
    monkeypatch.setattr(packing, "EXHAUSTIVE_CUSTOMERS", 0)
    path, solvable = FAST_PATHS[name], 0
    path = path._replace(off=(*path.off, *MATRICES))  # the bounds assume that a detour is longer
    for seed in range(fewer(6)):
        instance, fleet = instance_on(
            path, seed, {None: 4 + (not path.on), "full": 4, "partial": 3}[path.policy], 2
        )
        assert not packing.pack(instance, fleet).problem.exhaustive
        if (optimum := brute_force(instance, fleet)) is not None:
            solvable += 1
            routes = run_search(instance, fleet, SolverSettings(iterations=7000), seed).routes
            found = evaluate(instance, fleet, routes)
            assert found.rank[:2] <= optimum.rank[:2], seed
            assert found.rank[:2] < optimum.rank[:2] or found.total_cost <= optimum.total_cost + 1e-3, seed
    assert solvable >= fewer(3)
