"""Distance and time matrices from a table labelled by site id, a list of legs, or an OSRM response."""

import logging
import math
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from evrp_cli.formats.files.cells import NumberStyle, has_no_value, is_blank, name_in
from evrp_cli.formats.files.in_memory import InMemory
from evrp_cli.formats.files.limits import MAX_MATRIX_BYTES
from evrp_cli.formats.files.table_rows import (
    Row,
    Table,
    is_workbook,
    only_one,
    readings,
    split_sheet,
    text_readings,
)
from evrp_cli.formats.files.text import decode, read_bytes
from evrp_cli.formats.roads.edge_list import read_edge_list
from evrp_cli.formats.roads.labels import (
    STYLE_SAMPLE_CELLS,
    UNITS_OF,
    SiteLabels,
    is_units_row,
    leg_value,
    unit_in,
)
from evrp_cli.formats.roads.labels import Quantity as Quantity
from evrp_cli.formats.roads.osrm import read_osrm
from evrp_cli.formats.sites.units import spelled_unit
from evrp_cli.model.errors import InputError, some
from evrp_cli.model.fields import LARGEST_NUMBER
from evrp_cli.model.network import Floats, Site

log = logging.getLogger("evrp")


def read_matrix(
    source: Path, quantity: Quantity, sites: Sequence[Site], encoding: str | None = None, alone: bool = True
) -> Floats:
    """km or hours from each site (row) to each site (column), in site order; infinite with no road.

    `alone` says that the instance has no matrix for the other quantity.
    """
    path, sheet = split_sheet(source)
    content = read_bytes(path, MAX_MATRIX_BYTES)
    if is_workbook(content):
        return _tabulated(readings(content, path, sheet, encoding), path, quantity, sites, alone)
    text = decode(content, path, encoding)
    del content  # a large matrix should not be in memory twice
    if re.match(r"\s*\{", text):
        return read_osrm(text, path, "distances" if quantity == "distance" else "durations", sites)
    return _tabulated(text_readings(text, path), path, quantity, sites, alone)


def _tabulated(
    tables: list[Table], path: Path, quantity: Quantity, sites: Sequence[Site], alone: bool
) -> Floats:
    listed = read_edge_list(tables, path, quantity, SiteLabels(sites), alone)
    return _labelled(tables, path, quantity, sites) if listed is None else listed


def matrix_in_memory(source: InMemory, quantity: Quantity, sites: Sequence[Site], alone: bool) -> Floats:
    """A DataFrame goes by its labels. An array, or a frame that is only numbered, is in the sites' order."""
    frame, ids = source.values, SiteLabels(sites)
    if not hasattr(frame, "columns"):
        return _in_site_order(frame, str(source.path), sites)
    across, down = (
        {*map(ids.number, labels)} >= {*range(len(sites))} for labels in (frame.columns, frame.index)
    )
    if not across and list(frame.columns) == list(frame.index) == list(range(len(frame))):
        return _in_site_order(frame, str(source.path), sites)
    # read_csv leaves the labels in a first column that is no site's.
    table = source.table(
        with_index=across and down and frame.columns[0] in {*frame.index, *map(str, frame.index)}
    )
    return _tabulated([table], source.path, quantity, sites, alone)


def _in_site_order(values: Any, place: str, sites: Sequence[Site]) -> Floats:
    size = len(sites)
    try:
        matrix = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{place}: expected rows of numbers, with inf for no road") from None
    if matrix.shape != (size, size):
        found = " by ".join(map(str, matrix.shape))
        raise InputError(
            f"{place}: expected {size} by {size} values, one row and column for each site, found {found}"
        )
    np.fill_diagonal(matrix, 0)
    for origin, destination in np.argwhere(_out_of_range(matrix))[:1]:
        raise InputError(
            f"{place}, from site {sites[origin].id} to {sites[destination].id}: must be between 0 and "
            f"{LARGEST_NUMBER:g}, found {matrix[origin, destination]:g}; write inf for no road"
        )
    _resolve_blanks(matrix, place)
    return matrix


def _labelled(tables: list[Table], path: Path, quantity: Quantity, sites: Sequence[Site]) -> Floats:
    ids = SiteLabels(sites)
    table, header = _find_header(tables, path, ids)
    rows = table.rows_under(header)
    sample = list(islice(rows, STYLE_SAMPLE_CELLS // len(header.cells) + 1))
    units_row = sample.pop(0) if sample and _holds_units(sample[0], ids) else None
    sample = sample or list(islice(rows, 1))
    if not sample:
        raise InputError(f"{table.place}: there are no rows under the header")
    labels, label_at = _column_labels(header, sample[0], ids)
    columns = _site_columns(labels, label_at, ids, table.place_of(header))
    cells = (cell for row in sample for at, cell in enumerate(row.cells) if at != label_at)
    style = NumberStyle.of(cells, table.delimiter)
    per_unit = UNITS_OF[quantity][_unit(labels[label_at], units_row, quantity, table)]
    in_hours = quantity == "time" and per_unit == 1

    matrix, numbers = np.zeros((len(sites), len(sites))), set()
    for origin, row in _site_rows(chain(sample, rows), label_at, len(labels), ids, table.place):
        matrix[origin] = _values(
            [row.cells[at] for at in columns], sites, style, in_hours, table.place_of(row)
        )
        numbers.add(row.number)
    np.fill_diagonal(matrix, 0)
    _resolve_blanks(matrix, table.place)
    table.warn_of_unseen(numbers, set(columns))
    matrix /= per_unit
    return matrix


def _holds_units(row: Row, ids: SiteLabels) -> bool:
    return ids.number(row.cells[0]) is None and is_units_row(row.cells[1:])


def _unit(corner: str, units_row: Row | None, quantity: Quantity, table: Table) -> str:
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
    return next(iter(stated or UNITS_OF[quantity]))


def _find_header(tables: list[Table], path: Path, ids: SiteLabels) -> tuple[Table, Row]:
    """The first row that names most of the sites; failing that, the one that names the most."""
    size = len(ids.names)

    def named(row: Row) -> int:
        return len(set(map(ids.number, row.cells)) - {None})

    found = []
    for table in tables:
        if rows := table.top_rows():
            likely = (row for row in rows if named(row) > size / 2)
            found.append((table, next(likely, None) or max(rows, key=named)))
    only_one([table for table, row in found if named(row) == size], path, "a matrix")
    best = max(found, key=lambda pair: named(pair[1]), default=None)
    if best is None or named(best[1]) < min(2, size - 1):
        raise InputError(
            f"{path}: found no header with the site ids ({some(ids.names)}); a matrix has the ids "
            "across its first row and down its first column"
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
    rows: Iterator[Row], label_at: int, width: int, ids: SiteLabels, place: str
) -> Iterator[tuple[int, Row]]:
    """Each site's number and row. Rows of other sites are passed over, so one matrix serves many tables."""
    seen: dict[int, int] = {}
    others = []
    for row in rows:
        label = name_in(row.cells[label_at]) if label_at < len(row.cells) else ""
        if (number := ids.number(label)) is None:
            others.append(label)
            continue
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


def _values(
    cells: list[Any], sites: Sequence[Site], style: NumberStyle, in_hours: bool, place: str
) -> Floats:
    """One row, with NaN for a blank cell."""
    plain = _plain_numbers(cells, style)
    if plain is not None:
        return plain
    values = np.empty(len(cells))
    for at, cell in enumerate(cells):
        try:
            values[at] = leg_value(cell, style, in_hours)
        except ValueError as error:
            raise InputError(f"{place}, column {sites[at].id}: {error}") from None
    return values


def _plain_numbers(cells: list[Any], style: NumberStyle) -> Floats | None:
    """The fast way through millions of cells, for a row with nothing in it that needs care."""
    if set(map(type, cells)) <= {float, int}:
        return None if _out_of_range(values := np.array(cells, dtype=float)).any() else values
    try:
        text = "\t".join(cells)
        if "_" in text or ("." in text and not style.point_is_decimal):
            return None
        numbers = text.replace(",", ".").split("\t") if style.comma_is_decimal else cells
        if "" in numbers:
            numbers = [number or "nan" for number in numbers]
        values = np.fromiter(map(float, numbers), dtype=float)
    except (TypeError, ValueError):
        return None
    return values if len(values) == len(cells) and not _out_of_range(values).any() else None


def _out_of_range(values: Floats) -> Any:
    return (values < 0) | ((values > LARGEST_NUMBER) & (values < math.inf))


def _resolve_blanks(matrix: Floats, place: str) -> None:
    blank = np.isnan(matrix)
    if not (count := int(blank.sum())):
        return
    if count == len(matrix) * (len(matrix) - 1) // 2 and not (blank & blank.T).any():
        raise InputError(f"{place}: only half of the matrix is filled; give both directions of every pair")
    log.warning("%s: empty cells are read as no road (%d of them); write inf to say so", place, count)
    matrix[blank] = math.inf
