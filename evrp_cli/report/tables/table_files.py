"""A table as CSV, Markdown and LaTeX files."""

from pathlib import Path

from evrp_cli.formats.files.writing import write_whole
from evrp_cli.report.tables.latex import to_latex
from evrp_cli.report.tables.table import Table, markdown_text, to_markdown
from evrp_cli.study.results import data_table
from evrp_cli.study.storage.result_files import write_csv


def save_table(table: Table, folder: Path, layout: Table | None = None, study: str = "") -> None:
    """`layout` is the same figures arranged for reading, if the CSV file is to keep another shape.

    The name of the `study` keeps the LaTeX labels of two studies apart.
    """
    folder.mkdir(parents=True, exist_ok=True)
    headings, shown = _distinct([table.saved_as.get(one, one) for one in table.headings]), layout or table
    rows = (dict(zip(headings, record, strict=True)) for record in table.records)
    write_csv(folder / f"{table.name}.csv", data_table.Table(headings, rows))
    write_whole(folder / f"{table.name}.md", f"# {markdown_text(shown.title)}\n\n{to_markdown(shown)}")
    write_whole(folder / f"{table.name}.tex", to_latex(shown, study))


def _distinct(headings: list[str]) -> tuple[str, ...]:
    return tuple(
        f"{heading} {earlier + 1}" if (earlier := headings[:at].count(heading)) else heading
        for at, heading in enumerate(headings)
    )
