"""Teaches numba to read and write the fields of a `Shared` object."""

import operator
import zlib
from typing import Any

from llvmlite import ir
from numba import from_dtype, types
from numba.core.errors import TypingError
from numba.core.imputils import lower_constant
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import (
    NativeValue,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

from swarmkit.jit.codegen.arrays import WORD, array_at, data_of, shape_of
from swarmkit.jit.shared import ArrayKind, Refusals, Shared

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}


class SharedType(types.Type):
    """A pointer to words, laid out as (name, type, offset) triples say."""

    def __init__(self, name: str, layout: tuple[tuple[str, Any, int], ...], refusals: Refusals) -> None:
        self.layout, self.refusals = layout, refusals
        # numba tells types apart by name, in its symbols too, so the name must follow the layout.
        super().__init__(f"{name}_{zlib.crc32(repr(layout).encode()):08x}")

    def field(self, name: str) -> tuple[Any, int]:
        """The type and offset of a field; the type is None if there is no such field."""
        return next(((kind, offset) for field, kind, offset in self.layout if field == name), (None, 0))


class ChoiceType(types.Type):
    """One of a few words, stored as its index. A kernel compares it with a string literal."""

    def __init__(self, options: tuple[str, ...]) -> None:
        self.options = options
        super().__init__(f"Choice({'|'.join(options)})")


def shared_type(name: str, layout: list[tuple[str, Any, int]], refusals: Refusals) -> SharedType:
    fields = tuple((field, type_of(kind), offset) for field, kind, offset in layout)
    return SharedType(name, fields, refusals)


def type_of(kind: Any) -> Any:
    if isinstance(kind, ArrayKind):
        return types.Array(from_dtype(kind.dtype), kind.ndim, "C")
    if isinstance(kind, tuple):
        return ChoiceType(kind)
    return _SCALARS.get(kind) or kind._numba_type_


@register_model(SharedType)
class _SharedModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: SharedType) -> None:
        super().__init__(manager, numba_type, WORD.as_pointer())


@register_model(ChoiceType)
class _ChoiceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: ChoiceType) -> None:
        super().__init__(manager, numba_type, WORD)


@infer_getattr
class _SharedAttributes(AttributeTemplate):
    key = SharedType

    def generic_resolve(self, shared: SharedType, name: str) -> Any:
        return shared.field(name)[0]


_type_of_other_class = typeof_impl.dispatch(type)


@typeof_impl.register(type)
def _type_of_class(cls: type, context: Any) -> Any:
    return (
        cls._numba_type_
        if issubclass(cls, Shared) and cls is not Shared
        else _type_of_other_class(cls, context)
    )


@lower_constant(SharedType)
def _class_as_value(context: Any, builder: Any, shared: SharedType, value: Any) -> Any:
    """A class has the type of its objects, which is all that `scratch.new` takes from it."""
    if not isinstance(value, type):
        raise TypingError(f"Compiled code can take a {type(value).__name__} only as an argument or a field.")
    return ir.Constant(WORD.as_pointer(), None)


def _word(builder: Any, words: Any, offset: int, stored_type: Any) -> Any:
    return builder.bitcast(builder.gep(words, [WORD(offset)]), stored_type.as_pointer())


@lower_getattr_generic(SharedType)
def _read_field(context: Any, builder: Any, shared: SharedType, words: Any, name: str) -> Any:
    kind, offset = shared.field(name)
    if kind == types.boolean:
        return builder.icmp_signed("!=", builder.load(_word(builder, words, offset, WORD)), WORD(0))
    if not isinstance(kind, types.Array):
        return builder.load(_word(builder, words, offset, context.get_value_type(kind)))
    shape = [builder.load(_word(builder, words, offset + 1 + axis, WORD)) for axis in range(kind.ndim)]
    data = builder.load(_word(builder, words, offset, context.get_data_type(kind.dtype).as_pointer()))
    return array_at(context, builder, kind, data, shape)


@lower_setattr_generic(SharedType)
def _write_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (shared, given), (words, value) = signature.args, arguments
    if name in shared.refusals:
        raise shared.refusals[name]()
    kind, offset = shared.field(name)
    value = context.cast(builder, value, given, kind)
    if isinstance(kind, types.Array):
        parts = [data_of(builder, value), *shape_of(builder, value)]
    else:
        parts = [builder.zext(value, WORD) if kind == types.boolean else value]
    for position, part in enumerate(parts, offset):
        builder.store(part, _word(builder, words, position, part.type))


@unbox(SharedType)
def _unbox(shared: SharedType, instance: Any, boxing: Any) -> Any:
    address = boxing.pyapi.object_getattr_string(instance, "address")
    words = boxing.builder.bitcast(boxing.pyapi.long_as_voidptr(address), WORD.as_pointer())
    boxing.pyapi.decref(address)
    return NativeValue(words)


@infer_global(operator.eq)
class _ChoiceEquals(AbstractTemplate):
    prefer_literal = True

    def generic(self, arguments: Any, keywords: Any) -> Any:
        choice, word = arguments
        if not (isinstance(choice, ChoiceType) and isinstance(word, types.StringLiteral)):
            return None
        if word.literal_value not in choice.options:
            raise TypingError(f"'{word.literal_value}' is not one of {choice.options}")
        return types.boolean(choice, word)


@lower_builtin(operator.eq, ChoiceType, types.StringLiteral)
def _choice_equals(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    choice, word = signature.args
    return builder.icmp_signed("==", arguments[0], WORD(choice.options.index(word.literal_value)))
