"""The polish: takes a point to the bottom of its basin, whatever the basin is like, and confirms it there.

    1. Run BFGS, which is cheap, and then Newton's method, which is exact. With residuals, Levenberg-Marquardt
       goes first.
    2. If the basin is not smooth, run CMA-ES, and restart it with its learnt shape until that gains nothing.
    3. Test the end, and poll the integer variables. Go to 1 if either finds a lower point.

Source: swarmkit.
"""

import math
from functools import partial

import numpy as np

from swarmkit.engine.box import Box, Route
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import BoolVector, Matrix, Vector, compiled, helper, interpreted
from swarmkit.jit.scratch import new_vector
from swarmkit.local_search.active_constraints import on_edge
from swarmkit.local_search.axis_scan import new_scan, scan_axes
from swarmkit.local_search.bfgs import SHORTEST_STEP, bfgs
from swarmkit.local_search.cma_es import CmaEs, default_population, new_cma_es, next_generation
from swarmkit.local_search.derivative_test import confirm_by_gradients
from swarmkit.local_search.early_stopping import LocalSearch
from swarmkit.local_search.frame import FULL_HESSIAN_DIM
from swarmkit.local_search.integer_moves import poll_integers
from swarmkit.local_search.levenberg_marquardt import can_use_residuals, levenberg_marquardt
from swarmkit.local_search.newton import (
    CONVERGED,
    STOPPED,
    Newton,
    converges,
    new_newton,
    run_newton,
    tolerance_of,
)
from swarmkit.local_search.noise import REPEATS, average
from swarmkit.local_search.optimality_test import measure_cusp, search_again, suspect_kick
from swarmkit.local_search.search import RESOLUTION, SINGLE, Incumbent, own_size, rounding_error, size_along
from swarmkit.local_search.vectors import count_true

_INFLATION = 1e3  # of a restart's step size: time enough to learn a kink's direction better
_CONVERGED, _LAST_DIGIT = 1e-9, 1e-15  # CMA-ES's deviations against the point's own size
_WALLS_TESTED = 4  # a random few, since each takes a search
_NO_RULE = LocalSearch()


@helper
def usual_cost(dim: int) -> int:
    """About how many evaluations `polish` takes from near the bottom of a smooth basin."""
    return 60 + 16 * dim + 2 * dim**2 * (dim <= FULL_HESSIAN_DIM)


def precision_for(within: float) -> float:
    """How far a kink is followed. With no `within` that is to the end."""
    return max(1e-3 * within, 1e-300) if within < math.inf else 0.0


def polish(box: Box, best: Incumbent, precision: float = 0.0) -> None:
    """End with the incumbent confirmed, unless it is at a pole. A kink is followed to `precision` in cost."""
    if can_use_residuals(box):
        levenberg_marquardt(box, best)
        if best.confirmed:
            return
    while not (polish_smooth(box, best, _NO_RULE) or polish_rough(box, best, None, precision)):
        pass


def descend(box: Box, best: Incumbent) -> None:
    """Steps 1 and 2, with no test."""
    if not converges(box, best):
        es = _small_distribution(box, best)
        _converge(box, best, es, 0.0)
        best.tolerance = measure_cusp(box, best, es.thickness(box)) or 0.0


@compiled
def polish_smooth(box: Box, best: Incumbent, stop: LocalSearch) -> bool:
    """Steps 1 and 3, until the incumbent is confirmed or `stop` says so. False if the basin is not smooth."""
    # Newton's method does the last digits for less.
    tolerance = RESOLUTION / 10 if len(box.axes) <= FULL_HESSIAN_DIM else SHORTEST_STEP
    while True:
        poll_integers(box, best)
        if not (box.noise or bfgs(box, best, tolerance, stop)):
            return True
        for d in range(box.dim):
            best.flat[d] = False
        if box.has_jac and confirm_by_gradients(box, best):
            is_optimum = is_exact = True
        else:
            end, is_optimum, is_exact = _converge_and_test(box, best, stop)
            if end != CONVERGED:
                return end == STOPPED
        if is_optimum and not poll_integers(box, best):
            best.resolution = 0.0  # the tolerance now tells it from its neighbours
            _confirm(box, best, is_exact)
            return True


@helper
def _converge_and_test(box: Box, best: Incumbent, stop: LocalSearch) -> tuple[int, bool, bool]:
    """How Newton's method ends, whether the test finds nothing lower, and whether the costs are exact."""
    newton, kick, is_suspect = new_newton(box, best, stop), new_vector(box.dim), False
    end = run_newton(newton)
    if end != CONVERGED:
        return end, False, False
    best.tolerance, scan = tolerance_of(newton), newton.scan
    for d in range(box.dim):
        scan.flat[d] |= newton.model.level[d] and not box.noise
    if len(newton.model.frame):
        is_suspect = (
            _suspect_on_edge(newton, kick) if newton.has_edge else suspect_kick(box, best, newton.model, kick)
        )
    if not (is_suspect or count_true(scan.flat) or count_true(scan.held_weakly)):
        return end, True, newton.is_exact
    return end, _test_further(box, best, is_suspect, kick, scan.held_weakly, scan.flat), newton.is_exact


@interpreted
def _suspect_on_edge(newton: Newton, kick: Vector) -> bool:
    with on_edge(newton.box, newton.outward, newton.best):
        return suspect_kick(newton.box, newton.best, newton.model, kick)


@interpreted
def _test_further(
    box: Box, best: Incumbent, is_kicked: bool, kick: Vector, weak: BoolVector, flat: BoolVector
) -> bool:
    """Add to `flat` the variables that the point leaves open. False if it has moved to a lower one."""
    if is_kicked:
        if (along := search_again(box, best, kick, partial(descend, box))) is None:
            return False
        flat = flat | along
    # A valley may lead away between the axes, so search again with a variable held off its wall. That is
    # tried where no slope holds it there, and where a level valley has led next to the wall.
    below, above = best.x - box.low, box.high - best.x
    to_wall, inward = np.minimum(below, above), 1e-3 * box.width * np.where(below < above, 1, -1)
    is_beside = flat.any() & (to_wall > 0) & (to_wall < 1e-9 * box.width) & (box.integer_step == 0)
    for d in box.rng.permutation(np.flatnonzero(weak | is_beside))[:_WALLS_TESTED].tolist():
        kick = inward * (np.arange(box.dim) == d)
        if (along := search_again(box, best, kick, partial(_descend_holding, box, d))) is None:
            return False
        flat = flat | along
    best.flat = flat
    return True


def _descend_holding(box: Box, axis: int, best: Incumbent) -> None:
    """`descend` with one variable held, which the search sees as a plateau."""
    held = best.x[axis]

    def holding(route: Route, points: Matrix) -> Vector:
        asked, points[:, axis] = points[:, axis].copy(), held
        costs = route(points)
        points[:, axis] = asked
        return costs

    with box.through(holding):
        descend(box, best)
    best.x[axis] = held


def polish_rough(box: Box, best: Incumbent, es: CmaEs | None, precision: float) -> bool:
    """Steps 2 and 3, from the distribution of an earlier run if there is one. False if 1 must follow."""
    if es is None:
        es = _small_distribution(box, best)
        _converge(box, best, es, precision)
    gain = math.inf
    while gain > max(best.tolerance, precision):
        tolerance = measure_cusp(box, best, es.thickness(box))
        if tolerance is None and gain < math.inf:  # a first run may only have stopped short
            best.is_pole = True
            return True
        before, best.tolerance = best.cost, max(tolerance or 0.0, 4 * box.noise)
        es.restart(best.x, min(_INFLATION, max(1e-2 / es.spread, 1)))
        _converge(box, best, es, precision)
        gain = before - best.cost if tolerance is not None else UNUSABLE
    tolerance = measure_cusp(box, best, es.thickness(box))
    best.tolerance = max(min(best.tolerance, tolerance or 0.0), 4 * box.noise, precision)
    scan_axes(box, best, best.tolerance, scan := new_scan(box.dim))
    if scan.moved.any() or poll_integers(box, best):
        return False
    # Past the ratio that drift alone gives its axes, the longest may run along equally good points.
    kick = None if scan.flat.any() or box.noise else es.longest_axis(box, box.dim**2 + 1)
    if kick is not None:
        kick = kick * 1e-2 / np.abs(kick / np.maximum(own_size(box, best.x), 1e-3 * box.width)).max()
    if not _test_further(box, best, kick is not None, kick, np.zeros(box.dim, bool), scan.flat):  # type: ignore[arg-type]
        return False
    _confirm(box, best, bool((es.deviations(box) <= 10 * _LAST_DIGIT * own_size(box, best.x)).all()))
    return True


@helper
def _confirm(box: Box, best: Incumbent, is_exact: bool) -> None:
    """Unless `is_exact`, the tolerance may be that of ripples, which a longer search would get below."""
    best.excess = best.tolerance if is_exact or box.noise else min(best.tolerance, SINGLE * abs(best.cost))
    if box.noise:
        _average_afresh(box, best)
    best.confirmed = best.cost < UNUSABLE


@interpreted
def _average_afresh(box: Box, best: Incumbent) -> None:
    """The search chose its values for being low."""
    best.cost, deviation = average(box, best.x, 2 * REPEATS)
    box.note_noise(deviation)


def _small_distribution(box: Box, best: Incumbent) -> CmaEs:
    es = new_cma_es(box.axes, best.x, 10 * RESOLUTION, default_population(box.dim))
    es.stretch(np.clip(10 * own_size(box, best.x) * box.inverse_width, 1e-100, 1)[box.axes])
    return es


@compiled
def _converge(box: Box, best: Incumbent, es: CmaEs, precision: float) -> None:
    """Progress is its own, since it must learn the kink's direction before it can beat its start."""
    slope = math.nan
    while next_generation(box, best, es):
        slope = es.scatter / es.spread if math.isnan(slope) else slope
        if es.generation % 4:
            continue
        if es.scatter <= max(precision, rounding_error(best.cost)) and es.spread < 1e-3 * RESOLUTION:
            return
        is_steep = precision > 0 or es.scatter > 10 * slope * es.spread  # as at a cusp or a jump
        is_narrow = True
        for a in range(len(es.axes)):
            deviation = es.sigma * math.sqrt(es.covariance[a, a]) * box.width[es.axes[a]]
            is_narrow &= deviation <= (_LAST_DIGIT if is_steep else _CONVERGED) * size_along(
                box, best.x, es.axes[a]
            )
        if is_narrow or es.stalled > 30 + 10 * box.dim:
            return
