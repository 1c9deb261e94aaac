"""The final polish: turns the personal bests into distinct optima, with evaluations kept from the budget."""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from swarmkit.components.batches import run_all
from swarmkit.components.first_tests import searching
from swarmkit.components.niches import OWN_NICHE, best_first
from swarmkit.components.polish.present_values import CHECK_COST, check_for_change, update_cost, update_values
from swarmkit.engine.archive import nearest_entry
from swarmkit.engine.component import Component, component, parameter
from swarmkit.engine.index import NOBODY, nearest
from swarmkit.engine.swarm import GateClosed, Swarm
from swarmkit.jit import IntVector, Matrix, Vector, compiled
from swarmkit.jit.scratch import new_indices, new_vector
from swarmkit.local_search.hill_valley import runs_downhill
from swarmkit.local_search.noise import averaging
from swarmkit.local_search.offer import offer
from swarmkit.local_search.polish import polish, precision_for, usual_cost
from swarmkit.local_search.search import RESOLUTION, Incumbent, new_incumbent
from swarmkit.local_search.zoom import due_for_zoom, zoom
from swarmkit.spatial.nearest_better import nearest_better

_MOST_CANDIDATES = 20_000  # in many dimensions, linking each to a better one takes time with their square
_SAME_NICHE = 1e-3  # personal bests this close are expected to need one polish between them
_MIX = 6364136223846793005  # Knuth's multiplier
_HARD_CASE = 6  # a kink, a constraint's edge, noise or a curved valley costs this many usual polishes


@component("polish", "local_search")
class LocalSearchPolish(Component):
    """Run a local search from each personal best that leads to a new optimum, and confirm that optimum.

    The best goes first, and then those farthest from a better one. One that runs downhill to a better one is
    skipped. It takes from `reserve` only what the swarm's niches are likely to need. A few last evaluations
    show whether the function has changed. If the controller has already seen it change, there is no time for
    local searches, so the leaders get quick tests only, and all personal bests are evaluated again.

    Source: swarmkit; the hill-valley test of [ursem1999].
    """

    zoom: bool = parameter(True, "Look again near each optimum, at the scale of its own basin.")

    def evaluations_to_reserve(self, swarm: Swarm, budget: int, share: float) -> int:
        if swarm.environment:
            return min(update_cost(swarm), budget // 3)
        return evaluations_to_reserve(swarm, budget, share) + CHECK_COST

    @np.errstate(all="ignore")
    def step(self, swarm: Swarm, start: int, stop: int) -> None:
        if swarm.environment:
            update_values(swarm)
            return
        swarm.gate.limit -= CHECK_COST
        swarm.archive.unconfirmed = final_polish(swarm, self.zoom)
        swarm.gate.limit += CHECK_COST
        check_for_change(swarm)


def evaluations_to_reserve(swarm: Swarm, budget: int, share: float) -> int:
    """What `final_polish` may need for the swarm as it stands, within the recipe's share."""
    each = usual_cost(swarm.dim)
    least = 0 if swarm.archive.takes_offers else min(budget // 3, 5 * each)  # an archive confirms as it goes
    most = max(int(share * budget), least)
    niches = 3
    if niches * each * _HARD_CASE < most:
        niches += len(_best_in_each_cell(swarm, swarm.pbest, swarm.pbest_cost, _SAME_NICHE))
    return min(niches * each * _HARD_CASE, most)


def final_polish(swarm: Swarm, zooms: bool) -> int:
    """Offer the optima that the personal bests lead to. Returns how many candidates the budget left over."""
    box, archive = swarm.box, swarm.archive
    x, cost = _candidates(swarm)
    better, distance = nearest_better(x, swarm.inverse_width, swarm.period)
    # Wanted values go first, then points far from any better one, which are likeliest to be new.
    order = np.lexsort((-distance, cost > swarm.gate.best_cost + archive.within))
    waiting: dict[int, Incumbent | None] = dict.fromkeys(order[distance[order] > RESOLUTION].tolist())

    def follow(i: int) -> None:
        if not (is_archived(swarm, x[i], RESOLUTION) or is_follower(i)):
            best = waiting[i] = new_incumbent(x[i], cost[i], min(distance[i] / 4, OWN_NICHE))
            polish(box, best, precision_for(archive.within))
            offer(box, archive, best, True)
        del waiting[i]

    def is_follower(i: int) -> bool:
        if not box.noise:
            return i > 0 and runs_downhill(box, x[i], cost[i], x[better[i]], cost[better[i]], 0.0)
        # Each personal best has a lucky value, so only an optimum's average is a safe end of the way.
        if (entry := nearest_entry(archive, x[i], np.inf)[0]) == NOBODY:
            return False
        with averaging(box, 2):
            end, slack = archive.x[entry], 3 * box.noise
            return runs_downhill(box, x[i], cost[i] + slack, end, archive.cost[entry], slack)

    with suppress(GateClosed), searching(swarm):
        # The best goes alone, so that a hard one is finished.
        for i in list(waiting)[: len(waiting) if box.noise else 1]:
            run_all(swarm, [partial(follow, i)])
        run_all(swarm, (partial(follow, i) for i in list(waiting)))
        while zooms and (entry := due_for_zoom(archive)) != NOBODY:
            zoom(box, archive, entry)
    left = []
    for i, best in waiting.items():
        if distance[i] < OWN_NICHE or is_archived(swarm, best.x if best else x[i], OWN_NICHE):
            continue
        if best and best.confirmed:
            with box.through(lambda _, points: np.full(len(points), np.inf)):  # every probe is a hill
                offer(box, archive, best, True)
        else:
            left.append(best.cost if best else cost[i])
    # Particles that have left their optima to an archive are always on the way somewhere.
    listed = archive.cost[archive.wanted]
    level = listed.max() if archive.takes_offers and len(listed) else np.inf
    return sum(each < level for each in left)


@compiled
def is_archived(swarm: Swarm, x: Vector, radius: float) -> bool:
    """Whether a confirmed entry is that near. Others can hide one only if they are nearer still."""
    archive = swarm.archive
    entry, gap = nearest_entry(archive, x, math.inf)
    if gap < radius and not archive.entries.confirmed[entry]:
        doubts = new_vector(archive.count)
        for entry in range(archive.count):
            doubts[entry] = not archive.entries.confirmed[entry]
        gap = nearest(archive.index, x, doubts, 0.0)[1]
    return gap < radius


def _candidates(swarm: Swarm) -> tuple[Matrix, Vector]:
    x, cost = (
        np.concatenate([swarm.gate.best_x[None], swarm.pbest]),
        np.concatenate([[swarm.gate.best_cost], swarm.pbest_cost]),
    )
    rows = _best_in_each_cell(swarm, x, cost[: 1 if swarm.archive.is_complete else None], RESOLUTION)
    return x[rows[:_MOST_CANDIDATES]], cost[rows[:_MOST_CANDIDATES]]


def _best_in_each_cell(swarm: Swarm, x: Matrix, cost: Vector, side: float) -> IntVector:
    """Thin usable points on a grid of that side, and sort them best first."""
    order = best_first(cost)
    return order[: _thin(swarm, x, order, side)]


@compiled
def _thin(swarm: Swarm, x: Matrix, order: IntVector, side: float) -> int:
    """Move the first row of each cell to the front of `order`, and count them. Cells are known by a hash."""
    hashes, count = new_indices(2 * len(order) + 1), 0
    for rank in range(len(order)):
        key = 0
        for d in range(swarm.dim):
            key = (
                key
                ^ (key >> 29)
                ^ int((x[order[rank], d] - swarm.low[d]) * swarm.inverse_width[d] / side + 0.5)
            ) * _MIX + 1
        key = (key >> 1 & 2**62 - 1) + 1
        place = key % len(hashes)
        while hashes[place] and hashes[place] != key:
            place = (place + 1) % len(hashes)
        if not hashes[place]:
            hashes[place], order[count], count = key, order[rank], count + 1
    return count
