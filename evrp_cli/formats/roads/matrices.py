"""An instance's distance and time matrices, each read by the layout that it has."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from evrp_cli.formats.files.in_memory import InMemory
from evrp_cli.formats.reading import MatrixRead
from evrp_cli.formats.roads.arrays import read_array
from evrp_cli.formats.roads.edge_list import read_edge_list
from evrp_cli.formats.roads.labelled import read_labelled
from evrp_cli.formats.roads.labels import UNITS_OF, SiteLabels
from evrp_cli.formats.roads.labels import Quantity as Quantity
from evrp_cli.formats.roads.leg_headings import refuse_unknown_ends
from evrp_cli.formats.roads.matrix_file import DURATIONS, LEGS, OSRM, UNLABELLED, Matrix, MatrixFile
from evrp_cli.formats.roads.matrix_keys import MatrixKeys
from evrp_cli.formats.roads.osrm import read_osrm
from evrp_cli.formats.roads.unlabelled import (
    find_grid,
    lacks_order,
    may_be_labelled,
    read_unlabelled,
    starts_on_diagonal,
)
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Floats, Site

log = logging.getLogger("evrp")


def read_matrix(
    source: Path, quantity: Quantity, sites: Sequence[Site], encoding: str | None = None, alone: bool = True
) -> Floats:
    """km or hours from each site (row) to each site (column), in site order; infinite with no road.

    `alone` says that the instance has no matrix for the other quantity.
    """
    return _from_file(MatrixFile.read(source, encoding), quantity, sites, MatrixKeys(), alone).values


class _InHours(MatrixKeys):
    """For durations that were turned into hours, whatever a heading or a key says."""

    def settled_unit(self, quantity: Quantity, stated: str | None, by: str, place: str) -> tuple[str, str]:
        return "h", DURATIONS


class Matrices:
    """Reads the matrices of one instance file's variants. A file that serves many days is parsed once."""

    def __init__(self, place: str, path_of: Callable[[str], Path]) -> None:
        self._place, self._path_of = place, path_of
        self._files: dict[Any, MatrixFile] = {}
        self._matrices: dict[Any, Matrix] = {}

    def read(
        self, keys: MatrixKeys, sites: Sequence[Site], encoding: str | None
    ) -> tuple[Floats | None, Floats | None, tuple[MatrixRead, ...]]:
        """Distances, times, and how they were read."""
        _refuse_idle_keys(
            keys, {quantity: None for quantity in UNITS_OF if keys.source(quantity) is not None}, self._place
        )
        found, reads = {}, []
        for quantity in UNITS_OF:
            if (source := keys.source(quantity)) is None:
                continue
            key = quantity, keys.identity, encoding, tuple((site.id, site.lat, site.lon) for site in sites)
            if key not in self._matrices:
                self._matrices[key] = self._matrix(source, quantity, sites, keys, encoding)
            found[quantity] = matrix = self._matrices[key]
            name = source if isinstance(source, str) else str(source.path)
            reads.append(MatrixRead(quantity, name, matrix.layout, matrix.unit, matrix.unit_source))
        self._files = {key: file for key, file in self._files.items() if file.kept}
        _refuse_idle_keys(keys, {quantity: matrix.layout for quantity, matrix in found.items()}, self._place)
        values = {quantity: matrix.values for quantity, matrix in found.items()}
        return values.get("distance"), values.get("time"), tuple(reads)

    def _matrix(
        self,
        source: str | InMemory,
        quantity: Quantity,
        sites: Sequence[Site],
        keys: MatrixKeys,
        encoding: str | None,
    ) -> Matrix:
        alone = keys.distance_matrix is None or keys.time_matrix is None
        if isinstance(source, str):
            if (source, encoding) not in self._files:
                self._files[source, encoding] = MatrixFile.read(self._path_of(source), encoding)
            return _from_file(self._files[source, encoding], quantity, sites, keys, alone)
        in_hours = quantity == "time" and source.unit == "h"
        stated = _InHours.model_construct(**dict(keys)) if in_hours else keys
        matrix = _from_memory(source, quantity, SiteLabels(sites), stated, alone)
        if matrix.unit_source == DURATIONS and keys.time_unit not in (None, "h"):
            log.warning("%s: %s, so travel.time_unit does not apply; remove it", source.path, DURATIONS)
        return matrix


def _refuse_idle_keys(keys: MatrixKeys, layouts: dict[Quantity, str | None], place: str) -> None:
    """`layouts` has the matrices that there are, with None for one that is not read yet."""
    given = keys.matrix_columns.model_dump(by_alias=True, exclude_none=True)
    # Each key in use, the matrices that it could apply to, and the layout that it needs.
    needs: list[tuple[str, list[Quantity], str | None]] = [
        *((f"{quantity}_unit", [quantity], None) for quantity in UNITS_OF if keys.unit(quantity)),
        *(
            (f"matrix_columns.{name}", [q for q in UNITS_OF if q == name] or [*UNITS_OF], LEGS)
            for name in given
        ),
        *([("matrix_order", [*UNITS_OF], UNLABELLED)] if keys.matrix_order else []),
    ]
    for key, quantities, layout in needs:
        there = {quantity: layouts[quantity] for quantity in quantities if quantity in layouts}
        if not there:
            names = " or ".join(f"travel.{quantity}_matrix" for quantity in quantities)
            raise InputError(f"{place}: travel.{key} applies to {names}, but there is none; remove it")
        if layout and {layout, None}.isdisjoint(there.values()):
            what = " and ".join(f"the {quantity} matrix is {found}" for quantity, found in there.items())
            raise InputError(f"{place}: travel.{key} applies to {layout}, but {what}; remove it")


def _from_file(
    file: MatrixFile, quantity: Quantity, sites: Sequence[Site], keys: MatrixKeys, alone: bool
) -> Matrix:
    if file.text and not file.tables:
        stated = "m" if quantity == "distance" else "s"
        unit = keys.settled_unit(quantity, stated, "OSRM's format", str(file.path))
        member: Any = "distances" if quantity == "distance" else "durations"
        return Matrix(read_osrm(file.text, file.path, member, sites), OSRM, *unit)
    ids = SiteLabels(sites)
    if listed := read_edge_list(file, quantity, ids, keys, alone):
        return listed
    if grid := find_grid(file):
        order, has_ids = keys.matrix_order, may_be_labelled(grid, ids)
        if order and (not has_ids or (order != "sites" and len(order) == grid.width)):
            return read_unlabelled(file, grid, quantity, ids, keys)
        if starts_on_diagonal(grid):
            if not has_ids:
                raise lacks_order(grid, ids)
            log.warning(
                "%s: the first row and column are read as site ids, although the corner cell is a number. "
                "Empty it; or, if they are values, list the ids of the %d rows under travel.matrix_order.",
                *(grid.table.place, grid.width),
            )
    return _labelled(file, quantity, ids, keys)


def _labelled(file: MatrixFile, quantity: Quantity, ids: SiteLabels, keys: MatrixKeys) -> Matrix:
    try:
        return read_labelled(file, quantity, ids, keys)
    except InputError:
        refuse_unknown_ends(file, ids, keys.matrix_columns)
        raise


def _from_memory(
    source: InMemory, quantity: Quantity, ids: SiteLabels, keys: MatrixKeys, alone: bool
) -> Matrix:
    """A DataFrame goes by its labels. An array, or a frame that is only numbered, has none."""
    frame, numbers = source.values, list(range(len(ids.names)))
    if not hasattr(frame, "columns"):
        return read_array(source, quantity, ids, keys)
    across, down = ({*map(ids.number, labels)} >= {*numbers} for labels in (frame.columns, frame.index))
    if list(frame.columns) == list(frame.index) == list(range(len(frame))):
        if keys.matrix_order or not across:
            return read_array(source, quantity, ids, keys)
        if len(frame) == len(numbers) and list(map(ids.number, frame.index)) != numbers:
            log.warning(
                "%s: the frame's numbers 0, 1, ... are read as site ids. If its rows are in the site table's "
                "order instead, write travel.matrix_order: sites; to confirm the ids, list them there.",
                source.path,
            )
    # read_csv leaves the labels in a first column that is no site's.
    table = source.table(
        with_index=across and down and frame.columns[0] in {*frame.index, *map(str, frame.index)}
    )
    file = MatrixFile(source.path, [table])
    return read_edge_list(file, quantity, ids, keys, alone) or _labelled(file, quantity, ids, keys)
