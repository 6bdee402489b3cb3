"""The instance's keys that name its matrices and say how they are written."""

from collections import Counter
from typing import Annotated, Any

from pydantic import AfterValidator, Field, ValidationInfo, WithJsonSchema, field_validator

from evrp_cli.formats.files.cells import name_in
from evrp_cli.formats.files.in_memory import InMemory
from evrp_cli.formats.roads.labels import UNITS_OF, Quantity
from evrp_cli.formats.sites.mapping import Name
from evrp_cli.formats.sites.units import spelled_unit
from evrp_cli.model.errors import InputError, shown
from evrp_cli.model.fields import Strict


def _file_or_values(matrix: Any) -> Any:
    if not isinstance(matrix, str | InMemory | None):
        raise ValueError(f"expected the name of a file, found {shown(matrix)}")
    return matrix


def _sites_or_ids(order: Any) -> Any:
    if order is None or order == "sites":
        return order
    if not (isinstance(order, list | tuple) and order):
        raise ValueError(f"expected the word sites or a list of ids such as [depot, a], found {shown(order)}")
    for number, item in enumerate(order, start=1):
        if not isinstance(item, str | int | float):
            raise ValueError(f"expected an id as item {number}, found {shown(item)}")
    ids = tuple(map(name_in, order))
    if twice := [name for name, count in Counter(ids).items() if count > 1]:
        raise ValueError(f"{twice[0]} is listed twice; give each row of the matrix its own id")
    return ids


MatrixSource = Annotated[
    Any, AfterValidator(_file_or_values), WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "null"}]})
]
_IDS = {"type": "array", "items": {"type": ["string", "number"]}}
Order = Annotated[
    Any, AfterValidator(_sites_or_ids), WithJsonSchema({"anyOf": [{"enum": ["sites", None]}, _IDS]})
]


class LegColumns(Strict):
    """Headings in a list of legs. Left out: the heading that is recognised anyway."""

    origin: Name | None = Field(default=None, alias="from")
    destination: Name | None = Field(default=None, alias="to")
    distance: Name | None = None
    time: Name | None = None


class MatrixKeys(Strict):
    """Where the matrices are, and what their files leave unsaid."""

    distance_matrix: MatrixSource = None
    """A square table of distances, a list of legs, or a saved OSRM table response."""
    time_matrix: MatrixSource = None
    """A square table of times, a list of legs, or a saved OSRM table response."""
    distance_unit: str | None = None
    """Of the distance matrix: km, m, mi or ft. Left out: the unit that the file states, or else km."""
    time_unit: str | None = None
    """Of the time matrix: h, min or s. Left out: the unit that the file states, or else h."""
    matrix_columns: LegColumns = Field(default_factory=LegColumns)
    matrix_order: Order = None
    """For a square table with no labels: sites for the site table's order, or the ids of its rows."""

    @field_validator("distance_unit", "time_unit")
    @classmethod
    def _known_unit(cls, unit: str | None, info: ValidationInfo) -> str | None:
        units = UNITS_OF["distance" if info.field_name == "distance_unit" else "time"]
        if unit is not None and spelled_unit(unit) not in units:
            raise ValueError(f"{shown(unit)} is not allowed; expected one of: {', '.join(units)}")
        return unit and spelled_unit(unit)

    def source(self, quantity: Quantity) -> str | InMemory | None:
        return self.distance_matrix if quantity == "distance" else self.time_matrix

    def heading(self, quantity: Quantity) -> str | None:
        return self.matrix_columns.distance if quantity == "distance" else self.matrix_columns.time

    def unit(self, quantity: Quantity) -> str | None:
        return self.distance_unit if quantity == "distance" else self.time_unit

    def settled_unit(self, quantity: Quantity, stated: str | None, by: str, place: str) -> tuple[str, str]:
        """A matrix's unit and where it comes from. `by` is the part of the file that has `stated` one."""
        key, given = f"travel.{quantity}_unit", self.unit(quantity)
        if stated and given not in (None, stated):
            raise InputError(
                f"{place}: {key} is {given}, but {by} says {stated}; remove the key or correct it"
            )
        if stated:
            return stated, f"{by} says so"
        return (given, f"{key} says so") if given else (next(iter(UNITS_OF[quantity])), "assumed")

    @property
    def identity(self) -> tuple[Any, ...]:
        """Equal for two instances whose matrices are read alike."""
        return tuple(getattr(self, key) for key in MatrixKeys.model_fields)
