"""The CPU time to assemble a plan with its night, for vans that all leave and return at different times."""

import math
import random
import statistics
import time

from evrp_cli.model.evaluate import assemble, evaluate_route
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network, Site
from evrp_cli.model.night.connection import night_needs
from evrp_cli.model.plan import Route

VAN = {"drive": "electric", "payload_t": 1, "battery_kwh": 80, "kwh_per_km": 0.3, "departure": "best"}
VAN |= {"price_per_kwh": 0.26, "grid_kg_per_kwh": 0.3}


def quarter_hours(rng: random.Random, mean: float, dearest_h: float) -> list[dict[str, float]]:
    def value(hours: float) -> float:
        return mean * (1 + 0.4 * math.cos((hours - dearest_h) * math.pi / 12) + rng.uniform(-0.1, 0.1))

    return [{"from_h": n / 4, "to_h": (n + 1) / 4, "value": round(value(n / 4), 4)} for n in range(96)]


def measure(vans: int, repeats: int) -> None:
    rng = random.Random(vans)
    customers = [
        Site(f"c{n}", "customer", rng.uniform(40, 120), 0, service_h=rng.uniform(3, 6)) for n in range(vans)
    ]
    network = Network((Site("depot", "depot", 0, 0), *customers))
    day = {"network": network, "vehicles": {"van": VAN}, "travel": {"speed_kmh": 50}}
    plain = Instance(**day)
    routes = [evaluate_route(plain, Route("van", (c.id,), departure_h=rng.uniform(5, 9))) for c in customers]
    plan = assemble(plain, "van", routes)
    least_kw = night_needs(plain, plan)["depot"].least_kw
    prices = {"price_per_kwh": quarter_hours(rng, 0.2, 17)}
    binding = prices | {"grid_kw": 1.3 * least_kw}
    both = binding | {"grid_kg_per_kwh": quarter_hours(rng, 0.3, 2)}
    uncapped_kg = assemble(Instance(**day, overnight=both), "van", routes).emissions_kg
    cases = {
        "no block": {},
        "one price": {"overnight": {"grid_kw": 1.3 * least_kw}},
        "quarter-hours, no limit": {"overnight": prices},
        "quarter-hours, binding limit": {"overnight": binding},
        "the same, with CO2 and a cap": {"overnight": both, "carbon": {"cap_kg": 0.98 * uncapped_kg}},
        "too small a connection": {"overnight": prices | {"grid_kw": 0.8 * least_kw}},
    }
    for label, settings in cases.items():
        instance, seconds = Instance(**day, **settings), []
        for _ in range(repeats):
            started = time.process_time()
            plan = assemble(instance, "van", routes)
            seconds.append(time.process_time() - started)
        sessions = len(plan.overnight.sessions) if plan.overnight else 0
        figures = f"{1000 * statistics.median(seconds):9.2f}{sessions:10}{plan.feasible!s:>10}"
        print(f"{vans:4}  {label:30}{figures}", flush=True)


if __name__ == "__main__":
    print(f"vans  {'night':30}{'ms':>9}{'sessions':>10}{'feasible':>10}")
    measure(5, repeats=21)
    measure(200, repeats=3)
