"""The arithmetic that the searches share. Loops stand in for NumPy's calls, which compile slowly."""

import math
from typing import Any

from swarmkit.jit import BoolVector, Matrix, Vector, compiled, helper
from swarmkit.jit.rows import assign
from swarmkit.jit.scratch import new_vector

_SWEEPS = 30  # Jacobi's method converges quadratically, and seldom needs ten


@helper
def dot(a: Vector, b: Vector) -> float:
    """`b` may be the longer."""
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
    n = len(rows)
    squares, cosines, sines = new_vector(n), new_vector(n), new_vector(n)
    for _ in range(_SWEEPS):
        is_done = True
        for a in range(n):
            squares[a] = dot(rows[a], rows[a])
        # Pairs with one sum share no row, so the processor can work on all their angles at once.
        for both in range(1, 2 * n - 2):
            first, stop = max(both - n + 1, 0), (both + 1) // 2
            for a in range(first, stop):
                cross, half, sines[a] = (
                    dot(rows[a], rows[both - a]),
                    (squares[both - a] - squares[a]) / 2,
                    0.0,
                )
                if cross**2 > tolerance**2 * squares[a] * squares[both - a]:
                    tangent = cross / (half + math.copysign(math.sqrt(half**2 + cross**2), half))
                    cosines[a], is_done = 1 / math.sqrt(1 + tangent**2), False
                    sines[a] = cosines[a] * tangent
                    squares[a], squares[both - a] = (
                        squares[a] - tangent * cross,
                        squares[both - a] + tangent * cross,
                    )
            for a in range(first, stop):
                if sines[a]:
                    assign(
                        (rows[a], rows[both - a]), _rotated, (rows[a], rows[both - a], cosines[a], sines[a])
                    )
                    pair = companion[a], companion[both - a]
                    assign(pair, _rotated, (pair[0], pair[1], cosines[a], sines[a]))
        if is_done:
            return


@helper
def _rotated(a: Any, b: Any, cosine: float, sine: float) -> tuple[Any, Any]:
    return cosine * a - sine * b, sine * a + cosine * b
