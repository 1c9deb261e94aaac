"""A quadratic model by differences along conjugate directions.

The directions make up a *frame*. Each is as long as raises the cost by one small amount, well above the
costs' error. The Hessian is then near a multiple of the identity, so its differences are accurate whatever
the units of the variables and however ill-conditioned the function is.

Source: central differences, (8.7) and (8.21) of [nocedal2006]. Differences along conjugate directions are
after [powell1987], who updates them by BFGS; here they are conjugate under the last model.
"""

import math

from swarmkit.engine.box import Box, ask
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import BoolVector, Matrix, Shared, Vector, compiled, helper, inlined
from swarmkit.jit.native import copy_into
from swarmkit.jit.scratch import new, new_flags, new_matrix, new_vector
from swarmkit.local_search.search import Incumbent, is_within, size_along, take_best, to_wall
from swarmkit.local_search.vectors import combine, dot, largest, orthogonalize, scale

FULL_HESSIAN_DIM = 32
"""Above this many variables the Hessian's cross terms cost more than they are worth."""
SHORTEST = 1e-10
"""A direction, against the point's own size: the rounding of x is then a millionth of it."""
MOST_GROWTH = 30
"""Of a direction at one time, since a curvature that is lost in the error is only a bound."""

_RETREATS = 4  # tenfold each, from costs that are not usable
_NEARLY = 10  # the factor by which turning may change a direction's curvature or its squared length


class Model(Shared):
    frame: Matrix  # a direction in each row, in the problem's units; a fit leaves those for the next one
    rise: float  # along each of them
    move: Vector  # the Newton step, with negative curvatures turned round (section 3.4)
    fall: float  # what that promises
    in_scale: bool  # the differences resolved every curvature, and none is negative
    level: BoolVector  # the variables of directions that stay level as far as a wall


class _Differences(Shared):
    """Along the directions as they were probed. The vectors are by direction."""

    frame: Matrix
    gradient: Vector
    curvatures: Vector
    cut: Vector  # the share of it that a wall has cut short
    is_at_limit: bool  # some direction is cut, or near the shortest


@inlined
def new_model(dim: int) -> Model:
    model = new(Model)
    model.frame, model.move, model.level = new_matrix(dim, dim), new_vector(dim), new_flags(dim)
    return model


@compiled
def share_inside(box: Box, x: Vector, direction: Vector) -> float:
    """Of a direction, that keeps the sum of any two in the box."""
    reach = 1.0
    for d in range(box.dim):
        reach = max(reach, 2 * abs(direction[d]) / max(to_wall(box, x, d), 1e-300))
    return 1 / reach


@compiled
def fit_model(box: Box, best: Incumbent, model: Model, error: float, margin: float, both_sides: bool) -> bool:
    """Fit at the incumbent, and move it if a probe is lower. False if the costs there are not usable.

    Args:
        error: that of a cost. The next directions are to rise by `margin` times as much.
        both_sides: take cross terms from both sides, which costs more and cancels the cubic terms.
    """
    n, found, x, cost = len(model.frame), new(_Differences), new_vector(box.dim), best.cost
    found.frame, found.gradient = new_matrix(n, box.dim), new_vector(n)
    found.curvatures, found.cut = new_vector(n), new_vector(n)
    pairs = n * (n - 1) // 2 if n <= FULL_HESSIAN_DIM else 0
    points = new_matrix(2 * n + pairs * (1 + both_sides), box.dim)
    rises = new_vector(len(points))
    copy_into(x, best.x)
    if not _probe(box, x, model.frame, found, points, rises):
        return False
    take_best(best, points, rises, 4 * error)
    for row in range(len(rises)):
        rises[row] -= cost
    for a in range(n):
        found.gradient[a], found.curvatures[a] = (rises[a] - rises[n + a]) / 2, rises[a] + rises[n + a]
    if pairs:
        _diagonalize(found, rises)
    return _solve(box, x, found, model, error, margin)


@helper
def _probe(
    box: Box, x: Vector, directions: Matrix, found: _Differences, points: Matrix, costs: Vector
) -> bool:
    """The rows are x plus each direction, x minus each, x plus the sum of each pair, and x minus that."""
    n, frame, retreat, is_usable = len(directions), found.frame, 1.0, False
    while not is_usable:
        if retreat < 2 * 0.1**_RETREATS:
            return False
        row = 2 * n
        for a in range(n):
            share = share_inside(box, x, directions[a])
            found.cut[a] = share < 1
            scale(frame[a], share * retreat, directions[a])
        for side in range(2):
            for a in range(n):
                combine(points[side * n + a], x, 1.0 - 2 * side, frame[a])
                for b in range(a if row < len(points) else 0):
                    combine(points[row], points[side * n + a], 1.0 - 2 * side, frame[b])
                    row += 1
        ask(box, points, costs)
        is_usable, retreat = True, retreat / 10
        for row in range(len(costs)):
            is_usable &= costs[row] < UNUSABLE
    for d in range(box.dim if box.is_constrained else 0):  # follow the constraints as they turn
        is_moving = False
        for a in range(n):
            is_moving |= frame[a, d] != 0
        for a in range(n if is_moving else 0):
            frame[a, d] = (points[a, d] - points[n + a, d]) / 2
    for a in range(n):  # a direction may have shrunk to nothing
        has_moved = False
        for d in range(box.dim):
            has_moved |= points[a, d] != x[d]
        is_usable &= has_moved
        found.is_at_limit |= found.cut[a] > 0 or is_within(box, x, points[a], 30 * SHORTEST)
    return is_usable


@helper
def _diagonalize(found: _Differences, rises: Vector) -> None:
    """Turn to directions that are conjugate under the Hessian.

    Eigenvectors mix long directions with short ones, so that the limit on the shortest binds less.
    """
    n, row, pairs = len(found.frame), 2 * len(found.frame), len(found.frame) * (len(found.frame) - 1) // 2
    hessian, turn = new_matrix(n, n), new_matrix(n, n)
    for a in range(n):
        hessian[a, a] = found.curvatures[a]
        for b in range(a):
            cross = rises[row] - rises[a] - rises[b]
            if len(rises) > 2 * n + pairs:
                cross = (cross + rises[row + pairs] - rises[n + a] - rises[n + b]) / 2
            hessian[a, b] = hessian[b, a] = cross
            row += 1
    if found.is_at_limit or not _conjugate(hessian, turn, found.curvatures):
        _find_eigenvectors(hessian, turn, found.curvatures)
    frame, gradient, cut = new_matrix(n, len(found.frame[0])), new_vector(n), new_vector(n)
    for a in range(n):
        gradient[a] = dot(turn[a], found.gradient)
        for b in range(n):
            if turn[a, b]:
                cut[a] += turn[a, b] ** 2 * found.cut[b]
                combine(frame[a], frame[a], turn[a, b], found.frame[b])
    copy_into(found.frame, frame)
    copy_into(found.gradient, gradient)
    copy_into(found.cut, cut)


@helper
def _conjugate(hessian: Matrix, turn: Matrix, curvatures: Vector) -> bool:
    """By Gram and Schmidt's method, which is quick. False unless the directions are nearly so already."""
    for a in range(len(turn)):
        turn[a, a] = 1.0
        for b in range(a):
            combine(turn[a], turn[a], -dot(turn[b], hessian[a]) / curvatures[b], turn[b])
        curvatures[a] = dot(turn[a], hessian[a])
        if not (curvatures[a] > hessian[a, a] / _NEARLY > 0 and dot(turn[a], turn[a]) < _NEARLY):
            return False
    return True


@helper
def _find_eigenvectors(hessian: Matrix, turn: Matrix, curvatures: Vector) -> None:
    """Shifted to be positive definite, the Hessian has them as its singular vectors."""
    n, shifted, unit = len(turn), new_matrix(len(turn), len(turn)), 1e-300
    for a in range(n):
        bound = 0.0  # Gershgorin's
        for b in range(n):
            bound, turn[a, b] = bound + abs(hessian[a, b]), a == b
        unit = max(unit, bound)
    for a in range(n):
        scale(shifted[a], 1 / unit, hessian[a])
        shifted[a, a] += 2.0
    orthogonalize(shifted, turn, 1e-11)
    for a in range(n):
        curvatures[a] = 0.0
        for b in range(n):
            curvatures[a] += turn[a, b] * dot(hessian[b], turn[a])


@helper
def _solve(box: Box, x: Vector, found: _Differences, model: Model, error: float, margin: float) -> bool:
    """Set the model from its diagonal form, unless something has overflowed."""
    n, frame, per_size, move = len(found.frame), found.frame, new_vector(box.dim), new_vector(box.dim)
    blur, rise, fall, in_scale, level = (
        max(2 * error * math.sqrt(n), 1e-300),
        margin * error,
        0.0,
        True,
        new_flags(box.dim),
    )
    for d in range(box.dim):
        per_size[d] = 1 / size_along(box, x, d)
    for a in range(n):
        blur = max(blur, 1e-9 * abs(found.curvatures[a]))
    for a in range(n):
        least_growth = min(SHORTEST / largest(frame[a], per_size), float(MOST_GROWTH))
        rise = max(rise, max(abs(found.curvatures[a]), blur) * least_growth**2 / 2)
    span, longest = max(math.sqrt(margin), 5.0), 0.0
    for a in range(n):
        bend, is_saddle, at_wall = (
            max(abs(found.curvatures[a]), blur),
            found.curvatures[a] < -2 * blur,
            found.cut[a] > 0.3,
        )
        step, ratio = -found.gradient[a] / bend, bend / (2 * rise)
        step = math.copysign(max(abs(step), 1.0), step) if is_saddle else step
        combine(move, move, step, frame[a])
        fall -= found.gradient[a] * step / 2
        in_scale &= ratio < span and (ratio > 1 / span or at_wall) and not is_saddle
        if at_wall and bend <= blur:
            least = 0.01 * largest(frame[a], box.inverse_width)
            for d in range(box.dim):
                level[d] |= abs(frame[a, d]) * box.inverse_width[d] > least
        scale(frame[a], min(1 / math.sqrt(ratio), 2.0 if at_wall else float(MOST_GROWTH)), frame[a])
        longest = max(longest, largest(frame[a], per_size))
    if not math.isfinite(fall + rise + longest + dot(move, box.inverse_width)):
        return False
    if (
        1 < n <= FULL_HESSIAN_DIM
    ):  # the same model by orthogonal directions, so that a wall cuts only the long ones
        shares = new_matrix(n, box.dim)
        for a in range(n):
            for d in range(box.dim):
                shares[a, d] = frame[a, d] * per_size[d] / longest
        orthogonalize(shares, frame, 0.5 / n)
    copy_into(model.frame, frame)
    copy_into(model.move, move)
    copy_into(model.level, level)
    model.rise, model.fall, model.in_scale = rise, fall, in_scale
    return True
