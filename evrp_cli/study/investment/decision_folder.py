"""An investment's folder: the manifest that makes sense of its stored runs, and its result files."""

import json
import math
import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from evrp_cli.formats.investment import Connection, InvestmentFile, Ownership
from evrp_cli.formats.snapshot import instance_from_json, kept_to_json, settings_to_json, with_kept
from evrp_cli.model.errors import InputError
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_rows import FUTURE_TABLES, TABLES, decision_document
from evrp_cli.study.investment.fleet_problem import Day, DayInYear, FleetProblem, Point, Prices, Year
from evrp_cli.study.investment.risks.trial_runs import TrialBook
from evrp_cli.study.investment.searches.search_planner import BREAK_EVEN_SHARE, SearchPlanner, Step
from evrp_cli.study.storage.folder import write_json
from evrp_cli.study.storage.manifest import versions
from evrp_cli.study.storage.ownership import NAME, holds, require_manifest, require_own_folder
from evrp_cli.study.storage.result_files import write_csv, write_plans
from evrp_cli.study.storage.store import FORMAT, RunStore
from evrp_cli.study.storage.stored_roads import with_stored_roads
from evrp_cli.study.uncertainty.sampling import Sample

KIND = "investment"


def save_searches(out: Path, book: TrialBook, steps: Sequence[Step]) -> None:
    problem, store = book.problem, book.store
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
            | kept_to_json(day.instance)
            for day in problem.all_days
        ],
        "years": [
            {
                "days": [[day, per_year, _prices_to_json(prices)] for day, per_year, prices in year.days],
                "own": {name: terms.model_dump() for name, terms in year.own.items()},
                "connections": [one.model_dump() for one in year.connections],
            }
            for year in problem.changing_years
        ],
        "raced": problem.is_raced,
        "draws": problem.sample and problem.sample.draws.tolist(),
        "trials": book.keys,
        "searches": [
            {
                "day": day + 1,
                "most": [None if most == math.inf else most for most in limits],
                "set": point and point._asdict(),
                "prices": _prices_to_json(prices),
                "budget": search.solver.model_dump(include={"seed", "replications", "iterations"}),
                "warm": is_warm,
                "key": search.key,
            }
            for day, limits, prices, search, point, is_warm in steps
        ],
    }
    write_json(out / NAME, document, indent=1, durable=True)


def stored_name(out: Path) -> str | None:
    try:
        return str(json.loads((out / NAME).read_bytes())["name"])
    except (OSError, ValueError, LookupError, TypeError):
        return None


def load_searches(out: Path) -> tuple[SearchPlanner, TrialBook | None]:
    """A folder of release b63368f has no trials."""
    require_manifest(out)
    if not holds(out, KIND):
        raise InputError(f"{out}: no investment is stored here; expected the folder that `evrp invest` wrote")
    require_own_folder(out, KIND)
    try:
        problem, store, steps = _restore(out, document := json.loads((out / NAME).read_bytes()))
        book = TrialBook(problem, store, dict(document["trials"])) if "trials" in document else None
    except InputError:
        raise
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{out / NAME} is damaged; run invest again, which keeps its stored runs") from None
    planner = SearchPlanner(problem, store)
    for step in steps:
        planner.add(step)
    return planner, book


def write_decision(decision: Decision, out: Path) -> None:
    for name, table in TABLES.items():
        if decision.in_futures or name not in FUTURE_TABLES:
            write_csv(out / f"{name}.csv", table(decision))
    write_json(out / "result.json", decision_document(decision), indent=2)
    write_plans(out, "day", dict(enumerate(decision.best.plans if decision.best else (), start=1)))
    for year, plans in decision.best.later_plans.items() if decision.best else ():
        write_plans(out, f"year-{year}-day", dict(enumerate(plans, start=1)))


def _prices_to_json(prices: Prices) -> list[dict[str, Any]]:
    return [point._asdict() for point in prices]


def _prices_from_json(points: list[dict[str, Any]]) -> Prices:
    return tuple(Point(tuple(point["keys"]), point["value"]) for point in points)


def _restore(out: Path, document: dict[str, Any]) -> tuple[FleetProblem, RunStore, list[Step]]:
    store = RunStore(out / document["store"])
    load_network = cache(store.load_network)
    days = [
        Day(
            one["name"],
            one["entry"],
            one["per_year"],
            with_kept(
                with_stored_roads(instance_from_json(one["instance"], load_network(one["network"])), store),
                one,
            ),
            one.get("first_year", 1),
        )
        for one in document["days"]
    ]
    years = tuple(
        Year(
            tuple(
                DayInYear(day, per_year, _prices_from_json(prices)) for day, per_year, prices in one["days"]
            ),
            {name: Ownership.model_validate(terms) for name, terms in one["own"].items()},
            tuple(map(Connection.model_validate, one["connections"])),
        )
        for one in document.get("years", ())
    )
    config = InvestmentFile.model_validate(document["investment"])
    first, later = (
        tuple(day for day in days if (day.first_year > 1) == is_later) for is_later in (False, True)
    )
    name, is_raced = document["name"], bool(document.get("raced"))
    sample = Sample(config.uncertain, np.array(document["draws"], float)) if config.uncertain else None
    problem = FleetProblem(name, str(out / NAME), config, first, later, years, is_raced, sample)
    return problem, store, [_restore_step(problem, entry) for entry in document["searches"]]


def _restore_step(problem: FleetProblem, entry: dict[str, Any]) -> Step:
    """Release b63368f stored neither the prices nor the budget, which both followed from `set`."""
    day, limits = entry["day"] - 1, tuple(math.inf if most is None else most for most in entry["most"])
    points = _prices_from_json([entry["set"]] if entry["set"] else [])
    prices = _prices_from_json(entry["prices"]) if "prices" in entry else points
    share = BREAK_EVEN_SHARE if points else 1
    budget = entry.get("budget", {"replications": math.ceil(share * problem.solver.replications)})
    search = problem.search(day, limits, prices, entry["key"], budget)
    return Step(day, limits, prices, search, next(iter(points), None), entry.get("warm", False))
