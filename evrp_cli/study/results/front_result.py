"""The plans that no other beats on both cost and emissions."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Plan
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.results.data_table import Table

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, repr=False)
class FrontPoint:
    """`plan` is costed under the instance's own carbon prices, and `cost` without them."""

    plan: Plan
    cost: float
    # The carbon prices at which it is the cheapest of the front. No `price_to`: any higher price.
    price_from: float | None = None
    price_to: float | None = None
    proved: bool = False  # by a bound, no plan within the cap is cheaper at a price in that range

    @property
    def emissions_kg(self) -> float:
        return self.plan.emissions_kg

    @property
    def vehicles_by_type(self) -> dict[str, int]:
        return self.plan.vehicles_by_type

    @property
    def supported(self) -> bool:
        """Whether some carbon price selects it."""
        return self.price_from is not None

    def fields(self) -> dict[str, Any]:
        names = "cost", "emissions_kg", "vehicles_by_type", "supported", "price_from", "price_to", "proved"
        return {name: getattr(self, name) for name in names} | {"by_courier": self.plan.by_courier}

    def __repr__(self) -> str:
        figures = f"cost {self.cost:.2f}, {self.emissions_kg:.1f} kg CO2"
        return f"<FrontPoint: {figures}{', supported' * self.supported}>"


@dataclass(frozen=True, kw_only=True, repr=False)
class Front:
    """One fleet's points, by rising cost. With none, `reasons` say why."""

    instance: Instance
    fleet: str
    solver: SolverSettings
    points: tuple[FrontPoint, ...]
    reasons: tuple[str, ...] = ()
    errors: tuple[str, ...] = ()  # of the replications that failed
    interrupted: bool = False
    proof_limit: str | None = None  # why a supported point is not proved, if a proof was asked for

    def __repr__(self) -> str:
        supported = sum(point.supported for point in self.points)
        return f"<Front for {self.fleet}: {len(self.points)} plans, {supported} supported>"

    @cached_property
    def frame(self) -> pd.DataFrame:
        """One row per point."""
        return front_table(self).frame()


def front_table(front: Front) -> Table:
    types = front.instance.fleet_types(front.fleet)
    rows = [
        {
            "point": number,
            **point.fields(),
            "courier_orders": len(point.plan.by_courier),
            **{f"vehicles.{t}": point.vehicles_by_type.get(t, 0) for t in types},
        }
        for number, point in enumerate(front.points, start=1)
    ]
    columns = "point", "cost", "emissions_kg", *(f"vehicles.{name}" for name in types)
    return Table((*columns, "supported", "price_from", "price_to", "proved", "courier_orders"), rows)
