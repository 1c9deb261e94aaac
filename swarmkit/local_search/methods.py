"""A local search by BFGS, CMA-ES or Levenberg-Marquardt, with early stopping, and the offer of its end."""

import math

import numpy as np

from swarmkit.engine.archive import best_cost, nearest_entry, notify
from swarmkit.engine.gate import UNUSABLE
from swarmkit.engine.index import NOBODY
from swarmkit.jit import compiled, helper, interpreted
from swarmkit.jit.scratch import new
from swarmkit.local_search.axis_scan import new_scan, scan_axes
from swarmkit.local_search.cma_es import CmaEs, new_cma_es, next_generation
from swarmkit.local_search.early_stopping import (
    LocalSearch,
    is_heading_for_known,
    is_tie,
    return_to,
    shortfall,
    stops_cma_es,
)
from swarmkit.local_search.hill_valley import no_hill_between
from swarmkit.local_search.integer_moves import poll_integers
from swarmkit.local_search.levenberg_marquardt import End, Rules, can_use_residuals, levenberg_marquardt
from swarmkit.local_search.offer import offer
from swarmkit.local_search.polish import polish, polish_rough, polish_smooth, precision_for
from swarmkit.local_search.search import RESOLUTION
from swarmkit.local_search.vectors import count_true
from swarmkit.local_search.zero_test import is_zero

_NEAR_MISS = 0.02  # of the first generation's gap to the best
_RETRIES, _INFLATION, _GROWTH = 2, 40, 1.3  # that do not halve the gap; of the spread; of the population


@compiled
def by_bfgs(search: LocalSearch) -> bool:
    """Returns False if the basin is not smooth, and the search is therefore unfinished."""
    best, step = search.best, search.best.step
    if best.cost >= UNUSABLE or polish_smooth(search.box, best, search):
        return True
    best.step, best.confirmed, search.is_rough = step, False, True
    return _confirm_tie(search)


@compiled
def by_cma_es(search: LocalSearch, population: int) -> None:
    box, best = search.box, search.best
    es = new_cma_es(box.axes, best.x, best.step / math.sqrt(box.dim), max(population, 4))
    first_gap, spread = _evolve(search, es)
    gap, failures = shortfall(search), 0
    # In a rugged funnel it may stall just short of the bottom. It then starts again a little further back.
    while search.returned_to == NOBODY and 0 < gap < _NEAR_MISS * first_gap and failures < _RETRIES:
        sigma = min(_INFLATION * spread, best.step / math.sqrt(box.dim))
        es = new_cma_es(box.axes, best.x, sigma, int(_GROWTH * len(es.points)))
        later = _evolve(search, es)[1]
        failures, spread = (0, later) if shortfall(search) < gap / 2 else (failures + 1, spread)
        gap = shortfall(search)
    if search.returned_to != NOBODY:
        return
    if shortfall(search) > 0 and not (search.archive.tests_zeros and _is_root(search)):
        return
    # A smooth basin is confirmed for a tenth of what a kink takes.
    if (search.is_rough or box.noise or not polish_smooth(box, best, new(LocalSearch))) and not _confirm_tie(
        search
    ):
        _polish_kink(search, es)


@compiled
def _evolve(search: LocalSearch, es: CmaEs) -> tuple[float, float]:
    """Returns the first generation's gap to the best, and the last spread at which it was closing that."""
    first_gap, scale = math.nan, es.spread
    while next_generation(search.box, search.best, es) and not stops_cma_es(search, es):
        gap = es.costs[es.order[len(es.order) // 2]] - best_cost(search.archive)
        first_gap, scale = (
            gap if math.isnan(first_gap) else first_gap,
            es.spread if es.scatter > 0.1 * gap else scale,
        )
    return first_gap, scale


@compiled
def _confirm_tie(search: LocalSearch) -> bool:
    """A kink takes long to confirm, but one that ties with the best needs only the scan along the axes."""
    box, best, scan = search.box, search.best, new_scan(search.box.dim)
    if not is_tie(search):
        return False
    scan_axes(box, best, search.archive.tie, scan)
    best.confirmed = not (count_true(scan.flat) or poll_integers(box, best)) and is_tie(search)
    best.tolerance = search.archive.tie if best.confirmed else best.tolerance
    return best.confirmed


@helper
def by_either(search: LocalSearch, population: int) -> None:
    if not by_bfgs(search):
        by_cma_es(search, population)


@interpreted
def _is_root(search: LocalSearch) -> bool:
    if is_zero(search.box, search.best):
        search.best.excess = search.best.cost
    return shortfall(search) <= 0


@interpreted
def _polish_kink(search: LocalSearch, es: CmaEs) -> None:
    box, best, precision = search.box, search.best, precision_for(search.archive.within)
    if box.noise or not polish_rough(box, best, es, precision):
        polish(box, best, precision)


@interpreted
def by_levenberg_marquardt(search: LocalSearch, deflates: bool) -> bool:
    """Returns False if its end may be wanted, and only the test by values can tell."""
    box, best, archive, step = search.box, search.best, search.archive, search.best.step
    if not can_use_residuals(box):
        return False
    rules = Rules(lambda x: is_heading_for_known(search, x), lambda: shortfall(search), archive.tests_zeros)
    end = levenberg_marquardt(box, best, rules, archive.x[archive.wanted] if deflates else None)
    search.has_given_way |= deflates and not best.is_zero  # its end is no optimum of the function itself
    if best.confirmed or end is End.STOPPED or (shortfall(search) > 0 and not best.is_zero):
        return True
    entry, distance = nearest_entry(archive, best.x, np.inf)
    # At a multiple root it converges too slowly to be seen heading there.
    if distance < 100 * RESOLUTION and archive.entries.confirmed[entry]:
        x, tolerance = archive.x[entry].copy(), best.tolerance + archive.entries.tolerance[entry]
        if no_hill_between(box, best.x, max(best.cost, archive.cost[entry]), x, tolerance):
            return return_to(search, nearest_entry(archive, x, np.inf)[0])
    best.step = min(step, 1e-3)
    return False


@compiled
def offer_end(search: LocalSearch, must_keep: bool, is_fresh: bool) -> None:
    """Offer its end to the archive. A wanted end must have been confirmed.

    A search from a fresh start, and not from near an optimum, counts toward `Archive.miss`.
    """
    best, archive, entry = search.best, search.archive, search.returned_to
    has_ended = best.confirmed or best.is_pole or shortfall(search) > 0
    if entry == NOBODY and best.cost < UNUSABLE and has_ended and not search.has_given_way:
        search.is_new, entry = offer(search.box, archive, best, must_keep)
    if is_fresh and entry != NOBODY:
        archive.searches += 1
        archive.entries.hits[entry] += 1
        notify(archive)
