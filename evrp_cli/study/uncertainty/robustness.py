"""What a matrix of costs says: a row for each future, a column for each choice, infinite without a plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evrp_cli.model.network import Floats
from evrp_cli.model.numerics.money import SAME_COST
from evrp_cli.study.uncertainty.intervals import Z_95, wilson_95
from evrp_cli.study.uncertainty.sampling import Sample
from evrp_cli.study.uncertainty.sensitivity import Estimate, first_order

_BY_CHANCE = 0.01  # a pattern that is likelier than this by chance is not reported


class Standing(NamedTuple):
    """One choice over all futures. Without a plan in some, it has only the two means `where_feasible`."""

    choice: str
    cheapest: Estimate  # choices that tie in a future have equal parts of it
    feasible: Estimate
    mean_cost: float | None
    mean_regret: float | None
    worst_regret: float | None
    mean_cost_where_feasible: float | None
    mean_regret_where_feasible: float | None


class NoPlanRange(NamedTuple):
    """Every future in which a choice has no plan has the key at or beyond `limit`."""

    key: str
    limit: float
    is_below: bool
    futures: int  # in that range, with a plan or without


@dataclass(frozen=True, eq=False)
class Robustness:
    sample: Sample
    choices: tuple[str, ...]
    costs: Floats

    @cached_property
    def has_plan(self) -> NDArray[np.bool_]:
        return np.isfinite(self.costs)

    @cached_property
    def regrets(self) -> Floats:
        """The cost above each future's cheapest. Where no choice has a plan, none is regretted."""
        least = self.costs.min(axis=1, keepdims=True)
        above = np.subtract(self.costs, least, out=np.zeros_like(self.costs), where=np.isfinite(least))
        return np.where(above <= SAME_COST * np.abs(least), 0.0, above)

    @cached_property
    def wins(self) -> Floats:
        """Each choice's part of each future."""
        cheapest = self.has_plan & (self.regrets == 0)
        return np.asarray(cheapest / np.maximum(1, cheapest.sum(axis=1, keepdims=True)))

    @property
    def tied(self) -> int:
        """The futures with several cheapest choices."""
        return int(((self.wins > 0).sum(axis=1) > 1).sum())

    @property
    def hopeless(self) -> int:
        """The futures in which no choice has a plan."""
        return int((~self.has_plan.any(axis=1)).sum())

    @cached_property
    def standings(self) -> list[Standing]:
        return list(map(self._standing, range(len(self.choices))))

    @cached_property
    def ranking(self) -> list[int]:
        """The choices' positions: by futures won, then by futures with a plan, then by regret."""

        def rank(at: int) -> tuple[float, float, float]:
            one = self.standings[at]
            return -round(one.cheapest.value, 9), -one.feasible.value, one.mean_regret_where_feasible or 0.0

        return sorted(range(len(self.choices)), key=rank)

    @property
    def has_leader(self) -> bool:
        """Whether the first choice wins more futures than each other, beyond the sampling error."""
        first, *others = self.ranking
        return all(_is_positive(self.wins[:, first] - self.wins[:, other]) for other in others)

    @cached_property
    def least_regret(self) -> list[int]:
        """The choice with the least mean regret, then those within the sampling error of it."""
        means = self.regrets.mean(axis=0)
        order = [at for at in np.argsort(means, kind="stable").tolist() if means[at] < math.inf]
        return [at for at in order if not _is_positive(self.regrets[:, at] - self.regrets[:, order[0]])]

    @cached_property
    def compared(self) -> NDArray[np.bool_]:
        """The futures in which both leading choices have a plan."""
        return np.asarray(self.has_plan[:, self.ranking[:2]].all(axis=1))

    @cached_property
    def difference(self) -> Floats:
        """In those futures, the first choice's cost less the second's. A lone choice's own cost."""
        first, *others = self.costs[self.compared].T[self.ranking[:2]]
        gap = first - sum(others)
        return np.where(np.abs(gap) <= SAME_COST * np.abs(first), 0.0, gap)

    @property
    def difference_varies(self) -> bool:
        costs = self.costs[self.compared][:, self.ranking[:2]]
        return bool(costs.size and np.ptp(self.difference) > SAME_COST * np.abs(costs).max())

    @cached_property
    def sensitivity(self) -> dict[str, Estimate]:
        """By key, largest first. Empty if the difference does not vary, or too few futures show it."""
        found = self.difference_varies and first_order(self.sample.draws[self.compared], self.difference)
        pairs = zip(self.sample.keys, found, strict=True) if found else ()
        return dict(sorted(pairs, key=lambda pair: -pair[1].value))

    def no_plan_range(self, choice: int) -> NoPlanRange | None:
        """The end of one key's range that holds all the futures without a plan and the fewest others."""
        failed, ends = ~self.has_plan[:, choice], []
        for key, values in zip(self.sample.keys, self.sample.draws.T, strict=True) if failed.any() else ():
            highest, lowest = float(values[failed].max()), float(values[failed].min())
            ends.append(NoPlanRange(key, highest, True, int((values <= highest).sum())))
            ends.append(NoPlanRange(key, lowest, False, int((values >= lowest).sum())))
        if not ends:
            return None
        best, count = min(ends, key=lambda end: end.futures), int(failed.sum())
        chance = math.comb(best.futures, count) / math.comb(self.sample.size, count)
        return best if len(ends) * chance < _BY_CHANCE else None

    def _standing(self, at: int) -> Standing:
        costs, regrets, planned = self.costs[:, at], self.regrets[:, at], self.has_plan[:, at]
        return Standing(
            self.choices[at],
            *(_share(self.wins[:, at].tolist()), _share(planned.tolist())),
            *(_mean(costs), _mean(regrets), _mean(regrets.max(keepdims=True))),
            *(_mean(costs[planned]), _mean(regrets[planned])),
        )


def _mean(values: Floats) -> float | None:
    return float(values.mean()) if len(values) and np.isfinite(values).all() else None


def _share(parts: Sequence[float]) -> Estimate:
    """With Wilson's interval. That is for independent draws; a Sobol' sample usually errs less."""
    share = math.fsum(parts) / len(parts)
    return Estimate(share, *(round(end, 9) for end in wilson_95(share, len(parts))))


def _is_positive(differences: Floats) -> bool:
    """A paired test at 5%, which for wins and losses is McNemar's."""
    return bool(differences.sum() > Z_95 * math.sqrt(differences @ differences))
