"""Chooses the leaders that local searches start from."""

import math

from swarmkit.components.niches import link_personal_bests
from swarmkit.engine.archive import nearest_entry
from swarmkit.engine.index import NOBODY
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import BoolVector, IntVector, Shared, Vector, helper, inlined
from swarmkit.jit.native import copy_into
from swarmkit.jit.scratch import new, new_flags, new_indices, new_matrix, new_vector
from swarmkit.local_search.hill_valley import probe_pairs
from swarmkit.local_search.search import RESOLUTION
from swarmkit.spatial.nearest_better import usual_distance

_LEADERS_FOR_A_REVIEW = 16  # with more waiting, the archive must have changed that much more often


class Starts(Shared):
    """A queue of leaders. The vectors but the first are by particle."""

    waiting: IntVector
    count: int
    isolation: Vector  # the distance to a better particle or optimum
    tested_against: IntVector  # an entry's id, plus 1
    seems_known: BoolVector
    next_review: int  # in the archive's changes


@inlined
def new_starts(size: int) -> Starts:
    starts = new(Starts)
    starts.waiting, starts.isolation = new_indices(size), new_vector(size)
    starts.tested_against, starts.seems_known = new_indices(size), new_flags(size)
    return starts


@helper
def measure_isolation(starts: Starts, swarm: Swarm) -> None:
    order, lengths = new_indices(swarm.size), new_vector(swarm.size)
    link_personal_bests(swarm, order, new_indices(swarm.size), lengths)
    for rank in range(swarm.size):
        starts.isolation[order[rank]] = min(lengths[rank], usual_distance(swarm.dim))


@helper
def review(starts: Starts, swarm: Swarm, probes: bool) -> bool:
    """Compare the leaders with the archive as it now stands. Returns whether any is left."""
    archive, count, kept = swarm.archive, starts.count, 0
    if archive.changes < starts.next_review or archive.count == 0:
        return count > 0
    starts.next_review = archive.changes + 1 + count // _LEADERS_FOR_A_REVIEW
    x, ends, is_due = new_matrix(count, swarm.dim), new_matrix(count, swarm.dim), new_flags(count)
    costs, end_costs = new_vector(count), new_vector(count)
    for place in range(count):
        i = starts.waiting[place]
        entry, gap = nearest_entry(archive, swarm.pbest[i], swarm.pbest_cost[i])
        if gap < RESOLUTION:
            continue
        starts.waiting[kept], starts.isolation[i] = i, min(starts.isolation[i], gap)
        key = archive.entries.id[entry] + 1 if entry != NOBODY else starts.tested_against[i]
        if probes and not starts.seems_known[i] and key != starts.tested_against[i]:
            copy_into(x[kept], swarm.pbest[i])
            copy_into(ends[kept], archive.entries.x[entry])
            costs[kept], end_costs[kept] = swarm.pbest_cost[i], archive.entries.cost[entry]
            is_due[kept], starts.tested_against[i] = True, key
        kept += 1
    probe_pairs(swarm.box, x, costs, ends, end_costs, 4 * swarm.box.noise, is_due)
    for place in range(kept):
        starts.seems_known[starts.waiting[place]] |= is_due[place]
    starts.count = kept
    return kept > 0


@helper
def take_start(starts: Starts, swarm: Swarm, is_lowest: bool) -> int:
    """The leader with the lowest cost or the greatest isolation.

    Those from which the costs fall straight to a known optimum come last. They are not simply dropped,
    since in many dimensions a hill along one axis hides behind the fall along the others.
    """
    chosen, least, is_known = 0, math.inf, True
    for place in range(starts.count):
        i = starts.waiting[place]
        key = swarm.pbest_cost[i] if is_lowest and not starts.seems_known[i] else -starts.isolation[i]
        if key < least if starts.seems_known[i] == is_known else is_known:
            chosen, least, is_known = place, key, starts.seems_known[i]
    leader, starts.count = starts.waiting[chosen], starts.count - 1
    starts.waiting[chosen] = starts.waiting[starts.count]
    return leader
