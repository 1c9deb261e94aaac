"""The machine code of the operations on `Simd`."""

import operator
import zlib
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

from swarmkit.jit.codegen.arrays import data_of, shape_of
from swarmkit.jit.simd import WIDTH

_SOURCE = zlib.crc32(Path(__file__).read_bytes(), WIDTH)
_REALS = ir.VectorType(ir.DoubleType(), WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)
_INDEX = ir.IntType(32)


class _SimdType(types.Type):
    pass


_SIMD = _SimdType("Simd")


@register_model(_SimdType)
class _SimdModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: _SimdType) -> None:
        super().__init__(manager, numba_type, _REALS)


def _operation(definition: Callable[..., Any]) -> Any:
    operation = intrinsic(definition)
    operation.py_func = lambda: _SOURCE  # the kernel cache follows py_func, and so sees an edit to this file
    return operation


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, len(order)), order))


def _repeat(builder: Any, value: Any) -> Any:
    single = builder.insert_element(ir.Constant(ir.VectorType(value.type, 1), None), value, _INDEX(0))
    return _shuffle(builder, single, [0] * WIDTH)


def _as_simd(kind: Any) -> Any:
    return kind if kind == _SIMD else types.float64


def _operands(builder: Any, arguments: Any) -> list[Any]:
    return [value if value.type == _REALS else _repeat(builder, value) for value in arguments]


def _mask(builder: Any, count: Any) -> Any:
    indices = ir.Constant(ir.VectorType(count.type, WIDTH), list(range(WIDTH)))
    return builder.icmp_signed("<", indices, _repeat(builder, count))


def _call(builder: Any, name: str, *arguments: Any) -> Any:
    kind = ir.FunctionType(arguments[0].type, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _place(context: Any, builder: Any, kind: Any, value: Any, start: Any) -> tuple[Any, Any]:
    """The address of `array[start]`, and how many numbers lie from there on."""
    address = builder.bitcast(builder.gep(data_of(builder, value), [start]), _REALS.as_pointer())
    return address, builder.sub(reduce(builder.mul, shape_of(builder, value)), start)


@_operation
def spread(typing: Any, number: Any) -> Any:
    """The number in every lane."""
    return _SIMD(types.float64), lambda context, builder, _, arguments: _repeat(builder, arguments[0])


@_operation
def load(typing: Any, array: Any, start: Any, fill: Any) -> Any:
    """`array[start : start + WIDTH]`, with `fill` in the lanes past the array's end."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, count = _place(context, builder, array, *arguments[:2])
        given = [address, _INDEX(8), _mask(builder, count), _repeat(builder, arguments[2])]
        kind = ir.FunctionType(_REALS, [value.type for value in given])
        name = f"llvm.masked.load.v{WIDTH}f64.p0"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), given)

    return _SIMD(array, types.int64, types.float64), generate


@_operation
def load_padded(typing: Any, array: Any, start: Any) -> Any:
    """`array.flat[start : start + WIDTH]`, all of which must exist."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_place(context, builder, array, *arguments)[0], align=8, typ=_REALS)

    return _SIMD(array, types.int64), generate


@_operation
def store_padded(typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    """Write `array.flat[start : start + WIDTH]`, all of which must exist."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _place(context, builder, array, *arguments[:2])[0], align=8)
        return context.get_dummy_value()

    return types.void(array, types.int64, _SIMD), generate


@_operation
def first(typing: Any, lanes: Any, count: Any) -> Any:
    """Keep the first `count` lanes, and set the rest to zero."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(_mask(builder, arguments[1]), arguments[0], ir.Constant(_REALS, None))

    return _SIMD(_SIMD, types.int64), generate


@_operation
def lane(typing: Any, lanes: Any, index: Any) -> Any:
    """The number in one lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return types.float64(_SIMD, types.int64), generate


@_operation
def at_most(typing: Any, a: Any, b: Any) -> Any:
    """A bit for each lane, set where a <= b."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        holds = builder.fcmp_ordered("<=", *_operands(builder, arguments))
        return builder.zext(builder.bitcast(holds, ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(_as_simd(a), _as_simd(b)), generate


@_operation
def where(typing: Any, bits: Any, a: Any, b: Any) -> Any:
    """`a` in the lanes whose bit is set, and `b` in the rest."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        chosen = builder.bitcast(builder.trunc(arguments[0], ir.IntType(WIDTH)), _FLAGS)
        return builder.select(chosen, *_operands(builder, arguments[1:]))

    return _SIMD(types.int64, _as_simd(a), _as_simd(b)), generate


def _reader(name: str, kind: Any) -> Any:
    """Turns a tuple of arrays and numbers into one with each array's `kind` of value at an index."""

    def read(typing: Any, operands: Any, index: Any) -> Any:
        result = types.Tuple([kind if isinstance(each, types.Array) else each for each in operands])

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            values = cgutils.unpack_tuple(builder, arguments[0])
            for k, each in enumerate(operands):
                if isinstance(each, types.Array):
                    address = _place(context, builder, each, values[k], arguments[1])[0]
                    pointer = context.get_value_type(kind).as_pointer()
                    values[k] = builder.load(builder.bitcast(address, pointer), align=8)
            return context.make_tuple(builder, result, values)

        return result(operands, types.int64), generate

    read.__name__ = name
    return _operation(read)


@_operation
def store_at(typing: Any, arrays: Any, index: Any, values: Any) -> Any:
    """Write a number or `Simd` at `index` in each of a tuple of arrays. One value needs no tuple."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = cgutils.unpack_tuple(builder, arguments[2]) if len(arrays) > 1 else [arguments[2]]
        for kind, array, value in zip(
            arrays, cgutils.unpack_tuple(builder, arguments[0]), given, strict=True
        ):
            address = _place(context, builder, kind, array, arguments[1])[0]
            builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=8)
        return context.get_dummy_value()

    return types.void(arrays, types.int64, values), generate


def _choose(comparison: str) -> Any:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _choice(name: str, comparison: str) -> Any:
    """`a if a < b else b` or the like in each lane, so a NaN on either side gives `b`."""

    def choice(typing: Any, a: Any, b: Any) -> Any:
        wide = _SIMD in (a, b)

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return _choose(comparison)(builder, *(_operands(builder, arguments) if wide else arguments))

        return (_SIMD if wide else types.float64)(_as_simd(a), _as_simd(b)), generate

    choice.__name__ = name
    return _operation(choice)


def _elementwise(name: str) -> Any:
    def elementwise(typing: Any, value: Any) -> Any:
        function = f"llvm.{name}.v{WIDTH}f64" if value == _SIMD else f"llvm.{name}.f64"
        return value(value), lambda context, builder, _, arguments: _call(builder, function, arguments[0])

    elementwise.__name__ = name
    return _operation(elementwise)


def _reduction(name: str, combine: Callable[..., Any]) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = arguments[0]
        while half := vector.type.count // 2:
            halves = (_shuffle(builder, vector, list(range(start, start + half))) for start in (half, 0))
            vector = combine(builder, *halves)
        return builder.extract_element(vector, _INDEX(0))

    def reduction(typing: Any, lanes: Any) -> Any:
        return types.float64(_SIMD), generate

    reduction.__name__ = name
    return _operation(reduction)


def _define_arithmetic(instruction: str, *operators: Any) -> None:
    class Typing(AbstractTemplate):
        def generic(self, arguments: Any, keywords: Any) -> Any:
            return _SIMD(*map(_as_simd, arguments)) if _SIMD in arguments else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*_operands(builder, arguments), flags=["contract"])

    for function in operators:
        infer_global(function)(Typing)
        for kinds in (_SIMD, _SIMD), (_SIMD, types.float64), (types.float64, _SIMD):
            lower_builtin(function, *kinds)(generate)


numbers_at, simd_at = _reader("numbers_at", types.float64), _reader("simd_at", _SIMD)
rint, sqrt = _elementwise("rint"), _elementwise("sqrt")
lesser, greater = _choice("lesser", "<"), _choice("greater", ">")
total, product = _reduction("total", ir.IRBuilder.fadd), _reduction("product", ir.IRBuilder.fmul)
# These two pass over NaN in any lanes that follow the last number.
least, greatest = _reduction("least", _choose("<")), _reduction("greatest", _choose(">"))
_define_arithmetic("fadd", operator.add, operator.iadd)
_define_arithmetic("fsub", operator.sub, operator.isub)
_define_arithmetic("fmul", operator.mul, operator.imul)
_define_arithmetic("fdiv", operator.truediv)
