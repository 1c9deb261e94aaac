"""How the gate hands points to an objective, compiled or not."""

from collections.abc import Callable
from contextvars import copy_context
from functools import partial

import numpy as np
from attrs import frozen

from swarmkit.engine.derivatives import Derivatives
from swarmkit.jit import Matrix, Shared, Vector, kernel
from swarmkit.jit.compiler import BoundKernel
from swarmkit.jit.native import call_python
from swarmkit.jit.random_stream import Stream
from swarmkit.jit.shared import aligned_empty


class Batch(Shared):
    """An objective is a kernel `(self, batch, start, stop)` that fills `values[start:stop]`."""

    points: Matrix  # (capacity, variables) in the user's coordinates
    values: Vector  # (capacity,) as the function gives them, also when it is maximised
    violations: Vector  # (capacity,) above 0 where a point is infeasible and was not evaluated
    count: int  # rows asked for; an objective that stops early lowers it to the rows that it finished
    raised: bool  # a Python exception is pending
    noise: Stream  # for noisy problems; apart from the swarm's, so that variants meet the same noise

    def __init__(self, capacity: int, variables: int, seed: np.random.SeedSequence) -> None:
        super().__init__(
            points=aligned_empty((capacity, variables)),
            values=np.zeros(capacity),
            violations=np.zeros(capacity),
            noise=Stream(seed, variables, "noise"),
        )


@frozen
class Objective:
    """What the gate calls.

    Attributes:
        kernel: bound for `Batch`.
        divisible: a batch may be cut anywhere, to look at the clock and at Ctrl-C. Leave it false
            where the caller sees the batches, which must not depend on timing.
        repairs: it may move `batch.points`, and the swarm is to take the moved points.
        neighbours: for `Box.neighbours`.
        derivatives: for `Box.derivatives`.
        point_function: the address of a compiled function of one point, if the kernel only calls that.
    """

    kernel: BoundKernel
    divisible: bool = True
    repairs: bool = False
    neighbours: Callable[[Vector], Matrix] | None = None
    derivatives: Derivatives | None = None
    point_function: int = 0


class _Callback(Shared):
    function_id: int
    function: Callable[[], None]


@kernel
def _call_back(self: _Callback, batch: Batch, start: int, stop: int) -> None:
    if not call_python(self.function_id):
        batch.raised = True


def python_kernel(fill: Callable[[], None]) -> BoundKernel:
    """An objective kernel that calls `fill()`, which works on rows 0 to `batch.count` of its batch."""
    call = partial(copy_context().run, fill)  # so NumPy warns as the user has set it, and not as a search has
    return _call_back.bind(_Callback(function=call, function_id=id(call)), Batch)
