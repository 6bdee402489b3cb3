"""Rows of cells from delimited text or a workbook."""

import csv
import logging
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from evrp_cli.formats.files.cells import has_no_value, is_blank
from evrp_cli.formats.files.file_names import as_text
from evrp_cli.formats.files.sheet import Sheet
from evrp_cli.formats.files.text import decode
from evrp_cli.model.errors import InputError, some

log = logging.getLogger("evrp")

DELIMITERS = ",;\t|"
# Titles and notes may stand above a header, but not more rows of them than this.
HEADER_SEARCH_ROWS = 30

_UNNUMBERED = -1
_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


class Row(NamedTuple):
    number: int
    cells: list[Any]


def cell_at(row: Row, at: int) -> Any:
    return row.cells[at] if at < len(row.cells) else None


def filled_cells(header: Row, rows: Iterable[Row], at: int) -> list[Any]:
    """A column's values, without the heading where two exports were joined."""
    heading, cells = cell_at(header, at), (cell_at(row, at) for row in rows)
    return [cell for cell in cells if not has_no_value(cell) and cell != heading]


class Table(NamedTuple):
    """One way to read a file: a sheet of a workbook, or text split at one delimiter."""

    place: str
    delimiter: str  # empty for a sheet
    # The rows that are not blank, from a row number on, with or without strict quoting.
    read: Callable[[int, bool], Iterator[Row]]
    sheet: Sheet | None = None

    @classmethod
    def in_memory(cls, place: str, header: list[Any], rows: list[list[Any]]) -> "Table":
        """Its rows count from 0, as in a DataFrame, and its header has no number."""
        return cls(place, "", partial(_sheet_rows, dict(enumerate([header, *rows], start=_UNNUMBERED))))

    def place_of(self, row: Row) -> str:
        return self.place if row.number == _UNNUMBERED else f"{self.place}, row {row.number}"

    def warn_of_unseen(self, rows: Collection[int], columns: Collection[int]) -> None:
        """What was read from these rows and columns, although the spreadsheet shows something else."""
        if self.sheet is None:
            return
        if hidden := [str(number) for number in sorted(self.sheet.hidden_rows.intersection(rows))]:
            message = "%s: hidden or filtered rows were read too: %s; delete a row to leave it out"
            log.warning(message, self.place, some(hidden))
        zeros = self.sheet.doubtful_zeros.items()
        if cells := [cell for (row, column), cell in zeros if row in rows and column in columns]:
            message = (
                "%s: the formula in %s is read as 0 but may never have been calculated; open and save it"
            )
            log.warning(message, self.place, some(cells))

    def top_rows(self) -> list[Row]:
        """Where to look for the header. A title or a wrong delimiter may break quoting, which is no error."""
        rows = []
        with suppress(InputError):
            for row in islice(self.read(_UNNUMBERED, False), HEADER_SEARCH_ROWS):
                rows.append(row)
        return rows

    def rows_under(self, header: Row) -> Iterator[Row]:
        """Strictly quoted, or a quote left open would swallow the rows after it without a word."""
        return islice(self.read(header.number, True), 1, None)


def split_sheet(path: Path) -> tuple[Path, str | None]:
    """`book.xlsx#Sites` as the file and the sheet's name."""
    match = re.fullmatch(r"(.+\.xls[xm])#(.+)", path.name, re.IGNORECASE)
    return (path.with_name(match[1]), as_text(match[2])) if match else (path, None)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def readings(content: bytes, path: Path, sheet: str | None, encoding: str | None) -> list[Table]:
    """Every way to read the file. The caller knows its header, and picks the table that shows it."""
    if content.startswith(_OLD_EXCEL):
        raise InputError(f"{path}: an old or password-protected Excel file; save it as xlsx or CSV")
    if content.startswith(_ZIP):
        from evrp_cli.formats.files.workbook import read_sheets

        return [
            Table(f"{path}, sheet {name}", "", partial(_sheet_rows, rows), rows)
            for name, rows in read_sheets(content, path, sheet).items()
        ]
    return text_readings(decode(content, path, encoding), path)


def text_readings(text: str, path: Path) -> list[Table]:
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty")
    return [Table(str(path), mark, partial(_text_rows, text, mark, path)) for mark in DELIMITERS]


def only_one(tables: list[Table], path: Path, what: str) -> None:
    """Refuse to choose between sheets that all fit."""
    if len(tables) > 1 and not tables[0].delimiter:
        names = [table.place.removeprefix(f"{path}, sheet ") for table in tables]
        raise InputError(
            f"{path}: the sheets {', '.join(names)} each hold {what}; name one, as in {path.name}#{names[0]}"
        )


def _sheet_rows(rows: dict[int, list[Any]], first: int, strict: bool) -> Iterator[Row]:
    return (Row(at, cells) for at, cells in rows.items() if at >= first and not all(map(is_blank, cells)))


def _text_rows(text: str, delimiter: str, path: Path, first: int, strict: bool) -> Iterator[Row]:
    first = max(first, 1)
    padding = re.compile(f'" +(?={re.escape(delimiter)}|$)')
    matches = islice(re.finditer(r".*\n|.+", text), first - 1, None)
    lines = (padding.sub('"', line[0]) if '" ' in line[0] else line[0] for line in matches)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    start = first
    try:
        for cells in reader:
            if not all(map(is_blank, cells)):
                yield Row(start, [_unwrapped(cell) for cell in cells] if '="' in "".join(cells) else cells)
            start = first + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{path}, row {start}: a quotation mark is misplaced or left open ({error})"
        ) from None


def _unwrapped(cell: str) -> str:
    """Exports write `="007"` to keep a spreadsheet from dropping the zeros."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
