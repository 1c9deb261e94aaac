"""Links each point to the nearest better one. A long link marks the top of a basin [preuss2010]."""

import math
from collections.abc import Callable

import numpy as np

from swarmkit.engine.index import Index, add_point, has_tree, nearest, new_index
from swarmkit.jit import IntVector, Matrix, Vector, compiled, helper
from swarmkit.jit.scratch import new_vector

_NONE = np.empty(0)
_MANY_DIMENSIONS = 32
_BLOCK_WORK = 2**28  # multiplications between two looks at the clock


def nearest_better(
    ranked: Matrix, weights: Vector, period: Vector = _NONE, between_blocks: Callable[[], None] = lambda: None
) -> tuple[IntVector, Vector]:
    """For points (n, dim) sorted best first, each one's nearest better point and the distance to it.

    The best point gets itself and inf.
    """
    (count, dim), ranked = ranked.shape, np.ascontiguousarray(ranked)
    order, better, lengths = np.arange(count), np.zeros(count, np.int64), np.zeros(count)
    if not is_long_work(count, dim, period):
        link_in_order(ranked, order, weights, period, better, lengths)
    elif dim >= _MANY_DIMENSIONS and not len(period):
        return _link_by_products(ranked * weights, between_blocks)
    else:
        index, ranks = new_index(count, weights, period, ranked[0]), np.zeros(count)
        for first in range(0, count, rows := max(_BLOCK_WORK // ranked.size, 1)):
            _link_rows(index, ranked, order[: first + rows], first, ranks, better, lengths)
            between_blocks()
    return better, lengths


@helper
def is_long_work(count: int, dim: int, period: Vector) -> bool:
    """Whether compiled code should go back to `nearest_better`, which lets Ctrl-C through."""
    return count * count * dim > _BLOCK_WORK and not has_tree(count, dim, period)


@compiled
def link_in_order(
    points: Matrix, order: IntVector, weights: Vector, period: Vector, better: IntVector, lengths: Vector
) -> None:
    """`nearest_better` for compiled code, of the points that `order` lists."""
    corner = new_vector(len(weights))
    for d in range(len(weights) if has_tree(len(order), len(weights), period) else 0):
        corner[d] = math.inf
        for row in order:
            corner[d] = min(corner[d], points[row, d])
    index = new_index(len(order), weights, period, corner)
    _link_rows(index, points, order, 0, new_vector(len(order)), better, lengths)


@compiled
def _link_rows(
    index: Index,
    points: Matrix,
    order: IntVector,
    first: int,
    ranks: Vector,
    better: IntVector,
    lengths: Vector,
) -> None:
    """`ranks` are those of the points in the index. It holds no repeats, which no tree could part."""
    for rank in range(first, len(order)):
        found, lengths[rank] = nearest(index, points[order[rank]], ranks, math.inf)
        better[rank] = ranks[max(found, 0)]
        if lengths[rank] > 0:
            ranks[index.count] = rank
            add_point(index, points[order[rank]])


def _link_by_products(points: Matrix, between_blocks: Callable[[], None]) -> tuple[IntVector, Vector]:
    """The same links by |a - b|^2 = |a|^2 - 2 a.b + |b|^2, which BLAS does far faster in many dimensions."""
    points = points - points.mean(axis=0)
    squares, better = np.einsum("ij,ij->i", points, points), np.zeros(len(points), np.int64)
    rows = max(4 * _BLOCK_WORK // points.size, 1)
    for first in range(1, len(points), rows):
        block = np.arange(first, min(first + rows, len(points)))
        table = squares[: block[-1]] - 2 * points[block] @ points[: block[-1]].T
        better[block] = np.where(np.arange(block[-1]) < block[:, None], table, np.inf).argmin(axis=1)
        between_blocks()
    return better, np.append(np.inf, np.linalg.norm(points - points[better], axis=1)[1:])


@helper
def usual_distance(dim: int) -> float:
    """Between two random points. A point's isolation is its distance to a better one, but no more."""
    return math.sqrt(dim / 6)
