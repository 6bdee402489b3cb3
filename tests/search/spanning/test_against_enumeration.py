"""Caps, selling prices, fronts and their bounds against enumeration, on tiny instances with other rules."""

import os
import random
from functools import cache

import pytest
from enumeration import every_trade_off, pareto
from random_instances import POLICIES, day_switches, driver_switches, random_instance, round_switches

from evrp_cli.model.evaluate import assemble, evaluate
from evrp_cli.model.numerics.money import in_unit
from evrp_cli.model.spanning.carbon import Carbon
from evrp_cli.search.policy_proof import prove_under_policy
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.front import find_front

pytestmark = pytest.mark.slow
# CI tries a few. EVRP_POLICY_SEEDS=200 tries more.
COUNT = int(os.environ.get("EVRP_POLICY_SEEDS", "8"))
WITH_COURIERS = 10_000  # and other rules on drivers, from this seed on
SEEDS = [*range(COUNT), *range(WITH_COURIERS, WITH_COURIERS + COUNT // 2)]
FLEET = "van+truck"
FURTHER = "0", "2", "5", "7", "10003"  # each charging policy keeps a seed
QUICK = SolverSettings(effort=0.3, replications=2)


@cache
def case(seed):
    """An instance with one carbon price, and its plans. Draws that have no plan are passed over."""
    policy = (None, *POLICIES)[seed % 4]
    for draw in range(seed, 10**6, 1000):
        switches = day_switches(seed // 2) | round_switches(seed // 2)
        if seed >= WITH_COURIERS:
            switches |= driver_switches(5 * seed + 4) | {"couriers": True}
        customers = 3 if policy in ("full", "partial") or switches["reloads"] else 4
        instance = random_instance(draw, customers, 2, policy, True, **switches)
        if plans := every_trade_off(instance, FLEET):
            return instance, plans


def under_policies(seed):
    """The instance and its best plan, or None, under caps and quotas from below the least emissions up."""
    instance, plans = case(seed)
    rng, kgs = random.Random(seed), [kg for _, kg in pareto(map(point_of, plans))]
    for carbon in (
        Carbon(cap_kg=rng.uniform(min(kgs), max(kgs))),
        Carbon(cap_kg=rng.choice(kgs), price_per_kg=0.5, quota_kg=5),
        Carbon(cap_kg=0.95 * min(kgs)),
        Carbon(
            price_per_kg=20, sell_price_per_kg=rng.choice([0, 1]), quota_kg=rng.uniform(min(kgs), max(kgs))
        ),
        Carbon(price_per_kg=5, sell_price_per_kg=0, quota_kg=rng.choice(kgs), cap_kg=1.01 * rng.choice(kgs)),
    ):
        changed = instance.model_copy(update={"carbon": carbon})
        costed = (assemble(changed, FLEET, plan.routes) for plan in plans)
        yield (
            changed,
            min((plan for plan in costed if plan.feasible), key=lambda plan: plan.rank, default=None),
        )


def point_of(plan):
    return plan.total_cost - plan.costs.carbon, plan.emissions_kg


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.thorough(*FURTHER)
def test_the_search_finds_the_best_plan_under_a_policy(seed):
    """Enumeration tries two stops a route, so the search may do better."""
    for instance, best in under_policies(seed):
        found = evaluate(instance, FLEET, run_search(instance, FLEET, QUICK, seed).routes)
        if best is None:
            assert [broken.rule for broken in found.violations] in ([], ["carbon-cap"])
            assert found.emissions_kg <= min(plan.emissions_kg for plan in case(seed)[1]) + 1e-6
        else:
            assert (found.rank[:2], found.total_cost) <= (best.rank[:2], best.total_cost + 1e-3), (
                instance.carbon
            )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.thorough(*FURTHER)
def test_the_front_has_every_plan_that_enumeration_finds(seed):
    instance, plans = case(seed)
    front = find_front(instance.model_copy(update={"objective": "cost"}), FLEET, QUICK, jobs=1)
    found = [(point.cost, point.emissions_kg) for point in front.points]
    assert all(point.plan.feasible for point in front.points) and found == pareto(found)
    for cost, kg in pareto(map(point_of, plans)):
        assert any(ours <= cost + 1e-3 and our_kg <= kg + 1e-6 for ours, our_kg in found), (cost, kg, found)


# In case 62, the plan with the least emissions has a needless stop.
@pytest.mark.parametrize("seed", sorted({*SEEDS, 62}))
def test_no_bound_is_above_the_best_plan_and_only_an_impossible_cap_is_called_so(seed):
    for instance, best in under_policies(seed):
        routes = [route.route for route in best.routes] if best and seed % 2 else None
        proof = prove_under_policy(instance, FLEET, routes, 20)
        if "bounds do not cover" in (proof.limit or ""):
            assert (proof.bound, proof.has_no_plan) == (None, False)
        elif best is None:
            assert proof.has_no_plan != bool(proof.routes)
        else:
            gross = best.total_cost + instance.carbon.credit
            assert not proof.has_no_plan and proof.fewest_vehicles <= best.vehicles
            if proof.vehicles in (None, best.vehicles):
                assert 0.5 * gross < proof.bound <= gross + 1e-4


@pytest.mark.parametrize("seed", range(4))
def test_the_currency_changes_no_plan_under_a_policy(seed):
    instance = random_instance(seed, 12, 2, "when-needed", True, others=False, windows=True, fixed_cost=True)
    free = evaluate(instance, FLEET, run_search(instance, FLEET, QUICK, seed).routes).emissions_kg
    carbon = Carbon(price_per_kg=0.1, sell_price_per_kg=0.05, quota_kg=0.5 * free, cap_kg=0.95 * free)
    instance = instance.model_copy(update={"carbon": carbon})
    plans = [run_search(in_unit(instance, unit), FLEET, QUICK, seed).routes for unit in (1e-5, 1, 1e3)]
    assert plans[0] == plans[1] == plans[2]
