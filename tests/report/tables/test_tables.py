"""Tables as CSV, Markdown and LaTeX."""

import csv
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from markdown_it import MarkdownIt
from repository import REPOSITORY

from evrp_cli.report.tables.latex import latex_text, to_latex
from evrp_cli.report.tables.table import Best, Column, Table, to_markdown
from evrp_cli.report.tables.table_files import save_table
from evrp_cli.report.words.wording import fixed, significant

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
    assert rows[2].startswith(r"\caption{two lines}\label{tab:t}")
    assert rows[8:10] == [r"{[}a{]} & $-$1.00 \\", r"{*}b & - \\"]


def test_a_long_latex_table_may_break_across_pages():
    environments = [
        re.findall(r"\\begin\{(\w+)\}", to_latex(Table("t", "T", COLUMNS, [["a", 1.0]] * rows)))
        for rows in (30, 31)
    ]
    assert environments == [["table", "tabular"], ["longtable"]]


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


NAMES = [
    'the "big" van',
    "Wrocław Psie Pole ą ę",
    "CO₂ ≤ 5 m³",
    "长沙 Москва 🚚",
    "«Þór» đ",
    "W" * 20,
    "word " * 60,
]
WIDE = Table(
    "t",
    "T",
    [Column("Fleet"), *(Column(f"Total cost {n} (EUR)", 2) for n in range(20))],
    [["a", *[-12345.6] * 20]],
)
SHARED = Table(
    "t",
    "T",
    [Column("Class"), *(Column(n, 2, under=(f"algorithm {a}",)) for a in range(9) for n in ("Best", "Mean"))],
    [["rc1", *[Best(12345.6)] * 18]],
    keys=1,
)
FULL_PAGE = Table("t", "A title " * 10, COLUMNS, [["a", 1.0]] * 30, "A note of some length. " * 20)


def test_each_part_of_a_table_has_its_caption_its_keys_and_its_own_shared_headings():
    parts = to_latex(SHARED).split(r"\caption")[1:]
    assert len(parts) > 1 and all(f"(part {n} of {len(parts)})" in part for n, part in enumerate(parts, 1))
    assert all("\nrc1 & " in part and "algorithm" in part for part in parts)
    assert "algorithm 8" not in parts[0] and "".join(parts).count(r"\textbf{12345.60}") == 18


def test_a_table_that_is_to_stay_whole_is_cut_only_if_the_smallest_font_fails():
    narrower = replace(WIDE, columns=WIDE.columns[:9], rows=[WIDE.rows[0][:9]])
    tables = narrower, replace(narrower, whole=True), replace(WIDE, whole=True)
    assert [to_latex(table).count(r"\toprule") > 1 for table in tables] == [True, False, True]


def test_a_table_too_wide_for_any_font_is_cut_into_parts_that_lose_nothing():
    text = to_latex(WIDE)
    assert text.count("$-$12345.60") == 20
    assert text.count(r"\toprule") == len(re.findall("(?m)^a & ", text)) > 1


@pytest.mark.parametrize(("count", "kept"), [(5, "key4"), (30, "Row")])
def test_every_part_says_which_row_is_which(count, kept):
    keys = [Column(f"solver.key{n}") for n in range(count)]
    text = to_latex(Table("t", "T", [*keys, *WIDE.columns], [[*range(count), *WIDE.rows[0]]]))
    assert text.count(kept) == text.count(r"\toprule") > 1


def test_long_remarks_on_a_few_rows_become_notes_under_the_table():
    remark = "the printed parts add up to 100% and more"
    columns = [Column("Part"), Column("Misprint")]
    text = to_latex(Table("t", "T", columns, [["a", ""], ["b", remark], ["c", None]]))
    assert "b & (1) " in text and r"Misprint: (1)~the printed parts add up to 100\% and more." in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")
def test_pdflatex_takes_any_name_and_every_table_fits_the_page(tmp_path):
    latin = ["".join(map(chr, range(start, start + 8))) for start in range(0x20, 0x250, 8)]
    tables = [Table("t", "T", COLUMNS, [[name, 1.0] for name in names]) for names in (NAMES, latin)]
    papers = [path.read_text(encoding="utf-8") for path in REPOSITORY.glob("results/paper/table-*.tex")]
    texts = [to_latex(table, f"study {n}") for n, table in enumerate([*tables, WIDE, SHARED, FULL_PAGE])]
    in_own_float = rf"\begin{{table}}\caption{{Mine}}\noindent {texts[0]}\end{{table}}"
    body = "".join(f"\\noindent\n{text}\n\\clearpage\n" for text in [*texts, in_own_float, *papers])
    document = (
        rf"\documentclass{{article}}\usepackage{{booktabs,longtable}}\begin{{document}}{body}\end{{document}}"
    )
    (tmp_path / "a.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert (done.returncode, len(papers)) == (0, 5), done.stdout[-2000:]
    assert not re.search("Overfull|too large|multiply", done.stdout)
    labels = re.findall(r"newlabel\{(.*?)\}", (tmp_path / "a.aux").read_text(encoding="utf-8"))
    assert {"tab:study-0-t", "tab:study-1-t", "tab:study-2-t:2", "tab:study-3-t:2"} <= set(labels)


def test_characters_that_pdflatex_lacks_by_default_are_spelled_out():
    assert latex_text('"ą₂≤') == (
        r"{\fontencoding{T1}\selectfont\textquotedbl}{\fontencoding{T1}\selectfont\k{a}}"
        r"\textsubscript{2}\ensuremath{\leq}"
    )
