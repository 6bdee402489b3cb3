"""The decorators that make a function a kernel, which is a function that numba compiles.

Kernels never allocate: Python owns every array. An index is never negative: it would not count from the end.

Three modules implement the decorators, and give the same results. `tuned` is the fastest, but depends on the
numba release. `fallback` serves every other release. `interpreted` compiles nothing, for debugging.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from evrp_cli.search.kernel.cache import uses_fallback
from evrp_cli.search.kernel.variants import remember_source

Function = TypeVar("Function", bound=Callable[..., Any])

if numba.config.DISABLE_JIT:
    from evrp_cli.search.kernel.interpreted import make_entry, make_inner, make_shared
elif uses_fallback():
    from evrp_cli.search.kernel.fallback import make_entry, make_inner, make_shared
else:
    from evrp_cli.search.kernel.tuned import make_entry, make_inner, make_shared

# No reference counting, since nothing is allocated, and no test for a division by zero.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True}
# Left unset, `forceinline` is inherited from whichever caller is compiled first.
_CALLED = {"forceinline": False}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    remember_source(function)
    return cast(Function, make_inner(function, _INNER_OPTIONS | _CALLED))


def inlined(function: Function) -> Function:
    """Compile a small, hot function into each of the kernels that call it."""
    remember_source(function)
    return cast(Function, make_inner(function, _INNER_OPTIONS | {"forceinline": True}))


def shared(cls: type) -> Callable[[Function], Function]:
    """A large `kernel` that returns a float. Where its first argument is a `cls`, it is compiled apart.

    All entries then call the same machine code, and a second core can make it while the first makes theirs.
    """

    def decorate(function: Function) -> Function:
        remember_source(function)
        return cast(Function, make_shared(function, _INNER_OPTIONS | _CALLED, cls, _OPTIONS | _CALLED))

    return decorate


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk with all that it calls."""
    remember_source(function)
    return cast(Function, make_entry(function, _OPTIONS | {"nogil": True}))
