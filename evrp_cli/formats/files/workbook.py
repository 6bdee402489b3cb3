"""The cells of an xlsx workbook, as the person who saved it sees them."""

import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.worksheet.cell_range import CellRange

from evrp_cli.formats.files.cells import ShownNumber
from evrp_cli.formats.files.limits import MAX_WORKBOOK_BYTES, MB
from evrp_cli.model.errors import InputError, suggestion

# Stands where a value is missing, so that a column in use refuses it and any other ignores it.
UNCALCULATED = "a formula with no saved result"
_MAX_CELLS = 3_000_000


def read_sheets(content: bytes, path: Path, only: str | None) -> dict[str, dict[int, list[Any]]]:
    """Rows by number for each visible sheet, or for the one named."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            has_formulas = _inspect(archive, path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            values = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(content)) if has_formulas else values
    except InputError:
        raise
    except Exception:  # a damaged archive fails in zipfile, zlib, XML or openpyxl, each in its own way
        raise InputError(f"{path}: not a readable xlsx workbook; save it again as xlsx or CSV") from None
    sheets = {sheet.title: sheet for sheet in values.worksheets}
    if only is not None and only not in sheets:
        raise InputError(f"{path}: there is no sheet {only!r}; {suggestion(only, sheets)}")
    return {
        name: _rows(sheet, formulas[name], path)
        for name, sheet in sheets.items()
        if name == only or (only is None and sheet.sheet_state == "visible")
    }


def _inspect(archive: zipfile.ZipFile, path: Path) -> bool:
    """Check the limits, and say whether any sheet has formulas."""
    if sum(entry.file_size for entry in archive.infolist()) > MAX_WORKBOOK_BYTES:
        raise InputError(
            f"{path}: unpacks to more than the limit of {MAX_WORKBOOK_BYTES // MB} MB; save the sheet as CSV"
        )
    sheets = [archive.read(name) for name in archive.namelist() if "worksheets/" in name]
    # openpyxl makes an object for every cell of a merged range.
    merged = 0
    for sheet in sheets:
        for reference in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', sheet):
            size = CellRange(reference.decode()).size
            merged += size["rows"] * size["columns"]
    _require_cell_count(merged, path)
    return any(re.search(rb"<(\w+:)?f[ >/]", sheet) for sheet in sheets)


def _require_cell_count(count: int, path: Path) -> None:
    if count > _MAX_CELLS:
        raise InputError(f"{path}: spans more than the limit of {_MAX_CELLS:,} cells; save the sheet as CSV")


def _rows(sheet: Any, with_formulas: Any, path: Path) -> dict[int, list[Any]]:
    # The public iterators fill the whole rectangle up to the last styled cell, which may be a million rows.
    filled = {at: _value(cell) for at, cell in sheet._cells.items() if cell.value is not None}
    for at, cell in with_formulas._cells.items():
        if cell.data_type == "f" and at not in filled and sheet._cells[at].data_type == "n":
            filled[at] = UNCALCULATED
    for merged in sheet.merged_cells.ranges:
        for row in range(merged.min_row + 1, merged.max_row + 1):
            filled[row, merged.min_col] = filled.get((merged.min_row, merged.min_col))
    numbers = sorted({row for row, _ in filled})
    width = max((column for _, column in filled), default=0)
    _require_cell_count(len(numbers) * width, path)
    return {row: [filled.get((row, column)) for column in range(1, width + 1)] for row in numbers}


def _value(cell: Any) -> Any:
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format):
        number = ShownNumber(cell.value)
        number.text = str(cell.value).zfill(len(cell.number_format))
        return number
    return cell.value
