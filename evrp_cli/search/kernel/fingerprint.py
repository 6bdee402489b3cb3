"""Naming a compiled entry's file after all that went into it, so that stale code is never loaded.

numba's own cache looks at the entry's source file alone. It misses a change in a callee, a constant or a
struct that lives in another file.
"""

import hashlib
import inspect
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from evrp_cli.search.kernel.cache import KERNEL_SUFFIX, kernel_folder
from evrp_cli.search.kernel.structs import qualified_name

# numba's settings that change the machine code.
_SETTINGS = (
    *("BOUNDSCHECK", "OPT", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE"),
    *("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX"),
)
_LIBRARIES = ("numpy", "numba")  # whose functions numba replaces by its own


def kernel_file(function: Callable[..., Any], argument_types: Sequence[Any]) -> Path:
    settings = [getattr(numba.config, name, None) for name in _SETTINGS]
    parts = [repr(settings), *map(str, argument_types), *_described(function, (), set())]
    digest = hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]
    module = Path(function.__code__.co_filename).stem.strip("<>")
    return kernel_folder() / f"{module}.{function.__name__}-{digest}{KERNEL_SUFFIX}"


def _described(value: Any, names: Sequence[str], seen: set[Any]) -> Iterator[str]:
    """Text that changes whenever the value does, where code that uses these names refers to it."""
    if isinstance(value, ModuleType | type):
        yield qualified_name(value) if isinstance(value, type) else value.__name__
        if not _is_from_library(value) and (value, names) not in seen:
            seen.add((value, names))
            # A named tuple's layout is in `_fields`.
            for name in (*names, "_fields"):
                if hasattr(value, name):
                    yield from _described(getattr(value, name), names, seen)
    elif callable(value) and hasattr(value, "__name__"):
        function = inspect.unwrap(value)
        yield f"{getattr(function, '__module__', '')}.{function.__name__}"
        if isinstance(function, FunctionType) and not _is_from_library(function) and function not in seen:
            seen.add(function)
            yield from _described_function(function, seen)
    elif isinstance(value, tuple):
        yield f"{len(value)} of {getattr(value, '_fields', '')}"
        for item in value:
            yield from _described(item, names, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    else:
        yield f"{type(value).__name__} {value!r}"


def _described_function(function: FunctionType, seen: set[Any]) -> Iterator[str]:
    for code in _with_inner_code(function.__code__):
        constants = [value for value in code.co_consts if not isinstance(value, CodeType)]
        yield f"{code.co_code.hex()} {constants} {code.co_names} {code.co_varnames}"
        used = [function.__globals__[name] for name in code.co_names if name in function.__globals__]
        used += [cell.cell_contents for cell in function.__closure__ or ()]
        yield from _described((*used, function.__defaults__), code.co_names, seen)


def _with_inner_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for value in code.co_consts:
        if isinstance(value, CodeType):
            yield from _with_inner_code(value)


def _is_from_library(value: ModuleType | type | FunctionType) -> bool:
    module = value.__name__ if isinstance(value, ModuleType) else value.__module__ or ""
    return module.partition(".")[0] in _LIBRARIES
