"""A stored run against its own routes, and against the same run solved again."""

from typing import Any

from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import evaluate
from evrp_cli.study.running.replicate import Run
from evrp_cli.study.running.search_spec import Search
from evrp_cli.study.storage.differences import agree, as_shown


def against_its_routes(search: Search, run: Run) -> str | None:
    """The first figure that is not what the evaluator makes of the stored routes."""
    if run.error is not None:
        return None
    if strangers := {route.vehicle for route in run.routes} - search.instance.vehicles.keys():
        return f"its routes do not fit the instance: there is no vehicle type {min(strangers)!r}"
    try:
        plan = evaluate(search.instance, search.fleet, run.routes)
    except InputError as error:
        return f"its routes do not fit the instance: {error}"
    costed = Run(run.seed, run.routes, len(plan.violations), plan.costs, plan.distance_km, plan.emissions_kg)
    return _first_difference(run, costed, "its routes give")


def against_its_repeat(run: Run, again: Run, with_history: bool) -> str | None:
    """Other routes with the same figures count as the same result."""
    if run.error is not None:
        return (
            None if again.error else f"it is stored as failed ({run.error}), but succeeds when solved again"
        )
    if again.error is not None:
        return f"it fails when solved again: {again.error}"
    if found := _first_difference(run, again, "solving again gives"):
        return found
    if with_history and not agree(run.history, again.history):
        return "its history of costs is not the one that solving again gives"
    return None


def _first_difference(stored: Run, other: Run, source: str) -> str | None:
    for (name, ours), theirs in zip(_figures(stored).items(), _figures(other).values(), strict=True):
        if not agree(ours, theirs):
            return f"{name} is {as_shown(ours)}, but {source} {as_shown(theirs)}"
    return None


def _figures(run: Run) -> dict[str, Any]:
    return {
        "the number of broken rules": run.violations,
        "the cost without the quota": run.costs.total,
        **{f"the {part} cost": cost for part, cost in run.costs._asdict().items()},
        "distance_km": run.distance_km,
        "emissions_kg": run.emissions_kg,
        "the number of vehicles": len(run.routes),
    }
