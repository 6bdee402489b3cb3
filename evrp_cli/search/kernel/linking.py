"""Calls of `@shared` kernels, whose machine code is kept apart from their callers'. Only `tuned` uses this.

A caller reads the kernel's address from a slot, so it can be compiled before the kernel or at the same time.
"""

import ctypes
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

from llvmlite import binding, ir
from numba import TypingError, types
from numba.core import cgutils, typing

from evrp_cli.search.kernel.fingerprint import kernel_file
from evrp_cli.search.kernel.helper import hand_over, wait_for_helper


@dataclass(frozen=True)
class Link:
    """A shared kernel for these argument types. It is pickled into its callers' files, and for the helper."""

    module: str
    name: str
    argument_types: tuple[Any, ...]
    symbol: str  # of the slot

    def __call__(self) -> None:
        """Load the kernel or compile it, and fill the slot."""
        slot = _slot(self.symbol)
        if not slot.value:
            wait_for_helper()
            dispatcher = getattr(import_module(self.module), self.name).apart
            dispatcher.compile(self.argument_types)
            compiled = dispatcher.overloads[self.argument_types]
            if compiled.signature.return_type != types.float64:
                raise TypingError(f"{self.name}: a shared kernel must return a float")
            slot.value = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)

    def lower(self, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # numba runs these before it loads a file, and `tuned` after it compiles an entry.
        context.active_code_library._reload_init.add(self)
        _slot(self.symbol)
        kind = context.call_conv.get_function_type(types.float64, self.argument_types).as_pointer()
        slot = builder.module.globals.get(self.symbol) or ir.GlobalVariable(builder.module, kind, self.symbol)
        status, cost = context.call_conv.call_function(
            builder, builder.load(slot), types.float64, self.argument_types, arguments
        )
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return cost


def call_through_links(dispatcher: Any, applies: Callable[[tuple[Any, ...]], bool]) -> None:
    """Where it applies to the argument types, callers get a link in place of a copy of the kernel."""
    function = dispatcher.py_func
    usual_template, usual_key = dispatcher.get_call_template, dispatcher.get_overload

    @cache
    def link_for(argument_types: tuple[Any, ...]) -> Link:
        file = kernel_file(function, argument_types)
        link = Link(function.__module__, function.__name__, argument_types, f"evrp.{file.stem}")
        dispatcher.targetctx.insert_func_defn([(link.lower, link, argument_types)])
        if not file.exists():
            hand_over(link)
        return link

    def template(args: Any, kws: Any) -> Any:
        python_signature, folded = dispatcher.fold_argument_types(args, kws)
        if not applies(folded):
            return usual_template(args, kws)
        signature = typing.signature(types.float64, *folded)
        made = typing.make_concrete_template(function.__name__, link_for(folded), [signature])
        return made, python_signature, folded, {}

    dispatcher.get_call_template = template
    dispatcher.get_overload = lambda args: link_for(args) if applies(args) else usual_key(args)


@cache
def _slot(symbol: str) -> ctypes.c_void_p:
    slot = ctypes.c_void_p()
    binding.add_symbol(symbol, ctypes.addressof(slot))
    return slot
