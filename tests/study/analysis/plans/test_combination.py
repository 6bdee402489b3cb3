"""One plan from the routes of several replications."""

import csv
import json
import random
from itertools import combinations

import pytest
from random_instances import random_instance
from small_instances import fuel, instance_of, on_line

from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.plan import Route
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.analysis.plans.combination import combined_routes
from evrp_cli.study.analysis.plans.kept_runs import Outcome
from evrp_cli.study.running.replicate import Run
from evrp_cli.study.running.search_spec import Search
from evrp_cli.study.solve import fleet_result

# A van that serves both customers of a side saves 20 km in the east, and 40 in the west.
SITES = [on_line("d", 0), on_line("e1", 10), on_line("e2", 11), on_line("w1", -20), on_line("w2", -21)]


def routes_of(*lines):
    """A route's vehicle type is `van` unless its line starts with another and a colon."""
    parts = (line.rpartition(":") for line in lines)
    return tuple(Route(vehicle or "van", tuple(stops.split())) for vehicle, _, stops in parts)


WEST_RIGHT, EAST_RIGHT = routes_of("w1 w2", "e1", "e2"), routes_of("e1 e2", "w1", "w2")


def result_of(plans, algorithm="memetic"):
    instance = instance_of(SITES)
    outcome = Outcome(Search.of(instance, "van", SolverSettings(algorithm=algorithm, replications=2)), 20)
    for seed, routes in enumerate(plans, start=1):
        plan = evaluate(instance, "van", routes)
        outcome.add(Run(seed, routes, 0, plan.costs, plan.distance_km, plan.emissions_kg))
    outcome.combine()
    return fleet_result(instance, outcome)


def test_the_best_halves_of_two_plans_make_the_fleets_plan_and_the_runs_keep_their_figures():
    result = result_of([WEST_RIGHT, EAST_RIGHT])
    assert (result.plan.total_cost, result.combined) == (64, True)
    assert [run.total_cost for run in result.replications] == [84, 104]
    assert (result.statistics.best, result.statistics.replications) == (84, 2)


def test_the_papers_algorithm_keeps_its_own_plan():
    result = result_of([WEST_RIGHT, EAST_RIGHT], "paper-ga")
    assert (result.plan.total_cost, result.combined) == (84, False)


def test_a_plan_that_one_run_found_is_not_called_combined():
    result = result_of([routes_of("w1 w2", "e1 e2"), EAST_RIGHT])
    assert (result.plan.total_cost, result.combined) == (64, False)


@pytest.mark.parametrize(("count", "found"), [(2, routes_of("big:w1 w2", "big:e1 e2")), (1, None)])
def test_a_vehicle_types_count_holds(count, found):
    instance = instance_of(SITES, vehicles={"van": fuel(), "big": fuel(count=count)})
    plans = [routes_of("big:w1 w2", "e1", "e2"), routes_of("big:e1 e2", "w1", "w2")]
    assert combined_routes(instance, plans) == found


def test_fewer_vehicles_beat_a_lower_cost_where_they_come_first():
    plans = [routes_of("w1 w2", "e1", "e2"), routes_of("dear:e1 e2", "w1", "w2")]
    vehicles = {"van": fuel(), "dear": fuel(fixed_cost=1000)}
    assert combined_routes(instance_of(SITES, vehicles=vehicles), plans) is None
    counted = instance_of(SITES, vehicles=vehicles, objective="vehicles-then-cost")
    assert combined_routes(counted, plans) == routes_of("w1 w2", "dear:e1 e2")


def test_it_is_the_best_of_all_choices_among_the_routes_under_random_rules():
    gains = 0
    for seed in range(40):
        instance = random_instance(seed, 12, mixed=seed % 2)
        vehicles = {
            name: van.model_copy(update={"payload_t": 0.6}) for name, van in instance.vehicles.items()
        }
        instance, fleet = instance.model_copy(update={"vehicles": vehicles}), "+".join(vehicles)

        def rank(routes, instance=instance, fleet=fleet):
            plan = evaluate(instance, fleet, routes)
            counted = plan.vehicles * (instance.objective == "vehicles-then-cost")
            return not plan.feasible, counted, round(plan.total_cost, 6)

        draws = random.Random(seed).sample(range(100), 4)
        found = [run_search(instance, fleet, SolverSettings(iterations=3), draw).routes for draw in draws]
        if plans := sorted((routes for routes in found if not rank(routes)[0]), key=rank):
            combined = combined_routes(instance, plans)
            assert rank(combined or plans[0]) == min(map(rank, covers(instance, plans))), seed
            gains += bool(combined)
    assert gains >= 3


def covers(instance, plans):
    routes = {route for plan in plans for route in plan}
    customers = sorted(site.id for site in instance.network.sites if site.kind == "customer")
    served = {route: [stop for stop in route.stops if stop in customers] for route in routes}
    for size in range(1, len(customers) + 1):
        for chosen in combinations(routes, size):
            if sorted(stop for route in chosen for stop in served[route]) == customers:
                yield chosen


@pytest.mark.slow
@pytest.mark.thorough
def test_solve_and_sweep_say_that_a_plan_is_combined(evrp, tmp_path):
    draw = random.Random(1)
    rows = [f"c{n},customer,{draw.uniform(0, 99):.1f},{draw.uniform(0, 99):.1f},0.3" for n in range(60)]
    (tmp_path / "sites.csv").write_text("\n".join(["id,kind,x,y,demand_t", "d,depot,50,50,0", *rows]))
    day = {"sites": "sites.csv", "travel": {"speed_kmh": 40}, "vehicles": {"van": fuel()}}
    (tmp_path / "day.yaml").write_text(json.dumps(day))
    study = {"instance": "day.yaml", "solver": {"iterations": 100}, "sweep": {"carbon.price_per_kg": [0]}}
    (tmp_path / "study.yaml").write_text(json.dumps(study))

    solved = evrp("solve", "day.yaml", "--set", "solver.iterations=100", "--out", "one", cwd=tmp_path)
    assert "The plan of van combines routes of several replications" in solved.stdout, solved.stderr
    [result] = json.loads((tmp_path / "one" / "result.json").read_text())["results"]
    assert result["combined"] and result["total_cost"] < result["statistics"]["best"] - 1
    assert evrp("check", "day.yaml", "one/result.json", cwd=tmp_path).returncode == 0

    swept = evrp("sweep", "study.yaml", "--out", "all", cwd=tmp_path)
    assert "combined" in swept.stdout, swept.stderr
    [row] = csv.DictReader((tmp_path / "all" / "summary.csv").read_text(encoding="utf-8-sig").splitlines())
    assert row["combined"].lower() == "true"
    assert float(row["total_cost"]) == pytest.approx(result["total_cost"])
