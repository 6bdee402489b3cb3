"""What rules a plan out before any search."""

from collections.abc import Iterator, Sequence
from functools import cache

from evrp_cli.model.errors import counted, some
from evrp_cli.model.instance import Instance
from evrp_cli.model.obstacles.one_customer import BEHIND_CHARGER, customer_check, too_large
from evrp_cli.model.obstacles.total_load import beyond_fleet
from evrp_cli.model.reach import Reach
from evrp_cli.model.vehicles import Vehicle

_MOST_REASONS = 4  # for one customer
_MOST_NAMED = 30


def obstacles(instance: Instance, fleet: str) -> list[str]:
    """Proofs that the fleet has no feasible plan. Finding none does not prove that it has one."""
    network, types = instance.network, instance.fleet_types(fleet)
    own_orders = [number for number in network.customers if network.sites[number].courier_cost is None]
    if network.courier_orders and not own_orders:
        return []
    names = [name for name in types if instance.most_vehicles(instance.vehicles[name]) > 0]
    if all(instance.vehicles[name].count == 0 for name in types):
        return [f"the fleet {fleet} has no vehicles: its count is 0"]
    if not names:
        return [f"the fleet {fleet} has no depot to start from: see its depots, and the depots' allowed"]
    reasons = _unservable(instance, names, own_orders, detours=False)
    # Parking is shared at one address, so a way past another order there can be the quicker one.
    shortcuts = any(table is not None for table in (network.distance_km, network.time_h, network.parking_h))
    if reasons and (shortcuts or instance.travel.rounding != "none"):
        reasons = _unservable(instance, names, list(reasons), detours=True)
    found = _as_lines({network.sites[number].id: reason for number, reason in reasons.items()})
    return [*found, *beyond_fleet(instance, fleet)]


def _as_lines(reasons: dict[str, str]) -> Iterator[str]:
    """A charger that cannot be reached is the cause, and is named once for all the customers behind it."""
    behind: dict[str, list[str]] = {}
    for customer, reason in reasons.items():
        if reason.startswith(BEHIND_CHARGER):
            behind.setdefault(reason.removeprefix(BEHIND_CHARGER), []).append(customer)
    for cause, ids in behind.items():
        yield f"{cause}; that puts customer{'s' * (len(ids) > 1)} {some(ids, _MOST_NAMED)} out of range"
    yield from (
        f"customer {name} {why}" for name, why in reasons.items() if not why.startswith(BEHIND_CHARGER)
    )


def _unservable(
    instance: Instance, names: Sequence[str], customers: Sequence[int], detours: bool
) -> dict[int, str]:
    """The reason for each of these customers that every vehicle type fails, from each of its depots."""
    sites, suspects = instance.network.sites, list(customers)
    reach_from = cache(lambda depot: Reach(instance, detours=detours, depot=depot))
    found: dict[tuple[str, str], dict[int, str]] = {}
    for name in names:
        for depot in instance.depots_of(instance.vehicles[name]):
            if suspects:
                check = customer_check(instance, instance.vehicles[name], reach_from(depot))
                found[name, sites[depot].id] = {n: reason for n in suspects if (reason := check(n))}
                suspects = list(found[name, sites[depot].id])
    vehicles = [instance.vehicles[name] for name in names]
    return {
        number: _joined({start: reasons[number] for start, reasons in found.items()})
        + _advice_to_split(instance, vehicles, number)
        for number in suspects
    }


def _joined(reasons: dict[tuple[str, str], str]) -> str:
    """Each reason once, with the types and depots that it holds for unless it holds for all."""
    if len(set(reasons.values())) == 1:
        return next(iter(reasons.values()))
    several_types = len({name for name, _ in reasons}) > 1
    labels: dict[str, dict[str, None]] = {}
    for (name, depot), reason in reasons.items():
        varies = any(other != reason for (its_name, _), other in reasons.items() if its_name == name)
        label = " ".join([name] * several_types + [f"from {depot}"] * varies)
        labels.setdefault(reason, {})[label] = None
    parts = [f"{reason} ({', '.join(held_for)})" for reason, held_for in labels.items()]
    more = len(parts) - _MOST_REASONS
    return " and ".join(parts[:_MOST_REASONS] + [f"fails in {counted(more, 'more way')}"] * (more > 0))


def _advice_to_split(instance: Instance, vehicles: Sequence[Vehicle], customer: int) -> str:
    admitted = [vehicle for vehicle in vehicles if instance.may_visit(vehicle, customer)]
    if admitted and all(too_large(vehicle, instance.network.sites[customer]) for vehicle in admitted):
        return "; split the order into rows at the same place, each with an id of its own"
    return ""
