"""Whether one setting of the solver finds better plans than another.

Runs are ranked by the instance's objective: feasible first, then vehicles where they come first, then cost.
A case is an instance, its other swept values and a fleet.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from evrp_cli.model.numerics.money import SAME_COST
from evrp_cli.study.design.sweep_cells import value_key
from evrp_cli.study.results.fleet_result import Cell
from evrp_cli.study.results.sweep_result import StudyResult

LEVEL = 0.05
FEWEST_PAIRED_CASES = 6  # with fewer, Wilcoxon's test could never reach the level

# As a gap between two runs, these are larger than any share of a cost.
_VEHICLE_GAP, _PLAN_GAP = 1e6, 1e12

Verdict = Literal["better", "worse", "undecided"]


class Score(NamedTuple):
    """Of a run; the smallest is the best."""

    infeasible: bool
    vehicles: int = 0  # zero unless they come first
    cost: float = 0.0  # without the quota's credit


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
        share = (ours.cost - theirs.cost) / (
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
    """One setting against the baseline, which has the first value of each swept solver key."""

    cases: tuple[Case, ...]
    test: Literal["wilcoxon", "mann-whitney"]
    evidence: tuple[Evidence, ...]  # one over all cases, or one for each

    @property
    def verdict(self) -> Verdict:
        sides = {one.favours_ours for one in self.evidence if one.p_holm <= LEVEL}
        return "undecided" if len(sides) != 1 else "better" if sides.pop() else "worse"

    @property
    def p_holm(self) -> float:
        return min(one.p_holm for one in self.evidence)

    @property
    def record(self) -> tuple[int, int, int]:
        return record_of(self.cases)


def record_of(cases: Sequence[Case]) -> tuple[int, int, int]:
    """Wins, ties and losses over the cases, by median run."""
    gaps = [case.gap for case in cases]
    return sum(gap < 0 for gap in gaps), gaps.count(0), sum(gap > 0 for gap in gaps)


def comparisons(study: StudyResult) -> list[Comparison]:
    """A setting whose searches are another's, as with a key that its algorithm lacks, is not compared."""
    keys = [key for axis in study.axes if all(key.startswith("solver.") for key in axis) for key in axis]
    by_case: dict[tuple[str, str, str], dict[str, Cell]] = {}
    for cell in study.cells if keys else ():
        others = {key: value for key, value in cell.values.items() if key not in keys}
        settings = by_case.setdefault((cell.instance_name, cell.fleet, value_key(others)), {})
        settings[value_key({key: cell.values[key] for key in keys})] = cell
    by_setting: dict[str, dict[tuple[int, int], Case]] = {}
    for settings in by_case.values():
        baseline = next(iter(settings.values()))
        seen = {_search_of(baseline)}
        for setting, cell in settings.items():
            if _search_of(cell) not in seen and cell.replications and baseline.replications:
                # Cells that share their runs, as those of several quotas do, are one case.
                runs = _search_of(cell), _search_of(baseline)
                by_setting.setdefault(setting, {}).setdefault(runs, Case(cell, baseline))
            seen.add(_search_of(cell))
    found = [_tested(tuple(cases.values())) for cases in by_setting.values()]
    corrected = iter(holm([one.p_value for comparison in found for one in comparison.evidence]))
    return [
        replace(
            comparison, evidence=tuple(one._replace(p_holm=next(corrected)) for one in comparison.evidence)
        )
        for comparison in found
    ]


def scores(cell: Cell) -> list[Score]:
    """Of all its runs, the best first."""
    vehicles_first, credit = cell.instance.objective == "vehicles-then-cost", cell.instance.carbon.credit
    return sorted(
        Score(True)
        if run.total_cost is None
        else Score(False, (run.vehicles or 0) * vehicles_first, run.total_cost + credit)
        for run in cell.replications
    )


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


def _search_of(cell: Cell) -> int:
    return cell.solved_as or cell.number


def _tested(cases: tuple[Case, ...]) -> Comparison:
    if len(cases) >= FEWEST_PAIRED_CASES:
        return Comparison(cases, "wilcoxon", (_wilcoxon([case.gap for case in cases]),))
    return Comparison(cases, "mann-whitney", tuple(map(_mann_whitney, cases)))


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
    from scipy.stats import mannwhitneyu  # slow to import

    ours, theirs = ([places[score] for score in scores(cell)] for cell in case)
    found = mannwhitneyu(ours, theirs)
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
