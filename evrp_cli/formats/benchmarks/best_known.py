"""A table of best-known benchmark values: instance, distance or cost, and optionally policy and vehicles."""

from pathlib import Path
from typing import NamedTuple

from evrp_cli.formats.files.cells import NumberStyle, has_no_value, name_in, number_in
from evrp_cli.formats.files.limits import MAX_TABLE_BYTES
from evrp_cli.formats.files.table_rows import Row, Table, readings
from evrp_cli.formats.files.text import read_bytes
from evrp_cli.model.errors import InputError


class BestKnown(NamedTuple):
    vehicles: int | None
    distance: float | None
    cost: float | None = None  # where the table gives this instead


def read_best_known(path: Path | str) -> dict[tuple[str, str], BestKnown]:
    """Values by instance name and charging policy; the policy is empty where the table gives none."""
    table, header = _find_header(Path(path))
    rows = {
        row.number: dict(zip(_headings(header), row.cells, strict=False)) for row in table.rows_under(header)
    }
    measure = "distance" if "distance" in _headings(header) else "cost"
    style = NumberStyle.of((cells.get(measure) for cells in rows.values()), table.delimiter)
    best: dict[tuple[str, str], BestKnown] = {}
    for number, cells in rows.items():
        key = name_in(cells.get("instance")), name_in(cells.get("policy")).lower()
        try:
            value = number_in(cells.get(measure), style)
            vehicles = None if has_no_value(cells.get("vehicles")) else number_in(cells["vehicles"], style)
            if value <= 0 or (vehicles is not None and (vehicles < 1 or not vehicles.is_integer())):
                raise ValueError(f"{measure} must be more than 0, and vehicles a whole number from 1")
            if key in best:
                raise ValueError(f"{' '.join(key).strip()} is listed twice; keep one")
        except ValueError as error:
            raise InputError(f"{table.place}, row {number}: {error}") from None
        fleet = None if vehicles is None else int(vehicles)
        best[key] = BestKnown(fleet, value) if measure == "distance" else BestKnown(fleet, None, value)
    return best


def _headings(row: Row) -> list[str]:
    return [name_in(cell).lower() for cell in row.cells]


def _find_header(path: Path) -> tuple[Table, Row]:
    for table in readings(read_bytes(path, MAX_TABLE_BYTES), path, None, None):
        for row in table.top_rows():
            if "instance" in _headings(row) and {"distance", "cost"} & set(_headings(row)):
                return table, row
    raise InputError(
        f"{path}: found no header; expected the columns instance, policy, vehicles, and distance or cost"
    )
