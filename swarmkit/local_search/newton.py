"""Newton's method by differences, for the last digits of an optimum and for narrow valleys.

    1. Measure the error of the costs, and scan the axes. Those on a wall or a plateau are held.
    2. Fit a quadratic model in a frame of conjugate directions, and fit the frame to the model.
    3. Search along the Newton step, and go to 2.
    4. If that goes on for long, the valley is curved. Extrapolate the path, and let a few rounds of 2 and 3
       return to the valley's floor. Lengthen the extrapolation for as long as that ends lower.

It has converged when the frame is in scale, the model promises no more than the costs' error, and a line
through the frame shows no kink. Under noise, it then goes on with averages in a shorter frame.

Source: chapter 3 of [nocedal2006]; step 4 is the ravine method of [gelfand1961]. Departures: no derivatives,
a limit on the step that keeps the search in its basin, and a line search that asks only for a lower cost.
"""

import math

import numpy as np

from swarmkit.engine.box import Box, cost_of
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import Shared, Vector, compiled, helper, inlined, interpreted
from swarmkit.jit.native import copy_into, window
from swarmkit.jit.scratch import new, new_vector
from swarmkit.local_search.active_constraints import find_edge, on_edge
from swarmkit.local_search.axis_scan import Scan, new_scan, scan_axes
from swarmkit.local_search.early_stopping import LocalSearch, stops_descent
from swarmkit.local_search.frame import MOST_GROWTH, SHORTEST, Model, fit_model, new_model, share_inside
from swarmkit.local_search.noise import REPEATS, average, averaging, fit_line, measure_floor
from swarmkit.local_search.search import (
    Incumbent,
    is_within,
    new_incumbent,
    random_share,
    rounding_error,
    size_along,
    take,
    to_wall,
)
from swarmkit.local_search.vectors import combine, count_true, largest, norm, scale

GOING = 0
CONVERGED = 1  # no nearby point is lower
STOPPED = 2  # by the rule
NOT_SMOOTH = 3  # a quadratic is no guide here
_SLOW = 4  # it is still gaining
_RESTART = 5  # the variables to hold have changed

_MARGINS = (1e4, 300.0, 10.0)  # a direction's rise, in errors: the first over which the function is quadratic
_ROUNDS, _CORRECTIONS = 12, 8  # before an extrapolation, and after one; most searches converge in 3
_RESTARTS = 20
_STALLS = 4  # rounds without a gain; each resolves curvatures that are 1,000 times further apart
_FINE = 1e-5  # of the point's own size: with no direction longer, a smaller error would add nothing
_COARSE = 1e-3  # of the box: with no direction shorter, a misfit shows the basin's shape and not a kink


class Newton(Shared):
    box: Box
    best: Incumbent
    stop: LocalSearch
    model: Model
    scan: Scan
    limit: float  # of a step
    margin: int  # an index into `_MARGINS`
    measured: float  # the error of a cost
    is_exact: bool  # rounding alone explains that
    measured_x: Vector
    measured_at: float  # the size of the cost there
    has_edge: bool  # constraints bind
    tangents: int  # how many directions run along them
    outward: Vector


@inlined
def new_newton(box: Box, best: Incumbent, stop: LocalSearch) -> Newton:
    newton = new(Newton)
    newton.box, newton.best, newton.stop, newton.limit = box, best, stop, best.step
    newton.model, newton.scan = new_model(box.dim), new_scan(box.dim)
    newton.measured_x, newton.outward = new_vector(box.dim), new_vector(box.dim)
    newton.margin = len(_MARGINS) - 1 if box.noise else 0
    return newton


@helper
def error_of(newton: Newton) -> float:
    return max(newton.measured, rounding_error(newton.best.cost) / 4)


@helper
def tolerance_of(newton: Newton) -> float:
    return max(4 * error_of(newton), 1e-5 * newton.model.rise)  # the second covers the rounding of x


@compiled
def run_newton(newton: Newton) -> int:
    """Returns `CONVERGED`, `STOPPED` or `NOT_SMOOTH`."""
    box, best, model, scan, x = newton.box, newton.best, newton.model, newton.scan, new_vector(newton.box.dim)
    for _ in range(_RESTARTS + 2 * box.dim):  # each variable may meet a wall, and leave it
        newton.has_edge = box.is_constrained and _find_edge(newton)
        if not (_measure_error_on_edge(newton) if newton.has_edge else _measure_error(newton)):
            return NOT_SMOOTH
        model.rise, cost = _MARGINS[newton.margin] * error_of(newton), best.cost
        copy_into(x, best.x)
        scan_axes(box, best, 4 * error_of(newton), scan)
        if not _frame_along_axes(newton, x):
            continue
        end = _descend_on_edge(newton) if newton.has_edge else _descend(newton)
        # What is held was tested at the start, and a stall may be a variable that has reached a plateau.
        has_held, went_far = len(model.frame) < len(box.axes), not is_within(box, x, best.x, 1e-4)
        is_stale = has_held if end == CONVERGED else end == NOT_SMOOTH and went_far
        has_left_edge = newton.has_edge and end == CONVERGED and count_true(scan.moved) > 0
        if not (end == _RESTART or has_left_edge or (is_stale and cost - best.cost > model.rise)):
            return end
    return NOT_SMOOTH


@compiled
def converges(box: Box, best: Incumbent) -> bool:
    """Run it with no rule to stop it. If it converges, the incumbent gets its tolerance."""
    newton = new_newton(box, best, new(LocalSearch))
    has_converged = run_newton(newton) == CONVERGED
    if has_converged:
        best.tolerance = tolerance_of(newton)
    return has_converged


@helper
def _is_off_the_walls(box: Box, x: Vector, d: int) -> bool:
    """A repair leaves a variable on a wall only roughly."""
    return to_wall(box, x, d) > 1e-9 * box.width[d] * box.is_constrained


@helper
def _frame_along_axes(newton: Newton, x: Vector) -> bool:
    """Unless an edge has given one. False if the scan has moved a variable that is now to be held."""
    box, model, scan, count = newton.box, newton.model, newton.scan, 0
    frame = window(model.frame, 0, box.dim)
    for d in range(box.dim):
        if not (scan.steps[d] > 0 and not scan.flat[d] and _is_off_the_walls(box, newton.best.x, d)):
            if scan.moved[d]:
                return False
        elif not newton.has_edge:
            growth = math.sqrt(2 * model.rise / max(abs(scan.bends[d]), error_of(newton) + 1e-300))
            step = scan.steps[d] * min(max(growth, 1e-4), float(MOST_GROWTH))
            scale(frame[count], 0.0, x)
            frame[count, d], count = max(step, SHORTEST * size_along(box, x, d)), count + 1
    model.frame = window(frame, 0, newton.tangents if newton.has_edge else count)
    return True


@compiled
def _measure_error(newton: Newton) -> bool:
    """False if the function is not smooth here."""
    best = newton.best
    if newton.box.noise:
        _measure_noise(newton)
    else:
        error, newton.is_exact = measure_floor(newton.box, best.x, best.cost)
        if error == math.inf:
            return False
        newton.measured = error
    copy_into(newton.measured_x, best.x)
    newton.measured_at = abs(best.cost)
    return best.cost < UNUSABLE


@compiled
def _descend(newton: Newton) -> int:
    best, anchor = newton.best, new_vector(newton.box.dim)
    copy_into(anchor, best.x)
    while True:
        end = _converge(newton)
        if end != _SLOW:
            break
        if _extrapolate(newton, anchor):
            return _RESTART
        copy_into(anchor, best.x)
        if abs(best.cost) < newton.measured_at / 100 and not _measure_error(newton):
            return NOT_SMOOTH
    if end == CONVERGED and newton.box.noise and len(newton.model.frame):
        _go_on_with_averages(newton)
    return end


@helper
def _converge(newton: Newton) -> int:
    """Steps 2 and 3, for as long as a basin that is not curved should need."""
    model, stalls, gains, is_gaining = newton.model, 0, 0, False
    for _ in range(4 * _ROUNDS if len(model.frame) else 0):
        gain, end = _round(newton, not is_gaining)
        if end:
            return end
        is_gaining, tolerance = gain > model.rise, tolerance_of(newton)
        stalls = 0 if is_gaining or (gain > tolerance and not model.in_scale) else stalls + 1
        gains = gains + is_gaining
        if gains == _ROUNDS:
            return _SLOW
        has_converged = model.in_scale and max(model.fall, gain) <= tolerance
        if not has_converged and stalls < _STALLS:
            continue
        if newton.box.noise and newton.measured_at > max(3 * abs(newton.best.cost), 5 * error_of(newton)):
            _measure_error(newton)  # noise may shrink with the cost
        else:
            end = _judge(newton, has_converged)
            if end:
                return end
        stalls = 0
    return NOT_SMOOTH if len(model.frame) else CONVERGED


@helper
def _judge(newton: Newton, has_converged: bool) -> int:
    """At a standstill: how the search ends, or `GOING` if it goes on with a smaller error or margin."""
    box, best, model, line = newton.box, newton.best, newton.model, new_vector(newton.box.dim)
    # The line that showed no kink says nothing of a point beyond its ends.
    is_sure, is_coarse = newton.is_exact and is_within(box, best.x, newton.measured_x, _FINE), True
    for a in range(len(model.frame)):
        combine(line, best.x, 1.0, model.frame[a])
        is_sure = is_sure and is_within(box, best.x, line, _FINE)
        is_coarse &= largest(model.frame[a], box.inverse_width) > _COARSE
    if has_converged and (box.noise > 0 or is_sure):
        return CONVERGED
    if not box.noise:  # along the frame, a kink in a weak variable is as plain as any other
        scale(line, 0.0, line)
        for a in range(len(model.frame)):
            share = random_share(box) * share_inside(box, best.x, model.frame[a])
            combine(line, line, share / math.sqrt(len(model.frame)), model.frame[a])
        residual, bend, is_level = fit_line(box, best.x, best.cost, line)
        error, earlier = max(residual, rounding_error(best.cost) / 4, 1e-8 * model.rise), error_of(newton)
        if error < earlier / 30 and model.rise < 2 * _MARGINS[newton.margin] * earlier and not is_level:
            newton.measured = error  # the first line ran up the valley's sides
            return GOING
        if has_converged and residual <= max(4 * earlier, 3e-3 * bend):
            return CONVERGED
    if newton.margin == len(_MARGINS) - 1 or (newton.margin == 1 and not is_coarse):
        return CONVERGED if is_coarse and model.in_scale else NOT_SMOOTH
    newton.margin += 1
    return GOING


@compiled
def _round(newton: Newton, both_sides: bool) -> tuple[float, int]:
    """Returns what it gained, and any reason to end."""
    box, best, model, x = newton.box, newton.best, newton.model, new_vector(newton.box.dim)
    if box.noise:  # the last value was chosen for being low
        copy_into(x, best.x)
        best.cost = cost_of(box, x)
    cost, trial = best.cost, new_vector(box.dim)
    copy_into(x, best.x)
    if (
        not fit_model(box, best, model, error_of(newton), _MARGINS[newton.margin], both_sides)
        or cost >= UNUSABLE
    ):
        return 0.0, NOT_SMOOTH
    for d in range(box.dim):
        trial[d] = model.move[d] - (best.x[d] - x[d])  # from the incumbent, which a probe may have moved
    if model.in_scale and stops_descent(newton.stop, trial, model.fall):
        return 0.0, STOPPED
    at_wall = _line_search(newton, x, cost, trial)
    return cost - best.cost, _RESTART if at_wall else GOING


@helper
def _line_search(newton: Newton, x: Vector, cost: float, trial: Vector) -> bool:
    """Step 3, from x. Returns whether it ended on a wall."""
    box, best, move, fall = newton.box, newton.best, newton.model.move, newton.model.fall
    length = norm(move, box.inverse_width)
    if not length:
        return False
    walls, to_walls, to_first = new_vector(box.dim), new_vector(box.dim), math.inf
    for d in range(box.dim):
        walls[d] = box.high[d] if move[d] > 0 else box.low[d]
        to_walls[d] = (walls[d] - x[d]) / move[d] if move[d] else math.inf
        to_first = min(to_first, to_walls[d])
    longest, is_unmoved = min(to_first, newton.limit / length), best.cost == cost
    share, reached, lowest = min(1.0, longest), 0.0, cost
    for _ in range(30):
        for d in range(box.dim):
            trial[d] = walls[d] if share >= to_walls[d] else x[d] + share * move[d]
        value, tolerance = cost_of(box, trial), tolerance_of(newton)
        # Within the error, the model knows better than one value does.
        if value < lowest or (fall <= tolerance and value <= cost + 4 * error_of(newton)):
            if value < best.cost or is_unmoved:
                copy_into(best.x, trial)
                best.cost, is_unmoved = value, False
            reached, lowest = share, value
            if not 1 <= share < longest or cost - value < max(1.1 * fall, tolerance):
                break
            share = min(2 * share, longest)
        elif reached or 2 * share * fall < tolerance:
            break
        else:
            share /= 3
    newton.limit = max(newton.limit, 2 * reached * length)
    return reached == to_first and best.cost == lowest


@interpreted
def _extrapolate(newton: Newton, anchor: Vector) -> bool:
    """Step 4. Returns whether it ended on a wall."""
    box, best, frame, factor, failures = newton.box, newton.best, newton.model.frame, 2.0, 0
    while failures < 3 and (anchor != best.x).any():
        growth = np.log(best.x / anchor)
        is_geometric = (np.abs(growth) > 0.3) & (np.abs(growth) < 100)
        # A variable that has changed manyfold goes on by its ratio, and so keeps its sign.
        ratio = np.exp(np.where(is_geometric, factor * growth, 0))
        start = np.where(is_geometric, best.x * ratio, best.x + factor * (best.x - anchor))
        model = Model(
            frame=frame * ratio, rise=newton.model.rise, move=start * 0, level=newton.model.level.copy()
        )
        trial = Newton(
            box=box, best=new_incumbent(start, math.inf, best.step), stop=LocalSearch(), model=model
        )
        trial.limit, trial.margin, trial.measured, end = newton.limit, newton.margin, newton.measured, GOING
        if (((start > box.low) & (start < box.high)) | (start == best.x)).all():
            trial.best.cost = cost_of(box, trial.best.x)
        for _ in range(_CORRECTIONS if trial.best.cost < UNUSABLE else 0):
            gain, end = _round(trial, False)
            if end or gain < (best.cost - trial.best.cost) / 10:
                break
        before = best.x.copy()
        if take(best, trial.best.x, trial.best.cost, tolerance_of(newton)):
            frame[:], anchor, factor, failures = model.frame, before, 1.0 if failures else 2.0, 0
            if end == _RESTART:
                return True
        else:
            factor, failures = factor / 4, failures + 1
    return False


@interpreted
def _measure_noise(newton: Newton) -> None:
    noise = newton.box.noise
    newton.best.cost, here = average(newton.box, newton.best.x, REPEATS // 2)
    newton.measured = noise if 1 / 3 < here / noise < 2 else here  # which is less sure


@interpreted
def _go_on_with_averages(newton: Newton) -> None:
    newton.measured /= math.sqrt(REPEATS)
    newton.model.frame /= REPEATS**0.25
    with averaging(newton.box, REPEATS):
        for _ in range(2):  # the first centres the frame
            _round(newton, True)


@helper
def _find_edge(newton: Newton) -> bool:
    newton.model.frame = window(newton.model.frame, 0, newton.box.dim)
    return _take_frame_from_edge(newton)


@interpreted
def _take_frame_from_edge(newton: Newton) -> bool:
    box, x = newton.box, newton.best.x
    free = (box.integer_step == 0) & [_is_off_the_walls(box, x, d) for d in range(box.dim)]
    if not (edge := find_edge(box, x, free) if free.any() else None):
        return False
    newton.tangents, newton.outward = len(edge.tangents), edge.outward
    newton.model.frame[: newton.tangents] = edge.tangents
    return True


@interpreted
def _measure_error_on_edge(newton: Newton) -> bool:
    with on_edge(newton.box, newton.outward, newton.best):
        return _measure_error(newton)


@interpreted
def _descend_on_edge(newton: Newton) -> int:
    with on_edge(newton.box, newton.outward, newton.best):
        return _descend(newton)
