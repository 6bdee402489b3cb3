"""A plan from another search, as tours to start from. Its fleet, prices or rules may have been others."""

from collections import Counter
from collections.abc import Sequence

from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Route
from evrp_cli.model.rule_families import variant_of
from evrp_cli.search.arrays.numbering import Numbering, Start
from evrp_cli.search.arrays.packing import Tour


def starting_tours(instance: Instance, fleet: str, routes: Sequence[Route]) -> list[Tour]:
    """A route whose type is used up goes to another type. The search inserts the customers that are left."""
    numbering = Numbering(instance, fleet, variant_of(instance, fleet).rounds)
    network, starts = instance.network, numbering.starts
    taken, tours, waiting = Counter[int](), list[Tour](), list(routes)

    def is_free(at: int) -> bool:
        start = starts[at]
        of_type = sum(count for other, count in taken.items() if starts[other].name == start.name)
        is_at_depot = start.most is None or taken[at] < start.most
        return is_at_depot and of_type < instance.most_vehicles(start.vehicle)

    def is_own(start: Start, route: Route) -> bool:
        return start.name == route.vehicle and route.depot in (None, network.sites[start.depot].id)

    for own_type_only in (True, False):
        for route in list(waiting):
            fitting = (at for at, start in enumerate(starts) if is_own(start, route) or not own_type_only)
            if (at := next(filter(is_free, fitting), None)) is not None:
                waiting.remove(route)
                if sites := _sites(instance, numbering, starts[at], route):
                    taken[at] += 1
                    tours.append(Tour(at, sites))
    return tours


def _sites(instance: Instance, numbering: Numbering, start: Start, route: Route) -> tuple[int, ...]:
    """Without the sites that this vehicle cannot visit. Empty if no customer is left."""
    network, customers = instance.network, len(instance.network.customers)
    known = {
        number: site
        for site, number in enumerate(numbering.numbers[: customers + 1])
        if site and instance.may_visit(start.vehicle, number)
    }
    known |= {numbering.numbers[site]: site for site in numbering.chargers(start)}
    if start.reload:
        known[start.depot] = numbering.reloads[start.reload]
    sites = tuple(known[number] for stop in route.stops if (number := network.index.get(stop, -1)) in known)
    return sites if any(site <= customers for site in sites) else ()
