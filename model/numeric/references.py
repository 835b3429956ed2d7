"""Pass a named tuple of tables to compiled code as one pointer.

numba passes a tuple by value, seven words for each array in it, at every call. A record that holds
its tables inside is one pointer too, but has their sizes in its type, so each size compiles anew.

A reference points to a block of words, which gives each field's value or its address and shape.
Compiled code reads the fields by name, as Python does from the tuple itself. It may index an array,
with no negative index, take its `len`, and slice a flat one as `[start:stop]`, within its length.
"""

import operator
from collections.abc import Callable, Iterator
from functools import cache
from typing import TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.datamodel import DataModelManager, models
from numba.core.pythonapi import _UnboxContext
from numba.core.typing import templates
from numba.core.typing.templates import Signature

from rmtp.model.numeric.tables import AnyRow, Table

Fields = TypeVar("Fields", bound=tuple[object, ...])
_WORD = ir.IntType(64)


def by_reference(fields: Fields) -> Fields:
    """A stand-in for a named tuple of numbers, rows, arrays and more such tuples."""
    return fields if numba.config.DISABLE_JIT else cast(Fields, _Reference(fields))


def copy_rows(source: Table[AnyRow], target: Table[AnyRow], count: int) -> None:
    """Copy the first rows of one table to another. Compiled code may call it on a reference's."""
    np.asarray(target)[:count] = np.asarray(source)[:count]


class _Reference:
    def __init__(self, fields: tuple[object, ...]) -> None:
        self._fields = fields  # Which also keeps the arrays alive.
        self._numba_type_ = _type_of(fields)
        self._words = np.array(list(_words(fields)), dtype=np.int64)
        self._address = self._words.ctypes.data

    def __getattr__(self, name: str) -> object:
        return getattr(self._fields, name)


def _words(value: object) -> Iterator[int]:
    if isinstance(value, tuple):
        for field in value:
            yield from _words(field)
    elif isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise ValueError("a reference takes only contiguous arrays")
        yield from (value.ctypes.data, *value.shape)
    elif isinstance(value, np.void):
        yield np.frombuffer(value.data, np.uint8).ctypes.data
    else:
        yield int(
            np.float64(value).view(np.int64) if isinstance(value, float) else cast(int, value)
        )


def _type_of(value: object) -> types.Type:
    if isinstance(value, tuple):
        names = type(value).__annotations__
        fields = tuple(zip(names, map(_type_of, value), strict=True))
        return _ReferenceType(type(value).__name__, fields)
    if isinstance(value, np.ndarray):
        return _ArrayType(_from_dtype(value.dtype), value.ndim)
    return _from_dtype(value.dtype) if isinstance(value, np.void) else numba.typeof(value)


_from_dtype = cache(numba.from_dtype)


class _ReferenceType(types.Type):
    def __init__(self, name: str, fields: tuple[tuple[str, types.Type], ...]) -> None:
        self.fields = fields
        super().__init__(name)

    @property
    def key(self) -> object:
        return self.name, self.fields


class _ArrayType(types.Type):
    """An address and a shape."""

    def __init__(self, dtype: types.Type, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(f"{ndim}d {dtype}")


def _word_count(field: types.Type) -> int:
    if isinstance(field, _ReferenceType):
        return sum(_word_count(inner) for _, inner in field.fields)
    return 1 + field.ndim if isinstance(field, _ArrayType) else 1


@extending.register_model(_ReferenceType)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, reference: _ReferenceType) -> None:
        super().__init__(manager, reference, _WORD.as_pointer())


@extending.register_model(_ArrayType)
class _ArrayModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, array: _ArrayType) -> None:
        address = manager[array.dtype].get_data_type().as_pointer()
        super().__init__(manager, array, ir.LiteralStructType([address, *[_WORD] * array.ndim]))


@extending.unbox(_ReferenceType)
def _unbox(_: types.Type, reference: ir.Value, c: _UnboxContext) -> extending.NativeValue:
    number = c.pyapi.object_getattr_string(reference, "_address")
    address = c.pyapi.long_as_voidptr(number)
    c.pyapi.decref(number)
    return extending.NativeValue(c.builder.bitcast(address, _WORD.as_pointer()))


@templates.infer_getattr
class _FieldTyping(templates.AttributeTemplate):
    key = _ReferenceType

    def generic_resolve(self, reference: _ReferenceType, name: str) -> types.Type | None:
        return dict(reference.fields).get(name)


@extending.lower_getattr_generic(_ReferenceType)
def _read_field(
    context: BaseContext, builder: ir.IRBuilder, owner: _ReferenceType, block: ir.Value, name: str
) -> ir.Value:
    index = [known for known, _ in owner.fields].index(name)
    field, offset = owner.fields[index][1], sum(_word_count(f) for _, f in owner.fields[:index])

    def word(number: int, kind: ir.Type) -> ir.Value:
        place = builder.gep(block, [_WORD(offset + number)], inbounds=True)
        value = builder.load(builder.bitcast(place, kind.as_pointer()))
        # The block never changes, so LLVM need not read it again after each write to a table.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    kind = context.get_value_type(field)
    if isinstance(field, _ReferenceType):
        return builder.gep(block, [_WORD(offset)], inbounds=True)
    if isinstance(field, _ArrayType):
        return _struct(builder, [word(*part) for part in enumerate(kind.elements)])
    return builder.trunc(word(0, _WORD), kind) if field == types.boolean else word(0, kind)


def _struct(builder: ir.IRBuilder, parts: list[ir.Value]) -> ir.Value:
    return cgutils.make_anonymous_struct(builder, parts)


def _typed(function: Callable[..., object], result: Callable[..., types.Type]) -> None:
    """Let a function take one of our arrays first. `result` gives the type that it returns."""

    class Typing(templates.AbstractTemplate):
        key = function

        def generic(self, arguments: tuple[types.Type, ...], _: object) -> Signature | None:
            if not isinstance(arguments[0], _ArrayType):
                return None
            return templates.signature(result(*arguments), *arguments)

    templates.infer_global(function, types.Function(Typing))


def _item_type(array: _ArrayType, index: types.Type) -> types.Type:
    """Too few indices give a row."""
    if isinstance(index, types.SliceType):
        return array
    left = array.ndim - (len(index) if isinstance(index, types.BaseTuple) else 1)
    return _ArrayType(array.dtype, left) if left else array.dtype


_typed(operator.getitem, _item_type)
_typed(operator.setitem, lambda *_: types.none)
_typed(len, lambda _: types.int64)
_typed(copy_rows, lambda *_: types.none)


def _address(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: list[ir.Value]
) -> ir.Value:
    """Of the item or row that a call's first two arguments name."""
    array, index = signature.args[:2]
    indices = [(values[1], index)]
    if isinstance(index, types.BaseTuple):
        indices = list(zip(cgutils.unpack_tuple(builder, values[1]), index, strict=True))
    position = context.cast(builder, *indices[0], types.int64)
    for axis in range(1, array.ndim):
        position = builder.mul(position, builder.extract_value(values[0], 1 + axis))
        if axis < len(indices):
            position = builder.add(position, context.cast(builder, *indices[axis], types.int64))
    return builder.gep(builder.extract_value(values[0], 0), [position], inbounds=True)


@extending.lower_builtin(operator.getitem, _ArrayType, types.Any)
def _get_item(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: list[ir.Value]
) -> ir.Value:
    address, item = _address(context, builder, signature, values), signature.return_type
    if not isinstance(item, _ArrayType):
        return context.unpack_value(builder, item, address)
    shape = [builder.extract_value(values[0], 1 + axis) for axis in range(signature.args[0].ndim)]
    return _struct(builder, [address, *shape[-item.ndim :]])


@extending.lower_builtin(operator.getitem, _ArrayType, types.SliceType)
def _get_slice(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: list[ir.Value]
) -> ir.Value:
    part = context.make_helper(builder, signature.args[1], values[1])
    address = builder.gep(builder.extract_value(values[0], 0), [part.start], inbounds=True)
    return _struct(builder, [address, builder.sub(part.stop, part.start)])


@extending.lower_builtin(operator.setitem, _ArrayType, types.Any, types.Any)
def _set_item(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: list[ir.Value]
) -> ir.Value:
    address, item = _address(context, builder, signature, values), signature.args[0].dtype
    value = context.cast(builder, values[2], signature.args[2], item)
    if isinstance(item, types.Record):
        cgutils.raw_memmove(builder, address, value, _WORD(1), item.size)
    else:
        context.pack_value(builder, item, value, address)
    return context.get_dummy_value()


@extending.lower_builtin(len, _ArrayType)
def _length(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: list[ir.Value]
) -> ir.Value:
    return builder.extract_value(values[0], 1)


@extending.lower_builtin(copy_rows, _ArrayType, _ArrayType, types.int64)
def _copy_rows(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: list[ir.Value]
) -> ir.Value:
    source, target = (builder.extract_value(array, 0) for array in values[:2])
    cgutils.raw_memmove(builder, target, source, values[2], signature.args[0].dtype.size)
    return context.get_dummy_value()
