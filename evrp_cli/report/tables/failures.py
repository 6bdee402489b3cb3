"""The cells of a sweep that have no plan, with each reason given once."""

from typing import NamedTuple

from evrp_cli.report.grid import Dimension, Grid
from evrp_cli.report.tables.table import Column, Table
from evrp_cli.report.words.wording import sentence_case
from evrp_cli.study.results.fleet_result import Cell

_MOST_REASONS = 5
_MOST_PLACES = 6


class Failure(NamedTuple):
    cells: list[Cell]
    where: str  # empty for all the fleet's cells
    why: str

    @property
    def fleet(self) -> str:
        return self.cells[0].fleet

    @property
    def place(self) -> str:
        return " with ".join(filter(None, [self.fleet, self.where]))


def failures(grid: Grid) -> list[Failure]:
    alike: dict[tuple[str, tuple[str, ...]], list[Cell]] = {}
    for cell in grid.study.cells:
        if cell.plan is None:
            alike.setdefault((cell.fleet, cell.reasons), []).append(cell)
    return [Failure(cells, _where(grid, cells), explanation(cells[0])) for cells in alike.values()]


def failure_table(grid: Grid) -> Table:
    """For the page, in place of the table that has a row for each cell."""
    rows = [[one.fleet, one.where or "every setting", len(one.cells), one.why] for one in failures(grid)]
    columns = [Column("Fleet"), Column("Where"), Column("Cells", 0), Column("Why")]
    return Table("no-plan", "Cells without a plan", columns, rows, "The files have a row for each cell.")


def _where(grid: Grid, cells: list[Cell]) -> str:
    """A key is left out if the reason holds at all its values."""

    def decides(dimension: Dimension) -> bool:
        return any(len(line) < len(dimension.values) for line in grid.groups(grid.others(dimension), cells))

    deciding = list(filter(decides, grid.dimensions))
    places = [grid.describe(group[0], deciding) for group in grid.groups(deciding, cells)]
    more = f"; and {len(places) - _MOST_PLACES:,} more" * (len(places) > _MOST_PLACES)
    return "; ".join(places[:_MOST_PLACES]) + more


def explanation(cell: Cell) -> str:
    shown = (
        sentence_case(why) + "." * (not why.endswith((".", "?"))) for why in cell.reasons[:_MOST_REASONS]
    )
    more = len(cell.reasons) - _MOST_REASONS
    return " ".join(shown) + f" And {more:,} more; see summary.csv." * (more > 0)
