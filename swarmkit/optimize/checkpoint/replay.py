"""Resumes a run by repeating it, with the values taken from its checkpoint."""

import heapq
import math
from contextlib import closing
from itertools import islice

import numpy as np

from swarmkit.engine.space import Space
from swarmkit.jit import BoolVector, Matrix, Vector
from swarmkit.optimize.checkpoint.file import FRESH_START, Checkpoint
from swarmkit.optimize.objective.workers import BatchFunction, Finished
from swarmkit.spatial.distances import distances
from swarmkit.spatial.nearest_better import nearest_better

_CELLS_AN_AXIS = 100
_CELLS_KEPT = 5000


class Departure(BaseException):
    """The run asked for another point than the checkpoint holds. It passes users' `except Exception`."""


class Replay:
    """Serves stored values in their order, and records new ones.

    Only the records after the last fresh start are replayed. Those before it, `inherited` in number,
    count against the budget and supply the starting points.
    """

    def __init__(self, checkpoint: Checkpoint) -> None:
        self._checkpoint = checkpoint
        self._first = self.inherited = 0
        evaluations = 0
        for position, index, _, _ in checkpoint.records(0, len(checkpoint)):
            if index == FRESH_START:
                self._first, self.inherited = position + 1, evaluations
            elif index >= 0:
                evaluations += 1
        self._stored = checkpoint.evaluations(self._first, len(checkpoint))
        self._read_ahead: dict[int, tuple[float, Vector]] = {}
        self._starts: dict[bytes, float] = {}
        self._next_index = 0

    def starting_points(self, space: Space, sign: float, count: int) -> Matrix:
        """Up to `count` inherited points (n, dim) that are good and far from better ones."""
        weights = 1 / (space.high - space.low)
        cells: dict[bytes, tuple[float, int, Vector]] = {}
        for position, index, value, point in self._checkpoint.records(0, self._first):
            inside = ((point >= space.user_low) & (point <= space.user_high)).all()
            if index >= 0 and math.isfinite(value) and inside:
                cell = np.floor(space.from_user(point[None]) * weights * _CELLS_AN_AXIS).tobytes()
                if cell not in cells or sign * value < cells[cell][0]:
                    cells[cell] = (sign * value, position, point)
                if len(cells) > 4 * _CELLS_KEPT:
                    cells = dict(heapq.nsmallest(_CELLS_KEPT, cells.items(), key=lambda item: item[1]))
        ranked = heapq.nsmallest(_CELLS_KEPT, cells.values())
        points = space.from_user(np.reshape([point for *_, point in ranked], (-1, len(space.user_low))))
        self._best_in_cells = points, np.array([cost for cost, *_ in ranked])
        chosen = np.argsort(-nearest_better(points, weights)[1], kind="stable")[:count]
        self._starts = {ranked[k][2].tobytes(): sign * ranked[k][0] for k in chosen}
        return points[chosen]

    def converged_points(self, space: Space) -> tuple[Matrix, Vector]:
        """The inherited points that are best in their region, and ringed by those of an optimality test."""
        weights, (points, costs) = 1 / (space.high - space.low), self._best_in_cells
        apart = nearest_better(points, weights)[1] > 1 / _CELLS_AN_AXIS
        points, costs, close = points[apart], costs[apart], np.zeros(np.count_nonzero(apart), int)
        records = (point for _, index, _, point in self._checkpoint.records(0, self._first) if index >= 0)
        while chunk := list(islice(records, 1000)):
            gaps = distances(points, space.from_user(np.array(chunk)), weights)
            close += np.count_nonzero((gaps > 1e-7) & (gaps < 1e-4), axis=1)  # a gradient's points are closer
        return points[close >= 4 * len(weights)], costs[close >= 4 * len(weights)]

    def wrap(self, function: BatchFunction) -> BatchFunction:
        def evaluate(points: Matrix, wanted: BoolVector | None = None) -> Finished[float]:
            missing: list[tuple[int, int]] = []
            for row, point in enumerate(points):
                if self._starts and point.tobytes() in self._starts:
                    yield row, self._starts.pop(point.tobytes())
                    continue
                index, self._next_index = self._next_index, self._next_index + 1
                value = self._look_up(index, point)
                if value is None:
                    missing.append((row, index))
                else:
                    yield row, value
            if missing:
                rows = [row for row, _ in missing]
                with closing(function(points[rows], None if wanted is None else wanted[rows])) as finished:
                    for task, value in finished:
                        row, index = missing[task]
                        self._checkpoint.append(index, value, points[row])
                        yield row, value

        return evaluate

    def _look_up(self, index: int, point: Vector) -> float | None:
        # Workers finish out of order, so a record may lie a little ahead.
        while index not in self._read_ahead:
            record = next(self._stored, None)
            if record is None:
                return None
            self._read_ahead[record[0]] = record[1:]
        value, stored_point = self._read_ahead.pop(index)
        if not np.array_equal(point, stored_point):
            self._checkpoint.append(FRESH_START, 0.0, np.zeros(len(point)))
            raise Departure
        return value
