"""Compiling only the rules that an instance uses.

A subclass of a struct brings the data of further rules, and kernels ask `isinstance(p, Subclass)`. A kernel
is compiled anew for each class that it is given, so the answer is known then and the other branch is dropped.
"""

from typing import Any

from numba.core import ir
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions

from evrp_cli.search.kernel.structs import Struct, holds


@register_pass(mutates_CFG=False, analysis_only=False)
class FoldVariants(FunctionPass):
    """Replaces each such question by its answer. numba's next passes prune the branch."""

    _name = "fold_variants"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        function, folded = state.func_ir, False
        for block in function.blocks.values():
            asked, struct = None, None
            for statement in block.find_insts(ir.Assign):
                value = statement.value
                if isinstance(value, ir.Global) and value.value is isinstance:
                    asked, statement.value = statement.target.name, ir.Const(None, value.loc)
                elif isinstance(value, ir.Global) and _is_struct(value.value):
                    struct, statement.value = value.value, ir.Const(None, value.loc)
                elif struct and getattr(value, "op", None) == "call" and value.func.name == asked:
                    answer = any(holds(argument, struct) for argument in state.args)
                    statement.value, folded = ir.Const(answer, value.loc), True
        if folded:
            function._definitions = build_definitions(function.blocks)
        return folded


def _is_struct(value: Any) -> bool:
    return isinstance(value, type) and issubclass(value, Struct)
