"""The optimality test for a function that gives residuals, from a Jacobian that has just been measured.

A root is confirmed if each residual is below what the last digits of x do to it. It is isolated if the
Jacobian has full rank, and lies on a curve or surface if its rows do but are fewer than the variables.

A fit is confirmed if:

    1. the Jacobian of the variables that no wall holds has full rank;
    2. the Gauss-Newton step promises next to nothing;
    3. the residuals' own curvature, which that model leaves out, makes no saddle of it.

Where these cannot decide, the point is left to the test that needs only values.

Source: sections 10.1 and 11.1 of [nocedal2006].
"""

from typing import NamedTuple

import numpy as np

from swarmkit.engine.box import Box
from swarmkit.jit import Matrix, Vector
from swarmkit.local_search.active_constraints import find_edge
from swarmkit.local_search.jacobian import Structure, size_for_differences
from swarmkit.local_search.search import Incumbent, random_shares
from swarmkit.local_search.zero_test import is_zero

_ZERO = 1e-11  # of the point's own size
_RANK = 30  # in spacings of the differences: the least singular value that they resolve
_PROMISE, _RISE = 1e-7, 1e-5  # of the cost: the most that the model may promise, and the rise of a probe


class LinearModel(NamedTuple):
    box: Box
    structure: Structure
    x: Vector
    residuals: Vector
    jacobian: Matrix

    def last_digits(self, share: float, size: Vector | None = None) -> Vector:
        """The change in each residual if each variable changes by that share of its size, or rounds."""
        if size is None:
            size = np.maximum(size_for_differences(self.box, self.x), 1e-4 * np.abs(self.x))
        shares = (size * self.box.inverse_width)[self.structure.axes]
        return np.asarray(np.abs(self.jacobian) @ shares * max(share, self.structure.spacing**2))

    def is_zero(self, slack: float = 1.0) -> bool:
        return bool((np.abs(self.residuals) <= self.last_digits(slack * _ZERO)).all())

    def may_be_zero(self) -> bool:
        """As at a multiple root, or under a solver's tolerance."""
        return self.is_zero(1e6)


def confirm_root(model: LinearModel, best: Incumbent) -> bool:
    """Returns whether the incumbent is a root, confirmed or not."""
    box, structure, _, _, jacobian = model
    is_plain = (np.abs(model.residuals) <= model.last_digits(_ZERO, np.abs(model.x))).all()
    if not (is_plain or (model.may_be_zero() and (is_zero(box, best)))):
        return False
    limits = model.last_digits(_ZERO)
    best.is_zero, best.excess, best.tolerance = True, best.cost, max(float(limits @ limits), 4 * best.cost)
    directions = np.eye(box.dim)[structure.axes]
    is_inside = ((box.low < best.x) & (best.x < box.high))[structure.axes].all()
    if box.is_constrained and is_inside and (edge := (find_edge(box, best.x, box.integer_step == 0))):
        directions = directions if edge.outward.any() else edge.tangents * box.inverse_width
    rows = jacobian @ directions[:, structure.axes].T
    if rows.size:
        rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
        rows /= np.maximum(np.linalg.norm(rows, axis=0), 1e-300)
        _, singular, right = np.linalg.svd(rows, full_matrices=len(rows) < rows.shape[1])
        directions = right[len(singular) :] @ directions / np.abs(directions).max()
        if singular[-1] <= _RANK * structure.spacing * singular[0] or (
            len(directions) and box.is_constrained
        ):
            return True
    best.confirmed, best.resolution, best.flat = True, 0.0, np.linalg.norm(directions, axis=0) > 1e-4
    return True


def confirm_fit(model: LinearModel, best: Incumbent) -> None:
    (box, structure, x, residuals, jacobian), cost, axes = model, best.cost, model.structure.axes
    norms = np.linalg.norm(jacobian, axis=0)
    cosines = residuals @ jacobian / np.maximum(norms * np.sqrt(cost), 1e-300)
    free = ~(((x == box.low)[axes] & (cosines > 1e-3)) | ((x == box.high)[axes] & (cosines < -1e-3)))
    if not 0 < np.count_nonzero(free) < len(residuals) or not norms.all():
        return
    left, singular, right = np.linalg.svd((jacobian / norms)[:, free], full_matrices=False)
    promise = float(np.sum((residuals @ left) ** 2))
    if singular[-1] < _RANK * structure.spacing * singular[0] or promise > _PROMISE * cost:
        return
    rounding = 4 * float(np.abs(residuals) @ model.last_digits(0, np.abs(x)))
    frame, rise = np.zeros((len(singular), box.dim)), max(_RISE * cost, 1e3 * rounding)
    frame[:, axes[free]] = right / singular[:, None] * (box.width[axes] / norms)[free] * np.sqrt(rise)
    if _is_convex(box, best, frame, rise):
        best.confirmed, best.resolution, best.flat = True, 0.0, np.zeros(box.dim, bool)
        best.tolerance = best.excess = 4 * promise + rounding


def _is_convex(box: Box, best: Incumbent, frame: Matrix, rise: float) -> bool:
    """Along each direction of the frame, the Gauss-Newton model rises by `rise`."""

    def curvatures(shares: Matrix) -> Vector:
        """As shares of the model's. NaN where a wall or a constraint is in the way, or the cost falls."""
        wanted = best.x + np.vstack([shares, -shares]) @ frame
        costs = box.evaluate(points := wanted.copy())
        is_usable = (points == wanted).all(axis=1) & (costs > best.cost - rise / 2)
        rises = np.where(is_usable, costs - best.cost, np.nan).reshape(2, -1)
        return np.asarray(rises.mean(axis=0) / rise / np.sum(shares**2, axis=1))

    count = len(frame)
    if count > 2:
        sample = curvatures(random_shares(box, 2 * count).reshape(2, -1) / np.sqrt(count))
        if (np.abs(sample - 1) < 0.2 / count).all():  # a direction that falls would take 1 / count off
            return True
    rows, columns = np.triu_indices(count)
    along = curvatures(np.eye(count)[rows] + np.eye(count)[columns] * (rows != columns)[:, None])
    hessian = np.diag(along[rows == columns])
    cross = along - (hessian[rows, rows] + hessian[columns, columns]) / 2
    hessian[columns, rows] += cross
    return bool(np.isfinite(hessian).all() and np.linalg.eigvalsh(hessian)[0] > 0.02)
