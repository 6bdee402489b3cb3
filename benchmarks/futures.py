"""Futures that share their plans, against solving each future afresh with all its replications.

    python benchmarks/futures.py [EXPERIMENT] [--futures 256] [--jobs 2] [--keep DIR]

The default is configs/uncertain.yaml. With --keep, the runs of the long half are kept there and resumed.
The exit status is 1 if a fleet's share of the futures differs by more than 3 points.
"""

import argparse
import os
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from joblib.externals.loky import get_reusable_executor

from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.sweep import run_experiment
from evrp_cli.study.uncertainty.robustness import Robustness

EXPERIMENT = Path(__file__).resolve().parent.parent / "configs" / "uncertain.yaml"
MOST_POINTS = 3


def timed(options: argparse.Namespace, share_plans: bool, keep: Path | None) -> list[Robustness]:
    overrides = {"share_plans": share_plans} | ({"futures": options.futures} if options.futures else {})
    cpu, clock = sum(os.times()[:4]), time.monotonic()
    with TemporaryDirectory() as scratch:
        experiment = load_experiment(options.experiment, overrides)
        study = run_experiment(experiment, keep or scratch, jobs=options.jobs)
    get_reusable_executor().shutdown()  # a child's time counts once it has ended
    print(
        f"{'shared' if share_plans else 'afresh'}: {study.solved:,} runs and {study.reused:,} stored ones, "
        f"{time.monotonic() - clock:.0f} s, {sum(os.times()[:4]) - cpu:.0f} s of CPU",
        flush=True,
    )
    return [result.robustness for result in study.future_results]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("experiment", nargs="?", type=Path, default=EXPERIMENT)
    parser.add_argument("--futures", type=int)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    worst = 0.0
    for shared, afresh in zip(timed(options, True, None), timed(options, False, options.keep), strict=True):
        for at, (ours, theirs) in enumerate(zip(shared.standings, afresh.standings, strict=True)):
            both = shared.has_plan[:, at] & afresh.has_plan[:, at]
            gaps = 100 * (shared.costs[both, at] / afresh.costs[both, at] - 1)
            worst = max(worst, 100 * abs(ours.cheapest.value - theirs.cheapest.value))
            print(
                f"{ours.choice}: cheapest in {ours.cheapest.value:.1%} against {theirs.cheapest.value:.1%}, "
                f"a plan in {ours.feasible.value:.1%} against {theirs.feasible.value:.1%}; "
                f"its cost differs by {np.min(gaps, initial=0):+.3f}% to {np.max(gaps, initial=0):+.3f}%"
            )
    return int(worst > MOST_POINTS)


if __name__ == "__main__":
    raise SystemExit(main())
