"""A matrix as a square table of values alone, whose order `travel.matrix_order` gives."""

import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from evrp_cli.formats.files.cells import NumberStyle, is_blank, is_figure, name_in
from evrp_cli.formats.files.table_rows import Row, Table, only_one
from evrp_cli.formats.roads.labels import STYLE_SAMPLE_CELLS, Quantity, SiteLabels, leg_value
from evrp_cli.formats.roads.matrix_file import UNLABELLED, Matrix, MatrixFile, PackedRow
from evrp_cli.formats.roads.matrix_keys import MatrixKeys
from evrp_cli.formats.roads.square_values import resolve_blanks, row_values
from evrp_cli.model.errors import InputError, some

log = logging.getLogger("evrp")

_ANY_STYLE = NumberStyle(comma_is_decimal=True)
_CELLS_JUDGED = 20


class Grid(NamedTuple):
    """A table that starts with values, where a labelled one has a corner cell and ids."""

    table: Table
    top: list[list[Any]]
    left: int  # empty columns of a sheet
    width: int


def find_grid(file: MatrixFile) -> Grid | None:
    tables = file.tables
    if file.text:
        spaced = Table(str(file.path), " ", partial(_spaced_rows, file.text))
        tables = [*tables, (spaced, list(islice(spaced.read(1, False), 2)))]
    grids = [grid for table, rows in tables if len(rows) > 1 and (grid := _grid(table, rows))]
    only_one([grid.table for grid in grids], file.path, "a matrix")
    return max(grids, key=lambda grid: (_share_of_values(grid.top[0]), grid.width), default=None)


def _spaced_rows(text: str, first: int, strict: bool) -> Iterator[Row]:
    lines = enumerate((line[0].split() for line in re.finditer(r".*\n|.+", text)), start=1)
    return (Row(number, cells) for number, cells in lines if cells and number >= first)


def _grid(table: Table, rows: list[Row]) -> Grid | None:
    filled = [[at for at, cell in enumerate(row.cells) if not is_blank(cell)] for row in rows[:2]]
    left, right = min(at[0] for at in filled) if table.sheet else 0, max(at[-1] for at in filled) + 1
    first, second = (row.cells[left:right] for row in rows[:2])
    if len(first) < 2 or len(second) < 2 or _share_of_values(first) <= 0.5 or not _share_of_values(first[:1]):
        return None
    # Numeric ids look like values. They give themselves away by an empty corner, or by none, as R writes it.
    if is_blank(first[0]) != is_blank(second[1]) or len(first) == len(second) - 1:
        return None
    return Grid(table, [row.cells[left:right] for row in rows], left, right - left)


def _share_of_values(cells: list[Any]) -> float:
    judged, values = cells[:_CELLS_JUDGED], 0
    for cell in judged:
        with suppress(ValueError):
            leg_value(cell, _ANY_STYLE, "h")
            values += 1
    return values / len(judged)


def rows_in_order(order: Any, ids: SiteLabels, place: str) -> tuple[list[int], int]:
    """Each site's row and column, and how many the matrix must have."""
    if order in (None, "sites"):
        return list(range(len(ids.names))), len(ids.names)
    rows: dict[int, int] = {}
    for at, label in enumerate(order):
        number = ids.number(label)
        if number is not None and (number not in rows or label == ids.names[number]):
            rows[number] = at
    if missing := [name for number, name in enumerate(ids.names) if number not in rows]:
        raise InputError(f"{place}: travel.matrix_order lacks site {some(missing)}; list the id of every row")
    return [rows[number] for number in range(len(rows))], len(order)


def wrong_size(place: str, order: Any, size: int, found: str) -> InputError:
    each = "id in travel.matrix_order" if isinstance(order, tuple) else "site"
    cure = ". If it holds other sites too, list the ids of all its rows under travel.matrix_order"
    return InputError(
        f"{place}: expected {size} by {size} values, one row and column for each {each}, found {found}"
        + cure * (each == "site")
    )


def read_unlabelled(
    file: MatrixFile, grid: Grid, quantity: Quantity, ids: SiteLabels, keys: MatrixKeys
) -> Matrix:
    table, order = grid.table, keys.matrix_order
    positions, size = rows_in_order(order, ids, table.place)
    unit, unit_source = keys.settled_unit(quantity, None, "", table.place)
    if (UNLABELLED, size) in file.kept:
        style, rows = file.kept[UNLABELLED, size]
    else:
        sample = islice(table.read(-1, True), STYLE_SAMPLE_CELLS // grid.width + 1)
        style = NumberStyle.of((cell for row in sample for cell in row.cells), table.delimiter)
        rows = [PackedRow.of(row, table) for row in _full_rows(grid, order, size)]
        if len(rows) != size:
            raise wrong_size(table.place, order, size, f"{len(rows)} rows")
        if size > len(positions):
            file.kept[UNLABELLED, size] = style, rows
    matrix, columns = np.zeros((len(positions),) * 2), [grid.left + at for at in positions]
    for origin, position in enumerate(positions):
        row = rows[position].unpacked()
        matrix[origin] = row_values(
            [row.cells[at] for at in columns], ids.names, style, unit, table.place_of(row)
        )
    if len({value for value in matrix.diagonal().tolist() if value > 0}) > 1:
        log.warning(
            "%s: the diagonal is not 0, so this may be no square table; a list of legs needs headings "
            "such as from, to, km in place of travel.matrix_order",
            table.place,
        )
    resolve_blanks(matrix, table.place)
    table.warn_of_unseen({rows[at].number for at in positions}, set(columns))
    return Matrix(matrix, UNLABELLED, unit, unit_source)


def _full_rows(grid: Grid, order: Any, size: int) -> Iterator[Row]:
    end = grid.left + size
    for row in grid.table.read(-1, True):
        if len(row.cells) < end or not all(map(is_blank, row.cells[end:])):
            raise wrong_size(grid.table.place_of(row), order, size, f"a row of {len(row.cells) - grid.left}")
        yield row


def starts_on_diagonal(grid: Grid) -> bool:
    """Whether the corner cell holds the same number as the next cell of the diagonal, usually 0."""
    first, second = grid.top[:2]
    return is_figure(first[0]) and name_in(first[0]) == name_in(second[1]) and _share_of_values(first) == 1


def may_be_labelled(grid: Grid, ids: SiteLabels) -> bool:
    """Whether the first row could be a number in the corner, followed by the sites' ids."""
    labels = [name_in(cell) for cell in grid.top[0][1:]]
    down = {name_in(row[0]) for row in grid.top[1:] if row and is_figure(row[0])}
    has_all = {*map(ids.number, labels)} >= {*range(len(ids.names))}
    return has_all and len(set(labels)) == len(labels) and down <= set(labels)


def lacks_order(grid: Grid, ids: SiteLabels) -> InputError:
    in_site_order = (
        "travel.matrix_order: sites if its rows and columns are in the site table's order, or else "
    )
    return InputError(
        f"{grid.table.place}: found no header with the site ids ({some(ids.names)}). For a table with no "
        f"labels, write {in_site_order * (grid.width == len(ids.names))}the ids of its {grid.width} rows, "
        f"as in travel.matrix_order: [{', '.join(ids.names[:2])}, ...]"
    )
