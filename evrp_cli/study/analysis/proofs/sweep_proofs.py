"""A sweep's proofs: those that are stored, and those that are worth running next."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from evrp_cli.model.plan import Plan
from evrp_cli.search.proof import Proof
from evrp_cli.study.analysis.proofs.bounds import Bounds
from evrp_cli.study.running.proof_task import ProofTask
from evrp_cli.study.running.search_spec import Search

# Searches that differ only in the carbon price, each with its best plan.
PriceRow = Sequence[tuple[Search, Plan | None]]


class SweepProofs:
    def __init__(self) -> None:
        self._bounds: dict[Hashable, Bounds] = {}
        self._own: dict[str, Proof] = {}
        self._tried: set[str] = set()

    def bounds(self, search: Search) -> Bounds:
        """They hold whatever the solver's settings."""
        if search.bound_conditions not in self._bounds:
            self._bounds[search.bound_conditions] = Bounds(search)
        return self._bounds[search.bound_conditions]

    def add(self, search: Search, proof: Proof) -> Proof:
        """Returns it with whatever an earlier proof of the same search had found and it has not."""
        if earlier := self._own.get(search.key):
            fewest = max(proof.fewest_vehicles, earlier.fewest_vehicles)
            proof = replace(proof, routes=proof.routes or earlier.routes, fewest_vehicles=fewest)
            if earlier.bound is not None and (proof.bound is None or proof.vehicles == earlier.vehicles):
                proof = replace(
                    proof, bound=max(earlier.bound, proof.bound or 0.0), vehicles=earlier.vehicles
                )
        self._own[search.key] = proof
        self.bounds(search).add(search.price, proof)
        return proof

    def next_tasks(self, rows: Iterable[PriceRow]) -> list[ProofTask]:
        """Each search is handed out once at most, and each fleet at each price once in a batch."""
        tasks: dict[tuple[Hashable, float], ProofTask] = {}
        for row in rows:
            for search, plan in self._most_telling(sorted(row, key=lambda entry: entry[0].price)):
                tasks.setdefault((search.bound_conditions, search.price), ProofTask.of(search, plan))
        self._tried.update(task.search.key for task in tasks.values())
        return list(tasks.values())

    def _most_telling(self, row: PriceRow) -> Iterator[tuple[Search, Plan | None]]:
        """The ends first, then each open stretch's middle: a plan proved at two prices is so between."""
        is_open = [self._is_open(*entry) for entry in row]
        ends = [at for at in dict.fromkeys((0, len(row) - 1)) if is_open[at]]
        stretches = (list(same) for wanted, same in groupby(range(len(row)), is_open.__getitem__) if wanted)
        return (row[at] for at in ends or (stretch[len(stretch) // 2] for stretch in stretches))

    def _is_open(self, search: Search, plan: Plan | None) -> bool:
        bounds, own = self.bounds(search), self._own.get(search.key)
        if (
            search.key in self._tried
            or not bounds.can_improve
            or bounds.beside(plan, search.instance.carbon).proved
        ):
            return False
        return not any(
            price == search.price
            and (proof is own or proof.limit)  # another solver's finished proof gives this one no plan
            and (plan is None or (proof.bound is not None and proof.vehicles in (None, plan.vehicles)))
            and not (proof.interrupted or proof.error)
            and proof.allowed_seconds >= (search.solver.prove or 0)
            for price, proof in bounds.proofs
        )
