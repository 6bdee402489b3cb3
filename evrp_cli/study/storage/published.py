"""The files that a study makes from its stored runs. Whatever else a user keeps beside them is left alone."""

import re
from pathlib import Path

from evrp_cli.study.storage.folder import starts_with

PAGE = "report.html"

_FIGURES = re.compile(
    r"(cost|emissions|break-even|breakdown|convergence|heat-(emissions|difference)"
    r"|(heat-cost|routes|battery|timeline|group-cost|group-emissions)-\d+"
    r"|group-(break-even|wins|gap)|(gap|within)-seconds"
    r"|yearly-cost|cost-(difference|emissions)|cash-flow|tornado|vehicle-days|fleet-size)\.(png|svg|pdf)"
)
_TABLES = re.compile(
    r"(results|statistics|break-even(-keys)?|no-plan|compositions|efficient|days)\.(csv|md|tex)"
)
_PLANS = re.compile(r"(cell|day)-\d+\.json")
RESULTS = {
    "sweep": (
        "summary.csv",
        "runs.csv",
        "break_even.csv",
        "break_even_keys.csv",
        "comparison.csv",
        "groups.csv",
    ),
    "investment": ("result.json", "fleets.csv", "break_even_keys.csv"),
}


def table_mark(name: str) -> str:
    """How a table's LaTeX file begins."""
    return f"% {name}.tex, written by evrp."


def withdraw_report(out: Path) -> None:
    (out / PAGE).unlink(missing_ok=True)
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


def _remove(folder: Path, own: re.Pattern[str]) -> None:
    for path in folder.glob("*"):
        if own.fullmatch(path.name):
            path.unlink()
