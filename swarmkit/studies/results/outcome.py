"""The record of one run of a study."""

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from swarmkit.jit import Matrix, Vector
from swarmkit.optimize.result.points import Points

CURVE_POINTS = 20


@frozen
class Outcome:
    """What is kept of a run. Its points are kept only if they must wait for a pooled reference."""

    figures: dict[str, float]  # by column
    fingerprint: str
    curves: bytes  # peak ratios and then best values, CURVE_POINTS of each
    optima: bytes | None = None  # rows of x and then the value
    population: bytes | None = None
    unpolished: bytes | None = None  # what it held before its polish, if it had one
    parts: dict[str, tuple[int, int]] | None = None  # evaluations and optima, of each part that had any
    found: list[float] | None = None  # the known optima that it found, at each accuracy
    progress: bytes | None = None  # the best point, and then rows of evaluations and the best value so far
    diagnostics: dict[str, bytes] | None = None  # by name, CURVE_POINTS of float32


def pack(points: Points) -> bytes:
    return np.column_stack([points.x, points.fun]).astype("<f8").tobytes()


def pack_progress(best_x: Vector, evaluations: ArrayLike, best: ArrayLike) -> bytes:
    """Only the rows at which the best value changed are kept."""
    rows = np.column_stack([evaluations, best])
    changed = np.append(True, (rows[1:, 1] != rows[:-1, 1]) & ~np.isnan(rows[1:, 1]))[: len(rows)]
    return np.append(best_x, rows[changed]).astype("<f8").tobytes()


def unpack_progress(packed: bytes, dim: int) -> tuple[Vector, Matrix]:
    numbers = np.frombuffer(packed, "<f8")
    return numbers[:dim], numbers[dim:].reshape(-1, 2)


def unpack(packed: bytes, dim: int) -> Points:
    rows = np.frombuffer(packed, "<f8").reshape(-1, dim + 1)
    return Points(rows[:, :-1], rows[:, -1])
