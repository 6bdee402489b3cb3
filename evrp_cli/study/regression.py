"""Compare a sweep's figures with a baseline from an earlier one."""

import csv
import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from evrp_cli.formats.files.limits import MAX_TABLE_BYTES
from evrp_cli.formats.files.text import read_text
from evrp_cli.model.errors import InputError
from evrp_cli.study.design.sweep_cells import describe
from evrp_cli.study.results.data_table import Table
from evrp_cli.study.results.sweep_result import PLAN_COLUMNS, StudyResult, summary_table
from evrp_cli.study.storage.folder import starts_with
from evrp_cli.study.storage.result_files import csv_cell, write_csv

PLACE = ("instance", "fleet", "values")
_REQUIRED = (*PLAN_COLUMNS, "mean")
FIGURES = (*_REQUIRED, "courier")  # earlier baselines lack the last, which is then 0
DECIMALS = 6

# By instance, fleet and swept values. A cell with no feasible plan has no figures.
Baseline = dict[tuple[str, ...], dict[str, float]]


class Difference(NamedTuple):
    place: str
    figure: str
    baseline: float | str
    now: float | str


def figures_of(study: StudyResult) -> Baseline:
    return {
        tuple(map(csv_cell, (cell.instance_name, cell.fleet, describe(dict(sorted(cell.values.items())))))): {
            name: round(row[name], DECIMALS) for name in FIGURES if name in row
        }
        for cell, row in zip(study.cells, summary_table(study).rows, strict=True)
    }


def require_replaceable(path: Path) -> None:
    if path.exists() and not starts_with(path, ",".join(PLACE)):
        raise InputError(f"{path} is not a baseline and would be overwritten; choose another --baseline")


def write_baseline(figures: Baseline, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = (dict(zip(PLACE, place, strict=True)) | numbers for place, numbers in figures.items())
    write_csv(path, Table((*PLACE, *FIGURES), rows))


def read_baseline(path: Path) -> Baseline:
    if not path.is_file():
        raise InputError(f"{path}: there is no baseline yet; run the same command with --accept to make it")
    reader = csv.DictReader(read_text(path, MAX_TABLE_BYTES).splitlines(keepends=True), restval="")
    baseline: Baseline = {}
    try:
        if absent := [name for name in (*PLACE, *_REQUIRED) if name not in (reader.fieldnames or ())]:
            raise ValueError(f"there is no column {absent[0]}")
        for row in reader:
            numbers = {name: float(row[name]) for name in FIGURES if row.get(name)}
            numbers = numbers and {"courier": 0.0} | numbers
            if not all(map(math.isfinite, numbers.values())):
                raise ValueError("a figure is not finite")
            baseline[tuple(row[name] for name in PLACE)] = numbers
    except (ValueError, csv.Error) as error:
        raise InputError(
            f"{path}, row {reader.line_num}: {error}; expected a baseline as --accept writes it"
        ) from None
    return baseline


def differences(baseline: Baseline, now: Baseline, tolerance: float) -> Iterator[Difference]:
    """Every figure that is off by more than `tolerance` times its baseline, in either direction."""
    for place in {**baseline, **now}:
        label, old, new = ", ".join(filter(None, place)), baseline.get(place), now.get(place)
        if old is None or new is None or bool(old) != bool(new):
            yield Difference(label, "cell", _state(old), _state(new))
            continue
        for name in FIGURES:
            if (name in old) != (name in new):
                yield Difference(label, name, old.get(name, "none"), new.get(name, "none"))
            elif name in old and abs(new[name] - old[name]) > tolerance * abs(old[name]) + 2 / 10**DECIMALS:
                yield Difference(label, name, old[name], new[name])


def _state(figures: dict[str, float] | None) -> str:
    return "absent" if figures is None else "feasible" if figures else "no plan"
