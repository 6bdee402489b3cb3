"""Searches with numba's checks of array bounds on, which `make bounds-check` runs."""

import os

import numpy as np
import pytest
from random_instances import POLICIES, random_instance, with_driver_rules

from evrp_cli.model.evaluate import evaluate
from evrp_cli.search.kernel.compiling import entry
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings

pytestmark = pytest.mark.skipif(
    os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="needs kernels of its own; run make bounds-check"
)


@entry
def item_at(values, index):
    return values[index]


def test_the_checks_are_on():
    with pytest.raises(IndexError):
        item_at(np.zeros(3), 3)


@pytest.mark.parametrize("policy", [None, *POLICIES])
def test_no_index_is_out_of_bounds(policy):
    """Every instance has trips and breaks, so that the one variant with every rule serves all."""
    for seed in range(24):
        customers = (3, 12, 40)[seed // 2 % 3]
        instance = with_driver_rules(seed, customers, 4, policy, seed % 2, reloads=True, breaks=True)
        fleet = "van+truck" if seed % 2 else "van"
        routes = run_search(instance, fleet, SolverSettings(iterations=300), seed).routes
        assert {broken.rule for broken in evaluate(instance, fleet, routes).violations} <= {"unserved"}, seed


@pytest.mark.parametrize("windows", [False, True])
def test_no_index_is_out_of_bounds_in_segment_moves(windows):
    for seed in range(6):
        instance = random_instance(seed, 60, others=False, windows=windows, short_cuts=seed == 0)
        routes = run_search(instance, "van", SolverSettings(iterations=5000), seed).routes
        assert {broken.rule for broken in evaluate(instance, "van", routes).violations} <= {"unserved"}, seed
