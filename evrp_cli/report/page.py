"""report.html: one file with its figures and style inside, and no script."""

from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from evrp_cli import __version__
from evrp_cli.report.charts.canvas import Chart
from evrp_cli.report.findings import cautions, findings
from evrp_cli.report.grid import Grid
from evrp_cli.report.showcase import ShownPlan
from evrp_cli.report.tables.table import Table
from evrp_cli.report.wording import counted, listed, printable, setting

MOST_ROWS = 300


class Section(NamedTuple):
    title: str
    charts: list[Chart]


def render_page(
    grid: Grid,
    sections: Sequence[Section],
    plans: Sequence[ShownPlan],
    tables: Sequence[Table],
    svgs: Mapping[str, bytes],
) -> str:
    templates = Environment(
        loader=PackageLoader("evrp_cli.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    return templates.get_template("report.html.j2").render(
        name=grid.study.name,
        findings=findings(grid),
        cautions=cautions(grid),
        sections=sections,
        plans=plans,
        plans_note=_plans_note(grid, plans),
        tables=tables,
        most_rows=MOST_ROWS,
        images={name: f"data:image/svg+xml;base64,{b64encode(svg).decode()}" for name, svg in svgs.items()},
        set_up=list(_set_up(grid)),
        version=__version__,
    )


def _plans_note(grid: Grid, plans: Sequence[ShownPlan]) -> str:
    said = []
    if len(plans) < sum(cell.plan is not None for cell in grid.study.cells):
        said.append("A sample: each fleet's first plan, and later ones that have other routes.")
    if any(cell.instance.network.coordinates is None for cell in grid.study.cells):
        said.append("Sites without coordinates have no map.")
    return " ".join(said)


def _set_up(grid: Grid) -> Iterator[tuple[str, str]]:
    study = grid.study
    sizes = {cell.instance_name: len(cell.instance.network.customers) for cell in study.cells}
    instances = [f"{name} ({counted(size, 'customer')})" for name, size in sizes.items()]
    yield "Instances" if instances[1:] else "Instance", listed(instances, 12)
    yield "Fleets" if grid.fleets[1:] else "Fleet", listed(grid.fleets, 12)
    for path in study.swept_keys:
        values = list(dict.fromkeys(setting(cell.values[path]) for cell in study.cells))
        shown = values if len(values) <= 12 else [*values[:3], "…", f"{values[-1]} ({len(values):,} values)"]
        yield path, ", ".join(shown)
    yield "Cells", f"{len(study.cells):,}, one for each fleet and setting"
    solvers = dict.fromkeys(
        f"{solver.algorithm}, {counted(solver.replications, 'replication')} from seed {solver.seed}"
        for solver in (cell.solver for cell in study.cells)
    )
    yield "Search", "; ".join(list(solvers)[:6]) + ("; …" if len(solvers) > 6 else "")
    if study.share_plans:
        borrowed = sum(cell.borrowed_from is not None for cell in study.cells)
        yield (
            "Shared plans",
            f"on; {counted(borrowed, 'cell') if borrowed else 'no cell'} took another's plan",
        )
    else:
        yield "Shared plans", "off; each cell shows the best of its own replications"
