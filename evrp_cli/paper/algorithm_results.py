"""One algorithm's results on the paper's experiments, looked up the way the paper asks for them."""

from collections.abc import Sequence
from dataclasses import dataclass

from evrp_cli.model.plan import Costs, Plan
from evrp_cli.paper.printed import ELECTRIC, FLEETS, PRICES
from evrp_cli.study.analysis.envelope import Line
from evrp_cli.study.analysis.prices.break_even import break_even
from evrp_cli.study.results.fleet_result import PRICE_KEY, QUOTA_KEY, BreakEven, Cell
from evrp_cli.study.results.sweep_result import StudyResult

BATTERY_KEY = "vehicles.electric.battery_kwh"
CHARGE_TIME_KEY = "vehicles.electric.charging.time_h"

# (swept value, figure) in order of the value, for the cells that have a plan.
Curve = list[tuple[float, float]]


@dataclass(frozen=True, kw_only=True)
class PaperResults:
    algorithm: str
    price: StudyResult  # Tables 7-11: the paper's prices under the quotas of Table 8
    quota: StudyResult  # Figures 8-10
    battery: StudyResult  # Figure 6
    charge_time: StudyResult  # Figure 7
    break_even: BreakEven

    @property
    def studies(self) -> tuple[StudyResult, ...]:
        return self.price, self.quota, self.battery, self.charge_time

    @property
    def has_bounds(self) -> bool:
        return self.price.cells[0].bound is not None

    def cell(self, fleet: str, price: float, quota: float = 0) -> Cell:
        place = {PRICE_KEY: price, QUOTA_KEY: quota}
        return next(cell for cell in self.price.cells if cell.fleet == fleet and cell.values == place)

    def figure(self, fleet: str, price: float, quantity: str, quota: float = 0) -> float | None:
        plan = self.cell(fleet, price, quota).plan
        return plan_figure(plan, quantity) if plan else None

    def gap(self, price: float) -> float | None:
        """What the electric fleet costs more than the fuel fleet."""
        electric, fuel = (self.figure(fleet, price, "total_cost") for fleet in FLEETS)
        return None if electric is None or fuel is None else electric - fuel

    def best_gaps(self, prices: Sequence[float]) -> Curve:
        """The gap between the cheapest plans found for each fleet, at whatever price they were found."""
        electric, fuel = (self._lines(fleet) for fleet in FLEETS)
        return [
            (price, min(line.at(price) for line in electric) - min(line.at(price) for line in fuel))
            for price in (prices if electric and fuel else ())
        ]

    def break_evens_by_seed(self) -> list[float]:
        """From each seed's runs alone: 0 if electric is always the cheaper. A seed with none is left out."""
        prices = []
        for seed in self.price.cells[0].solver.seeds:
            electric, fuel = ((fleet, list(self._lines(fleet, seed))) for fleet in FLEETS)
            found = break_even(electric, fuel, 0.0)
            if found.fleet == ELECTRIC and found.outcome in ("crossing", "always"):
                prices.append(found.price_per_kg or 0.0)
        return prices

    def by_battery(self, quantity: str) -> Curve:
        return _curve(self.battery, ELECTRIC, BATTERY_KEY, quantity)

    def by_charge_time(self, quantity: str) -> Curve:
        return _curve(self.charge_time, ELECTRIC, CHARGE_TIME_KEY, quantity)

    def by_quota(self, fleet: str, price: float, quantity: str) -> Curve:
        return _curve(self.quota, fleet, QUOTA_KEY, quantity, price)

    def _lines(self, fleet: str, seed: int | None = None) -> set[Line]:
        return {
            Line(found.total_cost - price * found.emissions_kg, found.emissions_kg)
            for price in PRICES
            for found in (self.cell(fleet, price).plan, *self.cell(fleet, price).replications)
            if found and found.total_cost is not None and found.emissions_kg is not None
            if seed in (None, getattr(found, "seed", None))
        }


def plan_figure(plan: Plan, quantity: str) -> float:
    return float(getattr(plan.costs if quantity in Costs._fields else plan, quantity))


def _curve(study: StudyResult, fleet: str, key: str, quantity: str, price: float | None = None) -> Curve:
    return sorted(
        (cell.values[key], plan_figure(cell.plan, quantity))
        for cell in study.cells
        if cell.plan and cell.fleet == fleet and price in (None, cell.instance.carbon.price_per_kg)
    )
