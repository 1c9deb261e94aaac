"""What repeated evaluations of one point show: noise, or a change of the function.

Noisy values scatter. Those of a function that changes come in order: they step or drift.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from swarmkit.engine.box import Box
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import Vector
from swarmkit.local_search.noise import REPEATS, mean_and_deviation
from swarmkit.local_search.search import rounding_error

DEVIATIONS = 10
"""Under noise, a change of the function must be this large."""

_ORDERED = 0.4  # von Neumann's ratio is 2 for noise, and this low in under 1 of 10,000 series


class Repeats(NamedTuple):
    x: Vector
    cost: float  # the latest, or under noise the mean
    noise: float = 0.0
    has_changed: bool = False


class Thresholds(NamedTuple):
    """A smaller difference between two costs of a point is no change of the function."""

    anywhere: float
    where_level: float  # costs that are rounded hide their noise, but for a rare flip


def notice_noise(box: Box, x: Vector, earlier: ArrayLike, least: Thresholds) -> Repeats:
    """Set `box.noise`, from three more evaluations of a point with `earlier` costs; more if they differ."""
    points = x[None].repeat(3, axis=0)
    costs = box.evaluate(points)
    costs = np.append(earlier if (points == x).all() else [], costs)
    costs, box.noise_is_known = costs[costs < UNUSABLE], True
    # The order of a sum may depend on the batch.
    if not len(costs) or costs.max() - costs.min() <= 50 * rounding_error(costs[0]):
        return Repeats(x, float(costs[-1]) if len(costs) else math.inf)
    more = box.evaluate(np.tile(x, (REPEATS, 1)))
    series = np.append(costs, more[more < UNUSABLE])
    span, moves, last = float(np.ptp(series)), np.count_nonzero(np.diff(series)), float(series[-1])
    shares = (series[1:] - series.min()) / span
    if moves > 2 and np.mean(np.diff(shares) ** 2) < _ORDERED * shares.var(ddof=1):
        return Repeats(x, last, 0.0, span > least.anywhere)
    is_step = moves <= 2 and len(set(series)) > moves and len(series) > REPEATS and series[-3] == last
    if is_step and (_exceeds(box, x, last, span, least)):
        return Repeats(x, last, 0.0, True)
    mean, deviation = mean_and_deviation(more)
    box.noise = max(deviation, float(np.ptp(costs)) / 4)
    return Repeats(x, mean, box.noise)


def has_changed(box: Box, known: Repeats, least: Thresholds, *, is_selected: bool = False) -> bool:
    """Whether three fresh costs all lie to one side of the known one, or six all fail. One may settle it.

    A cost that was selected for being low may be a lucky one, so the fresh ones must then agree exactly.
    """
    costs: list[float] = []
    while len(costs) < (6 if costs and costs[0] >= UNUSABLE else 3):
        costs.append(min(float(box.evaluate(point := known.x[None].copy())[0]), UNUSABLE))
        gap = min(math.copysign(1, costs[0] - known.cost) * (cost - known.cost) for cost in costs)
        is_mixed = costs[-1] != costs[0] and (is_selected or UNUSABLE in costs)
        if known.cost >= UNUSABLE or is_mixed or (point != known.x).any():  # a repair may move the point
            return False
        if gap <= least.anywhere + DEVIATIONS * known.noise:
            return False
    return costs[0] == UNUSABLE or (_exceeds(box, known.x, costs[-1], gap, least))


def _exceeds(box: Box, x: Vector, cost: float, difference: float, least: Thresholds) -> bool:
    if difference <= least.anywhere or difference > least.where_level:
        return difference > least.anywhere
    step = 1e-6 * box.width  # a rounded cost stays the same over it, or flips by as much as the difference
    (beside,) = box.evaluate(np.where(x + step <= box.high, x + step, x - step)[None])
    return bool(0 < abs(beside - cost) < difference / 4)
