"""Taking orders back from couriers, so that recreating can offer them to the routes again."""

from evrp_cli.search.arrays.problem import NEVER
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.rng import below, uniform
from evrp_cli.search.memetic.annealing.route_changes import remove_customer
from evrp_cli.search.memetic.annealing.state import State

_SEED_DRAWS = 30
_VENTURE = 5  # times as many orders as usual


@kernel
def recall_near(s: State, seed: int) -> int:
    """Begin a ruin by recalling orders around its seed. Returns that seed, which may be another."""
    moves, rng, most = s.moves, s.rng, s.moves.most_recalled
    s.is_venture = uniform(rng) < moves.venture_chance
    # Orders that lie together may pay for a detour that none of them pays for alone.
    s.eagerness = 1.0
    if s.is_venture or uniform(rng) < moves.eager_chance:
        s.eagerness += uniform(rng) * (moves.most_eagerness - 1)
    if s.is_venture:
        most *= _VENTURE
    elif s.absent_count == 0 and uniform(rng) < moves.served_seed_chance:
        for _ in range(_SEED_DRAWS):
            if s.route_of[seed] < 0:
                seed = 1 + below(rng, s.problem.customers)
    wanted, near = 1 + below(rng, most), s.neighbours[seed]
    for rank in range(min(len(near), 4 * most)):
        if s.recalled_count < wanted:
            recall(s, near[rank])
    return seed


@kernel
def recall(s: State, customer: int) -> None:
    """Does nothing unless the order goes by courier."""
    if s.route_of[customer] < 0 and s.problem.courier_costs[customer] < NEVER:
        s.cost -= s.problem.courier_costs[customer]
        s.recalled[s.recalled_count] = customer
        s.recalled_count += 1
        remove_customer(s, customer)


@inlined
def courier_total(s: State) -> float:
    p, total = s.problem, 0.0
    for customer in range(1, p.customers + 1 if p.has_couriers else 0):
        if s.route_of[customer] < 0 and p.courier_costs[customer] < NEVER:
            total += p.courier_costs[customer]
    return total
