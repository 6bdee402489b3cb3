"""Take a few customers out of the plan, and put each back where it costs least."""

import math
import random


def solve(problem, seed, budget, remove=5, rounds=1000):
    rng, cost, customers = random.Random(seed), problem.cost, problem.customers
    vans = sum(problem.instance.vehicles[name].count or len(customers) for name in problem.vehicles)
    plan, best = [[]] * vans, math.inf
    while budget.left() > 0 and (budget.seconds or rounds > 0):
        out = rng.sample(customers, min(remove, len(customers)) if any(plan) else len(customers))
        routes, rounds = [[c for c in route if c not in out] for route in plan], rounds - 1
        for customer in out:
            places = []
            for number, route in enumerate(routes):
                now = cost(route)
                for at in range(len(route) + 1):
                    places.append((cost([*route[:at], customer, *route[at:]]) - now, number, at))
            _, number, at = min(places)
            routes[number].insert(at, customer)
        if (total := sum(map(cost, routes))) < best:
            plan, best = routes, total
            yield plan
