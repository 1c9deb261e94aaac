"""The arithmetic that the searches share. Loops stand in for NumPy's calls, which compile slowly."""

import math

from swarmkit.jit import BoolVector, Matrix, Vector, compiled, helper

_SWEEPS = 30  # Jacobi's method converges quadratically, and seldom needs ten


@helper
def dot(a: Vector, b: Vector) -> float:
    total = 0.0
    for d in range(len(a)):
        total += a[d] * b[d]
    return total


@compiled
def combine(target: Vector, a: Vector, factor: float, b: Vector) -> None:
    """target = a + factor * b"""
    for d in range(len(target)):
        target[d] = a[d] + factor * b[d]


@compiled
def scale(target: Vector, factor: float, a: Vector) -> None:
    """target = factor * a"""
    for d in range(len(target)):
        target[d] = factor * a[d]


@compiled
def largest(a: Vector, weights: Vector) -> float:
    """The greatest |a * weights|."""
    found = 0.0
    for d in range(len(a)):
        found = max(found, abs(a[d] * weights[d]))
    return found


@compiled
def norm(a: Vector, weights: Vector) -> float:
    """|a * weights|, also where the squares would underflow or overflow."""
    unit, total = largest(a, weights), 0.0
    for d in range(len(a) if unit else 0):
        total += (a[d] * weights[d] / unit) ** 2
    return unit * math.sqrt(total)


@compiled
def count_true(flags: BoolVector) -> int:
    count = 0
    for d in range(len(flags)):
        count += flags[d]
    return count


@compiled
def orthogonalize(rows: Matrix, companion: Matrix, tolerance: float) -> None:
    """Rotate pairs of rows until no cosine exceeds the tolerance, and those of `companion` with them.

    This is the one-sided Jacobi method [hestenes1958]: the rows' lengths become the singular values.
    """
    for _ in range(_SWEEPS):
        is_done = True
        for a in range(len(rows)):
            for b in range(a):
                first, second = rows[a], rows[b]
                cross, aa, bb = 0.0, 0.0, 0.0
                for d in range(len(first)):
                    cross, aa, bb = cross + first[d] * second[d], aa + first[d] ** 2, bb + second[d] ** 2
                if cross**2 > tolerance**2 * aa * bb:
                    half = (bb - aa) / 2
                    tangent = cross / (half + math.copysign(math.sqrt(half**2 + cross**2), half))
                    cosine, is_done = 1 / math.sqrt(1 + tangent**2), False
                    _rotate(first, second, cosine, cosine * tangent)
                    _rotate(companion[a], companion[b], cosine, cosine * tangent)
        if is_done:
            return


@helper
def _rotate(a: Vector, b: Vector, cosine: float, sine: float) -> None:
    for d in range(len(a)):
        a[d], b[d] = cosine * a[d] - sine * b[d], sine * a[d] + cosine * b[d]
