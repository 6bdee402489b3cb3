"""Whether one setting of the solver finds better plans than the baseline."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from evrp_cli.model.numerics.money import SAME_COST
from evrp_cli.study.analysis.noise.gaps import Gaps, Score, Standing, scores, search_of
from evrp_cli.study.results.aggregates import SettingResult, Test, Verdict
from evrp_cli.study.results.fleet_result import Cell
from evrp_cli.study.results.sweep_result import StudyResult

LEVEL = 0.05
FEWEST_PAIRED_CASES = 6  # with fewer, Wilcoxon's test could never reach the level
_MOST_PERMUTATIONS = 20_000  # enough for eight runs against eight

# As a gap between two runs, these are larger than any share of a cost.
_VEHICLE_GAP, _PLAN_GAP = 1e6, 1e12


class Case(NamedTuple):
    """One case's cell with the setting, and that with the baseline."""

    ours: Cell
    theirs: Cell

    @property
    def gap(self) -> float:
        """Of our median run over theirs. Costs count only between equal fleets, and then as a share."""
        ours, theirs = median_score(self.ours), median_score(self.theirs)
        if ours[:2] != theirs[:2]:
            plans = ours.infeasible - theirs.infeasible
            return plans * _PLAN_GAP or (ours.vehicles - theirs.vehicles) * _VEHICLE_GAP
        share = (ours.cost - theirs.cost) / abs(
            min(ours.cost, theirs.cost) or max(ours.cost, theirs.cost) or 1.0
        )
        return 0.0 if abs(share) <= SAME_COST else max(-_VEHICLE_GAP / 2, min(_VEHICLE_GAP / 2, share))


class Evidence(NamedTuple):
    """One two-sided test."""

    p_value: float
    favours_ours: bool
    p_holm: float = 1.0  # corrected for all the tests of the study


@dataclass(frozen=True)
class Comparison:
    """One setting against the baseline."""

    cells: Sequence[Cell]  # the setting's, one for each case
    standing: Standing
    cases: tuple[Case, ...] = ()  # those in which both have runs
    test: Test | None = None  # None if the runs are the baseline's, or there are none
    evidence: tuple[Evidence, ...] = ()  # one over all cases, or one for each
    repeats: bool = False  # its runs are another setting's, as with a key that its algorithm lacks

    @property
    def verdict(self) -> Verdict:
        sides = {one.favours_ours for one in self.evidence if one.p_holm <= LEVEL}
        return "undecided" if len(sides) != 1 else "better" if sides.pop() else "worse"

    @property
    def p_holm(self) -> float:
        return min((one.p_holm for one in self.evidence), default=1.0)

    @property
    def record(self) -> tuple[int, int, int]:
        return record_of(self.cases)

    def result(self, keys: Sequence[str]) -> SettingResult:
        """Of several tests, the smallest p-value."""
        gap, feasible, _ = self.standing
        p_value = min((one.p_value for one in self.evidence), default=None)
        tested = self.test, p_value, self.p_holm if self.test else None
        return SettingResult(
            _setting(self.cells[0], keys), *self.record, gap, feasible, *tested, self.verdict
        )


def record_of(cases: Sequence[Case]) -> tuple[int, int, int]:
    """Wins, ties and losses over the cases, by median run."""
    gaps = [case.gap for case in cases]
    return sum(gap < 0 for gap in gaps), gaps.count(0), sum(gap > 0 for gap in gaps)


def baseline_cells(study: StudyResult, gaps: Gaps) -> Sequence[Cell]:
    named = {key: value for key, value in study.presentation.baseline.items() if key in study.solver_keys}
    return next(cells for cells in gaps.by_setting if _setting(cells[0], list(named)) == named)


def comparisons(study: StudyResult, gaps: Gaps | None = None) -> list[Comparison]:
    """One for each setting but the baseline. Settings with the same runs count as one test."""
    if not study.solver_keys:
        return []
    gaps = gaps or Gaps(study)
    baseline = baseline_cells(study, gaps)
    others = [cells for cells in gaps.by_setting if cells is not baseline]
    distinct = {_searches(cells): cells for cells in reversed(others)}
    tested = [_tested(cells, baseline, gaps.standing(cells)) for cells in distinct.values()]
    found = dict(zip(distinct, _corrected(tested), strict=True))

    def is_first(cells: Sequence[Cell]) -> bool:
        return cells is distinct[_searches(cells)] and _searches(cells) != _searches(baseline)

    return [replace(found[_searches(cells)], cells=cells, repeats=not is_first(cells)) for cells in others]


def median_score(cell: Cell) -> Score:
    """Of two middle runs, their mean if only their costs differ, and otherwise the worse."""
    ranked = scores(cell)
    better, worse = ranked[(len(ranked) - 1) // 2], ranked[len(ranked) // 2]
    return worse._replace(cost=(better.cost + worse.cost) / 2) if better[:2] == worse[:2] else worse


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's (1979) correction, after which the chance of any false finding is at most the level."""
    corrected, highest = [1.0] * len(p_values), 0.0
    for rank, at in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        corrected[at] = highest = min(1.0, max(highest, (len(p_values) - rank) * p_values[at]))
    return corrected


def _setting(cell: Cell, keys: Sequence[str]) -> dict[str, Any]:
    return {key: cell.values[key] for key in keys}


def _searches(cells: Sequence[Cell]) -> tuple[int, ...]:
    return tuple(map(search_of, cells))


def _tested(cells: Sequence[Cell], baseline: Sequence[Cell], standing: Standing) -> Comparison:
    pairs = map(Case, cells, baseline)
    cases = tuple(case for case in pairs if case.ours.replications and case.theirs.replications)
    if not cases or _searches(cells) == _searches(baseline):
        return Comparison(cells, standing, cases)
    if len(cases) >= FEWEST_PAIRED_CASES:
        return Comparison(cells, standing, cases, "wilcoxon", (_wilcoxon([case.gap for case in cases]),))
    return Comparison(cells, standing, cases, "mann-whitney", tuple(map(_mann_whitney, cases)))


def _corrected(found: Sequence[Comparison]) -> Iterator[Comparison]:
    p_holm = iter(holm([test.p_value for one in found for test in one.evidence]))
    for one in found:
        yield replace(one, evidence=tuple(test._replace(p_holm=next(p_holm)) for test in one.evidence))


def _wilcoxon(gaps: Sequence[float]) -> Evidence:
    if not (differing := [gap for gap in gaps if gap]):
        return Evidence(1.0, False)
    from scipy.stats import rankdata, wilcoxon  # slow to import

    balance = math.fsum(map(math.copysign, rankdata(list(map(abs, differing))), differing))
    return Evidence(float(wilcoxon(differing).pvalue), balance < 0)


def _mann_whitney(case: Case) -> Evidence:
    places = _places([*scores(case.ours), *scores(case.theirs)])
    if not any(places.values()):
        return Evidence(1.0, False)
    from scipy.stats import PermutationMethod, mannwhitneyu  # slow to import

    ours, theirs = ([places[score] for score in scores(cell)] for cell in case)
    # With ties SciPy takes a normal approximation, by which three runs against three could reach 5%.
    count = len(ours) + len(theirs)
    is_exact = len({*ours, *theirs}) < count and math.comb(count, len(ours)) <= _MOST_PERMUTATIONS
    found = mannwhitneyu(ours, theirs, method=PermutationMethod(_MOST_PERMUTATIONS) if is_exact else "auto")
    return Evidence(float(found.pvalue), bool(found.statistic < len(ours) * len(theirs) / 2))


def _places(runs: Iterable[Score]) -> dict[Score, int]:
    """Counted from 0 for the best. Runs that cost the same but for rounding share a place."""
    places: dict[Score, int] = {}
    place, first = -1, None
    for score in sorted(runs):
        if first is None or score[:2] != first[:2] or score.cost > first.cost * (1 + SAME_COST):
            place, first = place + 1, score
        places[score] = place
    return places
