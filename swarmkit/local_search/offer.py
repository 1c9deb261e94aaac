"""The one way in which an optimum reaches the archive."""

import math

import numpy as np

from swarmkit.engine.archive import Archive, add, list_nearest, move, nearest_entry, note_change, notify
from swarmkit.engine.box import Box
from swarmkit.engine.index import NOBODY
from swarmkit.jit import IntVector, Vector, compiled, helper, interpreted
from swarmkit.jit.native import copy_into, window
from swarmkit.jit.scratch import new_indices, new_vector
from swarmkit.local_search.hill_valley import no_hill_between
from swarmkit.local_search.level_sets import MOST_EQUALS, is_on_known_curve, list_flat_equals
from swarmkit.local_search.levenberg_marquardt import Rules, can_use_residuals, levenberg_marquardt
from swarmkit.local_search.noise import REPEATS, averaging
from swarmkit.local_search.search import RESOLUTION, Incumbent, new_incumbent
from swarmkit.local_search.vectors import count_true
from swarmkit.local_search.zero_test import is_zero
from swarmkit.spatial.distances import distance

_NEAREST = 2  # the nearest entry may lie across a ridge; each further one costs up to three probes
_MOST_TESTS = 64  # entries that arrive while a search waits for its probes are tested too
_SAME_ROOT = 1e-7  # of each coordinate: two roots that are closer are a double one, in double precision
_FAR = 1e-2  # of the box


@compiled
def offer(box: Box, archive: Archive, found: Incumbent, must_keep: bool) -> tuple[bool, int]:
    """Hand an optimum to the rule of the recipe's archive. Returns whether it was new, and the nearest entry.

    With no archive, every optimum is new and none is kept. One that nothing else remembers, as at the end of
    a run, is offered with `must_keep`, and is then kept by the hill-valley test.
    """
    if found.is_pole:
        _note_pole(archive, found.x)
        return False, NOBODY
    if not (archive.takes_offers or must_keep):
        return True, nearest_entry(archive, found.x, math.inf)[0]
    if len(box.period) and found.confirmed:
        _prefer_low_end(box, found)
    if archive.tests_zeros and found.confirmed and not found.is_zero:
        found.excess = _is_root(box, found) * found.cost
    is_new = _follow_own_rule(archive, found) if archive.has_own_rule else keep_distinct(box, archive, found)
    entries, entry = archive.entries, nearest_entry(archive, found.x, math.inf)[0]
    if entry != NOBODY:
        entries.repeats[entry] += not is_new
        if entries.cost[entry] == found.cost and not distance(
            entries.x[entry], found.x, box.inverse_width, box.period
        ):
            entries.confirmed[entry], entries.tolerance[entry] = found.confirmed, found.tolerance
            entries.excess[entry] = found.excess
            copy_into(entries.flat[entry], found.flat)
            note_change(archive, entry)
    notify(archive)
    return is_new, entry


@interpreted
def _note_pole(archive: Archive, x: Vector) -> None:
    archive.pole = x.copy()


@interpreted
def _follow_own_rule(archive: Archive, found: Incumbent) -> bool:
    assert archive.rule
    return archive.rule(found)


@interpreted
def _is_root(box: Box, found: Incumbent) -> bool:
    """Where the costs have too few digits, the residuals may still lead the rest of the way."""
    if is_zero(box, found):
        return True
    if not can_use_residuals(box):
        return False
    end = new_incumbent(found.x, found.cost, _FAR)
    levenberg_marquardt(box, end, Rules(is_for_roots=True))
    if is_near := end.is_zero and np.abs((end.x - found.x) * box.inverse_width).max() < _FAR:
        found.x, found.cost = end.x, end.cost
    return bool(is_near)


@interpreted
def _prefer_low_end(box: Box, found: Incumbent) -> None:
    """An optimum at 0 that was approached from below would be listed a whole period away."""
    seam = box.nearest_image(box.seam, found.x)
    is_near = (box.period > 0) & (np.abs(seam - found.x) < RESOLUTION * box.width)
    if is_near.any() and not box.noise:
        (cost,) = box.evaluate(point := np.where(is_near, box.seam, found.x)[None])
        if cost <= found.cost + found.tolerance:
            found.x, found.cost, found.excess = point[0], cost, found.excess + max(cost - found.cost, 0)


@helper
def keep_distinct(box: Box, archive: Archive, found: Incumbent) -> bool:
    """The built-in rule: merge the optimum with a near entry if no hill parts them, or else add it."""
    entries, x, is_flat = archive.entries, new_vector(box.dim), count_true(found.flat) > 0
    near, tested, tests = new_indices(_NEAREST + MOST_EQUALS), new_indices(_MOST_TESTS), 0
    count, changes = 0, -1
    while tests < _MOST_TESTS:
        if changes != archive.changes:  # while this search waits for its probes, entries may come and go
            count, changes = (
                list_nearest(archive, found.x, math.inf, window(near, 0, _NEAREST)),
                archive.changes,
            )
            count = list_flat_equals(archive, found, near, count) if is_flat else count
        entry = NOBODY
        for place in range(count):
            if entry == NOBODY and _place_of(tested, tests, entries.id[near[place]]) == NOBODY:
                entry = near[place]
        if entry == NOBODY:
            break
        tested[tests], tests = entries.id[entry], tests + 1
        tolerance = found.tolerance + entries.tolerance[entry] + (0.0 if found.confirmed else 4 * box.noise)
        copy_into(x, entries.x[entry])
        if _is_same(box, archive, found, x, entries.cost[entry], tolerance):
            entry = (
                entry
                if changes == archive.changes
                else _place_of(entries.id, archive.count, tested[tests - 1])
            )
            if entry != NOBODY:
                if (found.confirmed and not entries.confirmed[entry]) or found.cost < entries.cost[
                    entry
                ] - tolerance:
                    move(archive, entry, found.x, found.cost)
                return False
    if is_flat and is_on_known_curve(box, archive, found):
        return False
    add(archive, found.x, found.cost)
    return True


@helper
def _place_of(keys: IntVector, count: int, key: int) -> int:
    for place in range(count):
        if keys[place] == key:
            return place
    return NOBODY


@helper
def _is_same(box: Box, archive: Archive, found: Incumbent, x: Vector, cost: float, tolerance: float) -> bool:
    if distance(x, found.x, box.inverse_width, box.period) <= found.resolution:
        return True
    if archive.is_for_roots and _is_same_root(box, found, x):
        return True
    if found.is_zero and _is_isolated_from(box, found, x):
        return False
    worse, better = (x, found.x) if found.cost < cost else (found.x, x)
    if box.noise and found.confirmed:
        return _no_hill_on_average(box, worse, max(found.cost, cost), better, tolerance)
    return no_hill_between(box, worse, max(found.cost, cost), better, tolerance)


@interpreted
def _no_hill_on_average(box: Box, worse: Vector, cost: float, better: Vector, tolerance: float) -> bool:
    with averaging(box, REPEATS):
        return no_hill_between(box, worse, cost, better, tolerance)


@interpreted
def _is_same_root(box: Box, found: Incumbent, other: Vector) -> bool:
    """Rounding can make a hill of any height beside a zero."""
    other = box.nearest_image(other, found.x)
    return bool((np.abs(other - found.x) <= np.maximum(_SAME_ROOT * np.abs(other), 1e-14 * box.width)).all())


@interpreted
def _is_isolated_from(box: Box, root: Incumbent, other: Vector) -> bool:
    """A Jacobian of full rank has shown that no level way leads that far."""
    offsets = np.abs(box.nearest_image(other, root.x) - root.x) * box.inverse_width * (box.integer_step == 0)
    return root.confirmed and not root.flat.any() and bool(offsets.max() > _FAR)
