"""The early bound from t-routes, on its own."""

from types import SimpleNamespace

import numpy as np
import pytest
from enumeration import every_plan
from random_instances import random_instance

from evrp_cli.search.exact import generation
from evrp_cli.search.exact.routes.neighbourhoods import Neighbourhoods
from evrp_cli.search.exact.standing import PLAN_COST
from evrp_cli.search.proof import run_proof


def test_a_cycle_is_forbidden_once_the_customers_on_it_remember():
    places = np.array([0, 1, 2, 10])
    van = SimpleNamespace(km=abs(places[:, None] - places), customers=3)
    neighbourhoods = Neighbourhoods(van, 2)
    assert not neighbourhoods.allow([1, 2, 1]) and neighbourhoods.allow([1, 3, 1])
    assert neighbourhoods.forbid_cycles([1, 3, 1])
    assert not neighbourhoods.allow([1, 3, 1]) and neighbourhoods.allow([1, 3, 2])
    assert not neighbourhoods.forbid_cycles([1, 3, 2])


@pytest.mark.slow
def test_it_raises_the_first_bound_and_never_passes_the_best_plan(monkeypatch):
    raise_timed_bound, seen = generation.raise_timed_bound, []

    def watched(model, plan, guess, standing, clock):
        before = standing.bound
        duals = raise_timed_bound(model, plan, guess, standing, clock)
        seen.append((before, standing.bound))
        return duals

    monkeypatch.setattr(generation, "raise_timed_bound", watched)
    raised = 0
    for seed in range(20):
        rules = {"windows": True, "depot_hours": True, "service_times": True, "serving_early": seed % 2 == 1}
        instance = random_instance(seed, 5, others=False, **rules)
        if not (plans := sorted(every_plan(instance, "van"), key=lambda plan: plan.rank)):
            continue
        seen.clear()
        run_proof(instance, "van", [route.route for route in plans[-1].routes], 60)
        before, after = seen[0]
        assert after / PLAN_COST * plans[-1].gross_cost <= plans[0].total_cost + 1e-4, seed
        raised += after > before
    assert raised >= 5
