"""The rules that stop a local search once its end is plain: an archived optimum, or one that is not wanted.

Source: swarmkit. HillVallEA also stops a search that will not reach the best optima [maree2019].
"""

import math
from collections.abc import Sequence

import numpy as np

from swarmkit.engine.archive import Archive, best_cost, list_nearest, nearest_entry, wanted_entries
from swarmkit.engine.box import Box
from swarmkit.engine.gate import UNUSABLE
from swarmkit.engine.index import NOBODY
from swarmkit.jit import Shared, Vector, compiled, helper, inlined, interpreted
from swarmkit.jit.native import copy_into
from swarmkit.jit.scratch import new, new_indices, new_matrix, new_vector
from swarmkit.local_search.cma_es import CmaEs
from swarmkit.local_search.hill_valley import runs_downhill
from swarmkit.local_search.search import RESOLUTION, Incumbent, new_incumbent, start_at
from swarmkit.local_search.vectors import combine, count_true
from swarmkit.spatial.distances import distance, distances

_HOPELESS_FALL, _HOPELESS_SCATTER = 1e-6, 1e-2
"""A search ends when what it may still gain is this share of what it would need: for a model, and CMA-ES."""
_SMALL = 1e-2  # of the box
_OUTDONE = 0.03
"""The same share, of what it would need to beat a rival. It is larger, since no optimum is at stake."""
_CAPTURE = 0.05
"""A search this close to a known optimum, along each axis, is taken to be on its way there."""
_ON_COURSE = 0.3
"""BFGS is heading for an optimum if its next step leaves less than this share of the way."""
_PROBED = 3  # of the nearest best optima, since a wide basin reaches past narrow ones
_GENERATIONS_BETWEEN_REVIEWS = 4  # one generation's costs are a small sample


class LocalSearch(Shared):
    """One search from its start to its end, as the rules see it. With no fields set, it stops nothing."""

    stops_early: bool
    box: Box
    archive: Archive
    best: Incumbent
    near_best: bool  # it may pass close to the best optima, as it must to find a better one beside them
    rival: float  # CMA-ES stops once it plainly will not beat this cost
    returned_to: int  # the entry of the archive that it was heading for when it stopped
    probe_at: float  # the gap to the best at which it next probes toward the known optima; 0 for never
    is_new: bool
    is_rough: bool
    has_given_way: bool
    has_others: bool

    others: Sequence["Shared"] = ()
    """Searches that run alongside. It gives way to a better one that it is heading for."""


@inlined
def new_local_search(box: Box, archive: Archive) -> LocalSearch:
    """To be used for one search after another."""
    search = new(LocalSearch)
    search.stops_early, search.box, search.archive = True, box, archive
    search.best = new_incumbent(box.low, math.inf, 1.0)
    return search


@compiled
def begin(search: LocalSearch, x: Vector, cost: float, step: float) -> None:
    start_at(search.best, x, cost, step)
    search.rival, search.returned_to, search.probe_at = math.inf, NOBODY, 0.0
    search.near_best = search.is_new = search.is_rough = search.has_given_way = False


@compiled
def shortfall(search: LocalSearch) -> float:
    """How far the cost is from being wanted; at most 0 if it is wanted."""
    cost, archive = search.best.cost, search.archive
    slack = archive.within + max(search.best.excess, 4 * search.box.noise)
    return math.inf if cost >= UNUSABLE else cost - best_cost(archive) - slack


@compiled
def is_tie(search: LocalSearch) -> bool:
    """Whether its cost equals that of a best optimum that is confirmed and isolated."""
    archive, entries, cost = search.archive, search.archive.entries, search.best.cost
    if search.box.noise or search.near_best or not cost - best_cost(archive) < 2 * archive.tie:
        return False
    for entry in wanted_entries(archive):
        if abs(cost - entries.cost[entry]) < archive.tie and not count_true(entries.flat[entry]):
            return True
    return False


@helper
def return_to(search: LocalSearch, entry: int) -> bool:
    search.archive.entries.repeats[entry] += 1
    search.returned_to = entry
    return True


@helper
def _capture_radius(search: LocalSearch, entry: int) -> float:
    """It shrinks with each repeat, so that an optimum close beside a known one is found in the end."""
    return _CAPTURE * math.sqrt(search.box.dim / (1 + search.archive.entries.repeats[entry]))


@compiled
def is_heading_for_known(search: LocalSearch, target: Vector) -> bool:
    box, best, entries = search.box, search.best, search.archive.entries
    entry, miss = nearest_entry(search.archive, target, math.inf)
    if entry != NOBODY and entries.cost[entry] <= best.cost and miss < _capture_radius(search, entry):  # noqa: SIM102
        if miss < _ON_COURSE * distance(best.x, entries.x[entry], box.inverse_width, box.period):
            return return_to(search, entry)
    return search.has_others and _gives_way(search, target)


@interpreted
def _gives_way(search: LocalSearch, target: Vector) -> bool:
    box, best = search.box, search.best
    if ahead := [other.best.x for other in search.others if other.best.cost < best.cost]:  # type: ignore[attr-defined]
        gaps = distances(np.array([target, best.x]), np.array(ahead), box.inverse_width, box.period)
        search.has_given_way = bool((gaps[0] < np.minimum(_ON_COURSE * gaps[1], _CAPTURE / 5)).any())
    return search.has_given_way


@compiled
def stops_descent(search: LocalSearch, move: Vector, fall: float) -> bool:
    """For a search whose model expects this fall in cost from this move of the incumbent."""
    if not search.stops_early:
        return False
    target = new_vector(len(move))
    combine(target, search.best.x, 1.0, move)
    # A model can be far too modest in a narrow valley, so it gets the benefit of the doubt.
    return is_heading_for_known(search, target) or fall < _HOPELESS_FALL * shortfall(search)


@compiled
def falls_to_known(search: LocalSearch, x: Vector, cost: float, drop: float) -> bool:
    """Whenever the gap to the best has shrunk by `drop`: whether the costs fall from x to a best one."""
    if not (search.stops_early and search.probe_at):
        return False
    archive, near = search.archive, new_indices(_PROBED)
    gap, is_first = cost - best_cost(archive), search.probe_at == math.inf
    if not 0 < gap < search.probe_at:
        return False
    search.probe_at = gap / drop
    highest = min(search.best.cost, best_cost(archive) + archive.within)
    ends = new_matrix(0 if is_first else list_nearest(archive, x, highest, near), len(x))
    for place in range(len(ends)):
        copy_into(ends[place], archive.entries.x[near[place]])
    for place in range(len(ends)):
        if runs_downhill(search.box, x, cost, ends[place], best_cost(archive), 4 * search.box.noise):
            return return_to(search, nearest_entry(archive, ends[place], math.inf)[0])
    return False


@helper
def stops_cma_es(search: LocalSearch, es: CmaEs) -> bool:
    if es.generation % _GENERATIONS_BETWEEN_REVIEWS:
        return False
    radius, median = es.spread * math.sqrt(search.box.dim), es.costs[es.order[len(es.order) // 2]]
    patience = 30 + 30 * search.box.dim // len(es.points)  # after TolFun's window in [hansen2016]
    if _is_captured(search, es.mean, radius) or es.stalled > patience:
        return True
    if falls_to_known(search, es.mean, median, 2.0):
        return True
    gap = shortfall(search)
    if gap > 0:  # level costs mean little until the distribution is small: it may span ripples
        is_outdone = es.scatter < _OUTDONE * (search.best.cost - search.rival)
        return is_outdone or (radius < _SMALL and es.scatter < _HOPELESS_SCATTER * gap)
    if es.scatter < 3 * search.archive.tie and is_tie(search):  # and not merely passing that level
        return True
    # Converged: well below the optimality test's step, and well within the user's tolerance.
    return radius < 1e-3 * RESOLUTION and es.scatter <= 1e-3 * search.archive.within


@helper
def _is_captured(search: LocalSearch, centre: Vector, radius: float) -> bool:
    """Only the best optima capture from afar, and only if the local ones round them are not wanted."""
    archive, cost = search.archive, search.best.cost
    if archive.within < math.inf and not search.near_best and radius < _CAPTURE * math.sqrt(len(centre)):
        entry, gap = nearest_entry(archive, centre, min(cost, best_cost(archive) + archive.within))
        if (
            entry != NOBODY
            and archive.entries.confirmed[entry]
            and max(gap, radius) < _capture_radius(search, entry)
        ):
            return return_to(search, entry)
    close = 10 * search.best.resolution
    if radius < close:
        entry, gap = nearest_entry(archive, centre, cost)
        return gap < close and return_to(search, entry)
    return False
