"""What `--prove` proves, and how quickly.

    python benchmarks/proofs.py [--seconds N] [--set KEY=VALUE] CASE...

A case is a benchmark file, a JSON list of settings of the paper's case (each with `fleet`, `set` and the
`total_cost` of a known plan), or SETTING:CUSTOMERS:DRAWS for generated instances. Each proof starts from one
default replication. The status is 1 if a bound exceeds a known plan's cost.
"""

import argparse
import json
import resource
import sys
from collections.abc import Iterator
from pathlib import Path

from generated import generated

from evrp_cli.formats.instance import load_instance
from evrp_cli.formats.settings.overrides import parse_overrides
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.instance import Instance
from evrp_cli.search.proof import PROVED_WITHIN, run_proof
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings

PAPER = Path(__file__).parent.parent / "instances" / "liao-2019.yaml"

Case = tuple[str, Instance, str, float]  # a name, the instance and fleet, and a known plan's cost


def cases(argument: str, overrides: dict[str, object]) -> Iterator[Case]:
    if argument.endswith(".json"):
        for known in json.loads(Path(argument).read_text(encoding="utf-8")):
            name = " ".join([known["fleet"], *(f"{k.split('.')[-1]}={v}" for k, v in known["set"].items())])
            yield name, load_instance(PAPER, known["set"]), known["fleet"], known["total_cost"]
    elif Path(argument).is_file():
        instance = load_instance(argument, overrides)
        yield instance.name, instance, "+".join(instance.vehicles), float("inf")
    else:
        setting, customers, draws = argument.split(":")
        for draw in range(1, int(draws) + 1):
            yield f"{setting} {customers} #{draw}", *generated(int(customers), setting, draw), float("inf")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--set", action="append", dest="assignments")
    options = parser.parse_args()
    print("case,vehicles,searched,cost,lower_bound,gap_percent,proved,seconds,peak_mb,limit")
    overrides, is_refuted = parse_overrides(options.assignments), False
    for name, instance, fleet, known in (one for given in options.cases for one in cases(given, overrides)):
        searched = evaluate(instance, fleet, run_search(instance, fleet, SolverSettings(), 1).routes)
        proof = run_proof(instance, fleet, [route.route for route in searched.routes], options.seconds)
        plan, bound = evaluate(instance, fleet, proof.routes) if proof.routes else searched, proof.bound or 0
        gap, peak_mb = plan.total_cost - bound, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        proved = (
            plan.feasible
            and gap <= PROVED_WITHIN * plan.gross_cost
            and proof.vehicles in (None, proof.fewest_vehicles)
        )
        is_refuted |= bound > known + 1e-4
        costs = (
            f"{searched.total_cost:.4f},{plan.total_cost:.4f},{bound:.4f},{100 * gap / plan.total_cost:z.2f}"
        )
        ending = f"{proved},{proof.seconds:.1f},{peak_mb},{proof.limit or ''}"
        print(f"{name},{plan.vehicles},{costs},{ending}", flush=True)
    sys.exit(is_refuted)


if __name__ == "__main__":
    main()
