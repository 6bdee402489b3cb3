"""Measure the experiment runner: overhead and memory, the speed-up on two cores, and sharing at scale.

    python benchmarks/runner.py [overhead] [speed-up] [sharing]

Run it on an otherwise idle machine. Each measurement gets a fresh process, so start-up is included.
"""

import json
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from evrp_cli.model.rule_families import Variant
from evrp_cli.search.run import compile_kernels
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.running.runner import Observer
from evrp_cli.study.sweep import run_experiment

EXPERIMENT = Path(__file__).resolve().parent.parent / "configs" / "carbon-price.yaml"
PLAIN = {"sweep": {}, "fleets": ["electric"], "break_even_rounds": 0}


class Stopwatch(Observer):
    def advance(self) -> None:
        self.last_run_ended = time.perf_counter()


def measure(overrides: dict[str, Any], jobs: int) -> dict[str, float]:
    """Run one sweep, without its report, in a process of its own."""
    command = [sys.executable, __file__, "--child", json.dumps([PLAIN | overrides, jobs])]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def child(overrides: dict[str, Any], jobs: int) -> dict[str, float]:
    with TemporaryDirectory() as out:
        start, stopwatch = time.perf_counter(), Stopwatch()
        study = run_experiment(load_experiment(EXPERIMENT, overrides), out, jobs=jobs, observer=stopwatch)
        finished = time.perf_counter()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "seconds": finished - start,
        "search_seconds": sum(run.seconds for cell in study.cells for run in cell.replications),
        "analysis_seconds": finished - stopwatch.last_run_ended,
        "borrowed": sum(cell.borrowed_from is not None for cell in study.cells),
        "peak_mb": peak / (1e6 if sys.platform == "darwin" else 1e3),
    }


def overhead() -> None:
    """All that is not search: costing the plan, storing it, reading it back and the tables."""
    for count in (1000, 10_000):
        found = measure({"fleets": ["fuel"], "solver.replications": count, "solver.iterations": 1}, jobs=1)
        each_ms = 1000 * (found["seconds"] - found["search_seconds"]) / count
        print(f"{count:,} very short runs: {each_ms:.2f} ms of overhead each, peak {found['peak_mb']:.0f} MB")


def speed_up() -> None:
    """Start-up weighs on a short sweep, and cores that share a host slow each other, so both are shown."""
    seconds_each = measure({"solver.replications": 10}, jobs=1)["search_seconds"] / 10
    for minutes in (1, 3):
        count = 2 * max(1, round(30 * minutes / seconds_each))
        one, two = (measure({"solver.replications": count}, jobs) for jobs in (1, 2))
        print(
            f"{count} replications: {one['seconds']:.1f} s on one core, {two['seconds']:.1f} s on two, "
            f"{one['seconds'] / two['seconds']:.2f} times as fast; side by side, a search takes "
            f"{two['search_seconds'] / one['search_seconds']:.2f} times as long",
            flush=True,
        )


def sharing() -> None:
    """The hard case: no two cells have the same conditions, and short searches make their plans differ."""
    sweep = {
        "vehicles.electric.battery_kwh": {"from": 15, "to": 34.5, "step": 0.5},
        "vehicles.electric.charging.time_h": {"from": 0.1, "to": 2.5, "step": 0.1},
    }
    found = measure({"sweep": sweep, "solver.replications": 1, "solver.iterations": 100}, jobs=2)
    print(
        f"1,000 cells: {found['seconds']:.1f} s in all, of which {found['analysis_seconds']:.1f} s to share "
        f"the plans and write the results; {found['borrowed']} cells borrowed one"
    )


MEASUREMENTS = {"overhead": overhead, "speed-up": speed_up, "sharing": sharing}

if __name__ == "__main__":
    if sys.argv[1:2] == ["--child"]:
        print(json.dumps(child(*json.loads(sys.argv[2]))))
    elif set(sys.argv[1:]) - MEASUREMENTS.keys():
        sys.exit(__doc__)
    else:
        compile_kernels("memetic", Variant(placing=False))
        for name in sys.argv[1:] or MEASUREMENTS:
            MEASUREMENTS[name]()
