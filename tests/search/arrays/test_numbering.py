"""The kernels' numbers for the customers of a large instance."""

import numpy as np
from random_instances import random_instance

from evrp_cli.model.evaluate import evaluate
from evrp_cli.search.arrays.packing import pack
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings


def test_near_customers_get_near_numbers():
    km = pack(random_instance(1, 400, others=False), "van").problem.km[1:401, 1:401]
    assert np.diagonal(km, 1).mean() < km.mean() / 3


def test_each_customer_keeps_its_own_order_and_window():
    rules = dict.fromkeys(("windows", "volumes", "pickups", "several_depots"), True)
    instance = random_instance(1, 300, 0, others=False, **rules)
    found = run_search(instance, "van", SolverSettings(iterations=2000), 1)
    assert evaluate(instance, "van", found.routes).violations == ()
