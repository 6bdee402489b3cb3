"""The values of NumPy and pandas as the Python values that they look like."""

import datetime
import math
import sys
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from evrp_cli.model.errors import InputError

# The date that strptime and pandas give to a time that has none.
_NO_DATE = datetime.datetime(1900, 1, 1)
_PLAIN = {str, int, bool, type(None)}
_LONGEST_ID = 10**30


def plain_cells(column: Iterable[Any]) -> list[Any]:
    """A column's cells, with None for NaN, NaT and NA."""
    values = as_array(column) if hasattr(column, "dtype") else list(column)
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return np.where(values == values, values.astype(object), np.array(None)).tolist()
    cells = list(map(_python_value, values))
    # In a column that read_excel fills with times, a date in 1900 is a spreadsheet's 24:00 or later.
    if any(isinstance(cell, datetime.time) for cell in cells):
        return cells
    return list(map(_without_false_date, cells))


def plain_cell(value: Any) -> Any:
    return _without_false_date(_python_value(value))


def as_array(values: Any) -> np.ndarray:
    """A column or an array of any dtype as a NumPy array, in which floats are doubles."""
    dtype = getattr(values, "dtype", None)
    if (categories := getattr(dtype, "categories", None)) is not None:
        codes = getattr(values, "array", values).codes  # -1 is a missing value
        return np.fromiter([*plain_cells(categories), None], dtype=object)[codes]
    if (held := getattr(dtype, "numpy_dtype", None)) is not None:
        if held.kind == "f":
            values = values.to_numpy(dtype=held, na_value=np.nan)
        elif held.kind in "iu":  # as floats, long ids would lose digits
            values = values.to_numpy(dtype=object if values.isna().any() else held)
    elif getattr(dtype, "subtype", None) in (np.float16, np.float32):  # a sparse column
        values = values.to_numpy(dtype=values.dtype.subtype)
    array = np.asarray(values)
    if array.dtype.kind == "f":
        array = _as_typed(array)
    if np.ma.is_masked(values):
        gap = np.array("NaT", array.dtype) if array.dtype.kind in "mM" else np.nan
        return np.where(values.mask, gap, array if array.dtype.kind in "iufmM" else array.astype(object))
    return array


def hours_of(value: Any) -> float | None:
    """Of a duration or a time of day. None: it is neither."""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_NO_DATE, value) - _NO_DATE
    return value.total_seconds() / 3600 if isinstance(value, datetime.timedelta) else None


def require_fixed_length(durations: np.dtype) -> None:
    if np.datetime_data(durations)[0] in ("Y", "M", "generic"):
        raise InputError(f"{durations} has no fixed length; give durations a unit such as h, m or s")


def _as_typed(floats: np.ndarray) -> np.ndarray:
    """Each narrow float as the shortest decimal that gives it: two of float32's 0.4 overload a van of 0.8."""
    if floats.dtype.itemsize >= 8:
        return floats.astype(float, copy=False)
    narrow = floats.ravel()
    wide, fewest = narrow.astype(float), np.finfo(floats.dtype).precision
    left = np.flatnonzero(np.isfinite(wide) & (wide != np.rint(wide)))
    for digits in range(fewest, fewest + 4):
        scale = 10.0 ** (digits - 1 - np.floor(np.log10(np.abs(wide[left]))))
        rounded = np.rint(wide[left] * scale) / scale
        fits = rounded.astype(floats.dtype) == narrow[left]
        wide[left[fits]] = rounded[fits]
        left = left[~fits]
    return wide.reshape(floats.shape)


def _python_value(value: Any) -> Any:
    if type(value) in _PLAIN:
        return value
    if isinstance(value, np.ndarray):  # such as a cell of `allowed` from a Parquet file
        return plain_cells(value.ravel()) if value.ndim else _python_value(value[()])
    if isinstance(value, np.generic):
        value = _from_numpy(value)
    elif isinstance(value, Decimal | Fraction):
        value = _from_exact(value)
    elif pd := sys.modules.get("pandas"):  # too slow to import for values that cannot be its own
        value = _from_pandas(value, pd)
    if isinstance(value, datetime.time):
        return value.replace(tzinfo=None)
    return None if isinstance(value, float) and math.isnan(value) else value


def _from_numpy(value: Any) -> Any:
    if isinstance(value, np.timedelta64 | np.datetime64):
        if np.isnat(value):
            return None
        if isinstance(value, np.timedelta64):
            require_fixed_length(value.dtype)
        # In nanoseconds or less, item() is a bare count.
        is_fine = np.datetime_data(value.dtype)[0] in ("ns", "ps", "fs", "as")
        return (value.astype(f"{value.dtype.kind}8[us]") if is_fine else value).item()
    if isinstance(value, np.floating):
        return _as_typed(np.asarray(value)).item()
    return value.decode(errors="replace") if isinstance(value, np.bytes_) else value.item()


def _from_exact(number: Decimal | Fraction) -> int | float:
    if isinstance(number, Decimal) and not number.is_finite():
        return math.nan if number.is_nan() else float(number)
    if -_LONGEST_ID < number < _LONGEST_ID and number == int(number):
        return int(number)
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def _from_pandas(value: Any, pd: Any) -> Any:
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, pd.Period):
        start, end = (moment.to_pydatetime(warn=False) for moment in (value.start_time, value.end_time))
        if start.date() != end.date():
            return str(value)  # a week or a month is a name, and no one day
        return start.date() if value.freqstr in ("D", "B") else start
    if isinstance(value, pd.Timestamp):
        return value.to_pydatetime(warn=False)
    return value.to_pytimedelta() if isinstance(value, pd.Timedelta) else value


def _without_false_date(cell: Any) -> Any:
    if not isinstance(cell, datetime.datetime) or cell.year != _NO_DATE.year:
        return cell
    since = cell.replace(tzinfo=None) - _NO_DATE
    return since if since.days else cell.time()
