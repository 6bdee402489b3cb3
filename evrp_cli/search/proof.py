"""Bounding one fleet's cost. Importing this module does not import numba."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from evrp_cli.model.charging import chargers
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network, Site, Travel
from evrp_cli.model.numerics.money import SAME_COST, in_unit, money_unit
from evrp_cli.model.plan import Route
from evrp_cli.model.rule_families import night_types
from evrp_cli.model.vehicles import ElectricVehicle, FuelVehicle
from evrp_cli.search.exact.deadline import Clock
from evrp_cli.search.exact.standing import PLAN_COST, Watcher
from evrp_cli.search.kernel.cache import is_marked_compiled, mark_compiled

PROVED_WITHIN = SAME_COST  # as a share of the cost without the quota's credit
_FINE_UNIT = 0.02  # of what a km costs: the unit of money where there is no plan to take it from
MOST_CUSTOMERS = 128  # a set of them takes two words
MOST_CHARGERS = 100
MOST_STARTS = 24  # vehicle types times their depots


@dataclass(frozen=True, slots=True)
class Proof:
    """What was shown of a fleet, as it is stored. Its costs are those with no quota."""

    bound: float | None = None
    vehicles: int | None = None  # under vehicles-then-cost, the bound is on plans with this many
    fewest_vehicles: int = 0  # no plan has fewer
    has_no_plan: bool = False
    routes: tuple[Route, ...] = ()  # of a better plan than the one it started from
    limit: str | None = None  # why there is no bound, or no better one
    allowed_seconds: float = 0.0
    seconds: float = 0.0
    interrupted: bool = False
    error: str | None = None
    # False if release b63368f stored it, whose tolerances were amounts of money.
    is_scaled: bool = True


def beyond_proof(instance: Instance, fleet: str) -> str | None:
    """The rule or size for which there is no valid bound, if there is one."""
    if (customers := len(instance.network.customers)) > MOST_CUSTOMERS:
        return f"bounds take up to {MOST_CUSTOMERS} customers, and there are {customers:,}"
    if instance.network.courier_orders:
        return "bounds do not cover the column courier_cost"
    types = {name: instance.vehicles[name] for name in instance.fleet_types(fleet)}
    if (starts := sum(len(instance.depots_of(vehicle)) for vehicle in types.values())) > MOST_STARTS:
        return f"bounds take up to {MOST_STARTS} pairs of vehicle type and depot, and there are {starts:,}"
    for name, vehicle in types.items():
        if instance.most_vehicles(vehicle) == 0:
            continue
        if name in night_types(instance, fleet):
            return "bounds do not cover the night at the depot (overnight)"
        available = chargers(instance, vehicle).values()
        if len(available) > MOST_CHARGERS:
            return f"bounds take up to {MOST_CHARGERS} chargers, and there are {len(available):,}"
        if vehicle.reload_h is not None:
            return f"bounds do not cover vehicles.{name}.reload_h"
        # Such a van gains by coming home fuller than it left, so its energy has no least price.
        can_gain = isinstance(vehicle, ElectricVehicle) and vehicle.leaving_kwh < vehicle.top_kwh
        if can_gain and any(charger.premium < 0 for charger in available):
            return (
                f"bounds do not cover vehicles.{name}.start_kwh together with a charger's lower price_per_kwh"
            )
    return None


def run_proof(
    instance: Instance,
    fleet: str,
    routes: Sequence[Route] | None,
    seconds: float,
    should_stop: Callable[[], bool] | None = None,
    watch: Watcher | None = None,
) -> Proof:
    """Start from these routes, if they are a feasible plan. The seconds leave out compilation."""
    if limit := beyond_proof(instance, fleet):
        return Proof(limit=limit, allowed_seconds=seconds)
    if not instance.network.customers:
        return Proof(bound=0.0, vehicles=0, allowed_seconds=seconds)
    compile_prover()
    clock = Clock(seconds, should_stop)
    proof = _prove_from(instance, fleet, routes or (), clock, watch)
    # After a much better plan the unit of money was too coarse, so the proof is done again from that plan.
    while proof.routes and not proof.limit and not _is_tight(instance, fleet, proof):
        again = _prove_from(instance, fleet, proof.routes, clock, watch)
        if not again.routes:
            bound = max(proof.bound or 0.0, again.bound or 0.0)
            return replace(again, routes=proof.routes, bound=bound, fewest_vehicles=proof.fewest_vehicles)
        proof = again
    return proof


def _is_tight(instance: Instance, fleet: str, proof: Proof) -> bool:
    return (proof.bound or 0.0) >= evaluate(instance, fleet, proof.routes).gross_cost * (
        1 - PROVED_WITHIN / 2
    )


def _prove_from(
    instance: Instance, fleet: str, routes: Sequence[Route], clock: Clock, watch: Watcher | None
) -> Proof:
    from evrp_cli.search.exact.prover import Prover

    start = evaluate(instance, fleet, routes)
    unit = start.feasible * start.gross_cost / PLAN_COST
    unit = unit or money_unit(instance, instance.fleet_types(fleet)) * _FINE_UNIT

    def in_currency(standing: tuple[float, float] | None) -> None:
        if watch is not None:
            watch(standing and (standing[0] * unit, standing[1] * unit))

    scaled = in_unit(instance, unit)
    plan = evaluate(scaled, fleet, routes)
    prover = Prover(scaled, fleet, plan if plan.feasible else None, clock, in_currency)
    prover.run()
    best = prover.plan
    return Proof(
        bound=None if best is None else float(prover.bound) * unit,
        vehicles=best.vehicles if best and best.fewest_vehicles_first else None,
        fewest_vehicles=prover.fewest_vehicles,
        has_no_plan=prover.has_no_plan,
        routes=() if best is None or best is plan else tuple(route.route for route in best.routes),
        limit=prover.gave_up,
        allowed_seconds=clock.seconds,
        seconds=clock.elapsed,
        interrupted=clock.interrupted,
    )


def is_prover_compiled() -> bool:
    return is_marked_compiled("prover")


@cache
def compile_prover() -> None:
    """Compile it, or load it from disk, by finding a plan for one customer."""
    from evrp_cli.search.exact.prover import Prover
    from evrp_cli.search.exact.routes.timed_routes import compile_timed_routes

    compile_timed_routes()
    van = FuelVehicle(drive="fuel", payload_t=1, price_per_l=1, kg_per_l=1, l_per_km=1)
    network = Network((Site("depot", "depot", 0, 0), Site("customer", "customer", 1, 0)))
    instance = Instance(travel=Travel(speed_kmh=1), vehicles={"van": van}, network=network)
    Prover(instance, "van", None, Clock(float("inf"))).run()
    mark_compiled("prover")
