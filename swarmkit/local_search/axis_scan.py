"""The poll along each axis, at whatever step shows a change.

    1. Step along the axis. While the cost stays level, lengthen the step, as far as the wall.
    2. If it then rises sharply, bisect, since a dip may lie at the edge of a plateau.
    3. From a wall, shorten the step while the cost rises, since a dip may lie very close to it.

Source: the poll of compass search [hooke1961], which has one step size for all axes and both sides.
"""

import math

import numpy as np

from swarmkit.engine.box import Box, ask, cost_of
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import BoolVector, Matrix, Shared, Vector, compiled, helper, inlined
from swarmkit.jit.native import copy_into
from swarmkit.jit.scratch import new, new_flags, new_matrix, new_vector
from swarmkit.local_search.search import RESOLUTION, Incumbent, size_along, take, to_wall

_GROWTH = 8  # a parabola then rises 64-fold, which is still gentle
_GENTLE = 1e3  # in tolerances: such a first rise is the side of a bowl, and not the end of a plateau
_BISECTIONS = 30  # they find a dip that is a billionth of the plateau's length
_LEAST_PLATEAU = 1e-6  # of the box


class Scan(Shared):
    steps: Vector  # by axis, the shorter step that showed a change; 0 for an integer or a barred axis
    bends: Vector  # the second difference at that step
    flat: BoolVector  # the cost is level over a plateau
    moved: BoolVector  # a lower point was found along it
    held_weakly: BoolVector  # it is on a wall, and the cost does not rise straight from there


class _Sides(Shared):
    """Side 2 d goes up axis d, and side 2 d + 1 down it. They are probed together."""

    box: Box
    x: Vector
    cost: float
    tolerance: float
    trial: Vector  # the step to probe next, or 0
    seen: Vector  # the rise there
    points: Matrix  # as last evaluated
    longest: Vector  # the step to the wall; 0 for a side that is barred
    level: Vector  # the longest step that showed no change
    step: Vector  # the shortest that did
    rise: Vector
    end: Vector  # where it was still level against a wall or a constraint; else NaN
    is_flat: BoolVector
    is_straight: BoolVector


@inlined
def new_scan(dim: int) -> Scan:
    scan = new(Scan)
    scan.steps, scan.bends = new_vector(dim), new_vector(dim)
    scan.flat, scan.moved, scan.held_weakly = new_flags(dim), new_flags(dim), new_flags(dim)
    return scan


@compiled
def scan_axes(box: Box, best: Incumbent, tolerance: float, scan: Scan) -> None:
    """Move the incumbent to the lowest point that is seen, if it is lower by more than the tolerance."""
    sides, count = new(_Sides), 2 * box.dim
    sides.box, sides.cost, sides.tolerance = box, best.cost, tolerance
    sides.x, sides.points = new_vector(box.dim), new_matrix(count, box.dim)
    sides.trial, sides.seen, sides.longest = new_vector(count), new_vector(count), new_vector(count)
    sides.level, sides.step, sides.rise = new_vector(count), new_vector(count), new_vector(count)
    sides.end, sides.is_flat, sides.is_straight = new_vector(count), new_flags(count), new_flags(count)
    _take_first_steps(sides, best.x)
    _shorten_from_walls(sides)
    _lengthen_while_level(sides)
    _bisect_sharp_rises(sides)
    lowest = 0
    for d in range(box.dim):
        _compare_sides(sides, d, best, scan)
    for k in range(count):
        lowest = k if sides.rise[k] < sides.rise[lowest] else lowest
    if sides.rise[lowest] < -tolerance:
        take(best, sides.points[lowest], sides.cost + sides.rise[lowest], 0.0)
        copy_into(sides.x, best.x)
        best.cost = cost_of(box, sides.x)


@helper
def _wall(box: Box, k: int) -> float:
    d = k // 2
    return box.low[d] + box.integer_step[d] / 2 if k % 2 else box.high[d] - box.integer_step[d] / 2


@compiled
def _probe(sides: _Sides) -> bool:
    """Evaluate the trials. False if there are none."""
    box, x, count = sides.box, sides.x, 0
    for k in range(len(sides.trial)):
        count += sides.trial[k] > 0
    if count == 0:
        return False
    points, costs, row = new_matrix(count, box.dim), new_vector(count), 0
    for k in range(len(sides.trial)):
        step = sides.trial[k]
        if step:
            copy_into(points[row], x)
            points[row, k // 2] = (
                _wall(box, k) if step == sides.longest[k] else x[k // 2] + (-step if k % 2 else step)
            )
            row += 1
    ask(box, points, costs)
    for k in range(len(sides.trial)):
        if sides.trial[k]:
            copy_into(sides.points[k], points[row - count])
            sides.seen[k], row = min(costs[row - count], UNUSABLE) - sides.cost, row + 1
    return True


@helper
def _take_first_steps(sides: _Sides, x: Vector) -> None:
    box = sides.box
    for k in range(len(sides.trial)):
        d, is_whole = k // 2, box.integer_step[k // 2] > 0
        sides.x[d] = min(max(np.rint(x[d]), box.low[d] + 0.5), box.high[d] - 0.5) if is_whole else x[d]
        if not (is_whole and box.has_neighbours):  # an integer too may be on a plateau
            sides.longest[k] = abs(_wall(box, k) - sides.x[d])
        sides.trial[k] = min(1.0 if is_whole else RESOLUTION * size_along(box, x, d), sides.longest[k])
    _probe(sides)
    for k in range(len(sides.trial)):
        is_barred = box.is_constrained  # if the repair has taken the step back
        for d in range(box.dim if is_barred else 0):
            shift = abs(sides.points[k, d] - sides.x[d]) * box.inverse_width[d]
            is_barred &= shift < 1e-3 * sides.trial[k] * box.inverse_width[k // 2]
        if is_barred or not sides.trial[k]:
            sides.longest[k], sides.step[k] = 0.0, math.inf
        else:
            sides.step[k], sides.rise[k] = sides.trial[k], sides.seen[k]


@helper
def _take_trial(sides: _Sides, k: int) -> None:
    """For one between `level` and `step`."""
    if abs(sides.seen[k]) <= sides.tolerance:
        sides.level[k] = sides.trial[k]
    else:
        sides.step[k], sides.rise[k] = sides.trial[k], sides.seen[k]


@helper
def _shorten_from_walls(sides: _Sides) -> None:
    """Step 3."""
    x, tolerance = sides.x, sides.tolerance
    while True:
        for k in range(len(sides.trial)):
            sides.trial[k], is_open = 0.0, not (sides.level[k] or sides.is_straight[k])
            if is_open and sides.rise[k] > _GENTLE * tolerance and to_wall(sides.box, x, k // 2) == 0:
                share = math.sqrt(10 * tolerance / sides.rise[k])  # as on a parabola
                shorter = sides.step[k] * min(max(share, 1e-20), 1 / _GROWTH)
                if shorter >= 1e-290 and x[k // 2] + (-shorter if k % 2 else shorter) != x[k // 2]:
                    sides.trial[k] = shorter
        if not _probe(sides):
            return
        for k in range(len(sides.trial)):
            if sides.trial[k]:
                slope = sides.rise[k] / sides.step[k]  # if it stays, it is the wall's slope
                sides.is_straight[k] = abs(sides.seen[k] / sides.trial[k] - slope) < 0.1 * slope
                _take_trial(sides, k)


@helper
def _lengthen_while_level(sides: _Sides) -> None:
    """Step 1."""
    while True:
        for k in range(len(sides.trial)):
            sides.trial[k] = 0.0
            if abs(sides.rise[k]) <= sides.tolerance and sides.step[k] < sides.longest[k]:
                growth = _GROWTH if sides.rise[k] else 2  # so as to miss no stair
                sides.trial[k] = min(growth * sides.step[k], sides.longest[k])
        if not _probe(sides):
            break
        for k in range(len(sides.trial)):
            if sides.trial[k]:
                sides.level[k], sides.step[k], sides.rise[k] = sides.step[k], sides.trial[k], sides.seen[k]
    for k in range(len(sides.trial)):
        sides.end[k] = math.nan
        if sides.longest[k] and abs(sides.rise[k]) <= sides.tolerance:
            sides.end[k], sides.is_flat[k] = sides.points[k, k // 2], True
            sides.level[k] = abs(sides.end[k] - sides.x[k // 2])


@helper
def _bisect_sharp_rises(sides: _Sides) -> None:
    """Step 2."""
    is_stair = new_flags(len(sides.trial))
    for _ in range(_BISECTIONS):
        for k in range(len(sides.trial)):
            level, step, whole = sides.level[k], sides.step[k], sides.box.integer_step[k // 2]
            sides.trial[k] = 0.0
            if (
                level
                and sides.rise[k] > _GENTLE * sides.tolerance
                and step - level > whole
                and not is_stair[k]
            ):
                middle = math.sqrt(level) * math.sqrt(step)
                sides.is_flat[k], sides.trial[k] = step < 1.1 * level, np.ceil(middle) if whole else middle
        if not _probe(sides):
            return
        for k in range(len(sides.trial)):
            if sides.trial[k] and sides.seen[k] == sides.rise[k] and sides.step[k] < _GROWTH * sides.level[k]:
                sides.is_flat[k] = is_stair[k] = True
            elif sides.trial[k]:
                _take_trial(sides, k)


@helper
def _compare_sides(sides: _Sides, d: int, best: Incumbent, scan: Scan) -> None:
    box, step, rise, up, down = sides.box, sides.step, sides.rise, 2 * d, 2 * d + 1
    near = up if step[up] <= step[down] else down
    scan.steps[d] = step[near] if step[near] < math.inf and not box.integer_step[d] else 0.0
    scan.bends[d] = rise[up] + rise[down] if step[up] == step[down] else 2 * rise[near]
    scan.moved[d], scan.flat[d] = min(rise[up], rise[down]) < -sides.tolerance, False
    for k in range(up, down + 1):
        scan.flat[d] |= (
            sides.is_flat[k] and sides.level[k] > _LEAST_PLATEAU * box.width[d] and not scan.moved[d]
        )
    for k in range(up, down + 1):
        # Noise hides a slope over a short way, so a wall that is nearer than the first rise may bind.
        if box.noise and math.isnan(sides.end[k ^ 1]) and 0 < abs(sides.end[k] - sides.x[d]) < step[k ^ 1]:
            best.x[d], scan.flat[d], scan.moved[d], scan.steps[d] = sides.end[k], False, True, 0.0
    is_held = sides.is_straight[near] or scan.flat[d] or box.noise > 0
    scan.held_weakly[d] = to_wall(box, sides.x, d) == 0 and not is_held
