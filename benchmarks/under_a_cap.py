"""A solve of 100 made-up customers under a binding cap: its time against a plain one, and its quality.

    python benchmarks/under_a_cap.py [--instance-seed 1] [--share 0.55] [--long-runs 2]

The cap is that share of the plain solve's emissions. A long run has twenty times the usual iterations.
"""

import argparse
import os
from pathlib import Path

from joblib.externals.loky import get_reusable_executor

import evrp_cli

PAPER = Path(__file__).resolve().parent.parent / "instances" / "liao-2019.yaml"
FLEET = "electric+fuel"


def timed_solve(settings: dict[str, object], **solver: object) -> tuple[float, object]:
    """Its CPU seconds, those of the workers included, and its result."""
    before = sum(os.times()[:4])
    result = evrp_cli.solve(evrp_cli.load(PAPER, settings), FLEET, **solver).fleets[0]
    get_reusable_executor().shutdown()  # a child's time counts once it has ended
    return sum(os.times()[:4]) - before, result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--instance-seed", type=int, default=1)
    parser.add_argument("--share", type=float, default=0.55)
    parser.add_argument("--long-runs", type=int, default=2)
    options = parser.parse_args()
    settings = {"sites": None, "generate.customers": 100, "generate.seed": options.instance_seed}
    settings |= {"vehicles.electric.count": None, "vehicles.fuel.count": None, "carbon.price_per_kg": 0}
    timed_solve(settings | {"carbon.cap_kg": 0}, replications=1, iterations=1)  # compiles
    plain_seconds, plain = timed_solve(settings)
    print(
        f"plain: {plain_seconds:.0f} s, {plain.plan.summary}, median {plain.statistics.median:.2f}",
        flush=True,
    )
    settings["carbon.cap_kg"] = round(options.share * plain.plan.emissions_kg)
    seconds, capped = timed_solve(settings)
    print(
        f"cap of {settings['carbon.cap_kg']} kg: {seconds:.0f} s, {seconds / plain_seconds:.2f} times as long"
    )
    print(f"  {capped.plan.summary}, median {capped.statistics.median:.2f}", flush=True)
    _, longer = timed_solve(settings, effort=20, replications=options.long_runs, seed=101)
    gap = 100 * (capped.plan.total_cost / longer.plan.total_cost - 1)
    print(f"long runs: {longer.plan.summary}; the default is {gap:+.2f}% from that")


if __name__ == "__main__":
    main()
