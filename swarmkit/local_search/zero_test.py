"""Is a minimum of the sum of squares a true zero?

A residual counts as zero if it is no larger than what the last digits of x do to it:

    1. Take three steps both ways along two random directions, each 1e-7 of the point's own size.
    2. The first differences show its slope, of which a step of 1e-11 is forgiven.
    3. The second differences show its rounding, and its curvature at a multiple root. They leave out the
       point itself, where they would take a jump across zero for rounding.

So neither the units of the variables nor those of any residual matter. A small coordinate gets longer steps
than its size gives, since other terms still round. A tiny one is also tried at 0. Since 0
has no digits, it forgives only a residual that shorter steps show to be rounding.

Source: swarmkit.
"""

import numpy as np

from swarmkit.engine.box import Box
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import BoolVector, Vector
from swarmkit.local_search.jacobian import has_single_precision, residuals_at, size_for_differences
from swarmkit.local_search.noise import REPEATS
from swarmkit.local_search.search import Incumbent, random_shares

_STEPS = 1e-7, 1e-6, 1e-5  # a longer one is for residuals with so few digits that they stay level
_OF_SLOPE = 1e-4


def is_zero(box: Box, best: Incumbent) -> bool:
    if best.cost == 0 or best.cost >= UNUSABLE:
        return best.cost == 0
    if box.noise:  # the mean of each residual must be within its own error of 0
        return _is_zero_on_average(box, best)
    size = np.maximum(size_for_differences(box, best.x), 1e-4 * np.abs(best.x)) * (box.integer_step == 0)
    candidates, is_tiny = [(best.cost, best.x.copy())], np.abs(best.x) < 1e-4 * size
    if best.x[is_tiny].any():
        (there,) = box.evaluate(snapped := np.where(is_tiny, 0.0, best.x)[None])
        candidates.insert(int(there > 4 * best.cost), (float(there), snapped[0]))
    for cost, x in candidates:
        own = np.where(is_tiny, 1e4 * np.abs(x), size)
        doubtful = (_beyond_last_digits(box, x, own)) if cost > 0 else None
        if doubtful is None or (_is_rounding_at_zero(box, x, size, doubtful)):
            best.x, best.cost = x, cost
            return True
    return False


def _beyond_last_digits(box: Box, x: Vector, size: Vector) -> BoolVector | None:
    """Steps 1 to 3. Marks the residuals that are not zero, if there are any."""
    for step in _STEPS:
        shares = random_shares(box, 2 * box.dim).reshape(2, -1)
        offsets = np.multiply.outer([1, 2, 3], step * size * np.vstack([shares, -shares]))
        wanted = x + np.vstack([*offsets, np.zeros(box.dim)])
        # At the edge of the function's domain, only one side has values.
        if (rows := (residuals_at(box, points := wanted.copy(), unusable=np.nan))) is None:
            return np.array([True])
        here, (first, second, third) = rows[-1], np.split(rows[:-1], 3)
        is_straight = (np.abs(points - wanted) <= 0.9 * step * size)[:-1].reshape(3, 4, -1).all(axis=(0, 2))
        slopes = np.fmax.reduce(np.abs(third - first) / 2, axis=0, initial=0.0)
        bends = np.fmax.reduce(np.abs(first - 2 * second + third)[is_straight], axis=0, initial=0.0)
        forgiven = 4 if has_single_precision(rows[np.isfinite(rows)]) and step == _STEPS[0] else _OF_SLOPE
        if not (is_large := ~(np.abs(here) <= 4 * bends + forgiven * slopes)).any():
            return None
        if (slopes[is_large] > 0).any():
            return np.asarray(is_large)
    is_whole = box.integer_step.any() and (_is_whole_zero(box, x, np.abs(here)))
    return None if is_whole else np.asarray(is_large)


def _is_rounding_at_zero(box: Box, x: Vector, size: Vector, doubtful: BoolVector) -> bool:
    """A step from 0 must swamp them, and one that should change them by a hundredth must not do so."""
    step = _STEPS[0] * size * (x == 0) * np.abs(random_shares(box, box.dim)) * np.where(x < box.high, 1, -1)
    if not step.any() or (rows := (residuals_at(box, np.array([x, x + step])))) is None:
        return False
    here, change = (np.where(doubtful, each, 0.0) for each in (rows[0], rows[1] - rows[0]))
    if (np.abs(here) > _OF_SLOPE * np.abs(change)).any():
        return False
    worst = int(np.argmax(ratios := np.abs(here) / np.maximum(np.abs(change), 1e-300)))
    fine = residuals_at(box, x + (share := ratios[worst] / 100) * step[None])
    expected = share * change[worst]
    return fine is not None and bool(abs(fine[0, worst] - here[worst] - expected) >= abs(expected) / 10)


def _is_whole_zero(box: Box, x: Vector, here: Vector) -> bool:
    """For residuals that only integer variables change: they are rounding, against what one step does."""
    steps = np.diag(box.integer_step)[box.integer_step > 0]
    rows = residuals_at(box, x + np.vstack([steps, -steps]), unusable=0.0)
    return rows is not None and bool((here <= 1e-12 * np.abs(rows).max(axis=0)).all())


def _is_zero_on_average(box: Box, best: Incumbent) -> bool:
    assert box.derivatives
    rows = []
    for _ in range(REPEATS):  # in turn, since one evaluation of a point is remembered
        (cost,) = box.evaluate(point := best.x[None].copy())
        rows += [row for row in box.derivatives.residuals(point) if cost < UNUSABLE and row is not None]
    if len(rows) < 2:
        return False
    deviations = np.std(rows, axis=0, ddof=1)
    # Noise in one residual leaves the point, and so all the others, that uncertain.
    return bool(np.linalg.norm(np.mean(rows, axis=0)) <= 2 * np.linalg.norm(deviations))
