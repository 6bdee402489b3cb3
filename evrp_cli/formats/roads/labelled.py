"""A matrix as a square table with site ids across its first row and down its first column."""

import logging
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from evrp_cli.formats.files.cells import NumberStyle, has_no_value, is_blank, name_in
from evrp_cli.formats.files.table_rows import Row, Table, only_one
from evrp_cli.formats.roads.labels import (
    STYLE_SAMPLE_CELLS,
    UNITS_OF,
    Quantity,
    SiteLabels,
    is_units_row,
    unit_in,
)
from evrp_cli.formats.roads.matrix_file import LABELLED, Matrix, MatrixFile, PackedRow
from evrp_cli.formats.roads.matrix_keys import MatrixKeys
from evrp_cli.formats.roads.square_values import resolve_blanks, row_values
from evrp_cli.formats.sites.units import spelled_unit
from evrp_cli.model.errors import InputError, some

log = logging.getLogger("evrp")


class _Body(NamedTuple):
    labels: list[str]
    label_at: int
    units_row: Row | None
    style: NumberStyle
    rows: Iterable[tuple[str, PackedRow]]  # each with its label


def read_labelled(file: MatrixFile, quantity: Quantity, ids: SiteLabels, keys: MatrixKeys) -> Matrix:
    table, header = _find_header(file, ids)
    body = _body(file, table, header, ids)
    columns = _site_columns(body.labels, body.label_at, ids, table.place_of(header))
    stated, by = _stated_unit(body.labels[body.label_at], body.units_row, quantity, table)
    unit, unit_source = keys.settled_unit(quantity, stated, by, table.place)

    matrix, numbers = np.zeros((len(ids.names),) * 2), set()
    for origin, row in _site_rows(body.rows, len(body.labels), ids, table.place):
        cells = [row.cells[at] for at in columns]
        matrix[origin] = row_values(cells, ids.names, body.style, unit, table.place_of(row))
        numbers.add(row.number)
    resolve_blanks(matrix, table.place)
    table.warn_of_unseen(numbers, set(columns))
    return Matrix(matrix, LABELLED, unit, unit_source)


def _body(file: MatrixFile, table: Table, header: Row, ids: SiteLabels) -> _Body:
    key = LABELLED, table.place, table.delimiter, header.number
    if kept := file.kept.get(key):
        return kept
    rows = table.rows_under(header)
    sample = list(islice(rows, STYLE_SAMPLE_CELLS // len(header.cells) + 1))
    units_row = sample.pop(0) if sample and _holds_units(sample[0], ids) else None
    sample = sample or list(islice(rows, 1))
    if not sample:
        raise InputError(f"{table.place}: there are no rows under the header")
    labels, label_at = _column_labels(header, sample[0], ids)
    cells = (cell for row in sample for at, cell in enumerate(row.cells) if at != label_at)
    style = NumberStyle.of(cells, table.delimiter)
    labelled = (
        (name_in(row.cells[label_at]) if label_at < len(row.cells) else "", row)
        for row in chain(sample, rows)
    )
    if len(labels) <= len(ids.names) + 1:
        return _Body(
            labels, label_at, units_row, style, ((label, PackedRow(*row)) for label, row in labelled)
        )
    packed = [(label, PackedRow.of(row, table)) for label, row in labelled]
    return file.kept.setdefault(key, _Body(labels, label_at, units_row, style, packed))


def _holds_units(row: Row, ids: SiteLabels) -> bool:
    return ids.number(row.cells[0]) is None and is_units_row(row.cells[1:])


def _stated_unit(
    corner: str, units_row: Row | None, quantity: Quantity, table: Table
) -> tuple[str | None, str]:
    stated = {}
    if in_corner := unit_in(corner):
        stated[in_corner[1]] = f"{table.place}: the corner cell says {corner!r}"
    if units_row:
        place, filled = table.place_of(units_row), (c for c in units_row.cells[1:] if not has_no_value(c))
        if not (units := dict.fromkeys(map(spelled_unit, filled))):
            log.warning("%s: read as a row of units, but it names none", place)
        stated |= {unit: f"{place}: the row of units says {unit}" for unit in units}
    for unit, said in stated.items():
        if unit not in UNITS_OF[quantity]:
            raise InputError(f"{said}, which is not a unit of {quantity}")
    if len(stated) > 1:
        raise InputError(
            f"{table.place}: the matrix is said to be in {' and in '.join(stated)}; keep one unit"
        )
    return next(iter(stated), None), "its corner cell" if in_corner else "its row of units"


def _find_header(file: MatrixFile, ids: SiteLabels) -> tuple[Table, Row]:
    """The first row that names most of the sites; failing that, the one that names the most."""
    size = len(ids.names)

    def named(row: Row) -> int:
        return len(set(map(ids.number, row.cells)) - {None})

    found = []
    for table, rows in file.tables:
        if rows:
            likely = (row for row in rows if named(row) > size / 2)
            found.append((table, next(likely, None) or max(rows, key=named)))
    only_one([table for table, row in found if named(row) == size], file.path, "a matrix")
    best = max(found, key=lambda pair: named(pair[1]), default=None)
    if best is None or named(best[1]) < min(2, size - 1):
        raise InputError(
            f"{file.path}: found no header with the site ids ({some(ids.names)}); a matrix has the ids "
            "across its first row and down its first column. For a table with no labels, write "
            "travel.matrix_order: sites; for a list of legs, "
            "travel.matrix_columns: {from: HEADING, to: HEADING}"
        )
    return best


def _column_labels(header: Row, first: Row, ids: SiteLabels) -> tuple[list[str], int]:
    """The header's labels lined up with the rows' cells, and the position of the rows' own labels."""
    labels = [name_in(cell) for cell in header.cells]
    while not labels[-1]:
        labels.pop()
    numbers = [ids.number(label) for label in labels]
    if numbers[0] is not None and numbers.count(numbers[0]) == 1:
        if len(first.cells) > len(labels):  # R writes no corner cell
            return ["", *labels], 0
        if None in numbers:
            return labels, numbers.index(None)
    filled = (at for at, cell in enumerate(first.cells[: len(labels)]) if not is_blank(cell))
    return labels, next(filled, 0)


def _site_columns(labels: list[str], label_at: int, ids: SiteLabels, place: str) -> list[int]:
    positions: dict[int, int] = {}
    for at, label in enumerate(labels):
        number = ids.number(label)
        if number is not None and at != label_at and positions.setdefault(number, at) != at:
            raise InputError(f"{place}: site {label} has two columns; keep one")
    ids.require_all(positions, labels, "column", place)
    return [positions[number] for number in range(len(positions))]


def _site_rows(
    rows: Iterable[tuple[str, PackedRow]], width: int, ids: SiteLabels, place: str
) -> Iterator[tuple[int, Row]]:
    """Each site's number and row. Rows of other sites are passed over, so one matrix serves many tables."""
    seen: dict[int, int] = {}
    others = []
    for label, packed in rows:
        if (number := ids.number(label)) is None:
            others.append(label)
            continue
        row = packed.unpacked()
        if number in seen:
            raise InputError(f"{place}, row {row.number}: site {label} already has row {seen[number]}")
        seen[number] = row.number
        if len(row.cells) < width or not all(map(is_blank, row.cells[width:])):
            raise InputError(
                f"{place}, row {row.number}: {len(row.cells)} cells under a header of {width}; "
                "give every pair a cell, and put quotes around a decimal comma"
            )
        yield number, row
    ids.require_all(seen, others, "row", place)
