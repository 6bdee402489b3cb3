"""A matrix as a list of legs: one row for each pair, such as `from, to, km, minutes`."""

import logging
import math
import re
from collections.abc import Iterable
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from evrp_cli.formats.files.cells import NumberStyle, has_no_value, is_blank, name_in
from evrp_cli.formats.files.table_rows import Row, Table, only_one
from evrp_cli.formats.roads.labels import (
    STYLE_SAMPLE_CELLS,
    UNITS_OF,
    Quantity,
    SiteLabels,
    is_units_row,
    leg_value,
    unit_in,
)
from evrp_cli.formats.sites.columns import squeezed
from evrp_cli.model.errors import InputError, counted, some
from evrp_cli.model.network import Floats

log = logging.getLogger("evrp")

_ORIGIN = re.compile(r"(from|origin|source|src|start|input|von)(site|stop|node|location)?(id)?")
_DESTINATION = re.compile(r"(to|destination|dest|dst|target|end|nach)(site|stop|node|location)?(id)?")
_MEANINGS: dict[Quantity, str] = {"distance": "dist|length|entfernung", "time": "time|duration|dauer"}
_MOST_COLUMNS = 50


class _Columns(NamedTuple):
    origin: int
    destination: int
    value: int
    per_unit: float


def read_edge_list(
    tables: list[Table], path: Path, quantity: Quantity, ids: SiteLabels, alone: bool
) -> Floats | None:
    """None if the file is no such list. Legs to other sites are passed over."""
    found = [(table, row, ends) for table in tables for row in table.top_rows() if (ends := _ends(row, ids))]
    if not found:
        return None
    only_one(list({table.place: table for table, _, _ in found}.values()), path, "a list of legs")
    table, header, ends = found[0]
    rows = table.rows_under(header)
    sample = list(islice(rows, STYLE_SAMPLE_CELLS // len(header.cells) + 1))
    others = [at for at, heading in enumerate(header.cells) if at not in ends and not is_blank(heading)]
    has_units = sample and is_units_row([_cell(sample[0], at) for at in others])
    units_row = sample.pop(0) if has_units and ids.number(_cell(sample[0], ends[0])) is None else None
    value_at, unit = _value_column(table, header, units_row, others, quantity)
    if alone and (unread := [name_in(header.cells[at]) for at in others if at != value_at]):
        other = "time" if quantity == "distance" else "distance"
        message = (
            "%s: these columns are ignored: %s. To read the %ss too, name the file under travel.%s_matrix."
        )
        log.warning(message, table.place, some(unread, _MOST_COLUMNS), other, other)
    style = NumberStyle.of((_cell(row, at) for row in sample for at in others), table.delimiter)
    columns = _Columns(*ends, value_at, UNITS_OF[quantity][unit])
    matrix, strangers = _listed(table, header, chain(sample, rows), columns, ids, style, unit == "h")
    return _filled_in(matrix, strangers, ids, table)


def _cell(row: Row, at: int) -> Any:
    return row.cells[at] if at < len(row.cells) else None


def _ends(row: Row, ids: SiteLabels) -> tuple[int, int] | None:
    """The columns of a leg's two sites, if the row is the header of a list."""
    if len(row.cells) > _MOST_COLUMNS or sum(ids.number(cell) is not None for cell in row.cells) > 1:
        return None
    names = [squeezed(cell) for cell in row.cells]
    starts, ends = ([at for at, n in enumerate(names) if end.fullmatch(n)] for end in (_ORIGIN, _DESTINATION))
    return (starts[0], ends[0]) if starts and ends else None


def _value_column(
    table: Table, header: Row, units_row: Row | None, candidates: list[int], quantity: Quantity
) -> tuple[int, str]:
    fitting = {}
    for at in candidates:
        heading, below = header.cells[at], units_row and _cell(units_row, at)
        units = {unit_in(cell) for cell in (heading, below) if not has_no_value(cell)} - {None}
        if len(units) > 1:
            raise InputError(f"{table.place}: the unit {below} contradicts the heading {heading!r}; keep one")
        by_name = re.search(_MEANINGS[quantity], squeezed(heading))
        of, unit = next(iter(units), None) or (by_name and quantity, next(iter(UNITS_OF[quantity])))
        if of == quantity:
            fitting[at] = unit
    if len(fitting) != 1:
        names = " and ".join(repr(name_in(header.cells[at])) for at in fitting)
        cause = (
            f"{names} both give the {quantity}; keep one" if fitting else f"no column gives the {quantity}"
        )
        expected = "" if fitting else f"; head one with its unit: {', '.join(UNITS_OF[quantity])}"
        raise InputError(f"{table.place_of(header)}: {cause}{expected}")
    return fitting.popitem()


def _listed(
    table: Table,
    header: Row,
    rows: Iterable[Row],
    columns: _Columns,
    ids: SiteLabels,
    style: NumberStyle,
    in_hours: bool,
) -> tuple[Floats, list[str]]:
    """NaN for a pair that is not listed; and the names that are no site's."""
    matrix, width = np.full((len(ids.names),) * 2, math.nan), len(header.cells)
    strangers, numbers = set(), set()
    for row in rows:
        labels = _cell(row, columns.origin), _cell(row, columns.destination)
        origin, destination = map(ids.number, labels)
        if origin is None or destination is None:
            strangers.add(name_in(labels[origin is not None]))
            continue
        if not all(map(is_blank, row.cells[width:])):
            raise InputError(
                f"{table.place_of(row)}: {len(row.cells)} cells under a header of {width}; "
                "put quotes around a decimal comma"
            )
        try:
            value = leg_value(_cell(row, columns.value), style, in_hours) / columns.per_unit
        except ValueError as error:
            raise InputError(
                f"{table.place_of(row)}, {name_in(header.cells[columns.value])}: {error}"
            ) from None
        if not math.isnan(earlier := matrix[origin, destination]) and earlier != value:
            pair = f"{ids.names[origin]} to {ids.names[destination]}"
            raise InputError(f"{table.place_of(row)}: the leg from {pair} is listed again with another value")
        matrix[origin, destination] = value
        if table.sheet:
            numbers.add(row.number)
    np.fill_diagonal(matrix, math.nan)
    has_leg = ~(np.isnan(matrix).all(axis=0) & np.isnan(matrix).all(axis=1))
    ids.require_all(set(np.flatnonzero(has_leg).tolist()), sorted(strangers), "leg", table.place)
    table.warn_of_unseen(numbers, [columns.value])
    return matrix, sorted(filter(None, strangers))


def _filled_in(matrix: Floats, strangers: list[str], ids: SiteLabels, table: Table) -> Floats:
    listed = ~np.isnan(matrix)
    if not (listed & listed.T).any():
        log.warning("%s: no pair is listed in both directions, so each leg holds both ways", table.place)
        matrix = np.where(listed, matrix, matrix.T)
    np.fill_diagonal(matrix, 0)
    if count := int((missing := np.isnan(matrix)).sum()):
        origin, destination = (ids.names[number] for number in divmod(int(missing.argmax()), len(matrix)))
        message = "%s: %s not listed and read as no road, such as that from %s to %s; write inf to say so%s"
        misspelt = f". The list also has {some(strangers)}, which the sites lack." if strangers else ""
        log.warning(message, table.place, counted(count, "leg"), origin, destination, misspelt)
        matrix[missing] = math.inf
    return matrix
