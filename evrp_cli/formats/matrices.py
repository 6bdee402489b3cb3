"""Distance and time matrices from a table labelled by site id, or from an OSRM response."""

import logging
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any, Literal

import numpy as np

from evrp_cli.formats.cells import NumberStyle, has_no_value, hours_in, is_blank, name_in, number_in
from evrp_cli.formats.limits import MAX_MATRIX_BYTES
from evrp_cli.formats.osrm import read_osrm
from evrp_cli.formats.sites import some
from evrp_cli.formats.tables import Row, Table, is_workbook, only_one, readings, split_sheet, text_readings
from evrp_cli.formats.text import decode, read_bytes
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


def _labelled(tables: list[Table], path: Path, quantity: Quantity, sites: Sequence[Site]) -> Floats:
    index = {site.id: number for number, site in enumerate(sites)}
    table, header = _find_header(tables, path, index)
    rows = (row for row in table.rows() if row.number > header.number)
    sample = list(islice(rows, _STYLE_SAMPLE_CELLS // len(header.cells) + 1))
    if not sample:
        raise InputError(f"{table.place}: there are no rows under the header")
    labels, label_at = _column_labels(header, sample[0], index)
    columns = _site_columns(labels, label_at, index, f"{table.place}, row {header.number}")
    style = NumberStyle.of((cell for row in sample for cell in row.cells[label_at + 1 :]), table.delimiter)
    per_unit = _unit(labels[label_at], quantity, table.place)
    in_hours = quantity == "time" and per_unit == 1

    matrix = np.zeros((len(index), len(index)))
    for origin, row in _site_rows(chain(sample, rows), label_at, len(labels), index, table.place):
        place = f"{table.place}, row {row.number}"
        matrix[origin] = _values([row.cells[at] for at in columns], sites, style, in_hours, place)
    np.fill_diagonal(matrix, 0)
    _resolve_blanks(matrix, table.place)
    matrix /= per_unit
    return matrix


def _find_header(tables: list[Table], path: Path, index: dict[str, int]) -> tuple[Table, Row]:
    """The first row that names most of the sites; failing that, the one that names the most."""

    def named(row: Row) -> int:
        return len(index.keys() & map(name_in, row.cells))

    found = []
    for table in tables:
        if rows := table.top_rows():
            likely = (row for row in rows if named(row) > max(1, len(index) / 2))
            found.append((table, next(likely, None) or max(rows, key=named)))
    only_one([table for table, row in found if named(row) == len(index)], path, "a matrix")
    best = max(found, key=lambda pair: named(pair[1]), default=None)
    if best is None or named(best[1]) < 2 <= len(index) - 1 or not named(best[1]):
        raise InputError(
            f"{path}: found no header with the site ids ({some(list(index))}); a matrix has the ids "
            "across its first row and down its first column"
        )
    return best


def _column_labels(header: Row, first: Row, index: dict[str, int]) -> tuple[list[str], int]:
    """The header's labels lined up with the rows' cells, and the position of the rows' own labels."""
    labels = [name_in(cell) for cell in header.cells]
    label_at = next(at for at, cell in enumerate(first.cells) if not is_blank(cell))
    while not labels[-1]:
        labels.pop()
    # R writes no corner cell.
    if labels[0] in index and labels.count(labels[0]) == 1 and len(first.cells) > len(labels):
        labels.insert(0, "")
    return labels, min(label_at, len(labels) - 1)


def _site_columns(labels: list[str], label_at: int, index: dict[str, int], place: str) -> list[int]:
    positions = {label: at for at, label in enumerate(labels) if at > label_at}
    for label, count in Counter(labels[label_at + 1 :]).items():
        if count > 1 and label in index:
            raise InputError(f"{place}: site {label} has {count} columns; keep one")
    if missing := [site for site in index if site not in positions]:
        raise InputError(f"{place}: there is no column for site {some(missing)}{_hint(missing[0], labels)}")
    return [positions[site] for site in index]


def _hint(site_id: str, labels: Sequence[str]) -> str:
    for label in labels:
        if label and label != site_id and label.lstrip("0").casefold() == site_id.lstrip("0").casefold():
            return f"; the matrix has {label}, but ids must match as typed"
    return "; label the first row and the first column with the site ids"


def _site_rows(
    rows: Iterator[Row], label_at: int, width: int, index: dict[str, int], place: str
) -> Iterator[tuple[int, Row]]:
    """Each site's number and row. Rows of other sites are passed over, so one matrix serves many tables."""
    seen: dict[str, int] = {}
    others = []
    for row in rows:
        label = name_in(row.cells[label_at]) if label_at < len(row.cells) else ""
        if label not in index:
            others.append(label)
            continue
        if label in seen:
            raise InputError(f"{place}, row {row.number}: site {label} already has row {seen[label]}")
        seen[label] = row.number
        if len(row.cells) < width or not all(map(is_blank, row.cells[width:])):
            raise InputError(
                f"{place}, row {row.number}: {len(row.cells)} cells under a header of {width}; "
                "give every pair a cell, and put quotes around a decimal comma"
            )
        yield index[label], row
    if missing := [site for site in index if site not in seen]:
        raise InputError(f"{place}: there is no row for site {some(missing)}{_hint(missing[0], others)}")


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
        text = text.replace(",", ".") if style.comma_is_decimal else text
        values = np.array([cell or "nan" for cell in text.split("\t")], dtype=float)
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
