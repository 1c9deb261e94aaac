"""Descent over the integer variables.

    1. Poll the neighbours: a step each way along each integer axis, or the feasible moves under constraints.
    2. Take the moves that paid, best first, and double each for as long as it pays. Go to 1 if there was one.

Source: swarmkit.
"""

import numpy as np

from swarmkit.engine.box import Box
from swarmkit.jit import Matrix, Vector, helper, interpreted
from swarmkit.local_search.search import Incumbent, is_in_box, take_best


@helper
def poll_integers(box: Box, best: Incumbent) -> bool:
    """Move until no integer neighbour is better, and return whether it moved."""
    return len(box.axes) < box.dim and _poll(box, best)


@interpreted
def _poll(box: Box, best: Incumbent) -> bool:
    whole, moved = box.integer_step > 0, False
    while True:
        # The box is wider by a half than the integers in it, and its edge may round outward.
        x = np.where(whole, np.clip(np.rint(best.x), box.low + 0.5, box.high - 0.5), best.x)
        points = box.neighbours(x) if box.neighbours else _along_axes(box, x)
        if not len(points):
            break
        cost, costs = best.cost, box.evaluate(points)
        if not take_best(best, points, costs, 0.0):
            break
        moved = True
        # The other moves may still pay from the new point, and trying them is cheaper than a poll.
        for row in np.argsort(costs, kind="stable")[: min(np.count_nonzero(costs < cost), box.dim)]:
            _stride(box, best, points[row] - x)
    return moved


def _along_axes(box: Box, x: Vector) -> Matrix:
    steps = np.diag(box.integer_step)[box.integer_step > 0]
    points = x + np.vstack([steps, -steps])
    return np.asarray(points[((points >= box.low) & (points <= box.high)).all(axis=1)])


def _stride(box: Box, best: Incumbent, step: Vector) -> None:
    while True:
        trial = (best.x + step)[None]
        if not (is_in_box(box, trial[0]) and take_best(best, trial, box.evaluate(trial), 0.0)):
            return
        step = 2 * step
