"""A front as JSON, and the files that it leaves in a folder."""

from pathlib import Path
from typing import Any

from evrp_cli.formats.plan_json import FORMAT, plan_to_json
from evrp_cli.formats.reading import day_fields
from evrp_cli.study.results.front_result import Front, front_table
from evrp_cli.study.storage.folder import prepare_output, write_json
from evrp_cli.study.storage.result_files import write_csv, write_plans

_DOCUMENT = "front.json"
_OPENING = f'{{"format": {FORMAT}, "front":'
_OTHER_FILES = "front.csv", "front.png", "front.svg", "front.pdf", "plans/point-*.json"


def front_document(front: Front) -> dict[str, Any]:
    """What `evrp front --json` prints."""
    return {
        "format": FORMAT,
        "front": [point.fields() | {"routes": plan_to_json(point.plan)["routes"]} for point in front.points],
        "instance": front.instance.name,
        **day_fields(front.instance),
        "fleet": front.fleet,
        "solver": front.solver.search_parameters(),
        "interrupted": front.interrupted,
        "reasons": front.reasons,
        "errors": front.errors,
        "proof_limit": front.proof_limit,
    }


def prepare_front_folder(out: Path) -> None:
    prepare_output(out, (_DOCUMENT, *_OTHER_FILES), _DOCUMENT, _OPENING)


def write_front(front: Front, out: Path) -> list[Path]:
    from evrp_cli.report.charts.canvas import save_chart  # matplotlib is slow to import
    from evrp_cli.report.trade_off.front_chart import front_chart

    for earlier in [path for pattern in _OTHER_FILES for path in out.glob(pattern)]:
        earlier.unlink()
    write_json(out / _DOCUMENT, front_document(front), indent=2)
    if front.points:
        write_csv(out / "front.csv", front_table(front))
        write_plans(out, "point", {number: point.plan for number, point in enumerate(front.points, start=1)})
        save_chart(front_chart(front), out)
    return [path for pattern in (_DOCUMENT, *_OTHER_FILES) for path in sorted(out.glob(pattern))]
