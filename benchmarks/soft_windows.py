"""How close the default budget gets on the soft-window, load-dependent model.

    python benchmarks/soft_windows.py [CUSTOMERS...] [--setting NAME]

The median of five default replications is set against the best plan of those and of one with twenty times the
budget. Budgets are counts of work, so the costs do not depend on the machine's load.
"""

import argparse
import statistics

from joblib import Parallel, delayed
from made_up import SETTINGS, made_up

from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.rule_families import variant_of
from evrp_cli.search.run import compile_kernels, run_search
from evrp_cli.search.settings import SolverSettings

USUAL = "fuel", "when-needed", "partial"
RUNS = [(20, 0), *((1, seed) for seed in range(1, 6))]  # (effort, seed)


def run(customers: int, setting: str, effort: int, seed: int) -> tuple[float, float]:
    instance, fleet = made_up(customers, setting)
    result = run_search(instance, fleet, SolverSettings(effort=effort), seed)
    plan = evaluate(instance, fleet, result.routes)
    assert plan.feasible, plan.violations
    return plan.total_cost, result.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("customers", nargs="*", type=int, default=[50, 100, 200])
    parser.add_argument("--setting", choices=SETTINGS, action="append")
    options = parser.parse_args()
    cases = [(size, setting) for size in options.customers for setting in options.setting or USUAL]
    for case in cases:
        compile_kernels("memetic", variant_of(*made_up(*case)))
    results = Parallel(-1, return_as="generator", batch_size=1, pre_dispatch="all")(
        delayed(run)(*case, *settings) for case in cases for settings in RUNS
    )
    print(f"{'customers':>9}  {'setting':12}{'median':>10}{'best':>10}{'gap':>8}{'seconds':>9}")
    for customers, setting in cases:
        costs, seconds = zip(*(next(results) for _ in RUNS), strict=True)
        median, best = statistics.median(costs[1:]), min(costs)
        figures = f"{median:10.1f}{best:10.1f}{median / best - 1:8.2%}{statistics.median(seconds[1:]):9.1f}"
        print(f"{customers:9}  {setting:12}{figures}", flush=True)


if __name__ == "__main__":
    main()
