"""Measures how far the costs can be trusted: their noise, and their rounding or a solver's tolerance.

Noise shows in repeats at one point; see `repeats`. A deterministic error shows along a short line:

    1. Fit a quartic to the costs at nine points, lengthening the line while the costs are level.
    2. If the residual is small against the bend of the line, it is the error.
    3. If not, lengthen the line 300-fold. An error stays the same, while a kink's residual grows.
    4. The residual of a jump or of log|x| stays too, but is gone on a line that misses the point.

Source: [more2011], who take a table of differences at even steps. Steps 3 and 4 are swarmkit's.
"""

import math
from contextlib import AbstractContextManager

import numpy as np

from swarmkit.engine.box import Box, Route, ask, cost_of
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import Matrix, Vector, compiled, helper
from swarmkit.jit.scratch import new_matrix, new_vector
from swarmkit.local_search.search import SINGLE, random_share, rounding_error, size_along, to_wall
from swarmkit.local_search.vectors import combine, dot

REPEATS = 16
"""The evaluations in an average. They cut the noise fourfold, and give its size to within a fifth."""

# In irrational ratios, so that they fall in with no rounding.
_PLACES = np.sqrt([1, 0.53, 0.23, 0.037, 0.053, 0.29, 0.61, 1]) * np.repeat([-1, 1], 4)
_POWERS = np.vander(np.append(0, _PLACES), 5)
# Of the rises from the middle: the quartic's coefficients, and its four residuals that are independent.
_FIT, _RESIDUALS = np.linalg.pinv(_POWERS)[:, 1:].copy(), np.linalg.svd(_POWERS)[0].T[5:, 1:].copy()
_FIRST_LENGTH = 1e-5  # of the point's own size: a quartic fits to rounding, and the bend stands above it
_SMOOTH = 1e-3  # the residual's share of the bend; a kink's is about 0.1
_LONGER, _SAME_ERROR = 300, 6  # two estimates of one error differ by less than this in 99 cases of 100


def average(box: Box, x: Vector, count: int = REPEATS) -> tuple[float, float]:
    """The mean of fresh costs at a point, and their standard deviation."""
    return mean_and_deviation(box.evaluate(np.tile(x, (count, 1))))


def mean_and_deviation(costs: Vector) -> tuple[float, float]:
    costs = costs[costs < UNUSABLE]
    if len(costs) < 2:
        return math.inf, 0.0
    scale = float(np.abs(costs).max()) or 1.0
    return float(costs.mean()), float((costs / scale).std(ddof=1)) * scale


def averaging(box: Box, count: int) -> AbstractContextManager[None]:
    """Meanwhile each cost is the mean of `count` evaluations."""

    def means(route: Route, points: Matrix) -> Vector:
        costs = route(batch := np.repeat(points, count, axis=0))
        points[:], box.asked = batch[::count], box.asked + len(batch) - len(points)
        return np.asarray((costs / count).reshape(-1, count).sum(axis=1))

    return box.through(means)


@compiled
def fit_line(box: Box, x: Vector, cost: float, direction: Vector) -> tuple[float, float, bool]:
    """From x - direction to x + direction: the deviation about a quartic, the bend, and whether it is level.

    The deviation is inf if a cost is not usable.
    """
    points, rises = new_matrix(len(_PLACES), box.dim), new_vector(len(_PLACES))
    for k in range(len(_PLACES)):
        combine(points[k], x, _PLACES[k], direction)
    ask(box, points, rises)
    distinct, residual = 1, 0.0
    for k in range(len(_PLACES)):
        if max(rises[k], cost) >= UNUSABLE:
            return math.inf, 0.0, False
        rises[k] -= cost
        is_new = rises[k] != 0
        for earlier in range(k):
            is_new &= rises[k] != rises[earlier]
        distinct += is_new
    for k in range(len(_RESIDUALS)):
        residual = math.hypot(residual, dot(_RESIDUALS[k], rises) / 2)
    return residual, abs(dot(_FIT[0], rises)) + abs(dot(_FIT[2], rises)), distinct < 5


@compiled
def measure_floor(box: Box, x: Vector, cost: float) -> tuple[float, bool]:
    """The standard deviation of a cost near a point, or inf if the function is kinked or rugged there.

    Also whether rounding alone explains it, so that no kink is near.
    """
    room, shares, lengths, line = (
        new_vector(box.dim),
        new_vector(box.dim),
        new_vector(box.dim),
        new_vector(box.dim),
    )
    least, stretch, whole_room, widest, digits = rounding_error(cost) / 4, 1.0, 0.0, 0.0, 0.0
    for d in range(box.dim):
        room[d], shares[d] = 0.0 if box.integer_step[d] else to_wall(box, x, d), random_share(box)
        lengths[d] = _FIRST_LENGTH * size_along(box, x, d)
        whole_room, digits = max(whole_room, room[d] / lengths[d]), max(digits, abs(x[d]) / lengths[d])
        widest = max(widest, min(room[d], 1e-3 * box.width[d]) / lengths[d])
    if not whole_room:
        return least, True
    while True:
        residual, bend, is_level = fit_line(box, x, cost, _aim(line, shares, stretch, lengths, 1.0, room))
        if not is_level:
            break
        if stretch >= widest:  # a plateau
            return least, False
        stretch *= 30
    exact = max(
        4 * least, bend * 1e-15 * digits / stretch
    )  # the second is the rounding of x, times the slope
    if residual == math.inf or residual <= max(exact, _SMOOTH * bend):
        return max(residual, least), residual <= exact
    stretch *= _LONGER
    longer, longer_bend, _ = fit_line(box, x, cost, _aim(line, shares, stretch, lengths, 1.0, room))
    is_same = longer < _SAME_ERROR * residual and stretch <= 10 * whole_room
    if is_same:
        beside = new_vector(box.dim)
        combine(beside, x, 2.0, _aim(line, shares, stretch, lengths, 1 / 3, room))
        if fit_line(box, beside, cost_of(box, beside), line)[0] < min(residual, longer) / _SAME_ERROR**2:
            return math.inf, False
    if is_same or (longer < SINGLE * abs(cost) / 3 and residual > SINGLE * abs(cost) / 100):
        return max(residual, longer), False
    return residual if longer < _SMOOTH * longer_bend else math.inf, False


@helper
def _aim(line: Vector, shares: Vector, stretch: float, lengths: Vector, most: float, room: Vector) -> Vector:
    for d in range(len(line)):
        line[d] = shares[d] * min(stretch * lengths[d], most * room[d])
    return line
