"""Running one replication. Importing this module does not import numba."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from evrp_cli.model.errors import InputError, shown, suggestion
from evrp_cli.model.evaluate import without_idle_stops
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network, Site, Travel
from evrp_cli.model.numerics.money import in_unit, money_unit
from evrp_cli.model.plan import Route
from evrp_cli.model.rule_families import Variant, variant_of
from evrp_cli.model.spanning.carbon import Carbon
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.search.budget import Budget
from evrp_cli.search.built_in import BUILT_IN
from evrp_cli.search.kernel.cache import (
    clear_compiled_marks,
    is_marked_compiled,
    mark_compiled,
    source_digest,
)
from evrp_cli.search.proof import compile_prover
from evrp_cli.search.settings import SolverSettings
from evrp_cli.search.spanning.term import emissions_term

_USUAL = Variant()


class Uncapped(NamedTuple):
    """The best plan that a search found if the cap on emissions is left out."""

    cost: float  # without carbon trading
    emissions_kg: float
    vehicles: int


class SearchResult(NamedTuple):
    """The best routes found. If the search failed they leave customers out or break a rule: evaluate them."""

    routes: tuple[Route, ...]
    seconds: float
    iterations: int
    # (share of the budget used, best feasible cost so far without the quota's credit); at most 50 points.
    history: tuple[tuple[float, float], ...] = ()
    interrupted: bool = False
    progress: tuple[tuple[float, float], ...] = ()  # like the history, against seconds
    uncapped: Uncapped | None = None  # under a cap
    front: tuple[tuple[Route, ...], ...] = ()  # from `run_front`, by rising cost; `routes` are the last


def run_search(
    instance: Instance,
    fleet: str,
    settings: SolverSettings,
    seed: int,
    should_stop: Callable[[], bool] | None = None,
    start: Sequence[Route] = (),
) -> SearchResult:
    """Search once. `should_stop` is asked many times a second; the search then returns its best so far.

    An algorithm that `takes_starts` begins with the routes of `start`, as far as they fit.
    """
    require_supported(instance, fleet, settings)
    compile_kernels(settings.algorithm, variant_of(instance, fleet))
    return _search(instance, fleet, settings, seed, should_stop, start)


def run_front(
    instance: Instance,
    fleet: str,
    settings: SolverSettings,
    seed: int,
    should_stop: Callable[[], bool] | None = None,
) -> SearchResult:
    """Search once for the plans that no other beats on both cost and emissions."""
    from evrp_cli.search.spanning.front import search_front

    compile_kernels(settings.algorithm, variant_of(instance, fleet)._replace(spanning=True))
    if not _needs_search(instance, fleet):
        return SearchResult((), 0.0, 0, front=((),))
    budget = Budget(None, settings.time_limit, should_stop)
    scaled = in_unit(instance, money_unit(instance, instance.fleet_types(fleet)))
    front = tuple(search_front(emissions_term(scaled), fleet, settings, seed, budget))
    return SearchResult(front[-1], budget.elapsed, budget.done, interrupted=budget.interrupted, front=front)


def require_supported(instance: Instance, fleet: str, settings: SolverSettings) -> None:
    """For a built-in algorithm. The registry answers for any."""
    if (name := settings.algorithm) not in BUILT_IN:
        raise InputError(f"solver: algorithm: {shown(name)} is not allowed; {suggestion(name, BUILT_IN)}")
    if refusal := BUILT_IN[name].refusal(instance, fleet):
        raise InputError(f"fleet {fleet}: {refusal}")


@cache
def search_version() -> str:
    """Changes with any code that could change a replication's result."""
    search = Path(__file__).parent
    return source_digest(search, search.parent / "model")


def is_compiled(algorithm: str, variant: Variant = _USUAL) -> bool:
    return is_marked_compiled(_mark(algorithm, variant))


def forget_compilations() -> None:
    """Whatever is still on disk is loaded, and only the rest is compiled again."""
    clear_compiled_marks()
    compile_kernels.cache_clear()
    compile_prover.cache_clear()


def _mark(algorithm: str, variant: Variant) -> str:
    parts = [name for name, is_in in variant._asdict().items() if is_in and BUILT_IN[algorithm].has_variants]
    return "-".join([algorithm, *parts])


@cache
def compile_kernels(algorithm: str, variant: Variant = _USUAL) -> None:
    """Compile the algorithm, or load it from disk, by solving a one-customer instance.

    Each family of rules has kernels of its own, so that other instances need not wait for them.
    """
    van = ElectricVehicle.model_validate(
        {
            "drive": "electric",
            "payload_t": 1,
            "price_per_kwh": 1,
            "grid_kg_per_kwh": 1,
            "kwh_per_km": 1,
            "battery_kwh": 9,
        }
        | {"charging": {"policy": "full", "power_kw": 1} if variant.placing else None}
        | {"max_shift_h": 24 if variant.real_day else None, "returns": not variant.rounds}
        | {"break": {"duration_h": 1, "after_work_h": 9} if variant.breaks else None}
    )
    network = Network((Site("depot", "depot", 0, 0), Site("customer", "customer", 1, 0)))
    instance = Instance(travel=Travel(speed_kmh=1), vehicles={"van": van}, network=network)
    instance = instance.model_copy(update={"carbon": Carbon(cap_kg=0 if variant.spanning else None)})
    _search(instance, "van", SolverSettings(algorithm=algorithm, iterations=1, generations=1), 0, None)
    if BUILT_IN[algorithm].combines:
        from evrp_cli.search.memetic.cover import compile_cover

        compile_cover()
    mark_compiled(_mark(algorithm, variant))


def _search(
    instance: Instance,
    fleet: str,
    settings: SolverSettings,
    seed: int,
    should_stop: Callable[[], bool] | None,
    start: Sequence[Route] = (),
) -> SearchResult:
    from evrp_cli.search.arrays.packing import pack
    from evrp_cli.search.memetic.warm_start import starting_tours

    budget = Budget(None, settings.time_limit, should_stop)
    unit = money_unit(instance, instance.fleet_types(fleet))
    scaled, routes, uncapped = in_unit(instance, unit), tuple[Route, ...](), None
    tours = starting_tours(instance, fleet, start) if start and _needs_search(instance, fleet) else []
    if _needs_search(instance, fleet) and variant_of(instance, fleet).spanning:
        from evrp_cli.search.spanning.under_tariff import search_under

        routes, free = search_under(emissions_term(scaled), fleet, settings, seed, budget, tours)
        if free is not None and instance.carbon.cap_kg is not None:
            uncapped = Uncapped(free.cost * unit, free.quantity, len(free.entries))
    elif _needs_search(instance, fleet):
        evolve, packed = import_module(BUILT_IN[settings.algorithm].module).evolve, pack(scaled, fleet)
        vehicles_first = instance.objective == "vehicles-then-cost"
        evolve = partial(evolve, start=tours) if tours else evolve
        routes = packed.routes(evolve(packed.problem, vehicles_first, settings, seed, budget))
    routes = tuple(_without_pointless_stops(instance, route) for route in routes)
    history = tuple((share, cost * unit) for share, cost in budget.history)
    progress = tuple((seconds, cost * unit) for seconds, cost in budget.progress)
    return SearchResult(routes, budget.elapsed, budget.done, history, budget.interrupted, progress, uncapped)


def _without_pointless_stops(instance: Instance, route: Route) -> Route:
    """A break can hide a stop's time, and then the search sees no harm in one that charges nothing."""
    sites, index = instance.network.sites, instance.network.index
    if instance.vehicles[route.vehicle].break_rule is None or route.charges is not None:
        return route
    has_stops = any(sites[index[stop]].kind != "customer" for stop in route.stops)
    return without_idle_stops(instance, route) if has_stops else route


def _needs_search(instance: Instance, fleet: str) -> bool:
    vehicles = (instance.vehicles[name] for name in instance.fleet_types(fleet))
    return bool(instance.network.customers) and any(map(instance.most_vehicles, vehicles))
