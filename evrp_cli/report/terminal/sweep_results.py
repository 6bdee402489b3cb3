"""A sweep in a terminal: its cells or its summaries, and what they show."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from rich.console import Console

from evrp_cli.report.claims.future_claims import future_findings
from evrp_cli.report.claims.proof_claims import proved_word
from evrp_cli.report.findings import (
    cautions,
    cautions_of_futures,
    findings,
)
from evrp_cli.report.grid import Grid
from evrp_cli.report.tables.failures import failures
from evrp_cli.report.tables.future_tables import future_tables
from evrp_cli.report.tables.study_tables import place_columns, place_values
from evrp_cli.report.tables.summary_tables import comparison_tables, group_tables
from evrp_cli.report.tables.table import Column, Table
from evrp_cli.report.terminal.console import print_figures, print_list, say
from evrp_cli.report.words.wording import (
    counted,
    status_word,
    with_unit,
)
from evrp_cli.study.results.fleet_result import Cell
from evrp_cli.study.results.sweep_result import StudyResult

MOST_ROWS = 40
MOST_FAILURES = 3


def print_study(console: Console, study: StudyResult) -> None:
    """A sweep's cells and what they show. Many instances open with the result over all, and list no cells."""
    grid = Grid(study)
    instances = f"{counted(study.instance_count, 'instance')}, " * grid.has_many_instances
    futures = ", first without uncertainty and then over their futures" * bool(grid.outlooks)
    say(console, f"{study.name}: {instances}{counted(len(study.cells), 'cell')}{futures}", "bold")
    if grid.has_many_instances:
        _print_findings(console, grid)
        _print_summaries(console, [*comparison_tables(grid), *group_tables(grid)[:2]])
    else:
        _print_cells(console, grid)
        _print_summaries(console, comparison_tables(grid)[:1])
        _print_findings(console, grid)
    if grid.outlooks:
        _print_summaries(console, future_tables(grid.outlooks)[:1])
        _print_sentences(console, future_findings(grid.outlooks), cautions_of_futures(grid))


def _print_summaries(console: Console, tables: Iterable[Table]) -> None:
    for table in tables:
        console.print()
        say(console, table.title, "bold")
        print_figures(console, replace(table, rows=table.rows[:MOST_ROWS]))
        shown = f"The first {MOST_ROWS} of {len(table.rows):,} rows are shown. " * (
            len(table.rows) > MOST_ROWS
        )
        say(console, f"{shown}tables/{table.name}.md has the whole table and explains it.", "dim")


def _print_cells(console: Console, grid: Grid) -> None:
    """Of many, an even sample."""
    study = grid.study
    settings = grid.sample(grid.dimensions, MOST_ROWS // len(grid.fleets))
    cells = [cell for setting in settings for cell in setting]
    couriers = any(cell.plan and cell.plan.by_courier for cell in cells)
    columns = [
        *(*place_columns(grid), Column("Fleet"), Column(with_unit("Total cost", grid.currency), 2)),
        *(Column("CO2 (kg)", 2), Column("Vehicles", 0), Column("Runs at own best (%)", 0)),
        *([Column("By courier", 0)] if couriers else []),
        *([Column("Proved", 0)] if cells[0].bound else []),
    ]
    rows = [
        [
            *(*place_values(grid, cell.instance_name, cell.values), cell.fleet),
            *(
                (plan.total_cost, plan.emissions_kg, plan.vehicles)
                if plan
                else (status_word(cell.status), None, None)
            ),
            _share_at_best(cell),
            *([plan and len(plan.by_courier)] if couriers else []),
            *([proved_word(cell)] if cell.bound else []),
        ]
        for cell, plan in ((cell, cell.plan) for cell in cells)
    ]
    print_figures(console, Table("cells", "", columns, rows))
    say(console, "Own best: the best of that row's runs, which need not be the best possible.", "dim")
    if len(cells) < len(study.cells):
        say(console, f"{len(cells)} of {len(study.cells):,} cells shown; summary.csv has them all.", "dim")


def _print_sentences(console: Console, found: Sequence[str], doubts: Sequence[str]) -> None:
    console.print()
    main, *others = found
    say(console, main, "bold")
    for finding in others:
        say(console, finding)
    for caution in doubts:
        say(console, caution, "yellow")


def _print_findings(console: Console, grid: Grid) -> None:
    _print_sentences(console, findings(grid), cautions(grid))
    reasons = [f"{group.place}: {group.why}" for group in failures(grid) if group.why]
    more = len(reasons) - MOST_FAILURES
    print_list(console, reasons[:MOST_FAILURES] + [f"and {more:,} more; see tables/no-plan.md"] * (more > 0))


def _share_at_best(cell: Cell) -> str | float | None:
    if cell.borrowed_from or cell.combined:
        return "borrowed" if cell.borrowed_from else "combined"
    return 100 * cell.statistics.share_at_best if cell.statistics else None
