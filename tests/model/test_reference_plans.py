"""The evaluator against plans that other programs costed."""

import csv

import pytest
from repository import REFERENCE_PLANS

from evrp_cli.formats.instance import InstanceFile, load_instance
from evrp_cli.formats.plan_file import read_plans
from evrp_cli.model.evaluate import evaluate


def checked(instance, lines, folder, fleet=None):
    (folder / "plan.txt").write_text("\n".join(lines))
    [(name, routes)] = read_plans(folder / "plan.txt", instance, fleet)
    return evaluate(instance, name, routes)


@pytest.mark.parametrize("reference", REFERENCE_PLANS, ids=lambda plan: f"{plan['fleet']}{plan['set']}")
def test_a_reference_plan_has_its_listed_costs(reference, paper_path, tmp_path):
    instance = load_instance(paper_path, reference["set"])
    plan = checked(instance, reference["routes"], tmp_path, reference["fleet"])
    found = plan.costs._asdict() | {
        key: getattr(plan, key) for key in ("total_cost", "distance_km", "emissions_kg")
    }
    assert found.pop("driver") == 0
    assert plan.violations == ()
    assert found.pop("courier") == 0
    assert found == pytest.approx({key: reference[key] for key in found}, abs=0.001)


@pytest.mark.parametrize("policy", ["full", "partial"])
def test_published_plans_get_their_verdict_and_distance(policy, benchmarks_dir, tmp_path):
    with (benchmarks_dir / "published-plans.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 66
    for row in rows:
        file = InstanceFile(benchmarks_dir / "evrptw" / f"{row['instance']}.txt")
        instance = file.resolve({"vehicles.electric.charging.policy": policy})
        plan = checked(instance, row["routes"].split("|"), tmp_path)
        assert plan.feasible == (row[f"feasible_{policy}"] == "yes"), row["instance"]
        assert plan.distance_km == pytest.approx(float(row["distance"]), abs=0.001), row["instance"]


def test_solomon_and_homberger_solutions_have_their_printed_cost(benchmarks_dir):
    solutions = [*benchmarks_dir.glob("solomon/*.sol"), *benchmarks_dir.glob("homberger/*.sol")]
    assert solutions
    for solution in solutions:
        [source] = set(solution.parent.glob(f"{solution.stem}.*")) - {solution}
        instance = load_instance(source)
        plan = evaluate(instance, *read_plans(solution, instance)[0])
        assert plan.violations == (), solution.name
        assert plan.total_cost == pytest.approx(float(solution.read_text().split()[-1]), abs=1e-6)
