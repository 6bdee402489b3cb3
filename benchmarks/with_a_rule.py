"""What a rule costs the search: replications with and without it, in turn on one core, and their quality.

    python benchmarks/with_a_rule.py FILE FLEET '{overnight.grid_kw: 11}' [--both '{day: 2026-03-13}']

The mappings are overrides, as for `--set`. A long run has twenty times the usual iterations.
"""

import argparse
import time
from statistics import median

import yaml

import evrp_cli
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.instance import Instance
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings


def replicate(instance: Instance, fleet: str, seed: int, effort: float = 1) -> tuple[float, float]:
    """Its CPU seconds, with the evaluator's costing, and its cost."""
    started = time.process_time()
    plan = evaluate(instance, fleet, run_search(instance, fleet, SolverSettings(effort=effort), seed).routes)
    seconds = time.process_time() - started
    print(f"  seed {seed}, effort {effort:g}: {seconds:.1f} s, {plan.summary}", flush=True)
    return seconds, plan.total_cost if plan.feasible else float("inf")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file")
    parser.add_argument("fleet")
    parser.add_argument("rule", type=yaml.safe_load)
    parser.add_argument("--both", type=yaml.safe_load, default={})
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--long-runs", type=int, default=1)
    options = parser.parse_args()
    without, ruled = (evrp_cli.load(options.file, options.both | more) for more in ({}, options.rule))
    for instance in (without, ruled):  # compiles
        run_search(instance, options.fleet, SolverSettings(iterations=1), 1)
    pairs = [
        (replicate(without, options.fleet, seed), replicate(ruled, options.fleet, seed))
        for seed in range(1, options.seeds + 1)
    ]
    ratios, costs = [ours[0] / plain[0] for plain, ours in pairs], [cost for _, (_, cost) in pairs]
    print(f"time with the rule over without: {median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})")
    if longer := [replicate(ruled, options.fleet, 101 + run, 20)[1] for run in range(options.long_runs)]:
        print(f"median cost against the best of all runs: {median(costs) / min(longer + costs) - 1:+.2%}")


if __name__ == "__main__":
    main()
