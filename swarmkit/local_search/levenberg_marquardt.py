"""Levenberg-Marquardt in a trust region, for a function that gives residuals r.

    1. Measure the Jacobian J.
    2. Take the step s that minimises |r + J s| within the trust region. The region is narrower along a
       variable that has a long column of J, or that approaches a wall.
    3. Update J by Broyden's formula, and the region by how well the model predicted the gain.
    4. Go to 2. Go to 1 after two steps that the model predicted badly, or once it promises little.

With known roots a to deflate, r is multiplied by the product of 1 + R / |x - a|, so that they repel. In a
search for roots, residuals of very different sizes are first brought to one.

Source: [more1978]; the scaling at walls of [coleman1996]; Broyden steps between differences as in
[powell1970]; deflation as in [farrell2015]. Departures: the region follows the root of the columns' lengths;
the step comes from a singular value decomposition, and is cut off along each axis before a wall.
"""

import math
from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

import numpy as np

from swarmkit.engine.box import Box
from swarmkit.engine.derivatives import sum_of_squares
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import Matrix, Vector
from swarmkit.local_search.integer_moves import poll_integers
from swarmkit.local_search.jacobian import Structure, residuals_at, size_for_differences
from swarmkit.local_search.residual_test import LinearModel, confirm_fit, confirm_root
from swarmkit.local_search.search import Incumbent

_GOOD, _FAILURES = 0.25, 2  # a step's gain against the predicted one, and the poorer ones before step 1
_SHORT = 1e-3  # of the box: a step that a true Jacobian predicts well
_CONVERGED, _STALE = 1e-8, 0.05  # of the cost: the promise that ends the search, and that calls for step 1
_HOPELESS = 1e-4  # of the shortfall: the same for a search that is not wanted
_WINDOW = 3  # Jacobians, each with four steps, in which a search must gain one of these:
_OF_COST, _OF_SHORTFALL = 1e-3, 0.1
_TO_WALL = 0.9  # of the way, since a variable on a wall often takes others out of play
_REPULSION = 0.3  # R, as a share of the box
_UNEQUAL = 1e3  # residuals that differ less in size are left as the user has weighted them


class Rules(NamedTuple):
    """What a search seeks, and what stops it early."""

    is_captured: Callable[[Vector], bool] = lambda target: False
    shortfall: Callable[[], float] = lambda: 0.0  # how far the incumbent is from being wanted
    is_for_roots: bool = False


class End(Enum):
    CONVERGED = "the model promises nothing more"
    STALLED = "it promises more than it delivers"
    STOPPED = "a rule stopped it"


class _Step(NamedTuple):
    move: Vector  # in shares of the box
    promise: float  # the fall in cost that the model expects of a step without any limit
    is_full: bool  # no limit has cut it
    length: float  # as the trust region measures it


def can_use_residuals(box: Box) -> bool:
    return box.has_residuals and not box.noise and len(box.axes) > 0


def levenberg_marquardt(
    box: Box, best: Incumbent, rules: Rules | None = None, known: Matrix | None = None
) -> End:
    """Descend, and confirm the end if its Jacobian can. `known` are the roots to deflate."""
    while True:
        search = LevenbergMarquardt(box, best, rules or Rules(), known)
        end = search.run()
        if search.is_zero or not (poll_integers(box, best)):
            return end
        best.confirmed = False


class LevenbergMarquardt:
    """The state of one search. Under deflation or weights, its point `x` may be worse than the incumbent."""

    def __init__(self, box: Box, best: Incumbent, rules: Rules, known: Matrix | None) -> None:
        assert box.derivatives
        self.box, self.best, self.rules, self.derivatives = box, best, rules, box.derivatives
        self.known = known if known is not None and len(known) else None
        self.structure = box.derivatives.structure = box.derivatives.structure or Structure(box)
        self.axes, self.x, self.radius = self.structure.axes, best.x.copy(), best.step
        self.residuals, self.jacobian, self.weights = np.empty(0), np.empty((0, 0)), np.ones(1)
        self.columns = np.zeros(len(self.axes))  # the greatest length of each so far
        self.is_fresh = self.is_whole = False  # J was measured at x, and with no entry taken for a constant
        self.is_zero, self.spent = False, 0
        self._measured: tuple[Vector, Matrix, bool] | None = None

    @property
    def model(self) -> LinearModel:
        return LinearModel(self.box, self.structure, self.x, self.residuals, self.jacobian)

    def run(self) -> End:
        best, (remembered,) = self.best, self.derivatives.residuals(self.x[None])
        rows = (residuals_at(self.box, self.x[None].copy())) if remembered is None else [remembered]
        if rows is None or best.cost >= UNUSABLE:
            return End.STOPPED
        self.residuals = rows[0]
        if not (self._measure()):
            return End.STALLED
        sizes = np.linalg.norm(self.jacobian, axis=1) + np.abs(self.residuals)
        if self.rules.is_for_roots and sizes.max() > _UNEQUAL * sizes.min() > 0:
            self.weights = sizes.max() / sizes
        if (end := (self._descend())) is End.STOPPED:
            return end
        if self.model.may_be_zero():
            best.x, best.cost = self.x, sum_of_squares(self.residuals)
        elif (self.x != best.x).any() or self.rules.shortfall() > 0:
            return end
        if not self.is_whole and not (self._measure(whole=True)):
            return End.STALLED
        self.is_zero = confirm_root(self.model, best)
        if not self.is_zero and self.rules.shortfall() <= 0:
            confirm_fit(self.model, best)
        return end

    def _descend(self) -> End:
        failures, mark, marked_at, start = 0, self._merit(self.x, self.residuals), 0, self.spent
        window = _WINDOW * (1 if self.derivatives.has_jac else self.structure.cost) + 4 * _WINDOW
        while not self.model.is_zero(1e-3):
            merit, step = self._merit(self.x, self.residuals), self._choose_step()
            target = self._moved(step.move)
            is_trusted = step.is_full and not failures and self.spent > start and self.known is None
            if is_trusted and self.rules.is_captured(target):
                return End.STOPPED
            shortfall = self.rules.shortfall() / max(self.best.cost, 1e-300) * merit
            least = max((_CONVERGED if self.is_fresh else _STALE) * merit, _HOPELESS * shortfall)
            is_spent = step.promise <= least or (target == self.x).all()
            if is_spent and self.is_fresh:
                return End.CONVERGED
            if self.spent > marked_at + window:
                if mark - merit < max(_OF_SHORTFALL * shortfall, _OF_COST * merit):
                    return End.STALLED
                mark, marked_at = merit, self.spent
            if not is_spent:
                ratio = self._try(target, merit, step.length)
                failures = 0 if ratio > _GOOD else failures + 1
                if ratio <= 0 and self.model.is_zero():
                    break
            is_cheap = self.derivatives.has_jac or (self.structure.cost <= 1 and not self.box.looks_ahead)
            if not self.is_fresh and (is_spent or is_cheap or failures >= _FAILURES):
                # Where even short steps fail, an entry may have been taken for a constant in error.
                is_stuck = self._measured is not None and self._measured[0] is self.x and self.radius < _SHORT
                if not (self._measure(whole=is_stuck)):
                    return End.STALLED
                failures = 0
        return End.CONVERGED

    def _measure(self, *, whole: bool = False) -> bool:
        """Step 1. False if the residuals beside x are not usable."""
        structure, has_jac, last = self.structure, self.derivatives.has_jac, self._measured
        whole = whole or has_jac or structure.cost == len(self.axes)
        if last is None or last[0] is not self.x or last[2] < whole:
            self.spent += 1 if has_jac else len(self.axes) if whole else structure.cost
            jacobian = structure.measure(self.box, self.x, self.residuals, whole=whole)
            if jacobian is None or not np.abs(jacobian).max() < 1e150:
                return False
            last = self._measured = self.x, jacobian, whole
        self.jacobian, self.is_fresh, self.is_whole = last[1].copy(), True, last[2]
        return True

    def _deflation(self, x: Vector) -> tuple[float, Vector]:
        """The factor on the residuals, and the gradient of its logarithm."""
        assert self.known is not None
        offsets = (x - self.box.nearest_image(self.known, x)) * self.box.inverse_width
        squares = np.einsum("ij,ij->i", offsets, offsets) + 1e-60
        pulls = _REPULSION / np.sqrt(squares)
        slope = -(pulls / (1 + pulls) / squares) @ offsets
        return math.exp(min(np.log1p(pulls).sum(), 100)), slope[self.axes]

    def _merit(self, x: Vector, residuals: Vector) -> float:
        weighted = residuals * self.weights * (1.0 if self.known is None else self._deflation(x)[0])
        return float(weighted @ weighted)

    def _weighted(self) -> tuple[Vector, Matrix]:
        """The residuals and the Jacobian of the merit."""
        if self.known is None:
            return self.weights * self.residuals, self.weights[:, None] * self.jacobian
        factor, slope = self._deflation(self.x)
        weights = factor * self.weights
        return weights * self.residuals, weights[:, None] * (self.jacobian + np.outer(self.residuals, slope))

    def _choose_step(self) -> _Step:
        """Step 2."""
        box, axes, (residuals, jacobian) = self.box, self.axes, self._weighted()
        below, above = ((each * box.inverse_width)[axes] for each in (self.x - box.low, box.high - self.x))
        self.columns = np.maximum(self.columns, np.sqrt(np.einsum("ij,ij->j", jacobian, jacobian)))
        logs = np.log(np.maximum(self.columns, 1e-12 * self.columns.max() + 1e-300))
        room = np.minimum(np.where(residuals @ jacobian > 0, below, above), 1.0)
        scale = np.sqrt(room * np.minimum(np.exp(logs.mean() - logs), 1e3))
        if not np.isfinite(jacobian := jacobian * scale).all():
            return _Step(0 * scale, 0.0, False, 0.0)
        left, singular, right = np.linalg.svd(jacobian, full_matrices=False)
        kept = singular > 1e-14 * singular[0]
        along = (residuals @ left)[kept]
        lengths, is_full = _within_radius(along, singular[kept], self.radius)
        move = -(lengths @ right[kept]) * scale
        if (is_cut := (cut := np.minimum(np.maximum(move, -below), above)) != move).any():
            is_far = np.abs(cut) > 1e-3 * (size_for_differences(box, self.x) * box.inverse_width)[axes]
            move, is_full = np.where(is_cut & is_far, _TO_WALL * cut, cut), False
        length = math.hypot(*(move / np.maximum(scale, 1e-150)))
        return _Step(move, float(along @ along), is_full, min(length, self.radius))

    def _moved(self, move: Vector) -> Vector:
        """What rounding leaves of the way to a wall is dropped."""
        box, x = self.box, self.x.copy()
        x[self.axes] += move * box.width[self.axes]
        rounding = 1e-12 * np.abs(x - self.x)
        return np.where(x - box.low <= rounding, box.low, np.where(box.high - x <= rounding, box.high, x))

    def _try(self, target: Vector, merit: float, length: float) -> float:
        """Step 3. Returns the gain as a share of the predicted one."""
        box, (residuals, jacobian), self.spent = self.box, self._weighted(), self.spent + 1
        rows = residuals_at(box, self.derivatives.request(trial := target[None]))
        if rows is None:
            self.radius = length / 4
            return -1.0
        move = ((trial[0] - self.x) * box.inverse_width)[self.axes]
        expected = residuals + jacobian @ move
        predicted, gain = merit - expected @ expected, merit - self._merit(trial[0], rows[0])
        ratio = gain / predicted if predicted > 0 else math.copysign(1e-3, gain)
        if not ratio >= 0.1:
            self.radius = length / 2 if ratio > -10 else length / 4
        elif ratio > 0.5:
            self.radius = max(self.radius, 2 * length)
        if not self.derivatives.has_jac and gain > -100 * merit:  # a wild trial would spoil it
            self.structure.update(self.jacobian, move, rows[0] - self.residuals)
            self.is_fresh = self.is_whole = False
        if gain > 0:
            self.x, self.residuals, self.is_fresh, self.is_whole = trial[0], rows[0], False, False
            if (cost := sum_of_squares(rows[0])) < self.best.cost:
                self.best.x, self.best.cost, self.best.confirmed = self.x, cost, False
        return float(ratio)


def _within_radius(along: Vector, singular: Vector, radius: float) -> tuple[Vector, bool]:
    """The step's lengths along the singular directions, and whether it is the Gauss-Newton step."""
    if not len(along) or radius < 1e-100:
        return 0 * along, True
    along, singular, damping = along / singular[0], singular / singular[0], 0.0
    for _ in range(12):  # Newton's method on the reciprocal of the length, (5.4) of [more1978]
        lengths = along * singular / (singular**2 + damping)
        if (length := math.hypot(*lengths)) <= 1.1 * radius:
            break
        damping += (length / radius - 1) / float(np.sum((lengths / length) ** 2 / (singular**2 + damping)))
    return lengths * min(1.0, 1.1 * radius / (length or 1.0)), damping == 0
