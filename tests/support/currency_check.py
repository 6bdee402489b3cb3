"""The same instance with all its money multiplied by 0.001 to 100,000 must give the same answers.

`python tests/support/currency_check.py 0 2000` checks that range of seeds.
"""

import logging
import random
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import yaml
from investments import write_random_investment
from random_instances import POLICIES, day_switches, random_instance, round_switches

import evrp_cli
from evrp_cli.formats.snapshot import instance_from_json, settings_to_json
from evrp_cli.model.evaluate import evaluate_route
from evrp_cli.model.network import Network, Site
from evrp_cli.model.plan import Route
from evrp_cli.search.exact.deadline import OUT_OF_TIME

SCALES = [10.0**power for power in range(-3, 6) if power]
# Known by their names alone, so that a key which the product's own list lacks is noticed.
MONEY = re.compile(r"(^|[._])(cost|price|fee|purchase|resale|charger|yearly)(_|$)")


def scaled(document, scale, key=""):
    if isinstance(document, dict):
        return {name: scaled(inner, scale, name) for name, inner in document.items()}
    if isinstance(document, list):
        return [scaled(inner, scale, key) for inner in document]
    return document * scale if MONEY.search(key) and type(document) in (int, float) else document


def scaled_instance(instance, scale):
    network = instance.network
    sites = tuple(Site(**scaled(site._asdict(), scale)) for site in network.sites)
    settings = scaled(settings_to_json(instance), scale)
    return instance_from_json(settings, Network(sites, network.distance_km, network.time_h))


def assert_same(answer, expected, scale, seed):
    """Each is a pair: what must be equal, and amounts of money."""
    assert answer[0] == expected[0], (seed, scale, answer[0], expected[0])
    money, wanted = (np.array(amounts, float) for _, amounts in (answer, expected))
    assert np.allclose(money / scale, wanted, 1e-6, 1e-7, equal_nan=True), (
        seed,
        scale,
        money / scale,
        wanted,
    )


def check_routes(seed):
    """Routes with up to three stops, whose amounts the evaluator chooses. Returns how many are feasible."""
    rng = random.Random(f"currency {seed}")
    instance = random_instance(seed, 5, 3, "partial", **day_switches(seed) | round_switches(seed))
    sites, routes = instance.network.sites, []
    for _ in range(3):
        chosen = rng.sample(instance.network.customers, rng.randint(1, 4))
        stops = [site.id for site in sorted((sites[n] for n in chosen), key=lambda site: site.earliest_h)]
        for _ in range(rng.randint(1, 3)):
            stops.insert(rng.randint(0, len(stops) - 1), f"s{rng.randrange(3)}")
        routes.append(Route("van", tuple(stops)))

    def answer(instance):
        costed = [evaluate_route(instance, route) for route in routes]
        assert all(route.has_best_amounts for route in costed), seed
        verdicts = [(route.depot, [one.rule for one in route.violations]) for route in costed]
        return verdicts, [cost for route in costed for cost in route.costs]

    expected = answer(instance)
    for scale in SCALES:
        assert_same(answer(scaled_instance(instance, scale)), expected, scale, seed)
    return sum(not rules for _, rules in expected[0])


def check_solve(seed):
    """Plans, bounds, ties and the break-even of two fleets, and of both together for a third of the seeds."""
    policy = POLICIES[seed // 6 % 3]
    switches = day_switches(seed) | round_switches(seed)
    instance = random_instance(seed, 4 if policy == "when-needed" else 3, 2, policy, True, **switches)
    fleets = ["van", "truck", "van+truck"][: 2 + (seed % 3 == 1)]

    def answer(instance):
        result = evrp_cli.solve(instance, fleets, jobs=1, replications=2, iterations=40, prove=2)
        if any(one.bound.limit == OUT_OF_TIME for one in result.fleets):
            return None
        same, money = [result.contest and (result.contest.cheapest, result.contest.proved)], []
        for one in result.fleets:
            same += [one.plan and [route.route for route in one.plan.routes], one.bound.limit, one.proved]
            same.append(one.statistics and one.statistics.share_at_best)
            money += [one.plan and one.plan.total_cost, one.lower_bound]
        for found in result.break_evens:
            same.append((found.fleet, found.outcome, found.ties))
            money += [found.price_per_kg, found.cost_per_tonne_avoided]
        return same, money

    if (expected := answer(instance)) is None:
        return "out of time"
    for scale in SCALES:
        if (found := answer(scaled_instance(instance, scale))) is None:
            return "out of time"
        assert_same(found, expected, scale, seed)
    return "with a break-even" if any(expected[1][2 * len(fleets) :]) else "without a break-even"


def check_investment(seed, folder, scales=SCALES):
    """The best fleet, its ties, each yearly cost, and the break-evens of three keys."""
    path = write_random_investment(folder, seed)
    documents = {file: yaml.safe_load(file.read_text()) for file in (path, folder / "vans.yaml")}
    keys = ["own.van.purchase", "vehicles.truck.price_per_l", "carbon.price_per_kg"]

    def answer(scale):
        for file, document in documents.items():
            file.write_text(yaml.safe_dump(scaled(document, scale), sort_keys=False))
        changes = {"what_if": keys, "break_even_rounds": 1, "solver.iterations": 100}
        decision = evrp_cli.invest(path, changes, jobs=1)
        same = [decision.best and decision.best.owned, [one.owned for one in decision.ties]]
        money = [one.yearly_cost for one in decision.compositions]
        for found in decision.what_ifs:
            same.append((found.electric_pays, found.best_below, found.best_above))
            money += [found.break_even, found.holds_from, found.holds_to]
        return same, money

    expected = answer(1.0)
    for scale in scales:
        assert_same(answer(scale), expected, scale, seed)
    return "investments decided" if expected[0][0] else "investments without a plan"


if __name__ == "__main__":
    logging.getLogger("evrp").setLevel(logging.ERROR)
    outcomes = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        try:
            outcomes["feasible routes"] += check_routes(seed)
            outcomes[check_solve(seed)] += 1
            if seed % 41 == 0:
                with tempfile.TemporaryDirectory() as scratch:
                    outcomes[check_investment(seed, Path(scratch))] += 1
        except AssertionError as error:
            outcomes["failed"] += 1
            print(f"seed {seed}: {error}", flush=True)
    print(dict(outcomes))
    sys.exit(bool(outcomes["failed"]))
