"""A workbook's sheet, with what its cells alone do not show."""

from typing import Any

Position = tuple[int, int]  # a row's number, and a column counted from 0


class Sheet(dict[int, list[Any]]):
    """Rows by number."""

    def __init__(self, rows: dict[int, list[Any]]) -> None:
        super().__init__(rows)
        self.has_siblings = False  # the workbook has other sheets
        self.hidden_rows: set[int] = set()  # a filter hides rows too
        # Each with its reference, such as E3:E5.
        self.merged: dict[Position, str] = {}
        self.doubtful_zeros: dict[Position, str] = {}
