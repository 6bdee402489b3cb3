"""A table in LaTeX that compiles with any engine and fits the page, needing only booktabs."""

import re
import textwrap
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from evrp_cli.report.tables.table import Column, Table
from evrp_cli.report.words.wording import printable
from evrp_cli.study.storage.published import table_mark

MOST_ROWS_ON_A_PAGE = 30

# pdflatex's default font encoding lacks these, and T1 has them.
_T1_ONLY = {
    '"': r"\textquotedbl",
    **dict(zip("ðÐþÞđĐŋŊ", [r"\dh", r"\DH", r"\th", r"\TH", r"\dj", r"\DJ", r"\ng", r"\NG"], strict=True)),
    **dict(
        zip(
            "«»‹›",
            [r"\guillemotleft", r"\guillemotright", r"\guilsinglleft", r"\guilsinglright"],
            strict=True,
        )
    ),
    **{"„": r"\quotedblbase", "‚": r"\quotesinglbase", "˛": r"\k{}"},
    **{unicodedata.normalize("NFC", f"{letter}\u0328"): rf"\k{{{letter}}}" for letter in "aeiouAEIOU"},
}
_MATHS = {"≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "−": "-", "∞": r"\infty", "Δ": r"\Delta"}
_SPELLINGS = (
    {character: f"\\{character}" for character in "&%$#_{}"}
    # After a row's closing backslashes, a bare [ or * would be read as their argument.
    | {character: f"{{{character}}}" for character in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
    }
    | {character: rf"{{\fontencoding{{T1}}\selectfont{command}}}" for character, command in _T1_ONLY.items()}
    | {character: rf"\ensuremath{{{command}}}" for character, command in _MATHS.items()}
    | {character: rf"\textsubscript{{{digit}}}" for digit, character in enumerate("₀₁₂₃₄₅₆₇₈₉")}
    | {character: rf"\textsuperscript{{{digit}}}" for digit, character in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
)
# Shows a character if the document is set up for it, and otherwise its code.
_GLYPH = (
    r"\providecommand{\evrpglyph}[2]{\ifdefined\Umathchar#1\else\ifdefined\CJKfamily#1\else"
    r"\ifcsname u8:\detokenize{#1}\endcsname#1\else{[}U+#2{]}\fi\fi\fi}"
)

# Inside a float of the document's own, the file is a bare tabular.
_OPEN_FLOAT = r"\ifcsname @captype\endcsname\else\begin{table}[htbp]\def\evrpfloat{}\centering"
_CLOSE_FLOAT = r"\ifdefined\evrpfloat\end{table}\fi"

# The line of a 10 pt article, the narrowest of the standard classes.
_LINE_POINTS = 345
# Each size with the width of a digit in it, and half the gap between columns.
_SIZES = (("", 5.0, 6), (r"\small", 4.63, 4), (r"\footnotesize", 4.25, 3), (r"\scriptsize", 4.0, 2.5))
_LAST_RESORT = (r"\tiny", 3.4, 1.3)
_HEADING_CHARACTERS = 8
_TEXT_CHARACTERS = 24
_BOLD_WIDTH = 1.15


def latex_text(text: str) -> str:
    return re.sub("-(?=-)", "-{}", "".join(map(_spelled, printable(text))))


def to_latex(table: Table, study: str = "") -> str:
    """A table to \\input, with its caption, label and notes; a longtable if it needs more than a page.

    A wide one gets a smaller font, and failing that is cut into parts that repeat its key columns. One with
    shared headings and no stated keys is never cut, and takes the largest font that the line allows.
    """
    given, (table, notes) = table, _with_remarks_as_notes(table)
    notes += [rf"{{\raggedright {latex_text(table.note)}\par}}"] * bool(table.note)
    long = len(table.rows) > MOST_ROWS_ON_A_PAGE
    widths = _column_widths(table)
    everything = list(range(len(widths)))
    fitting = (size for size in _SIZES if _points(widths, everything, size) <= _LINE_POINTS)
    size = next(fitting, _SIZES[-2])
    is_squeezed = (
        _points(widths, everything, _LAST_RESORT) <= _LINE_POINTS < _points(widths, everything, size)
    )
    if (table.whole and is_squeezed) or (table.keys is None and any(one.under for one in table.columns)):
        parts, font = [everything], _largest_font(widths)
    else:
        size = _SIZES[-1] if _keys_fill_the_line(table, widths, size) else size
        if _keys_fill_the_line(table, widths, size):
            return to_latex(_with_row_numbers(given), study)
        parts, font = _parts(table, widths, size), _font(size) * bool(size[0])
    label = "tab:" + "-".join(re.findall("[A-Za-z0-9_]+", f"{study} {table.name}"))
    body = []
    for number, part in enumerate(parts, start=1):
        title = latex_text(table.title) + f" (part {number} of {len(parts)})" * (len(parts) > 1)
        caption = rf"\caption{{{title}}}\label{{{label}{f':{number}' * (number > 1)}}}"
        lines = list(_tabular(table, part, widths, size[1], caption if long else None))
        lines += [rf"\par\medskip\noindent{note}" for note in notes if number == len(parts)]
        lines = [rf"\begingroup{font}%", *lines, r"\par\endgroup"]
        body += lines if long else [_OPEN_FLOAT, f"{caption}\\medskip\\fi", *lines, _CLOSE_FLOAT]
    needs = rf"Needs \usepackage{{booktabs{',longtable' * long}}}."
    glyph = [f"{_GLYPH}%"] * any(r"\evrpglyph" in line for line in body)
    return "\n".join([f"{table_mark(table.name)} {needs}", *glyph, *body]) + "\n"


def _with_remarks_as_notes(table: Table) -> tuple[Table, list[str]]:
    """A last column of long remarks on a few rows would take the room of several columns of figures."""
    remarks = [texts[-1] if row[-1] else "" for row, texts in zip(table.rows, table.texts, strict=True)]
    is_unused = table.rows and all(row[-1] == "" for row in table.rows)
    if not (is_unused or _wraps(table, -1)) or 2 * sum(map(bool, remarks)) > len(remarks):
        return table, []
    marks = {text: f"({n})" for n, text in enumerate(dict.fromkeys(filter(None, remarks)), start=1)}
    rows = [[*row[:-1], marks.get(text, "")] for row, text in zip(table.rows, remarks, strict=True)]
    notes = "; ".join(f"{mark}~{latex_text(text)}" for text, mark in marks.items())
    return (
        replace(table, columns=[*table.columns[:-1], Column("")], rows=rows),
        [rf"{{\raggedright {latex_text(table.headings[-1])}: {notes}.\par}}"] if notes else [],
    )


def _spelled(character: str) -> str:
    if character in _SPELLINGS or _is_known(character):
        return _SPELLINGS.get(character, character)
    return rf"\evrpglyph{{{character}}}{{{ord(character):04X}}}"


def _is_known(character: str) -> bool:
    return character <= "ÿ" or character in "€–—‘’“”…ćčęłńřśšźżžĆČŁŚŠŹŻŽőű"


def _width(text: str) -> float:
    """In digits, and rather too much than too little."""

    def of(character: str) -> float:
        if not _is_known(character) and character not in _SPELLINGS:
            return 10
        if character in " .,:;'()[]-iljft!":
            return 0.75
        return (
            2 if character in "MW" else 1.7 if character.isupper() or character in "mw+=%&@<>≤≥≠≈…—" else 1.1
        )

    return sum(1 if character.isdigit() else of(character) for character in text) + text.startswith("-")


def _heading_lines(table: Table, at: int) -> list[str]:
    longest = max((len(row[at]) for row in table.texts), default=0)
    room = min(max(longest, _HEADING_CHARACTERS), _TEXT_CHARACTERS)
    title = printable(table.columns[at].title)
    lines = textwrap.wrap(title, room, break_long_words=False, break_on_hyphens=False)
    if " " not in title and len(title) > room:  # a dotted key
        lines = re.split(r"(?<=[a-z]\.)", title)
    return [piece for line in lines for piece in textwrap.wrap(line, _TEXT_CHARACTERS)] or [""]


def _wraps(table: Table, at: int) -> bool:
    return not table.numeric[at] and any(
        len(text) > _TEXT_CHARACTERS or _width(text) > 2 * _TEXT_CHARACTERS
        for text in {row[at] for row in table.texts}
    )


def _column_width(table: Table, at: int) -> float:
    texts = {row[at] for row in table.texts}
    if _wraps(table, at):
        room = 2 * _TEXT_CHARACTERS if max(map(len, texts)) > 4 * _TEXT_CHARACTERS else _TEXT_CHARACTERS
        return max([room, *map(_width, _heading_lines(table, at))])
    bold = (
        _BOLD_WIDTH * _width(row[at]) for row, marks in zip(table.texts, table.bold, strict=True) if marks[at]
    )
    return max([*map(_width, [*texts, *_heading_lines(table, at)]), *bold])


def _column_widths(table: Table) -> list[float]:
    """Where a table may be cut, each column leaves room for its share of the headings above it."""
    widths = [_column_width(table, at) for at in range(len(table.columns))]
    sharing = Counter(one.under[: level + 1] for one in table.columns for level in range(len(one.under)))
    for at, (*_, under) in enumerate(table.columns if table.keys else ()):
        shares = (_width(under[level]) / sharing[under[: level + 1]] for level in range(len(under)))
        widths[at] = max([widths[at], *shares])
    return widths


def _points(widths: Sequence[float], columns: Sequence[int], size: tuple[str, float, float]) -> float:
    return sum(widths[at] * size[1] + 2 * size[2] for at in columns)


def _font(size: tuple[str, float, float]) -> str:
    return rf"{size[0]}\setlength{{\tabcolsep}}{{{size[2]}pt}}"


def _largest_font(widths: Sequence[float]) -> str:
    everything = range(len(widths))
    choices = (
        rf"\ifdim\linewidth>{_points(widths, everything, size):.0f}pt{_font(size)}\fi"
        for size in _SIZES[:0:-1]
    )
    return "%\n".join([_font(_LAST_RESORT), *choices, r"\noindent"])


def _keys_fill_the_line(table: Table, widths: Sequence[float], size: tuple[str, float, float]) -> bool:
    keys = range(table.key_count)
    parts = ([*keys, at] for at in range(len(keys), len(widths)))
    return len(keys) > 1 and any(_points(widths, part, size) > _LINE_POINTS for part in parts)


def _with_row_numbers(table: Table) -> Table:
    """Where the key columns alone are wider than the page, a number ties the parts of a row together."""
    rows = [[number, *row] for number, row in enumerate(table.rows, start=1)]
    return replace(table, columns=[Column("Row"), *table.columns], rows=rows, keys=1)


def _shared_headings(columns: Sequence[Column]) -> Iterator[str]:
    for level in range(max(len(column.under) for column in columns)):
        cells, rules, first = [], [], 1
        for under, same in groupby([column.under[: level + 1] for column in columns]):
            count, text = len(list(same)), latex_text(under[level]) if len(under) > level else ""
            cells.append(rf"\multicolumn{{{count}}}{{c}}{{{text}}}")
            rules += [rf"\cmidrule(lr){{{first}-{first + count - 1}}}"] * bool(text)
            first += count
        yield " & ".join(cells) + r" \\" + "".join(rules)


def _parts(table: Table, widths: Sequence[float], size: tuple[str, float, float]) -> list[list[int]]:
    keys = range(table.key_count)

    def within(points: int) -> list[list[int]]:
        parts = [list(keys)]
        for at in range(len(keys), len(widths)):
            if len(parts[-1]) > len(keys) and _points(widths, [*parts[-1], at], size) > points:
                parts.append(list(keys))
            parts[-1].append(at)
        return parts

    # The narrowest of the ways to have the fewest parts, so that no column is left over by itself.
    return min(map(within, range(_LINE_POINTS + 1)), key=len)


def _tabular(
    table: Table, columns: list[int], widths: Sequence[float], digit: float, caption: str | None
) -> Iterator[str]:
    """With a caption, a longtable."""
    environment = "longtable" if caption else "tabular"
    sides = {at: "r" if table.numeric[at] else "l" for at in columns}
    wrapping = {at: _wraps(table, at) for at in columns}
    layout = (f"p{{{widths[at] * digit:.0f}pt}}" if wrapping[at] else sides[at] for at in columns)

    def heading(at: int) -> str:
        first, *more = lines = list(map(latex_text, _heading_lines(table, at)))
        stacked = r"\\".join(lines)
        return rf"\begin{{tabular}}[b]{{@{{}}{sides[at]}@{{}}}}{stacked}\end{{tabular}}" if more else first

    def cell(text: str, at: int) -> str:
        if table.numeric[at] and re.fullmatch(r"-[\d.,]+\*?", text):
            return f"$-${text[1:]}"
        if not wrapping[at]:
            return latex_text(text)
        words = (
            r"\allowbreak{}".join(map(latex_text, word)) if _width(word) > widths[at] else latex_text(word)
            for word in text.split(" ")
        )
        return r"\rightskip=0pt plus 1fil " + " ".join(words)

    yield f"\\begin{{{environment}}}{{{''.join(layout)}}}"
    shared = _shared_headings([table.columns[at] for at in columns])
    head = [r"\toprule", *shared, " & ".join(map(heading, columns)) + r" \\", r"\midrule"]
    yield from [rf"{caption} \\", *head, r"\endfirsthead", *head, r"\endhead"] if caption else head
    for row, bold in zip(table.texts, table.bold, strict=True):
        cells = (rf"\textbf{{{cell(row[at], at)}}}" if bold[at] else cell(row[at], at) for at in columns)
        yield " & ".join(cells) + r" \\"
    yield r"\bottomrule"
    yield f"\\end{{{environment}}}"
