"""Write a sweep's CSV files and its best plans."""

import csv
import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from evrp_cli.formats.files.spreadsheet import safe_cell
from evrp_cli.formats.files.writing import replacing
from evrp_cli.formats.plan_json import plan_to_json, results_document
from evrp_cli.formats.reading import day_fields
from evrp_cli.formats.series.night_json import night_fields
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import DAY_FIGURES, Plan
from evrp_cli.study.results.data_table import Table
from evrp_cli.study.results.fleet_result import Contest, FleetResult, SolveResult
from evrp_cli.study.results.future_result import FUTURE_TABLES
from evrp_cli.study.results.sweep_result import (
    StudyResult,
    bound_fields,
    break_even_table,
    cap_fields,
    comparison_table,
    groups_table,
    key_break_even_table,
    runs_table,
    summary_table,
)
from evrp_cli.study.storage.folder import write_json


def result_tables(study: StudyResult) -> dict[str, Table]:
    """Those that the study has, by the stem of their file."""
    tables = {"summary": summary_table(study), "runs": runs_table(study)}
    for name, found, table in (
        ("break_even", study.break_evens, break_even_table),
        ("break_even_keys", study.key_break_evens, key_break_even_table),
        ("comparison", study.setting_results, comparison_table),
        ("groups", study.group_results, groups_table),
    ):
        if found:
            tables[name] = table(study)
    if study.future_results:
        tables |= {name: table(study.future_results) for name, table in FUTURE_TABLES.items()}
    return tables


def sweep_document(study: StudyResult) -> dict[str, Any]:
    """What `evrp sweep --json` prints: the rows of each CSV file."""
    return {"name": study.name} | {
        name: [{column: row.get(column) for column in table.columns} for row in table.rows]
        for name, table in result_tables(study).items()
    }


def write_results(study: StudyResult, out: Path) -> None:
    for name, table in result_tables(study).items():
        write_csv(out / f"{name}.csv", table)
    write_plans(out, "cell", {cell.number: cell.plan for cell in study.cells if cell.plan is not None})


def write_plans(out: Path, stem: str, by_number: Mapping[int, Plan]) -> None:
    """As plans/STEM-N.json."""
    plans = out / "plans"
    plans.mkdir(exist_ok=True)
    for number, plan in by_number.items():
        write_json(plans / f"{stem}-{number}.json", results_document([plan_to_json(plan)]))


def write_csv(path: Path, table: Table) -> None:
    with replacing(path) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(csv_cell, table.columns))
        writer.writerows([csv_cell(row.get(column)) for column in table.columns] for row in table.rows)


def csv_cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        value = json.dumps(value, default=str, ensure_ascii=False)
    return safe_cell(value) if isinstance(value, str) else value


def solve_document(result: SolveResult) -> dict[str, Any]:
    """What `evrp solve --json` prints."""
    own = (
        "fleet",
        "against",
        "outcome",
        "price_per_kg",
        "cost_per_tonne_avoided",
        "ties",
        "proved_from",
        "proved_to",
    )
    entries = (
        _fleet_entry(one)
        | {"borrowed_from": result.borrowed_from.get(one.fleet)}
        | _night_entry(result.instance, one.plan)
        for one in result.fleets
    )
    return results_document(entries) | {
        "instance": result.instance.name,
        **day_fields(result.instance),
        "solver": result.solver.search_parameters(),
        "interrupted": result.interrupted,
        "break_even": [{key: getattr(found, key) for key in own} for found in result.break_evens],
        "cheapest": result.contest and _contest_entry(result.contest),
    }


def _night_entry(instance: Instance, plan: Plan | None) -> dict[str, Any]:
    return night_fields(instance, plan) if plan else dict.fromkeys(("overnight_need", "plugged_in_on_return"))


def _contest_entry(contest: Contest) -> dict[str, Any]:
    is_close = contest.close_rival is not None
    return {
        "fleets": contest.cheapest,
        "rival": contest.rival,
        "margin": contest.margin,
        "close": is_close,
        "proved": contest.proved,
    }


def _fleet_entry(result: FleetResult) -> dict[str, Any]:
    if result.plan is not None:
        entry = plan_to_json(result.plan)
    else:
        figures = dict.fromkeys(("total_cost", "costs", "distance_km", "emissions_kg", "vehicles"))
        figures |= dict.fromkeys(("vehicles_by_type", "vehicles_by_depot", "trips", *DAY_FIGURES, "break_h"))
        violations = [
            {"rule": result.status, "message": why, "route": None, "stop": None} for why in result.reasons
        ]
        entry = {"fleet": result.fleet, "feasible": False, "violations": violations, **figures}
        entry |= {"by_courier": [], "routes": [], "overnight": None}
    replications = [
        {key: value for key, value in asdict(run).items() if key not in ("history", "progress")}
        for run in result.replications
    ]
    return entry | {
        "status": result.status,
        **bound_fields(result),
        **cap_fields(result),
        "combined": result.combined,
        "replications": replications,
        "statistics": result.statistics and asdict(result.statistics),
    }
