"""The hybrid genetic algorithm of Liao, Liu and Fu (2019), Section 4.

An individual is an order of all customers (`genes`) and the position at which each vehicle's route starts.
Charging stops are added only to work out its fitness.
"""

import math
from typing import Annotated

import numpy as np

from evrp_cli.search.arrays.packing import Tour, table_size
from evrp_cli.search.arrays.problem import NEVER, NO_ROAD, PlacingProblem, Problem, leg_hours
from evrp_cli.search.budget import Budget
from evrp_cli.search.kernel.compiling import entry, inlined, kernel
from evrp_cli.search.kernel.rng import Rng, below, seeded, sequence_hash, uniform
from evrp_cli.search.kernel.sorting import sort_in
from evrp_cli.search.kernel.structs import Array, Floats, Ints, IntTable, SiteTable, Struct, recast, record
from evrp_cli.search.paper_ga.crossover import order_crossover, segment_crossover
from evrp_cli.search.paper_ga.split import Splitter, route_fitness, split
from evrp_cli.search.route.segments import window_cost
from evrp_cli.search.settings import SolverSettings

POPULATION = 100
GENERATIONS = 3000

# A vehicle while the greedy start fills it.
_FILLING = record(clock="f8", load="f8", last="i8")
_BRED = record(key="i8", fitness="f8")


class Population(Struct):
    """Two generations: rows `parents` to `parents + size - 1` are the current one, the others the next."""

    splitter: Splitter
    rng: Rng
    size: int
    greedy_share: float
    crossover: float
    crosses_by_order: bool
    mutation: float
    tournament: int
    hill_climbing: int
    genes: SiteTable
    starts: IntTable  # by individual: where each route starts, then the number of customers
    fitness: Floats
    parents: int
    born: int  # how many of the next generation there are so far
    generation: int
    best: int  # the row of the fittest so far
    bred: Annotated[Array, _BRED, 1]
    bred_starts: IntTable
    marks: Ints  # by customer
    sort_keys: Floats
    fillings: Annotated[Array, _FILLING, 1]


def evolve(
    p: Problem, fewest_vehicles_first: bool, settings: SolverSettings, seed: int, budget: Budget
) -> list[Tour]:
    """Run generations until the budget is spent, and return the fittest individual's routes."""
    g = _new_population(p, fewest_vehicles_first, settings, seed)
    if settings.generations is not None or settings.time_limit is None:
        budget.work = GENERATIONS if settings.generations is None else settings.generations
    # Births per call, few enough on any instance that a stop is noticed soon.
    births = max(1, 10**6 // p.customers**2 // (100 if p.places_stops else 1))
    recorded = g.splitter.penalty
    while True:
        breed(g, births, 2**62 if budget.work is None else budget.work)
        budget.done = max(0, g.generation)
        if g.fitness[g.best] < recorded:
            recorded = g.fitness[g.best]
            budget.record(recorded - g.splitter.vehicle_cost * np.count_nonzero(np.diff(g.starts[g.best])))
        if budget.spent >= 1 and (g.generation >= 0 or budget.work != 0 or budget.interrupted):
            break
    tours = []
    for route in np.flatnonzero(np.diff(g.starts[g.best])).tolist():
        decode(g, route)
        tours.append(Tour(0, tuple(p.scratch.path[1 : p.scratch.path_end].tolist())))
    return tours


def _new_population(
    p: Problem, fewest_vehicles_first: bool, settings: SolverSettings, seed: int
) -> Population:
    n, vehicles, size = p.customers, int(p.vehicle_types["count"][0]), settings.population or POPULATION
    vehicle, from_depot = p.vehicle_types[0], p.km[0, p.km[0] < NO_ROAD]
    hours = from_depot.max() * p.time_scale + p.sites["service"].sum() + p.sites["earliest"].max()
    cost_per_km = (
        vehicle["empty_cost_per_km"] + vehicle["energy_cost"] * vehicle["per_km_t"] * vehicle["payload"]
    )
    trip = vehicle["fixed_cost"] + 2 * cost_per_km * from_depot.max()
    dear_plan = (
        10 * n * (1 + trip + (p.early_cost_per_h + p.late_cost_per_h + vehicle["driver_cost_per_h"]) * hours)
    )
    splitter = Splitter(
        problem=recast(p, PlacingProblem),  # so that one compilation serves every charging policy
        is_sequential=settings.route_cutting == "sequential",
        vehicle_cost=dear_plan if fewest_vehicles_first else 0.0,
        penalty=dear_plan * (n + 2 if fewest_vehicles_first else 1),
        cheapest=np.zeros((vehicles + 1, n + 1)),
        cut=np.zeros((vehicles + 1, n + 1), np.int64),
    )
    remembered = table_size(2**18 // vehicles, 2**14)
    return Population(
        splitter=splitter,
        rng=seeded(seed),
        size=size,
        greedy_share=settings.greedy_share,
        crossover=settings.crossover,
        crosses_by_order=settings.crossover_operator == "order",
        mutation=settings.mutation,
        tournament=settings.tournament,
        hill_climbing=settings.hill_climbing,
        genes=np.zeros((2 * size, n), np.uint32),
        starts=np.zeros((2 * size, vehicles + 1), np.int64),
        fitness=np.full(2 * size, NEVER),
        parents=size,
        generation=-1,
        bred=np.zeros(remembered, _BRED),
        bred_starts=np.zeros((remembered, vehicles + 1), np.int64),
        marks=np.zeros(n + 1, np.int64),
        sort_keys=np.zeros(n),
        fillings=np.zeros(vehicles, _FILLING),
    )


@entry
def breed(g: Population, births: int, last_generation: int) -> None:
    """Make this many individuals. Generation 0 is the first population."""
    for _ in range(births):
        if g.generation == last_generation:
            return
        child = g.size - g.parents + g.born
        if g.generation < 0:
            greedy = math.ceil((g.born + 1) * g.greedy_share) > math.ceil(g.born * g.greedy_share)
            _first_individual(g, child, greedy)
        elif g.born == 0:
            _copy(g, g.best, child)
        else:
            _offspring(g, child)
        if g.born == 0 or g.fitness[child] < g.fitness[g.best]:
            g.best = child
        g.born += 1
        if g.born == g.size:
            _climb(g, g.best)
            g.parents, g.born = g.size - g.parents, 0
            g.generation += 1


@entry
def decode(g: Population, route: int) -> None:
    """Write one of the fittest individual's routes, with its charging stops, to the problem's path."""
    route_fitness(g.splitter, g.genes[g.best], g.starts[g.best, route], g.starts[g.best, route + 1])


@kernel
def _offspring(g: Population, child: int) -> None:
    parent = _select(g)
    # With one vehicle, a child that inherits a whole route is a copy.
    if uniform(g.rng) < g.crossover and (g.crosses_by_order or g.starts.shape[1] > 2):
        _cross(g, parent, _select(g), child)
    else:
        _copy(g, parent, child)
    if uniform(g.rng) < g.mutation:
        genes = g.genes[child]
        _swap(genes, below(g.rng, len(genes)), below(g.rng, len(genes)))
        _score(g, child)


@inlined
def _select(g: Population) -> int:
    winner = g.parents + below(g.rng, g.size)
    for _ in range(g.tournament - 1):
        rival = g.parents + below(g.rng, g.size)
        if g.fitness[rival] < g.fitness[winner]:
            winner = rival
    return winner


@kernel
def _cross(g: Population, giver: int, other: int, child: int) -> None:
    """Order the child's customers and cut them into routes. A route that it inherits stays whole."""
    genes, starts = g.genes[child], g.starts[child]
    if g.crosses_by_order:
        ends = below(g.rng, len(genes)), below(g.rng, len(genes))
        order_crossover(g.genes[giver], g.genes[other], genes, min(ends), max(ends) + 1, g.marks)
        whole_routes = inherited = 0
    else:
        first, stop = _random_route(g, giver)
        segment_crossover(g.genes[giver], g.genes[other], genes, first, stop, g.marks)
        whole_routes, inherited = 1, stop - first
    # A converging population breeds the same children over and over, so their cuts are remembered.
    key = sequence_hash(inherited, genes, len(genes))
    slot = key & (len(g.bred) - 1)
    known, cuts = g.bred[slot], g.bred_starts[slot]
    if known.key != key:
        known.key, cuts[1] = key, inherited
        known.fitness = route_fitness(g.splitter, genes, 0, inherited)
        known.fitness += split(g.splitter, genes, cuts, whole_routes)
    g.fitness[child] = known.fitness
    for route in range(len(starts)):
        starts[route] = cuts[route]


@kernel
def _climb(g: Population, individual: int) -> None:
    """Swap two customers of one route, and keep the swap if it helps."""
    genes = g.genes[individual]
    for _ in range(g.hill_climbing):
        first, stop = _random_route(g, individual)
        one, other = first + below(g.rng, stop - first), first + below(g.rng, stop - first)
        before = route_fitness(g.splitter, genes, first, stop)
        _swap(genes, one, other)
        if route_fitness(g.splitter, genes, first, stop) >= before:
            _swap(genes, one, other)
    _score(g, individual)


@kernel
def _first_individual(g: Population, individual: int, greedy: bool) -> None:
    p, genes = g.splitter.problem, g.genes[individual]
    for at in range(len(genes)):
        other = below(g.rng, at + 1)
        genes[at] = genes[other]
        genes[other] = at + 1
    if not greedy:
        g.fitness[individual] = split(g.splitter, genes, g.starts[individual], 0)
        return
    # Time order, by a moment drawn from each window so that the greedy individuals differ.
    for at in range(len(genes)):
        site = p.sites[genes[at]]
        closes = min(site.latest, site.due, p.sites[0].due, site.earliest + 1e6)
        sort_in(genes, g.sort_keys, at, site.earliest + uniform(g.rng) * (closes - site.earliest))
    _assign_by_least_penalty(g, individual)
    _score(g, individual)


@kernel
def _assign_by_least_penalty(g: Population, individual: int) -> None:
    """Give each customer to the vehicle with room that arrives with the least penalty, then the nearest."""
    p, genes, starts = g.splitter.problem, g.genes[individual], g.starts[individual]
    vehicle, routes = p.vehicle_types[0], len(g.fillings)
    for route in range(routes):
        filling = g.fillings[route]
        filling.clock, filling.load, filling.last = p.opening, 0.0, 0
        starts[route + 1] = 0
    for at in range(len(genes)):
        customer, site = genes[at], p.sites[genes[at]]
        chosen, least = 0, (NEVER, NEVER)
        for route in range(routes):
            filling = g.fillings[route]
            arrival = filling.clock + leg_hours(p, filling.last, customer)
            excess = max(0.0, arrival - site.due) + max(0.0, filling.load + site.demand - vehicle.payload)
            rank = window_cost(p, site, arrival) + g.splitter.penalty * excess, p.km[filling.last, customer]
            if rank < least:
                chosen, least = route, rank
            if filling.last == 0:
                break
        filling = g.fillings[chosen]
        filling.clock = max(filling.clock + leg_hours(p, filling.last, customer), site.ready) + site.service
        filling.load += site.demand
        filling.last = customer
        for later in range(at, starts[chosen + 1], -1):
            genes[later] = genes[later - 1]
        genes[starts[chosen + 1]] = customer
        for route in range(chosen + 1, routes + 1):
            starts[route] += 1


@inlined
def _random_route(g: Population, individual: int) -> tuple[int, int]:
    starts = g.starts[individual]
    while True:
        route = below(g.rng, len(starts) - 1)
        if starts[route + 1] > starts[route]:
            return starts[route], starts[route + 1]


@kernel
def _score(g: Population, individual: int) -> None:
    starts, fitness = g.starts[individual], 0.0
    for route in range(len(starts) - 1):
        fitness += route_fitness(g.splitter, g.genes[individual], starts[route], starts[route + 1])
    g.fitness[individual] = fitness


@inlined
def _copy(g: Population, source: int, target: int) -> None:
    for at in range(g.genes.shape[1]):
        g.genes[target, at] = g.genes[source, at]
    for route in range(g.starts.shape[1]):
        g.starts[target, route] = g.starts[source, route]
    g.fitness[target] = g.fitness[source]


@inlined
def _swap(genes: Array, one: int, other: int) -> None:
    genes[one], genes[other] = genes[other], genes[one]
