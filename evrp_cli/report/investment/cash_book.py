"""cash.xlsx: each plan's cash by year, line by line down to its present value."""

import io
import logging
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from evrp_cli.formats.files.writing import write_whole
from evrp_cli.report.investment.cash_tables import cash_notes, compared
from evrp_cli.report.investment.sentences.amounts_in_words import horizon
from evrp_cli.report.words.wording import printable, with_unit
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition
from evrp_cli.study.storage.published import CASH_BOOK, CASH_BOOK_MARK

log = logging.getLogger("evrp")

_MONEY, _FACTOR = "#,##0", "0.0000"


class Line(NamedTuple):
    cells: Sequence[object] = ()
    number_format: str = _MONEY
    is_bold: bool = False


def write_cash_book(decision: Decision, best: Composition, folder: Path) -> bool:
    """False if a file of that name stands there: an earlier report's has been withdrawn by now."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font

    if (path := folder / CASH_BOOK).exists():
        log.warning("%s may be yours, so it is not written; move it, and run evrp report", path)
        return False
    book = Workbook()
    book.properties.lastModifiedBy = CASH_BOOK_MARK
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = "cash", "B1"
    for row, line in enumerate(_lines(decision, best), start=1):
        for column, value in enumerate(line.cells, start=1):
            cell: Any = sheet.cell(row, column)
            cell.value, cell.font = (
                printable(value) if isinstance(value, str) else value,
                Font(bold=line.is_bold),
            )
            if isinstance(value, str):
                cell.data_type = "s"  # openpyxl takes text that starts with = for a formula
                cell.alignment = Alignment(horizontal="right" if column > 1 else "left")
            else:
                cell.number_format = line.number_format
            sheet.column_dimensions[cell.column_letter].width = 14 if column > 1 else 52
    book.save(content := io.BytesIO())
    write_whole(path, content.getvalue())
    return True


def _lines(decision: Decision, best: Composition) -> Iterator[Line]:
    problem, plans = decision.problem, compared(decision, best)
    years = ["All years", *(f"Year {year.year}" for year in best.by_year)]
    title = with_unit("cash by year", problem.currency)
    yield Line([f"{problem.name}: {title}, {horizon(decision)}"], is_bold=True)
    yield from (Line([note]) for note in cash_notes(decision))
    for role, one in plans.items():
        yield from (Line(), Line([f"{role}: {one.name}"], is_bold=True), Line([None, *years], is_bold=True))
        yield from _plan(one)
    for role, one in [*plans.items()][1:]:
        pairs = [*zip(one.by_year, best.by_year, strict=True)]
        yield from (Line(), Line([f"Saving of the first plan against: {role}", *years], is_bold=True))
        yield _summed("Cash", [theirs.cash - ours.cash for theirs, ours in pairs])
        values = [theirs.present_cost - ours.present_cost for theirs, ours in pairs]
        yield _summed("Net present value", values, is_bold=True)


def _plan(one: Composition) -> Iterator[Line]:
    def line(title: str, key: str, sign: int = 1, is_bold: bool = False) -> Line:
        return _summed(title, [sign * getattr(year, key) + 0.0 for year in one.by_year], is_bold)

    for name in one.owned:
        yield Line([f"Vehicles owned: {name}", None, *(year.owned[name] for year in one.by_year)])
    yield line("Vehicles bought", "purchases")
    yield line("Chargers", "chargers")
    yield line("Grid connection", "connection")
    yield line("Grants", "grants", -1)
    yield line("Worth of the vehicles that are kept", "kept_worth")
    yield line("A. Cash at the year's start", "cash_at_start", is_bold=True)
    yield line("Yearly charges, such as insurance", "charges")
    yield line("Driving the routes", "running")
    yield line("Vehicles sold", "sales", -1)
    yield line("B. Cash at the year's end", "cash_at_end", is_bold=True)
    yield line("Cash in the year: A + B", "cash", is_bold=True)
    for at, title in enumerate(("C. Discount factor at the start", "D. Discount factor at the end")):
        yield Line([title, None, *(year.discounts[at] for year in one.by_year)], _FACTOR)
    yield line("Present value: A × C + B × D", "present_cost", is_bold=True)


def _summed(title: str, figures: list[float], is_bold: bool = False) -> Line:
    return Line([title, math.fsum(figures), *figures], is_bold=is_bold)
