"""An investment's folder: the manifest that makes sense of its stored runs, and its result files."""

import json
import math
import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from evrp_cli.formats.investment import InvestmentFile
from evrp_cli.formats.snapshot import instance_from_json, settings_to_json
from evrp_cli.model.errors import InputError
from evrp_cli.study.investment.decision import Decision, decision_document, fleets_table, what_if_table
from evrp_cli.study.investment.fleet_problem import Day, FleetProblem, Point
from evrp_cli.study.investment.search_planner import SearchPlanner, Step
from evrp_cli.study.storage.folder import write_json
from evrp_cli.study.storage.manifest import NAME, holds, require_manifest, require_own_folder, versions
from evrp_cli.study.storage.result_files import write_csv, write_plans
from evrp_cli.study.storage.store import FORMAT, RunStore

KIND = "investment"


def save_searches(out: Path, problem: FleetProblem, store: RunStore, steps: Sequence[Step]) -> None:
    document = {
        "evrp": KIND,
        "format": FORMAT,
        "name": problem.name,
        "versions": versions(),
        "investment": problem.config.model_dump(),
        "store": Path(os.path.relpath(store.folder.resolve(), out.resolve())).as_posix(),
        "days": [
            day._asdict()
            | {"instance": settings_to_json(day.instance), "network": day.instance.network.digest}
            for day in problem.days
        ],
        "searches": [
            {
                "day": day + 1,
                "most": [None if most == math.inf else most for most in limits],
                "set": point and point._asdict(),
                "key": search.key,
            }
            for day, limits, point, search in steps
        ],
    }
    write_json(out / NAME, document, indent=1, durable=True)


def stored_name(out: Path) -> str | None:
    try:
        return str(json.loads((out / NAME).read_bytes())["name"])
    except (OSError, ValueError, LookupError, TypeError):
        return None


def load_searches(out: Path) -> SearchPlanner:
    require_manifest(out)
    if not holds(out, KIND):
        raise InputError(f"{out}: no investment is stored here; expected the folder that `evrp invest` wrote")
    require_own_folder(out, KIND)
    try:
        problem, store, steps = _restore(out, json.loads((out / NAME).read_bytes()))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{out / NAME} is damaged; run invest again, which keeps its stored runs") from None
    planner = SearchPlanner(problem, store)
    for step in steps:
        planner.add(step)
    return planner


def write_decision(decision: Decision, out: Path) -> None:
    write_csv(out / "fleets.csv", fleets_table(decision))
    write_csv(out / "break_even_keys.csv", what_if_table(decision))
    write_json(out / "result.json", decision_document(decision), indent=2)
    write_plans(out, "day", dict(enumerate(decision.best.plans if decision.best else (), start=1)))


def _restore(out: Path, document: dict[str, Any]) -> tuple[FleetProblem, RunStore, list[Step]]:
    store = RunStore(out / document["store"])
    load_network = cache(store.load_network)
    days = (
        Day(
            one["name"],
            one["entry"],
            one["per_year"],
            instance_from_json(one["instance"], load_network(one["network"])),
        )
        for one in document["days"]
    )
    config = InvestmentFile.model_validate(document["investment"])
    problem, steps = FleetProblem(document["name"], str(out / NAME), config, tuple(days)), []
    for entry in document["searches"]:
        day, limits = entry["day"] - 1, tuple(math.inf if most is None else most for most in entry["most"])
        point = entry["set"] and Point(tuple(entry["set"]["keys"]), entry["set"]["value"])
        steps.append(Step(day, limits, point, problem.search(day, limits, point, entry["key"])))
    return problem, store, steps
