"""The files that a study makes from its stored runs. Whatever else a user keeps beside them is left alone."""

import re
import zipfile
import zlib
from pathlib import Path

from evrp_cli.study.storage.folder import starts_with
from evrp_cli.study.storage.handover_files import withdraw_days

PAGE = "report.html"
CASH_BOOK = "cash.xlsx"
# Stands as its last author. A spreadsheet program replaces that on saving, so an edited book is the user's.
CASH_BOOK_MARK = f"{CASH_BOOK}, written by evrp."

_FIGURES = re.compile(
    r"(cost|emissions|break-even|breakdown|convergence|heat-(emissions|difference)"
    r"|(heat-cost|routes|battery|timeline|night|group-cost|group-emissions)-\d+"
    r"|futures-(difference|winner)|group-(break-even|wins|gap)|(gap|within)-seconds"
    r"|yearly-cost|cost-(difference|emissions)|cash-flow|tornado"
    r"|vehicle-days|fleet-(size|by-year)|night)\.(png|svg|pdf)"
)
_TABLES = re.compile(
    r"(results|statistics|break-even(-keys)?|no-plan|compositions|efficient|days|connections|nights"
    r"|robustness|sensitivity|harder-days)\.(csv|md|tex)"
)
_PLANS = re.compile(r"(cell|(year-\d+-)?day)-\d+\.json")
FUTURE_FILES = "futures.csv", "robustness.csv", "sensitivity.csv"
RESULTS = {
    "sweep": (
        "summary.csv",
        "runs.csv",
        "break_even.csv",
        "break_even_keys.csv",
        "comparison.csv",
        "groups.csv",
        *FUTURE_FILES,
    ),
    "investment": ("result.json", "fleets.csv", "break_even_keys.csv", *FUTURE_FILES),
}


def table_mark(name: str) -> str:
    """How a table's LaTeX file begins."""
    return f"% {name}.tex, written by evrp."


def withdraw_report(out: Path) -> None:
    (out / PAGE).unlink(missing_ok=True)
    if _is_own_book(out / CASH_BOOK):
        (out / CASH_BOOK).unlink()
    _remove(out / "figures", _FIGURES)
    _remove(out / "tables", _TABLES)
    # An experiment names its own tables, so they are known by their first line. A renamed copy is the user's.
    for path in (out / "tables").glob("*.tex"):
        if path.is_file() and starts_with(path, table_mark(path.stem)):
            for suffix in (".csv", ".md", ".tex"):
                path.with_suffix(suffix).unlink(missing_ok=True)


def withdraw_results(out: Path, kind: str = "sweep") -> None:
    """Before new ones are written. Should that be cut short, no old file then stands beside a new one."""
    withdraw_report(out)
    for name in RESULTS[kind]:
        (out / name).unlink(missing_ok=True)
    _remove(out / "plans", _PLANS)
    withdraw_days(out)


def _is_own_book(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as properties:
            return CASH_BOOK_MARK.encode() in properties.read(4096)
    except (OSError, KeyError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return False


def _remove(folder: Path, own: re.Pattern[str]) -> None:
    for path in folder.glob("*"):
        if own.fullmatch(path.name):
            path.unlink()
