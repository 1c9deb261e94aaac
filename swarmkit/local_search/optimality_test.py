"""The last part of the optimality test: is a point that a search has converged at really an optimum?

Convergence proves little in a curved valley, where every straight step rises. So:

    1. Kick the point along the directions that are weak or not quadratic.
    2. Search again from there.
    3. If that ends lower, the point was on a slope. If it ends as low but elsewhere, it is not isolated.

On a kink, the rises at a tiny step and at a long one also tell a pole, and the height of any jump.

Source: swarmkit.
"""

import math
from collections.abc import Callable

import numpy as np

from swarmkit.engine.box import Box, cost_of
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import BoolVector, Matrix, Vector, compiled, helper
from swarmkit.jit.scratch import new_matrix, new_vector
from swarmkit.local_search.frame import FULL_HESSIAN_DIM, Model
from swarmkit.local_search.search import (
    Incumbent,
    is_in_box,
    new_incumbent,
    own_size,
    random_share,
    random_shares,
    rounding_error,
    size_along,
    take,
)
from swarmkit.local_search.vectors import combine, dot, norm, orthogonalize, scale

_KICKS = 3.0, 16.0  # in directions of the frame: a quartic then rises 9 or 256 times as much as a parabola
_FARTHEST = 0.05  # of the point's own size
_NARROW = 300  # a valley between the axes that is this many times as long as it is wide
_STAYS = 0.3  # a search that ends this share of the kick away has not come back
_POLE = 0.04  # of the rise at a long step, which a pole has at any step; log|x| has 0.1


@compiled
def suspect_kick(box: Box, best: Incumbent, model: Model, kick: Vector) -> bool:
    """Set a kick along all directions of a frame, unless they are well apart and the cost is quadratic."""
    frame, point, longest, shortest, weakest = model.frame, new_vector(box.dim), 0.0, math.inf, 0
    for a in range(len(frame)):
        length = norm(frame[a], box.inverse_width)
        weakest, longest, shortest = (
            a if length > longest else weakest,
            max(longest, length),
            min(shortest, length),
        )
    for d in range(box.dim):
        point[d] = size_along(box, best.x, d)
    factor = _FARTHEST * norm(point, box.inverse_width) / longest
    if (
        box.noise or factor < _KICKS[1]
    ):  # the frame is a good part of the basin, which the kick must not leave
        scale(kick, min(max(factor, _KICKS[0]), _KICKS[1]), frame[weakest])
        return longest > _KICKS[0] * shortest
    scale(kick, 0.0, point)
    for a in range(len(frame)):
        combine(kick, kick, math.copysign(_KICKS[1], random_share(box)), frame[a])
    combine(point, best.x, 1.0, kick)
    if not is_in_box(box, point):
        scale(kick, -1.0, kick)
        combine(point, best.x, 1.0, kick)
    if 1 < len(frame) <= FULL_HESSIAN_DIM and _condition(frame) > _NARROW:
        return True
    ratio = (cost_of(box, point) - best.cost) / (_KICKS[1] ** 2 * model.rise * len(frame))
    return not 1 / 3 < ratio < 3


@helper
def _condition(frame: Matrix) -> float:
    """Once each variable's extent is 1."""
    n, dim = frame.shape
    rows, longest, shortest = new_matrix(n, dim), 0.0, math.inf
    for d in range(dim):
        extent = 0.0
        for a in range(n):
            extent = max(extent, abs(frame[a, d]))
        for a in range(n if extent else 0):
            rows[a, d] = frame[a, d] / extent
    orthogonalize(rows, new_matrix(n, 0), 0.5 / n)
    for a in range(n):
        squared = dot(rows[a], rows[a])
        longest, shortest = max(longest, squared), min(shortest, squared)
    return math.sqrt(longest / shortest)


def search_again(
    box: Box, best: Incumbent, kick: Vector, descend: Callable[[Incumbent], object]
) -> BoolVector | None:
    """Returns the variables along which the point is not isolated, or None if it has moved to a lower one."""
    for sign in (1, -1):
        start = (best.x + sign * kick)[None]
        (cost,) = box.evaluate(start)
        length = float(np.abs((start[0] - best.x) * box.inverse_width).max())
        if cost >= UNUSABLE or length == 0:
            continue
        other = new_incumbent(start[0], float(cost), length / 4)
        descend(other)
        tolerance, shift = best.tolerance + other.tolerance, (other.x - best.x) * box.inverse_width
        distance = np.abs(shift).max()
        if distance > 3 * length and (box.noise or other.cost >= best.cost - tolerance):  # another basin
            continue
        if take(best, other.x, other.cost, tolerance) and distance > _STAYS * length:
            return None
        # Even at the bottom of an eighth power, a point as good as this one is no further away.
        extent = 3 * (tolerance / max(cost - best.cost, tolerance, 1e-300)) ** (1 / 8)
        if distance <= min(max(extent, _STAYS / 10), _STAYS) * length:
            break
        if other.cost <= best.cost + tolerance:
            # A variable is involved if it has moved far, or cannot be put back alone.
            undone = np.where(np.eye(box.dim, dtype=bool), best.x, other.x)
            is_needed = box.evaluate(undone) > best.cost + max(100 * tolerance, 1e-6 * (cost - best.cost))
            return (is_needed | (np.abs(shift) > _STAYS * distance)) & (box.integer_step == 0)
    return np.zeros(box.dim, bool)


def measure_cusp(box: Box, best: Incumbent, spread: Vector) -> float | None:
    """The tolerance at a kink that a search has narrowed to `spread`, or None at a pole."""
    size, real = own_size(box, best.x), box.integer_step == 0
    shares = random_shares(box, 2 * box.dim).reshape(2, -1) * real
    shares = np.vstack([shares, -shares])
    tiny = np.maximum(np.minimum(10 * spread, 1e-7 * size), 1e-14 * np.abs(best.x))

    def changes(steps: Vector) -> Vector:
        points = best.x + shares * steps
        costs = box.evaluate(points)
        return np.abs(costs[(costs < UNUSABLE) & (points != best.x).any(axis=1)] - best.cost)

    near, far = (changes(tiny)), (changes(np.maximum(1e-2 * size, 1e6 * tiny)))
    while len(near) and not near.any() and (tiny < 1e-4 * size).any():  # costs with few digits are level
        tiny = np.maximum(10 * tiny, 1e-7 * size)
        near = changes(tiny)
        near = np.minimum(near, near[near > 0].min(initial=np.inf))
    if not len(near) or not len(far):
        return rounding_error(best.cost)
    if near.min() > _POLE * far.min() and near.min() > 1e-3 * abs(best.cost) and not box.noise:
        return None
    return max(rounding_error(best.cost), min(4 * float(near.max()), float(far.min()) / 2))
