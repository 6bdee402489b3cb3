"""The cells of an xlsx workbook, as the person who saved it sees them."""

import datetime
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import CALENDAR_MAC_1904, from_excel
from openpyxl.worksheet.cell_range import CellRange

from evrp_cli.formats.files.cells import UNCALCULATED, ShownNumber
from evrp_cli.formats.files.limits import MAX_WORKBOOK_BYTES, MB
from evrp_cli.formats.files.sheet import Sheet
from evrp_cli.model.errors import InputError, suggestion

_MAX_CELLS = 3_000_000
# Excel's built-in Chinese, Japanese, Korean and Thai dates and times, which openpyxl takes for numbers.
_LOCAL_TIME_FORMATS = {*range(27, 37), *range(50, 59), *range(71, 82)}
_LONGEST_TIME = datetime.timedelta(days=59)
_OTHER_KINDS = {
    "xl/workbook.bin": "a binary Excel workbook (xlsb)",
    "content.xml": "an OpenDocument spreadsheet (ods)",
    "Index/Document.iwa": "a Numbers spreadsheet",
}


def read_sheets(content: bytes, path: Path, only: str | None) -> dict[str, Sheet]:
    """Rows by number for each visible sheet, or for the one named."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            has_formulas = _inspect(archive, path)
            left_to_calculate = bool(re.search(rb'fullCalcOnLoad="(1|true)"', _settings(archive, path)))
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
        name: _sheet(sheet, formulas[name], left_to_calculate, path)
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


def _settings(archive: zipfile.ZipFile, path: Path) -> bytes:
    """The workbook's own part, if it is of the kind that can be read."""
    names = archive.namelist()
    settings = b"".join(archive.read(name) for name in names if name.endswith("workbook.xml"))
    kind = next((kind for part, kind in _OTHER_KINDS.items() if part in names), None)
    if b"purl.oclc.org/ooxml/spreadsheetml" in settings:
        kind = "a Strict Open XML spreadsheet"
    if kind:
        raise InputError(f'{path}: this is {kind}; use Save As and choose "Excel Workbook (*.xlsx)" or CSV')
    return settings


def _require_cell_count(count: int, path: Path) -> None:
    if count > _MAX_CELLS:
        raise InputError(f"{path}: spans more than the limit of {_MAX_CELLS:,} cells; save the sheet as CSV")


def _sheet(sheet: Any, with_formulas: Any, left_to_calculate: bool, path: Path) -> Sheet:
    # The public iterators fill the whole rectangle up to the last styled cell, which may be a million rows.
    filled = {at: _value(cell) for at, cell in sheet._cells.items() if cell.value is not None}
    formulas = [at for at, cell in with_formulas._cells.items() if cell.data_type == "f"]
    # XlsxWriter stores 0 for a result that it was not given, and asks Excel to calculate on opening.
    zeros = {at for at in formulas if left_to_calculate and filled.get(at) in (0, datetime.time())}
    calculated_columns = {at[1] for at in formulas if at in filled and at not in zeros}
    for at in formulas:
        is_missing = at not in filled and sheet._cells[at].data_type == "n"
        if is_missing or (at in zeros and at[1] not in calculated_columns):
            filled[at] = UNCALCULATED
    merged = {}
    for cells in sheet.merged_cells.ranges:
        for row in range(cells.min_row, cells.max_row + 1) if cells.max_row > cells.min_row else ():
            filled[row, cells.min_col] = filled.get((cells.min_row, cells.min_col))
            merged[row, cells.min_col - 1] = cells.coord
    numbers = sorted({row for row, _ in filled})
    width = max((column for _, column in filled), default=0)
    _require_cell_count(len(numbers) * width, path)
    found = Sheet({row: [filled.get((row, column)) for column in range(1, width + 1)] for row in numbers})
    found.merged, found.has_siblings = merged, len(sheet.parent.worksheets) > 1
    found.hidden_rows = {number for number, row in sheet.row_dimensions.items() if row.hidden}
    found.doubtful_zeros = {
        (row, column - 1): f"{get_column_letter(column)}{row}"
        for row, column in sorted(zeros)
        if column in calculated_columns
    }
    return found


def _value(cell: Any) -> Any:
    value = cell.value
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        number = ShownNumber(value)
        number.text = str(value).zfill(len(cell.number_format))
        return number
    day_zero = cell.parent.parent.epoch
    if type(value) in (int, float) and cell.has_style and cell._style.numFmtId in _LOCAL_TIME_FORMATS:
        value = from_excel(value, day_zero) if 0 <= value < 1e6 else value
    if day_zero == CALENDAR_MAC_1904 and isinstance(value, datetime.datetime):
        return value - day_zero if value - day_zero < _LONGEST_TIME else value
    return value
