"""Running kernels as ordinary Python, under NUMBA_DISABLE_JIT=1, so that a debugger can step through them.

An entry sees its arguments through views. As in compiled code, a record's fields are attributes, and a number
that is read from an array is no longer confined to the array's type. It is Python's own int, float or bool.
"""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any

import numpy as np
from numba import types

from evrp_cli.search.kernel.structs import Array, Struct


def make_inner(function: Callable[..., Any], options: dict[str, Any]) -> Callable[..., Any]:
    return function


def make_shared(
    function: Callable[..., Any], options: dict[str, Any], cls: type, entry_options: dict[str, Any]
) -> Callable[..., Any]:
    return make_inner(function, options)


def make_entry(function: Callable[..., Any], options: dict[str, Any]) -> Callable[..., Any]:
    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        args, kwargs = _for_kernel(args), {name: _for_kernel(value) for name, value in kwargs.items()}
        with np.errstate(over="ignore"):  # hashes overflow on purpose
            return function(*args, **kwargs)

    return call


class _StructView:
    _struct: Struct

    def __init__(self, struct: Struct) -> None:
        # A kernel cannot replace an array or an inner struct, so their views are made once.
        inner = {name: _for_kernel(value) for name, value in vars(struct).items() if not name.startswith("_")}
        vars(self).update(inner, _struct=struct)

    @property  # type: ignore[misc]
    def __class__(self) -> type:  # which `isinstance` asks
        return type(self._struct)

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._struct, name)
        return bool(value) if self._struct._numba_type_.fields[name].numba_type is types.boolean else value

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._struct, name, value)

    def __repr__(self) -> str:
        return f"{type(self._struct).__name__}({', '.join(self._struct._numba_type_.fields)})"


class _RecordView:
    _record: Any

    def __init__(self, record: np.void) -> None:
        vars(self)["_record"] = record

    def __getattr__(self, name: str) -> Any:
        if name not in self._record.dtype.fields:
            raise AttributeError(name)
        return _for_kernel(self._record[name])

    def __setattr__(self, name: str, value: Any) -> None:
        self._record[name] = _for_array(value)

    __getitem__, __setitem__ = __getattr__, __setattr__

    def __repr__(self) -> str:
        return repr(dict(zip(self._record.dtype.names, self._record.item(), strict=True)))


class _ArrayView:
    def __init__(self, array: Array) -> None:
        self._array, self.shape, self.size = array, array.shape, array.size

    def __getitem__(self, index: Any) -> Any:
        return _for_kernel(self._array[_not_negative(index)])

    def __setitem__(self, index: Any, value: Any) -> None:
        self._array[_not_negative(index)] = _for_array(value)

    def __len__(self) -> int:
        return len(self._array)

    def __iter__(self) -> Iterator[Any]:
        return map(_for_kernel, self._array)

    def __repr__(self) -> str:
        return repr(self._array)


_CONVERSIONS: dict[type, Callable[[Any], Any]] = {
    np.ndarray: _ArrayView,
    np.void: _RecordView,
    np.bool_: bool,
    # uint64 stays as it is: it holds sets and hashes, and numpy 1 makes a float of it and a Python int.
    **{np.dtype(code).type: int for code in np.typecodes["AllInteger"] if np.dtype(code) != np.uint64},
    **{np.dtype(code).type: float for code in np.typecodes["Float"]},
    tuple: lambda values: tuple(map(_for_kernel, values)),
}


def _for_kernel(value: Any) -> Any:
    if convert := _CONVERSIONS.get(type(value)):
        return convert(value)
    return _StructView(value) if issubclass(type(value), Struct) else value


def _for_array(value: Any) -> Any:
    if type(value) is int:  # numpy refuses one that is too large for the array, unless it comes in an array
        return np.asarray(value)
    return value._record if type(value) is _RecordView else value


def _not_negative(index: Any) -> Any:
    for part in index if type(index) is tuple else (index,):
        if type(part) is not slice and part < 0:
            raise IndexError(f"index {part} is negative, and in a kernel that does not count from the end")
    return index
