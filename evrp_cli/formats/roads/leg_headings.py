"""Which columns of a list of legs hold the two sites and the value."""

import re

from evrp_cli.formats.files.cells import has_no_value, is_blank, is_figure, name_in
from evrp_cli.formats.files.table_rows import Row, Table, cell_at
from evrp_cli.formats.roads.labels import UNITS_OF, Quantity, SiteLabels, unit_in
from evrp_cli.formats.roads.matrix_file import MatrixFile
from evrp_cli.formats.roads.matrix_keys import LegColumns, MatrixKeys
from evrp_cli.formats.sites.columns import squeezed
from evrp_cli.model.errors import InputError, some

_ORIGIN = re.compile(r"(from|origin|source|src|start|input|von)(site|stop|node|location)?(id)?")
_DESTINATION = re.compile(r"(to|destination|dest|dst|target|end|nach)(site|stop|node|location)?(id)?")
_MEANINGS: dict[Quantity, str] = {"distance": "dist|length|entfernung", "time": "time|duration|dauer"}
MOST_COLUMNS = 50


def end_columns(row: Row, ids: SiteLabels, given: LegColumns) -> tuple[int, int] | None:
    """The columns of a leg's two sites, if the row is the header of a list."""
    if not 2 <= len(row.cells) <= MOST_COLUMNS or sum(ids.number(cell) is not None for cell in row.cells) > 1:
        return None
    starts, ends = (
        [at for at, cell in enumerate(row.cells) if usual.fullmatch(squeezed(cell))]
        if heading is None
        else _headed(row, heading)
        for usual, heading in ((_ORIGIN, given.origin), (_DESTINATION, given.destination))
    )
    return next(((start, end) for start in starts for end in ends if start != end), None)


def _headed(row: Row, heading: str) -> list[int]:
    """As typed, or else without regard to case and punctuation."""
    exact = [at for at, cell in enumerate(row.cells) if name_in(cell) == name_in(heading)]
    return exact or [at for at, cell in enumerate(row.cells) if squeezed(cell) == squeezed(heading) != ""]


def value_column(
    table: Table, header: Row, units_row: Row | None, others: list[int], quantity: Quantity, keys: MatrixKeys
) -> tuple[int, str | None]:
    """Its position, and the unit that the file states for it."""
    place, key, given = table.place_of(header), f"travel.matrix_columns.{quantity}", keys.heading(quantity)
    headings = {at: name_in(header.cells[at]) for at in others}
    if given is not None:
        if len(found := [at for at in _headed(header, given) if at in others]) != 1:
            cause = "several columns have" if found else "no column of values has"
            known = some([*headings.values()], MOST_COLUMNS) or "none"
            raise InputError(f"{place}: {key} is {given!r}, but {cause} that heading; the list has {known}")
        of, unit = _stated(table, header, units_row, found[0]) or (quantity, None)
        if of != quantity and (unit, keys.unit(quantity)) != ("m", "min"):  # m may be short for minutes
            raise InputError(
                f"{place}: {key} is {given!r}, but that column is in {unit}, which is no {quantity}"
            )
        return found[0], unit if of == quantity else None
    other: Quantity = "time" if quantity == "distance" else "distance"
    taken = _headed(header, heading) if (heading := keys.heading(other)) else []
    fitting, unknown = {}, []
    for at in (at for at in others if at not in taken):
        meant = [name for name, words in _MEANINGS.items() if re.search(words, squeezed(headings[at]))]
        stated = _stated(table, header, units_row, at)
        if stated[0] == quantity if stated else quantity in meant:
            fitting[at] = stated[1] if stated else None
        elif not (stated or meant):
            unknown.append(headings[at])
    if len(fitting) > 1:
        names = [repr(headings[at]) for at in fitting]
        raise InputError(
            f"{place}: {' and '.join(names)} both give the {quantity}; choose one, as in "
            f"travel.matrix_columns: {{{quantity}: {names[0]}}}"
        )
    if not fitting:
        first, *units = UNITS_OF[quantity]
        raise InputError(
            f"{place}: no column gives the {quantity}; name it, as in travel.matrix_columns: "
            f"{{{quantity}: {_as_yaml(unknown[0]) if unknown else 'HEADING'}}}, and unless it is in {first}, "
            f"add travel.{quantity}_unit: {' or '.join(units)}"
        )
    return fitting.popitem()


def _stated(table: Table, header: Row, units_row: Row | None, at: int) -> tuple[Quantity, str] | None:
    heading, below = header.cells[at], units_row and cell_at(units_row, at)
    units = {unit_in(cell) for cell in (heading, below) if not has_no_value(cell)} - {None}
    if len(units) > 1:
        raise InputError(f"{table.place}: the unit {below} contradicts the heading {heading!r}; keep one")
    return next(iter(units), None)


def refuse_unknown_ends(file: MatrixFile, ids: SiteLabels, given: LegColumns) -> None:
    """For a file that is no square table: raises if it is a list whose sites' columns were not found."""
    candidates = (
        (table, rows[at:])
        for table, rows in file.tables
        for at, row in enumerate(rows[:-1])
        if 3 <= len(row.cells) <= MOST_COLUMNS
        and sum(not is_blank(cell) for cell in row.cells) >= 3
        and not any(is_figure(cell) or ids.number(cell) is not None for cell in row.cells)
    )
    for table, (header, *rows) in candidates:
        if ids.number(rows[0].cells[0]) is None and sum(ids.number(c) is not None for c in rows[0].cells) > 2:
            continue  # a title above a square table
        names = [name_in(cell) for cell in header.cells]
        for side, heading in (("from", given.origin), ("to", given.destination)):
            if heading is not None and not _headed(header, heading):
                raise InputError(
                    f"{table.place_of(header)}: travel.matrix_columns.{side} is {heading!r}, but no column "
                    f"has that heading; the list has {some(names, MOST_COLUMNS)}"
                )
        ends = [
            name for at, name in enumerate(names) if any(ids.number(cell_at(r, at)) is not None for r in rows)
        ]
        has_diagonal = all(name_in(cell_at(row, at)) in ("", "0") for at, row in enumerate(rows, start=1))
        if len(ends) > 1 and not has_diagonal:
            raise InputError(
                f"{table.place_of(header)}: this looks like a list of legs; name the columns of their two "
                f"sites, as in travel.matrix_columns: {{from: {_as_yaml(ends[0])}, to: {_as_yaml(ends[1])}}}"
            )


def _as_yaml(heading: str) -> str:
    return heading if re.fullmatch(r"\w[\w ]*", heading) else repr(heading)
