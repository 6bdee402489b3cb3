"""The values of a square table, with labels or without."""

import logging
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from evrp_cli.formats.files.cells import NumberStyle
from evrp_cli.formats.roads.labels import PER_UNIT, leg_value
from evrp_cli.model.errors import InputError
from evrp_cli.model.fields import LARGEST_NUMBER
from evrp_cli.model.network import Floats

log = logging.getLogger("evrp")


def row_values(cells: list[Any], ids: Sequence[str], style: NumberStyle, unit: str, place: str) -> Floats:
    """One row in km or hours, with NaN for a blank cell."""
    plain = _plain_numbers(cells, style)
    if plain is not None:
        return plain / PER_UNIT[unit]
    values = np.empty(len(cells))
    for at, cell in enumerate(cells):
        try:
            values[at] = leg_value(cell, style, unit)
        except ValueError as error:
            raise InputError(f"{place}, column {ids[at]}: {error}") from None
    return values


def _plain_numbers(cells: list[Any], style: NumberStyle) -> Floats | None:
    """The fast way through millions of cells, for a row with nothing in it that needs care."""
    if set(map(type, cells)) <= {float, int}:
        return None if out_of_range(values := np.array(cells, dtype=float)).any() else values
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
    return values if len(values) == len(cells) and not out_of_range(values).any() else None


def out_of_range(values: Floats) -> Any:
    return (values < 0) | ((values > LARGEST_NUMBER) & (values < math.inf))


def resolve_blanks(matrix: Floats, place: str) -> None:
    np.fill_diagonal(matrix, 0)
    blank = np.isnan(matrix)
    if not (count := int(blank.sum())):
        return
    if count == len(matrix) * (len(matrix) - 1) // 2 and not (blank & blank.T).any():
        raise InputError(f"{place}: only half of the matrix is filled; give both directions of every pair")
    log.warning("%s: empty cells are read as no road (%d of them); write inf to say so", place, count)
    matrix[blank] = math.inf
