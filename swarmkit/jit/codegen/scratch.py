"""The machine code of scratch memory: a list of blocks for each call, freed at each of its exits."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.extending import intrinsic

from swarmkit.jit.codegen.arrays import WORD, array_at
from swarmkit.jit.codegen.native import in_python

_BLOCK = WORD.as_pointer()  # its first word leads to the block before, and its second stays 0
_HEADER = 2


def _library_call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [each.type for each in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _allocate(context: Any, builder: Any, size: Any) -> Any:
    """The address of `size` bytes."""
    function = builder.function
    if not hasattr(function, "last_block"):
        with builder.goto_entry_block():
            function.last_block = builder.alloca(_BLOCK)
            builder.store(ir.Constant(_BLOCK, None), function.last_block)
    block = _library_call(builder, "PyMem_Calloc", _BLOCK, WORD(1), builder.add(size, WORD(8 * _HEADER)))
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, block)):
        _library_call(builder, "PyErr_NoMemory", cgutils.voidptr_t)
        context.call_conv.return_exc(builder)
    builder.store(builder.ptrtoint(builder.load(function.last_block), WORD), block)
    builder.store(block, function.last_block)
    return builder.gep(block, [WORD(_HEADER)])


def free_at_exits(function: Any) -> None:
    """An exception leaves by a `ret` too."""
    if not hasattr(function, "last_block"):
        return
    exits = [block for block in function.blocks if isinstance(block.terminator, ir.Ret)]
    test, free, done = (function.append_basic_block() for _ in range(3))
    builder = ir.IRBuilder(test)
    status = builder.phi(function.ftype.return_type)
    status.add_incoming(status, free)
    for block in exits:
        status.add_incoming(block.instructions.pop().return_value, block)
        block.terminator = None
        ir.IRBuilder(block).branch(test)
    last = builder.load(function.last_block)
    builder.cbranch(cgutils.is_null(builder, last), done, free)
    builder.position_at_end(free)
    builder.store(builder.inttoptr(builder.load(last), _BLOCK), function.last_block)
    _library_call(builder, "PyMem_Free", ir.VoidType(), builder.bitcast(last, cgutils.voidptr_t))
    builder.branch(test)
    ir.IRBuilder(done).ret(status)


def _array(dtype: Any, ndim: int) -> tuple[Any, Callable[..., Any]]:
    kind = types.Array(from_dtype(np.dtype(dtype)), ndim, "C")

    def generate(context: Any, builder: Any, signature: Any, shape: Any) -> Any:
        data = _allocate(context, builder, reduce(builder.mul, shape, WORD(np.dtype(dtype).itemsize)))
        data = builder.bitcast(data, context.get_data_type(kind.dtype).as_pointer())
        return array_at(context, builder, kind, data, list(shape))

    return kind(*[types.int64] * ndim), generate


@in_python(np.zeros)
@intrinsic
def new_vector(typing: Any, length: Any) -> Any:
    return _array(float, 1)


@in_python(lambda rows, columns: np.zeros((rows, columns)))
@intrinsic
def new_matrix(typing: Any, rows: Any, columns: Any) -> Any:
    return _array(float, 2)


@in_python(lambda count, rows, columns: np.zeros((count, rows, columns)))
@intrinsic
def new_matrices(typing: Any, count: Any, rows: Any, columns: Any) -> Any:
    return _array(float, 3)


@in_python(lambda length: np.zeros(length, np.int64))
@intrinsic
def new_indices(typing: Any, length: Any) -> Any:
    return _array(np.int64, 1)


@in_python(lambda length: np.zeros(length, bool))
@intrinsic
def new_flags(typing: Any, length: Any) -> Any:
    return _array(bool, 1)


@in_python(lambda kind: kind())
@intrinsic
def new(typing: Any, kind: Any) -> Any:
    """An object of a `Shared` class, whose arrays are yet to be assigned."""
    _, last, offset = kind.layout[-1]
    size = WORD(8 * (offset + 1 + getattr(last, "ndim", 0)))
    return kind(kind), lambda context, builder, *_: _allocate(context, builder, size)
