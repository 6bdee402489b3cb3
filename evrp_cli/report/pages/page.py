"""report.html: one file with its figures and style inside, and no script."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from evrp_cli import __version__
from evrp_cli.report.charts.canvas import Chart
from evrp_cli.report.findings import cautions, cautions_of_futures, page_findings
from evrp_cli.report.grid import Grid
from evrp_cli.report.pages.set_up import set_up, vehicle_table
from evrp_cli.report.pages.showcase import ShownPlan
from evrp_cli.report.tables.failures import failure_table
from evrp_cli.report.tables.table import Table
from evrp_cli.report.words.wording import printable

MOST_ROWS = 300


class Section(NamedTuple):
    title: str
    charts: list[Chart]
    tables: Sequence[Table] = ()


def render_page(
    grid: Grid,
    sections: Sequence[Section],
    plans: Sequence[ShownPlan],
    tables: Sequence[Table],
    svgs: Mapping[str, bytes],
    summaries: Sequence[Section] = (),
) -> str:
    return render(
        "report.html.j2",
        svgs,
        name=grid.study.name,
        findings=page_findings(grid),
        cautions=[*cautions_of_futures(grid), *cautions(grid)],
        summaries=summaries,
        sections=sections,
        plans=plans,
        plans_note=_plans_note(grid, plans),
        tables=[failure_table(grid) if table.name == "no-plan" else table for table in tables],
        set_up=set_up(grid),
        vehicles=vehicle_table(grid),
    )


@cache
def _templates() -> Environment:
    return Environment(
        loader=PackageLoader("evrp_cli.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )


def render(template: str, svgs: Mapping[str, bytes], **content: object) -> str:
    images = {name: f"data:image/svg+xml;base64,{b64encode(svg).decode()}" for name, svg in svgs.items()}
    return (
        _templates()
        .get_template(template)
        .render(content, images=images, most_rows=MOST_ROWS, version=__version__)
    )


def _plans_note(grid: Grid, plans: Sequence[ShownPlan]) -> str:
    said = []
    if grid.has_many_instances:
        said.append(f"An example: one of the {grid.study.instance_count:,} instances. plans/ has every plan.")
    elif len(plans) < sum(cell.plan is not None for cell in grid.study.cells):
        said.append("A sample: each fleet's first plan, and later ones that have other routes.")
    if any(cell.instance.network.coordinates is None for cell in grid.study.cells):
        said.append("Sites without coordinates have no map.")
    return " ".join(said)
