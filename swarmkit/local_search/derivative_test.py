"""Tests that use a function's own derivatives.

`check_jac` compares them once with central differences. `confirm_by_gradients` is the optimality test:

    1. Measure the Hessian by differences of the gradient. It must be positive definite beyond its own error.
    2. Take Newton steps until the model promises no more than rounding.
    3. The costs on both sides, along a random direction, must rise as the model says.

Source: (8.20) and theorem 2.4 of [nocedal2006]. Step 3 is swarmkit's, against kinks and inflections.
"""

import numpy as np

from swarmkit.engine.box import Box
from swarmkit.engine.errors import warn_user
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import Vector, interpreted
from swarmkit.local_search.search import SINGLE, Incumbent, own_size, random_shares, rounding_error

_SPACING, _PROBE = 1e-6, 1e-4  # of the point's own size, or of a hundredth of the box
_WRONG = 1e-2  # of the change that the derivative predicts
_NEWTON_STEPS = 4  # with a Hessian that is good to six digits, more show that it is singular


def _size(box: Box, x: Vector) -> Vector:
    return np.maximum(own_size(box, x), 1e-2 * box.width)


def gradient_at(box: Box, x: Vector) -> Vector | None:
    """From `jac`. The point is evaluated again if it came without."""
    derivatives = box.derivatives
    if derivatives is None or not derivatives.has_jac:
        return None
    if derivatives.gradient(x) is None:
        box.evaluate(derivatives.request(x[None].copy()))
    return derivatives.gradient(x)


def check_jac(box: Box, x: Vector, labels: list[str]) -> None:
    """Warn if it is wrong near `x`, and go on without it."""
    derivatives = box.derivatives
    assert derivatives
    axes = np.flatnonzero(box.integer_step == 0)
    # Off the point itself, which may be a start at which many terms vanish.
    x = x + 1e-2 * box.width * random_shares(box, box.dim) * (box.integer_step == 0)
    x = np.where(box.integer_step, x, np.clip(x, box.low + 1e-3 * box.width, box.high - 1e-3 * box.width))
    (cost,) = box.evaluate(derivatives.request(centre := x[None]))
    steps = np.diag(_PROBE * _size(box, centre[0]))[axes]
    jacobian, (here,) = derivatives.jacobian(centre[0]), derivatives.residuals(centre)
    if jacobian is None or box.noise or not len(axes):
        return
    costs = box.evaluate(points := centre + np.vstack([steps, -steps]))
    rows = derivatives.residuals(points) if derivatives.has_residuals else list(costs[:, None])
    if costs.max() >= UNUSABLE or any(row is None for row in rows):
        return
    level = here if derivatives.has_residuals else np.array([cost])
    assert level is not None
    (up, down), (ahead, behind) = np.split(np.array(rows), 2), np.split(points - centre, 2)
    measured, predicted = up - down, (ahead - behind) @ jacobian.T
    bend = np.abs(up + down - 2 * level - (ahead + behind) @ jacobian.T * (not box.is_constrained))
    doubt = _WRONG * np.abs(predicted) + 2 * bend + SINGLE * (np.abs(up) + np.abs(predicted).max(axis=0))
    if len(wrong := np.argwhere(np.abs(measured - predicted) > doubt)):
        axis, row = wrong[0]
        of = f"residual {row}" if derivatives.has_residuals else "fun"
        ratio = (
            f"{predicted[axis, row] / measured[axis, row]:.3g} times"
            if measured[axis, row]
            else "not 0, unlike"
        )
        derivatives.has_jac = box.has_jac = False
        warn_user(
            f"jac seems wrong: its derivative of {of} by {labels[axes[axis]]} is {ratio} what differences "
            f"give, and {len(wrong):,} of {measured.size:,} entries disagree. The run goes on without it."
        )


@interpreted
def confirm_by_gradients(box: Box, best: Incumbent) -> bool:
    """Whether the incumbent is an isolated minimum of its real variables. If so, it gets its tolerance."""
    derivatives, x = box.derivatives, best.x
    if box.noise or box.is_constrained or (gradient := (gradient_at(box, x))) is None:
        return False
    assert derivatives
    size, real = _size(box, x), box.integer_step == 0
    held = real & np.where(gradient > 0, x == box.low, x == box.high)
    free = np.flatnonzero(real & ~held)
    if not len(free):
        return False
    spacing = _SPACING * size[free] * np.where(x < (box.low + box.high) / 2, 1, -1)[free]
    box.evaluate(derivatives.request(points := x + np.eye(box.dim)[free] * spacing[:, None]))
    others = [derivatives.gradient(point) for point in points]
    if any(each is None for each in others):
        return False
    hessian = (np.array(others) - gradient)[:, free] / spacing[:, None]
    if not (np.diag(hessian) > 0).all() or not np.isfinite(hessian).all():
        return False
    unit = 1 / np.sqrt(np.diag(hessian))
    scaled = hessian * unit * unit[:, None]
    curvatures, directions = np.linalg.eigh((scaled + scaled.T) / 2)
    if curvatures[0] < 3 * np.linalg.norm(scaled - scaled.T, 2) + _SPACING:
        return False
    frame = np.zeros((len(free), box.dim))  # along each row, the model rises by a half
    frame[:, free] = (directions / np.sqrt(curvatures)).T * unit
    rise = max(float(np.min(_PROBE * size[free] / unit)) ** 2, 1e4 * rounding_error(best.cost))
    cost = best.cost
    for _ in range(_NEWTON_STEPS + 1):
        slopes = frame @ gradient
        if slopes @ slopes <= 1e-10 * rise:
            break
        (cost,) = box.evaluate(derivatives.request(trial := (x - slopes @ frame)[None]))
        x, gradient = trial[0], derivatives.gradient(trial[0])
        if gradient is None or cost > best.cost + 1e-3 * rise or (np.abs(x - best.x) > 1e-2 * size).any():
            return False
    else:
        return False
    shares = random_shares(box, len(free))
    probe = shares @ frame * np.sqrt(2 * rise / (shares @ shares))
    rises = box.evaluate(x + np.array([probe, -probe])) - cost
    if (np.abs(rises / rise - 1) > 0.2).any() or (np.abs(gradient * size)[held] < 100 * rise).any():
        return False
    best.x, best.cost, best.tolerance = x, float(cost), max(1e-5 * rise, rounding_error(cost))
    return True
