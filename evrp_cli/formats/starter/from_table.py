"""The starter files, made to read a site table that the user already has."""

import math
import os
import re
from pathlib import Path

from evrp_cli.formats.files.file_names import as_text
from evrp_cli.formats.files.table_rows import split_sheet
from evrp_cli.formats.files.yaml_file import yaml_text
from evrp_cli.formats.guesses.entry import Entry
from evrp_cli.formats.guesses.guessed_mapping import Guess, guess_mapping
from evrp_cli.formats.sites.charger_table import lists_chargers
from evrp_cli.formats.sites.layout import Cells
from evrp_cli.formats.sites.mapping import SiteMapping
from evrp_cli.formats.sites.site_table import read_cells
from evrp_cli.formats.starter import starter_files

_OPENING = "# The vehicles, speeds and prices are made-up examples. Replace them with yours."
_EXAMPLE_VANS = 3
_PAYLOAD_T = 1
_STOPS_OF_A_VAN = 12
_MOST_STEPS = 5


def starter_files_for(table: Path, folder: Path) -> dict[str, str]:
    """The table stays where it is, so that the next export can replace it."""
    cells = read_cells(table, None, SiteMapping())
    guess = guess_mapping(cells, SiteMapping())
    if guess.routes:
        driver = Entry("driven_by: fuel", "the vehicle type that drove those routes", is_sure=False)
        guess = guess._replace(columns=guess.columns + guess.routes, sites=[driver, *guess.sites])
    lines = ["# The table is read as it is. A commented line below is one that only you can settle."]
    lines += [_sites_line(table, folder, cells), *guess.lines(with_guesses=False)]
    lines += [entry.line(with_guesses=False) for entry in guess.days]
    if lists_chargers(cells.header):
        path = yaml_text(_path_from(folder, table))
        lines.append(f"# chargers: {path}  # it seems to list chargers; then name your orders under sites")
    if guess.unread:
        lines.append(
            "# These columns are not read. Map one under columns, or list it here to drop the warning."
        )
        lines.append(f"# ignore_columns: [{', '.join(map(yaml_text, guess.unread))}]")
    if guess.texts:
        lines.append("# These hold text. Keep those that the schedules and the drivers' sheets should show.")
        lines.append(f"# keep_columns: [{', '.join(map(yaml_text, guess.texts))}]")
    files = starter_files()
    text = re.sub(r"(?m)^# A made-up delivery day.*$", _OPENING, files["instance.yaml"])
    # The example's limits would not fit every table.
    text = re.sub(r"(?m)^( +)((?:count|grid_kw): \d+)(?:  )?", r"\1# \2", text)
    files["instance.yaml"] = re.sub(r"(?ms)^# CSV, TSV.*?^sites: [^\n]*", lambda _: "\n".join(lines), text)
    del files["sites.csv"]
    if not guess.has_stations:
        del files["public-price.yaml"]
    return files | _sized_experiments(files, guess)


def lines_to_settle(instance_text: str) -> list[str]:
    """The lines about the table that are commented out, each with its reason."""
    about_table = instance_text.partition("\nsites: ")[2].partition("\n\n")[0]
    return re.findall(r"(?m)^ *(# (?!ignore_columns|keep_columns)\w+: .*  # .*)$", about_table)


def _sites_line(table: Path, folder: Path, cells: Cells) -> str:
    """The sheet is named, since with the instance's headings another might fit as well."""
    path, sheet = _path_from(folder, table), cells.table.sheet
    if sheet is None or not sheet.has_siblings or split_sheet(table)[1] is not None:
        return f"sites: {yaml_text(path)}"
    name = cells.table.place.removeprefix(f"{table}, sheet ")
    return (
        f"sites: {yaml_text(f'{path}#{name}')}  # the workbook has other sheets; check that this is the one"
    )


def _sized_experiments(files: dict[str, str], guess: Guess) -> dict[str, str]:
    """With a van to spare for the load, and a short round for each."""
    vans = max(math.ceil(guess.load_t / _PAYLOAD_T) + 1, math.ceil(guess.orders / _STOPS_OF_A_VAN), 2)
    steps = min(vans, _MOST_STEPS)
    electric = [round(vans * step / steps) for step in range(steps + 1)]
    mix = files["fleet-mix.yaml"].replace("[0, 1, 2, 3]", str(electric))
    mix = mix.replace("[3, 2, 1, 0]", str([vans - count for count in electric])).replace(
        ", one at a time", ""
    )
    size = f"{vans} vans,\n# an estimate for a day of {guess.orders:,} orders and {guess.load_t:,.1f} t."
    step = 20 * math.ceil(vans / _EXAMPLE_VANS)
    quota = files["carbon-quota.yaml"].replace("to: 100, step: 20", f"to: {5 * step}, step: {step}")
    return {"fleet-mix.yaml": mix.replace("three vans.", size), "carbon-quota.yaml": quota}


def _path_from(folder: Path, table: Path) -> str:
    try:
        path = Path(os.path.relpath(table.parent.resolve() / table.name, folder.resolve()))
    except ValueError:  # on another drive
        path = table.absolute()
    return as_text(path.as_posix())
