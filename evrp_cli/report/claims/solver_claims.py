"""What a sweep shows about the solver's settings. Only a test can call one better than another."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from evrp_cli.report.grid import Grid
from evrp_cli.report.words.wording import amount, counted, fixed, listed, significant
from evrp_cli.study.analysis.groups import in_group
from evrp_cli.study.analysis.noise.comparison import (
    LEVEL,
    Case,
    Comparison,
    baseline_cells,
    median_score,
    record_of,
)
from evrp_cli.study.analysis.noise.gaps import scores
from evrp_cli.study.design.sweep_cells import idle_solver_keys
from evrp_cli.study.results.fleet_result import Cell

_MOST_DIFFERENCES = 3
# Every search ends a little after its limit.
_LONGEST_SHARE_OF_LIMIT, _SPARE_SECONDS = 1.25, 0.1
TESTS = {"wilcoxon": "Wilcoxon's signed-rank test", "mann-whitney": "Mann-Whitney's test"}


def solver_claims(grid: Grid) -> Iterator[str]:
    found = tested = [one for one in grid.comparisons if one.test and not one.repeats]
    for cells in _settings_with_runs(grid):
        if all(run.error for cell in cells for run in cell.replications):
            yield f"{_failures(grid, cells)}, so the comparison says nothing about its plans."
            found = [one for one in found if grid.describe_solver(cells[0]) not in _sides(grid, one)]
    decided = sorted((one for one in found if one.verdict != "undecided"), key=lambda one: one.p_holm)
    for one in decided[:_MOST_DIFFERENCES]:
        yield from _difference(grid, one, len(tested))
    if len(decided) > _MOST_DIFFERENCES:
        first = grid.describe_solver(found[0].cases[0].theirs)
        yield f"In all, {len(decided):,} settings differ from the baseline, {first}."
    undecided = [one for one in found if one.verdict == "undecided"]
    if mixed := [one for one in undecided if one.p_holm <= LEVEL]:
        yield (
            f"Against {grid.describe_solver(mixed[0].cases[0].theirs)}, {_settings(grid, mixed)} "
            "finds better plans in some cases and worse ones in others."
        )
    if alike := [one for one in undecided if one.p_holm > LEVEL]:
        yield _no_difference(grid, alike, tested)


def solver_group_claims(grid: Grid) -> Iterator[str]:
    """No group is tested by itself, so this only counts."""
    if not any(one.test for one in grid.comparisons) or len(groups := grid.instance_groups) < 2:
        return
    leads: Counter[str] = Counter()
    for group in groups:
        settings = filter(None, (in_group(group, cells) for cells in grid.gaps.by_setting))
        ranks = {grid.describe_solver(cells[0]): grid.gaps.standing(cells).rank for cells in settings}
        best = [name for name, rank in ranks.items() if rank == min(ranks.values())]
        leads.update(best * (len(best) == 1))
    said = [f"with {name} in {count:,}" for name, count in leads.most_common()]
    if len(groups) in leads.values():
        [name] = leads
        yield f"In each of the {len(groups):,} groups, the runs come closest to the best with {name}."
    elif said:
        tied = f"; in the other {rest:,}, settings tie" if (rest := len(groups) - leads.total()) else ""
        yield f"Of the {len(groups):,} groups, the runs come closest to the best {listed(said)}{tied}."


def fairness_notes(grid: Grid) -> Iterator[str]:
    """What sets the compared runs apart besides their plans."""
    for cells in _settings_with_runs(grid):
        if failed := _failures(grid, cells):
            yield f"{failed}; such runs rank last."
    yield from _overruns(grid)


def _overruns(grid: Grid) -> Iterator[str]:
    for cells in _settings_with_runs(grid):
        late = [
            (run.seconds, limit)
            for cell in cells
            for run in cell.replications
            if (limit := cell.solver.time_limit) and run.feasible
            if run.seconds > _LONGEST_SHARE_OF_LIMIT * limit + _SPARE_SECONDS
        ]
        if late:
            seconds, limit = max(late, key=lambda pair: pair[0] / pair[1])
            yield (
                f"The times were unequal: with {grid.describe_solver(cells[0])}, {counted(len(late), 'run')} "
                f"went well past the time limit, taking up to {significant(seconds, 2)} s of {limit:g} s."
            )


def _settings_with_runs(grid: Grid) -> list[Sequence[Cell]]:
    """The baseline and the settings that are compared with it, each as its cells."""
    tested = [one.cells for one in grid.comparisons if one.test and not one.repeats]
    return [baseline_cells(grid.study, grid.gaps), *tested] if tested else []


def _sides(grid: Grid, one: Comparison) -> list[str]:
    return [grid.describe_solver(cell) for cell in one.cases[0]]


def _failures(grid: Grid, cells: Sequence[Cell]) -> str:
    runs = [run for cell in cells for run in cell.replications]
    failed, name = sum(run.error is not None for run in runs), grid.describe_solver(cells[0])
    return f"{failed:,} of the {counted(len(runs), 'run')} with {name} failed" * bool(failed)


def _but_failed(grid: Grid, group: Sequence[Comparison]) -> str:
    sides = [baseline_cells(grid.study, grid.gaps), *(one.cells for one in group)]
    failed = [said for cells in sides if (said := _failures(grid, cells))]
    return f", but {listed(failed)}" * bool(failed)


def solver_cautions(grid: Grid) -> Iterator[str]:
    yield from _overruns(grid)
    cells = grid.study.cells
    yield from idle_solver_keys(grid.study.swept_keys, {cell.solver.algorithm for cell in cells})
    own = [cell for cell in cells if cell.plan and cell.owns_its_runs]
    runs = [run for cell in own for run in cell.replications if run.error is None]
    if infeasible := sum(not run.feasible for run in runs):
        ranked = "; a comparison of solver settings ranks them last" * any(
            one.of_solver for one in grid.dimensions
        )
        yield (
            f"{infeasible:,} of {counted(len(runs), 'run')} found no feasible plan where there is one. "
            f"Means and ranges of cost leave them out{ranked}."
        )


def _difference(grid: Grid, one: Comparison, compared: int) -> list[str]:
    cases = one.cases if one.verdict == "better" else [Case(*case[::-1]) for case in one.cases]
    winner, loser = (grid.describe_solver(cell) for cell in cases[0])
    where = ""
    if (shown := sum(test.p_holm <= LEVEL for test in one.evidence)) < len(one.evidence):
        where = f" in {shown} of the {len(cases)} cases"
    said = f"search finds better plans with {winner} than with {loser}{where} ({_test([one], compared)})"
    said += f"{_but_failed(grid, [one])}."
    if grid.has_many_instances:  # the first is a heading, so it is one sentence
        heading = f"Over the {grid.study.instance_count:,} instances, the {said}"
        return [heading, f"{_medians(grid, cases).removesuffix('.')}, against {loser}."]
    return [f"The {said} {_medians(grid, cases)}"]


def _no_difference(grid: Grid, alike: Sequence[Comparison], found: Sequence[Comparison]) -> str:
    first, compared, tests = alike[0], len(found), sum(len(one.evidence) for one in found)
    if len(alike) == 1 and (cases := _clean_sweep(first, tests)):
        winner, loser = (grid.describe_solver(cell) for cell in cases[0])
        return (
            f"With {winner}, every run beat every run with {loser}, but there are too few runs to rule out "
            f"chance ({_test(alike, compared)}){_but_failed(grid, alike)}. {_medians(grid, cases)}"
        )
    pair = f"{grid.describe_solver(first.cases[0].theirs)} and {_settings(grid, alike)}"
    outcome = f"({_test(alike, compared)}){_but_failed(grid, alike)}."
    if any(_could_decide(one, tests) for one in alike):
        said = [f"There is no detectable difference between {pair} {outcome}"]
    else:
        few, cure = (
            ("cases", "add instances") if first.test == "wilcoxon" else ("runs", "raise solver.replications")
        )
        said = [f"There are too few {few} for any verdict between {pair} {outcome}", f"To get one, {cure}."]
    if len(alike) <= _MOST_DIFFERENCES:
        said[1:1] = [_medians(grid, one.cases) for one in alike if len(one.cases) > 1]
    return " ".join(said)


def _clean_sweep(one: Comparison, tests: int) -> Sequence[Case]:
    """The cases with the winner first, if too few runs all beat the other's on vehicles or feasibility."""
    for cases in (one.cases, [Case(*case[::-1]) for case in one.cases]):
        if not _could_decide(one, tests) and all(
            scores(case.ours)[-1][:2] < scores(case.theirs)[0][:2] for case in cases
        ):
            return cases
    return ()


def _could_decide(one: Comparison, tests: int) -> bool:
    """Whether the clearest outcome would pass Holm's correction for so many tests."""
    sizes = [(len(case.ours.replications), len(case.theirs.replications)) for case in one.cases]
    outcomes = 2 ** len(sizes) if one.test == "wilcoxon" else max(math.comb(a + b, a) for a, b in sizes)
    return 2 * tests / outcomes <= LEVEL


def _medians(grid: Grid, cases: Sequence[Case]) -> str:
    """How the first of each pair did."""
    if len(cases) > 1:
        ahead, level, behind = record_of(cases)
        return (
            f"With {grid.describe_solver(cases[0].ours)}, the median run is ahead in {ahead:,} of the "
            f"{len(cases):,} cases, level in {level:,} and behind in {behind:,}."
        )
    ours, theirs = map(median_score, cases[0])
    if ours.infeasible or theirs.infeasible:
        first, second = (
            f"{sum(run.feasible for run in c.replications)} of {len(c.replications)}" for c in cases[0]
        )
        return f"It has a feasible plan in {first} runs, against {second}."
    if ours.vehicles != theirs.vehicles:
        return f"Its median run uses {counted(ours.vehicles, 'vehicle')}, against {theirs.vehicles}."
    credit, currency = cases[0].ours.instance.carbon.credit, cases[0].ours.instance.currency
    first, second = (fixed(score.cost - credit) for score in (ours, theirs))
    return f"Its median run costs {amount(first, currency)}, against {second}."


def _test(group: Sequence[Comparison], compared: int) -> str:
    least = min(one.p_holm for one in group)
    corrected = " with Holm's correction" * (compared > 1 or len(group[0].evidence) > 1)
    relation = (
        "=" if len(group) == len(group[0].evidence) == 1 else "at least" if least > LEVEL else "down to"
    )
    p_value = "p < 0.001" if least < 0.001 else f"p {relation} {significant(least, 2)}"
    return f"{TESTS[group[0].test or 'wilcoxon']}{corrected}, {p_value}"


def _settings(grid: Grid, group: Sequence[Comparison]) -> str:
    names = [grid.describe_solver(one.cases[0].ours) for one in group]
    return names[0] if len(names) == 1 else f"any of {len(names):,} other settings"
