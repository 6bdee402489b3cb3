"""Write a sweep's report, and a solve's figures."""

from collections.abc import Sequence
from pathlib import Path

from evrp_cli.formats.files.writing import write_whole
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Plan
from evrp_cli.report.charts.canvas import Chart, save_chart
from evrp_cli.report.charts.cell_charts import breakdown_charts, convergence_charts
from evrp_cli.report.charts.curve_charts import break_even_charts, curve_charts
from evrp_cli.report.charts.heat_maps import heat_maps
from evrp_cli.report.charts.route_charts import map_title, maps_chart
from evrp_cli.report.charts.timeline import timeline_chart
from evrp_cli.report.grid import Grid
from evrp_cli.report.pages.page import Section, render_page
from evrp_cli.report.pages.showcase import shown_plans
from evrp_cli.report.tables.study_tables import study_tables
from evrp_cli.report.tables.table import Table
from evrp_cli.report.tables.table_files import save_table
from evrp_cli.study.results.sweep_result import StudyResult
from evrp_cli.study.storage.published import PAGE, withdraw_report


def write_report(study: StudyResult, folder: Path) -> Path:
    """Write figures/, tables/ and report.html, and return the path of the last."""
    grid = Grid(study)
    sections, plans, tables = _sections(grid), shown_plans(grid), study_tables(grid)
    charts = [chart for part in sections for chart in part.charts]
    charts += [chart for plan in plans for chart in plan.charts]
    write_whole(folder / PAGE, render_page(grid, sections, plans, tables, save_parts(charts, tables, folder)))
    return folder / PAGE


def save_parts(charts: Sequence[Chart], tables: Sequence[Table], folder: Path) -> dict[str, bytes]:
    """Write figures/ and tables/ in place of an earlier report's, and return each figure as SVG."""
    withdraw_report(folder)
    svgs = {chart.name: save_chart(chart, folder / "figures") for chart in charts}
    for table in tables:
        save_table(table, folder / "tables")
    return svgs


def write_route_map(instance: Instance, plans: Sequence[Plan], folder: Path) -> Path | None:
    """Write the plans side by side as routes.png and routes.svg. None: no plans, or no coordinates."""
    if not plans or instance.network.coordinates is None:
        for stale in ("routes.png", "routes.svg"):
            (folder / stale).unlink(missing_ok=True)
        return None
    maps = [(instance, plan, map_title(instance, plan)) for plan in plans]
    save_chart(maps_chart("routes", "The routes of each fleet.", maps), folder)
    return folder / "routes.png"


def write_timeline(instance: Instance, plans: Sequence[Plan], folder: Path) -> Path:
    """Write the plans' days one above the other as timeline.png and timeline.svg."""
    save_chart(timeline_chart("timeline", instance, plans), folder)
    return folder / "timeline.png"


def _sections(grid: Grid) -> list[Section]:
    if not any(cell.plan for cell in grid.study.cells):
        return []
    sections = [
        Section("Cost and emissions", [*curve_charts(grid), *break_even_charts(grid)]),
        Section("Two keys at once", list(heat_maps(grid))),
        Section("Cost parts and convergence", [*breakdown_charts(grid), *convergence_charts(grid)]),
    ]
    return [section for section in sections if section.charts]
