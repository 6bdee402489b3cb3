"""What a matrix is read from, and what a reading of it gives."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from evrp_cli.formats.files.limits import MAX_MATRIX_BYTES
from evrp_cli.formats.files.table_rows import Row, Table, is_workbook, readings, split_sheet, text_readings
from evrp_cli.formats.files.text import decode, read_bytes
from evrp_cli.model.network import Floats

LABELLED, UNLABELLED = "a table labelled by site id", "a table with no labels"
LEGS, OSRM = "a list of legs", "an OSRM response"
EXTRACT = "a map extract"
BY_OSRM = OSRM, EXTRACT  # whose units are beyond doubt
DURATIONS = "its cells are durations"  # as the source of a unit


class Matrix(NamedTuple):
    values: Floats  # km or hours, in site order
    layout: str
    unit: str  # as written
    unit_source: str


class MatrixFile:
    """Every way to split the file into cells, each with its top rows. JSON has only its text."""

    def __init__(self, path: Path, tables: list[Table], text: str = "") -> None:
        self.path, self.text = path, text
        self.tables = [(table, table.top_rows()) for table in tables]
        # What a layout has parsed of a file that holds other sites too, for the days that need those.
        self.kept: dict[Any, Any] = {}

    @classmethod
    def read(cls, source: Path, encoding: str | None) -> "MatrixFile":
        path, sheet = split_sheet(source)
        content = read_bytes(path, MAX_MATRIX_BYTES)
        if is_workbook(content):
            return cls(path, readings(content, path, sheet, encoding))
        text = decode(content, path, encoding)
        del content  # a large matrix should not be in memory twice
        return cls(path, [] if re.match(r"\s*\{", text) else text_readings(text, path), text)


class PackedRow(NamedTuple):
    """A row that is kept. Cells of text take a tenth of the memory as one string."""

    number: int
    cells: str | list[Any]

    @classmethod
    def of(cls, row: Row, table: Table) -> "PackedRow":
        return cls(row.number, "\0".join(row.cells) if table.delimiter else row.cells)

    def unpacked(self) -> Row:
        return Row(self.number, self.cells.split("\0") if isinstance(self.cells, str) else self.cells)
