"""This checkout against another: the first compilation's time, iterations a second, and equal plans.

    git worktree add ../earlier COMMIT
    python benchmarks/side_by_side.py ../earlier instances/liao-2019.yaml FILE...

Both share one core and are timed in CPU seconds, because two cores of a shared host drift apart in speed.
Each ratio is this checkout's figure over the other's: the median over the rounds, then the range.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

CHECKOUT = Path(__file__).resolve().parent.parent


def work(case: dict[str, Any]) -> dict[str, Any]:
    """Runs in a child process, which imports the package from one of the two checkouts."""
    import evrp_cli
    from evrp_cli.search.run import compile_kernels, run_search
    from evrp_cli.search.settings import SolverSettings

    assert Path(evrp_cli.__file__).is_relative_to(os.environ["PYTHONPATH"])
    started = time.process_time()
    compile_kernels("memetic")
    if "path" not in case:
        return {"figure": time.process_time() - started}
    instance, settings = evrp_cli.load(case["path"]), SolverSettings(iterations=case["iterations"])
    started = time.process_time()
    found = run_search(instance, case["fleet"], settings, case["seed"])
    seconds = time.process_time() - started
    return {"figure": found.iterations / seconds, "plan": [route[:2] for route in found.routes]}


def run_pair(sides: list[tuple[Path, Path]], case: dict[str, Any]) -> list[dict[str, Any]]:
    """Each side is a checkout and its cache of kernels."""
    core = max(os.sched_getaffinity(0))
    children = []
    for checkout, cache in sides:
        environment = os.environ | {"PYTHONPATH": str(checkout), "EVRP_CACHE_DIR": str(cache)}
        command = [sys.executable, __file__, "--child", json.dumps(case)]
        children.append(subprocess.Popen(command, env=environment, stdout=subprocess.PIPE))
        os.sched_setaffinity(children[-1].pid, {core})
    return [json.loads(child.communicate()[0]) for child in children]


def print_row(label: str, pairs: list[list[dict[str, Any]]]) -> None:
    ours, theirs = (statistics.median(pair[side]["figure"] for pair in pairs) for side in (0, 1))
    ratios = [this["figure"] / other["figure"] for this, other in pairs]
    spread = f"{statistics.median(ratios):.3f} ({min(ratios):.3f} to {max(ratios):.3f})"
    equal = sum(this.get("plan") == other.get("plan") for this, other in pairs)
    plans = f"  {equal} of {len(pairs)} plans equal" if "plan" in pairs[0][0] else ""
    print(f"{label:44}{ours:10.1f}{theirs:10.1f}  {spread}{plans}", flush=True)


def main() -> None:
    from evrp_cli import load

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("other", type=Path)
    parser.add_argument("instances", nargs="*")
    parser.add_argument("--rounds", type=int, default=6)
    parser.add_argument("--iterations", type=int, default=200_000)
    options = parser.parse_args()
    if not (options.other / "evrp_cli").is_dir():
        parser.error(f"{options.other} is not a checkout of evrp")
    checkouts, turns = (CHECKOUT, options.other.resolve()), range(options.rounds)
    print(f"{'':44}{'this':>10}{'other':>10}  ratio")
    with TemporaryDirectory() as scratch:
        fresh = [[(root, Path(scratch, f"{turn}-{n}")) for n, root in enumerate(checkouts)] for turn in turns]
        print_row("first compilation, seconds", [run_pair(fresh[turn], {}) for turn in turns])
        for path in options.instances:
            for fleet in load(path).vehicles:
                case = {"path": path, "fleet": fleet, "iterations": options.iterations}
                pairs = [run_pair(fresh[0], case | {"seed": turn + 1}) for turn in turns]
                print_row(f"{Path(path).stem}, {fleet}, iterations a second", pairs)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--child"]:
        print(json.dumps(work(json.loads(sys.argv[2]))))
    else:
        main()
