"""Looks again near an optimum at its basin's own scale, since a generous box may hide a cluster of them.

    1. Along each axis, evaluate steps that shrink fourfold from 2% of the box.
    2. Close in, the cost rises as a power of the step. The basin's scale is where that power changes.
    3. If that is far below the box's, sample a cloud of points at up to 30 times the scale.
    4. Start local searches from those that do not run downhill to the nearest known optimum.

Source: swarmkit.
"""

import math

import numpy as np

from swarmkit.engine.archive import Archive, nearest_entry, wanted_entries
from swarmkit.engine.box import Box, ask
from swarmkit.engine.gate import UNUSABLE
from swarmkit.engine.index import NOBODY
from swarmkit.jit import Vector, compiled, helper, interpreted
from swarmkit.jit.native import copy_into
from swarmkit.jit.random_stream import integer_below
from swarmkit.jit.scratch import new_indices, new_matrix, new_vector
from swarmkit.local_search.cma_es import default_population
from swarmkit.local_search.early_stopping import begin, new_local_search, shortfall
from swarmkit.local_search.hill_valley import runs_downhill
from swarmkit.local_search.methods import by_either, by_levenberg_marquardt, offer_end
from swarmkit.local_search.vectors import count_true

_STEPS = 0.02 / 4.0 ** np.arange(14, -1, -1)  # from 1e-10 of the box; a wider basin is found by sampling it
_POWER_CHANGE = 0.5  # as where a cubic term has grown to a third of the quadratic one
_CLOUD = 30  # in scales: the next optima of a cluster are seldom further
_MOST_AXES = 8  # a random few, since a box that is generous is so along most
_PATIENCE = 3  # searches that find nothing new


def zoom_cost(dim: int) -> int:
    """The least, in evaluations."""
    return len(_STEPS) * min(dim, _MOST_AXES)


@compiled
def due_for_zoom(archive: Archive) -> int:
    """The best wanted entry that has not had its turn, or `NOBODY`."""
    entries, wanted, due = archive.entries, wanted_entries(archive), NOBODY
    for entry in wanted:
        if not entries.zoomed[entry] and (due == NOBODY or entries.cost[entry] < entries.cost[due]):
            due = entry
    return due


@compiled
def zoom(box: Box, archive: Archive, entry: int) -> None:
    """Offer the optima that are found round an entry."""
    entries, x, scales = archive.entries, new_vector(box.dim), new_vector(box.dim)
    entries.zoomed[entry], tolerance = True, max(entries.tolerance[entry], box.noise)
    copy_into(x, entries.x[entry])
    if not count_true(entries.flat[entry]) and _measure_scales(
        box, x, entries.cost[entry], tolerance, scales
    ):
        _search_cloud(box, archive, x, scales)


@helper
def _measure_scales(box: Box, x: Vector, cost: float, tolerance: float, scales: Vector) -> bool:
    """Steps 1 and 2, as shares of the box. False if the basin is wide along every axis."""
    axes, count, steps, is_narrow = (
        new_indices(len(box.axes)),
        min(len(box.axes), _MOST_AXES),
        len(_STEPS),
        False,
    )
    points, costs = new_matrix(count * steps, box.dim), new_vector(count * steps)
    copy_into(axes, box.axes)
    for a in range(count):
        other = a + integer_below(box.stream, len(axes) - a)
        d = axes[other]
        axes[other], axes[a] = axes[a], d
        inward = box.width[d] if x[d] - box.low[d] < box.high[d] - x[d] else -box.width[d]
        for k in range(steps):
            copy_into(points[a * steps + k], x)
            points[a * steps + k, d] += inward * _STEPS[k]
    if count:
        ask(box, points, costs)
    for a in range(count):
        height = first_power = math.nan  # until the rise stands clear of the tolerance
        for k in range(steps):
            rise = min(costs[a * steps + k], UNUSABLE) - cost
            if rise > 30 * tolerance or not math.isnan(height):
                earlier, height = height, math.log(max(rise, 1e-300)) / math.log(4.0)
                first_power = height - earlier if math.isnan(first_power) else first_power
                if abs(height - earlier - first_power) > _POWER_CHANGE:
                    scales[axes[a]], is_narrow = _STEPS[k - 1], True
                    break
    return is_narrow


@interpreted
def _search_cloud(box: Box, archive: Archive, x: Vector, scales: Vector) -> None:
    """Steps 3 and 4. A real variable with no scale of its own takes the largest."""
    scales = np.where((scales == 0) & (box.integer_step == 0), scales.max(), scales)
    count, search = min(12 + 12 * box.dim, 60), new_local_search(box, archive)
    directions = box.rng.standard_normal((count, box.dim))
    directions *= _CLOUD ** box.rng.random((count, 1)) / np.linalg.norm(directions, axis=1, keepdims=True)
    costs, failures = box.evaluate(cloud := x + directions * scales * box.width), 0
    for i in np.argsort(costs, kind="stable")[: np.count_nonzero(costs < UNUSABLE)]:
        entry, distance = nearest_entry(archive, cloud[i], math.inf)
        if not 0 < distance < math.inf or runs_downhill(
            box, cloud[i], costs[i], archive.x[entry].copy(), archive.cost[entry], 4 * box.noise
        ):
            continue
        begin(search, cloud[i], costs[i], distance / 5)
        search.near_best = True
        if not by_levenberg_marquardt(search, False):
            by_either(search, default_population(box.dim))
        offer_end(search, True, False)
        failures += not (search.is_new and shortfall(search) <= 0)
        if failures == _PATIENCE:
            return
