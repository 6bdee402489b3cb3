"""VRPLIB files with depots, trips and mixed fleets, and Schneider's layout with pick-ups."""

import re

import pytest
from repository import CASES

from evrp_cli import solve
from evrp_cli.formats.benchmarks.best_known import read_best_known
from evrp_cli.formats.instance import load_instance
from evrp_cli.formats.plan_file import read_plans
from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import evaluate

# Two depots and two customers on a line. The vehicles are not listed in order of their depot or size.
FILE = """TYPE: MDVRPTW
DIMENSION: 4
VEHICLES: 3
VEHICLES_MAX_DURATION: 100
NODE_COORD_SECTION
1 0 0
2 10 0
3 1 0
4 7 0
DEMAND_SECTION
1 0
2 0
3 5
4 8
CAPACITY_SECTION
1 5
2 10
3 5
VEHICLES_DEPOT_SECTION
1 2
2 2
3 1
DEPOT_SECTION
1
2
EOF
"""


def checked(instance_path, solution_path):
    instance = load_instance(instance_path)
    [(fleet, routes)] = read_plans(solution_path, instance)
    return evaluate(instance, fleet, routes)


@pytest.mark.parametrize(("folder", "count"), [("multi-depot", 6), ("multi-trip", 12), ("mixed-fleet", 10)])
def test_every_published_solution_is_feasible_at_its_stated_cost(benchmarks_dir, folder, count):
    solutions = sorted((benchmarks_dir / folder).glob("*.sol"))
    listed = read_best_known(benchmarks_dir / folder / "best-known.csv")
    assert len(solutions) == count
    for path in solutions:
        plan, known = checked(path.with_suffix(".vrp"), path), listed[path.stem, ""]
        stated = float(re.search(r"Cost: (\S+)", path.read_text())[1])
        assert plan.feasible, path.name
        assert plan.total_cost == pytest.approx(known.distance or known.cost, abs=0.005), path.name
        assert any(plan.total_cost == pytest.approx(stated / 10**n, abs=0.005) for n in (0, 1, 3, 5)), (
            path.name
        )


def test_route_k_of_a_solution_is_driven_by_vehicle_k(tmp_path):
    (tmp_path / "a.vrp").write_text(FILE)
    (tmp_path / "a.sol").write_text("Route #1:\nRoute #2: 3\nRoute #3: 2\nCost: 8000\nOptimal: True\n")
    plan = checked(tmp_path / "a.vrp", tmp_path / "a.sol")
    assert (plan.feasible, plan.total_cost) == (True, 6 + 2)
    assert plan.vehicles_by_depot == {"1": {"type1": 1}, "2": {"type2": 1}}
    small = load_instance(tmp_path / "a.vrp").vehicles["type1"]
    assert (small.count, small.depots, small.max_shift_h, small.departure) == (
        2,
        {"1": 1, "2": 1},
        100,
        "best",
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("EOF", "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 2\n3 1", "RELOAD_DEPOT_SECTION: a reload away from"),
        ("EOF", "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 3", "VEHICLES_ALLOWED_CLIENTS_SECTION is not supported"),
        ("EOF", "VEHICLES_MAX_RELOADS: 2", "VEHICLES_MAX_RELOADS is not supported"),
        ("EOF", "CAPACITY: 7", "CAPACITY and CAPACITY_SECTION give the same figure"),
        ("VEHICLES: 3", "VEHICLES: 4", "VEHICLES is 4, but CAPACITY_SECTION lists 3"),
        ("2 10\n3 5", "2 10 4\n3 5", "line 17: expected a vehicle's number and one value"),
        ("3 1\nDEPOT", "3 4\nDEPOT", "node 4 is no depot"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(tmp_path, old, new, words):
    (tmp_path / "a.vrp").write_text(FILE.replace(old, new))
    with pytest.raises(InputError, match=words):
        load_instance(tmp_path / "a.vrp")


def test_pick_ups_come_with_partial_charging(benchmarks_dir):
    instance = load_instance(benchmarks_dir / "pick-ups" / "c103C15.txt")
    site = instance.network.sites[instance.network.index["C19"]]
    assert (site.demand_t, site.pickup_t, site.earliest_h) == (1, 9, 455)
    assert instance.vehicles["electric"].charging.policy == "partial"


@pytest.mark.parametrize(
    ("case", "cost", "vehicles"), [("depots-unassigned", 202, 1), ("hfvrp-default-cost", 60, 2)]
)
def test_what_a_file_leaves_out_is_read_as_pyvrp_reads_it(case, cost, vehicles, caplog):
    [plan] = solve(CASES / case / "t.vrp", jobs=1, replications=1).plans.values()
    assert (plan.total_cost, plan.vehicles) == (pytest.approx(cost), vehicles)
    assert ("every vehicle starts from the first depot" in caplog.text) == (case == "depots-unassigned")
