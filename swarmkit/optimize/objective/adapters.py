"""Makes any kind of function into an objective for the gate."""

from collections.abc import Callable
from contextlib import closing
from functools import lru_cache
from typing import Any

import numpy as np

from swarmkit.engine.derivatives import Derivatives
from swarmkit.engine.objective import Batch, Objective, python_kernel
from swarmkit.engine.worker import Call, note_point
from swarmkit.jit import BoolVector, Matrix, Vector
from swarmkit.jit.compiler import BoundKernel
from swarmkit.optimize.objective.returned import many_values, one_value
from swarmkit.optimize.objective.workers import BatchFunction, Finished

_FLOAT = np.dtype(float)


def direct_objective(call: Call, vectorized: bool, batch: Batch) -> Objective:
    """The short way, for a function that runs in this process with no constraints or checkpoint."""
    from swarmkit.optimize.objective.jitted import jitted_objective

    fill = _fill_at_once(call, batch) if vectorized else _fill_one_by_one(call, batch)
    compiled = jitted_objective(call, vectorized, fill, batch)
    return compiled or Objective(python_kernel(fill), divisible=not vectorized)


def _fill_one_by_one(call: Call, batch: Batch) -> Callable[[], None]:
    fun, args, points, counts = call.fun, call.args, batch.points, batch.words("count")
    values: Any = batch.values.data

    def fill() -> None:
        row = 0
        try:
            for row in range(counts[0]):
                value = fun(points[row].copy(), *args)
                values[row] = value if isinstance(value, float) else one_value(value)
        except BaseException as error:
            batch.count = row
            note_point(error, points[row])
            raise

    return fill


def _fill_at_once(call: Call, batch: Batch) -> Callable[[], None]:
    fun, args, counts = call.fun, call.args, batch.words("count")
    rows = lru_cache(64)(lambda count: (batch.points[:count], batch.values[:count], (count,)))

    def fill() -> None:
        points, values, shape = rows(counts[0])
        counts[0] = 0
        try:
            returned = fun(points.copy(), *args)
        except (Exception, SystemExit) as error:
            note_point(error, points)
            raise
        plain = type(returned) is np.ndarray and returned.dtype is _FLOAT and returned.shape == shape
        values[...] = returned if plain else many_values(returned, len(values))
        counts[0] = shape[0]

    return fill


def general_objective(
    function: BatchFunction,
    repair: Callable[[Vector], float] | None,
    batch: Batch,
    derivatives: Derivatives | None,
    *,
    divisible: bool,
) -> Objective:
    """Repair the points, and have the function find the values of the feasible ones."""

    def fill() -> None:
        count, batch.count = batch.count, 0
        points, violations = batch.points[:count], batch.violations[:count]
        wanted = derivatives.take_requests(points) if derivatives else None
        if repair is not None:
            violations[:] = [repair(point) for point in points]
        waiting = violations == 0
        rows, values = np.flatnonzero(waiting), {}
        try:
            if len(rows):
                with closing(function(points[rows], None if wanted is None else wanted[rows])) as finished:
                    for index, value in finished:
                        row = rows[index]
                        batch.values[row], waiting[row], values[row] = value, False, value
        finally:
            batch.count = int(waiting.argmax()) if waiting.any() else count
            if derivatives:
                derivatives.record(points[sorted(values)], [values[row] for row in sorted(values)])

    divisible &= derivatives is None  # what it remembers must not depend on the clock
    return Objective(python_kernel(fill), divisible, repairs=repair is not None, derivatives=derivatives)


def kernel_function(kernel: BoundKernel, batch: Batch) -> BatchFunction:
    """Run a compiled problem for `general_objective`, with the run's own noise."""
    own = Batch(len(batch.values), batch.points.shape[1], np.random.SeedSequence(0))
    own.noise = batch.noise

    def evaluate(points: Matrix, wanted: BoolVector | None = None) -> Finished[float]:
        own.points[: len(points)], own.count = points, len(points)
        kernel(own, 0, len(points))
        yield from enumerate(own.values[: len(points)].tolist())

    return evaluate
