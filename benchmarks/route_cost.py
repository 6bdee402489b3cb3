"""The CPU time of one call of a plug-in's `problem.cost`, for ten customers that need no charging stop."""

import math
import random
import time

from generated import SETTINGS, generated

from evrp_cli.algorithms.interface import Problem
from evrp_cli.algorithms.route_costs import RouteCosts

ORDERS = 1000
UNLIMITED = {"max_km": None, "max_shift_h": None, "volume_m3": None, "payload_t": 5}


def measure(setting: str, changes: dict[str, float]) -> tuple[float, float]:
    """Microseconds a call, and the share of the orders that are feasible. None is costed twice."""
    instance, fleet = generated(100, setting, changes=changes)
    name = fleet.partition("+")[0]
    battery = {"battery_kwh": 500, "start_kwh": None} if name == "electric" else {}
    van = instance.vehicles[name].model_copy(update=UNLIMITED | battery)
    costs = RouteCosts(instance.model_copy(update={"vehicles": instance.vehicles | {name: van}}), name)
    costs.compile()
    problem, rng = Problem(costs), random.Random(1)
    sites = problem.sites.set_index("id")
    near = sorted(problem.customers, key=lambda c: math.dist(sites.loc[c, ["x", "y"]], (50, 50)))[:40]
    orders = [sorted(rng.sample(near, 10), key=sites["earliest_h"].get) for _ in range(ORDERS)]
    started = time.process_time()
    found = [problem.cost(order) for order in orders]
    return (time.process_time() - started) / ORDERS * 1e6, sum(map(math.isfinite, found)) / ORDERS


if __name__ == "__main__":
    cases = {setting: (setting, {}) for setting in SETTINGS}
    cases["real-day, no cheap station"] = "real-day", {"sites.s3.price_per_kwh": 2}
    print(f"{'setting':28}{'us':>8}{'feasible':>10}")
    for label, case in cases.items():
        microseconds, feasible = measure(*case)
        print(f"{label:28}{microseconds:8.1f}{feasible:10.0%}", flush=True)
