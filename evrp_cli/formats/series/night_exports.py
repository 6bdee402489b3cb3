"""The night's sessions for other tools, as CSV and xlsx."""

import csv
import datetime
import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from evrp_cli.formats.files.clock import clock_text
from evrp_cli.formats.files.spreadsheet import safe_cell
from evrp_cli.formats.files.writing import replacing, replacing_bytes
from evrp_cli.model.plan import Plan

NIGHT_COLUMNS = ("fleet", "route", "vehicle", "depot", "from", "to", "from_h", "to_h", "kw", "kwh")
_DECIMALS = 6


def write_night_exports(plans: Sequence[Plan], folder: Path) -> None:
    """Write night.csv and night.xlsx, if any plan has a session."""
    if rows := [row for plan in plans for row in night_rows(plan)]:
        _write_csv(rows, folder / "night.csv")
        _write_xlsx(rows, folder / "night.xlsx")


def night_rows(plan: Plan) -> Iterator[dict[str, Any]]:
    """As in the day's schedule, the next morning goes on from 24:00."""
    for session in plan.overnight.sessions if plan.overnight else ():
        number, from_h, to_h, kw = session
        route, figures = plan.routes[number - 1], (from_h, to_h, kw, session.kwh)
        cells = plan.fleet, number, route.vehicle, route.depot, clock_text(from_h), clock_text(to_h)
        yield dict(zip(NIGHT_COLUMNS, (*cells, *(round(one, _DECIMALS) for one in figures)), strict=True))


def _write_csv(rows: list[dict[str, Any]], path: Path) -> None:
    is_ascii = all(str(cell).isascii() for row in rows for cell in row.values())
    with replacing(path) as file:
        file.write("" if is_ascii else "\ufeff")  # or Excel does not read UTF-8
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(NIGHT_COLUMNS)
        writer.writerows(map(safe_cell, row.values()) for row in rows)


def _write_xlsx(rows: list[dict[str, Any]], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = "night", "A2"
    for at, column in enumerate(NIGHT_COLUMNS, start=1):
        sheet.cell(1, at, column).font = Font(bold=True)
        for number, row in enumerate(rows, start=2):
            cell: Any = sheet.cell(number, at)
            if column in ("from", "to"):
                cell.value = datetime.timedelta(minutes=round(row[f"{column}_h"] * 60))
                cell.number_format = "[hh]:mm"
            elif isinstance(row[column], str):
                cell.value = ILLEGAL_CHARACTERS_RE.sub("", row[column])
                cell.data_type = "s"  # openpyxl takes text that starts with = for a formula
            else:
                cell.value = row[column]
    with replacing_bytes(path) as file:
        book.save(content := io.BytesIO())
        file.write(content.getvalue())
