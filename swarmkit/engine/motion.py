"""The steps that recipes share: the move and the evaluation."""

from typing import Any

from swarmkit.engine.gate import evaluate, evaluate_inside, is_closed
from swarmkit.engine.members import Members, run_member
from swarmkit.engine.swarm import Swarm, set_pbest
from swarmkit.engine.values import Ruler
from swarmkit.jit import Shared, helper, kernel
from swarmkit.jit.native import window
from swarmkit.jit.rows import assign, assign_inside, clamped


@helper
def _moved(x: Any, v: Any, vmax: float, unit: Any) -> tuple[Any, Any]:
    v = clamped(v, -vmax * unit, vmax * unit)
    return x + v, v


@kernel
def move(settings: Any, swarm: Swarm, start: int, stop: int) -> None:
    """x += v, with v limited to vmax along each axis."""
    for i in range(start, stop):
        if not swarm.newborn[i]:
            x, v = swarm.x[i], swarm.v[i]
            assign((x, v), _moved, (x, v, settings.vmax.size, settings.vmax.unit))


@helper
def _evaluate(swarm: Swarm, start: int, stop: int) -> None:
    answered = evaluate(
        swarm.gate, window(swarm.x, start, stop - start), window(swarm.cost, start, stop - start)
    )
    for i in range(start, start + answered):
        if swarm.newborn[i]:
            set_pbest(swarm, i, swarm.x[i], swarm.cost[i])
            swarm.newborn[i], swarm.placed_in[i] = False, swarm.generation


@kernel
def evaluate_positions(settings: Any, swarm: Swarm, start: int, stop: int) -> None:
    _evaluate(swarm, start, stop)


class Flight(Shared):
    vmax: Ruler
    long_way: Members  # the boundary's steps and the evaluation


@helper
def _moved_and_copied(x: Any, v: Any, vmax: float, unit: Any) -> tuple[Any, Any, Any]:
    x, v = _moved(x, v, vmax, unit)
    return x, v, x


@kernel
def move_and_evaluate(self: Flight, swarm: Swarm, i: int, stop: int) -> None:
    """For one particle in a plain space. Most land inside the box, and need no boundary or clipping."""
    gate, x, v = swarm.gate, swarm.x[i], swarm.v[i]
    if not swarm.newborn[i]:
        targets, operands = (x, v, gate.batch.points[0]), (x, v, self.vmax.size, self.vmax.unit)
        if assign_inside(targets, _moved_and_copied, operands, swarm.low, swarm.high) and not is_closed(gate):
            evaluate_inside(gate, x, window(swarm.cost, i, 1))
            return
    run_member(self.long_way, 0, swarm, i, stop)


@kernel
def evaluate_newborn(settings: Any, swarm: Swarm, start: int, stop: int) -> None:
    """For a swarm that does not move: each run of newly placed particles is a batch."""
    first = start
    for i in range(start, stop + 1):
        if i == stop or not swarm.newborn[i]:
            if first < i:
                _evaluate(swarm, first, i)
            first = i + 1
