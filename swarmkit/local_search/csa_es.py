"""The (mu/mu_w, lambda) evolution strategy with cumulative step-size adaptation, for kernels.

    1. Sample lambda points around the mean, in mirrored pairs.
    2. Move the mean to the weighted mean of the better half.
    3. Lengthen the step size if successive moves line up, and shorten it if they cancel.

The mean may get worse, which carries it over ripples that would hold an elitist search.

Source: [hansen2016] without the covariance matrix; the mirrored pairs of [brockhoff2010].
"""

import math

import numpy as np

from swarmkit.engine.box import Box
from swarmkit.jit import IntVector, Matrix, Shared, Vector, helper
from swarmkit.jit.random_stream import normal
from swarmkit.jit.rows import copy_row
from swarmkit.local_search.cma_es import path_rate, set_weights, step_size_factor
from swarmkit.spatial.distances import shortest_offset

_STEP_SIZES = (1e-15, 0.5)  # shares of the box


class Strategies(Shared):
    """Several searches, which take turns with one table of offspring."""

    means: Matrix
    paths: Matrix
    sigma: Vector  # shares of the box
    points: Matrix  # (offspring, dim)
    weights: Vector
    mu_eff: float

    def __init__(self, count: int, dim: int, offspring: int) -> None:
        mu_eff = set_weights(weights := np.zeros(offspring // 2), offspring)
        super().__init__(
            means=np.zeros((count, dim)),
            paths=np.zeros((count, dim)),
            sigma=np.zeros(count),
            points=np.zeros((offspring, dim)),
            weights=weights,
            mu_eff=mu_eff,
        )


@helper
def start_from(es: Strategies, k: int, x: Vector, sigma: float) -> None:
    copy_row(es.means[k], x)
    es.paths[k, :], es.sigma[k] = 0.0, sigma


@helper
def _deviation(es: Strategies, k: int, box: Box, d: int) -> float:
    """An integer variable must still reach its neighbours now and then."""
    return float(max(es.sigma[k] * box.width[d], 0.4 * box.integer_step[d]))


@helper
def sample(es: Strategies, k: int, box: Box) -> None:
    """Fill `points` for search k."""
    mean, points = es.means[k], es.points
    for row in range(len(points)):
        for d in range(box.dim):
            step = mean[d] - points[row - 1, d] if row % 2 else _deviation(es, k, box, d) * normal(box.stream)
            points[row, d] = mean[d] + step


@helper
def update(es: Strategies, k: int, box: Box, order: IntVector, damping: float) -> None:
    """`order` lists the rows of `points`, best first."""
    mean, path, sigma, dim = es.means[k], es.paths[k], es.sigma[k], box.dim
    rate = path_rate(dim, es.mu_eff)
    for d in range(dim):
        step = 0.0
        for rank, weight in enumerate(es.weights):
            step += weight * shortest_offset(es.points[order[rank], d], mean[d], box.period, d)
        mean[d] += step  # equation 42
        path[d] += (
            math.sqrt(rate * (2 - rate) * es.mu_eff) * step / _deviation(es, k, box, d) - rate * path[d]
        )
    sigma *= step_size_factor(path, rate / damping)
    es.sigma[k] = min(max(sigma, _STEP_SIZES[0]), _STEP_SIZES[1])
