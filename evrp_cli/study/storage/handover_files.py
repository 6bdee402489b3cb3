"""The names of the files that hand a plan to its drivers, and how to tell them from a user's own."""

import re
from collections.abc import Iterable
from pathlib import Path

from evrp_cli.model.errors import InputError
from evrp_cli.study.storage.folder import starts_with

PLAN_PAGE = "plan.html"
EXPORT_NAMES = (
    *("schedule.csv", "schedule.xlsx", "routes.geojson"),
    *("routes.png", "routes.svg", "timeline.png", "timeline.svg"),
    *("night.csv", "night.xlsx", "night.png", "night.svg"),
)
_LONGEST_NAME = 40


def page_mark(name: str) -> str:
    """How a page begins. It holds the file's name, so that a renamed copy is the user's."""
    return f"<!doctype html>\n<!-- {name}, written by evrp. -->\n"


def page_names(fleets: Iterable[str], folder: Path) -> list[str]:
    """plan.html for the first fleet, and for each other a name that nothing in the folder has."""
    names: list[str] = []
    for fleet in fleets:
        stem = "plan-" + (re.sub(r"[^\w+]+", "-", fleet.lower())[:_LONGEST_NAME].strip("-") or "fleet")
        name, number = f"{stem}.html" if names else PLAN_PAGE, 1
        while names and (name in names or (folder / name).exists()):
            number += 1
            name = f"{stem}-{number}.html"
        names.append(name)
    return names


def day_folder(out: Path, number: int) -> Path:
    """Of an investment. It stands beside the day's plan in JSON."""
    return out / "plans" / f"day-{number}"


def require_own_pages(folder: Path) -> None:
    """The folder of an earlier run may be ours and still hold a plan.html that is not."""
    if (page := folder / PLAN_PAGE).exists() and not _is_own(page):
        raise InputError(f"{page} is not from this command and would be overwritten; move it away")


def withdraw_handover(folder: Path) -> None:
    for path in (*(folder / name for name in EXPORT_NAMES), *filter(_is_own, folder.glob("plan*.html"))):
        path.unlink(missing_ok=True)


def withdraw_days(out: Path) -> None:
    for folder in out.glob("plans/day-*"):
        if re.fullmatch(r"day-\d+", folder.name) and _is_own(folder / PLAN_PAGE):
            withdraw_handover(folder)
            if not any(folder.iterdir()):
                folder.rmdir()


def _is_own(page: Path) -> bool:
    return starts_with(page, page_mark(page.name))
