"""A plan's cost is a line in the carbon price, and the best cost is the lower envelope of such lines."""

from collections.abc import Sequence
from typing import NamedTuple

from evrp_cli.model.plan import Costs
from evrp_cli.model.spanning.carbon import Carbon

# Relative differences below this are rounding.
ROUNDING = 1e-10


class Line(NamedTuple):
    """A plan's cost at one price with no quota. Both fleets get the same credit, so that cancels."""

    cost: float  # without carbon trading
    emissions_kg: float

    @classmethod
    def of(cls, costs: Costs, emissions_kg: float) -> "Line":
        return cls(costs.without_carbon, emissions_kg)

    def at(self, price: float) -> float:
        return self.cost + price * self.emissions_kg

    def under(self, carbon: Carbon | None) -> "Line":
        """With a selling price of its own, the cost as a line in the buying price's excess over that.

        Every kg then costs the selling price, and only those over the quota pay the excess.
        """
        if carbon is None or carbon.sell_price_per_kg is None:
            return self
        return Line(self.at(carbon.sell_price_per_kg), max(0.0, self.emissions_kg - carbon.quota_kg))

    def meets(self, other: "Line") -> float:
        return (other.cost - self.cost) / (self.emissions_kg - other.emissions_kg)


def clearly_less(a: float, b: float) -> bool:
    return a < b - ROUNDING * abs(a)


def lower_envelope(lines: Sequence[Line], carbon: Carbon | None = None) -> list[int]:
    """Positions of the lines that are the cheapest at some price that `carbon` allows, in order of price."""
    lines = [line.under(carbon) for line in lines]
    hull: list[int] = []
    for position in sorted(range(len(lines)), key=lines.__getitem__):
        line = lines[position]
        if hull and not clearly_less(line.emissions_kg, lines[hull[-1]].emissions_kg):
            continue
        while len(hull) > 1 and line.meets(lines[hull[-2]]) <= lines[hull[-1]].meets(lines[hull[-2]]):
            hull.pop()
        hull.append(position)
    return hull
