"""Places, hardens and rotates the minima of one case. The order of the draws is part of the definition."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from swarmkit.jit import IntVector, Matrices, Matrix, Vector

INSTANCES = 15

Numbers = Iterator[float]


def place_minima(uniform: Numbers, count: int, dim: int, crowding: float) -> Matrix:
    """Spread them over [-4.5, 4.5], and then draw them toward one of them, the hub."""
    pool, hub = _take(uniform, 5 * count * dim).reshape(-1, dim), int(count * next(uniform))
    chosen, gaps = [0], np.full(len(pool), np.inf)
    while len(chosen) < count:
        gaps = np.minimum(gaps, np.linalg.norm(pool - pool[chosen[-1]], axis=1))
        chosen.append(int(gaps.argmax()))
    x = 9 * pool[chosen] - 4.5
    arms = x - x[hub]
    for rank, k in enumerate(np.argsort(np.linalg.norm(arms, axis=1), kind="stable")[1:-1], 2):
        others = np.delete(x, k, axis=0)
        for attempt in range(101):
            point = x[hub] + arms[k] * (0.2 + 0.8 * rank / count) ** (crowding * (1 - attempt / 100))
            if np.linalg.norm(others - point, axis=1).min() >= 0.3 * math.sqrt(dim):
                x[k] = point
                break
    return x


def spread_hardness(uniform: Numbers, count: int, greatest: float) -> Vector:
    return np.asarray(greatest * _take(uniform, count).argsort() / (count - 1))


def make_rotations(uniform: Numbers, normal: Numbers, count: int, dim: int, instance: int) -> Matrices:
    """Each turns every block of variables in one plane. Instance 1 has one block, and 15 has `dim`."""
    blocks = 1 + ((instance - 1) * (dim - 1) + 7) // 14
    orders, sizes = np.tile(np.arange(dim), (count, 1)), np.full(blocks, dim // blocks)
    if 1 < blocks < dim:
        orders[:], sizes = _take(uniform, dim).argsort(), _block_sizes(uniform, dim, blocks)
        for order in orders:
            for _ in range(1 + 3 * dim // 10):
                pair = (dim * _take(uniform, 2)).astype(int)
                order[pair] = order[pair[::-1]]
    rotations = np.tile(np.eye(dim), (count, 1, 1))
    for rotation, order in zip(rotations, orders, strict=True):
        for block in np.split(order, sizes.cumsum()[:-1]):
            if len(block) > 1:
                rotation[np.ix_(block, block)] = _turn_in_a_plane(uniform, normal, len(block))
    return rotations


def _take(numbers: Numbers, count: int) -> Vector:
    return np.fromiter(islice(numbers, count), float, count)


def _block_sizes(uniform: Numbers, dim: int, blocks: int) -> IntVector:
    mean = 1 / blocks * dim
    sizes = np.full(blocks, max(1, min(math.floor(mean), math.floor(0.7 * mean + 0.5))))
    while sizes.sum() < dim:
        short = np.flatnonzero(sizes < max(math.ceil(mean), math.floor(1.3 * mean + 0.5)))
        sizes[short[int(len(short) * next(uniform))]] += 1
    return sizes


def _turn_in_a_plane(uniform: Numbers, normal: Numbers, size: int) -> Matrix:
    a, b, angle = _take(normal, size), _take(normal, size), math.pi * next(uniform)
    a /= np.linalg.norm(a)
    b -= (b @ a) * a
    b /= np.linalg.norm(b)
    across, within = np.outer(b, a) - np.outer(a, b), np.outer(a, a) + np.outer(b, b)
    return np.asarray(np.eye(size) + math.sin(angle) * across + (math.cos(angle) - 1) * within)
