"""What all local searches have in common."""

import math
from typing import TypeVar

import numpy as np

from swarmkit.engine.box import Box
from swarmkit.jit import BoolVector, Matrix, Shared, Vector, compiled, helper, inlined
from swarmkit.jit.native import copy_into
from swarmkit.jit.random_stream import uniform
from swarmkit.jit.scratch import new, new_flags, new_vector

Cost = TypeVar("Cost", float, Vector)

RESOLUTION = 1e-5
"""The share of the box below which a search of the whole box tells no points apart."""
SINGLE = 1e-6
"""Ten roundings of a float32, as a share of the cost."""
MAX_DIM = 1000
"""The searches keep (dim, dim) matrices."""


@helper
def rounding_error(cost: Cost) -> Cost:
    """The least error of any cost: about ten units in the last place."""
    return 2e-15 * abs(cost)


@helper
def to_wall(box: Box, x: Vector, d: int) -> float:
    return min(x[d] - box.low[d], box.high[d] - x[d])


@compiled
def size_along(box: Box, x: Vector, d: int) -> float:
    """What a step along an axis is small against: the coordinate itself, unless that is next to zero."""
    size = max(min(abs(x[d]), box.width[d]), min(1e-7 * box.width[d], to_wall(box, x, d)))
    if len(box.period):  # an angle of 0 is like any other
        size = max(size, box.period[d] / 8)
    return max(size, 1e-6 * abs(x[d])) if size > 1e-290 else box.width[d]


def own_size(box: Box, x: Vector) -> Vector:
    """`size_along` each axis, for Python."""
    _fill_sizes(box, x, sizes := np.empty(box.dim))
    return sizes


@compiled
def _fill_sizes(box: Box, x: Vector, sizes: Vector) -> None:
    for d in range(box.dim):
        sizes[d] = size_along(box, x, d)


@compiled
def is_within(box: Box, x: Vector, other: Vector, share: float) -> bool:
    """Whether they differ along no axis by more than that share of the size of `x`."""
    for d in range(box.dim):  # noqa: SIM110
        if abs(x[d] - other[d]) > share * size_along(box, x, d):
            return False
    return True


@compiled
def is_in_box(box: Box, x: Vector) -> bool:
    is_inside = True
    for d in range(box.dim):
        is_inside &= (box.low[d] <= x[d]) & (x[d] <= box.high[d])
    return is_inside


@compiled
def random_share(box: Box) -> float:
    """A weight for a random direction in which every part counts: from 0.5 to 1, of either sign."""
    draw = uniform(box.stream) - 0.5
    return draw + math.copysign(0.5, draw)


def random_shares(box: Box, count: int) -> Vector:
    return np.array([random_share(box) for _ in range(count)])


@compiled
def log_uniform(box: Box, low: float, high: float) -> float:
    return low * math.exp(math.log(high / low) * uniform(box.stream))


class Incumbent(Shared):
    """The best point of one local search so far, which its stages hand to one another."""

    x: Vector  # changes in place
    cost: float
    step: float  # the initial step size of the next stage
    resolution: float  # an optimum closer than this share of the box is the same one
    confirmed: bool  # it has passed the optimality test
    is_zero: bool  # its residuals are known to vanish
    is_pole: bool  # the cost falls without bound
    tolerance: float  # as measured at x: a difference of costs below this says nothing
    excess: float  # the part of that which no search could remove, and which `within` forgives
    flat: BoolVector  # the variables that change along a line of equally good points


@inlined
def new_incumbent(x: Vector, cost: float, step: float) -> Incumbent:
    best = new(Incumbent)
    best.x, best.flat = new_vector(len(x)), new_flags(len(x))
    start_at(best, x, cost, step)
    return best


@compiled
def start_at(best: Incumbent, x: Vector, cost: float, step: float) -> None:
    copy_into(best.x, x)
    best.cost, best.step, best.resolution = cost, step, min(RESOLUTION, step / 100)
    best.confirmed = best.is_zero = best.is_pole = False
    best.tolerance = best.excess = 0.0
    for d in range(len(x)):
        best.flat[d] = False


@compiled
def take(best: Incumbent, x: Vector, cost: float, margin: float) -> bool:
    """Move to the point if it is better by more than rounding and the margin."""
    if not (cost < best.cost and cost + max(rounding_error(cost), margin) < best.cost):
        return False
    copy_into(best.x, x)
    best.cost, best.confirmed = cost, False
    return True


@compiled
def take_best(best: Incumbent, points: Matrix, costs: Vector, margin: float) -> bool:
    lowest = 0
    for row in range(1, len(points)):
        lowest = row if costs[row] < costs[lowest] else lowest
    return take(best, points[lowest], costs[lowest], margin)
