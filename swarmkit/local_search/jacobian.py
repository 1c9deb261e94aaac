"""The Jacobian of the residuals: from `jac`, by differences, or by Broyden's update.

Entries that have been the same in every whole Jacobian so far are taken for constants. Columns whose other
entries share no row are then measured with one evaluation, and the update leaves the constants alone.

Source: [broyden1965]; its sparse form [schubert1970]; the groups of columns of [curtis1974].
"""

import numpy as np

from swarmkit.engine.box import Box
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import BoolVector, IntVector, Matrix, Vector
from swarmkit.local_search.search import own_size

_LEAST_SIZE = 1e-4  # of the box, since at a coordinate near 0 the residuals' other terms still round
_DOUBLE, _SINGLE = 1.5e-8, 3e-4  # spacings: the roots of the two precisions


def size_for_differences(box: Box, x: Vector) -> Vector:
    return np.maximum(own_size(box, x), _LEAST_SIZE * box.width)


def has_single_precision(residuals: Matrix) -> bool:
    """They are all float32 numbers, and not merely round ones."""
    return bool((residuals == residuals.astype(np.float32)).all() and (residuals % 2**-10).any())


def residuals_at(box: Box, points: Matrix, unusable: float | None = None) -> Matrix | None:
    """Evaluate them, a row for each point. None if one is not usable, unless `unusable` stands in."""
    assert box.derivatives
    is_usable = box.evaluate(points) < UNUSABLE
    rows = [row for row, ok in zip(box.derivatives.residuals(points), is_usable, strict=True) if ok]
    if not rows or any(row is None for row in rows) or (unusable is None and not is_usable.all()):
        return None
    table = np.full((len(points), len(rows[0])), unusable or 0.0)  # type: ignore[arg-type]
    table[is_usable] = rows
    return table


class Structure:
    """What all searches of a run know of the Jacobian. It has a column for each real variable."""

    def __init__(self, box: Box) -> None:
        self.axes = np.flatnonzero(box.integer_step == 0)
        self.spacing = _DOUBLE
        self._first: Matrix | None = None
        self._first_x = self._first_error = np.empty(0)
        self.varies: BoolVector | None = None
        """By entry. None until that is known."""
        self._groups: list[IntVector] = []

    def measure(self, box: Box, x: Vector, residuals: Vector, *, whole: bool) -> Matrix | None:
        """In shares of the box. With `whole`, nothing is taken for a constant."""
        derivatives, axes = box.derivatives, self.axes
        assert derivatives
        if derivatives.has_jac and derivatives.jacobian(x) is None:
            box.evaluate(derivatives.request(x[None].copy()))
        if (given := derivatives.jacobian(x)) is not None:
            return (given * box.width)[:, axes]
        if self._first is None and has_single_precision(residuals):
            self.spacing = _SINGLE
        steps = self.spacing * size_for_differences(box, x)
        steps = (np.where(x + steps <= box.high, x + steps, x - steps) - x)[axes]
        is_grouped = not (whole or box.is_constrained) and self.varies is not None
        groups = self._groups if is_grouped else [np.array([a]) for a in range(len(axes))]
        points = np.tile(x, (len(groups), 1))
        for point, group in zip(points, groups, strict=True):
            point[axes[group]] += steps[group]
        rows = (residuals_at(box, points)) if groups else np.empty((0, len(residuals)))
        if rows is None:
            return None
        changes, steps = (rows - residuals).T, steps * box.inverse_width[axes]
        if box.is_constrained:  # the repairs have turned the steps along the constraints
            taken = ((points - x) * box.inverse_width)[:, axes] / steps[:, None]
            return np.asarray(changes / steps @ np.linalg.pinv(taken, 1e-3).T)
        if not is_grouped:
            self._learn(box, x, jacobian := changes / steps, np.abs(residuals), np.abs(steps))
            return jacobian
        assert self._first is not None
        assert self.varies is not None
        jacobian = np.where(self.varies, 0.0, self._first)
        for change, group in zip(changes.T, groups, strict=True):
            unexplained = change - jacobian[:, group] @ steps[group]
            jacobian[:, group] += self.varies[:, group] * unexplained[:, None] / steps[group]
        return jacobian

    def update(self, jacobian: Matrix, step: Vector, change: Vector) -> None:
        """Broyden's update, in place: the least change after which it maps this step to this change."""
        along = step * (self.varies if self.varies is not None else 1.0)
        lengths = np.sum(along * along, axis=-1, keepdims=True)
        jacobian += (change - jacobian @ step)[:, None] * along / (lengths + 1e-6 * (step @ step) + 1e-300)

    @property
    def cost(self) -> int:
        """Of a Jacobian by differences, in evaluations."""
        return len(self._groups) if self.varies is not None else len(self.axes)

    def _learn(self, box: Box, x: Vector, jacobian: Matrix, residuals: Vector, steps: Vector) -> None:
        terms = residuals + np.abs(jacobian) @ np.abs(x * box.inverse_width)[self.axes]
        error = 4 * self.spacing**2 * terms[:, None] / steps * (jacobian != 0)
        if self._first is None:
            self._first, self._first_x, self._first_error = jacobian.copy(), x, error
            return
        differs = np.abs(jacobian - self._first) > error + self._first_error
        if self.varies is None and (x != self._first_x)[self.axes].all():
            self.varies, self._groups = differs, _groups_of(differs)
        elif self.varies is not None and (differs & ~self.varies).any():
            self.varies |= differs
            self._groups = _groups_of(self.varies)


def _groups_of(varies: BoolVector) -> list[IntVector]:
    """Greedily, the columns that vary, so that no two in a group do so in the same row."""
    groups: list[list[int]] = []
    rows: list[BoolVector] = []
    for column in np.flatnonzero(varies.any(axis=0)).tolist():
        place = next((k for k, taken in enumerate(rows) if not (taken & varies[:, column]).any()), len(rows))
        if place == len(rows):
            groups.append([])
            rows.append(np.zeros(len(varies), bool))
        groups[place].append(column)
        rows[place] |= varies[:, column]
    return [np.array(group) for group in groups]
