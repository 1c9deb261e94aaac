"""One run of a study, scored from outside: no component sees the optima."""

import hashlib
import math
import time
from bisect import bisect_left

import numpy as np

from swarmkit.dsl import Recipe
from swarmkit.engine.assembly import UNLIMITED
from swarmkit.engine.gate import UNUSABLE
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import Matrix, Vector
from swarmkit.optimize.result.points import Points
from swarmkit.optimize.run import Run
from swarmkit.problems import Problem, count_optima, score
from swarmkit.problems.solving import solve_observed
from swarmkit.studies.design.tasks import Task
from swarmkit.studies.execution.diagnostics import Diagnostics
from swarmkit.studies.results.outcome import CURVE_POINTS, Outcome, pack, pack_progress
from swarmkit.studies.results.study_results import BEFORE_POLISH

_LOOKS_A_POINT = 5

_Held = tuple[Matrix, Vector]  # points and costs as the engine has them


def scored_run(recipe: Recipe, task: Task, seed: int, scored: str) -> Outcome:
    """`scored` names the points of the result that count: "optima" or "population"."""
    problem, started = task.problem, time.process_time()
    tracker = _Tracker(problem, with_archive=scored == "optima")
    caps = {"budget": task.budget, "iterations": task.iterations, "within": task.within}
    result = solve_observed(problem, [tracker], recipe=recipe, seed=seed, **caps)
    points: Points = getattr(result, scored)
    figures = score(problem, points.x, points.fun) | {"best": result.fun, "evaluations": result.nfev}
    figures |= result.measures
    tracker.finish(result.nfev, figures)
    figures |= {"evaluations_to_success": tracker.success_at, "seconds": time.process_time() - started}
    unpolished = points if tracker.unpolished is None else tracker.unpolished
    figures[BEFORE_POLISH] = score(problem, unpolished.x, unpolished.fun)["peak_ratio"]
    parts = {part: (spent, result.optima_by_part[part]) for part, spent in result.evaluations_by_part.items()}
    population, pooled = pack(result.population), problem.optima is None and not problem.moves
    return Outcome(
        figures,
        hashlib.sha256(population + pack(points)).hexdigest()[:16],
        tracker.curves.tobytes(),
        pack(result.optima) if pooled else None,
        population if pooled and scored == "population" else None,
        pack(unpolished) if pooled and unpolished is not points else None,
        {part: counts for part, counts in parts.items() if any(counts)},
        count_optima(problem, points.x, points.fun)
        if problem.optima and len(problem.accuracies) > 1
        else None,
        pack_progress(result.x, [*tracker.evaluations, result.nfev], [*tracker.best, result.fun]),
        tracker.diagnostics.packed() if tracker.diagnostics else None,
    )


class _Tracker:
    """Counts the optima that a run holds at each point of its curve.

    Copying points costs far less than counting, so in between it only takes copies, and bisects them
    when a count first finds all the optima.
    """

    def __init__(self, problem: Problem, with_archive: bool) -> None:
        self.curves = np.full((2, CURVE_POINTS), np.nan, "<f8")
        self.success_at = math.nan
        self.unpolished: Points | None = None
        self.diagnostics: Diagnostics | None = None
        self.evaluations: list[int] = []
        self.best: list[float] = []  # after each of `evaluations`
        self._problem, self._with_archive = problem, with_archive
        self._sought = len(problem.optima or ())
        self._filled = self._overdue_at = 0
        self._copies: list[tuple[int, _Held]] = []

    def __call__(self, run: Run) -> int:
        first = self._overdue_at == 0
        if first:
            self._begin(run)
        due = self._look(run)
        self._overdue_at = due + 2 * run.engine.swarm.size
        if first:
            run.observe_within_generations(self._look_if_overdue, self._overdue_at)
            run.before_polish.append(self._keep_unpolished)
        return due

    def _begin(self, run: Run) -> None:
        """The particles were evaluated in order, so the first part of the progress is known exactly."""
        self.diagnostics, engine = Diagnostics(run.engine), run.engine
        lowest = np.minimum.accumulate(engine.swarm.cost[: run.nfev])
        self.evaluations = list(range(1, len(lowest) + 1))
        self.best = np.where(lowest < UNUSABLE, engine.gate.sign * lowest, np.nan).tolist()

    def _keep_unpolished(self, run: Run) -> None:
        self._diagnose(CURVE_POINTS)
        x, cost = self._held(run.engine.swarm)
        self.unpolished = run.for_user(x[cost < UNUSABLE], cost[cost < UNUSABLE])

    def _look_if_overdue(self, run: Run) -> int:
        if run.engine.gate.spent >= self._overdue_at:
            self(run)
        return self._overdue_at

    def _look(self, run: Run) -> int:
        engine, self._gate = run.engine, run.engine.gate
        spent, generation = engine.gate.spent, engine.swarm.generation
        share = max(spent / engine.budget, generation / engine.iterations)
        reached = min(int(share * CURVE_POINTS + 1e-9), CURVE_POINTS - 1)
        seeking = self._sought > 0 and math.isnan(self.success_at)
        if seeking:
            self._copies.append((run.nfev, self._held(engine.swarm)))
        if engine.gate.best_cost < UNUSABLE:
            self.evaluations.append(run.nfev)
            self.best.append(engine.gate.sign * engine.gate.best_cost)
        if reached > self._filled:
            self.curves[1, self._filled : reached] = run.measures().get("offline_error", run.best[1])
            self._diagnose(reached)
            if self._sought:
                counts = self._count(self._copies[-1][1] if seeking else self._held(engine.swarm))
                self.curves[0, self._filled : reached] = sum(counts) / len(counts) / self._sought
                self._review(min(counts) == self._sought)
            self._filled = reached
        looks = CURVE_POINTS * (_LOOKS_A_POINT if seeking else 1)
        due = (int(share * looks + 1e-9) + 1) / looks
        by_iterations = spent + int((due * engine.iterations - generation) * spent / (generation + 1))
        return min(
            math.ceil(due * engine.budget), by_iterations if engine.iterations < UNLIMITED else UNLIMITED
        )

    def _diagnose(self, stop: int) -> None:
        if self.diagnostics and self.unpolished is None:  # the polish is no part of the swarm's search
            self.diagnostics.record(self._filled, stop)

    def finish(self, evaluations: int, figures: dict[str, float]) -> None:
        self._diagnose(CURVE_POINTS)
        last = figures["offline_error" if self._problem.moves else "best"]
        self.curves[:, self._filled :] = [[figures["peak_ratio"]], [last]]
        if figures["success"] == 1 and math.isnan(self.success_at):
            self._review(True, evaluations)

    def _review(self, succeeded: bool, otherwise: float = math.nan) -> None:
        copies, self._copies = self._copies, []
        if succeeded and math.isnan(self.success_at):
            first = bisect_left(copies, float(self._sought), key=lambda copy: min(self._count(copy[1])))
            self.success_at = copies[first][0] if first < len(copies) else otherwise

    def _held(self, swarm: Swarm) -> _Held:
        if self._with_archive and len(swarm.archive):
            return np.vstack([swarm.archive.x, swarm.pbest]), np.append(swarm.archive.cost, swarm.pbest_cost)
        return swarm.pbest.copy(), swarm.pbest_cost.copy()

    def _count(self, held: _Held) -> list[float]:
        x, cost = held
        usable, gate = cost < UNUSABLE, self._gate
        return count_optima(self._problem, gate.space.to_user(x[usable]), gate.sign * cost[usable])
