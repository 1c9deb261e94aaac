"""Calls a function compiled with `numba.njit` without returning to Python."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from numba import NumbaError
from numba.extending import is_jitted

from swarmkit.engine.objective import Batch, Objective
from swarmkit.engine.worker import Call
from swarmkit.jit import Matrix, Shared, kernel
from swarmkit.jit.codegen.user_functions import link
from swarmkit.jit.native import call_on_point, call_on_points, call_python, window
from swarmkit.jit.rows import copy_row
from swarmkit.jit.shared import aligned_empty


class _Function(Shared):
    code: int
    is_adapted: bool
    points: Matrix  # a copy for the function, which may overwrite it
    fallback: Callable[[], None]
    fallback_id: int


def jitted_objective(
    call: Call, vectorized: bool, fallback: Callable[[], None], batch: Batch
) -> Objective | None:
    """None for a plain function, or if numba cannot type the call.

    `fallback` repeats a failed batch in Python, for its traceback.
    """
    if not is_jitted(call.fun):
        return None
    plain_arguments = all(isinstance(argument, int | float) for argument in call.args)
    linking = (
        _link if plain_arguments else _link.__wrapped__
    )  # arrays are frozen into the code, and may change
    try:
        owner, code, is_adapted = linking(call.fun, vectorized, *call.args)
    except (NumbaError, TypeError, ValueError, RuntimeError):
        return None
    function = _Function(
        owner=owner, code=code, is_adapted=is_adapted, points=aligned_empty(batch.points.shape)
    )
    function.fallback, function.fallback_id = fallback, id(fallback)
    return Objective(_evaluate.bind(function, Batch), point_function=0 if is_adapted else code)


@lru_cache(maxsize=16, typed=True)
def _link(fun: Any, vectorized: bool, *args: Any) -> tuple[Any, int, bool]:
    return link(fun, args, vectorized)


@kernel
def _evaluate(self: _Function, batch: Batch, start: int, stop: int) -> None:
    points, values, is_fine = window(self.points, 0, stop), window(batch.values, 0, stop), True
    for row in range(stop):
        copy_row(points[row], batch.points[row])
    if self.is_adapted:
        is_fine = call_on_points(self.code, points, values)
    else:
        for row in range(stop):
            has_returned, values[row] = call_on_point(self.code, points[row])
            is_fine &= has_returned
    if not is_fine and not call_python(self.fallback_id):
        batch.raised = True
