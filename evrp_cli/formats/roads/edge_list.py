"""A matrix as a list of legs: one row for each pair, such as `from, to, km, minutes`."""

import logging
import math
from array import array
from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, count, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evrp_cli.formats.files.cells import NumberStyle, is_blank, name_in
from evrp_cli.formats.files.table_rows import Row, Table, cell_at, only_one
from evrp_cli.formats.roads.labels import STYLE_SAMPLE_CELLS, Quantity, SiteLabels, is_units_row, leg_value
from evrp_cli.formats.roads.leg_headings import MOST_COLUMNS, end_columns, value_column
from evrp_cli.formats.roads.matrix_file import LEGS, Matrix, MatrixFile
from evrp_cli.formats.roads.matrix_keys import MatrixKeys
from evrp_cli.model.errors import InputError, counted, some
from evrp_cli.model.network import Floats

log = logging.getLogger("evrp")


class _Legs(NamedTuple):
    """The whole list, whatever sites a day has."""

    labels: list[str]
    origins: NDArray[Any]  # positions in `labels`
    destinations: NDArray[Any]
    values: Floats
    row_numbers: NDArray[Any]
    faults: dict[int, str]  # by position in the list; one matters only to a day that has both sites


def read_edge_list(
    file: MatrixFile, quantity: Quantity, ids: SiteLabels, keys: MatrixKeys, alone: bool
) -> Matrix | None:
    """None if the file is no such list. Legs to other sites are passed over."""
    found = [
        (table, row, ends)
        for table, rows in file.tables
        for row in rows
        if (ends := end_columns(row, ids, keys.matrix_columns))
    ]
    if not found:
        return None
    only_one(list({table.place: table for table, _, _ in found}.values()), file.path, LEGS)
    table, header, ends = found[0]
    others = [at for at, heading in enumerate(header.cells) if at not in ends and not is_blank(heading)]
    first = next(table.rows_under(header), None)
    has_units = first and is_units_row([cell_at(first, at) for at in others])
    units_row = first if first and has_units and ids.number(cell_at(first, ends[0])) is None else None
    value_at, stated = value_column(table, header, units_row, others, quantity, keys)
    unit, unit_source = keys.settled_unit(quantity, stated, "its heading", table.place_of(header))
    if alone and (unread := [name_in(header.cells[at]) for at in others if at != value_at]):
        other = "time" if quantity == "distance" else "distance"
        message = (
            "%s: these columns are ignored: %s. To read the %ss too, name the file under travel.%s_matrix."
        )
        log.warning(message, table.place, some(unread, MOST_COLUMNS), other, other)
    key = LEGS, table.place, table.delimiter, header.number, ends, value_at, unit
    if (legs := file.kept.get(key)) is None:
        rows = islice(table.rows_under(header), units_row is not None, None)
        sample = list(islice(rows, STYLE_SAMPLE_CELLS // len(header.cells) + 1))
        style = NumberStyle.of((cell_at(row, at) for row in sample for at in others), table.delimiter)
        legs = _parsed(header, chain(sample, rows), (*ends, value_at), style, unit)
    matrix, strangers = _between(legs, ids, table, value_at)
    if strangers:
        file.kept[key] = legs
    return Matrix(_filled_in(matrix, strangers, ids, table), LEGS, unit, unit_source)


def _parsed(
    header: Row, rows: Iterable[Row], columns: tuple[int, int, int], style: NumberStyle, unit: str
) -> _Legs:
    labels: dict[str, int] = defaultdict(count().__next__)
    origins, destinations, numbers, values = array("i"), array("i"), array("i"), array("d")
    width, faults = len(header.cells), {}
    for at, row in enumerate(rows):
        origins.append(labels[name_in(cell_at(row, columns[0]))])
        destinations.append(labels[name_in(cell_at(row, columns[1]))])
        numbers.append(row.number)
        try:
            values.append(leg_value(cell_at(row, columns[2]), style, unit))
        except ValueError as error:
            values.append(math.nan)
            faults[at] = f", {name_in(header.cells[columns[2]])}: {error}"
        if not all(map(is_blank, row.cells[width:])):
            faults[at] = (
                f": {len(row.cells)} cells under a header of {width}; put quotes around a decimal comma"
            )
    return _Legs(
        list(labels),
        np.asarray(origins),
        np.asarray(destinations),
        np.asarray(values),
        np.asarray(numbers),
        faults,
    )


def _between(legs: _Legs, ids: SiteLabels, table: Table, value_at: int) -> tuple[Floats, list[str]]:
    """NaN for a pair that is not listed; and the names that are no site's."""
    found = [ids.number(label) for label in legs.labels]
    strangers = sorted(label for label, site in zip(legs.labels, found, strict=True) if site is None)
    sites = np.array([-1 if site is None else site for site in found], dtype=np.int32)
    is_site = sites >= 0
    used = np.flatnonzero(is_site[legs.origins] & is_site[legs.destinations])
    for at in used[np.isin(used, list(legs.faults))][:1]:
        raise InputError(f"{table.place}, row {legs.row_numbers[at]}{legs.faults[at]}")
    filled = used[~np.isnan(legs.values[used])]
    pairs, values = (sites[legs.origins[filled]], sites[legs.destinations[filled]]), legs.values[filled]
    matrix = np.full((len(ids.names),) * 2, math.nan)
    matrix[pairs] = values
    for at in np.flatnonzero(matrix[pairs] != values)[:1]:
        origin, destination = pairs[0][at], pairs[1][at]
        same = filled[(pairs[0] == origin) & (pairs[1] == destination)]
        again = same[legs.values[same] != legs.values[same[0]]][0]
        raise InputError(
            f"{table.place}, row {legs.row_numbers[again]}: the leg from {ids.names[origin]} to "
            f"{ids.names[destination]} is listed again with another value"
        )
    np.fill_diagonal(matrix, math.nan)
    has_leg = ~(np.isnan(matrix).all(axis=0) & np.isnan(matrix).all(axis=1))
    ids.require_all(set(np.flatnonzero(has_leg).tolist()), strangers, "leg", table.place)
    if table.sheet:
        table.warn_of_unseen(set(legs.row_numbers[used].tolist()), [value_at])
    return matrix, list(filter(None, strangers))


def _filled_in(matrix: Floats, strangers: list[str], ids: SiteLabels, table: Table) -> Floats:
    listed = ~np.isnan(matrix)
    if not (listed & listed.T).any():
        log.warning("%s: no pair is listed in both directions, so each leg holds both ways", table.place)
        matrix = np.where(listed, matrix, matrix.T)
    np.fill_diagonal(matrix, 0)
    if unlisted := int((missing := np.isnan(matrix)).sum()):
        origin, destination = (ids.names[number] for number in divmod(int(missing.argmax()), len(matrix)))
        message = "%s: %s not listed and read as no road, such as that from %s to %s; write inf to say so%s"
        misspelt = f". The list also has {some(strangers)}, which the sites lack." if strangers else ""
        log.warning(message, table.place, counted(unlisted, "leg"), origin, destination, misspelt)
        matrix[missing] = math.inf
    return matrix
