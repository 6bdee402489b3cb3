"""What can go wrong on the road, and the rule that each mishap breaks."""

from typing import Literal, get_args

from evrp_cli.model.plan import Rule

RouteMishap = Literal["flat", "below_reserve", "late", "over_shift", "after_closing", "overdue_break"]
Mishap = RouteMishap | Literal["over_cap", "night_short"]

ROUTE_MISHAPS: tuple[Mishap, ...] = get_args(RouteMishap)
MISHAPS: tuple[Mishap, ...] = (*ROUTE_MISHAPS, "over_cap", "night_short")

# A flat battery is also below its reserve. A van is also late where lateness has a price and breaks no rule.
MISHAP_OF: dict[Rule, Mishap] = {
    "battery": "below_reserve",
    "time-window": "late",
    "max-shift": "over_shift",
    "closing-time": "after_closing",
    "break": "overdue_break",
    "carbon-cap": "over_cap",
    "overnight": "night_short",
}

# These judge the planner's choices, so the plan as written keeps or breaks them for every day.
PLANNING_RULES: tuple[Rule, ...] = (
    *("unserved", "served-twice", "vehicle-count", "max-vehicles", "depot", "depot-count", "open-end"),
    *("payload", "volume", "max-km", "no-road", "not-allowed", "opening-time", "release-time"),
    *("overcharge", "not-a-charger", "charging-policy", "needless-stop"),
)
