"""The memetic search against enumeration with the plain evaluator."""

from collections import Counter

import pytest
from enumeration import brute_force
from random_instances import DAY_RULES, POLICIES, ROUND_RULES, day_switches, random_instance, round_switches

from evrp_cli.model.evaluate import evaluate
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings


def compare(seed, policy, mixed, matrices, rules=None, customers=None):
    """Checks one instance, and says what its optimum is like."""
    customers = customers or {None: 5, "when-needed": 5, "full": 4, "partial": 3}[policy]
    switches = (rules or day_switches(seed)) | {"distance_matrix": matrices, "time_matrix": matrices}
    instance = random_instance(seed, customers, policy=policy, mixed=mixed, **switches)
    fleet = "van+truck" if mixed else "van"
    optimum = brute_force(instance, fleet)
    found = evaluate(instance, fleet, run_search(instance, fleet, SolverSettings(), seed).routes)
    if optimum is None:
        return "none"
    assert found.feasible, seed
    assert found.rank[:2] <= optimum.rank[:2], seed
    if found.rank[:2] == optimum.rank[:2]:
        assert found.total_cost <= optimum.total_cost + 1e-3, seed
    stops = [stop for route in optimum.routes for stop in route.stops_on_the_way]
    return "charges" if any(stop.kind != "customer" for stop in stops) else "direct"


@pytest.mark.parametrize("matrices", [False, True], ids=["coordinates", "asymmetric"])
@pytest.mark.parametrize("mixed", [False, True], ids=["one-type", "mixed"])
@pytest.mark.parametrize("policy", [None, *POLICIES])
@pytest.mark.slow
# Each policy keeps one fleet with each kind of distances.
@pytest.mark.thorough(
    *("None-one-type-asymmetric", "None-mixed-coordinates"),
    *("when-needed-mixed-coordinates", "when-needed-mixed-asymmetric"),
    *("full-one-type-asymmetric", "full-mixed-coordinates"),
    *("partial-one-type-coordinates", "partial-mixed-asymmetric"),
)
def test_search_finds_the_enumerated_optimum(policy, mixed, matrices):
    outcomes = Counter(compare(seed, policy, mixed, matrices) for seed in range(9))
    assert outcomes["none"] <= 5
    assert outcomes["charges"] > 0 or policy is None


@pytest.mark.parametrize("rule", DAY_RULES)
@pytest.mark.slow
def test_search_finds_the_optimum_under_each_rule_of_a_real_day_alone(rule):
    rules = {name: name == rule for name in DAY_RULES} | {"driver_cost": True, "charging_power": True}
    outcomes = Counter(compare(seed, "partial", False, False, rules) for seed in (4, 5))
    assert outcomes["charges"] > 0


@pytest.mark.parametrize("policy", [None, *POLICIES])
@pytest.mark.slow
@pytest.mark.thorough("when-needed", "partial")
def test_search_finds_the_optimum_with_depots_trips_and_loads(policy):
    """The seeds are those for which `round_switches` turns rules on."""
    outcomes = Counter(
        compare(
            seed,
            policy,
            seed % 2,
            seed % 5 == 0,
            day_switches(seed) | round_switches(seed),
            3 if policy in ("full", "partial") else 4,
        )
        for seed in (3, 4, 5, 9, 10, 11, 15, 16)
    )
    assert outcomes["none"] <= 4
    assert outcomes["charges"] > 0


@pytest.mark.parametrize("rule", ROUND_RULES)
@pytest.mark.slow
def test_search_finds_the_optimum_under_each_rule_of_rounds_alone(rule):
    rules = dict.fromkeys(DAY_RULES, False) | {rule: True, "driver_cost": True}
    assert compare(4, "full", True, False, rules, customers=3) != "none"
