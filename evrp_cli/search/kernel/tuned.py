"""Compiling kernels with parts of numba's compiler replaced, which shortens both compilation and the search.

These parts are private to numba, so this module is imported only with the releases in `cache.TUNED_FOR`.
"""

import importlib
import inspect
import pickle
import sys
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any

import numba
from llvmlite.binding import Linkage, create_new_module_pass_manager
from numba.core import caching, codegen, compiler, serialize

from evrp_cli.search.kernel.cache import kernel_folder, read_sealed, write_sealed
from evrp_cli.search.kernel.fingerprint import kernel_file
from evrp_cli.search.kernel.linking import call_through_links
from evrp_cli.search.kernel.shortcuts import NEEDLESS_PASSES, shortcuts
from evrp_cli.search.kernel.structs import StructType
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
    return _widening(numba.njit(pipeline_class=_Compiler, **options)(function))


def make_entry(function: Callable[..., Any], options: dict[str, Any]) -> Callable[..., Any]:
    dispatcher: Any = make_inner(function, options)
    dispatcher._cache = _Cache(function)
    return dispatcher


def make_shared(
    function: Callable[..., Any], options: dict[str, Any], cls: type, entry_options: dict[str, Any]
) -> Callable[..., Any]:
    dispatcher = numba.njit(pipeline_class=_Compiler, **options)(function)
    dispatcher.apart = make_entry(function, entry_options)
    call_through_links(dispatcher, lambda args: isinstance(args[0], StructType) and args[0].derives_from(cls))
    return _widening(dispatcher)


def _widening(dispatcher: Any) -> Any:
    """Left alone, numba compiles a callee again for every literal and integer width that it is given."""
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(
        tuple(map(widened, args)), {name: widened(kind) for name, kind in dict(kws).items()}
    )
    return dispatcher


class _InnerLibrary(codegen.JITCodeLibrary):
    """An inner kernel, kept as unoptimised LLVM code for its entry to link in.

    numba would link in its callees, optimise it and make machine code, and again in each of its callers. That
    takes many times as long in all, and is of no use for a function that Python never calls.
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

    def finalize(self) -> None:
        self._finalized = True


class _EntryLibrary(codegen.JITCodeLibrary):
    """An entry with the kernels that it calls. Once they are private to it, LLVM optimises across calls."""

    _linking_libraries: list[Any]

    def finalize(self) -> None:
        defined = (function for function in self._final_module.functions if not function.is_declaration)
        self._exported = {function.name for function in defined if function.linkage == Linkage.external}
        reached = _reached_from(self._linking_libraries)
        kernels = [library for library in reached if isinstance(library, _InnerLibrary)]
        if kernels:
            self._final_module.link_in(_joined(kernels))
        self._reload_init.update(*(library._reload_init for library in kernels))
        self._linking_libraries = [library for library in reached if not isinstance(library, _InnerLibrary)]
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.name not in self._exported:
                function.linkage = Linkage.internal
        # Inlining takes far longer if variables are still on the stack.
        passes = create_new_module_pass_manager()
        passes.add_simplify_cfg_pass()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(self._final_module, self._codegen._pass_builder(opt=0))
        super()._optimize_final_module()


def _reached_from(libraries: Sequence[Any]) -> list[Any]:
    """These and all that the inner kernels among them call, each once."""
    reached: dict[Any, None] = {}  # a set in a fixed order
    waiting = list(libraries)
    while waiting:
        if (library := waiting.pop()) not in reached:
            reached[library] = None
            waiting += library._linking_libraries if isinstance(library, _InnerLibrary) else ()
    return list(reached)


def _joined(kernels: Sequence[_InnerLibrary]) -> Any:
    """By halves, because each link takes time in proportion to the module that is linked into."""
    if len(kernels) == 1:
        return kernels[0]._final_module.clone()
    module = _joined(kernels[: len(kernels) // 2])
    module.link_in(_joined(kernels[len(kernels) // 2 :]))
    return module


class _Compiler(compiler.Compiler):
    """Compiles the variant for the arguments' types, into one of the two libraries above."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        library = _InnerLibrary if self.state.flags.no_cpython_wrapper else _EntryLibrary
        self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        arguments = dict(zip(inspect.signature(function).parameters, self.state.args, strict=False))
        with shortcuts():
            compiled = super().compile_extra(variant(function, arguments))
        if library is _EntryLibrary:
            for load_shared_kernel in compiled.reload_init:
                load_shared_kernel()
        return compiled

    def define_pipelines(self) -> list[Any]:
        [pipeline] = super().define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0] not in NEEDLESS_PASSES]
        pipeline.finalize()
        return [pipeline]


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

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if compiled := super().load_overload(sig, target_context):
            # A kernel that calls this entry takes over its links to shared kernels.
            compiled.library._reload_init.update(compiled.reload_init)
        return compiled
