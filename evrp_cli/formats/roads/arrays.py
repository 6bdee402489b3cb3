"""A matrix as an array, nested lists, or a DataFrame that is only numbered."""

import datetime
from typing import Any

import numpy as np

from evrp_cli.formats.files.in_memory import InMemory
from evrp_cli.formats.roads.labels import PER_UNIT, Quantity, SiteLabels
from evrp_cli.formats.roads.matrix_file import DURATIONS, UNLABELLED, Matrix
from evrp_cli.formats.roads.matrix_keys import MatrixKeys
from evrp_cli.formats.roads.square_values import out_of_range, resolve_blanks
from evrp_cli.formats.roads.unlabelled import rows_in_order, wrong_size
from evrp_cli.model.errors import InputError
from evrp_cli.model.fields import LARGEST_NUMBER
from evrp_cli.model.network import Floats

_HOUR = np.timedelta64(1, "h")


def read_array(source: InMemory, quantity: Quantity, ids: SiteLabels, keys: MatrixKeys) -> Matrix:
    """In the sites' order, unless `travel.matrix_order` gives another."""
    place = str(source.path)
    unit, unit_source = keys.settled_unit(quantity, None, "", place)
    try:
        values, is_duration = _numbers(source.values)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{place}: expected rows of numbers, with inf for no road") from None
    if is_duration.any() and quantity == "distance":
        raise InputError(f"{place}: expected distances, but {DURATIONS}")
    positions, size = rows_in_order(keys.matrix_order, ids, place)
    if values.shape != (size, size):
        raise wrong_size(place, keys.matrix_order, size, " by ".join(map(str, values.shape)))
    chosen = np.ix_(positions, positions)
    matrix = values[chosen]
    np.fill_diagonal(matrix, 0)
    for origin, destination in np.argwhere(out_of_range(matrix))[:1]:
        raise InputError(
            f"{place}, from site {ids.names[origin]} to {ids.names[destination]}: must be between 0 and "
            f"{LARGEST_NUMBER:g}, found {matrix[origin, destination]:g}; write inf for no road"
        )
    resolve_blanks(matrix, place)
    if is_duration.all():
        return Matrix(matrix, UNLABELLED, "h", DURATIONS)
    np.divide(matrix, PER_UNIT[unit], out=matrix, where=~is_duration[chosen] if is_duration.ndim else True)
    return Matrix(matrix, UNLABELLED, unit, unit_source)


def _numbers(values: Any) -> tuple[Floats, Any]:
    """With durations as hours; and where those are, as one flag or one for each cell."""
    cells = np.asarray(values)
    if cells.dtype.kind == "m":
        return cells / _HOUR, np.True_
    if cells.dtype.kind == "M":
        raise TypeError("dates would pass as numbers")
    if cells.dtype.kind != "O":
        return np.asarray(cells, dtype=float), np.False_
    is_duration = np.array(
        [isinstance(cell, datetime.timedelta | np.timedelta64) for cell in cells.flat], bool
    )
    flat = cells.flatten()
    flat[is_duration] = [np.timedelta64(cell) / _HOUR for cell in flat[is_duration]]
    return flat.astype(float).reshape(cells.shape), is_duration.reshape(cells.shape)
