"""The three ways in which functions are compiled.

Kernels never allocate, so they are built without numba's reference counting. Python owns every array.
An index is never negative: it would not count from the end.
"""

import hashlib
import importlib
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from llvmlite.binding import Linkage, create_new_module_pass_manager
from numba.core import caching, codegen, compiler, serialize, types
from numba.core.types.misc import unliteral
from numba.core.untyped_passes import IRProcessing
from numba.np import arrayobj

from evrp_cli.search.kernel.cache import KERNEL_SUFFIX, kernel_folder, read_sealed, write_sealed
from evrp_cli.search.kernel.variants import FoldVariants

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _load_numba_without_blas() -> None:
    """numba imports SciPy's linear algebra to see whether it is there, which takes a third of a second.

    No kernel uses it, and numba's answer matters only to the speed of `np.correlate` and `np.convolve`.
    """
    blas = "scipy.linalg.cython_blas"
    if blas not in sys.modules:
        sys.modules[blas] = None  # type: ignore[assignment]  # which makes its import fail at once
        try:
            importlib.import_module("numba.np.arraymath")
        finally:
            del sys.modules[blas]


_load_numba_without_blas()


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    # Left unset, `forceinline` is inherited from whichever caller is compiled first.
    return cast(Function, _dispatcher(function, no_cpython_wrapper=True, forceinline=False))


def inlined(function: Function) -> Function:
    """Compile a small, hot function into each of its callers."""
    return cast(Function, _dispatcher(function, no_cpython_wrapper=True, forceinline=True))


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk with all that it calls."""
    dispatcher = _dispatcher(function, nogil=True)
    dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def _dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    dispatcher = numba.njit(pipeline_class=_Compiler, **_OPTIONS, **options)(function)
    resolve = dispatcher.get_call_template
    # Left alone, numba compiles a callee again for every literal and integer width that it is called with.
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(_widened(arg) for arg in args), kws)
    return dispatcher


def _widened(argument: Any) -> Any:
    plain = unliteral(argument)
    return types.int64 if plain in (types.int32, types.uint32) else plain


class _Part(codegen.JITCodeLibrary):
    """An inner kernel, kept as unoptimised LLVM code for its entry to link in.

    numba would optimise it and make machine code, and again in each of its callers, which takes four times as
    long in all and is of no use for a function that Python never calls.
    """

    @property
    def codegen(self) -> Any:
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


class _Whole(codegen.JITCodeLibrary):
    """An entry with all its parts. Marked as private, they can be optimised across calls."""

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
    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(FoldVariants, IRProcessing)
        passes.finalize()
        return [passes]

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        library = _Part if self.state.flags.no_cpython_wrapper else _Whole
        self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        with _without_wraparound():
            return super().compile_extra(function)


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
    """Files the kernels by the package's content, so that a reinstall or a second checkout finds them."""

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
    """One file for each variant of a function.

    numba's own index trusts what it reads, and two processes could give one number to different variants.
    """

    def __init__(self, function_name: str) -> None:
        self._function_name = function_name

    def load(self, key: Any) -> Any:
        content = read_sealed(self._path(key))
        return None if content is None else pickle.loads(content)

    def save(self, key: Any, compiled: Any) -> None:
        write_sealed(self._path(key), serialize.dumps(compiled))

    def _path(self, key: Any) -> Path:
        signature, processor, _ = key
        variant = hashlib.sha256(repr((list(map(str, signature)), processor)).encode()).hexdigest()[:16]
        return kernel_folder() / f"{self._function_name}-{variant}{KERNEL_SUFFIX}"


class _Cache(caching.FunctionCache):
    _impl_class = _CacheFiles

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _SealedFiles(self._impl.filename_base)
