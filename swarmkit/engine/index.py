"""A set of points that only grows, and the search for the nearest of them.

A scan measures eight points at a time. Many points in few dimensions are also linked into a k-d tree. Each
node halves its own region of the box, so the tree needs no balancing, in whatever order the points come.
"""

import math

from swarmkit.jit import IntVector, Matrices, Shared, Vector, compiled, helper, inlined
from swarmkit.jit.native import natural, window
from swarmkit.jit.scratch import new, new_indices, new_matrices, new_vector
from swarmkit.jit.simd import WIDTH, at_most, lane, load, load_padded, rint, spread, where

NOBODY = -1
_SCAN_IS_FASTER = 256  # than the tree, up to this many points times 2^dim


class Index(Shared):
    """Distances are in shares of the box."""

    points: Matrices  # (blocks, dim, 8), times the weights
    count: int
    weights: Vector
    period: Vector
    corner: Vector  # the box's lowest, for the tree; another only makes that slower

    linked: int  # the first points, which are in the tree; point 0 is its root
    children: IntVector  # at 2 * point and the next, on the low side and the high one; 0 for none
    axes: IntVector  # by point, where it splits its region
    splits: Vector
    waiting: IntVector  # a search's stack
    gaps: Vector  # the squared distance to each of those regions, at least


@inlined
def new_index(capacity: int, weights: Vector, period: Vector, corner: Vector) -> Index:
    index, nodes = new(Index), capacity if has_tree(capacity, len(weights), period) else 0
    index.points = new_matrices(capacity // WIDTH + 1, len(weights), WIDTH)
    index.weights, index.period, index.corner = weights, period, corner
    index.children, index.axes, index.splits = new_indices(2 * nodes), new_indices(nodes), new_vector(nodes)
    index.waiting, index.gaps = new_indices(nodes), new_vector(nodes)
    return index


@helper
def has_tree(count: int, dim: int, period: Vector) -> bool:
    return (count >> min(dim, 62)) > _SCAN_IS_FASTER and len(period) == 0


@helper
def add_point(index: Index, x: Vector) -> None:
    index.count += 1
    place_point(index, index.count - 1, x)


@compiled
def place_point(index: Index, k: int, x: Vector) -> None:
    """Give point k these coordinates."""
    for d in range(len(x)):
        index.points[k // WIDTH, d, k % WIDTH] = x[d] * index.weights[d]
    if 0 < k < index.linked and _descend(index, k) != k:  # it has left its region
        index.linked = 0


@compiled
def _descend(index: Index, k: int) -> int:
    """Follow point k down the tree. Returns k if it is met, or else links it in and returns `NOBODY`."""
    dim = len(index.weights)
    middle, node, d, quarter = new_vector(dim), 0, 0, 0.25
    for axis in range(dim):
        middle[axis] = index.corner[axis] * index.weights[axis] + 0.5
    while node != k:
        is_high = index.points[k // WIDTH, d, k % WIDTH] >= middle[d]
        middle[d] += quarter if is_high else -quarter
        link, d = 2 * node + is_high, (d + 1) % dim
        quarter /= 2 if d == 0 else 1
        node = index.children[link]
        if node == 0:
            index.children[link] = k
            break
    index.axes[k], index.splits[k] = d, middle[d]
    return k if node == k else NOBODY


@compiled
def nearest(index: Index, x: Vector, keys: Vector, limit: float) -> tuple[int, float]:
    """The nearest point whose key is at most `limit`, and its distance; or `NOBODY` and inf."""
    if has_tree(index.count, len(x), index.period):
        return _search_tree(index, x, keys, limit)
    lowest, firsts, keys = spread(math.inf), spread(0.0), window(keys, 0, index.count)
    for block in range((index.count + WIDTH - 1) // WIDTH):
        squared, points = spread(0.0), index.points[block]
        for d in range(len(x)):
            offset = load_padded(points, d * WIDTH) - x[d] * index.weights[d]
            if len(index.period) and index.period[d]:
                turn = index.period[d] * index.weights[d]
                offset -= rint(offset / turn) * turn
            squared += offset * offset
        is_nearer = at_most(load(keys, block * WIDTH, math.nan), limit) & ~at_most(lowest, squared)
        lowest, firsts = where(is_nearer, squared, lowest), where(is_nearer, float(block * WIDTH), firsts)
    found, least = NOBODY, math.inf
    for each in range(WIDTH):
        k = int(lane(firsts, each)) + each
        if lane(lowest, each) < least or (lane(lowest, each) == least and k < found):
            found, least = k, lane(lowest, each)
    return found, math.sqrt(least)


@compiled
def _search_tree(index: Index, x: Vector, keys: Vector, limit: float) -> tuple[int, float]:
    for k in range(index.linked, index.count):
        index.children[2 * k] = index.children[2 * k + 1] = 0
        _descend(index, k)
    index.linked, index.waiting[0], index.gaps[0] = index.count, 0, 0.0
    found, least, top = NOBODY, math.inf, 1
    while top > 0:
        top -= 1
        node, gap = natural(index.waiting[top]), index.gaps[top]
        while gap < least:
            squared = 0.0
            for d in range(len(x)):
                squared += (index.points[node // WIDTH, d, node % WIDTH] - x[d] * index.weights[d]) ** 2
            if squared < least and keys[node] <= limit:
                found, least = node, squared
            offset = x[index.axes[node]] * index.weights[index.axes[node]] - index.splits[node]
            other = index.children[2 * node + (offset < 0)]
            if other:
                index.waiting[top], index.gaps[top], top = other, max(gap, offset**2), top + 1
            node = natural(index.children[2 * node + (offset >= 0)])
            if not node:
                break
    return found, math.sqrt(least)
