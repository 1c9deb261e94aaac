"""Distances between points. `weights` scale each axis, and `period` is `Swarm.period`."""

import math

import numpy as np

from swarmkit.jit import Matrix, Vector, compiled, helper

_NONE = np.empty(0)


@helper
def shortest_offset(a: float, b: float, period: Vector, d: int) -> float:
    """a - b along axis d, the short way round."""
    if len(period) and period[d]:
        return a - b - period[d] * np.rint((a - b) / period[d])
    return a - b


@helper
def squared_distance(a: Vector, b: Vector, weights: Vector, period: Vector) -> float:
    total = 0.0
    if len(period):  # a loop of its own, so that the usual one stays plain
        for d in range(len(a)):
            total += (shortest_offset(a[d], b[d], period, d) * weights[d]) ** 2
        return total
    for d in range(len(a)):
        offset = (a[d] - b[d]) * weights[d]
        total += offset * offset
    return total


@compiled
def distance(a: Vector, b: Vector, weights: Vector, period: Vector) -> float:
    return math.sqrt(squared_distance(a, b, weights, period))


def distances(points: Matrix, others: Matrix, weights: Vector, period: Vector = _NONE) -> Matrix:
    """From each of n points to each of k others, shape (n, k)."""
    table = np.empty((len(points), len(others)))
    fill_distances(np.ascontiguousarray(points), np.ascontiguousarray(others), weights, period, table)
    return table


@compiled
def fill_distances(points: Matrix, others: Matrix, weights: Vector, period: Vector, table: Matrix) -> None:
    for i in range(len(points)):
        for j in range(len(others)):
            table[i, j] = math.sqrt(squared_distance(points[i], others[j], weights, period))
