"""How many iterations the memetic search takes. Importing this module does not import numba."""

import math

from evrp_cli.search.settings import SolverSettings

EXHAUSTIVE_CUSTOMERS = 8  # up to this many, each iteration tries every option

_PER_FEW_CUSTOMERS = 500


def iterations_for(customers: int, settings: SolverSettings) -> int | None:
    """None if only the time limit counts."""
    if settings.iterations or settings.time_limit:
        return settings.iterations
    few = _PER_FEW_CUSTOMERS * max(customers, 4)
    return math.ceil(
        settings.effort * (few if customers <= EXHAUSTIVE_CUSTOMERS else default_iterations(customers))
    )


def default_iterations(customers: int) -> float:
    """Steep while a run takes a moment, then enough for a population, then flat to keep the wait bearable."""
    return max(7000, min(0.021 * customers**4, 4700 * (customers - 22), 1_400_000 + 350 * customers))
