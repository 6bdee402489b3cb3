"""A table as CSV, Markdown and LaTeX files."""

from pathlib import Path

from evrp_cli.report.tables.latex import to_latex
from evrp_cli.report.tables.table import Table, markdown_text, to_markdown
from evrp_cli.study import data_table
from evrp_cli.study.storage.result_files import write_csv


def save_table(table: Table, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    headings = _distinct(table.headings)
    rows = (dict(zip(headings, record, strict=True)) for record in table.records)
    write_csv(folder / f"{table.name}.csv", data_table.Table(headings, rows))
    texts = {"md": f"# {markdown_text(table.title)}\n\n{to_markdown(table)}", "tex": to_latex(table)}
    for suffix, text in texts.items():
        (folder / f"{table.name}.{suffix}").write_text(text, encoding="utf-8", newline="\n")


def _distinct(headings: list[str]) -> tuple[str, ...]:
    return tuple(
        f"{heading} {earlier + 1}" if (earlier := headings[:at].count(heading)) else heading
        for at, heading in enumerate(headings)
    )
