"""A blend of one base function round each minimum x_k, with its own rotation R_k and hardness h_k.

f(x) = f* + sum_k w_k G((x - x_k) R_k / scale, h_k) / sum_k w_k
"""

import math

import numpy as np
from attrs import cmp_using, field, frozen

from swarmkit.engine.objective import Batch
from swarmkit.jit import Matrices, Matrix, Shared, Vector, helper, kernel
from swarmkit.jit.compiler import BoundKernel
from swarmkit.local_search.vectors import dot
from swarmkit.problems import scalable

ELLIPTIC, POWERS, SCHWEFEL_1_2, ROSENBROCK, ACKLEY, RASTRIGIN, WEIERSTRASS, SCHWEFEL_2_26 = range(8)

_FAINT = 70.0  # a weight this many powers of e below the largest adds less than rounding does
_SAME_NUMBERS = cmp_using(eq=np.array_equal)


class _Case(Shared):
    base: int
    minima: Matrix
    transforms: Matrices  # each R_k / scale, transposed
    hardness: Vector
    skews: Vector  # 5^h
    stretches: Matrix  # the elliptic function's factors
    sharpness: Vector  # (2 / niche radius)^2
    lowest: float

    offset: Vector  # the rest is scratch for the point in hand
    z: Vector
    exponents: Vector


@frozen(kw_only=True)
class Tunable:
    base: int
    scale: float
    lowest: float
    minima: Matrix = field(eq=_SAME_NUMBERS)
    hardness: Vector = field(eq=_SAME_NUMBERS)
    rotations: Matrices = field(eq=_SAME_NUMBERS)
    official: int = 0  # the instance, if its numbers are the official ones
    noise: float = 0.0

    def bind(self) -> BoundKernel:
        (count, dim), h = self.minima.shape, self.hardness[:, None]
        gaps = np.linalg.norm(self.minima[:, None] - self.minima, axis=2) + np.diag(np.full(count, np.inf))
        case = _Case(
            base=self.base,
            minima=self.minima,
            transforms=self.rotations.swapaxes(1, 2) / self.scale,
            hardness=self.hardness,
            skews=5**self.hardness,
            stretches=10 ** (2 - 4 * h + 6 * h * np.linspace(0, 1, dim)),
            sharpness=(4 / gaps.min(axis=1)) ** 2,
            lowest=self.lowest,
            offset=np.zeros(dim),
            z=np.zeros(dim),
            exponents=np.zeros(count),
        )
        return _evaluate.bind(case, Batch)


@kernel
def _evaluate(self: _Case, batch: Batch, start: int, stop: int) -> None:
    exponents, z = self.exponents, self.z
    for row in range(start, stop):
        least = math.inf
        for k in range(len(exponents)):
            exponents[k] = self.sharpness[k] * _measure_offset(self, batch.points[row], k)
            least = min(least, exponents[k])
        shift, value, weights = max(least - 1, 0.0), 0.0, 0.0
        largest = math.exp(shift - least)
        for k in range(len(exponents)):
            if not exponents[k] > least + _FAINT:
                weight = math.exp(shift - exponents[k])
                weight *= 1 - largest**10 if largest - weight >= 1e-14 else 1.0
                _measure_offset(self, batch.points[row], k)
                for d in range(len(z)):
                    z[d] = dot(self.offset, self.transforms[k, d])
                value, weights = value + weight * _base(self, z, k), weights + weight
        batch.values[row] = self.lowest + value / weights


@helper
def _measure_offset(self: _Case, x: Vector, k: int) -> float:
    """Set it, from minimum k, and return its square."""
    squared = 0.0
    for d in range(len(x)):
        self.offset[d] = x[d] - self.minima[k, d]
        squared += self.offset[d] ** 2
    return squared


@helper
def _base(self: _Case, z: Vector, k: int) -> float:
    """G(z, h). It may change z."""
    base, h, dim, total = self.base, self.hardness[k], len(z), 0.0
    ripples = (self.skews[k] - 1) / 4
    for j in range(dim if base in (SCHWEFEL_1_2, ACKLEY) else 0):
        z[j] *= self.skews[k] if z[j] > 0 else 1 / self.skews[k]
    if base == ELLIPTIC:
        for j in range(dim):
            total += self.stretches[k, j] * z[j] ** 2
    elif base == POWERS:
        for j in range(dim):
            total += abs(z[j]) ** (2 + 4 * h * j / (dim - 1))
        total = math.sqrt(total)
    elif base == SCHWEFEL_1_2:
        total = scalable.schwefel_1_2(z)
    elif base == ROSENBROCK:
        for j in range(dim - 1):
            total += h * (100 * (z[j + 1] - z[j] ** 2 - 2 * z[j]) ** 2 + z[j] ** 2)
        total += 20 * (1 - h) * dot(z, z)
    elif base == ACKLEY:
        total = scalable.ackley(z)
    elif base == RASTRIGIN:
        total = (1 - ripples) * dot(z, z) + ripples * scalable.rastrigin(z)
    else:
        for j in range(dim):
            rugged = max(abs(z[j]) - 0.5, 0.0) if base == WEIERSTRASS else _schwefel_2_26(z[j])
            total += (1 - ripples) * abs(z[j]) + ripples * rugged
        total += ripples * scalable.weierstrass(z) if base == WEIERSTRASS else 0.0
    return total


@helper
def _schwefel_2_26(z: float) -> float:
    s = z + 420.96874635998203
    wall = -300 - s if s < -500 else s - 420 if s > 500 else 0.0
    return 418.9828872724337 - s * math.sin(math.sqrt(abs(s))) + 1.5 * wall
