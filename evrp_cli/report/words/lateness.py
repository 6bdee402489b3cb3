"""How many customers a plan reaches after their windows, and by how much."""

import math
from collections.abc import Iterable, Sequence

from evrp_cli.model.plan import Plan, Stop
from evrp_cli.model.route.rules import TOLERANCE
from evrp_cli.report.words.wording import counted, fixed


def delays_h(stops: Iterable[Stop]) -> list[float]:
    return [stop.late_h for stop in stops if stop.late_h > TOLERANCE]


def lateness_rows(plans: Sequence[Plan]) -> list[list[str]]:
    """For the terminal: a label and a figure for each plan. There are none if all are on time."""
    delays = [delays_h(plan.stops()) for plan in plans]
    rows = [
        ["Late stops", *(str(len(hours)) for hours in delays)],
        ["  minutes in all", *(fixed(60 * math.fsum(hours), 1) for hours in delays)],
        ["  minutes at worst", *(fixed(60 * max(hours, default=0), 1) for hours in delays)],
    ]
    return rows if any(delays) else []


def lateness(stops: Iterable[Stop]) -> str:
    """Empty if all are on time."""
    if not (delays := delays_h(stops)):
        return ""
    worst = f" in all and {duration(max(delays))} at worst" * (len(delays) > 1)
    return f"{counted(len(delays), 'stop')}, by {duration(math.fsum(delays))}{worst}"


def duration(hours: float) -> str:
    """`1 h 5 min`, to the nearest minute."""
    whole, minutes = divmod(round(hours * 60), 60)
    parts = [f"{whole:,} h"] * bool(whole) + [f"{minutes} min"] * bool(minutes)
    return " ".join(parts) or "under 1 min"
