"""Looks for a start outside the funnels of the known optima, for a few evaluations a candidate.

    1. Draw a candidate: anywhere, or round a known optimum, as far off as that one's nearest neighbour.
    2. Probe the way from it to a known optimum. The barrier is the highest probe, as a share of the
       candidate's own height above the best cost.
    3. The candidate's barrier is the lowest to any optimum. Keep the candidate with the highest.

Ripples raise a barrier a little and another funnel a lot, so ranking needs no threshold. Most candidates are
out of the running after the first optimum.

Source: swarmkit; the probes are those of the hill-valley test [ursem1999].
"""

import math

from swarmkit.engine.box import Box, cost_of
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import Matrix, Vector, compiled, helper
from swarmkit.jit.native import as_row
from swarmkit.jit.random_stream import integer_below, normal, uniform
from swarmkit.jit.scratch import new_indices, new_vector
from swarmkit.local_search.search import Incumbent, log_uniform, start_at
from swarmkit.spatial.distances import fill_distances, shortest_offset
from swarmkit.spatial.nearest_better import usual_distance
from swarmkit.spatial.ordering import rank_all, with_rank

_MOST_PROBED = 30  # optima, the nearest
_PROBES = (
    0.15,
    0.38,
)  # shares of the way: far enough to see past ripples, and short of the optimum's own slope
_PLAIN = 3.0  # a barrier so high that the candidate is taken at once
_TOURNAMENT = 8
_DISTANCES = 0.7, 1.25  # from an optimum, in those to its neighbour: at the rim of its basin


@compiled
def find_start(
    box: Box, known: Matrix, level: float, evaluations: float, near: float, start: Incumbent
) -> None:
    """Its step size is its distance to the nearest optimum. `near` is the share of candidates round one."""
    x, gaps, order = new_vector(box.dim), new_vector(len(known)), new_indices(len(known))
    deadline, record = box.asked + evaluations, -math.inf
    start_at(start, box.low, math.inf, 1.0)
    while box.asked < deadline and record < _PLAIN:
        _draw(box, known, near, x, gaps)
        cost, barrier = cost_of(box, x), math.inf
        if cost == level or cost >= UNUSABLE:
            continue
        fill_distances(as_row(x), known, box.inverse_width, box.period, as_row(gaps))
        rank_all(order, gaps)
        for rank in range(min(len(known), _MOST_PROBED) if cost > level else 0):
            barrier = min(barrier, _barrier(box, x, cost - level, known[order[rank]], level, barrier))
            if barrier <= record:
                break
        if barrier > record:
            record = barrier
            start_at(start, x, cost, min(gaps[order[0]], usual_distance(box.dim)))


@helper
def _draw(box: Box, known: Matrix, near: float, x: Vector, gaps: Vector) -> None:
    """Of several optima it takes the one with the nearest neighbour: where some crowd, more may."""
    centre, spacing = known[0], math.inf
    for _ in range(_TOURNAMENT if len(known) > 1 and uniform(box.stream) < near else 0):
        other = known[integer_below(box.stream, len(known))]
        fill_distances(as_row(other), known, box.inverse_width, box.period, as_row(gaps))
        gap = gaps[with_rank(gaps, 1)]
        centre, spacing = (other, gap) if gap < spacing else (centre, spacing)
    deviation = spacing * log_uniform(box, *_DISTANCES) / math.sqrt(box.dim)
    for d in range(box.dim):
        if spacing < math.inf:
            x[d] = centre[d] + deviation * normal(box.stream) * box.width[d]
        else:
            x[d] = box.seam[d] + uniform(box.stream) * box.width[d]


@helper
def _barrier(box: Box, x: Vector, height: float, end: Vector, level: float, enough: float) -> float:
    """It stops probing once the barrier is high enough to be of no interest."""
    probe, barrier = new_vector(box.dim), -math.inf
    for share in _PROBES:
        for d in range(box.dim):
            probe[d] = x[d] + share * shortest_offset(end[d], x[d], box.period, d)
        barrier = max(barrier, (min(cost_of(box, probe), UNUSABLE) - level) / height)
        if barrier >= enough:
            break
    return barrier
