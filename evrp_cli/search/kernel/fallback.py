"""Compiling kernels with numba's own compiler, for the releases that `tuned` has not been tested with."""

import inspect
import pickle
import threading
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numba
from numba.extending import overload

from evrp_cli.search.kernel.cache import read_sealed, write_sealed
from evrp_cli.search.kernel.fingerprint import kernel_file
from evrp_cli.search.kernel.variants import variant

_compiling = threading.Lock()


def make_inner(function: Callable[..., Any], options: dict[str, Any]) -> Callable[..., Any]:
    _offer_to_kernels(function, function, options)
    return function


def make_shared(
    function: Callable[..., Any], options: dict[str, Any], cls: type, entry_options: dict[str, Any]
) -> Callable[..., Any]:
    return make_inner(function, options)


def make_entry(function: Callable[..., Any], options: dict[str, Any]) -> Callable[..., Any]:
    signature = inspect.signature(function)
    dispatchers: dict[tuple[Any, ...], Any] = {}

    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        bound = signature.bind(*args, **kwargs)
        bound.apply_defaults()
        argument_types = tuple(map(numba.typeof, bound.args))
        if argument_types not in dispatchers:
            with _compiling:
                dispatchers[argument_types] = _compiled(function, argument_types, options)
        return dispatchers[argument_types](*bound.args)

    _offer_to_kernels(call, function, options)
    return call


def _offer_to_kernels(
    called: Callable[..., Any], function: Callable[..., Any], options: dict[str, Any]
) -> None:
    @overload(called, jit_options=options, strict=False)
    def choose(*args: Any, **kwargs: Any) -> Callable[..., Any]:
        return variant(function, inspect.signature(function).bind(*args, **kwargs).arguments)


def _compiled(function: Callable[..., Any], argument_types: tuple[Any, ...], options: dict[str, Any]) -> Any:
    """Load the entry or compile it.

    numba's cache has no checksums, and two processes that write to it can mix up their variants. So numba
    gets a temporary folder, whose content is kept between runs in one sealed file.
    """
    kept = kernel_file(function, argument_types)
    chosen = variant(function, inspect.signature(function).bind(*argument_types).arguments)
    with TemporaryDirectory(prefix="evrp-") as name:
        folder = Path(name)
        _unpack(kept, folder)
        dispatcher = _caching_in(folder, chosen, options) or numba.njit(**options)(chosen)
        dispatcher.compile(argument_types)
        if dispatcher.stats.cache_misses:
            _pack(folder, kept)
    dispatcher.disable_compile()
    return dispatcher


def _caching_in(folder: Path, function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """None if numba would keep the function elsewhere, or cannot keep it."""
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # the function is not from a file
        return None
    finally:
        numba.config.CACHE_DIR = usual
    return dispatcher if Path(dispatcher.stats.cache_path).is_relative_to(folder) else None


def _pack(folder: Path, kept: Path) -> None:
    files = (path for path in folder.rglob("*") if path.is_file())
    write_sealed(kept, pickle.dumps({str(path.relative_to(folder)): path.read_bytes() for path in files}))


def _unpack(kept: Path, folder: Path) -> None:
    if packed := read_sealed(kept):
        for name, content in pickle.loads(packed).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
