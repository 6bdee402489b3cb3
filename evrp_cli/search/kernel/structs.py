"""Mutable objects with named fields that Python and kernels share.

A kernel receives a struct as one pointer. A tuple of arrays would be copied word by word into every call, and
numba's own structref counts references on every field access.

The pointer leads to a row of 64-bit words. A number or a flag takes one word, and so does the address of an
inner struct. An array takes one for its address and one for each dimension.
"""

import hashlib
import math
from functools import reduce
from typing import Annotated, Any, ClassVar, NamedTuple, TypeVar, get_args, get_origin, get_type_hints

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numba.np.numpy_support import as_dtype
from numpy.typing import NDArray

Record = Any  # one element of a structured array; kernels read its fields as attributes
Array = NDArray[Any]

Floats = Annotated[Array, np.float64, 1]
FloatTable = Annotated[Array, np.float64, 2]
Ints = Annotated[Array, np.int64, 1]
IntTable = Annotated[Array, np.int64, 2]
# Site numbers are unsigned, so that even numba's own compiler does not test them for being negative.
Sites = Annotated[Array, np.uint32, 1]
SiteTable = Annotated[Array, np.uint32, 2]

AnyStruct = TypeVar("AnyStruct", bound="Struct")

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


def qualified_name(cls: type) -> str:
    return f"{cls.__module__}.{cls.__qualname__}"


class StructField(NamedTuple):
    word: int  # the first of its words
    numba_type: Any


class StructType(types.Type):
    """What numba knows of a struct class."""

    def __init__(self, cls: type, fields: dict[str, StructField]) -> None:
        self.lineage = tuple(map(qualified_name, cls.__mro__))
        self.fields = fields
        # numba and the cache tell types apart by name, so the name changes with the bases and the fields.
        layout = [(name, str(field.numba_type)) for name, field in fields.items()]
        digest = hashlib.sha256(repr((self.lineage, layout)).encode()).hexdigest()[:12]
        super().__init__(f"{cls.__name__}_{digest}")

    def derives_from(self, cls: type) -> bool:
        return qualified_name(cls) in self.lineage


class Struct:
    """Annotate a subclass with its fields: int, float, bool, another struct, or an array alias as above.

    Scalars start at zero. Every array and inner struct must be assigned before a kernel reads it. An inner
    struct must be of the very class that is declared, since kernels are compiled for that class.
    """

    _numba_type_: ClassVar[StructType]
    _word_count: ClassVar[int]
    _dtypes: ClassVar[dict[str, np.dtype[Any]]]  # of the arrays

    def __init_subclass__(cls) -> None:
        fields: dict[str, StructField] = {}
        word, cls._dtypes = 0, {}
        for name, hint in get_type_hints(cls, include_extras=True).items():
            if get_origin(hint) is Annotated:
                _, items, dimensions = get_args(hint)
                cls._dtypes[name] = dtype = np.dtype(items)
                fields[name] = StructField(word, types.Array(numba.from_dtype(dtype), dimensions, "C"))
                word += 1 + dimensions
            elif not name.startswith("_"):
                fields[name] = StructField(word, _SCALARS.get(hint) or hint._numba_type_)
                word += 1
        cls._numba_type_, cls._word_count = StructType(cls, fields), word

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
            if (value.dtype, value.ndim) != (self._dtypes[name], field_type.ndim):
                raise TypeError(f"{name} must be {field_type}")
            vars(self)[name] = value = np.ascontiguousarray(value)
            self._words[word : word + 1 + field_type.ndim] = value.ctypes.data, *value.shape
        elif isinstance(field_type, StructType):
            if getattr(value, "_numba_type_", None) != field_type:
                raise TypeError(
                    f"{name} must be a {field_type.lineage[0]}, not a {qualified_name(type(value))}"
                )
            vars(self)[name] = value
            self._words[word] = value._address
        else:
            self._words[word] = value


def recast(struct: Struct, cls: type[AnyStruct]) -> AnyStruct:
    """The same struct, sharing its memory, as one of another class that has the same fields."""
    if struct._numba_type_.fields != cls._numba_type_.fields:
        raise TypeError(f"{type(struct).__name__} and {cls.__name__} have different fields")
    twin = object.__new__(cls)
    object.__setattr__(twin, "__dict__", vars(struct))
    return twin


# The rest teaches numba to take a struct from Python as a pointer, and to read and write its fields.
register_model(StructType)(models.OpaqueModel)


@unbox(StructType)
def _unbox(struct: StructType, obj: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(obj, "_address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Fields(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        return struct.fields[name].numba_type if name in struct.fields else None


def _word_pointer(builder: Any, struct: Any, word: int, item_type: Any) -> Any:
    words = builder.bitcast(struct, _WORD.as_pointer())
    return builder.bitcast(builder.gep(words, [_WORD(word)]), item_type.as_pointer())


def _load_constant(builder: Any, struct: Any, word: int, item_type: Any) -> Any:
    """Only Python assigns arrays and inner structs. Told so, LLVM keeps their addresses out of loops."""
    loaded = builder.load(_word_pointer(builder, struct, word, item_type))
    loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
    return loaded


@lower_getattr_generic(StructType)
def _load_field(context: Any, builder: Any, struct: StructType, value: Any, name: str) -> Any:
    word, field_type = struct.fields[name]
    if field_type is types.boolean:
        return builder.icmp_unsigned("!=", builder.load(_word_pointer(builder, value, word, _WORD)), _WORD(0))
    if isinstance(field_type, StructType):
        return _load_constant(builder, value, word, context.get_value_type(field_type))
    if not isinstance(field_type, types.Array):
        return builder.load(_word_pointer(builder, value, word, context.get_value_type(field_type)))
    shape = [_load_constant(builder, value, word + 1 + axis, _WORD) for axis in range(field_type.ndim)]
    strides = [_WORD(_item_size(field_type.dtype))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    # numba's `populate_array` goes through the stack, which is slow to compile.
    model, array = context.data_model_manager[field_type], context.get_constant_null(field_type)
    for member, content in {
        "nitems": reduce(builder.mul, shape),
        "itemsize": strides[-1],
        "data": _load_constant(builder, value, word, context.get_data_type(field_type.dtype).as_pointer()),
        "shape": cgutils.pack_array(builder, shape),
        "strides": cgutils.pack_array(builder, strides),
    }.items():
        array = builder.insert_value(array, content, model.get_field_position(member))
    return array


def _item_size(item_type: Any) -> int:
    return int(item_type.size if isinstance(item_type, types.Record) else as_dtype(item_type).itemsize)


@lower_setattr_generic(StructType)
def _store_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    word, field_type = signature.args[0].fields[name]
    if isinstance(field_type, types.Array | StructType):
        raise TypeError(f"a kernel cannot assign {name}: only Python may set an array or an inner struct")
    stored = types.int64 if field_type is types.boolean else field_type
    value = context.cast(builder, arguments[1], signature.args[1], stored)
    builder.store(value, _word_pointer(builder, arguments[0], word, value.type))
