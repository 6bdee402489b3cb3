"""A proof from start to end: whether there is a plan, its least cost, and whether fewer vehicles can do."""

import math

from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Plan
from evrp_cli.model.route.rules import PAYLOAD_TOLERANCE
from evrp_cli.search.exact.closing import close_gap
from evrp_cli.search.exact.deadline import Clock, GaveUp
from evrp_cli.search.exact.fleet_model import FleetModel
from evrp_cli.search.exact.generation import generate_columns
from evrp_cli.search.exact.routes.pricing import Workspace
from evrp_cli.search.exact.standing import Standing, Watcher


class Prover:
    """After `run`, its fields hold what was shown, however that ended."""

    def __init__(
        self, instance: Instance, fleet: str, plan: Plan | None, clock: Clock, watch: Watcher | None = None
    ) -> None:
        self._watch = watch
        self._instance, self._fleet, self._clock, self._workspace = instance, fleet, clock, Workspace()
        self._vehicles_first = instance.objective == "vehicles-then-cost"
        self._types = [instance.vehicles[name] for name in instance.fleet_types(fleet)]
        self._types = [vehicle for vehicle in self._types if instance.most_vehicles(vehicle) > 0]
        self.plan = plan
        self.bound = 0.0  # without the quota's credit
        self.fewest_vehicles = self._fewest_by_load()
        self.has_no_plan = False
        self.gave_up: str | None = None

    def run(self) -> None:
        try:
            if self.plan is None:
                self.has_no_plan = not self._find_plan(self._most_vehicles())
            while self.plan is not None:
                vehicles = self.plan.vehicles
                self._bound_cost(self.plan)
                if not self._vehicles_first:
                    return
                if self.plan.vehicles == vehicles and not self._find_plan(vehicles - 1):
                    self.fewest_vehicles = vehicles
                    return
        except GaveUp as reason:
            self.gave_up = str(reason)

    def _bound_cost(self, plan: Plan) -> None:
        standing = Standing(plan.gross_cost, self._watch)
        fewest, most = self.fewest_vehicles, self._most_vehicles()
        if self._vehicles_first:
            fewest = most = plan.vehicles
        elif (fixed := min(vehicle.fixed_cost for vehicle in self._types)) > 0:
            most = max(plan.vehicles, int(min(most, standing.ceiling / fixed)))
        try:
            self._solve(fewest, most, plan, standing)
        finally:
            self.plan = standing.plan or plan
            is_about_plan = not self._vehicles_first or self.plan.vehicles == plan.vehicles
            self.bound = standing.bound if is_about_plan else 0.0

    def _find_plan(self, most: int) -> bool:
        """Whether there is a plan with no more vehicles than this. If so, it becomes the best."""
        if most < self.fewest_vehicles:
            return False
        if self._watch is not None:
            self._watch(None)
        standing = Standing(most + 0.01)
        self._solve(self.fewest_vehicles, most, None, standing)
        if standing.plan is not None:
            self.plan, self.bound = standing.plan, 0.0
        return standing.plan is not None

    def _solve(self, fewest: int, most: int, plan: Plan | None, standing: Standing) -> None:
        """With a plan to beat, routes have their costs. Without one, vehicles are counted."""

        def fleet_model(priced: bool) -> FleetModel:
            return FleetModel(self._instance, self._fleet, fewest, most, priced, self._workspace)

        model = fleet_model(priced=plan is not None)
        root = generate_columns(model, plan, standing, self._clock)
        if root is not None:
            close_gap(model, model if model.priced else fleet_model(priced=True), root, standing, self._clock)

    def _most_vehicles(self) -> int:
        instance = self._instance
        owned = sum(instance.most_vehicles(vehicle) for vehicle in self._types)
        return int(min(owned, instance.max_vehicles or math.inf, len(instance.network.customers)))

    def _fewest_by_load(self) -> int:
        network, fewest = self._instance.network, 1
        for column, limit in ("demand_t", "payload_t"), ("pickup_t", "payload_t"), ("volume_m3", "volume_m3"):
            total = math.fsum(getattr(network.sites[number], column) for number in network.customers)
            largest = max((getattr(vehicle, limit) or math.inf for vehicle in self._types), default=math.inf)
            fewest = max(fewest, math.ceil(total / largest * (1 - 2 * PAYLOAD_TOLERANCE)))
        return fewest
