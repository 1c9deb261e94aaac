"""The hill-valley test: do two points lie in one basin?

    1. Evaluate points on the segment between them.
    2. They share a basin if none is worse than both.

Source: [ursem1999]. Departures: always three probes at uneven places, where [maree2019] space them evenly
and use more on a longer segment; a pair is dropped at its first hill; a rise within the error is no hill.
"""

import math

from swarmkit.engine.box import Box, ask
from swarmkit.jit import BoolVector, Matrix, Vector, compiled, helper
from swarmkit.jit.native import as_row, window
from swarmkit.jit.scratch import new_flags, new_indices, new_matrix, new_vector
from swarmkit.local_search.search import rounding_error
from swarmkit.spatial.distances import shortest_offset

# Shares of the way from the worse point. They are uneven, since even probes between the optima of a
# periodic function land on further optima, and one is close, since a shallow basin is often narrow.
_LIKELIEST_FIRST, _IN_ORDER = (0.382, 0.047, 0.771), (0.047, 0.382, 0.771)


@compiled
def probe_pairs(
    box: Box,
    starts: Matrix,
    costs: Vector,
    ends: Matrix,
    end_costs: Vector,
    tolerance: float,
    passes: BoolVector,
) -> None:
    """Test the pairs that `passes` marks, side by side, and unmark those that fail.

    With no `end_costs`, no probe may exceed `costs`, which are the worse ends'. With them the test is
    stricter: the costs must fall all the way from the start to the end.
    """
    probes, probed, pairs = (
        new_matrix(len(starts), box.dim),
        new_vector(len(starts)),
        new_indices(len(starts)),
    )
    last, is_strict = new_vector(len(starts)), len(end_costs) > 0
    for turn in range(3):
        share, count = _IN_ORDER[turn] if is_strict else _LIKELIEST_FIRST[turn], 0
        for k in range(len(starts)):
            if passes[k]:
                for d in range(box.dim):
                    probes[count, d] = starts[k, d] + share * shortest_offset(
                        ends[k, d], starts[k, d], box.period, d
                    )
                pairs[count], count = k, count + 1
        if count == 0:
            return
        ask(box, window(probes, 0, count), window(probed, 0, count))
        for row in range(count):
            k = pairs[row]
            slack, floor = rounding_error(costs[k]) + tolerance, end_costs[k] if is_strict else -math.inf
            passes[k] = floor - slack <= probed[row] <= (last[k] if is_strict and turn else costs[k]) + slack
            last[k] = probed[row]


@compiled
def runs_downhill(
    box: Box, start: Vector, cost: float, end: Vector, end_cost: float, tolerance: float
) -> bool:
    """The stricter test, for one pair. An `end_cost` of NaN gives the plain one."""
    costs, passes = new_vector(2), new_flags(1)
    costs[0], costs[1], passes[0] = cost, end_cost, True
    end_costs = window(costs, 1, 0 if math.isnan(end_cost) else 1)
    probe_pairs(box, as_row(start), window(costs, 0, 1), as_row(end), end_costs, tolerance, passes)
    return passes[0]


@helper
def no_hill_between(box: Box, worse: Vector, cost: float, better: Vector, tolerance: float) -> bool:
    return runs_downhill(box, worse, cost, better, math.nan, tolerance)
