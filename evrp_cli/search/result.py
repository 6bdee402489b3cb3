"""What one replication returns."""

from typing import NamedTuple

from evrp_cli.model.plan import Route


class SearchResult(NamedTuple):
    """The best routes found. If the search failed they leave customers out or break a rule: evaluate them."""

    routes: tuple[Route, ...]
    seconds: float
    iterations: int
    # (share of the budget used, best feasible cost so far without the quota's credit); at most 50 points.
    history: tuple[tuple[float, float], ...] = ()
    interrupted: bool = False
