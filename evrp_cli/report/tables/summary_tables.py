"""The tables over all cases and instances: the solver's settings compared, and the fleets by group."""

import math
from collections.abc import Iterable, Sequence

from evrp_cli.report.claims.solver_claims import TESTS, fairness_notes
from evrp_cli.report.grid import Dimension, Grid
from evrp_cli.report.tables.table import Best, Column, Probability, Table, key_entry
from evrp_cli.report.words.wording import amount, counted, listed, setting, significant, with_unit
from evrp_cli.study.analysis.groups import in_group
from evrp_cli.study.analysis.noise.comparison import LEVEL, Comparison, baseline_cells, record_of
from evrp_cli.study.analysis.noise.gaps import Standing
from evrp_cli.study.results.aggregates import ALL, GroupResult, Quartiles
from evrp_cli.study.results.fleet_result import PRICE_KEY, Cell

_QUARTILES = "Q1 and Q3 are the quartiles, between which the middle half of the instances lie."
_RECORD_COLUMNS = (
    Column("Mean gap (%)", 2),
    Column("Feasible (%)", 1),
    Column("Time (s)", 3),
    Column("W–T–L", 0),
)


def comparison_tables(grid: Grid) -> list[Table]:
    if not _distinct(grid):
        return []
    return [_comparison(grid), *([_comparison_by_group(grid)] if grid.study.group_keys else [])]


def group_tables(grid: Grid) -> list[Table]:
    rows = grid.study.group_results
    tables = [_break_evens(grid, rows), _fleets(grid, rows), _changes(grid, rows)]
    return [table for table in tables if table.rows]


def _comparison(grid: Grid) -> Table:
    keys, found = grid.study.solver_keys, _distinct(grid)
    baseline = baseline_cells(grid.study, grid.gaps)
    standings = [grid.gaps.standing(baseline), *(one.standing for one in found)]
    is_corrected = sum(len(one.evidence) for one in found) > 1
    p_titles = ["p", "Holm p"] if is_corrected else ["p"]
    columns = [
        *(Column(grid.keys[key].title) for key in keys),
        *_RECORD_COLUMNS,
        *(Column(title, figures=2) for title in p_titles),
        Column("Verdict"),
    ]

    def against_baseline(one: Comparison) -> list[object]:
        result = one.result(keys)
        p_values = [None if p is None else Probability(p) for p in (result.p_value, result.p_holm)]
        return [_record(one.record), *p_values[: len(p_titles)], one.verdict]

    ends: list[list[object]] = [[*[None] * (1 + len(p_titles)), "baseline"], *map(against_baseline, found)]
    cells = [baseline[0], *(one.cells[0] for one in found)]
    rows = [
        [
            *_solver_values(grid, cell),
            *(gap, _percent(standing.feasible_share), standing.mean_seconds, *end),
        ]
        for cell, gap, standing, end in zip(cells, _marked_gaps(standings), standings, ends, strict=True)
    ]
    cases = max(len(one.cases) for one in found)
    tests = " or ".join(dict.fromkeys(TESTS[one.test] for one in found if one.test))
    smallest = ", the smallest of any case" * any(one.evidence[1:] for one in found)
    note = (
        f"{_gap_note(grid)} Time is per run. W–T–L counts the wins, ties and losses of the median run "
        f"against the baseline's, in {counted(cases, 'case')}."
    )
    if tests:
        note += f" The p-value is two-sided, from {tests}{smallest}. A verdict needs p of at most {LEVEL}"
        note += " after Holm's correction." if is_corrected else "."
    note = " ".join([note, *fairness_notes(grid)])
    return Table(
        "comparison", "Solver settings against the baseline", columns, rows, note, len(keys), whole=True
    )


def _comparison_by_group(grid: Grid) -> Table:
    """A row for each group and setting, so that any number of settings fits the page."""
    study = grid.study
    baseline = baseline_cells(study, grid.gaps)
    rows: list[list[object]] = []
    for group in grid.instance_groups:
        settings: list[tuple[list[Cell], str | None]] = [(in_group(group, baseline), None)]
        for one in _distinct(grid):
            cases = [case for case in one.cases if in_group(group, [case.ours])]
            settings.append((in_group(group, one.cells), _record(record_of(cases))))
        standings = [grid.gaps.standing(cells) for cells, _ in settings]
        for (cells, record), gap, standing in zip(settings, _marked_gaps(standings), standings, strict=True):
            if cells:
                keys = [*map(key_entry, group.values()), *_solver_values(grid, cells[0])]
                figures = gap, _percent(standing.feasible_share), standing.mean_seconds
                rows.append([*keys, len(cells), *figures, record])
    columns = [
        *(Column(grid.key_of([key]).title) for key in (*study.group_keys, *study.solver_keys)),
        *(Column("Cases", 0), *_RECORD_COLUMNS),
    ]
    note = f"{_gap_note(grid)} W–T–L counts wins, ties and losses against the baseline, with no test."
    return Table("comparison-groups", f"Solver settings by {grid.group_name}", columns, rows, note)


def _distinct(grid: Grid) -> list[Comparison]:
    return [one for one in grid.comparisons if not one.repeats]


def _solver_values(grid: Grid, cell: Cell) -> list[object]:
    """Blank for a key that its algorithm lacks."""
    keys = grid.study.solver_keys
    return [key_entry(cell.values[key]) if cell.solver.traits.uses(key) else None for key in keys]


def _gap_note(grid: Grid) -> str:
    return (
        "A case is an instance, its other swept values and a fleet. A feasible run's gap is how much more it "
        "costs than the best run of its case"
        + ", or how many more vehicles it uses if that is the larger share" * grid.vehicles_first
        + ". Bold marks the lowest mean gap among the settings that are feasible most often."
    )


def _marked_gaps(standings: Sequence[Standing]) -> list[float | None]:
    ranks = [(one.rank[0], round(one.rank[1], 2)) for one in standings]
    gaps = zip((one.mean_gap_percent for one in standings), ranks, strict=True)
    return [Best(gap) if gap is not None and rank == min(ranks) else gap for gap, rank in gaps]


def _record(counts: Iterable[int]) -> str:
    """With dashes, since a spreadsheet would read slashes as a date."""
    return "–".join(map(str, counts))


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def _fleets(grid: Grid, results: Sequence[GroupResult]) -> Table:
    """Each fleet's gap is to the last fleet. groups.csv has every pair."""
    places: dict[str, list[GroupResult]] = {}
    for one in results:
        places.setdefault(repr((one.group, one.values)), []).append(one)
    *others, last = grid.fleets
    columns = [*_key_columns(grid, grid.settings), Column("Instances", 0)]
    columns += [Column(f"{name} (%)", 0) for name in (*(f"{fleet} wins" for fleet in grid.fleets), "Tie")]
    columns.append(Column("No answer (%)", 0))
    for fleet in others:
        whose = f" of {fleet}" * (len(others) > 1)
        titles = f"Cost gap{whose} (%)", "Q1", "Q3", f"CO2 gap{whose} (%)"
        columns += [Column(title, 1) for title in titles]
    rows = []
    for same in places.values() if others else ():
        tally = same[0].tally
        counts = *(tally.wins.get(fleet, 0) for fleet in grid.fleets), tally.tied, tally.unanswered
        row = [*_keys(grid, same[0], grid.settings), tally.instances]
        row += [100 * count / tally.instances for count in counts]
        for fleet in others:
            pair = next((one for one in same if (one.fleet, one.against) == (fleet, last)), None)
            row += [*_figures(pair.cost_gap), _figures(pair.emissions_gap)[0]] if pair else [None] * 4
        rows.append(row)
    note = (
        "A fleet wins an instance if it alone is the cheapest, or alone has a plan. There is no answer if no "
        "fleet has a plan, or a search failed or is unfinished. A gap is the median of how much more "
        f"{'a fleet' if others[1:] else listed(others)} costs or emits than {last}, where both have a plan. "
    )
    return Table("groups", _title(grid, "The cheapest fleet"), columns, rows, note + _QUARTILES)


def _break_evens(grid: Grid, results: Sequence[GroupResult]) -> Table:
    shown = [one for one in grid.settings if one.path != PRICE_KEY]
    found = {
        repr(place := [*_keys(grid, one, shown), one.fleet, one.against]): (place, counts, one.break_even)
        for one in results
        if (counts := one.break_even_counts)
    }
    prices = [price for *_, one in found.values() for price in _figures(one) if price and price < math.inf]
    decimals = min(max(len(significant(min(prices, default=1)).partition(".")[2]), 2), 8)
    rows = [
        [
            *(*place, sum(counts)),
            *("none" if price == math.inf else price for price in _figures(quartiles)),
            *(counts.always + counts.ties, counts.never, counts.no_plan),
        ]
        for place, counts, quartiles in found.values()
    ]
    columns = [
        *(*_key_columns(grid, shown), Column("Fleet"), Column("Against"), Column("Instances", 0)),
        Column(with_unit("Median price", amount("", grid.currency, "kg").strip()), decimals),
        *(Column(title, decimals) for title in ("Q1", "Q3")),
        *(Column(title, 0) for title in ("At any price", "At no price", "No plan")),
    ]
    note = (
        f"The carbon price from which the fleet costs no more than the other. {_QUARTILES} An instance on "
        "which that holds at any price counts as 0. One on which no price is high enough counts as infinite, "
        "and an infinite quartile or median is shown as none. One on which a fleet has no plan is left out."
    )
    return Table("groups-break-even", _title(grid, "Break-even carbon price"), columns, rows, note)


def _changes(grid: Grid, results: Sequence[GroupResult]) -> Table:
    first = grid.study.cells[0]
    varied = [one for one in grid.settings if not one.of_solver]
    rows = {}
    for one in results:
        own = grid.affecting(one.fleet, varied)
        if _differs(one.first_cell, first, own) and not _differs(one.first_cell, first, set(varied) - {*own}):
            place = [*_keys(grid, one, grid.settings), one.fleet]
            count = one.cost_change.instances if one.cost_change else 0
            rows[repr(place)] = [*place, count, *_figures(one.cost_change), *_figures(one.emissions_change)]
    columns = [*_key_columns(grid, grid.settings), Column("Fleet"), Column("Instances", 0)]
    for title in ("Cost change (%)", "CO2 change (%)"):
        columns += [Column(title, 1), Column("Q1", 1), Column("Q3", 1)]
    note = (
        f"The median change from the same fleet's plan at {grid.describe(first, varied)}, over the instances "
        f"that have both plans. {_QUARTILES}"
    )
    title = _title(grid, f"Change with {listed([one.keys[0].name for one in varied])}")
    return Table("groups-change", title, columns, list(rows.values()), note)


def _differs(cell: Cell, other: Cell, dimensions: Iterable[Dimension]) -> bool:
    return any(one.place(cell) != one.place(other) for one in dimensions)


def _title(grid: Grid, subject: str) -> str:
    return f"{subject}, over all instances" + f" and by {grid.group_name}" * bool(grid.study.group_keys)


def _key_columns(grid: Grid, settings: Sequence[Dimension]) -> list[Column]:
    keys = [
        *(grid.key_of([key]) for key in grid.study.group_keys),
        *(k for one in settings for k in one.keys),
    ]
    return [Column(key.title) for key in keys]


def _keys(grid: Grid, one: GroupResult, settings: Sequence[Dimension]) -> list[object]:
    group = [setting(one.group.get(key, ALL)) for key in grid.study.group_keys]
    return [*group, *(key_entry(one.values[key.path]) for dimension in settings for key in dimension.keys)]


def _figures(found: Quartiles | None) -> list[float | None]:
    return [found.median, found.q1, found.q3] if found else [None] * 3
