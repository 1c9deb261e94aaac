"""Deflation of known optima: a search of the whole box that they do not attract.

In many dimensions nearly every search ends in one of a few wide funnels. Their pull is along the lines to
their optima, so taking it out leaves the other directions to show a fainter funnel.

    1. From a random point, run CMA-ES with a step size that falls on a fixed schedule.
    2. Rank each generation by its costs less their linear regression on the distances to the known optima.
    3. From the last mean, run a plain local search.

Source: swarmkit. The name is from root finding [brown1971], which divides the function by the distances. This
subtracts what they explain, and so needs no scale for the values.
"""

import math

from swarmkit.engine.box import ask, cost_of
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import Matrix, Vector, compiled, helper
from swarmkit.jit.native import copy_into
from swarmkit.jit.random_stream import uniform
from swarmkit.jit.scratch import new_indices, new_matrix, new_vector
from swarmkit.local_search.cma_es import default_population, new_cma_es, sample, update
from swarmkit.local_search.early_stopping import LocalSearch, begin
from swarmkit.local_search.methods import by_cma_es, offer_end
from swarmkit.local_search.vectors import combine, dot, orthogonalize
from swarmkit.spatial.distances import fill_distances
from swarmkit.spatial.ordering import rank_all

_FIRST_SIGMA, _LAST_SIGMA = 0.15, 0.05  # wide enough throughout to see funnels and not their ripples
_PLAIN_SIGMA = 0.04  # of step 3: narrow enough to stay in the funnel that was found
_REPULSION = 0.15  # in standard deviations; with none, the mean drifts freely into a known funnel


@compiled
def deflated_search(search: LocalSearch, known: Matrix) -> None:
    box, generations = search.box, 40 + 3 * search.box.dim  # enough to cross the box
    population = 2 * default_population(box.dim)  # the regression uses up some of the points
    es, gaps = new_cma_es(box.axes, box.low, _FIRST_SIGMA, population), new_matrix(len(known), population)
    for d in range(box.dim):
        es.mean[d] += uniform(box.stream) * box.width[d]
    for generation in range(generations):
        es.sigma = _FIRST_SIGMA * (_LAST_SIGMA / _FIRST_SIGMA) ** (generation / (generations - 1))
        sample(es, box, box.stream)
        ask(box, es.points, es.costs)
        fill_distances(known, es.points, box.inverse_width, box.period, gaps)
        deflate(es.costs, gaps)
        rank_all(es.order, es.costs)
        update(es, box)
    begin(search, es.mean, cost_of(box, es.mean), _PLAIN_SIGMA * math.sqrt(box.dim))
    by_cma_es(search, 3 * population // 4)
    offer_end(search, False, False)


@compiled
def deflate(costs: Vector, gaps: Matrix) -> None:
    """Take from the costs (n,) their regression on the distances (k, n), and tilt them from the nearest."""
    usable, n, low, high = new_indices(len(costs)), 0, math.inf, -math.inf
    for i in range(len(costs)):
        if costs[i] < UNUSABLE:
            usable[n], n, low, high = i, n + 1, min(low, costs[i]), max(high, costs[i])
    rest, basis, tilt, nearest, squares = (
        new_vector(n),
        new_matrix(len(gaps), n),
        new_vector(n),
        math.inf,
        0.0,
    )
    for row in range(n):
        rest[row] = (costs[usable[row]] - low) / (high - low)
    _centre(rest)
    for k in range(len(gaps)):
        for row in range(n):
            basis[k, row] = gaps[k, usable[row]]
        mean = _centre(basis[k])
        if mean < nearest:
            nearest = mean
            copy_into(tilt, basis[k])
        squares += dot(basis[k], basis[k])
    if not (high > low and squares):
        return
    orthogonalize(basis, new_matrix(len(gaps), 0), 1e-8)
    for k in range(len(gaps)):
        squared = dot(basis[k], basis[k])
        if squared > 1e-24 * squares:
            combine(rest, rest, -dot(rest, basis[k]) / squared, basis[k])
    push = _REPULSION * math.sqrt(dot(rest, rest) * len(gaps) / squares)
    for row in range(n):
        costs[usable[row]] = rest[row] - push * tilt[row]


@helper
def _centre(values: Vector) -> float:
    """Subtract their mean, and return it."""
    mean = 0.0
    for row in range(len(values)):
        mean += values[row] / len(values)
    for row in range(len(values)):
        values[row] -= mean
    return mean
