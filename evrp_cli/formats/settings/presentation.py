"""The keys of an experiment that say how its results are grouped, compared and laid out."""

import re
from collections.abc import Callable, Collection
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, field_validator

from evrp_cli.model.errors import shown, some, suggestion
from evrp_cli.model.fields import NOT_A_FLAG, Strict

SOLVER_PREFIX = "solver."
CLASS = "class"
MOST_TABLES = 50


def _listed(given: Any) -> Any:
    return [] if given is None else given if isinstance(given, list | tuple) else [given]


def _each_once(keys: list[str]) -> list[str]:
    for key in keys:
        if keys.count(key) > 1:
            raise ValueError(f"{key} is listed twice")
    return keys


def _fit_for_a_file(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}", name):
        raise ValueError("a name has up to 60 letters, digits, - and _; put other text in the caption")
    return name


Keys = Annotated[list[str], AfterValidator(_each_once), BeforeValidator(_listed)]


class TableLayout(Strict):
    """A table of one's own, with the best of each row in bold."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    rows: Annotated[Keys, Field(min_length=1)]
    """What tells the rows apart: swept keys, instance, class or fleet."""
    columns: Keys = Field(default_factory=list)
    """What tells the columns apart, likewise."""
    values: Annotated[Keys, Field(min_length=1)] = Field(default_factory=lambda: ["total_cost"])
    """The figures to show, named as in summary.csv."""
    name: Annotated[str, AfterValidator(_fit_for_a_file)] | None = None
    """Names the table's files and its LaTeX label."""
    caption: Annotated[str, Field(min_length=1)] | None = None
    """The table's title."""


class Presentation(Strict):
    group_by: Keys = Field(default_factory=list)
    """Swept keys, or class for the start of a file's name. Results are aggregated within each group."""
    baseline: dict[str, Any] = Field(default_factory=dict)
    """The values of the swept solver keys that the others are compared with. Left out: their first."""
    tables: Annotated[list[TableLayout], BeforeValidator(_listed), Field(max_length=MOST_TABLES)] = Field(
        default_factory=list
    )
    """A table to lay out, or a list of them."""
    figure_width_mm: Annotated[float, Field(ge=50, le=500), NOT_A_FLAG] | None = None
    """The width of the figures' files."""

    @field_validator("baseline", mode="before")
    @classmethod
    def _by_dotted_key(cls, baseline: Any) -> Any:
        return dotted_baseline(baseline) if isinstance(baseline, dict | None) else baseline

    def require_swept(self, swept: Collection[str], values_of: Callable[[str], list[Any]]) -> None:
        """Raise a ValueError if a key named here, or a baseline's value, is not in the sweep."""
        for key in self.group_by:
            _require_among("group_by", key, [*swept, CLASS])
        for key, value in self.baseline.items():
            if not (solver_keys := [key for key in swept if key.startswith(SOLVER_PREFIX)]):
                raise ValueError("baseline: no solver key is swept, so there is nothing to compare")
            if key not in solver_keys:
                named, hint = key.removeprefix(SOLVER_PREFIX), suggestion(key, solver_keys)
                raise ValueError(f"baseline: {named} is not a swept solver key; {hint}")
            if not any(is_same_value(value, one) for one in values_of(key)):
                known = some([shown(one) for one in values_of(key)])
                raise ValueError(f"baseline: {key} is never {shown(value)}; it is swept through {known}")
        names = [table.name.lower() for table in self.tables if table.name]
        for number, table in enumerate(self.tables, start=1):
            place = f"tables (item {number})"
            for part, keys in (("rows", table.rows), ("columns", table.columns)):
                for key in keys:
                    _require_among(f"{place}.{part}", key, [*swept, "instance", CLASS, "fleet"])
            if both := set(table.rows) & set(table.columns):
                raise ValueError(f"{place}: {min(both)} is in both rows and columns")
            if table.name and names.count(table.name.lower()) > 1:
                raise ValueError(f"{place}.name: another table is also called {table.name}")


def dotted_baseline(baseline: dict[Any, Any] | None) -> dict[str, Any]:
    """Read `algorithm: x` and `solver: {algorithm: x}` as `solver.algorithm: x`."""
    flat: dict[str, Any] = {}
    for key, value in (baseline or {}).items():
        path = str(key).removeprefix(SOLVER_PREFIX)
        if path in ("solver", "options") and isinstance(value, dict):
            prefix = "options." if path == "options" else ""
            flat |= dotted_baseline({f"{prefix}{name}": inner for name, inner in value.items()})
        else:
            flat[SOLVER_PREFIX + path] = value
    return flat


def is_same_value(one: Any, other: Any) -> bool:
    """A number means the same in quotes."""
    try:
        return bool(one == other or float(one) == float(other))
    except (TypeError, ValueError, OverflowError):
        return False


def _require_among(place: str, key: str, known: list[str]) -> None:
    if key not in known:
        raise ValueError(f"{place}: {key} is not swept; {suggestion(key, known)}")
