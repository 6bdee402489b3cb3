"""What a simulation returns: how often each mishap occurs, for a plan and for each of its routes."""

from dataclasses import dataclass, fields
from typing import Any

from evrp_cli.formats.plan_json import violations_to_json
from evrp_cli.model.errors import counted
from evrp_cli.model.plan import Plan
from evrp_cli.study.simulation.trial_settings import TrialSettings

COVERED_SHARE = 0.99  # of the days, by `reserve_kwh`

Interval = tuple[float, float]


@dataclass(frozen=True)
class Risks:
    """Each share is of the days. `ci95` has the 95% interval of each, and of `mean_cost`, by its name."""

    flat_share: float
    below_reserve_share: float
    late_share: float
    over_shift_share: float
    after_closing_share: float
    overdue_break_share: float
    any_share: float
    planned_cost: float
    mean_cost: float
    reserve_kwh: float | None  # None without a battery
    ci95: dict[str, Interval | None]  # a single trial gives the mean cost none


@dataclass(frozen=True)
class RouteRisks(Risks):
    """Its costs are a route's own, without the night's prices and the carbon quota."""

    route: int  # counts from 1
    vehicle: str


@dataclass(frozen=True, repr=False)
class Simulation(Risks):
    """A day counts towards a share if the mishap occurs on any route."""

    over_cap_share: float
    night_short_share: float
    reserve_kwh_by_type: dict[str, float]
    routes: tuple[RouteRisks, ...]
    plan: Plan
    settings: TrialSettings

    def __repr__(self) -> str:
        return (
            f"<Simulation of {self.plan.fleet}, {counted(self.settings.trials, 'trial')}: mean cost "
            f"{self.mean_cost:.2f}, flat {self.flat_share:.1%}, late {self.late_share:.1%}, "
            f"any mishap {self.any_share:.1%}>"
        )


def simulation_to_json(simulation: Simulation) -> dict[str, Any]:
    plan = simulation.plan
    return {
        "fleet": plan.fleet,
        "feasible": plan.feasible,
        "violations": violations_to_json(plan),
        **_figures(simulation),
        "routes": [{"route": one.route, "vehicle": one.vehicle} | _figures(one) for one in simulation.routes],
    }


def _figures(risks: Risks) -> dict[str, Any]:
    names = (field.name for field in fields(risks) if field.name not in ("plan", "settings", "routes"))
    return {name: getattr(risks, name) for name in sorted(names, key=lambda name: "_share" not in name)}
