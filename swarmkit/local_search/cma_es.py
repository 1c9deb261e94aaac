"""CMA-ES, for basins that are kinked or rugged.

    1. Sample a generation from N(mean, sigma^2 C) (38 to 40), and rank it.
    2. Move the mean to the weighted mean of the better half (42).
    3. Update the two evolution paths (43, 45), the covariance C (47) and the step size sigma (44).

Source: [hansen2016], whose equation numbers these are. Departures: no negative weights, so no active update;
no h_sigma, so the covariance path never stalls; C is factored by Cholesky's method and not by eigenvectors
[krause2016]; a step's length and sigma's growth are capped, as for injected points [hansen2011]; the
points come in mirrored pairs [brockhoff2010].
"""

import math

import numpy as np

from swarmkit.engine.box import Box, ask
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import IntVector, Matrix, Shared, Vector, compiled, helper, inlined
from swarmkit.jit.native import copy_into, window
from swarmkit.jit.random_stream import Stream, normal
from swarmkit.jit.scratch import new, new_indices, new_matrix, new_vector
from swarmkit.local_search.search import Incumbent, rounding_error, take
from swarmkit.local_search.vectors import dot
from swarmkit.spatial.ordering import rank_all


class CmaEs(Shared):
    """The state of one search: a distribution over the real variables, in shares of the box."""

    axes: IntVector  # (n,)
    mean: Vector  # (dim,)
    sigma: float
    covariance: Matrix  # (n, n), lower triangle
    factor: Matrix
    spread: float  # the largest standard deviation along an axis
    sigma_path: Vector
    covariance_path: Vector
    generation: int
    scatter: float  # of the last generation's costs, from the lowest to the median
    record: float  # the lowest median so far
    stalled: int  # generations since then

    points: Matrix  # (population, dim)
    costs: Vector
    order: IntVector  # their ranking, best first
    weights: Vector
    step: Vector  # scratch, (n,)
    whitened: Vector

    mu_effective: float
    c_sigma: float
    damping: float
    c_path: float
    c_one: float
    c_mu: float

    def stretch(self, scales: Vector) -> None:
        """Start with these relative lengths along the axes."""
        self.covariance, self.factor = np.diag(scales**2), np.diag(scales)

    def restart(self, mean: Vector, inflation: float) -> None:
        """Keep the shape that has been learnt."""
        self.mean, self.sigma_path, self.covariance_path = mean, 0.0, 0.0  # type: ignore[assignment]
        self.sigma, self.spread = self.sigma * inflation, self.spread * inflation
        self.record, self.stalled = math.inf, 0

    def deviations(self, box: Box) -> Vector:
        """Along each variable, in the problem's units."""
        shares = np.zeros(box.dim)
        shares[self.axes] = self.sigma * np.sqrt(self.covariance.diagonal())
        return shares * box.width

    def thickness(self, box: Box) -> Vector:
        """The deviation along each variable with the others held, which in a valley is far less."""
        shares = np.zeros(box.dim)
        shares[self.axes] = self.sigma / np.linalg.norm(np.linalg.inv(self.factor), axis=0)
        return shares * box.width

    def longest_axis(self, box: Box, ratio: float) -> Vector | None:
        """In the problem's units, if it is that many times the shortest."""
        if len(self.axes) < 2:
            return None
        directions, lengths, _ = np.linalg.svd(self.factor)
        longest = np.zeros(box.dim)
        longest[self.axes] = directions[:, 0]
        return longest * box.width if lengths[0] > ratio * lengths[-1] else None


@helper
def default_population(dim: int) -> int:
    return 4 + int(3 * math.log(dim))  # (48)


@inlined
def new_cma_es(axes: IntVector, mean: Vector, sigma: float, population: int) -> CmaEs:
    es, n = new(CmaEs), len(axes)
    es.axes, es.mean, es.covariance, es.factor = (
        axes,
        new_vector(len(mean)),
        new_matrix(n, n),
        new_matrix(n, n),
    )
    es.sigma_path, es.covariance_path = new_vector(n), new_vector(n)
    es.points, es.costs = new_matrix(population, len(mean)), new_vector(population)
    es.order, es.weights = new_indices(population), new_vector(population // 2)
    es.step, es.whitened = new_vector(n), new_vector(n)
    _set_up(es, mean, sigma)
    return es


@compiled
def _set_up(es: CmaEs, mean: Vector, sigma: float) -> None:
    n, mu = len(es.axes), set_weights(es.weights, len(es.points))
    copy_into(es.mean, mean)
    es.sigma, es.spread, es.mu_effective, es.record = sigma, sigma, mu, math.inf
    for a in range(n):
        es.covariance[a, a] = es.factor[a, a] = 1.0
    es.c_sigma = path_rate(n, mu)
    es.damping = 1 + 2 * max(0.0, math.sqrt((mu - 1) / (n + 1)) - 1) + es.c_sigma  # (55)
    es.c_path = (4 + mu / n) / (n + 4 + 2 * mu / n)  # (56)
    es.c_one = 2 / ((n + 1.3) ** 2 + mu)  # (57)
    es.c_mu = min(1 - es.c_one, 2 * (mu - 1.75 + 1 / mu) / ((n + 2.0) ** 2 + mu))  # (58)


@helper
def set_weights(weights: Vector, population: int) -> float:
    """Equation 49, for the better half. Returns their effective number."""
    total = 0.0
    for rank in range(len(weights)):
        weights[rank] = math.log((population + 1) / (2 * rank + 2))
        total += weights[rank]
    for rank in range(len(weights)):
        weights[rank] /= total
    return 1 / dot(weights, weights)


@helper
def path_rate(n: int, mu_effective: float) -> float:
    return (mu_effective + 2) / (n + mu_effective + 5)  # (55)


@helper
def step_size_factor(path: Vector, rate: float) -> float:
    """Equation 44, where `rate` is c_sigma over the damping."""
    n = len(path)
    expected = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))
    return math.exp(min(rate * (math.sqrt(dot(path, path)) / expected - 1), 1.0))


@compiled
def next_generation(box: Box, best: Incumbent, es: CmaEs) -> bool:
    """Steps 1 to 3, with the best point kept as the incumbent. False once the costs are level."""
    # That spread is past the machine's precision, unless the optimum is very near zero.
    while es.spread > 1e-20 and len(es.axes):
        sample(es, box, box.stream)
        ask(box, es.points, es.costs)
        rank_all(es.order, es.costs)
        lowest = es.costs[es.order[0]]
        take(best, es.points[es.order[0]], lowest, 0.0)
        if lowest < UNUSABLE:
            update(es, box)
            median = es.costs[es.order[len(es.order) // 2]]
            es.scatter, es.stalled = median - lowest, 0 if median < es.record else es.stalled + 1
            es.record = min(es.record, median)
            return es.costs[es.order[-1]] - lowest > rounding_error(lowest)
        copy_into(es.mean, best.x)  # nothing to learn from, so look closer to the last usable point
        es.sigma, es.spread = es.sigma / 2, es.spread / 2
    return False


@compiled
def sample(self: CmaEs, box: Box, stream: Stream) -> None:
    """x = m + sigma L z, equations 38 to 40, in mirrored pairs."""
    y, z = self.step, self.whitened
    for row in range(len(self.points)):
        copy_into(self.points[row], self.mean)
        for a in range(len(z)):
            if row % 2 == 0:
                z[a] = normal(stream)
                y[a] = self.sigma * dot(window(z, 0, a + 1), self.factor[a]) * box.width[self.axes[a]]
            self.points[row, self.axes[a]] += -y[a] if row % 2 else y[a]


@helper
def _whiten(factor: Matrix, y: Vector, z: Vector) -> float:
    """Solve L z = y, and return the length of z."""
    for a in range(len(y)):
        z[a] = (y[a] - dot(window(z, 0, a), factor[a])) / factor[a, a]
    return math.sqrt(dot(z, z))


@helper
def _add_outer(matrix: Matrix, weight: float, vector: Vector) -> None:
    for a in range(len(vector)):
        row, scaled = matrix[a], weight * vector[a]
        for b in range(a + 1):
            row[b] += scaled * vector[b]


@helper
def _factorize(covariance: Matrix, factor: Matrix) -> None:
    for a in range(len(covariance)):
        for b in range(a + 1):
            rest = covariance[a, b] - dot(window(factor[a], 0, b), factor[b])
            # The floor keeps it regular where a wall or a constraint has flattened the samples.
            floor = 1e-14 * covariance[a, a] + 1e-60
            factor[a, b] = math.sqrt(max(rest, floor)) if a == b else rest / factor[b, b]


@compiled
def update(self: CmaEs, box: Box) -> None:
    """Learn from `points`, as they were evaluated, ranked by `order`."""
    n, y, z, covariance = len(self.axes), self.step, self.whitened, self.covariance
    sigma_path, covariance_path = self.sigma_path, self.covariance_path
    sigma_gain = math.sqrt(self.c_sigma * (2 - self.c_sigma) * self.mu_effective)
    path_gain = math.sqrt(self.c_path * (2 - self.c_path) * self.mu_effective)
    for a in range(n):
        sigma_path[a] *= 1 - self.c_sigma
        covariance_path[a] *= 1 - self.c_path
        for b in range(a + 1):
            covariance[a, b] *= 1 - self.c_one - self.c_mu
    for rank in range(len(self.weights)):
        point, weight = self.points[self.order[rank]], self.weights[rank]
        for a in range(n):
            d = self.axes[a]
            y[a] = (point[d] - self.mean[d]) * box.inverse_width[d] / self.sigma
        # A point that was moved onto the constraints may be implausibly far out.
        trust = min(1.0, (math.sqrt(n) + 3) / (_whiten(self.factor, y, z) + 1e-300))
        _add_outer(covariance, self.c_mu * weight * trust**2, y)  # (47)
        for a in range(n):
            sigma_path[a] += sigma_gain * weight * trust * z[a]  # (43)
            covariance_path[a] += path_gain * weight * trust * y[a]  # (45)
    _add_outer(covariance, self.c_one, covariance_path)  # (47)
    if self.generation % (1 + n // 32) == 0:  # a large covariance changes slowly, and costs n^3
        _factorize(covariance, self.factor)

    variance = 0.0
    for a in range(n):
        d, shift = self.axes[a], 0.0
        for rank in range(len(self.weights)):
            shift += self.weights[rank] * (self.points[self.order[rank], d] - self.mean[d])
        self.mean[d] += shift  # (42)
        variance = max(variance, covariance[a, a])
    self.sigma *= step_size_factor(sigma_path, self.c_sigma / self.damping)
    self.spread = self.sigma * math.sqrt(variance)
    self.generation += 1
