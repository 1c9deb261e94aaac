"""Reads niches off any neighborhood, for the parts that finish and free them."""

import math
from typing import Any

import numpy as np

from swarmkit.engine.gate import UNUSABLE
from swarmkit.engine.index import has_tree
from swarmkit.engine.swarm import Swarm, best_informant, set_pbest
from swarmkit.jit import BoolVector, IntVector, Vector, compiled, helper, interpreted
from swarmkit.local_search.search import Incumbent
from swarmkit.spatial.nearest_better import is_long_work, link_in_order, nearest_better
from swarmkit.spatial.ordering import rank_all

GENERATIONS_BETWEEN_LOOKS = 10
"""How often a part that waits for a niche to gather or to stall looks at the swarm."""
OWN_NICHE = 1e-2
"""With no evaluations left for a hill-valley test, points this far apart count as distinct."""

_MOST_WORK = 2e9  # pairs times variables: a fraction of a second, so that Ctrl-C is answered at once


@helper
def _better_informant(swarm: Swarm, i: int) -> int:
    costs, guide = swarm.pbest_cost, np.int64(best_informant(swarm, i))
    return int(guide if costs[guide] < costs[i] or (costs[guide] == costs[i] and guide < i) else i)


@helper
def guide_of(swarm: Swarm, i: int) -> int:
    """The particle's best informant if that is better, and otherwise itself."""
    # The informants of one that has just been placed were chosen for where it used to be.
    return _better_informant(swarm, i) if swarm.placed_in[i] != swarm.generation else i


@helper
def _follow_to_the_end(guides: IntVector) -> None:
    for i in range(len(guides)):
        while guides[guides[i]] != guides[i]:
            guides[i] = guides[guides[i]]


@compiled
def find_guides(swarm: Swarm, guides: IntVector, to_the_end: bool) -> None:
    for i in range(swarm.size):
        guides[i] = guide_of(swarm, i)
    if to_the_end:
        _follow_to_the_end(guides)


@helper
def find_heads(swarm: Swarm, heads: IntVector) -> None:
    """For kernels: where each particle's chain of better informants ends, also if it has just been placed."""
    for i in range(swarm.size):
        heads[i] = _better_informant(swarm, i)
    _follow_to_the_end(heads)


def guides_of(swarm: Swarm) -> IntVector:
    find_guides(swarm, guides := np.empty(swarm.size, np.int64), False)
    return guides


def leaders_of(swarm: Swarm) -> IntVector:
    """Where each particle's chain of ever better informants ends. A leader's followers are its niche."""
    find_guides(swarm, leaders := np.empty(swarm.size, np.int64), True)
    return leaders


def best_first(cost: Vector) -> IntVector:
    """The usable ones."""
    order = np.argsort(cost, kind="stable")
    return order[cost[order] < UNUSABLE]


def link_to_better(swarm: Swarm) -> tuple[IntVector, IntVector, Vector]:
    """The particles best first, and in that order each one's nearest better one and the distance to it."""
    order = best_first(swarm.pbest_cost)
    if not has_tree(len(order), swarm.dim, swarm.period):
        order = order[: math.isqrt(int(_MOST_WORK / swarm.dim))]
    return order, *nearest_better(swarm.pbest[order], swarm.inverse_width, swarm.period)


@compiled
def link_personal_bests(swarm: Swarm, order: IntVector, better: IntVector, lengths: Vector) -> None:
    """`link_to_better` for kernels, and of all particles."""
    rank_all(order, swarm.pbest_cost)
    if is_long_work(swarm.size, swarm.dim, swarm.period):
        _link_in_blocks(swarm, order, better, lengths)
    else:
        link_in_order(swarm.pbest, order, swarm.inverse_width, swarm.period, better, lengths)


@interpreted
def _link_in_blocks(swarm: Swarm, order: IntVector, better: IntVector, lengths: Vector) -> None:
    better[:], lengths[:] = nearest_better(swarm.pbest[order], swarm.inverse_width, swarm.period, swarm.pause)


@helper
def has_finished(swarm: Swarm, particles: Any) -> Any:
    """For one particle, or from Python for several."""
    return swarm.finished[particles] & (swarm.pbest_cost[particles] >= swarm.finished_cost[particles])


def is_finished(swarm: Swarm) -> BoolVector:
    return has_finished(swarm, slice(None))


def finish_niches(swarm: Swarm, leaders: IntVector | int) -> None:
    """Leave them to `restart`."""
    swarm.finished[leaders], swarm.finished_cost[leaders] = True, swarm.pbest_cost[leaders]


@helper
def is_due_leader(swarm: Swarm, i: int) -> bool:
    """It leads a niche that is not finished, and is past any wait after a restart."""
    return not has_finished(swarm, i) and swarm.open_from[i] <= swarm.generation and guide_of(swarm, i) == i


@helper
def is_open_leader(swarm: Swarm, i: int) -> bool:
    return swarm.pbest_cost[i] < UNUSABLE and is_due_leader(swarm, i)


@compiled
def _mark_open_leaders(swarm: Swarm, marks: BoolVector) -> None:
    for i in range(swarm.size):
        marks[i] = is_open_leader(swarm, i)


def open_leaders(swarm: Swarm) -> IntVector:
    """The leaders of the niches that are not finished, and have a usable point."""
    _mark_open_leaders(swarm, marks := np.empty(swarm.size, bool))
    return np.flatnonzero(marks)


@helper
def finish_at(swarm: Swarm, leader: int, best: Incumbent) -> None:
    """Make the end of a local search the leader's personal best, and its niche finished."""
    set_pbest(swarm, leader, best.x, best.cost)
    swarm.finished[leader], swarm.finished_cost[leader] = True, best.cost
