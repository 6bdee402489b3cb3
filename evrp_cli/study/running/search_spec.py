"""A search: everything that decides a replication's result apart from its seed."""

import hashlib
import json
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

from evrp_cli.algorithms.plugin import Plugin, harness_version
from evrp_cli.algorithms.registry import plugin_named
from evrp_cli.model.instance import Carbon, Instance
from evrp_cli.model.obstacles import obstacles
from evrp_cli.model.plan import Route
from evrp_cli.search.run import search_version
from evrp_cli.search.settings import SolverSettings


@dataclass(frozen=True, eq=False)
class Search:
    """One fleet on one instance. Its quota is left out if that shifts every plan's cost alike."""

    instance: Instance
    fleet: str
    solver: SolverSettings
    key: str  # names its runs in the store
    plugin: Plugin | None = None  # travels with it to the workers. Stored runs are read without one
    seeks_front: bool = False  # and not the one cheapest plan; such runs are not stored
    start: tuple[Route, ...] = ()  # the plan that each replication begins with

    @classmethod
    def of(
        cls,
        instance: Instance,
        fleet: str,
        solver: SolverSettings,
        key: str | None = None,
        start: tuple[Route, ...] = (),
    ) -> "Search":
        instance = instance.model_copy(update={"carbon": (carbon := instance.carbon.that_matters())})
        plugin = plugin_named(solver.algorithm)
        if key is None:
            parts = [
                conditions_key(instance, fleet),
                carbon.model_dump() if carbon.spans_routes else carbon.price_per_kg,
                solver.search_parameters(),
                *[start] * bool(start),
            ]
            key = _digest(
                [*parts, search_version(), *([plugin.revision, harness_version()] if plugin else [])]
            )
        return cls(instance, fleet, solver, key, plugin, start=start)

    @property
    def price(self) -> float:
        return self.instance.carbon.price_per_kg

    @property
    def identity(self) -> tuple[str, range]:
        """Equal for searches that have the same replications."""
        return self.key, self.solver.seeds

    @cached_property
    def is_current(self) -> bool:
        """False if another version stored its runs, of evrp or of its plug-in."""
        return self.key == Search.of(self.instance, self.fleet, self.solver, start=self.start).key

    @cached_property
    def conditions(self) -> str:
        return conditions_key(self.instance, self.fleet)

    @property
    def bound_conditions(self) -> Hashable:
        """Equal for searches that differ only in the carbon price, if a bound at one holds at the others."""
        carbon = self.instance.carbon
        return self.conditions, carbon if carbon.has_spread else carbon.cap_kg

    @cached_property
    def obstacles(self) -> tuple[str, ...]:
        """Reasons, known without searching, why there is no plan."""
        return tuple(obstacles(self.instance, self.fleet))

    @property
    def seeds(self) -> range:
        """The seeds worth running."""
        return range(0) if self.obstacles else self.solver.seeds


def at_price(instance: Instance, price_per_kg: float) -> Instance:
    """The instance with one carbon price, and no quota or cap."""
    return instance.model_copy(update={"carbon": Carbon(price_per_kg=price_per_kg)})


def with_price(instance: Instance, price_per_kg: float) -> Instance:
    """The instance at another buying price, with the rest of its carbon policy."""
    return instance.model_copy(update={"carbon": instance.carbon.with_price(price_per_kg)})


def conditions_key(instance: Instance, fleet: str) -> str:
    """A hash of all that a plan's cost and feasibility depend on, apart from the carbon keys."""
    types = instance.fleet_types(fleet)
    settings = instance.model_dump(mode="json", exclude={"name", "currency", "carbon"})
    settings["vehicles"] = [[name, settings["vehicles"][name]] for name in types]
    return _digest([instance.network.digest, settings])


def _digest(content: object) -> str:
    # Reading whole numbers back as floats makes 27 and 27.0 one value.
    canonical = json.dumps(json.loads(json.dumps(content), parse_int=float), sort_keys=True)
    return hashlib.sha256(canonical.encode()).hexdigest()[:32]
