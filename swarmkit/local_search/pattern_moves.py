"""Pattern moves among local optima.

Local optima often repeat, so a step that led from one to another tends to do so elsewhere too. Trying it
costs one evaluation, where finding it cost a whole local search.

    1. Try the steps that other chains have seen, from the best point, and keep those that land low.
    2. Try batches of combinations: a good point plus whole multiples of one or two steps or differences.
    3. Keep the best distinct points, and go to 2 while the best improves.

Source: [hooke1961]. Departures: the steps are between local optima and not along axes, several are combined
at random, and no exploratory move follows each one.
"""

import math

from swarmkit.engine.box import Box, ask
from swarmkit.engine.index import add_point, nearest, new_index
from swarmkit.jit import Matrix, Shared, Vector, compiled, helper, inlined
from swarmkit.jit.native import copy_into, window
from swarmkit.jit.random_stream import integer_below, uniform
from swarmkit.jit.scratch import new, new_indices, new_matrix, new_vector
from swarmkit.local_search.search import is_in_box
from swarmkit.local_search.vectors import combine, largest, norm
from swarmkit.spatial.ordering import rank_all

_MOST_POINTS = 150  # keeping them distinct takes time with the square of their number
_LONGEST_STRIDE = 16  # in steps; a step's error grows with its multiple
_PATIENCE = 5  # batches without a gain, since a batch is a small sample of the combinations
_GAIN = 1e-3  # of the gap to the best; less is a better landing in the same basin
_LONGEST_BORROWED = 0.4  # of the way to a better optimum; longer steps lead into its funnel
_FIT = 0.3  # a borrowed step fits if it rises less than this share of what the median one does


class Steps(Shared):
    """The latest steps between local optima. With no room for any, there are no pattern moves."""

    rows: Matrix
    added: int


class PatternMoves(Shared):
    """The state of one chain of moves. Points closer than `apart` are one."""

    box: Box
    points: Matrix  # the first `count` are its best, best first; then there is room for trials
    costs: Vector
    count: int
    size: int
    steps: Steps  # that suit them
    isolation: float  # of its start, from a better optimum
    borrowed_at: float  # the best point's cost at the time


@inlined
def new_pattern_moves(box: Box, x: Vector, cost: float, isolation: float) -> PatternMoves:
    moves, size = new(PatternMoves), min(6 * box.dim + 12, _MOST_POINTS)
    moves.box, moves.size, moves.count, moves.isolation, moves.borrowed_at = box, size, 1, isolation, math.inf
    moves.points = new_matrix(3 * size + 4 * box.dim, box.dim)
    moves.costs, moves.steps = new_vector(len(moves.points)), new(Steps)
    moves.steps.rows, moves.costs[0] = new_matrix(2 * box.dim, box.dim), cost
    copy_into(moves.points[0], x)
    return moves


@helper
def add_step(steps: Steps, step: Vector) -> None:
    copy_into(steps.rows[steps.added % len(steps.rows)], step)
    steps.added += 1


@helper
def _rows_of(steps: Steps) -> Matrix:
    return window(steps.rows, 0, min(steps.added, len(steps.rows)))


@helper
def add_optimum(moves: PatternMoves, x: Vector, cost: float, apart: float) -> None:
    copy_into(moves.points[moves.count], x)
    moves.costs[moves.count] = cost
    _take_in(moves, 1, apart)


@compiled
def search_patterns(moves: PatternMoves, known: Steps, apart: float, level: float, tolerance: float) -> bool:
    """Try combinations of steps until they stop closing the gap to `level`. Returns whether it moved."""
    box, start, idle = moves.box, new_vector(moves.box.dim), 0
    copy_into(start, moves.points[0])
    if moves.costs[0] < moves.borrowed_at:
        _borrow(moves, _rows_of(known), apart)
    trials = _step_both_ways(
        box, start, _rows_of(moves.steps), math.inf, window(moves.points, moves.count, 4 * box.dim)
    )
    while moves.steps.added and idle < _PATIENCE:
        record = moves.costs[0]
        if trials:
            ask(box, window(moves.points, moves.count, trials), window(moves.costs, moves.count, trials))
            _take_in(moves, trials, apart)
        idle = 0 if moves.costs[0] < record - max(_GAIN * abs(record - level), tolerance) else idle + 1
        trials = _combine_steps(moves) if idle < _PATIENCE else 0
    combine(start, start, -1.0, moves.points[0])
    return norm(start, box.inverse_width) > apart


@compiled
def _step_both_ways(box: Box, x: Vector, steps: Matrix, longest: float, trials: Matrix) -> int:
    """Write the trials that are in the box from the first row of `trials` on, and count them."""
    count = 0
    for k in range(2 * len(steps)):
        combine(trials[count], x, 1.0 - 2 * (k % 2), steps[k // 2])
        count += is_in_box(box, trials[count]) and norm(steps[k // 2], box.inverse_width) < longest
    return count


@helper
def _borrow(moves: PatternMoves, steps: Matrix, apart: float) -> None:
    """Try the steps of other chains from the best point, and keep those that land low."""
    box, best, step, cost = moves.box, moves.points[0], new_vector(moves.box.dim), moves.costs[0]
    trials, moves.borrowed_at, fitting = new_matrix(2 * len(steps), box.dim), cost, 0
    count = _step_both_ways(box, best, steps, _LONGEST_BORROWED * moves.isolation, trials)
    if not count:
        return
    costs, order = new_vector(count), new_indices(count)
    ask(box, window(trials, 0, count), costs)
    rank_all(order, costs)
    while fitting < min(count, box.dim) and costs[order[fitting]] - cost < _FIT * (
        costs[order[count // 2]] - cost
    ):
        combine(step, trials[order[fitting]], -1.0, best)
        add_step(moves.steps, step)
        copy_into(moves.points[moves.count + fitting], trials[order[fitting]])
        moves.costs[moves.count + fitting], fitting = costs[order[fitting]], fitting + 1
    _take_in(moves, fitting, apart)


@helper
def _combine_steps(moves: PatternMoves) -> int:
    """A point plus one or two moves, each a whole multiple of a step or of a difference of points."""
    box, points, steps, stream = moves.box, moves.points, _rows_of(moves.steps), moves.box.stream
    move, count = new_vector(box.dim), 0
    for _ in range(min(2 * moves.size, 8 * moves.count)):
        for d in range(box.dim):
            move[d] = 0.0
        for _ in range(1 + integer_below(stream, 2)):
            stride = float(int((_LONGEST_STRIDE + 1.0) ** (uniform(stream) ** 2)))
            if integer_below(stream, 3):
                a, b = points[integer_below(stream, moves.count)], points[integer_below(stream, moves.count)]
                for d in range(box.dim):
                    move[d] += stride * (a[d] - b[d])
            else:
                combine(
                    move,
                    move,
                    stride * (1 - 2 * integer_below(stream, 2)),
                    steps[integer_below(stream, len(steps))],
                )
        trial = points[moves.count + count]
        combine(trial, points[integer_below(stream, moves.count) * integer_below(stream, 2)], 1.0, move)
        count += largest(move, box.inverse_width) > 0 and is_in_box(box, trial)
    return count


@compiled
def _take_in(moves: PatternMoves, trials: int, apart: float) -> None:
    """Keep the best of its points and trials that have no better one within `apart`."""
    box, count, kept = moves.box, moves.count + trials, 0
    points, costs, order = new_matrix(count, box.dim), new_vector(count), new_indices(count)
    copy_into(points, window(moves.points, 0, count))
    copy_into(costs, window(moves.costs, 0, count))
    rank_all(order, costs)
    better = new_index(count, box.inverse_width, window(box.period, 0, 0), box.low)
    for rank in range(count):
        if nearest(better, points[order[rank]], costs, math.inf)[1] > apart:
            copy_into(moves.points[kept], points[order[rank]])
            moves.costs[kept], kept = costs[order[rank]], kept + 1
            if kept == moves.size:
                break
        add_point(better, points[order[rank]])
    moves.count = kept
