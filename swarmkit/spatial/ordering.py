"""Sorting for kernels: it allocates nothing, and compiles far sooner than `np.argsort`."""

import math

from swarmkit.jit import IntVector, Vector, compiled, helper


@compiled
def sort_by(order: IntVector, keys: Vector) -> None:
    """Shell-sort the indices in `order` by rising key, and equal keys by rising index."""
    gap = 1
    while gap < len(order) // 3:
        gap = 3 * gap + 1
    while gap > 0:
        for end in range(gap, len(order)):
            index, place = order[end], end
            while place >= gap:
                ahead = order[place - gap]
                if keys[ahead] < keys[index] or (keys[ahead] == keys[index] and ahead < index):
                    break
                order[place] = ahead
                place -= gap
            order[place] = index
        gap //= 3


@helper
def rank_all(order: IntVector, keys: Vector) -> None:
    """Fill `order` with 0, 1, 2, ... in that order."""
    for k in range(len(order)):
        order[k] = k
    sort_by(order, keys)


@compiled
def with_rank(keys: Vector, rank: int) -> int:
    """The index of the key that sorting would put at this place. Each count narrows the range of keys."""
    low, high, chosen = -math.inf, math.inf, 0
    for k in range(len(keys)):
        if low <= keys[k] < high:
            below = 0
            for j in range(len(keys)):
                below += (keys[j] < keys[k]) | ((keys[j] == keys[k]) & (j < k))
            if below > rank:
                high = keys[k]
            else:
                low, chosen = keys[k], k
    return chosen
