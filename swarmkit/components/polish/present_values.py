"""Whether the values that a run reports are those of the function as it now is."""

from contextlib import suppress

import numpy as np

from swarmkit.components.changes import begin_environment, differs, thresholds
from swarmkit.components.niches import OWN_NICHE, finish_niches, is_finished, leaders_of, link_to_better
from swarmkit.engine.swarm import GateClosed, Swarm
from swarmkit.jit import IntVector
from swarmkit.local_search.bfgs import SHORTEST_STEP, bfgs
from swarmkit.local_search.early_stopping import LocalSearch
from swarmkit.local_search.hill_valley import runs_downhill
from swarmkit.local_search.repeats import Repeats, has_changed
from swarmkit.local_search.search import MAX_DIM, new_incumbent
from swarmkit.spatial.distances import distances

CHECK_COST = 7
_BFGS_STEPS = 20  # enough to run along a narrow valley


def check_for_change(swarm: Swarm) -> None:
    """After a search that took the function for fixed: evaluate its sentinel and its best point again."""
    box, sentinel, best = swarm.box, swarm.sentinel, Repeats(swarm.gate.best_x.copy(), swarm.gate.best_cost)
    for known in [sentinel, *[best] * (not box.noise)] if sentinel else ():
        least = thresholds(swarm, known.cost)
        swarm.missed_change = swarm.missed_change or has_changed(box, known, least, is_selected=known is best)


def settled_leaders(swarm: Swarm) -> IntVector:
    """Those of finished niches, best first. Before `update_values`, also any with a close follower."""
    order, better, distance = link_to_better(swarm)
    is_settled = is_finished(swarm)[order]
    if swarm.is_updated:
        return order[is_settled]
    is_settled[better[distance < OWN_NICHE]] = True
    return order[is_settled & (distance > OWN_NICHE) & (leaders_of(swarm)[order] == order)]


def _renewal_cost(swarm: Swarm) -> int:
    """The two rounds of `update_values`."""
    return 2 * (swarm.size + 2)


def _quick_tests_cost(swarm: Swarm) -> int:
    """For one leader: the poll and the test for a hill."""
    return 2 * swarm.dim + 6


def update_cost(swarm: Swarm) -> int:
    """The swarm stands still meanwhile, so BFGS gets at most a quarter of an environment."""
    leaders, dim = len(settled_leaders(swarm)) + 2, swarm.dim
    for_bfgs = min(leaders * _BFGS_STEPS * (dim + 2), swarm.gate.spent // (4 * swarm.environment))
    return _renewal_cost(swarm) + leaders * _quick_tests_cost(swarm) + for_bfgs


def _passes_poll(swarm: Swarm, leader: int) -> bool:
    """No point is better at twice `OWN_NICHE` along an axis."""
    steps = np.diag(np.maximum(2 * OWN_NICHE * swarm.width, swarm.box.integer_step))
    own, *others = swarm.evaluate(swarm.pbest[leader] + np.vstack([np.zeros(swarm.dim), steps, -steps]))
    return not (min(others) < own and differs(swarm, own, min(others)))


def _descend(swarm: Swarm, leader: int, most: int) -> bool:
    """Move it by BFGS, with at most so many evaluations. False if it is still on its way."""
    gate, limit, start = swarm.gate, swarm.gate.limit, swarm.pbest[leader].copy()
    best, gate.limit = (
        new_incumbent(start, swarm.evaluate(start[None])[0], OWN_NICHE),
        min(gate.spent + most, limit),
    )
    with suppress(GateClosed):
        bfgs(swarm.box, best, SHORTEST_STEP, LocalSearch())
    has_ended, gate.limit, swarm.pbest[leader] = gate.spent < gate.limit, limit, best.x
    return has_ended or float(np.linalg.norm((best.x - start) * swarm.inverse_width)) < 2 * OWN_NICHE


def _is_apart(swarm: Swarm, leader: int, others: list[int]) -> bool:
    """The costs do not simply fall from it to the nearest of the others."""
    gaps = distances(swarm.pbest[[leader]], swarm.pbest[others], swarm.inverse_width, swarm.period)[0]
    if gaps.min() < OWN_NICHE:
        return False
    ends = swarm.box.nearest_image(swarm.pbest[[leader, others[gaps.argmin()]]], swarm.pbest[leader])
    own, other = swarm.evaluate(ends)
    return not runs_downhill(swarm.box, ends[0], own, ends[1], other, 3 * swarm.box.noise)


def _tested_leaders(swarm: Swarm) -> IntVector:
    """A niche can converge on the floor of a valley, or far from any optimum beside a better niche."""
    gate, leaders, was_finished = swarm.gate, settled_leaders(swarm), is_finished(swarm)
    kept: list[int] = []
    gate.limit -= _renewal_cost(swarm)
    for place, i in enumerate(leaders):
        share = (gate.limit - gate.spent) // (len(leaders) - place) - _quick_tests_cost(swarm)
        passes = was_finished[i]  # if the budget ends first
        with suppress(GateClosed):
            passes = passes or _passes_poll(swarm, i)
            if passes and share > 3 * (swarm.dim + 1) and not swarm.box.noise and swarm.dim <= MAX_DIM:
                passes = _descend(swarm, i, share) or not kept
            passes = passes and (not kept or _is_apart(swarm, i, kept))
        kept += [i] * bool(passes)
    gate.limit += _renewal_cost(swarm)
    return np.array(kept, int)


def update_values(swarm: Swarm) -> None:
    """After tracking: test the leaders, and evaluate all personal bests again; twice if it changes."""
    gate, finished = swarm.gate, _tested_leaders(swarm)
    before, points = gate.best_cost, np.vstack([gate.best_x, swarm.pbest, gate.best_x])
    for _ in range(min((gate.limit - gate.spent) // len(points), 2)):
        first, *costs, last = swarm.evaluate(points)
        if differs(swarm, before, first) and not swarm.box.noise:
            begin_environment(swarm)
        swarm.pbest_cost[:], lowest = costs, int(np.argmin([*costs, last]))
        gate.best_x[:], gate.best_cost = points[lowest + 1], [*costs, last][lowest]
        swarm.finished[:], swarm.is_updated = False, True
        finish_niches(swarm, finished)
        if not differs(swarm, first, last):
            return
        before = first
