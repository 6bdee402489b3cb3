"""Write a sweep's report, and a solve's figures."""

from collections.abc import Sequence
from pathlib import Path

from evrp_cli.formats.files.writing import write_whole
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Plan
from evrp_cli.report.charts.canvas import Chart, save_chart
from evrp_cli.report.charts.cell_charts import breakdown_charts, convergence_charts
from evrp_cli.report.charts.curve_charts import break_even_charts, curve_charts
from evrp_cli.report.charts.future_charts import future_charts
from evrp_cli.report.charts.group_charts import group_charts
from evrp_cli.report.charts.heat_maps import heat_maps
from evrp_cli.report.charts.route_charts import map_title, maps_chart
from evrp_cli.report.charts.time_charts import time_charts
from evrp_cli.report.charts.timeline import timeline_chart
from evrp_cli.report.grid import Grid
from evrp_cli.report.pages.page import Section, render_page
from evrp_cli.report.pages.showcase import shown_plans
from evrp_cli.report.tables.future_tables import future_tables
from evrp_cli.report.tables.layouts import layout_tables
from evrp_cli.report.tables.study_tables import study_tables
from evrp_cli.report.tables.summary_tables import comparison_tables, group_tables
from evrp_cli.report.tables.table import Table
from evrp_cli.report.tables.table_files import save_table
from evrp_cli.study.results.sweep_result import StudyResult
from evrp_cli.study.storage.published import PAGE, withdraw_report

_SOLVE_FORMATS = "png", "svg"


def write_report(study: StudyResult, folder: Path) -> Path:
    """Write figures/, tables/ and report.html, and return the path of the last."""
    grid = Grid(study)
    summaries, sections, plans, tables = (
        _summaries(grid),
        _sections(grid),
        shown_plans(grid),
        study_tables(grid),
    )
    charts = [chart for part in (*summaries, *sections) for chart in part.charts]
    charts += [chart for plan in plans for chart in plan.charts]
    own = layout_tables(grid)
    # A table that the experiment names as one of ours takes its place.
    taken = {table.name.lower() for table in own}
    tables = [table for table in tables if table.name not in taken]
    summaries = [part._replace(tables=[t for t in part.tables if t.name not in taken]) for part in summaries]
    summaries += [Section("The experiment's own tables", [], own)] * bool(own)
    every_table = [*(table for part in summaries for table in part.tables), *tables]
    svgs = save_parts(charts, every_table, folder, study.name, study.presentation.figure_width_mm)
    write_whole(folder / PAGE, render_page(grid, sections, plans, tables, svgs, summaries))
    return folder / PAGE


def save_parts(
    charts: Sequence[Chart],
    tables: Sequence[Table],
    folder: Path,
    study: str = "",
    width_mm: float | None = None,
) -> dict[str, bytes]:
    """Write figures/ and tables/ in place of an earlier report's, and return each figure as SVG."""
    withdraw_report(folder)
    svgs = {chart.name: save_chart(chart, folder / "figures", width_mm) for chart in charts}
    for table in tables:
        save_table(table, folder / "tables", study=study)
    return svgs


def write_route_map(instance: Instance, plans: Sequence[Plan], folder: Path) -> Path | None:
    """Write the plans side by side as routes.png and routes.svg. None: no plans, or no coordinates."""
    if not plans or instance.network.coordinates is None:
        for stale in ("routes.png", "routes.svg"):
            (folder / stale).unlink(missing_ok=True)
        return None
    maps = [(instance, plan, map_title(instance, plan)) for plan in plans]
    save_chart(maps_chart("routes", "The routes of each fleet.", maps), folder, formats=_SOLVE_FORMATS)
    return folder / "routes.png"


def write_timeline(instance: Instance, plans: Sequence[Plan], folder: Path) -> Path:
    """Write the plans' days one above the other as timeline.png and timeline.svg."""
    save_chart(timeline_chart("timeline", instance, plans), folder, formats=_SOLVE_FORMATS)
    return folder / "timeline.png"


def _summaries(grid: Grid) -> list[Section]:
    """The results over all cases and all instances, which come before any single one."""
    charts = list(group_charts(grid)) if grid.has_many_instances else []
    sections = [
        Section("Futures", list(future_charts(grid.outlooks)), future_tables(grid.outlooks)),
        Section("Solver settings", list(time_charts(grid)), comparison_tables(grid)),
        Section("Over the instances", charts, group_tables(grid)),
    ]
    return [section for section in sections if section.charts or section.tables]


def _sections(grid: Grid) -> list[Section]:
    """None for many instances: the raw costs of a few would pass for those of all."""
    if grid.has_many_instances or not any(cell.plan for cell in grid.study.cells):
        return []
    sections = [
        Section("Cost and emissions", [*curve_charts(grid), *break_even_charts(grid)]),
        Section("Two keys at once", list(heat_maps(grid))),
        Section("Cost parts and convergence", [*breakdown_charts(grid), *convergence_charts(grid)]),
    ]
    return [section for section in sections if section.charts]
