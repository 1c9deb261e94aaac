"""The one gate that every evaluation goes through.

It keeps points in the box and evaluations in the budget, turns values into costs (lower is better,
whatever the user's direction), and remembers the best point.
"""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from swarmkit.engine.objective import Batch, Objective
from swarmkit.engine.space import Space, user_value
from swarmkit.jit import Matrix, Shared, Vector, helper, kernel
from swarmkit.jit.compiler import BoundKernel
from swarmkit.jit.native import as_row, call_kernel, call_on_point, call_python, natural
from swarmkit.jit.rows import assign, clamped, copy_row

UNUSABLE = 1e300
"""Costs from here up only rank: infeasible points by their violation, then non-finite values as inf."""

_PULSE_SECONDS = 0.02
_LONGEST_PULSE = 4096
_IN_CACHE = 1024  # numbers, in a batch that may be cut anywhere


class GateClosed(BaseException):
    """Ends a step that asks for evaluations after the last one has been spent."""


class Gate(Shared):
    space: Space
    batch: Batch
    sign: float
    limit: int  # the value of `spent` at which the gate closes
    spent: int  # points tried, which includes `infeasible` ones that the function never saw
    infeasible: int
    nonfinite: int
    stopped: bool  # closed for good, by `stop` or an exception
    best_x: Vector
    best_cost: float

    points: Matrix  # the request in hand
    costs: Vector
    answered: int

    code: int
    own_address: int
    objective_code: int
    objective_address: int
    point_function: int
    divisible: bool
    repairs: bool
    pulse_id: int
    next_pulse: int

    def __init__(self, space: Space, batch: Batch, objective: Objective, maximize: bool) -> None:
        super().__init__(
            space=space,
            batch=batch,
            sign=-1.0 if maximize else 1.0,
            best_x=(space.low + space.high) / 2,
            best_cost=math.inf,
            objective_code=objective.kernel.code,
            objective_address=objective.kernel.own.address,
            point_function=objective.point_function,
            divisible=objective.divisible,
            repairs=objective.repairs,
            next_pulse=1,
        )
        self._objective = objective  # keeps the addresses above alive
        self.neighbours, self.derivatives = objective.neighbours, objective.derivatives
        self._answer: BoundKernel = _answer.bind(batch, Gate)
        self.code, self.own_address = self._answer.code, batch.address
        self.listeners: list[Callable[[], None]] = []
        """Each is called about 50 times a second, between evaluations."""
        self._pulse = self._on_pulse
        self.pulse_id = id(self._pulse)
        self._last_pulse = (time.perf_counter(), 0)

    def evaluate(self, points: Matrix) -> Vector:
        """Return the costs of (n, dim) points, from Python. See `evaluate` below."""
        self.replace(points=points, costs=np.empty(len(points)))
        try:
            self._answer(self)
        finally:
            self.batch.raised = False
        return self.costs

    def _on_pulse(self) -> None:
        """Merely being in Python lets Ctrl-C and other threads through."""
        then, spent_then = self._last_pulse
        now, interval = time.perf_counter(), self.spent - spent_then
        fitting = int(interval * _PULSE_SECONDS / max(now - then, 1e-9))
        self.next_pulse = self.spent + max(1, min(fitting, 4 * interval, _LONGEST_PULSE))
        self._last_pulse = (now, self.spent)
        for listener in self.listeners:
            listener()


@helper
def is_closed(gate: Gate) -> bool:
    return gate.stopped or gate.spent >= gate.limit


@helper
def evaluate(gate: Gate, points: Matrix, costs: Vector) -> int:
    """Fill `costs` from a kernel, and return how many rows the budget allowed; the rest cost inf.

    `points` are moved in place into the box, and onto the constraints if there are any.
    """
    gate.points = points
    gate.costs = costs
    call_kernel(gate.code, gate.own_address, gate, 0, 0)
    return gate.answered


@helper
def call_back(gate: Gate, function_id: int) -> None:
    """Call a Python function unless an exception is pending, and stop the run if it raises."""
    if not gate.batch.raised and not call_python(function_id):
        gate.batch.raised = gate.stopped = True


@helper
def _twice_clamped(x: Any, low: Any, high: Any) -> tuple[Any, Any]:
    return clamped(x, low, high), clamped(x, low, high)


@helper
def _admit(space: Space, point: Vector, admitted: Vector) -> None:
    if space.plain:
        assign((point, admitted), _twice_clamped, (point, space.low, space.high))
        return
    for column in range(len(admitted)):
        admitted[column] = space.user_low[column]
    for d in range(len(point)):
        if not (space.periodic[d] and math.isfinite(point[d])):
            point[d] = min(point[d], space.high[d]) if point[d] > space.low[d] else space.low[d]
        admitted[space.columns[d]] = user_value(space, d, point[d])


@helper
def _cost(gate: Gate, value: float, violation: float) -> float:
    if violation != 0:
        gate.infeasible += 1
        return UNUSABLE * (1 + math.log1p(violation)) if violation > 0 else math.inf
    if abs(value) < UNUSABLE:
        return gate.sign * value
    gate.nonfinite += 1
    return math.inf


@helper
def _record_row(gate: Gate, row: int, point: Vector) -> float:
    batch, space = gate.batch, gate.space
    if gate.repairs:
        for d in range(len(point)):
            asked, repaired = user_value(space, d, point[d]), batch.points[row, space.columns[d]]
            if repaired == asked:  # so an integer keeps its fraction, in which small moves add up
                continue
            if space.periodic[d]:
                point[d] += repaired - asked
            else:
                point[d] = math.log(repaired) if space.logarithmic[d] else repaired
    return _record(gate, point, batch.values[row], batch.violations[row])


@helper
def _record(gate: Gate, point: Vector, value: float, violation: float) -> float:
    cost = _cost(gate, value, violation)
    if cost < gate.best_cost or gate.spent == 0:
        gate.best_cost = cost
        copy_row(gate.best_x, point)
    gate.spent += 1
    return cost


@helper
def _call_objective(gate: Gate, count: int) -> int:
    """Return how many of the batch's first `count` rows it finished."""
    batch = gate.batch
    batch.count = count
    call_kernel(gate.objective_code, gate.objective_address, batch, 0, count)
    if batch.raised or batch.count < count:
        gate.stopped = True
    return batch.count


@helper
def _pulse_if_due(gate: Gate) -> None:
    if gate.spent >= gate.next_pulse and not gate.stopped:
        call_back(gate, gate.pulse_id)


@helper
def evaluate_inside(gate: Gate, point: Vector, cost: Vector) -> None:
    """`evaluate` for an asynchronous swarm's one point and `cost[0]`, compiled into its caller.

    The gate must be open, the space plain, the point inside the box, and the batch's first row a copy of it.
    """
    if gate.point_function:
        has_returned, value = call_on_point(gate.point_function, gate.batch.points[0])
        if has_returned:
            cost[0] = _record(gate, point, value, 0.0)
        else:
            evaluate(gate, as_row(point), cost)
    else:
        cost[0] = _record_row(gate, 0, point) if _call_objective(gate, 1) else math.inf
    _pulse_if_due(gate)


@kernel
def _answer(batch: Batch, gate: Gate, start: int, stop: int) -> None:
    points, costs = gate.points, gate.costs
    done = 0
    while done < len(points) and not is_closed(gate):
        count = min(len(points) - done, len(batch.values), gate.limit - gate.spent)
        if gate.divisible:
            count = min(count, max(1, min(gate.next_pulse - gate.spent, _IN_CACHE // batch.points.shape[1])))
        for row in range(count):
            _admit(gate.space, points[natural(done + row)], batch.points[row])
        for row in range(_call_objective(gate, count)):
            costs[natural(done)] = _record_row(gate, row, points[done])
            done += 1
        _pulse_if_due(gate)
    for row in range(done, len(points)):
        costs[row] = math.inf
    gate.answered = done
