"""The files that a study makes from its stored runs. Whatever else a user keeps beside them is left alone."""

import re
from pathlib import Path

PAGE = "report.html"

_FIGURES = re.compile(
    r"(cost|emissions|break-even|breakdown|convergence|heat-(emissions|difference)"
    r"|(heat-cost|routes|battery|timeline)-\d+"
    r"|yearly-cost|cost-(difference|emissions)|cash-flow|tornado|vehicle-days|fleet-size)\.(png|svg)"
)
_TABLES = re.compile(
    r"(results|statistics|break-even(-keys)?|no-plan|compositions|efficient|days)\.(csv|md|tex)"
)
_PLANS = re.compile(r"(cell|day)-\d+\.json")
RESULTS = {
    "sweep": ("summary.csv", "runs.csv", "break_even.csv", "break_even_keys.csv"),
    "investment": ("result.json", "fleets.csv", "break_even_keys.csv"),
}


def withdraw_report(out: Path) -> None:
    (out / PAGE).unlink(missing_ok=True)
    _remove(out / "figures", _FIGURES)
    _remove(out / "tables", _TABLES)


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
