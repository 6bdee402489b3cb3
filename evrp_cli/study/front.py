"""Find one fleet's front of cost and emissions."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import assemble, evaluate, evaluate_route
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import CostedRoute, Plan, Route
from evrp_cli.model.rule_families import night_types
from evrp_cli.model.spanning.carbon import Carbon
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.analysis.envelope import Line, clearly_less, lower_envelope
from evrp_cli.study.analysis.plans.kept_runs import Outcome
from evrp_cli.study.analysis.proofs.bounds import Bounds, with_bound
from evrp_cli.study.analysis.proofs.solve_proofs import FleetProofs
from evrp_cli.study.results.front_result import Front, FrontPoint
from evrp_cli.study.running.proof_task import ProofTask
from evrp_cli.study.running.runner import Observer, Runner
from evrp_cli.study.running.search_spec import Search, with_price
from evrp_cli.study.solve import checked_searches, fleet_result

# Unless the settings name a number. One replication of a front is about six of a solve.
REPLICATIONS = 8


def find_front(
    instance: Instance,
    fleet: str | None,
    solver: SolverSettings,
    *,
    jobs: int | None = None,
    observer: Observer | None = None,
) -> Front:
    """The fleet is by default all vehicle types. Of the carbon keys only the cap counts."""
    if "replications" not in solver.model_fields_set:
        solver = solver.model_copy(update={"replications": REPLICATIONS})
    fleet = "+".join(instance.fleet_types(fleet) if fleet else instance.vehicles)
    _require_supported(instance, fleet, solver)
    unpriced = instance.model_copy(update={"carbon": Carbon(cap_kg=instance.carbon.cap_kg)})
    search = replace(checked_searches([(unpriced, fleet)], solver)[0], seeks_front=True)
    runner, outcome = Runner(jobs, observer=observer), Outcome(search)
    runner.prepare_proofs([search])
    found: dict[int, tuple[tuple[Route, ...], ...]] = {}
    for _, run in runner.run({search: search.seeds}, "Finding the front"):
        outcome.add(replace(run, front=()))
        found[run.seed] = run.front
    plans = _costed(instance, fleet, (routes for seed in sorted(found) for routes in found[seed]))
    front = Front(instance=instance, fleet=fleet, solver=solver, points=_points(plans))
    if not front.points:
        front = _without_points(front, outcome, runner)
    if front.points and solver.prove:
        front = _proved(front, search, runner)
    errors = tuple(error for error in outcome.errors().values() if error)
    return replace(front, errors=errors, interrupted=runner.interrupted)


def _require_supported(instance: Instance, fleet: str, solver: SolverSettings) -> None:
    if not solver.traits.finds_fronts:
        raise InputError(f"solver.algorithm: {solver.algorithm} cannot find a front; use memetic")
    if (
        night_types(instance, fleet)
        and instance.overnight
        and isinstance(instance.overnight.grid_kg_per_kwh, tuple)
    ):
        raise InputError(
            "overnight.grid_kg_per_kwh: a front does not cover emissions that change by the hour, since each "
            "plan would have a front of its own; give one number, or sweep carbon.cap_kg"
        )
    if instance.objective != "cost":
        raise InputError(
            f"objective: a front weighs cost against emissions, so it cannot be {instance.objective}; "
            "use --set objective=cost, and max_vehicles to limit the vehicles"
        )


def _costed(instance: Instance, fleet: str, found: Iterable[tuple[Route, ...]]) -> list[Plan]:
    """The feasible ones. Plans of a front have many routes in common."""
    plans, costed = [], dict[Route, CostedRoute]()
    for routes in dict.fromkeys(found):
        costed |= {route: evaluate_route(instance, route) for route in routes if route not in costed}
        plans.append(assemble(instance, fleet, [costed[route] for route in routes]))
    return [plan for plan in plans if plan.feasible]


def _points(plans: list[Plan]) -> tuple[FrontPoint, ...]:
    kept: list[tuple[Line, Plan]] = []
    for line, plan in sorted(
        ((Line.of(p.costs, p.emissions_kg), p) for p in plans), key=lambda pair: pair[0]
    ):
        if not kept or clearly_less(line.emissions_kg, kept[-1][0].emissions_kg):
            if kept and not clearly_less(kept[-1][0].cost, line.cost):
                kept.pop()
            kept.append((line, plan))
    lines = [line for line, _ in kept]
    hull = [lines[at] for at in lower_envelope(lines)]
    corners = [0.0, *(one.meets(other) for one, other in pairwise(hull)), None]
    ranges = dict(zip(hull, pairwise(corners), strict=False))
    # A plan on the straight line between two others ties with both at one price, and so is selected too.
    for line in (line for line in lines if line not in ranges):
        for one, price in zip(hull, corners[1:], strict=True):
            if price is not None and not clearly_less(one.at(price), line.at(price)):
                ranges[line] = price, price
    return tuple(
        FrontPoint(plan=plan, cost=line.cost, price_from=low, price_to=high)
        for line, plan in kept
        for low, high in [ranges.get(line, (None, None))]
    )


def _without_points(front: Front, outcome: Outcome, runner: Runner) -> Front:
    """Say why. A proof may show that there is no plan, or find one."""
    search = outcome.search
    result = fleet_result(search.instance, outcome)
    if search.solver.prove:
        proofs = FleetProofs(search, None)
        if proofs.prove(0.0, runner, "Proving") and (plan := proofs.best_plan(0.0)):
            routes = tuple(route.route for route in plan.routes)
            return replace(front, points=_points(_costed(front.instance, front.fleet, [routes])))
        result = with_bound(result, proofs.bound(None, search.instance.carbon))
    return replace(front, reasons=result.reasons)


def _proved(front: Front, search: Search, runner: Runner) -> Front:
    """Each supported point gets an equal share of the time, at a price inside its range."""
    supported, bounds = [point for point in front.points if point.supported], Bounds(search)
    solver = search.solver.model_copy(update={"prove": (search.solver.prove or 0.0) / len(supported)})
    tasks = {
        _price_within(point): ProofTask.of(
            Search.of(with_price(search.instance, _price_within(point)), search.fleet, solver), point.plan
        )
        for point in supported
    }
    plans = [point.plan for point in front.points]
    for task, proof in sorted(runner.prove(list(tasks.values())), key=lambda pair: pair[0].search.price):
        bounds.add(task.search.price, proof)
        plans += [evaluate(front.instance, front.fleet, proof.routes)] * bool(proof.routes)
    points, limit = list(_points(plans)), None
    for at, point in enumerate(points):
        if point.supported:
            low, high = point.price_from or 0.0, point.price_to
            inside = [price for price in tasks if low <= price and (high is None or price <= high)]
            found = [
                bounds.beside(point.plan, Carbon(price_per_kg=p)) for p in inside or [_price_within(point)]
            ]
            points[at] = replace(point, proved=any(bound.proved for bound in found))
            limit = limit or (None if points[at].proved else found[0].limit)
    return replace(front, points=tuple(points), proof_limit=limit)


def _price_within(point: FrontPoint) -> float:
    low = point.price_from or 0.0
    if point.price_to is None:
        return 2 * low or (abs(point.cost) or 1.0) / (point.emissions_kg or 1.0)
    return (low + point.price_to) / 2
