"""Results to report on without a search: the reference plans, costed anew, act as replications."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations, product
from typing import Any

import numpy as np
from repository import PAPER, REFERENCE_PLANS

from evrp_cli.formats.instance import load_instance
from evrp_cli.model.evaluate import assemble, evaluate, with_policy_charging
from evrp_cli.model.instance import Carbon, Instance
from evrp_cli.model.network import Network, Site
from evrp_cli.model.plan import Plan, Route
from evrp_cli.paper.algorithm_results import BATTERY_KEY, CHARGE_TIME_KEY, PaperResults
from evrp_cli.paper.printed import FLEETS, PRICES, TABLE_QUOTAS
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.analysis.envelope import Line
from evrp_cli.study.analysis.noise.statistics import summarise
from evrp_cli.study.analysis.prices.break_even import break_even
from evrp_cli.study.results.fleet_result import PRICE_KEY, QUOTA_KEY, Cell, Replication
from evrp_cli.study.results.sweep_result import StudyResult

# Markup, HTML, mathtext, LaTeX, Markdown, a spreadsheet formula and a terminal escape, all at once.
AWKWARD = "=<b>[red]$x^$&_a|\x1b[2J"


@cache
def paper_instance(**overrides: Any) -> Instance:
    return load_instance(PAPER, overrides)


@cache
def reference_plans(fleet: str, **overrides: Any) -> list[Plan]:
    """The reference routes that this fleet can drive, its vehicle types taking turns. Cheapest first."""
    instance = paper_instance(**overrides)
    types, plans = fleet.split("+"), {}
    customers = {site.id for site in instance.network.sites if site.kind == "customer"}
    for reference in REFERENCE_PLANS:
        tours = sorted(
            tuple(stop for stop in line.split() if stop in customers) for line in reference["routes"]
        )
        routes = tuple(Route(types[number % len(types)], tour) for number, tour in enumerate(tours))
        if routes not in plans:
            plans[routes] = evaluate(instance, fleet, [with_policy_charging(instance, one) for one in routes])
    return sorted((plan for plan in plans.values() if plan.feasible), key=lambda plan: plan.total_cost)


def cell_of(
    number: int, instance: Instance, fleet: str, plans: Sequence[Plan], values: dict[str, Any], **more: Any
) -> Cell:
    plans = sorted(
        (assemble(instance, fleet, plan.routes) for plan in plans), key=lambda plan: plan.total_cost
    )
    runs = tuple(
        Replication(
            *(seed, True, plan.total_cost, plan.distance_km, plan.emissions_kg, plan.vehicles),
            history=tuple(
                (step / 10, worse.total_cost) for step, worse in enumerate(plans[seed - 1 :][::-1])
            ),
        )
        for seed, plan in enumerate(plans[:5], start=1)
    )
    return Cell(
        **{"instance_name": instance.name, "solver": SolverSettings(replications=5), **more},
        number=number,
        values=values,
        instance=instance,
        fleet=fleet,
        plan=plans[0] if plans else None,
        reasons=() if plans else ("customer 18 is out of range of every charger",),
        replications=runs,
        statistics=summarise(runs, False),
    )


def paper_study(
    sweep: dict[str, Sequence[Any]],
    fleets: Sequence[str] = ("electric", "fuel"),
    instances: Sequence[str] = ("liao-2019",),
    fixed: dict[str, Any] | None = None,
) -> StudyResult:
    """A sweep of the paper's case. `paper-ga` stands for a weaker search: it misses the two best plans."""
    cells: list[Cell] = []
    for name, *setting, fleet in product(instances, *sweep.values(), fleets):
        values = dict(zip(sweep, setting, strict=True))
        overrides = (fixed or {}) | values
        algorithm = overrides.pop("solver.algorithm", "memetic")
        carbon = Carbon(price_per_kg=overrides.pop(PRICE_KEY, 0.05), quota_kg=overrides.pop(QUOTA_KEY, 0))
        instance = paper_instance(**overrides).model_copy(update={"carbon": carbon})
        plans = reference_plans(fleet, **overrides)[2 if algorithm == "paper-ga" else 0 :]
        solver = SolverSettings(algorithm=algorithm, replications=5)
        cells.append(
            cell_of(len(cells) + 1, instance, fleet, plans, values, instance_name=name, solver=solver)
        )
    found = tuple(_break_evens(cells, sweep[PRICE_KEY])) if PRICE_KEY in sweep else ()
    return StudyResult(
        name="study", axes=tuple((key,) for key in sweep), cells=tuple(cells), break_evens=found
    )


def _break_evens(cells: Sequence[Cell], prices: Sequence[float]):
    lines: dict[tuple, dict[str, list[Line]]] = {}
    for cell in cells:
        others = tuple(item for item in cell.values.items() if item[0] != PRICE_KEY)
        of_fleet = lines.setdefault((cell.instance_name, others), {}).setdefault(cell.fleet, [])
        of_fleet += [Line.of(cell.plan.costs, cell.plan.emissions_kg)] if cell.plan else []
    for (name, others), fleets in lines.items():
        for pair in combinations(fleets.items(), 2):
            found = break_even(*pair, min(prices))
            inside = found.price_per_kg and min(prices) <= found.price_per_kg <= max(prices)
            yield replace(found, instance_name=name, values=dict(others), in_swept_range=inside)


def study_of(instance: Instance, plan: Plan, name: str = "study") -> StudyResult:
    return StudyResult(name=name, axes=(), cells=(cell_of(1, instance, plan.fleet, [plan], {}),))


def city(customers: int, positions: str = "xy", fleet: str = "electric+fuel") -> tuple[Instance, Plan]:
    """Random customers, served a slice of the compass at a time. `positions` is xy, latlon or none."""
    points = np.vstack([[0, 0], np.random.default_rng(1).uniform(-9, 9, (customers, 2))])
    where = {
        "xy": lambda x, y: {"x": x, "y": y},
        "latlon": lambda x, y: {
            "lon": (x / 70 + 360) % 360 - 180,
            "lat": 52 + y / 111,
        },  # across the date line
        "none": lambda x, y: {},
    }[positions]
    sites = [
        Site(f"c{number}", "customer" if number else "depot", **where(*point), demand_t=0.01 * bool(number))
        for number, point in enumerate(points.tolist())
    ]
    matrix = np.linalg.norm(points[:, None] - points, axis=2) if positions == "none" else None
    paper = paper_instance(**{"vehicles.electric.count": None, "vehicles.fuel.count": None})
    instance = paper.model_copy(update={"name": "city", "network": Network(tuple(sites), matrix)})
    by_bearing = 1 + np.argsort(np.arctan2(points[1:, 1], points[1:, 0]))
    types, routes = fleet.split("+"), []
    for number, part in enumerate(np.array_split(by_bearing, -(-customers // 20))):
        outward = sorted(part, key=lambda site: np.hypot(*points[site]))
        routes.append(Route(types[number % len(types)], tuple(sites[site].id for site in outward)))
    return instance, evaluate(instance, fleet, routes)


def awkward_study() -> StudyResult:
    """A sweep in which every name that a user chooses is AWKWARD."""
    paper, plan = paper_instance(), reference_plans("electric")[0]
    sites = tuple(site._replace(id=AWKWARD) if site.id == "6" else site for site in paper.network.sites)
    vehicles = {AWKWARD: paper.vehicles["electric"], "_fuel": paper.vehicles["fuel"]}
    names = {"name": AWKWARD, "currency": AWKWARD, "vehicles": vehicles, "network": Network(sites)}
    instance = paper.model_copy(update=names)
    tours = [tuple(AWKWARD if stop == "6" else stop for stop in route.route.stops) for route in plan.routes]
    cells = []
    for text, quota, fleet in product((AWKWARD, "plain"), (0, 10), vehicles):
        driven = evaluate(instance, fleet, [Route(fleet, tour) for tour in tours])
        cells.append(cell_of(len(cells) + 1, instance, fleet, [driven], {AWKWARD: text, QUOTA_KEY: quota}))
    return StudyResult(name=AWKWARD, axes=((AWKWARD,), (QUOTA_KEY,)), cells=tuple(cells))


def paper_results(algorithm: str, **fixed: Any) -> PaperResults:
    """The paper's four experiments."""

    def study(sweep: dict[str, Sequence[Any]], fleets: Sequence[str], **more: Any) -> StudyResult:
        return paper_study(sweep, fleets, fixed={"solver.algorithm": algorithm, **fixed, **more})

    price = study({PRICE_KEY: PRICES, QUOTA_KEY: TABLE_QUOTAS}, FLEETS)
    return PaperResults(
        algorithm=algorithm,
        price=price,
        quota=study({PRICE_KEY: [0.05, 1.25, 5], QUOTA_KEY: range(20, 420, 20)}, FLEETS),
        battery=study({BATTERY_KEY: range(17, 42, 5)}, ["electric"]),
        charge_time=study({CHARGE_TIME_KEY: [0.5, 1, 1.5, 2, 2.5, 3]}, ["electric"], **{BATTERY_KEY: 17}),
        break_even=price.break_evens[0],
    )
