"""The figures printed in Liao, Liu and Fu (2019), doi:10.3390/ijerph16173120."""

import csv
from functools import cache
from importlib.resources import files
from typing import NamedTuple

ELECTRIC, FUEL = "electric", "fuel"
FLEETS = (ELECTRIC, FUEL)
BASE_PRICE = 0.05
BASE_BATTERY_KWH = 27
TABLE_PRICES = (0.05, 0.25, 1.25)
TABLE_QUOTAS = (0, 30, 90, 270)
QUOTA_FIGURE_PRICES = {8: 0.05, 9: 1.25, 10: 5.0}
PRICES = (*TABLE_PRICES, 5.0)
# Section 5.2.2 finds fuel cheaper at the first of these prices and electric cheaper at the second.
CLAIMED_BREAK_EVEN = (1.25, 5.0)


class Printed(NamedTuple):
    """One printed value. `quantity` is a figure of a plan or a part of its costs."""

    table: int
    fleet: str
    price_per_kg: float
    quota_kg: float
    quantity: str
    symbol: str  # the row's label in Tables 9-11, whose order is not that of the paper's model
    value: float
    misprint: str


@cache
def printed_values() -> tuple[Printed, ...]:
    lines = files("evrp_cli.paper").joinpath("printed.csv").read_text(encoding="utf-8").splitlines()
    _, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    return tuple(
        Printed(int(table), fleet, float(price), float(quota), quantity, symbol, float(value), misprint)
        for table, fleet, price, quota, quantity, symbol, value, misprint in rows
    )


def printed(fleet: str, price: float, quantity: str) -> float | None:
    """What the paper prints for a price with no quota. Emissions are the same under every quota."""
    for one in printed_values():
        at_quota = one.quota_kg == 0 or quantity == "emissions_kg"
        if (one.fleet, one.price_per_kg, one.quantity) == (fleet, price, quantity) and at_quota:
            return one.value
    return None


def printed_gap(price: float) -> float | None:
    """What the paper's electric plan costs more than its fuel plan."""
    electric, fuel = (printed(fleet, price, "total_cost") for fleet in FLEETS)
    return None if electric is None or fuel is None else electric - fuel


def printed_break_even() -> float:
    """The price at which the two plans of Table 11, the paper's last, would cost the same."""
    price = TABLE_PRICES[-1]
    gap, electric, fuel = printed_gap(price), *(printed(fleet, price, "emissions_kg") for fleet in FLEETS)
    assert gap is not None and electric is not None and fuel is not None
    return price + gap / (fuel - electric)
