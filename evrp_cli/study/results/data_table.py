"""Rows of figures on their way to a CSV file or a DataFrame."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pandas as pd


class Table(NamedTuple):
    """Rows that are made as they are read. A row leaves out the columns that it has no value for."""

    columns: tuple[str, ...]
    rows: Iterable[dict[str, Any]]

    def frame(self) -> pd.DataFrame:
        import pandas as pd

        rows = ({key: value for key, value in row.items() if value is not None} for row in self.rows)
        return pd.DataFrame(list(rows), columns=list(self.columns))
