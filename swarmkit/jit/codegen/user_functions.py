"""Calls a user's `numba.njit` function by its address, so that no kernel is compiled for it."""

from typing import Any

from numba import njit, types
from numba.extending import overload

from swarmkit.jit import Matrix, Vector
from swarmkit.jit.codegen.functions import address_of
from swarmkit.jit.codegen.native import MANY_POINTS, ONE_POINT


def link(fun: Any, args: tuple[Any, ...], vectorized: bool) -> tuple[Any, int, bool]:
    """What keeps the code alive, its address, and whether `call_on_points` must call it.

    A function of one point that returns a float64 is called as it is. Any other gets an adapter.
    """
    if not (args or vectorized or fun._compiler.py_func.__code__.co_argcount != 1):
        if fun._can_compile:
            fun.compile(ONE_POINT.args)
        if (result := fun.overloads.get(ONE_POINT.args)) and result.signature == ONE_POINT:
            return result, address_of(result), False

    @njit(MANY_POINTS, no_cfunc_wrapper=True)
    def adapter(points: Matrix, values: Vector) -> bool:
        if vectorized:
            return _put_values(values, fun(points, *args))
        fits = True
        for row in range(len(points)):
            fits &= _put_values(values[row : row + 1], fun(points[row], *args))
        return fits

    return adapter, address_of(adapter.overloads[MANY_POINTS.args]), True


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
