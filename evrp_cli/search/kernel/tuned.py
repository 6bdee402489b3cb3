"""Compiling kernels with parts of numba's compiler replaced, which shortens both compilation and the search.

These parts are private to numba, so this module is imported only with the releases in `cache.TUNED_FOR`.
"""

import importlib
import inspect
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

import numba
from llvmlite.binding import Linkage, create_new_module_pass_manager
from numba.core import caching, codegen, compiler, serialize, types
from numba.np import arrayobj

from evrp_cli.search.kernel.cache import kernel_folder, read_sealed, write_sealed
from evrp_cli.search.kernel.fingerprint import kernel_file
from evrp_cli.search.kernel.variants import variant, widened


def _load_numba_without_blas() -> None:
    """Hide SciPy's linear algebra while numba looks for it, since importing it takes a third of a second.

    No kernel uses it. Other numba code in this process loses only speed in `np.correlate` and `np.convolve`.
    """
    blas = "scipy.linalg.cython_blas"
    if blas not in sys.modules:
        sys.modules[blas] = None  # type: ignore[assignment]  # which makes its import fail at once
        try:
            importlib.import_module("numba.np.arraymath")
        finally:
            del sys.modules[blas]


_load_numba_without_blas()


def make_inner(function: Callable[..., Any], options: dict[str, Any]) -> Callable[..., Any]:
    dispatcher = numba.njit(pipeline_class=_Compiler, **options)(function)
    resolve = dispatcher.get_call_template
    # Left alone, numba compiles a callee again for every literal and integer width that it is called with.
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(widened, args)), kws)
    return dispatcher


def make_entry(function: Callable[..., Any], options: dict[str, Any]) -> Callable[..., Any]:
    dispatcher: Any = make_inner(function, options)
    dispatcher._cache = _Cache(function)
    return dispatcher


class _InnerLibrary(codegen.JITCodeLibrary):
    """An inner kernel, kept as unoptimised LLVM code for its entry to link in.

    numba would optimise it and make machine code, and again in each of its callers, which takes four times as
    long in all and is of no use for a function that Python never calls.
    """

    @property
    def codegen(self) -> Any:
        # numba would now write into the function's machine code, and there is none.
        return SimpleNamespace(set_env=lambda name, env: None) if self._finalized else self._codegen

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _EntryLibrary(codegen.JITCodeLibrary):
    """An entry with the kernels that it calls. Once they are private to it, LLVM optimises across calls."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        # Inlining takes far longer if variables are still on the stack.
        passes = create_new_module_pass_manager()
        passes.add_simplify_cfg_pass()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(self._final_module, self._codegen._pass_builder(opt=0))
        super()._optimize_final_module()


class _Compiler(compiler.Compiler):
    """Compiles the variant for the arguments' types, into one of the two libraries above."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        library = _InnerLibrary if self.state.flags.no_cpython_wrapper else _EntryLibrary
        self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        arguments = dict(zip(inspect.signature(function).parameters, self.state.args, strict=False))
        with _without_wraparound():
            return super().compile_extra(variant(function, arguments))


@contextmanager
def _without_wraparound() -> Iterator[None]:
    """Leave out the test for a negative index, which numba puts before every access to an array.

    numba compiles under a global lock, so other code that it compiles is not affected.
    """
    usual = arrayobj.fix_integer_index
    arrayobj.fix_integer_index = lambda context, builder, kind, index, size: context.cast(
        builder, index, kind, types.intp
    )
    try:
        yield
    finally:
        arrayobj.fix_integer_index = usual


class _Locator(caching._CacheLocator):
    """Ignores where the source is and when it was written, so that a second checkout finds the kernels."""

    def __init__(self, source_file: str) -> None:
        self._py_file = source_file

    def get_cache_path(self) -> str:
        return str(kernel_folder())

    def get_source_stamp(self) -> str:
        return kernel_folder().name

    def get_disambiguator(self) -> str:
        return "0"

    @classmethod
    def from_function(cls, function: Callable[..., Any], source_file: str) -> "_Locator":
        return cls(source_file)


class _CacheFiles(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class _SealedFiles:
    """One file with a checksum for each variant of an entry.

    numba's own files have no checksum. They are also numbered, and two processes could give one number to
    different variants.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load(self, key: Any) -> Any:
        content = read_sealed(kernel_file(self._function, argument_types=key[0]))
        return None if content is None else pickle.loads(content)

    def save(self, key: Any, compiled: Any) -> None:
        write_sealed(kernel_file(self._function, argument_types=key[0]), serialize.dumps(compiled))


class _Cache(caching.FunctionCache):
    _impl_class = _CacheFiles

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _SealedFiles(function)
