"""A DataFrame or an array in place of a file."""

from pathlib import Path
from typing import Any

import numpy as np

from evrp_cli.formats.files.limits import MAX_SITES
from evrp_cli.formats.files.table_rows import Table
from evrp_cli.model.errors import InputError

_MOST_CELLS = (MAX_SITES + 1) ** 2


class InMemory:
    """`key` is the instance's key that it was given for, and stands for the file's name in messages."""

    def __init__(self, values: Any, key: str) -> None:
        self.values, self.path = values, Path(key)

    @property
    def has_headings(self) -> bool:
        if hasattr(self.values, "columns"):
            return any(isinstance(heading, str) for heading in self.values.columns)
        return bool(self.values.dtype.names)

    def table(self, *, with_index: bool = False) -> Table:
        """NaN, NaT and NA are empty cells. An index that has a name or holds text is the first column."""
        import pandas as pd

        if np.ndim(self.values) != 2 and not self.has_headings:
            raise InputError(f"{self.path}: expected a table of rows and columns")
        frame = pd.DataFrame(self.values)
        if frame.size > _MOST_CELLS:
            raise InputError(f"{self.path}: more than the limit of {_MOST_CELLS:,} cells")
        is_labelled = any(frame.index.names) or not pd.api.types.is_numeric_dtype(frame.index)
        if with_index or (is_labelled and frame.index.name not in frame.columns):
            names = [name or "id" * ("id" not in frame.columns) for name in frame.index.names]
            frame = frame.rename_axis(names).reset_index(allow_duplicates=True)
        rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        return Table.in_memory(str(self.path), list(frame.columns), rows)
