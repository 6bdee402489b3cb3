"""One fleet's proof, as a piece of work for this process, a worker or a cluster."""

from collections.abc import Callable
from typing import NamedTuple

from evrp_cli.model.numerics.highs import one_highs_thread
from evrp_cli.model.plan import Plan, Route
from evrp_cli.search.exact.standing import Watcher
from evrp_cli.search.policy_proof import prove_under_policy
from evrp_cli.search.proof import Proof
from evrp_cli.study.running.search_spec import Search


class ProofTask(NamedTuple):
    search: Search
    routes: tuple[Route, ...]  # of the best plan known, if there is one

    @classmethod
    def of(cls, search: Search, plan: Plan | None) -> "ProofTask":
        return cls(search, tuple(route.route for route in plan.routes) if plan else ())

    def perform(self, should_stop: Callable[[], bool] | None = None, watch: Watcher | None = None) -> Proof:
        """An exception becomes a proof with an error, so that it cannot take the search's result with it."""
        search = self.search
        try:
            with one_highs_thread():
                seconds = search.solver.prove or 0.0
                return prove_under_policy(
                    search.instance, search.fleet, self.routes, seconds, should_stop, watch
                )
        except Exception as error:
            return self.failed(f"{type(error).__name__}: {error}")

    def failed(self, error: str) -> Proof:
        return Proof(limit=f"it failed ({error})", error=error)
