"""Tables as CSV, Markdown and LaTeX."""

import csv
import re

import pytest
from markdown_it import MarkdownIt

from evrp_cli.report.tables.latex import latex_text, to_latex
from evrp_cli.report.tables.table import Column, Table, to_markdown
from evrp_cli.report.tables.table_files import save_table
from evrp_cli.report.wording import fixed, significant

COLUMNS = [Column("Fleet"), Column("Cost", 2)]


@pytest.mark.parametrize(
    "name",
    ["a|b", "a\\|b", "*a* _b_ `c`", "<img src=x>", "[a](b)", "&amp;", "~~a~~", "van_2", "http://a.example"],
)
def test_a_markdown_reader_sees_a_name_as_typed(name):
    text = to_markdown(Table("t", "T", COLUMNS, [[name, 1.0]]))
    cells = [token.children for token in MarkdownIt("js-default").parse(text) if token.type == "inline"]
    assert [[(part.type, part.content) for part in cell] for cell in cells[2:]] == [
        [("text", name)],
        [("text", "1.00")],
    ]


def test_latex_gets_no_command_from_a_name():
    assert latex_text(r"\input{x} 5% & $a_b^c$ #~") == (
        r"\textbackslash{}input\{x\} 5\% \& \$a\_b\textasciicircum{}c\$ \#\textasciitilde{}"
    )


def test_a_latex_row_cannot_become_the_argument_of_the_line_break_before_it():
    rows = to_latex(Table("t", "two\nlines", COLUMNS, [["[a]", -1.0], ["*b", None]])).splitlines()
    assert rows[0].startswith("% two lines.")
    assert rows[5:7] == [r"{[}a{]} & $-$1.00 \\", r"{*}b & - \\"]


def test_a_long_latex_table_may_break_across_pages():
    environments = [
        re.findall(r"\\begin\{(\w+)\}", to_latex(Table("t", "T", COLUMNS, [["a", 1.0]] * rows)))
        for rows in (40, 41)
    ]
    assert environments == [["tabular"], ["longtable"]]


def test_csv_keeps_numbers_as_numbers_and_formulas_as_text(tmp_path):
    columns = [Column("=x"), Column("Cost", 2), Column("Cost", 2)]
    save_table(Table("t", "T", columns, [["=1+1", -2.345678, None]]), tmp_path)
    with (tmp_path / "t.csv").open(encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == [["'=x", "Cost", "Cost 2"], ["'=1+1", "-2.35", ""]]


def test_figures_show_no_negative_zero_and_no_exponent():
    assert fixed(-0.001) == "0.00"
    assert [significant(value) for value in (0.52637, 0.00001234, 52637.2, 0)] == [
        "0.526",
        "0.0000123",
        "52637",
        "0",
    ]
