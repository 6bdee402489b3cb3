"""Kernels write to a problem's scratch structs, and to nothing else of it."""

import numpy as np
import pytest
from random_instances import POLICIES, random_instance

from evrp_cli.search.arrays.packing import pack
from evrp_cli.search.budget import Budget
from evrp_cli.search.memetic.evolution import evolve
from evrp_cli.search.settings import SolverSettings


def contents(struct):
    fields = {name: getattr(struct, name) for name in struct._numba_type_.fields}
    return {
        name: value.tobytes() if isinstance(value, np.ndarray) else value for name, value in fields.items()
    }


@pytest.mark.parametrize("every_rule", [False, True])
@pytest.mark.parametrize("policy", POLICIES)
def test_a_search_leaves_its_problem_as_it_was(policy, every_rule):
    p = pack(random_instance(3, 12, 3, policy, True, every_rule, short_cuts=False), "van+truck").problem
    before, scratch = contents(p), contents(p.scratch)
    assert evolve(p, False, SolverSettings(iterations=200), 1, Budget(None, None, None))
    assert contents(p) == before
    assert contents(p.scratch) != scratch
