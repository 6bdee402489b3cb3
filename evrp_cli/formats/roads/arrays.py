"""A matrix as an array, nested lists, or a DataFrame that is only numbered."""

import datetime

import numpy as np

from evrp_cli.formats.files.in_memory import InMemory
from evrp_cli.formats.roads.labels import PER_UNIT, Quantity, SiteLabels
from evrp_cli.formats.roads.matrix_file import DURATIONS, UNLABELLED, Matrix
from evrp_cli.formats.roads.matrix_keys import MatrixKeys
from evrp_cli.formats.roads.square_values import out_of_range, resolve_blanks
from evrp_cli.formats.roads.unlabelled import rows_in_order, wrong_size
from evrp_cli.model.errors import InputError
from evrp_cli.model.fields import LARGEST_NUMBER


def read_array(source: InMemory, quantity: Quantity, ids: SiteLabels, keys: MatrixKeys) -> Matrix:
    """In the sites' order, unless `travel.matrix_order` gives another."""
    place = str(source.path)
    unit, unit_source = keys.settled_unit(quantity, None, "", place)
    cells = np.asarray(source.values)
    # InMemory has made hours of a time matrix's durations, so any that are left stand among distances.
    if cells.dtype.kind == "O" and any(isinstance(cell, datetime.timedelta) for cell in cells.flat):
        raise InputError(f"{place}: expected distances, but {DURATIONS}")
    try:
        values = np.asarray(cells, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{place}: expected rows of numbers, with inf for no road") from None
    positions, size = rows_in_order(keys.matrix_order, ids, place)
    if values.shape != (size, size):
        raise wrong_size(place, keys.matrix_order, size, " by ".join(map(str, values.shape)))
    matrix = values[np.ix_(positions, positions)]
    np.fill_diagonal(matrix, 0)
    for origin, destination in np.argwhere(out_of_range(matrix))[:1]:
        raise InputError(
            f"{place}, from site {ids.names[origin]} to {ids.names[destination]}: must be between 0 and "
            f"{LARGEST_NUMBER:g}, found {matrix[origin, destination]:g}; write inf for no road"
        )
    resolve_blanks(matrix, place)
    matrix /= PER_UNIT[unit]
    return Matrix(matrix, UNLABELLED, unit, unit_source)
