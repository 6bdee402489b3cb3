"""Mappings and overrides from Python, with the values that a YAML file would give and tables as InMemory."""

import datetime
import math
import re
from collections.abc import Mapping, MappingView
from os import PathLike, fsdecode
from typing import Any

from evrp_cli.formats.experiment import RANGE_KEYS
from evrp_cli.formats.files.cells import name_in
from evrp_cli.formats.files.clock import takes_hours, with_clock_hours
from evrp_cli.formats.files.in_memory import InMemory
from evrp_cli.formats.files.numpy_cells import as_array, hours_of, plain_cell, plain_cells
from evrp_cli.model.errors import InputError
from evrp_cli.study.experiment import InlineInstance

MATRIX_KEYS = ("travel.distance_matrix", "travel.time_matrix")
# The keys whose files may be given as a DataFrame or an array.
TABLE_KEYS = ("sites", "chargers", "chargers.file", *MATRIX_KEYS)
_RECORD_KEYS = ("sites", "chargers", "extra_sites")
_SECONDS_KEYS = ("solver.time_limit", "solver.prove")
_DAY_KEY = re.compile(r"day|days\.(.+\.)?name")
_SET_KEY = re.compile(r"(?:days\.(?:.+?\.)??)?set(?:\.(?P<inner>.*))?")


def plain(value: Any, key: str = "") -> Any:
    """The value of a dotted key of an instance. With no key, a whole instance or its overrides."""
    if isinstance(value, Mapping):
        return {name: plain(inner, _under(key, name)) for name, inner in _items(value, key)}
    if key in TABLE_KEYS and (_is_array(value) or (key in MATRIX_KEYS and _is_list(value))):
        return InMemory(value if _is_array(value) else list(value), key)
    if _is_frame(value):
        raise InputError(f"{key}: takes no DataFrame; only {', '.join(TABLE_KEYS)} do")
    if not _is_list(value):
        return _single(value, key)
    items = _listed(value)
    if key in _RECORD_KEYS and all(isinstance(item, Mapping) for item in items):
        return _records(items, key)
    return [plain(item, key) for item in items]


def plain_study(document: Mapping[str, Any]) -> dict[str, Any]:
    """An experiment, an investment, or the overrides of either."""
    return {key: _study_value(value, key) for key, value in document.items()}


def is_table(value: Any) -> bool:
    """A DataFrame, a structured array or an array with rows and columns."""
    names = getattr(getattr(value, "dtype", None), "names", None)
    return _is_array(value) and (len(value.shape) > 1 or bool(names))


def _study_value(value: Any, key: str) -> Any:
    if found := _SET_KEY.fullmatch(key):
        if found["inner"] or not isinstance(value, Mapping):
            return plain(value, found["inner"] or key)
        return plain(dict(_items(value, key)))
    if key == "sweep" or key.startswith("sweep."):
        return _swept(value, key.partition(".")[2])
    if key == "instance":
        return list(map(_instance, _listed(value))) if _is_list(value) else _instance(value)
    if key == "days" and _is_list(value):
        return [_day(day) if isinstance(day, Mapping) else plain(day, key) for day in _listed(value)]
    # A key that the file sweeps takes its values without the prefix too.
    is_swept_table = key in TABLE_KEYS and _is_list(value) and len(value) and not _is_one_table(value, key)
    is_range = isinstance(value, Mapping) and value.keys() == set(RANGE_KEYS)
    return _swept(value, key) if is_swept_table or is_range else plain(value, key)


def _day(day: Mapping[Any, Any]) -> dict[str, Any]:
    return {name: _study_value(value, f"days.{name}") for name, value in _items(day, "days")}


def _instance(value: Any) -> Any:
    if isinstance(value, Mapping):
        return InlineInstance(plain(dict(_items(value, "instance"))))
    if not isinstance(value, str | PathLike | None):
        raise InputError(
            f"instance: expected a file's name or a mapping of an instance's keys, not {type(value).__name__}"
        )
    return plain(value, "instance")


def _swept(values: Any, key: str) -> Any:
    if isinstance(values, Mapping):
        if any(word in values for word in RANGE_KEYS):
            return {word: with_clock_hours(key, plain(end, key)) for word, end in _items(values, key)}
        return {name: _swept(inner, _under(key, name)) for name, inner in _items(values, key or "sweep")}
    if key in TABLE_KEYS and _is_one_table(values, key):
        raise InputError(f"sweep.{key}: expected a list of tables, but found one table; put it in a list")
    if not key or not _is_list(values):
        return plain(values, f"sweep.{key}".rstrip("."))
    return [plain(value, key) for value in _listed(values)]


def _is_one_table(value: Any, key: str) -> bool:
    if _is_array(value):
        return is_table(value) and len(value.shape) < 3
    if not isinstance(value, list | tuple) or not value:
        return False
    row = value[0]
    if key not in MATRIX_KEYS:
        return isinstance(row, Mapping) and "id" in row
    return _is_list(row) and not is_table(row) and not any(map(_is_list, row))


def _records(records: list[Any], key: str) -> list[dict[str, Any]]:
    """Read by column, as a frame is."""
    rows = [dict(_items(record, key)) for record in records]
    for column in {column for row in rows for column in row}:
        filled = [row for row in rows if column in row]
        for row, cell in zip(filled, plain_cells(row[column] for row in filled), strict=True):
            row[column] = plain(cell, f"{key}.{column}") if _is_list(cell) or _is_frame(cell) else cell
    return rows


def _single(value: Any, key: str) -> Any:
    if isinstance(value, PathLike):
        return fsdecode(value)
    try:
        cell = plain_cell(value)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    if cell is None and value is not None and not key.startswith(("sites.", "extra_sites.")):
        return math.nan  # which is refused, where None would unset the key without a word
    if isinstance(cell, datetime.date) and _DAY_KEY.fullmatch(key):
        return f"{cell:%Y-%m-%d}"
    if isinstance(cell, datetime.timedelta) and key in _SECONDS_KEYS:
        return cell.total_seconds()
    return hours if takes_hours(key) and (hours := hours_of(cell)) is not None else cell


def _items(mapping: Mapping[Any, Any], key: str) -> list[tuple[str, Any]]:
    """With keys as text, since a site's id may be a number."""
    items = []
    for given, value in mapping.items():
        if not isinstance(name := plain_cell(given), str | int | float):
            raise InputError(f"{key}: expected keys that are text, found {given!r:.60}")
        items.append((str(name) if isinstance(name, str) else name_in(name), value))
    return items


def _under(key: str, name: str) -> str:
    return f"{key}.{name}" if key else name


def _is_array(value: Any) -> bool:
    return isinstance(shape := getattr(value, "shape", None), tuple) and len(shape) > 0


def _is_frame(value: Any) -> bool:
    return _is_array(value) and len(value.shape) == 2 and hasattr(value, "columns")


def _is_list(value: Any) -> bool:
    is_sequence = isinstance(value, list | tuple | range | MappingView)
    return is_sequence or (_is_array(value) and hasattr(type(value), "tolist") and not _is_frame(value))


def _listed(values: Any) -> list[Any]:
    return list(as_array(values) if _is_array(values) else values)
