"""A table for people to read, and its Markdown spelling."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from evrp_cli.report.words.wording import MISSING, fixed, printable, setting, significant

_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]<>|&~$#@]|(?<![^\W_])_|_(?![^\W_])|:(?=//|\w+:)|(?<=www)\.")


_SMALLEST_P = 0.001


class Best(float):
    """A figure to set in bold."""


class Probability(float):
    """A p-value, of which a reader needs no digits if it is tiny."""


class Column(NamedTuple):
    title: str
    decimals: int | None = None  # of its floats. None: as many as each has
    figures: int | None = None  # significant ones instead, where the rows differ in size
    under: tuple[str, ...] = ()  # the headings that it shares with its neighbours, the widest first


@dataclass(frozen=True)
class Table:
    """`name` is the file name, so it never holds a user's text. A value of None is a blank."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[object]]
    note: str = ""
    keys: int | None = None  # how many columns say which row is which. None: all before the first figures
    whole: bool = False  # in LaTeX, it is rather set in the smallest font than cut into parts
    has_commas: bool = False  # between the thousands, except in CSV
    saved_as: Mapping[str, str] = field(default_factory=dict)  # the headings that a release gave its CSV file

    @cached_property
    def headings(self) -> list[str]:
        return [printable(", ".join(filter(None, [*column.under, column.title]))) for column in self.columns]

    @cached_property
    def texts(self) -> list[list[str]]:
        text = _text_with_commas if self.has_commas else _text
        return [list(map(text, row, self.columns)) for row in self.rows]

    @cached_property
    def bold(self) -> list[list[bool]]:
        return [[isinstance(value, Best) for value in row] for row in self.rows]

    @property
    def records(self) -> list[list[object]]:
        """The rows for a spreadsheet: rounded as shown, but still numbers."""
        return [list(map(_rounded, row, self.columns)) for row in self.rows]

    @property
    def key_count(self) -> int:
        figures = (at for at, one in enumerate(self.columns) if one.decimals is not None or one.figures)
        return self.keys or next(figures, len(self.columns) - 1)

    @cached_property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds figures and so is aligned right."""
        return [
            column.decimals is not None
            or bool(column.figures)
            or all(type(row[at]) in (int, float) for row in self.rows)
            for at, column in enumerate(self.columns)
        ]


def key_entry(value: object) -> object:
    """A swept value for a key column."""
    return value if type(value) in (int, float) else setting(value)


def markdown_text(text: str) -> str:
    """The text such that Markdown shows it as typed, and makes no link, formula or tag of it."""
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", printable(text))


def to_markdown(table: Table) -> str:
    """The table and its note, without the title."""
    lines = [
        [markdown_text(heading) for heading in table.headings],
        ["---:" if numeric else "---" for numeric in table.numeric],
        *(
            [
                f"**{markdown_text(text)}**" if bold else markdown_text(text)
                for text, bold in zip(*row, strict=True)
            ]
            for row in zip(table.texts, table.bold, strict=True)
        ),
    ]
    body = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    return f"{body}\n{markdown_text(table.note)}\n" if table.note else body


def _text(value: object, column: Column) -> str:
    if value is None:
        return MISSING
    if isinstance(value, Probability) and value < _SMALLEST_P:
        return f"<{_SMALLEST_P}"
    if column.figures and isinstance(value, float):
        return significant(value, column.figures)
    if column.decimals is not None and isinstance(value, float):
        return fixed(value, column.decimals)
    return printable(setting(value))


def _text_with_commas(value: object, column: Column) -> str:
    text = _text(value, column)
    if isinstance(value, int | float):
        return re.sub(r"^(-?)(\d{4,})", lambda found: f"{found[1]}{int(found[2]):,}", text)
    return text


def _rounded(value: object, column: Column) -> object:
    if column.figures and isinstance(value, float):
        return float(significant(value, column.figures))
    if column.decimals is not None and isinstance(value, float):
        return round(value, column.decimals) + 0.0
    return value
