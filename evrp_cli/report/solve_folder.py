"""The files that a solve leaves in a folder."""

from pathlib import Path

from evrp_cli.formats.exports import write_plan_exports
from evrp_cli.study.results.fleet_result import SolveResult
from evrp_cli.study.storage.folder import prepare_output, write_json
from evrp_cli.study.storage.result_files import solve_document

RESULT_NAME = "result.json"
RESULT_OPENING = '{"format": 1, "results":'
EXPORT_NAMES = (
    "schedule.csv",
    "schedule.xlsx",
    "routes.geojson",
    "routes.png",
    "routes.svg",
    "timeline.png",
    "timeline.svg",
)


def prepare_solve_folder(out: Path) -> None:
    prepare_output(out, (RESULT_NAME, *EXPORT_NAMES), RESULT_NAME, RESULT_OPENING)


def write_solve(result: SolveResult, out: Path) -> list[Path]:
    from evrp_cli.report.build import write_route_map, write_timeline  # matplotlib is slow to import

    for name in EXPORT_NAMES:
        (out / name).unlink(missing_ok=True)  # an earlier solve's would pass for this one's
    write_json(out / RESULT_NAME, solve_document(result), indent=2)
    if plans := list(result.plans.values()):
        write_plan_exports(result.instance, plans, out)
        write_route_map(result.instance, plans, out)
        write_timeline(result.instance, plans, out)
    return [out / name for name in (RESULT_NAME, *EXPORT_NAMES) if (out / name).exists()]
