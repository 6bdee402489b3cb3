"""The cells of a sweep that have no plan, with each reason given once."""

from typing import NamedTuple

from evrp_cli.report.grid import Dimension, Grid
from evrp_cli.report.wording import sentence_case
from evrp_cli.study.fleet_result import Cell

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
    return [Failure(cells, _where(grid, cells), _why(cells[0].reasons)) for cells in alike.values()]


def _where(grid: Grid, cells: list[Cell]) -> str:
    """A key is left out if the reason holds at all its values."""

    def decides(dimension: Dimension) -> bool:
        return any(len(line) < len(dimension.values) for line in grid.groups(grid.others(dimension), cells))

    deciding = list(filter(decides, grid.dimensions))
    places = [grid.describe(group[0], deciding) for group in grid.groups(deciding, cells)]
    more = f"; and {len(places) - _MOST_PLACES:,} more" * (len(places) > _MOST_PLACES)
    return "; ".join(places[:_MOST_PLACES]) + more


def _why(reasons: tuple[str, ...]) -> str:
    shown = (sentence_case(why) + "." * (not why.endswith((".", "?"))) for why in reasons[:_MOST_REASONS])
    more = len(reasons) - _MOST_REASONS
    return " ".join(shown) + f" And {more:,} more; see summary.csv." * (more > 0)
