"""The files for the drivers on each day of an investment's best fleet, in its first year."""

import logging
from pathlib import Path

from evrp_cli.formats.files.writing import write_whole
from evrp_cli.report.handover.plan_folder import write_handover
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.fleet_problem import with_connection
from evrp_cli.study.investment.years.cash import fleet_words
from evrp_cli.study.storage.handover_files import (
    EXPORT_NAMES,
    PLAN_PAGE,
    day_folder,
    page_mark,
    withdraw_days,
)

log = logging.getLogger("evrp")


def write_days(decision: Decision, out: Path) -> list[tuple[str, str]]:
    """Return each day's name, and the path of its page from `out`."""
    withdraw_days(out)
    if (best := decision.best) is None:
        return []
    when = " in year 1" * decision.problem.is_phased
    remark = (
        f"A day{when} of the cheapest fleet found for {decision.problem.name}: {fleet_words(best.owned)}."
    )
    pages = []
    for number, (day, plan) in enumerate(zip(decision.problem.days, best.plans, strict=True), start=1):
        folder = day_folder(out, number)
        if taken := [path for name in (PLAN_PAGE, *EXPORT_NAMES) if (path := folder / name).exists()]:
            message = "%s may be yours, so the files of %s are not written; move it, and run evrp report"
            log.warning(message, taken[0], day.name)
            continue
        # The page marks the folder as ours, even if the rest is cut short.
        folder.mkdir(parents=True, exist_ok=True)
        write_whole(folder / PLAN_PAGE, f"{page_mark(PLAN_PAGE)}This page is unfinished; run evrp report.\n")
        write_handover(with_connection(day.instance, best.grid_kw), [plan], folder, day.name, remark)
        pages.append((day.name, (folder / PLAN_PAGE).relative_to(out).as_posix()))
    return pages
