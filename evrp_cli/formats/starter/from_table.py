"""The starter files, made to read a site table that the user already has."""

import os
import re
from pathlib import Path

from evrp_cli.formats.files.file_names import as_text
from evrp_cli.formats.files.yaml_file import yaml_text
from evrp_cli.formats.sites.inference import guess_mapping
from evrp_cli.formats.sites.mapping import SiteMapping
from evrp_cli.formats.sites.site_table import read_cells
from evrp_cli.formats.sites.table_days import days_among
from evrp_cli.formats.starter import starter_files

_OPENING = "# The vehicles, speeds and prices are made-up examples. Replace them with yours."


def starter_files_for(table: Path, folder: Path) -> dict[str, str]:
    """The table stays where it is, so that the next export can replace it."""
    cells = read_cells(table, None, SiteMapping())
    guess = guess_mapping(cells, SiteMapping())
    lines = ["# The table is read as it is. A commented line below is one that only you can settle."]
    lines += [f"sites: {yaml_text(_path_from(folder, table))}", *guess.lines(with_guesses=False)]
    if (days := days_among(cells, cells.rows))[1:]:
        lines.append(f"day: {yaml_text(days[0])}  # solve and sweep take this day; invest takes them all")
    if guess.unread:
        lines.append(
            "# These columns are not read. Map one under columns, or list it here to drop the warning."
        )
        lines.append(f"# ignore_columns: [{', '.join(map(yaml_text, guess.unread))}]")
    files = starter_files()
    text = re.sub(r"(?m)^# A made-up delivery day.*$", _OPENING, files["instance.yaml"])
    text = re.sub(r"(?m)^( +)(count: \d+)(?:  )?", r"\1# \2", text)  # the example's would not fit every table
    files["instance.yaml"] = re.sub(r"(?ms)^# CSV, TSV.*?^sites: [^\n]*", lambda _: "\n".join(lines), text)
    del files["sites.csv"]
    if not guess.has_stations:
        del files["public-price.yaml"]
    return files


def _path_from(folder: Path, table: Path) -> str:
    try:
        path = Path(os.path.relpath(table.parent.resolve() / table.name, folder.resolve()))
    except ValueError:  # on another drive
        path = table.absolute()
    return as_text(path.as_posix())
