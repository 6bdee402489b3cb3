"""Sentences, lists and tables in a terminal. All is Text, so that a name is never read as markup."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from evrp_cli.report.tables.table import Table
from evrp_cli.report.words.wording import printable

LABEL_WIDTH = 26
FLEET_WIDTH = 13
HEADING_WIDTH = 10


def say(console: Console, text: str, style: str = "") -> None:
    console.print(plain_text(text, style))


def plain_text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def print_list(console: Console, items: Iterable[str]) -> None:
    for item in items:
        for number, line in enumerate(plain_text(item).wrap(console, max(20, console.width - 4))):
            line.rstrip()
            console.print(Text("    " if number else "  - ") + line, soft_wrap=True)


def print_table(console: Console, table: Table) -> None:
    """A table of sentences, which wrap to the terminal's width."""
    shown = RichTable(box=box.HORIZONTALS, show_edge=False, pad_edge=False)
    for heading in table.headings:
        shown.add_column(Text(heading), overflow="fold")
    for row in table.texts:
        shown.add_row(*map(Text, row))
    console.print(shown)


def print_side_by_side(console: Console, fleets: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """One column for each fleet, in several tables if one would be too wide."""
    across = max(1, (console.width - LABEL_WIDTH) // FLEET_WIDTH)
    for first in range(0, len(fleets), across):
        table = RichTable(box=box.HORIZONTALS, show_edge=False, pad_edge=False)
        table.add_column(no_wrap=True, max_width=LABEL_WIDTH - 2)
        for fleet in fleets[first : first + across]:
            table.add_column(plain_text(fleet), justify="right", overflow="fold")
        for label, *figures in (row or [""] for row in rows):
            if label:
                style = "bold" if label.startswith("Total cost") else None
                table.add_row(*map(plain_text, [label, *figures[first : first + across]]), style=style)
            else:
                table.add_section()
        console.print()
        console.print(table)


def print_figures(console: Console, table: Table) -> None:
    """Headings and names wrap. A figure never does: with too many columns, the table passes the edge."""
    widths, longest_name = [], console.width // 6 + 1
    for at, (heading, numeric) in enumerate(zip(table.headings, table.numeric, strict=True)):
        widest = max(cell_len(row[at]) for row in table.texts)
        word = max(map(cell_len, heading.split()), default=1)
        widths.append(max(min(word, longest_name), widest if numeric else min(widest, longest_name)))
    roomy = [max(width, HEADING_WIDTH) for width in widths]
    if sum(roomy) + 2 * len(roomy) <= console.width:
        widths = roomy
    shown = RichTable(box=box.HORIZONTALS, show_edge=False, padding=(0, 0, 0, 1), pad_edge=False)
    shown.width = sum(widths) + 2 * (len(widths) - 1)
    for heading, numeric, width in zip(table.headings, table.numeric, widths, strict=True):
        shown.add_column(Text(heading), justify="right" if numeric else "left", overflow="fold", width=width)
    for row, marks in zip(table.texts, table.bold, strict=True):
        shown.add_row(*(Text(text, "bold" * bold) for text, bold in zip(row, marks, strict=True)))
    console.print()
    console.print(shown, crop=False)
