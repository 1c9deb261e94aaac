"""Basin hopping from a local optimum toward the bottom of its funnel.

    1. Perturb the best point, run a local search from there, and keep its end if that is better.
    2. Try pattern moves with the steps between the optima seen.
    3. Now and then, in place of 1, run CMA-ES wide enough to see past the ripples to the funnel.
    4. Fit the step size, and repeat until the hops stop closing the gap to the best optimum known.

Source: [wales1997]. Departures: it is monotonic, with no Metropolis test; steps 2 and 3 are added; the step
size follows what has worked, and not an acceptance rate. The constants were tuned on CEC 2013.
"""

import math

from swarmkit.engine.box import cost_of
from swarmkit.engine.gate import UNUSABLE
from swarmkit.engine.index import NOBODY
from swarmkit.jit import Shared, compiled, helper
from swarmkit.jit.native import copy_into
from swarmkit.jit.random_stream import normal, uniform
from swarmkit.jit.scratch import new, new_vector
from swarmkit.local_search.cma_es import default_population
from swarmkit.local_search.early_stopping import LocalSearch, begin
from swarmkit.local_search.methods import by_bfgs, by_cma_es, offer_end
from swarmkit.local_search.pattern_moves import (
    PatternMoves,
    Steps,
    add_optimum,
    add_step,
    new_pattern_moves,
    search_patterns,
)
from swarmkit.local_search.search import Incumbent, log_uniform
from swarmkit.local_search.vectors import combine, norm

# Ranges are drawn from log-uniformly, since the scale of the ripples is not known.
_NEAR_STEPS, _WIDE_STEPS = (0.006, 0.12), (0.1, 0.35)  # as shares of the way to a better optimum
_NEAR_POPULATIONS, _WIDE_POPULATIONS = (1.0, 2.0), (1.25, 6.0)  # in CMA-ES's default; more smooth out ripples
_SMOOTH_KICK, _RUGGED_KICK = 5.0, 1.75  # in step sizes; BFGS must start outside the basin, CMA-ES need not
_GROWTH, _JITTER = 1.8, (0.6, 1.6)  # of a step size that fell back into the basin; of one that has worked
_WIDE_CHANCE, _WIDE_CHANCE_IF_STUCK = 0.15, 0.4  # wide hops are dear, so they wait until near ones fail
_HEADWAY = 0.7  # where a wide hop leaves less of the gap than this, a pattern move may leave the funnel
_SAME_POINT = 0.4  # in step sizes; pattern moves land only that exactly
_GAIN = 0.05  # the share of the gap to the best that a hop must close to count as progress
_PATIENCE, _SMOOTH_WEAR, _RUGGED_WEAR = 2.5, 0.3, 0.5  # 9 idle hops by BFGS, or 5 by the dearer CMA-ES


class _Chain(Shared):
    search: LocalSearch  # that of the hop in hand
    moves: PatternMoves  # with the best points so far
    known: Steps
    level: float
    tolerance: float
    from_the_best: bool
    step: float
    proven_step: float
    is_smooth: bool
    is_lost: bool
    successes: int  # of pattern moves


@compiled
def hop_from(
    search: LocalSearch, start: Incumbent, level: float, tolerance: float, allowance: float, known: Steps
) -> None:
    """Run one chain of hops.

    Args:
        search: serves for each of its local searches.
        start: a local optimum, whose step size is its distance to a better one. It moves to the chain's end.
        level: the best cost known. A chain from a poorer optimum ends there, give or take `tolerance`.
        allowance: the evaluations that it may spend on each halving of its gap to that level.
        known: the steps for pattern moves, to which it adds its own.
    """
    box, chain = search.box, new(_Chain)
    chain.search, chain.moves, chain.known = (
        search,
        new_pattern_moves(box, start.x, start.cost, start.step),
        known,
    )
    chain.level, chain.tolerance, chain.is_smooth = level, tolerance, True
    chain.from_the_best, chain.step = _gap(chain) <= tolerance, start.step * log_uniform(box, *_NEAR_STEPS)
    record = milestone = _gap(chain)
    is_wide, idle, deadline = False, 0.0, box.asked + allowance
    while idle < _PATIENCE + min(chain.successes, box.dim) and box.asked < deadline:
        was_smooth = chain.is_smooth
        has_moved = _hop_wide(chain) if is_wide else _hop_near(chain)
        if _is_over(chain):
            break
        has_gained = _gap(chain) < record - max(_GAIN * abs(record), tolerance)
        wear = (_SMOOTH_WEAR if was_smooth else _RUGGED_WEAR) * (1.0 if has_moved else 0.5)
        idle, record = (0.0, _gap(chain)) if has_gained else (idle + wear, record)
        if record < milestone / 2:
            milestone, deadline = record, box.asked + allowance
        chance = _WIDE_CHANCE if chain.is_smooth or chain.proven_step else _WIDE_CHANCE_IF_STUCK
        is_wide = (is_wide and has_gained) or chain.is_smooth != was_smooth or uniform(box.stream) < chance
    copy_into(start.x, chain.moves.points[0])
    start.cost = chain.moves.costs[0]


@helper
def _gap(chain: _Chain) -> float:
    return chain.moves.costs[0] - chain.level


@helper
def _apart(chain: _Chain) -> float:
    return _SAME_POINT * chain.step


@helper
def _is_over(chain: _Chain) -> bool:
    return chain.is_lost or (not chain.from_the_best and abs(_gap(chain)) <= chain.tolerance)


@helper
def _hop_near(chain: _Chain) -> bool:
    """Steps 1, 2 and 4. Returns whether it ended elsewhere."""
    box, step = chain.search.box, new_vector(chain.search.box.dim)
    if not _descend(chain, _SMOOTH_KICK if chain.is_smooth else _RUGGED_KICK):
        _try_patterns(chain)
        return True
    combine(step, chain.search.best.x, -1.0, chain.moves.points[0])
    has_moved = norm(step, box.inverse_width) > _apart(chain)
    if _accept(chain) and has_moved and len(chain.known.rows):
        add_step(chain.known, step)
        add_step(chain.moves.steps, step)
    if _try_patterns(chain):
        chain.proven_step = chain.step
    elif not has_moved:
        chain.step *= _GROWTH
    elif chain.proven_step:
        chain.step = chain.proven_step * log_uniform(box, *_JITTER)
    else:
        chain.step = chain.moves.isolation * log_uniform(box, *_NEAR_STEPS)
    return has_moved


@helper
def _hop_wide(chain: _Chain) -> bool:
    """Step 3. Returns whether it ended elsewhere."""
    search, box, moves, before = chain.search, chain.search.box, chain.moves, _gap(chain)
    # It must not hold on to its start, which is better than anything that it sees at first.
    begin(search, moves.points[0], math.inf, moves.isolation * log_uniform(box, *_WIDE_STEPS))
    search.near_best, search.rival, step = before <= chain.tolerance, moves.costs[0], new_vector(box.dim)
    by_cma_es(search, int(default_population(box.dim) * log_uniform(box, *_WIDE_POPULATIONS)))
    combine(step, search.best.x, -1.0, moves.points[0])
    _accept(chain)
    has_moved = norm(step, box.inverse_width) > _apart(chain)
    if has_moved and _gap(chain) > _HEADWAY * before:
        _try_patterns(chain)
    return has_moved


@compiled
def _try_patterns(chain: _Chain) -> bool:
    """Returns whether it got further."""
    before = _gap(chain)
    if not len(chain.known.rows) or _is_over(chain):
        return False
    if not search_patterns(chain.moves, chain.known, _apart(chain), chain.level, chain.tolerance):
        return False
    chain.successes += 1
    # A pattern move lands only roughly, which matters once it has closed most of the gap.
    if _gap(chain) < before / 2 and _descend(chain, 0.0):
        chain.is_lost = not _accept(chain)
    return True


@compiled
def _descend(chain: _Chain, kick: float) -> bool:
    """From that many steps away. False if it is unfinished, since the function has just proved rugged."""
    search, box, start = chain.search, chain.search.box, new_vector(chain.search.box.dim)
    for d in range(box.dim):
        offset = normal(box.stream) * kick * chain.step / math.sqrt(box.dim)
        start[d] = chain.moves.points[0, d] + offset * box.width[d]
    begin(search, start, cost_of(box, start), chain.step)
    search.near_best = _gap(chain) <= chain.tolerance
    if chain.is_smooth:
        chain.is_smooth = by_bfgs(search)
        return chain.is_smooth
    by_cma_es(search, int(default_population(box.dim) * log_uniform(box, *_NEAR_POPULATIONS)))
    return True


@helper
def _accept(chain: _Chain) -> bool:
    """Offer the search's end. Returns False if it has none, since it was heading for a known optimum."""
    search = chain.search
    offer_end(search, False, False)
    if search.returned_to != NOBODY or search.best.cost >= UNUSABLE:
        return False
    add_optimum(chain.moves, search.best.x, search.best.cost, _apart(chain))
    return True
