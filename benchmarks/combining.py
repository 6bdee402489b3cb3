"""What combining the routes of twenty default replications gains over the best of them.

python benchmarks/combining.py [CUSTOMERS...] [--setting NAME] [--draws N]
"""

import argparse
import time

from made_up import SETTINGS, made_up

from evrp_cli.model.evaluate import evaluate
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.analysis.plans.kept_runs import Outcome
from evrp_cli.study.running.runner import Runner
from evrp_cli.study.running.search_spec import Search


def measure(customers: int, setting: str, draw: int) -> tuple[float, float, float]:
    """The best replication's cost, the cost after combining, and the seconds that combining took."""
    instance, fleet = made_up(customers, setting, draw)
    search = Search.of(instance, fleet, SolverSettings())
    outcome = Outcome(search, plans_kept=1)
    for _, run in Runner().run({search: search.seeds}, "Solving"):
        outcome.add(run)
    best, started = min(run.costs.total for run in outcome.feasible_runs()), time.perf_counter()
    outcome.combine()
    seconds = time.perf_counter() - started
    plan = evaluate(instance, fleet, outcome.feasible_runs()[0].routes)
    assert plan.feasible, plan.violations
    return best, plan.total_cost, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("customers", nargs="*", type=int, default=[100, 200])
    parser.add_argument("--setting", choices=SETTINGS, default="fuel")
    parser.add_argument("--draws", type=int, default=3, help="instances of each size")
    options = parser.parse_args()
    print(f"{'customers':>9}{'draw':>6}{'best run':>10}{'combined':>10}{'gain':>8}{'seconds':>9}")
    for customers in options.customers:
        for draw in range(options.draws):
            best, combined, seconds = measure(customers, options.setting, draw)
            figures = f"{best:10.1f}{combined:10.1f}{1 - combined / best:8.2%}{seconds:9.2f}"
            print(f"{customers:9}{draw:6}{figures}", flush=True)


if __name__ == "__main__":
    main()
