"""Mutable objects with named fields that Python and kernels share.

A kernel receives a struct as one pointer. A tuple of arrays would be copied word by word into every call, and
numba's own structref counts references on every field access.
"""

import math
from typing import Annotated, Any, ClassVar, get_args, get_origin, get_type_hints

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, imputils, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox
from numba.np.arrayobj import populate_array
from numpy.typing import NDArray

Record = Any  # one element of a structured array; kernels read its fields as attributes
Array = NDArray[Any]

Floats = Annotated[Array, np.float64, 1]
FloatTable = Annotated[Array, np.float64, 2]
Ints = Annotated[Array, np.int64, 1]
IntTable = Annotated[Array, np.int64, 2]
# Site numbers are unsigned so that indexing with them needs no test for a negative index.
Sites = Annotated[Array, np.uint32, 1]
SiteTable = Annotated[Array, np.uint32, 2]

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
_WORD = ir.IntType(64)

_CACHE_LINE = 64


def record(**fields: str) -> np.dtype[Any]:
    """The dtype of a structured array."""
    return np.dtype(list(fields.items()), align=True)


def aligned_zeros(shape: tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    """An array that starts on a cache line, so that a record's first fields are read together."""
    size = math.prod(shape) * dtype.itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)


class _StructType(types.Type):
    def __init__(self, lineage: tuple[str, ...], fields: dict[str, tuple[int, Any]]) -> None:
        self.lineage = lineage  # the names of the class and its bases
        self.fields = fields  # name -> (first word, numba type)
        super().__init__(lineage[0])


def holds(numba_type: Any, struct: type) -> bool:
    """Whether a kernel's argument is such a struct, or has one among its fields."""
    return isinstance(numba_type, _StructType) and (
        struct.__name__ in numba_type.lineage
        or any(holds(field_type, struct) for _, field_type in numba_type.fields.values())
    )


class Struct:
    """Annotate a subclass with its fields: int, float, bool, another struct, or an array alias as above.

    Scalars start at zero. Every array must be assigned before a kernel reads it.
    """

    _numba_type_: ClassVar[_StructType]
    _word_count: ClassVar[int]

    def __init_subclass__(cls) -> None:
        fields: dict[str, tuple[int, Any]] = {}
        word = 0
        for name, hint in get_type_hints(cls, include_extras=True).items():
            if get_origin(hint) is Annotated:
                _, dtype, dimensions = get_args(hint)
                fields[name] = word, types.Array(numba.from_dtype(np.dtype(dtype)), dimensions, "C")
                word += 1 + dimensions
            elif not name.startswith("_"):
                fields[name] = word, _SCALARS.get(hint) or hint._numba_type_
                word += 1
        lineage = tuple(base.__name__ for base in cls.__mro__)
        cls._numba_type_, cls._word_count = _StructType(lineage, fields), word

    def __init__(self, **values: Any) -> None:
        words = np.zeros(self._word_count, dtype=np.int64)
        vars(self).update(_words=words, _floats=words.view(np.float64), _address=words.ctypes.data)
        for name, value in values.items():
            setattr(self, name, value)

    def __getattr__(self, name: str) -> Any:
        # Only scalars get here: arrays and structs are found in the instance's own dictionary.
        if name not in self._numba_type_.fields:
            raise AttributeError(name)
        word, field_type = self._numba_type_.fields[name]
        return (self._floats if field_type is types.float64 else self._words).item(word)

    def __setattr__(self, name: str, value: Any) -> None:
        word, field_type = self._numba_type_.fields[name]
        if field_type is types.float64:
            self._floats[word] = value
        elif isinstance(field_type, types.Array):
            if (value.dtype, value.ndim) != (
                numba.np.numpy_support.as_dtype(field_type.dtype),
                field_type.ndim,
            ):
                raise TypeError(f"{name} must be {field_type}")
            vars(self)[name] = value = np.ascontiguousarray(value)
            self._words[word : word + 1 + field_type.ndim] = value.ctypes.data, *value.shape
        elif isinstance(field_type, _StructType):
            vars(self)[name] = value
            self._words[word] = value._address
        else:
            self._words[word] = value


register_model(_StructType)(models.OpaqueModel)


@unbox(_StructType)
def _unbox(struct: _StructType, obj: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(obj, "_address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:
        return struct.fields[name][1] if name in struct.fields else None


def _word_pointer(builder: Any, struct: Any, word: int, holding: Any) -> Any:
    words = builder.bitcast(struct, _WORD.as_pointer())
    return builder.bitcast(builder.gep(words, [_WORD(word)]), holding.as_pointer())


@imputils.lower_getattr_generic(_StructType)
def _load_field(context: Any, builder: Any, struct: _StructType, value: Any, name: str) -> Any:
    word, field_type = struct.fields[name]
    if field_type is types.boolean:
        return cgutils.is_not_null(builder, builder.load(_word_pointer(builder, value, word, _WORD)))
    if not isinstance(field_type, types.Array):
        return builder.load(_word_pointer(builder, value, word, context.get_value_type(field_type)))
    array = context.make_array(field_type)(context, builder)
    shape = [
        builder.load(_word_pointer(builder, value, word + 1 + axis, _WORD)) for axis in range(field_type.ndim)
    ]
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(field_type.dtype)))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.load(_word_pointer(builder, value, word, array.data.type))
    populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


@imputils.lower_setattr_generic(_StructType)
def _store_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    word, field_type = signature.args[0].fields[name]
    stored = types.int64 if field_type is types.boolean else field_type
    value = context.cast(builder, arguments[1], signature.args[1], stored)
    builder.store(value, _word_pointer(builder, arguments[0], word, value.type))
