"""Contiguous arrays in few instructions, since numba's time to compile grows with their number."""

from functools import reduce
from typing import Any

from llvmlite import ir

WORD = ir.IntType(64)
_COUNT, _ITEM_SIZE, _DATA, _SHAPE, _STRIDES = range(2, 7)  # the members of numba's array


def data_of(builder: Any, array: Any) -> Any:
    return builder.extract_value(array, _DATA)


def shape_of(builder: Any, array: Any) -> list[Any]:
    return [builder.extract_value(array, [_SHAPE, axis]) for axis in range(array.type.elements[_SHAPE].count)]


def array_at(context: Any, builder: Any, kind: Any, data: Any, shape: list[Any]) -> Any:
    """An array that does not own its memory."""
    strides = [WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    members: dict[Any, Any] = {
        (_COUNT,): reduce(builder.mul, shape),
        (_ITEM_SIZE,): strides[-1],
        (_DATA,): data,
    }
    for axis, pair in enumerate(zip(shape, strides, strict=True)):
        members[_SHAPE, axis], members[_STRIDES, axis] = pair
    array = ir.Constant(context.get_value_type(kind), None)
    for place, member in members.items():
        array = builder.insert_value(array, member, place)
    return array


def part_of(builder: Any, array: Any, indices: list[Any]) -> tuple[Any, list[Any]]:
    """The address and the shape of `array[*indices]`."""
    shape, offset = shape_of(builder, array), None
    for length, index in zip(shape, indices, strict=False):
        offset = index if offset is None else builder.add(builder.mul(offset, length), index)
    rest = shape[len(indices) :]
    return builder.gep(data_of(builder, array), [reduce(builder.mul, rest, offset)], inbounds=True), rest
