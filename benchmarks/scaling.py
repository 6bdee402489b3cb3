"""Time per iteration, peak memory and the keeping of a time limit, as instances grow.

    python benchmarks/scaling.py [--time-limit SECONDS] FILE_OR_CUSTOMERS...

A number stands for a generated instance with that many customers. Each case runs in a process of its own.
"""

import argparse
import multiprocessing
import resource
from pathlib import Path

from generated import SETTINGS, generated

from evrp_cli.formats.instance import load_instance
from evrp_cli.model.evaluate import evaluate
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings


def measure(case: str, setting: str, seconds: float) -> None:
    if case.isdigit():
        instance, fleet = generated(int(case), setting)
    else:
        instance = load_instance(Path(case))
        fleet = "+".join(instance.vehicles)
    result = run_search(instance, fleet, SolverSettings(time_limit=seconds), seed=1)
    feasible = "yes" if evaluate(instance, fleet, result.routes).feasible else "no"
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    figures = f"{result.seconds:9.2f}{1e6 * result.seconds / result.iterations:14.1f}{megabytes:8.0f}"
    print(f"{Path(case).stem:14}{len(instance.network.customers):9}{feasible:>10}{figures}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="+")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--setting", choices=SETTINGS, default="partial")
    options = parser.parse_args()
    print(
        f"{'instance':14}{'customers':>9}{'feasible':>10}{'seconds':>9}{'us/iteration':>14}{'MB':>8}",
        flush=True,
    )
    for case in options.cases:
        process = multiprocessing.Process(target=measure, args=(case, options.setting, options.time_limit))
        process.start()
        process.join()


if __name__ == "__main__":
    main()
