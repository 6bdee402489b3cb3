"""Write the schedule, the maps and a page for each plan."""

from collections.abc import Sequence
from pathlib import Path

from evrp_cli.formats.exports import write_plan_exports
from evrp_cli.formats.files.writing import write_whole
from evrp_cli.formats.reading import reading_of
from evrp_cli.formats.series.night_exports import write_night_exports
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Plan
from evrp_cli.report.build import write_route_map, write_timeline
from evrp_cli.report.charts.canvas import rendered, save_chart
from evrp_cli.report.charts.night_chart import night_charts
from evrp_cli.report.handover.plan_page import plan_charts, render_plan
from evrp_cli.study.storage.handover_files import EXPORT_NAMES, page_mark, page_names


def write_handover(
    instance: Instance, plans: Sequence[Plan], folder: Path, day: str | None = None, remark: str = ""
) -> list[Path]:
    """Return the files. Each plan has a page to itself, and plan.html is that of the best."""
    if not plans:
        return []
    write_plan_exports(instance, plans, folder)
    write_route_map(instance, plans, folder)
    write_timeline(instance, plans, folder)
    write_night_exports(plans, folder)
    for chart in night_charts("night", instance, plans):
        save_chart(chart, folder, formats=("png", "svg"))
    if day is None and (reading := reading_of(instance)):
        day = reading.day
    ranked = sorted(plans, key=lambda plan: plan.rank)
    pages = dict(zip(page_names((plan.fleet for plan in ranked), folder), ranked, strict=True))
    for name, plan in pages.items():
        charts = plan_charts(instance, plan)
        svgs = {
            # The figures of a lone plan are those in the folder, and drawing takes most of the time.
            one.name: rendered(one, ["svg"])["svg"]
            if plans[1:]
            else (folder / f"{one.name}.svg").read_bytes()
            for one in charts
        }
        page = render_plan(instance, plan, charts, svgs, day=day, remark=remark, pages=pages)
        write_whole(folder / name, page_mark(name) + page)
    return [folder / name for name in (*EXPORT_NAMES, *pages) if (folder / name).exists()]
