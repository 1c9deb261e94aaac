"""Calls a user's `numba.njit` function from a kernel, by its address, so that no kernel is compiled for it."""

from typing import Any

from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from swarmkit.jit import Matrix, Vector
from swarmkit.jit.codegen.functions import address_of

_VECTOR, _MATRIX = types.float64[::1], types.float64[:, ::1]
_ONE_POINT, _MANY_POINTS = types.float64(_VECTOR), types.boolean(_MATRIX, _VECTOR)


def link(fun: Any, args: tuple[Any, ...], vectorized: bool) -> tuple[Any, int, bool]:
    """What keeps the code alive, its address, and whether `call_on_points` must call it.

    A function of one point that returns a float64 is called as it is. Any other gets an adapter.
    """
    if not (args or vectorized or fun._compiler.py_func.__code__.co_argcount != 1):
        if fun._can_compile:
            fun.compile(_ONE_POINT.args)
        if (result := fun.overloads.get(_ONE_POINT.args)) and result.signature == _ONE_POINT:
            return result, address_of(result), False

    @njit(_MANY_POINTS, no_cfunc_wrapper=True)
    def adapter(points: Matrix, values: Vector) -> bool:
        if vectorized:
            return _put_values(values, fun(points, *args))
        fits = True
        for row in range(len(points)):
            fits &= _put_values(values[row : row + 1], fun(points[row], *args))
        return fits

    return adapter, address_of(adapter.overloads[_MANY_POINTS.args]), True


def _put_values(values: Vector, returned: Any) -> bool:
    """Store what the function returned if it has the right shape. Other types do not compile."""
    raise NotImplementedError


@overload(_put_values)
def _compile_put(values, returned):  # type: ignore[no-untyped-def]
    def put_number(values, returned):  # type: ignore[no-untyped-def]
        values[0] = returned
        return len(values) == 1

    def put_array(values, returned):  # type: ignore[no-untyped-def]
        for row in range(min(len(values), len(returned))):
            values[row] = returned[row]
        return len(values) == len(returned)

    real = types.Float | types.Integer
    if isinstance(returned, types.Array) and returned.ndim == 1 and isinstance(returned.dtype, real):
        return put_array
    return put_number if isinstance(returned, real) else None


def _call(context: Any, builder: Any, signature: Any, code: Any, arguments: Any) -> tuple[Any, Any]:
    """Whether it returned, and what. An exception is dropped, for Python to meet again with a traceback."""
    kinds = signature.return_type, signature.args
    function = builder.inttoptr(code, context.call_conv.get_function_type(*kinds).as_pointer())
    status, result = context.call_conv.call_function(builder, function, *kinds, arguments)
    with cgutils.if_unlikely(builder, status.is_python_exc):
        context.get_python_api(builder).err_clear()
    return status.is_ok, result


@intrinsic
def call_on_point(typing: Any, code: Any, point: Any) -> Any:
    """Whether the function returned, and its value."""
    returned = types.Tuple([types.boolean, types.float64])

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_tuple(
            builder, returned, _call(context, builder, _ONE_POINT, arguments[0], arguments[1:])
        )

    return returned(types.int64, _VECTOR), generate


@intrinsic
def call_on_points(typing: Any, code: Any, points: Any, values: Any) -> Any:
    """Whether the adapter has filled the values."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        returned, fits = _call(context, builder, _MANY_POINTS, arguments[0], arguments[1:])
        return builder.select(returned, fits, cgutils.false_bit)

    return types.boolean(types.int64, _MATRIX, _VECTOR), generate
