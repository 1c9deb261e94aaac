"""How well a set of points covers the optima that are sought.

A problem's `counting` says when an optimum is found:

- `value`, the rule of CEC 2013: going through the points best first, keep each that is farther than the
  radius from all kept so far. Count those within the accuracy of the optimum value, up to the number
  of optima.
- `position`: some point has it as its nearest optimum, and lies within the radius of it.
- `position_and_value`: that point's value is also within the accuracy of the optimum's.
- `graded`, the rule of CEC 2026: each point belongs to its nearest optimum, however far. An optimum counts in
  full if a point of its own is within the accuracy, not at all from an error of 1, and between them by the
  error's logarithm. The peak ratio is then the robust peak ratio.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from swarmkit.engine.errors import InputError
from swarmkit.jit import IntVector, Matrix, Vector, compiled, helper
from swarmkit.optimize.result.points import Points
from swarmkit.problems.problem import Problem


@frozen
class Measure:
    """`maximize` says whether more is better; None stands for the problem's own direction."""

    name: str
    title: str
    maximize: bool | None

    def higher_is_better(self, problem_maximizes: bool) -> bool:
        return problem_maximizes if self.maximize is None else self.maximize


SHARES = ("peak_ratio", "success", "precision", "f1", "score")
"""The measures that run from 0 to 1 on every problem, and so can be averaged over problems."""

TRACKING_ERRORS = ("offline_error", "best_error_before_change")
"""The measures of a whole run on a problem that moves, which no set of points has."""

MEASURES = {
    measure.name: measure
    for measure in (
        Measure("peak_ratio", "Peak ratio", True),
        Measure("success", "Success rate", True),
        Measure("precision", "Precision", True),
        Measure("f1", "F1", True),
        Measure("score", "Score", True),
        Measure("optima_found", "Optima found", True),
        Measure("peak_accuracy", "Peak accuracy", False),
        Measure("distance_accuracy", "Distance accuracy", False),
        Measure("best", "Best value", None),
        Measure("offline_error", "Offline error", False),
        Measure("best_error_before_change", "Best error before change", False),
    )
}


def score(
    problem: Problem, x: ArrayLike, fun: ArrayLike, reference: Points | None = None
) -> dict[str, float]:
    """Every measure of `MEASURES`, by name, for points `x` (n, D) with values `fun` (n,).

    Counts are averaged over the problem's accuracies. `reference` stands in for the problem's optima;
    with neither, only `best` is a number and the rest are NaN. A point that is not finite, or whose
    value is not, counts as reported and finds nothing. The errors of tracking are always NaN.
    """
    points, reported = _usable(problem, x, fun)
    optima = problem.optima if reference is None else reference
    scores = dict.fromkeys(MEASURES, math.nan)
    if len(points):
        scores["best"] = float(points.fun.max() if problem.maximize else points.fun.min())
    if not optima:
        return scores
    found = _count(problem, points, optima)
    mean = sum(found) / len(found)
    scores.update(
        peak_ratio=mean / len(optima),
        success=found.count(len(optima)) / len(found),
        precision=mean / max(reported, 1),
        f1=2 * mean / (len(optima) + reported),  # the harmonic mean of peak ratio and precision
        optima_found=mean,
    )
    scores["score"] = competition_score(scores["peak_ratio"], scores["f1"])
    if len(points):
        nearest, distances = _nearest(problem, optima.x, points.x)
        scores.update(
            peak_accuracy=float(np.abs(points.fun[nearest] - optima.fun).sum()),
            distance_accuracy=float(distances.sum()),
        )
    return scores


def competition_score(peak_ratio: Any, f1: Any) -> Any:
    return (peak_ratio + f1) / 2


def count_optima(
    problem: Problem, x: ArrayLike, fun: ArrayLike, reference: Points | None = None
) -> list[float]:
    """How many optima the points have found, at each of the problem's accuracies."""
    optima = problem.optima if reference is None else reference
    if optima is None:
        raise InputError(f"{problem.name} has no known optima: give a reference, such as pool_optima makes.")
    return _count(problem, _usable(problem, x, fun)[0], optima)


def pool_optima(problem: Problem, runs: Iterable[Points], within: float = math.inf) -> Points:
    """Merge the optima that many runs reported into a reference set, best first.

    A point is dropped if a better one that is kept lies within the problem's radius, or if its value
    is more than `within` from the best.
    """
    usable = [_usable(problem, run.x, run.fun)[0] for run in runs]
    x = np.concatenate([np.empty((0, problem.dim)), *(points.x for points in usable)])
    fun = np.concatenate([np.empty(0), *(points.fun for points in usable)])
    order = np.lexsort(x.T)  # so that ties do not depend on the order of the runs
    seeds = _seeds(problem, x[order], fun[order])
    close = np.abs(seeds.fun - seeds.fun[:1]) <= within
    return Points(seeds.x[close], seeds.fun[close])


def _usable(problem: Problem, x: ArrayLike, fun: ArrayLike) -> tuple[Points, int]:
    """The finite points, and how many were reported."""
    values = np.asarray(fun, float).reshape(-1)
    points = problem.as_points(x) if np.size(x) else np.empty((0, problem.dim))
    if len(points) != len(values):
        raise InputError(f"x has {len(points)} points but fun has {len(values)} values.")
    if np.isfinite(values).all() and np.isfinite(points).all():
        return Points(points, values), len(values)
    finite = np.isfinite(values) & np.isfinite(points).all(axis=1)
    return Points(points[finite], values[finite]), len(values)


def _count(problem: Problem, points: Points, optima: Points) -> list[float]:
    if not points or not optima:
        return [0] * len(problem.accuracies)
    x, fun = points.x, points.fun
    if problem.counting == "graded":
        nearest, errors = _nearest(problem, x, optima.x)[0], np.ones(len(optima))
        np.minimum.at(errors, nearest, (fun - optima.fun[nearest]) * (-1 if problem.maximize else 1))
        return [
            sum(
                1.0 if error <= accuracy else math.log(error) / math.log(accuracy)
                for error in errors.tolist()
            )
            for accuracy in problem.accuracies
        ]
    if problem.counting == "value":
        target = optima.fun[0] if problem.optimum_value is None else problem.optimum_value
        # A point that falls short of every accuracy comes too late to displace one that does not.
        good = (target - fun if problem.maximize else fun - target) <= max(problem.accuracies)
        errors = np.abs(_seeds(problem, x[good], fun[good]).fun - target)
    else:
        nearest, distances = _nearest(problem, x, optima.x)
        close = distances <= problem.radius
        gaps = np.abs(fun - optima.fun[nearest])[close] if problem.counting == "position_and_value" else 0.0
        errors = np.full(len(optima), np.inf)
        np.minimum.at(errors, nearest[close], gaps)
    return [min(int(np.count_nonzero(errors <= accuracy)), len(optima)) for accuracy in problem.accuracies]


def _seeds(problem: Problem, x: Matrix, fun: Vector) -> Points:
    order = np.argsort(-fun if problem.maximize else fun, kind="stable")
    kept = np.empty(len(order), np.int64)
    rows = order[kept[: _keep_apart(x[order] / problem.units, float(problem.radius), kept)]]
    return Points(x[rows], fun[rows])


def _nearest(problem: Problem, sources: Matrix, targets: Matrix) -> tuple[IntVector, Vector]:
    """For each source, the index of the nearest target and the distance to it."""
    nearest, squares = np.zeros(len(sources), np.int64), np.full(len(sources), np.inf)
    columns = np.ascontiguousarray((problem.as_points(sources) / problem.units).T)
    _find_nearest(
        columns, problem.as_points(targets) / problem.units, nearest, squares, np.empty(len(sources))
    )
    return nearest, np.sqrt(squares)


@helper
def _apart(x: Matrix, one: int, other: int, radius: float) -> bool:
    square = 0.0
    for d in range(x.shape[1]):
        gap = x[one, d] - x[other, d]
        if abs(gap) > radius:
            return True
        square += gap * gap
    return math.sqrt(square) > radius


@compiled
def _keep_apart(x: Matrix, radius: float, kept: IntVector) -> int:
    """Fill `kept` with each row that is farther than the radius from all before it there."""
    count = 0
    for row in range(len(x)):
        seed = 0
        while seed < count and _apart(x, row, kept[seed], radius):
            seed += 1
        if seed == count:
            kept[count] = row
            count += 1
    return count


@compiled
def _find_nearest(
    columns: Matrix, targets: Matrix, nearest: IntVector, least: Vector, squares: Vector
) -> None:
    """The sources come as (D, n) columns, so that the inner loops vectorise."""
    for target in range(len(targets)):
        for source in range(len(squares)):
            squares[source] = 0.0
        for d in range(len(columns)):
            coordinate = targets[target, d]
            for source in range(len(squares)):
                squares[source] += (columns[d, source] - coordinate) * (columns[d, source] - coordinate)
        for source in range(len(squares)):
            nearer = squares[source] < least[source]
            nearest[source] = target if nearer else nearest[source]
            least[source] = squares[source] if nearer else least[source]
