"""Work that numba's front end can skip for a kernel. Like `tuned`, this depends on the numba release."""

import gc
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from functools import cache
from typing import Any

from numba import types
from numba.core import cgutils, errors, lowering, typed_passes, typing, untyped_passes
from numba.np import arrayobj

# A kernel has no `with`, closure or array expression. The last pass marks where to release references.
NEEDLESS_PASSES = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    typed_passes.NopythonRewrites,
    typed_passes.IRLegalization,
)


@contextmanager
def shortcuts() -> Iterator[None]:
    """numba compiles under a global lock, so other code that it compiles is not affected."""
    with ExitStack() as undo:
        for owner, name, replacement in _REPLACEMENTS:
            undo.callback(setattr, owner, name, getattr(owner, name))
            setattr(owner, name, replacement)
        if gc.isenabled():  # nearly all that the compiler makes stays in use
            undo.callback(gc.enable)
            gc.disable()
        yield


def _index_as_given(context: Any, builder: Any, kind: Any, index: Any, size: Any) -> Any:
    """Without the test for a negative index, which numba puts before every access to an array."""
    return context.cast(builder, index, kind, types.intp)


@cache
def _array_class(array_type: Any, make: Callable[[Any], Any] = arrayobj.make_array) -> Any:
    """At every access, numba makes this class anew, and reloads its registries in search of `__array__`."""
    made = make(array_type)
    if type(array_type) is types.Array:
        made._make_refs = cgutils._StructProxy._make_refs
    return made


def _item_pointer(lower: Any, array: Any, index: Any, signature: Any) -> Any:
    """The address of one item, in far fewer instructions than numba's. None for any other access."""
    context, builder, kind = lower.context, lower.builder, lower.typeof(array.name)
    if type(kind) is not types.Array or kind.layout != "C" or context.enable_boundscheck:
        return None
    wanted = signature.args[1]
    kinds = list(wanted) if isinstance(wanted, types.BaseTuple) else [wanted]
    if len(kinds) != kind.ndim or not all(isinstance(one, types.Integer) for one in kinds):
        return None
    given = context.cast(builder, lower.loadvar(index.name), lower.typeof(index.name), wanted)
    values = cgutils.unpack_tuple(builder, given) if isinstance(wanted, types.BaseTuple) else [given]
    offset, *inner = (context.cast(builder, *pair, types.intp) for pair in zip(values, kinds, strict=True))
    members, position = lower.loadvar(array.name), context.data_model_manager[kind].get_field_position
    for axis, step in enumerate(inner, start=1):
        length = builder.extract_value(members, [position("shape"), axis])
        offset = builder.add(builder.mul(offset, length), step)
    return builder.gep(builder.extract_value(members, position("data")), [offset])


def _read_item(
    lower: Any,
    kind: Any,
    expression: Any,
    array: Any,
    index: Any,
    signature: Any,
    usual: Any = lowering.Lower.lower_getitem,
) -> Any:
    if (pointer := _item_pointer(lower, array, index, signature)) is None:
        return usual(lower, kind, expression, array, index, signature)
    item = arrayobj.load_item(lower.context, lower.builder, signature.args[0], pointer)
    return lower.context.cast(lower.builder, item, signature.return_type, kind)


def _remembering(resolve: Callable[..., Any]) -> Callable[..., Any]:
    """numba tries every overload of an operator at each use, and again in each round of type inference."""
    signatures: dict[Any, Any] = {}

    def remembered(first: Any, second: Any, args: Any, kws: Any) -> Any:
        if kws or not (isinstance(first, types.Function) or isinstance(second, types.Function)):
            return resolve(first, second, args, kws)
        key = first, second, *args
        if (found := signatures.get(key)) is None:
            found = signatures[key] = resolve(first, second, args, kws)
        return found

    return remembered


_REPLACEMENTS = (
    (arrayobj, "fix_integer_index", _index_as_given),
    (arrayobj, "make_array", _array_class),
    (lowering.Lower, "lower_getitem", _read_item),
    (types.BaseFunction, "get_call_type", _remembering(types.BaseFunction.get_call_type)),
    (typing.BaseContext, "resolve_function_type", _remembering(typing.BaseContext.resolve_function_type)),
    # It gives a warning the line of its cause, at the price of resetting the filters for every statement.
    (errors.WarningsFixer, "catch_warnings", lambda *_, **__: nullcontext()),  # type: ignore[attr-defined]
)
