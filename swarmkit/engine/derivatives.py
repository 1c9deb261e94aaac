"""What a function gives besides its value: residuals, and a gradient or Jacobian.

A local search asks for points and is told only their costs. It then looks up the rest here, by the point.
"""

import math
from typing import Any, Self

import numpy as np

from swarmkit.engine.space import Space
from swarmkit.jit import BoolVector, Matrix, Vector

_MOST_NUMBERS, _MOST_POINTS = 2**22, 2**14  # that are remembered of earlier batches


def sum_of_squares(residuals: Vector) -> float:
    """It is 0 only if they all are, also where their squares underflow."""
    with np.errstate(all="ignore"):
        return float(residuals @ residuals) or math.ulp(0) * bool(residuals.any())


class Evaluation(float):
    """A value, with what came with it. `derivative` is flat, with a row for each residual."""

    residuals: Vector
    derivative: Vector

    @classmethod
    def of(cls, value: float, residuals: Vector | None = None, derivative: Vector | None = None) -> Self:
        self = cls(value)
        self.residuals = np.empty(0) if residuals is None else residuals
        self.derivative = np.empty(0) if derivative is None else derivative
        return self


class Derivatives:
    """Points are in the swarm's coordinates, and derivatives are those of the cost or of the residuals."""

    def __init__(self, space: Space, sign: float, *, has_residuals: bool, has_jac: bool) -> None:
        self._space, self._sign = space, sign
        self.has_residuals, self.has_jac = has_residuals, has_jac
        self.njev = 0
        self.structure: Any = None
        """What searches have learnt of the Jacobian, for later ones."""
        self._requested: set[bytes] = set()
        self._known: dict[bytes, Evaluation] = {}
        self._numbers = 0

    def request(self, points: Matrix) -> Matrix:
        """Have `jac`, if there is one, evaluated along with these points. Returns them, to be asked for."""
        if self.has_jac:
            self._requested.update(point.tobytes() for point in self._space.to_user(points))
        return points

    def residuals(self, points: Matrix) -> list[Vector | None]:
        """None for a point that is no longer remembered."""
        found = (self._known.get(point.tobytes()) for point in self._space.to_user(points))
        return [None if each is None else each.residuals for each in found]

    def jacobian(self, x: Vector) -> Matrix | None:
        """Shape (residuals or 1, dim). None unless it was requested, and is finite."""
        space = self._space
        (point,) = space.to_user(x[None])
        found = self._known.get(point.tobytes())
        if found is None or not len(found.derivative) or not self.has_jac:
            return None
        inner = np.where(space.logarithmic, point[space.columns], 1.0)  # the chain rule
        rows = found.derivative.reshape(-1, len(point))[:, space.columns] * (inner * self._sign)
        return rows if np.isfinite(rows).all() else None

    def gradient(self, x: Vector) -> Vector | None:
        rows = self.jacobian(x)
        if rows is None or not self.has_residuals:
            return None if rows is None else rows[0]
        return np.asarray(2 * self.residuals(x[None])[0] @ rows)  # type: ignore[operator]

    def take_requests(self, points: Matrix) -> BoolVector:
        """For the objective: which of these points, in the user's coordinates, need `jac`."""
        keys = [point.tobytes() for point in points] if self._requested else [b""] * len(points)
        wanted = np.array([key in self._requested for key in keys])
        self._requested.difference_update(keys)
        wanted[:1] |= self.has_jac and not self._known  # so that a jac of the wrong shape shows at once
        return wanted

    def record(self, points: Matrix, values: list[float]) -> None:
        """For the objective, with each batch in the order of its rows, so that timing decides nothing."""
        known = self._known
        least = 8 * (points.shape[1] + 1)  # a few Jacobians' worth, however long the residuals are
        while len(known) > least and (self._numbers > _MOST_NUMBERS or len(known) > _MOST_POINTS):
            for key in list(known)[: len(known) // 4 + 1]:
                self._numbers -= _size(known.pop(key))
        for point, value in zip(points, values, strict=True):
            if isinstance(value, Evaluation):
                self.njev += len(value.derivative) > 0
                earlier = known.pop(key := point.tobytes(), value)
                known[key] = value if _size(value) >= _size(earlier) else earlier
                self._numbers += _size(known[key]) - (0 if earlier is value else _size(earlier))


def _size(value: Evaluation) -> int:
    return len(value.residuals) + len(value.derivative)
