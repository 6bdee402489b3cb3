"""The wait for the first `evrp solve`, with compilation, of the paper's case and of the starter.

    python benchmarks/first_solve.py [CHECKOUT...]

Run it on a quiet machine: the commands use all cores, and the wait is wall time. Each figure is the median
over the rounds. Without an argument it measures this checkout.
"""

import argparse
import compileall
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

CHECKOUT = Path(__file__).resolve().parent.parent


def wall_seconds(checkout: Path, cache: str, *arguments: object) -> float:
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-P", "-m", "evrp_cli", *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": str(checkout), "EVRP_CACHE_DIR": cache},
        capture_output=True,
        encoding="utf-8",
    )
    if done.returncode:
        sys.exit(done.stdout + done.stderr)
    return time.perf_counter() - started


def waits(checkout: Path) -> list[float]:
    """The paper's first and second solve, then the starter's. Each instance begins with an empty cache."""
    seconds = []
    with TemporaryDirectory() as folder:
        wall_seconds(checkout, folder, "init", Path(folder, "starter"))
        for instance in checkout / "instances" / "liao-2019.yaml", Path(folder, "starter", "instance.yaml"):
            with TemporaryDirectory() as cache:
                seconds += [wall_seconds(checkout, cache, "solve", instance) for _ in range(2)]
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("checkouts", nargs="*", type=Path, default=[CHECKOUT])
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    for checkout in options.checkouts:
        if not (checkout / "evrp_cli").is_dir():
            parser.error(f"{checkout} is not a checkout of evrp")
    print(f"{'paper':>8}{'again':>8}{'starter':>8}{'again':>8}{'ratio':>8}")
    for checkout in map(Path.resolve, options.checkouts):
        compileall.compile_dir(checkout / "evrp_cli", quiet=1)  # as pip does when it installs
        rounds = [waits(checkout) for _ in range(options.rounds)]
        medians = [statistics.median(column) for column in zip(*rounds, strict=True)]
        figures = "".join(f"{seconds:8.1f}" for seconds in medians)
        print(f"{figures}{medians[2] / medians[0]:8.2f}  {checkout}", flush=True)


if __name__ == "__main__":
    main()
