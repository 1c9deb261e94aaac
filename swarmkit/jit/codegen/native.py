"""What compiled code cannot say in Python: calls and stores by address, and promises to the compiler."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.cpython.unsafe.numbers import trailing_zeros as trailing_zeros
from numba.extending import intrinsic

from swarmkit.jit.codegen.arrays import WORD, array_at, data_of, part_of, shape_of

_VECTOR, _MATRIX = types.float64[::1], types.float64[:, ::1]
ONE_POINT, MANY_POINTS = types.float64(_VECTOR), types.boolean(_MATRIX, _VECTOR)
"""The signatures by which a user's function is called."""


def in_python(function: Callable[..., Any]) -> Callable[[Any], Any]:
    """Give an intrinsic a meaning in plain Python, so that the helpers which use it still have one."""

    def attach(operation: Any) -> Any:
        operation.__class__ = type("Intrinsic", (type(operation),), {"__call__": staticmethod(function)})
        return operation

    return attach


def _call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Call a kernel in numba's own convention, and return the status that tells whether it raised."""
    code, own, subject, start, stop = arguments
    kinds = (signature.args[2], *signature.args[2:])
    function = builder.inttoptr(code, context.call_conv.get_function_type(types.void, kinds).as_pointer())
    values = (builder.inttoptr(own, subject.type), subject, start, stop)
    return context.call_conv.call_function(builder, function, types.void, kinds, values)[0]


@intrinsic
def call_kernel(typing: Any, code: Any, own: Any, subject: Any, start: Any, stop: Any) -> Any:
    """Call the kernel at address `code`, with the `Shared` object at address `own` as its `self`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        status = _call(context, builder, signature, arguments)
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return types.void(types.int64, types.int64, subject, types.int64, types.int64), generate


@intrinsic
def enter_kernel(typing: Any, code: Any, own: Any, subject: Any, start: Any, stop: Any) -> Any:
    """The outermost `call_kernel`, which leaves what any kernel raised pending for Python."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        status = _call(context, builder, signature, arguments)
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.raise_error(builder, context.get_python_api(builder), status)
        return context.get_dummy_value()

    return types.void(types.int64, types.int64, subject, types.int64, types.int64), generate


@in_python(lambda array, first, count: array[first : first + count])
@intrinsic
def window(typing: Any, array: Any, first: Any, count: Any) -> Any:
    """`array[first : first + count]` where that lies within the array, without a slice's dozen checks."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given, first, count = arguments
        data, shape = part_of(builder, given, [first])
        return array_at(context, builder, array, data, [count, *shape])

    return array(array, types.int64, types.int64), generate


@in_python(lambda vector: vector[None])
@intrinsic
def as_row(typing: Any, vector: Any) -> Any:
    """`vector[None]`."""
    kind = vector.copy(ndim=2)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        shape = [WORD(1), *shape_of(builder, arguments[0])]
        return array_at(context, builder, kind, data_of(builder, arguments[0]), shape)

    return kind(vector), generate


@in_python(np.copyto)
@intrinsic
def copy_into(typing: Any, target: Any, source: Any) -> Any:
    """`target[...] = source` for arrays of one shape, by the C library. It compiles sooner than a loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        count = reduce(builder.mul, shape_of(builder, arguments[0]))
        size = context.get_abi_sizeof(context.get_data_type(target.dtype))
        cgutils.raw_memmove(builder, *(data_of(builder, each) for each in arguments), count, size)
        return context.get_dummy_value()

    return (types.void(target, source), generate) if target.dtype == source.dtype else None


@in_python(int)
@intrinsic
def natural(typing: Any, index: Any) -> Any:
    """The same integer, with a promise that it is not negative, which spares an index its wrap-around."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.assume(builder.icmp_signed(">=", arguments[0], WORD(0)))
        return arguments[0]

    return types.int64(types.int64), generate


@in_python(lambda: True)
@intrinsic
def in_plain_python(typing: Any) -> Any:
    """False in compiled code."""
    return types.boolean(), lambda *_: cgutils.false_bit


@in_python(lambda: None)
@intrinsic
def keep_rolled(typing: Any) -> Any:
    """Stop the compiler from unrolling the loop around this call, which only slows a short one."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        nothing = ir.InlineAsm(ir.FunctionType(ir.VoidType(), []), "", "", side_effect=True)
        builder.call(nothing, [], attrs=("convergent",))
        return context.get_dummy_value()

    return types.void(), generate


@intrinsic
def call_python(typing: Any, function_id: Any) -> Any:
    """Call the Python function with this `id`, and return false if it raised.

    The exception stays pending, and surfaces with its traceback when the outermost kernel returns,
    so no Python may be called in between. A ctypes callback is slower, and drops a Ctrl-C that
    arrives before its `try`.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python = context.get_python_api(builder)
        call_type = ir.FunctionType(python.pyobj, [python.pyobj])
        call = cgutils.get_or_insert_function(builder.module, call_type, "PyObject_CallNoArgs")
        returned = builder.call(call, [builder.inttoptr(arguments[0], python.pyobj)])
        python.decref(returned)  # accepts null
        return cgutils.is_not_null(builder, returned)

    return types.boolean(types.int64), generate


@intrinsic
def store(typing: Any, address: Any, value: Any) -> Any:
    """Write a 64-bit integer or float at an address."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, value = arguments
        builder.store(value, builder.inttoptr(address, value.type.as_pointer()))
        return context.get_dummy_value()

    return types.void(types.int64, value), generate


def _call_users(context: Any, builder: Any, signature: Any, code: Any, arguments: Any) -> tuple[Any, Any]:
    """Whether it returned, and what. An exception is dropped, for Python to meet again with a traceback."""
    kinds = signature.return_type, signature.args
    function = builder.inttoptr(code, context.call_conv.get_function_type(*kinds).as_pointer())
    status, result = context.call_conv.call_function(builder, function, *kinds, arguments)
    with cgutils.if_unlikely(builder, status.is_python_exc):
        context.get_python_api(builder).err_clear()
    return status.is_ok, result


@intrinsic
def call_on_point(typing: Any, code: Any, point: Any) -> Any:
    """Call a user's function by its address: whether it returned, and its value."""
    returned = types.Tuple([types.boolean, types.float64])

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_tuple(
            builder, returned, _call_users(context, builder, ONE_POINT, arguments[0], arguments[1:])
        )

    return returned(types.int64, _VECTOR), generate


@intrinsic
def call_on_points(typing: Any, code: Any, points: Any, values: Any) -> Any:
    """Whether the adapter has filled the values."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        returned, fits = _call_users(context, builder, MANY_POINTS, arguments[0], arguments[1:])
        return builder.select(returned, fits, cgutils.false_bit)

    return types.boolean(types.int64, _MATRIX, _VECTOR), generate
