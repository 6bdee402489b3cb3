"""The best plan and the best bound so far. Costs here leave out the quota's credit."""

import math
from collections.abc import Callable

from evrp_cli.model.plan import Plan

# The prover counts money so that the plan that it starts from costs this much.
PLAN_COST = 10_000.0
# The bound is pursued to this distance from the plan, which is well within what `proved` allows.
CLOSE_ENOUGH = 0.001

# Is told the bound and the cost of the best plan, or None while vehicles are being counted.
Watcher = Callable[[tuple[float, float] | None], None]


class Standing:
    def __init__(self, ceiling: float, watch: Watcher | None = None) -> None:
        self._watch = watch
        self.ceiling = ceiling  # only plans that cost less are sought
        self.bound = 0.0  # no cost is negative
        self.plan: Plan | None = None  # one that is better than any known before

    @property
    def is_closed(self) -> bool:
        return self.bound >= self.ceiling - CLOSE_ENOUGH

    def raise_bound(self, bound: float) -> None:
        if not math.isnan(bound):
            self.bound = min(self.ceiling, max(self.bound, bound))
        if self._watch is not None:
            self._watch((self.bound, self.ceiling))
