"""A DataFrame or an array in place of a file."""

import hashlib
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from evrp_cli.formats.files.limits import MAX_SITES
from evrp_cli.formats.files.numpy_cells import as_array, hours_of, plain_cells, require_fixed_length
from evrp_cli.formats.files.table_rows import Table
from evrp_cli.model.errors import InputError

_MOST_CELLS = (MAX_SITES + 1) ** 2
_NUMBERS = {int, float, type(None)}


class InMemory:
    """`key` is the instance's key that it was given for, and stands for the file's name in messages.

    A matrix's `values` hold plain numbers. Its durations are hours there, and its `unit` is then "h".
    """

    def __init__(self, values: Any, key: str) -> None:
        self.path = Path(key)
        self.unit: str | None = None
        try:
            values = _frame_or_array(values)
            if values.size > _MOST_CELLS:
                raise InputError(f"more than the limit of {_MOST_CELLS:,} cells")
            self.values = self._matrix(values) if key.endswith("_matrix") else values
        except InputError as error:
            raise InputError(f"{key}: {error}") from None

    def __repr__(self) -> str:
        return self.name

    def __deepcopy__(self, memo: object) -> Self:
        return self  # it never changes, and may be large

    @cached_property
    def name(self) -> str:
        """For labels and manifests: the same whenever the content is."""
        values, digest = self.values, hashlib.sha256()
        parts = [values.ravel()] if isinstance(values, np.ndarray) else [values.columns, values.index]
        if not isinstance(values, np.ndarray):
            digest.update(repr(list(values.index.names)).encode())
            parts += [column for _, column in values.items()]
        for part in map(as_array, parts):
            is_float = part.dtype.kind == "f"
            digest.update(part.astype("<f8").tobytes() if is_float else repr(plain_cells(part)).encode())
        return f"table {'x'.join(map(str, values.shape))} {digest.hexdigest()[:8]}"

    @property
    def has_headings(self) -> bool:
        return any(isinstance(heading, str) for heading in getattr(self.values, "columns", ()))

    def table(self, *, with_index: bool = False) -> Table:
        """NaN, NaT and NA are empty cells. An index that has a name or holds text is the first column."""
        import pandas as pd

        if self.values.ndim != 2:
            raise InputError(f"{self.path}: expected a table of rows and columns")
        frame = pd.DataFrame(self.values)
        header: list[Any] = list(frame.columns)
        columns = [column for _, column in frame.items()]
        is_labelled = any(frame.index.names) or not pd.api.types.is_numeric_dtype(frame.index)
        if with_index or (is_labelled and frame.index.name not in frame.columns):
            levels: list[Any] = list(map(frame.index.get_level_values, range(frame.index.nlevels)))
            header[:0] = [name or "id" * ("id" not in frame.columns) for name in frame.index.names]
            columns[:0] = levels
        rows = list(map(list, zip(*map(plain_cells, columns), strict=True)))
        return Table.in_memory(str(self.path), header, rows)

    def _matrix(self, values: Any) -> Any:
        if isinstance(values, np.ndarray):
            parts = [self._numbers(values.ravel())]
            matrix: Any = parts[0].reshape(values.shape)
        else:
            import pandas as pd

            parts = [self._numbers(column) for _, column in values.items()]
            matrix = pd.DataFrame({at: pd.Series(part, dtype=part.dtype) for at, part in enumerate(parts)})
            matrix = (
                matrix.reindex(range(len(values))).set_axis(values.index).set_axis(values.columns, axis=1)
            )
        # A list of legs may give durations beside its distances.
        has_numbers = any(part.dtype.kind in "iuf" for part in parts)
        if not has_numbers and any(hours_of(cell) is not None for part in parts for cell in part):
            raise InputError("expected distances, but it holds durations; is it travel.time_matrix?")
        return matrix

    def _numbers(self, column: Any) -> np.ndarray:
        array, takes_hours = as_array(column), self.path.name.endswith("time_matrix")
        if array.dtype.kind in "biuf":
            return array
        if array.dtype.kind == "m" and takes_hours:
            require_fixed_length(array.dtype)
            self.unit = "h"
            return array / np.timedelta64(1, "h")
        cells = plain_cells(array)
        if takes_hours and any(hours_of(cell) is not None for cell in cells):
            self.unit = "h"
            cells = [cell if (hours := hours_of(cell)) is None else hours for cell in cells]
        # Whole numbers may be ids, which floats would round.
        is_exact = all(type(c) in _NUMBERS and (type(c) is not int or abs(c) < 2**53) for c in cells)
        return np.array(cells, dtype=float) if is_exact else np.fromiter(cells, dtype=object)


def _frame_or_array(values: Any) -> Any:
    if isinstance(values, list | tuple):
        return _array_of_rows(values)
    if not hasattr(values, "columns") and not getattr(getattr(values, "dtype", None), "names", None):
        return as_array(values)
    import pandas as pd

    if isinstance(values, pd.DataFrame):
        return values
    if not isinstance(values, np.ndarray):
        raise InputError("expected a DataFrame of pandas; convert this one, as with to_pandas()")
    fields = {name: values[name] for name in values.dtype.names or ()}
    if any(field.ndim != 1 for field in fields.values()):
        raise InputError("expected a table of rows and columns")
    return pd.DataFrame({name: pd.Series(plain_cells(field), dtype=object) for name, field in fields.items()})


def _array_of_rows(rows: list[Any] | tuple[Any, ...]) -> np.ndarray:
    """Row by row, since NumPy would widen a float32 or strip a duration of its unit to find a common type."""
    are_rows = all(isinstance(row, list | tuple) or getattr(row, "ndim", 0) == 1 for row in rows)
    if not are_rows or len(set(map(len, rows))) != 1:
        raise InputError("expected rows of numbers, all of one length, with inf for no road")
    if all(set(map(type, row)) <= {int, float} for row in rows):
        return np.array(rows)
    return np.array([np.fromiter(plain_cells(row), dtype=object) for row in rows])
