"""Distance and time matrices from a table labelled by site id, or from an OSRM response."""

import logging
import math
import re
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any, Literal

import numpy as np

from evrp_cli.formats.files.cells import NumberStyle, has_no_value, hours_in, is_blank, name_in, number_in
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
from evrp_cli.formats.roads.osrm import read_osrm
from evrp_cli.formats.sites.records import some
from evrp_cli.model.errors import InputError
from evrp_cli.model.fields import LARGEST_NUMBER
from evrp_cli.model.network import Floats, Site

log = logging.getLogger("evrp")

Quantity = Literal["distance", "time"]

# How many of a unit make one km or one hour, for a corner cell that names its unit.
_UNITS: dict[Quantity, dict[str, float]] = {
    "distance": {"km": 1}
    | dict.fromkeys(("m", "metres", "meters"), 1000)
    | dict.fromkeys(("mi", "miles"), 1 / 1.609344),
    "time": dict.fromkeys(("h", "hours"), 1)
    | dict.fromkeys(("min", "mins", "minutes"), 60)
    | dict.fromkeys(("s", "sec", "seconds"), 3600),
}
_NO_ROAD = {"inf", "infinity", "∞", "x"}
_STYLE_SAMPLE_CELLS = 20_000


def read_matrix(
    source: Path, quantity: Quantity, sites: Sequence[Site], encoding: str | None = None
) -> Floats:
    """km or hours from each site (row) to each site (column), in site order; infinite with no road."""
    path, sheet = split_sheet(source)
    content = read_bytes(path, MAX_MATRIX_BYTES)
    if is_workbook(content):
        return _labelled(readings(content, path, sheet, encoding), path, quantity, sites)
    text = decode(content, path, encoding)
    del content  # a large matrix should not be in memory twice
    if re.match(r"\s*\{", text):
        return read_osrm(text, path, "distances" if quantity == "distance" else "durations", sites)
    return _labelled(text_readings(text, path), path, quantity, sites)


class _Ids:
    """Finds the site that a label names. Case matters only where two ids differ in nothing else."""

    def __init__(self, sites: Sequence[Site]) -> None:
        self.names = [site.id for site in sites]
        self._exact = {name: number for number, name in enumerate(self.names)}
        spellings = Counter(name.casefold() for name in self.names)
        self._folded = {n.casefold(): at for n, at in self._exact.items() if spellings[n.casefold()] == 1}

    def number(self, cell: Any) -> int | None:
        label = name_in(cell)
        return self._exact.get(label, self._folded.get(label.casefold()))

    def require_all(self, found: Container[int], labels: Sequence[str], what: str, place: str) -> None:
        if not (missing := [name for number, name in enumerate(self.names) if number not in found]):
            return
        alike = (label for label in labels if label and label.lstrip("0") == missing[0].lstrip("0"))
        cure = next(
            (
                f"the matrix has {label}, but ids must match as typed"
                for label in alike
                if label != missing[0]
            ),
            "label the first row and the first column with the site ids",
        )
        raise InputError(f"{place}: there is no {what} for site {some(missing)}; {cure}")


def _labelled(tables: list[Table], path: Path, quantity: Quantity, sites: Sequence[Site]) -> Floats:
    ids = _Ids(sites)
    table, header = _find_header(tables, path, ids)
    rows = table.rows_under(header)
    sample = list(islice(rows, _STYLE_SAMPLE_CELLS // len(header.cells) + 1))
    if not sample:
        raise InputError(f"{table.place}: there are no rows under the header")
    labels, label_at = _column_labels(header, sample[0], ids)
    columns = _site_columns(labels, label_at, ids, f"{table.place}, row {header.number}")
    cells = (cell for row in sample for at, cell in enumerate(row.cells) if at != label_at)
    style = NumberStyle.of(cells, table.delimiter)
    per_unit = _unit(labels[label_at], quantity, table.place)
    in_hours = quantity == "time" and per_unit == 1

    matrix = np.zeros((len(sites), len(sites)))
    for origin, row in _site_rows(chain(sample, rows), label_at, len(labels), ids, table.place):
        place = f"{table.place}, row {row.number}"
        matrix[origin] = _values([row.cells[at] for at in columns], sites, style, in_hours, place)
    np.fill_diagonal(matrix, 0)
    _resolve_blanks(matrix, table.place)
    matrix /= per_unit
    return matrix


def _find_header(tables: list[Table], path: Path, ids: _Ids) -> tuple[Table, Row]:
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


def _column_labels(header: Row, first: Row, ids: _Ids) -> tuple[list[str], int]:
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


def _site_columns(labels: list[str], label_at: int, ids: _Ids, place: str) -> list[int]:
    positions: dict[int, int] = {}
    for at, label in enumerate(labels):
        number = ids.number(label)
        if number is not None and at != label_at and positions.setdefault(number, at) != at:
            raise InputError(f"{place}: site {label} has two columns; keep one")
    ids.require_all(positions, labels, "column", place)
    return [positions[number] for number in range(len(positions))]


def _site_rows(
    rows: Iterator[Row], label_at: int, width: int, ids: _Ids, place: str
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


def _unit(corner: str, quantity: Quantity, place: str) -> float:
    for word in re.findall(r"[^\W\d_]+", corner.lower()):
        if word in _UNITS[quantity]:
            return _UNITS[quantity][word]
        if any(word in units for units in _UNITS.values()):
            raise InputError(f"{place}: the corner cell says {corner!r}, which is not a unit of {quantity}")
    return 1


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
            values[at] = _value(cell, style, in_hours)
        except ValueError as error:
            raise InputError(f"{place}, column {sites[at].id}: {error}") from None
    return values


def _plain_numbers(cells: list[Any], style: NumberStyle) -> Floats | None:
    """The fast way through millions of cells, for a row with nothing in it that needs care."""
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
    in_range = not np.any((values < 0) | ((values > LARGEST_NUMBER) & (values < math.inf)))
    return values if in_range and len(values) == len(cells) else None


def _value(cell: Any, style: NumberStyle, in_hours: bool) -> float:
    if is_blank(cell):
        return math.nan
    if has_no_value(cell) or str(cell).strip().lower() in _NO_ROAD:
        return math.inf
    value = hours_in(cell, style) if in_hours else number_in(cell, style)
    if not 0 <= value <= LARGEST_NUMBER:
        raise ValueError(f"must be between 0 and {LARGEST_NUMBER:g}, found {value:g}; write inf for no road")
    return value


def _resolve_blanks(matrix: Floats, place: str) -> None:
    blank = np.isnan(matrix)
    if not (count := int(blank.sum())):
        return
    if count == len(matrix) * (len(matrix) - 1) // 2 and not (blank & blank.T).any():
        raise InputError(f"{place}: only half of the matrix is filled; give both directions of every pair")
    log.warning("%s: empty cells are read as no road (%d of them); write inf to say so", place, count)
    matrix[blank] = math.inf
