"""A whole plan on one day: its routes, then the night and the emissions that follow from them."""

from collections.abc import Sequence
from typing import NamedTuple

from evrp_cli.model.evaluate import add_up, day_kg
from evrp_cli.model.instance import Instance
from evrp_cli.model.night.cheapest_night import schedule_night
from evrp_cli.model.night.connection import falls_short
from evrp_cli.model.night.stays import stays_of
from evrp_cli.model.plan import Plan
from evrp_cli.model.replay.mishaps import Mishap
from evrp_cli.model.replay.route_replay import DrivenRoute, Factors, RouteReplay


class DrivenDay(NamedTuple):
    routes: list[DrivenRoute]
    total_cost: float
    mishaps: set[Mishap]  # those of the routes too
    has_best_night: bool


class PlanReplay:
    """The night is scheduled anew for each day, from when the vehicles come back and what they lack."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._instance, self._couriers = instance, plan.couriers
        self._routes = [RouteReplay(instance, route) for route in plan.routes]

    def drive(self, factors: Sequence[Factors]) -> DrivenDay:
        """`factors` has an entry for each route."""
        instance, couriers = self._instance, self._couriers
        driven = [route.drive(its) for route, its in zip(self._routes, factors, strict=True)]
        routes, night = [route.costed for route in driven], None
        mishaps = {mishap for route in driven for mishap in route.mishaps}
        if instance.overnight is not None:
            stays = stays_of(instance, routes)
            night = schedule_night(instance, stays, day_kg(routes, couriers), break_ties=False)
            if falls_short(instance, night):
                mishaps.add("night_short")
        costs, emissions = add_up(instance, routes, couriers, night)
        if not instance.carbon.allows(emissions):
            mishaps.add("over_cap")
        return DrivenDay(driven, costs.total, mishaps, night is None or night.has_best_schedule)
