"""One run of an outside algorithm, counted and scored as a recipe's is."""

import hashlib
import math
import time
from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from swarmkit.engine.errors import InputError
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import Matrix, Vector
from swarmkit.optimize.result.points import Points
from swarmkit.problems import Problem, count_optima, score
from swarmkit.studies.design.tasks import Task
from swarmkit.studies.results.outcome import CURVE_POINTS, Outcome, pack, pack_progress
from swarmkit.studies.results.study_results import BEFORE_POLISH

_MOST_IMPROVEMENTS = 200  # that are stored


class BudgetSpent(BaseException):
    """Not an `Exception`, so that an algorithm's own handlers let it through."""


class _Counted:
    """The function that the algorithm minimises. It keeps every evaluation."""

    def __init__(self, problem: Problem, budget: int, seed: int) -> None:
        self._problem, self._evaluate, self.budget = problem, problem.start_run(seed), budget
        self._low, self._high = problem.bounds.T.copy()
        self.sign, self.spent, self.overran = -1.0 if problem.maximize else 1.0, 0, False
        self._x, self._cost = np.empty((0, problem.dim)), np.empty(0)

    def __call__(self, x: Any) -> Any:
        """Takes one point, or (n, D) of them."""
        asked = self._problem.as_points(x)
        points, first = asked[: self.budget - self.spent], self.spent
        if (stop := first + len(points)) > len(self._cost):
            room = min(2 * stop, self.budget)
            self._x, self._cost = np.resize(self._x, (room, asked.shape[1])), np.resize(self._cost, room)
        if len(points):
            self._x[first:stop] = inside = self.clipped(points)
            self._cost[first:stop], self.spent = self.costs(inside), stop
        if len(points) < len(asked):
            self.overran = True
            raise BudgetSpent(f"The budget of {self.budget:,} evaluations is spent.")
        return float(self._cost[first]) if np.ndim(x) == 1 else self._cost[first:stop].copy()

    def clipped(self, points: Matrix) -> Matrix:
        return np.fmin(np.fmax(points, self._low), self._high)

    def costs(self, points: Matrix) -> Vector:
        values = self._evaluate(points)
        return np.where(np.abs(values) < UNUSABLE, self.sign * values, np.inf)

    @property
    def evaluated(self) -> Points:
        return Points(self._x[: self.spent], self._cost[: self.spent])


def outside_run(algorithm: Callable[..., Any], task: Task, seed: int) -> Outcome:
    problem, started = task.problem, time.process_time()
    sought = len(problem.optima or ())
    assert task.budget
    fun, returned = _Counted(problem, task.budget, seed), None
    try:
        with suppress(BudgetSpent):
            returned = algorithm(fun, problem.bounds.copy(), task.budget, seed)
    except Exception:
        if not fun.overran:  # otherwise a library has wrapped the stop in an error of its own
            raise
    if problem.moves:
        return _tracked(fun, task, seed, time.process_time() - started)
    x, cost = fun.evaluated.x, fun.evaluated.fun
    best = np.argsort(cost, kind="stable")[:1]
    answer = Points(x[best], cost[best]) if fun.overran else _valued(_read_answer(returned, task), fun)
    points = Points(answer.x, fun.sign * answer.fun)
    lowest = np.minimum.accumulate(np.append(np.inf, cost))  # after each number of evaluations
    lowest = np.where(lowest < np.inf, fun.sign * lowest, np.nan)
    figures = score(problem, points.x, points.fun) | {"best": float(lowest[-1]), "evaluations": fun.spent}

    def found_within(evaluations: int) -> list[float]:
        return count_optima(problem, x[:evaluations], fun.sign * cost[:evaluations])

    ends = np.minimum(np.arange(1, CURVE_POINTS + 1) * task.budget // CURVE_POINTS, fun.spent)
    curves, success_at = (
        np.array([np.full(CURVE_POINTS, figures["peak_ratio"]), lowest[ends]], "<f8"),
        math.nan,
    )
    if sought:
        curves[0, :-1] = [np.mean(found_within(end)) / sought for end in ends[:-1]]
        if figures["success"] == 1:
            success_at = bisect_left(range(fun.spent), float(sought), key=lambda end: min(found_within(end)))
    figures |= {"evaluations_to_success": success_at, "seconds": time.process_time() - started}
    gains = np.flatnonzero(lowest[1:] != lowest[:-1]) + 1
    gains = np.unique(np.concatenate([gains[:: len(gains) // _MOST_IMPROVEMENTS + 1], gains[-1:]]))
    return Outcome(
        figures | {BEFORE_POLISH: figures["peak_ratio"]},
        hashlib.sha256(pack(points)).hexdigest()[:16],
        curves.tobytes(),
        optima=None if sought else pack(points),
        found=count_optima(problem, points.x, points.fun) if sought else None,
        progress=pack_progress(
            x[best[0]] if len(best) else np.full(problem.dim, np.nan), gains, lowest[gains]
        ),
    )


def _tracked(fun: _Counted, task: Task, seed: int, seconds: float) -> Outcome:
    """The errors come from its evaluations alone. If it stopped early, it stays at its last point."""
    landscape: Any = task.problem.start_run(seed)
    x, errors = fun.evaluated.x if fun.spent else task.problem.bounds.mean(axis=1)[None], []
    for rows in np.array_split(np.arange(fun.budget), CURVE_POINTS):
        landscape(x[np.minimum(rows, len(x) - 1)])
        errors.append(landscape.measures["offline_error"])
    figures = score(task.problem, [], []) | landscape.measures | {"best": landscape.best, "seconds": seconds}
    return Outcome(
        figures | {"evaluations": fun.spent},
        hashlib.sha256(pack(fun.evaluated)).hexdigest()[:16],
        np.array([np.full(CURVE_POINTS, np.nan), errors], "<f8").tobytes(),
    )


def _read_answer(returned: Any, task: Task) -> Matrix:
    dim = task.problem.dim
    try:
        points = np.asarray(returned, float)
    except (TypeError, ValueError):
        points = np.array(np.nan)
    if points.size and (
        points.ndim not in (1, 2) or points.shape[-1] != dim or not np.isfinite(points).all()
    ):
        what = f"shape {points.shape}" if np.isfinite(points).all() else f"{returned!r:.80}"
        raise InputError(f"An outside algorithm must return finite points of shape (k, {dim}), not {what}.")
    if points.size > dim * (task.budget or 0):
        raise InputError(f"An outside algorithm returned more points than its budget of {task.budget:,}.")
    return points.reshape(-1, dim)


def _valued(points: Matrix, fun: _Counted) -> Points:
    """With the costs that the algorithm saw. Only points that it never tried are evaluated for the score."""
    points, seen = fun.clipped(points), fun.evaluated
    known = {x.tobytes(): cost for x, cost in seen[np.isin(seen.x[:, 0], points[:, 0])]}
    costs = np.array([known.get(x.tobytes(), np.nan) for x in points])
    if (is_new := np.isnan(costs)).any():
        costs[is_new] = fun.costs(points[is_new])
    return Points(points, costs)
