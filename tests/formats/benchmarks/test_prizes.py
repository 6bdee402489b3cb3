"""PRIZE_SECTION, read as couriers' prices."""

import pytest

import evrp_cli
from evrp_cli.formats.benchmarks.best_known import BestKnown, read_best_known
from evrp_cli.model.errors import InputError
from evrp_cli.study.bench import load_benchmarks, run_benchmarks, write_scores
from evrp_cli.study.running.runner import Runner
from evrp_cli.study.solve import solver_settings

FILE = """TYPE: PCVRP
DIMENSION: 3
CAPACITY: 10
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 10 0
3 90 0
DEMAND_SECTION
1 0
2 1
3 1
PRIZE_SECTION
1 0
2 {near}
3 50
EOF
"""


def written(folder, near):
    (folder / "two.vrp").write_text(FILE.format(near=near))
    return folder / "two.vrp"


def test_a_prize_of_zero_marks_a_customer_who_must_be_served(tmp_path, caplog):
    sites = evrp_cli.load(written(tmp_path, 0)).network.sites
    assert [site.courier_cost for site in sites] == [None, None, 50] and not caplog.text


@pytest.mark.parametrize(
    ("text", "cost", "by_courier"),
    [("Route #1: 1\nCost: 70", 70, ["3"]), ("Cost: 100", 100, ["2", "3"]), ("1", 100, ["2", "3"])],
)
def test_a_text_plan_hands_over_what_it_leaves_out(tmp_path, caplog, text, cost, by_courier):
    (tmp_path / "plan.sol").write_text(text)
    plan = evrp_cli.check(written(tmp_path, 50), tmp_path / "plan.sol")
    assert (plan.feasible, plan.total_cost, plan.by_courier) == (True, cost, by_courier)
    assert "plan.sol" not in caplog.text


def test_an_empty_file_is_no_plan(tmp_path):
    (tmp_path / "plan.txt").write_text("\n")
    with pytest.raises(InputError, match="goes by courier, write the depot's id alone"):
        evrp_cli.check(written(tmp_path, 50), tmp_path / "plan.txt")


@pytest.mark.parametrize(("near", "cost"), [(50, 70), (5, 55)])
def test_bench_counts_the_prizes_not_collected_and_writes_a_plan_that_checks(tmp_path, near, cost):
    path = written(tmp_path, near)
    benchmarks = load_benchmarks([path], {}, {("two", ""): BestKnown(None, cost)})
    solver = solver_settings({"solver.iterations": 200}, replications=1)
    [score] = run_benchmarks(benchmarks, solver, Runner(1))
    write_scores([score], score, tmp_path)
    assert (score.objective, score.verdict) == (cost, "equal")
    assert evrp_cli.check(path, tmp_path / "plans" / "two.txt").total_cost == cost


def test_the_published_solutions_cost_what_they_state(benchmarks_dir, caplog):
    folder = benchmarks_dir / "prizes"
    for (name, _), known in read_best_known(folder / "best-known.csv").items():
        plan = evrp_cli.check(folder / f"{name}.vrp", folder / f"{name}.sol")
        assert plan.feasible and plan.total_cost == pytest.approx(known.cost)
    assert ".sol" not in caplog.text
