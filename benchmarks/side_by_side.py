"""This checkout against another: how long a user waits, and the search's speed and plans on these instances.

    git worktree add ../earlier COMMIT
    python benchmarks/side_by_side.py ../earlier [FILE...]

Both share one core and are timed in CPU seconds, because two cores of a shared host drift apart in speed.
Each ratio is this checkout's figure over the other's: the median over the rounds, then the range.
"""

import argparse
import compileall
import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

CHECKOUT = Path(__file__).resolve().parent.parent
PAPER = CHECKOUT / "instances" / "liao-2019.yaml"


class Side(NamedTuple):
    checkout: Path
    cache: Path  # of kernels


def search(path: str, fleet: str, iterations: int, seed: int) -> dict[str, Any]:
    """Runs in a child process, which imports the package from one of the two checkouts."""
    import evrp_cli
    from evrp_cli.search.run import run_search
    from evrp_cli.search.settings import SolverSettings

    assert Path(evrp_cli.__file__).is_relative_to(os.environ["PYTHONPATH"])
    instance = evrp_cli.load(path)
    run_search(instance, fleet, SolverSettings(iterations=1), seed)
    started = time.process_time()
    found = run_search(instance, fleet, SolverSettings(iterations=iterations), seed)
    seconds = time.process_time() - started
    return {"speed": found.iterations / seconds, "plan": [route[:2] for route in found.routes]}


def run_pair(sides: list[Side], *arguments: object) -> list[tuple[float, bytes]]:
    """The CPU seconds and the output of Python with these arguments, on each side."""
    children = [
        subprocess.Popen(
            [sys.executable, "-P", *map(str, arguments)],
            env=os.environ | {"PYTHONPATH": str(side.checkout), "EVRP_CACHE_DIR": str(side.cache)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        for side in sides
    ]
    results = []
    for child in children:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            sys.exit(output.decode())
        results.append((usage.ru_utime + usage.ru_stime, output))
    return results


def command_seconds(sides: list[Side], *arguments: object) -> list[float]:
    return [seconds for seconds, _ in run_pair(sides, "-m", "evrp_cli", *arguments)]


def five_customers(folder: Path) -> Path:
    """The paper's case with its first five."""
    table = PAPER.with_name("liao-2019-sites.csv")
    rows = table.read_text().splitlines(keepends=True)
    dropped = [row for row in rows if ",customer," in row][5:]
    (folder / table.name).write_text("".join(row for row in rows if row not in dropped))
    return Path(shutil.copy(PAPER, folder))


def print_row(label: str, pairs: list[list[float]], remark: str = "") -> None:
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    ratios = [this / other for this, other in pairs]
    spread = f"{statistics.median(ratios):.3f} ({min(ratios):.3f} to {max(ratios):.3f})"
    print(f"{label:44}{ours:10.2f}{theirs:10.2f}  {spread}  {remark}".rstrip(), flush=True)


def print_waits(rounds: list[list[Side]], small: Path) -> None:
    """Each round has caches of its own, which start empty."""
    solve = "solve", "--jobs", 1
    for label, arguments, repeats in [
        ("first solve of the paper's case", (*solve, PAPER), 1),
        ("a later one", (*solve, PAPER), 1),
        ("a later solve of five customers", (*solve, small), 3),
        ("--help", ("--help",), 5),
    ]:
        print_row(f"{label}, seconds", [command_seconds(sides, *arguments) for sides in rounds * repeats])


def print_speed(sides: list[Side], path: str, fleet: str, iterations: int, seeds: range) -> None:
    outputs = (run_pair(sides, __file__, "--child", json.dumps([path, fleet, iterations, n])) for n in seeds)
    pairs = [[json.loads(output) for _, output in pair] for pair in outputs]
    equal = sum(this["plan"] == other["plan"] for this, other in pairs)
    speeds = [[side["speed"] for side in pair] for pair in pairs]
    print_row(
        f"{Path(path).stem}, {fleet}, iterations a second", speeds, f"{equal} of {len(pairs)} plans equal"
    )


def main() -> None:
    from evrp_cli import load

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("other", type=Path)
    parser.add_argument("instances", nargs="*")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--iterations", type=int, default=200_000)
    options = parser.parse_args()
    if not (options.other / "evrp_cli").is_dir():
        parser.error(f"{options.other} is not a checkout of evrp")
    checkouts = CHECKOUT, options.other.resolve()
    for checkout in checkouts:  # as pip does when it installs
        compileall.compile_dir(checkout / "evrp_cli", quiet=1)
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(f"{'':44}{'this':>10}{'other':>10}  ratio")
    with TemporaryDirectory() as scratch:
        rounds = [
            [Side(checkout, Path(scratch, f"{turn}-{number}")) for number, checkout in enumerate(checkouts)]
            for turn in range(options.rounds)
        ]
        print_waits(rounds, five_customers(Path(scratch)))
        for path in options.instances:
            for fleet in load(path).vehicles:
                print_speed(rounds[0], path, fleet, options.iterations, range(1, options.rounds + 1))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--child"]:
        print(json.dumps(search(*json.loads(sys.argv[2]))))
    else:
        main()
