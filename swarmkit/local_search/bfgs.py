"""BFGS with forward differences, for smooth basins.

    1. Measure the gradient g by forward differences (8.1), unless `jac` gives it.
    2. Step along -H g (6.18), no farther than a limit that doubles after each full step.
    3. Backtrack until the cost falls enough (3.4).
    4. Update the inverse Hessian H (6.17), and go to 2 until the steps vanish.

Source: [nocedal2006], whose equation numbers these are. Departures: the step limit, which keeps the search
in its own basin; no Wolfe curvature condition, so H is doubled where the curvature is not positive; H is
scaled up before an update [albaali1998]; a variable that a wall bars is left out of the step.

Gradients and steps have an entry for each of `box.axes`, the real variables, and are in shares of the box.
"""

import math

from swarmkit.engine.box import Box, ask
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import BoolVector, Matrix, Shared, Vector, compiled, helper, inlined, interpreted
from swarmkit.jit.native import copy_into, window
from swarmkit.jit.scratch import new, new_flags, new_matrix, new_vector
from swarmkit.local_search.derivative_test import gradient_at
from swarmkit.local_search.early_stopping import LocalSearch, falls_to_known, stops_descent
from swarmkit.local_search.search import Incumbent, rounding_error, take
from swarmkit.local_search.vectors import combine, dot

SHORTEST_STEP = 1e-9  # below the spacing of the differences, a step learns nothing
_SPACING = 1e-8  # of a difference: the root of the machine's precision (8.6)
_BACKTRACKS = 5  # more seldom help, since a gradient that misleads this much is wrong
_ARMIJO = 1e-4  # the textbook's c1


class Bfgs(Shared):
    inverse_hessian: Matrix  # all zeros until it has been measured
    gradient: Vector
    free: BoolVector  # no wall bars the way down
    move: Vector  # (dim,) in the problem's units
    points: Matrix  # a trial, and then a probe for each axis
    costs: Vector
    probed: Vector  # the coordinate in which each probe differs
    work: Vector


@inlined
def new_bfgs(box: Box) -> Bfgs:
    state, n = new(Bfgs), len(box.axes)
    state.inverse_hessian, state.gradient, state.free = new_matrix(n, n), new_vector(n), new_flags(n)
    state.points, state.costs = new_matrix(n + 1, box.dim), new_vector(n + 1)
    state.move, state.probed, state.work = new_vector(box.dim), new_vector(n), new_vector(n)
    return state


@compiled
def bfgs(box: Box, best: Incumbent, tolerance: float, stop: LocalSearch) -> bool:
    """Descend until a trusted step is under `tolerance` or the gradient misleads. False if `stop` ends it."""
    n = len(box.axes)
    if not n:
        return True
    state, step, change, x = new_bfgs(box), new_vector(n), new_vector(n), new_vector(box.dim)
    limit, trusted = best.step, False  # the last step was a full one, and showed positive curvature
    # With idle workers the differences go with each trial, which saves a round if that is taken.
    looks_ahead = box.looks_ahead and not (box.is_constrained or box.has_jac)
    _measure_gradient(box, state, best, _SPACING)
    for _ in range(40 + 20 * n):  # by then the valley is too curved for it
        if falls_to_known(stop, best.x, best.cost, 4.0):
            return False
        slope, length = choose_step(box, state, best.x, limit)
        if not (slope < -rounding_error(best.cost) and length > SHORTEST_STEP):
            return True
        if trusted and length < 0.99 * limit and stops_descent(stop, state.move, -slope / 2):
            return False
        cost = best.cost
        copy_into(x, best.x)
        copy_into(change, state.gradient)
        share = _backtrack(
            box, state, best, slope, _spacing(length, cost, -slope / 2) if looks_ahead else 0.0
        )
        for a in range(n):
            d = box.axes[a]
            step[a] = (best.x[d] - x[d]) * box.inverse_width[d]
        length = math.sqrt(dot(step, step))
        if not share or length < (tolerance if trusted and share == 1 else SHORTEST_STEP):
            return True
        limit = max(limit if share == 1 else limit / 2, 2 * length)
        if looks_ahead:
            read_gradient(box, state, best)
        else:
            _measure_gradient(box, state, best, _spacing(length, cost, cost - best.cost))
        for a in range(n):
            change[a] = state.gradient[a] - change[a] if state.free[a] else 0.0
        trusted = update_inverse_hessian(state.inverse_hessian, step, change, state.work) and share == 1
    return True


@helper
def _spacing(length: float, cost: float, fall: float) -> float:
    """The difference is short against the step, but long enough to stand above rounding."""
    return max(min(_SPACING, 1e-3 * length), length * math.sqrt(rounding_error(cost) / fall))


@compiled
def _measure_gradient(box: Box, state: Bfgs, best: Incumbent, spacing: float) -> None:
    if not (box.has_jac and _read_jac(box, best.x, state.gradient)):
        place_probes(box, state, best.x, spacing)
        ask(box, window(state.points, 1, len(box.axes)), window(state.costs, 1, len(box.axes)))
        read_gradient(box, state, best)


@interpreted
def _read_jac(box: Box, x: Vector, gradient: Vector) -> bool:
    if (given := gradient_at(box, x)) is not None:
        gradient[:] = (given * box.width)[box.axes]
    return given is not None


@interpreted
def _request_jac(box: Box, points: Matrix) -> None:
    assert box.derivatives
    box.derivatives.request(points)


@helper
def _backtrack(box: Box, state: Bfgs, best: Incumbent, slope: float, spacing: float) -> float:
    """Take the first share of the move that falls enough (3.4), and return it; 0 if none does."""
    share, trial, points = 1.0, state.points[0], window(state.points, 0, len(state.points) if spacing else 1)
    for _ in range(_BACKTRACKS):
        for d in range(box.dim):
            trial[d] = min(max(best.x[d] + share * state.move[d], box.low[d]), box.high[d])
        if spacing:
            place_probes(box, state, trial, spacing)
        if box.has_jac:
            _request_jac(box, points)
        ask(box, points, window(state.costs, 0, len(points)))
        rise = state.costs[0] - best.cost
        if rise <= _ARMIJO * share * slope and take(best, trial, state.costs[0], 0.0):
            return share
        bend = rise - share * slope
        share *= min(max(-share * slope / (2 * bend), 0.1), 0.5) if bend > 0 else 0.5  # (3.58)
    return 0.0


@helper
def place_probes(box: Box, state: Bfgs, x: Vector, spacing: float) -> None:
    """For forward differences, which turn back at the upper wall."""
    for a in range(len(box.axes)):
        d = box.axes[a]
        offset = max(spacing * box.width[d], 1e-15 * abs(x[d]))
        copy_into(state.points[a + 1], x)
        state.probed[a] = x[d] + offset if x[d] + offset <= box.high[d] else x[d] - offset
        state.points[a + 1, d] = state.probed[a]


@helper
def read_gradient(box: Box, state: Bfgs, best: Incumbent) -> None:
    """It is zero if it cannot be measured."""
    is_usable = True
    for a in range(len(box.axes)):
        is_usable &= abs(state.costs[a + 1] - best.cost) < 1e-200 * UNUSABLE  # or its square would overflow
    for a in range(len(box.axes)):
        offset = (state.probed[a] - best.x[box.axes[a]]) * box.inverse_width[box.axes[a]]
        state.gradient[a] = (state.costs[a + 1] - best.cost) / offset if is_usable else 0.0


@helper
def choose_step(box: Box, state: Bfgs, x: Vector, limit: float) -> tuple[float, float]:
    """Set `free` and `move` (6.18). Returns the predicted change in cost, and a length of at most `limit`."""
    gradient, pull, move = state.gradient, state.work, state.move
    is_measured, slope, squared = state.inverse_hessian[0, 0] != 0, 0.0, 0.0
    for a in range(len(box.axes)):
        d = box.axes[a]
        state.free[a] = x[d] > box.low[d] if gradient[a] > 0 else x[d] < box.high[d]
        pull[a] = gradient[a] if state.free[a] else 0.0
    for a in range(len(box.axes)):
        along = -dot(state.inverse_hessian[a], pull) if is_measured and state.free[a] else -pull[a]
        move[box.axes[a]], slope, squared = along, slope + along * gradient[a], squared + along**2
    length = math.sqrt(squared)
    factor = limit / length if length > (limit if is_measured else 0.0) else 1.0
    for d in range(box.dim):
        move[d] *= factor * box.width[d]
    return factor * slope, factor * length


@helper
def update_inverse_hessian(inverse_hessian: Matrix, step: Vector, change: Vector, image: Vector) -> bool:
    """Update it for this `change` of the gradient, and say whether it is measured. `image` is scratch."""
    n, curvature, squared_change = len(step), dot(step, change), dot(change, change)
    if not curvature > 1e-10 * math.sqrt(dot(step, step) * squared_change) > 0:
        for a in range(n):  # not convex here, so longer steps are in order
            combine(inverse_hessian[a], inverse_hessian[a], 1.0, inverse_hessian[a])
        return inverse_hessian[0, 0] != 0
    for a in range(n if inverse_hessian[0, 0] == 0 else 0):
        inverse_hessian[a, a] = curvature / squared_change  # (6.20)
    for a in range(n):
        image[a] = dot(inverse_hessian[a], change)
    predicted = dot(change, image)
    # BFGS is slow to lengthen steps that are too short, so scale up first, at most 1,000-fold.
    growth = max(curvature / max(predicted, 1e-3 * curvature), 1.0)
    for a in range(n):
        image[a] = (0.5 * (1 + growth * predicted / curvature) * step[a] - growth * image[a]) / curvature
    for a in range(n):
        row, step_a, image_a = inverse_hessian[a], step[a], image[a]
        for b in range(n):
            row[b] = growth * row[b] + step_a * image[b] + image_a * step[b]  # (6.17)
    return True
