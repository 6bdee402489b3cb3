"""The proofs of a solve: each fleet's own, and then, in the time left, those at a break-even price."""

from collections.abc import Mapping

from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.instance import Carbon
from evrp_cli.model.plan import Plan
from evrp_cli.study.analysis.envelope import Line
from evrp_cli.study.analysis.prices.break_even import break_even, is_worth_solving
from evrp_cli.study.analysis.proofs.bounds import Bounds, with_proved_interval
from evrp_cli.study.results.fleet_result import Bound, BreakEven
from evrp_cli.study.running.proof_task import ProofTask
from evrp_cli.study.running.runner import Runner
from evrp_cli.study.running.search_spec import Search, with_price

# A proof at the crossing may find a plan that moves it.
MOST_CROSSINGS_TRIED = 5


class FleetProofs:
    """One fleet's proofs, which together take no longer than `solver.prove`."""

    def __init__(self, search: Search, plan: Plan | None) -> None:
        self.search, self._bounds = search, Bounds(search)
        self._plans = [plan] if plan else []
        self._seconds_left = search.solver.prove or 0.0

    def best_plan(self, price: float) -> Plan | None:
        carbon = self.search.instance.carbon.with_price(price)
        return min(self._plans, key=lambda plan: (plan.rank[:2], plan.gross_cost_under(carbon)), default=None)

    def bound(self, plan: Plan | None, carbon: Carbon) -> Bound:
        return self._bounds.beside(plan, carbon)

    def prove(self, price: float, runner: Runner, label: str) -> bool:
        """Whether it found a better plan."""
        plan, search = self.best_plan(price), self.search
        is_open = (
            self._bounds.can_improve and not self.bound(plan, search.instance.carbon.with_price(price)).proved
        )
        if not is_open or self._seconds_left <= 0:
            return False
        solver = search.solver.model_copy(update={"prove": self._seconds_left})
        there, known = Search.of(with_price(search.instance, price), search.fleet, solver), len(self._plans)
        for _, proof in runner.prove([ProofTask.of(there, plan)], label):
            self._bounds.add(price, proof)
            self._seconds_left = 0.0 if proof.limit else self._seconds_left - proof.seconds
            if proof.routes:
                self._plans.append(evaluate(search.instance, search.fleet, proof.routes))
        return len(self._plans) > known

    def lines(self) -> list[Line]:
        fewest = min(plan.rank[:2] for plan in self._plans)
        return [_line(plan) for plan in self._plans if plan.rank[:2] == fewest]

    def crossing(self, other: "FleetProofs") -> BreakEven:
        price, pair = self.search.price, (self, other)
        found = break_even((self.search.fleet, self.lines()), (other.search.fleet, other.lines()), price)
        sides = {
            one.search.fleet: (one.lines(), one._bounds.on_the_best(one.best_plan(price))) for one in pair
        }
        return with_proved_interval(found, sides)


def proved_break_even(found: BreakEven, proofs: Mapping[str, FleetProofs], runner: Runner) -> BreakEven:
    ours, theirs = proofs[found.fleet], proofs[found.against]
    for _ in range(MOST_CROSSINGS_TRIED):
        price = found.price_per_kg
        if price is None or not is_worth_solving(price, ours.search.instance):
            break
        # The fleet that emits more is the likelier to change its plan, and so the price.
        improved = any(one.prove(price, runner, "Proving the break-even") for one in (theirs, ours))
        found = ours.crossing(theirs)
        if not improved:
            break
    return found


def _line(plan: Plan) -> Line:
    return Line.of(plan.costs, plan.emissions_kg)
