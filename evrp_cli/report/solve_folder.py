"""The files that a solve or a check leaves in a folder."""

from collections.abc import Sequence
from pathlib import Path

from evrp_cli.formats.plan_json import plan_to_json, results_document
from evrp_cli.formats.series.night_json import night_fields
from evrp_cli.model.errors import InputError
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Plan
from evrp_cli.study.results.fleet_result import SolveResult
from evrp_cli.study.storage.folder import prepare_output, write_json
from evrp_cli.study.storage.handover_files import EXPORT_NAMES, require_own_pages, withdraw_handover
from evrp_cli.study.storage.result_files import solve_document

RESULT_NAME = "result.json"
CHECK_NAME = "check.json"  # not result.json, so that a check never takes a solve's folder for its own
RESULT_OPENING = '{"format": 1, "results":'


def prepare_solve_folder(out: Path, marker: str = RESULT_NAME) -> None:
    prepare_output(out, (marker, *EXPORT_NAMES), marker, RESULT_OPENING)
    require_own_pages(out)


def prepare_check_folder(out: Path, plan_file: Path | None = None) -> None:
    if plan_file is not None and plan_file.resolve() == (out / CHECK_NAME).resolve():
        raise InputError(f"{plan_file} is the plan to check and would be overwritten; choose another --out")
    prepare_solve_folder(out, CHECK_NAME)


def write_solve(result: SolveResult, out: Path) -> list[Path]:
    return _write(out / RESULT_NAME, solve_document(result), result.instance, list(result.plans.values()))


def write_check(instance: Instance, plans: Sequence[Plan], out: Path) -> list[Path]:
    document = results_document(plan_to_json(plan) | night_fields(instance, plan) for plan in plans)
    return _write(out / CHECK_NAME, document, instance, plans)


def _write(marker: Path, document: object, instance: Instance, plans: Sequence[Plan]) -> list[Path]:
    from evrp_cli.report.handover.plan_folder import write_handover  # matplotlib is slow to import

    withdraw_handover(marker.parent)  # an earlier run's files would pass for this one's
    write_json(marker, document, indent=2)
    return [marker, *write_handover(instance, plans, marker.parent)]
