import math
from typing import Any

import numpy as np

from swarmkit.components.niches import guide_of
from swarmkit.engine.component import Component, component, parameter
from swarmkit.engine.gate import UNUSABLE, evaluate
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm, check_table_size, set_pbest
from swarmkit.jit import BoolVector, IntVector, Shared, Vector, helper, kernel
from swarmkit.jit.random_stream import uniform
from swarmkit.local_search.csa_es import Strategies, sample, start_from, update
from swarmkit.spatial.distances import squared_distance
from swarmkit.spatial.ordering import sort_by

_NOBODY = -1
_NEVER = -2  # a generation in which no particle is placed
_STRAY = 20  # step lengths between a mean and its personal best, at which they are in different basins
_PATIENCE = 20  # generations without a gain, as on a plateau, after which the step size is made to shrink


class _Race(Shared):
    """The vectors are by particle, but for `costs` and `order`, which are by offspring."""

    es: Strategies
    costs: Vector
    order: IntVector
    placed_in: IntVector  # as the swarm had it when the search began
    is_known: BoolVector  # it has once settled on an optimum
    widening: Vector  # what was last added to the step size from outside
    spread: Vector  # from the best offspring's cost to the median, lately
    wide_spread: Vector  # the same just after a widening; inf until there has been one
    is_widened: BoolVector
    stalled: IntVector


@helper
def _follow_swarm(race: _Race, swarm: Swarm, i: int, first_step: float) -> None:
    """Begin a search for a particle that was placed anew, and widen one whose particle has gained speed."""
    es, squared = race.es, 0.0
    if race.placed_in[i] != swarm.placed_in[i]:
        start_from(es, i, swarm.pbest[i], first_step)
        race.placed_in[i], race.is_known[i], race.is_widened[i] = swarm.placed_in[i], False, False
        race.wide_spread[i], race.spread[i], race.stalled[i] = math.inf, 0.0, 0
        return
    for d in range(swarm.dim):
        squared += (swarm.v[i, d] * swarm.inverse_width[d]) ** 2 / swarm.dim
    if squared > (1 + 1e-9) * es.sigma[i] ** 2:
        if squared > 4 * es.sigma[i] ** 2:  # the path was made at another scale
            es.paths[i, :] = 0.0
        race.widening[i], es.sigma[i] = math.sqrt(squared - es.sigma[i] ** 2), math.sqrt(squared)
        race.is_widened[i], race.stalled[i] = race.is_known[i], 0
        race.spread[i] = race.wide_spread[i] if race.is_known[i] else race.spread[i]


@helper
def _choose(race: _Race, swarm: Swarm, rules: Any) -> int:
    """The leader whose search runs next."""
    costs, best = swarm.pbest_cost, np.argmin(swarm.pbest_cost)
    rival = lagging = new = roughest = _NOBODY
    rival_bound = lagging_bound = math.inf
    most_left = 0.0
    for i in range(swarm.size):
        if swarm.newborn[i] or guide_of(swarm, i) != i:
            continue
        if not race.is_known[i]:
            new = i if new == _NOBODY or costs[i] < costs[new] else new
            continue
        bound, left = costs[i] - rules.optimism * race.spread[i], race.es.sigma[i] / race.widening[i]
        if left > rules.precision and (i == best or bound < costs[best]):
            if bound < rival_bound:
                rival, rival_bound = i, bound
        elif left > rules.follow and bound < lagging_bound:
            lagging, lagging_bound = i, bound
        if left > most_left:
            roughest, most_left = i, left
    if rival != _NOBODY and uniform(swarm.stream) < rules.focus:
        return rival
    other, share = (lagging, rules.keep_up) if lagging != _NOBODY else (roughest, rules.spare)
    return other if other != _NOBODY and (new == _NOBODY or uniform(swarm.stream) < share) else new


@helper
def _advance(race: _Race, swarm: Swarm, i: int, damping: float) -> None:
    """One generation of the particle's search."""
    es, costs, order, sigma = race.es, race.costs, race.order, race.es.sigma[i]
    squared = squared_distance(es.means[i], swarm.pbest[i], swarm.inverse_width, swarm.period)
    if squared > swarm.dim * (_STRAY * sigma) ** 2:
        start_from(es, i, swarm.pbest[i], sigma)
    sample(es, i, swarm.box)
    evaluate(swarm.gate, es.points, costs)
    sort_by(order, costs)
    update(es, i, swarm.box, order, damping)
    race.stalled[i] += 1
    if costs[order[0]] < swarm.pbest_cost[i]:
        set_pbest(swarm, i, es.points[order[0]], costs[order[0]])
        race.stalled[i] = 0
    if race.stalled[i] > _PATIENCE:
        es.sigma[i] = max(min(es.sigma[i], sigma / 2), 1e-15)
    spread = min(costs[order[len(order) // 2]], UNUSABLE) - min(costs[order[0]], UNUSABLE)
    if race.is_widened[i]:
        earlier = race.wide_spread[i] if race.wide_spread[i] < math.inf else spread
        race.spread[i] = race.wide_spread[i] = 0.7 * earlier + 0.3 * spread
    else:
        race.spread[i] = (race.spread[i] * es.sigma[i] / sigma + spread) / 2
    race.is_widened[i] = False


@component("refine")
class RacingEs(Component):
    """Give each leader an evolution strategy, and in each generation run the one that promises most.

        bound = f(p) - optimism * (the spread of its offspring's values)

    A search is known once its step size has fallen to `settled`, and its niche is then finished. The known
    one with the best bound goes first, if it may beat the best. The other generations go to known ones that
    lag behind their optimum, and to the best new one. The step size is the particle's speed, so a part that
    adds speed widens the search; `precision` and `follow` are shares of the last such widening. Step sizes
    are shares of the box.

    Source: swarmkit; the strategy of [hansen2016], and the bounds of racing [maron1994].
    """

    role = Role(
        reads=("informants", "velocities"), provides=("finished niches", "evaluations"), remembers=True
    )

    offspring: int = parameter(
        8, "The points in a generation, unless `batch` is more.", low=2, tune=(4, 16), fixed=True
    )
    damping: float = parameter(
        0.75, "The damping of the step size's changes.", above=0, tune=(0.3, 2), log=True
    )
    first: float = parameter(
        0.09, "The step size of a new search.", above=0, high=0.5, tune=(0.02, 0.2), log=True
    )
    settled: float = parameter(
        0.008, "The step size at which it is known.", above=0, tune=(0.002, 0.02), log=True
    )
    optimism: float = parameter(
        2.3, "The gain that it may yet make, in spreads.", above=0, tune=(1, 6), log=True
    )
    precision: float = parameter(
        0.01, "A rival of the best is refined to this.", above=0, tune=(0.003, 0.1), log=True
    )
    follow: float = parameter(
        0.5, "Any other lags until it is down to this.", above=0, tune=(0.2, 1), log=True
    )
    focus: float = parameter(
        0.75, "The share of generations for the best and its rivals.", low=0, high=1, tune=(0.5, 1)
    )
    keep_up: float = parameter(
        0.4, "The share of the rest for those that lag.", low=0, high=1, tune=(0.1, 0.9)
    )
    spare: float = parameter(0.1, "The share for known ones if none lags.", low=0, high=1, tune=(0.05, 0.3))

    def prepare(self, swarm: Swarm) -> _Race:
        size, offspring = swarm.size, max(self.offspring, swarm.batch)
        check_table_size(offspring * swarm.dim, f"{offspring:,} offspring in {swarm.dim:,} variables")
        return _Race(
            es=Strategies(size, swarm.dim, offspring),
            costs=np.zeros(offspring),
            order=np.arange(offspring),
            placed_in=np.full(size, _NEVER),
            stalled=np.zeros(size, int),
            **{name: np.zeros(size, bool) for name in ("is_known", "is_widened")},
            **{name: np.zeros(size) for name in ("widening", "spread", "wide_spread")},
        )

    @kernel
    def step(self, swarm: Swarm, start: int, stop: int) -> None:
        race, sigma = self.memory, self.memory.es.sigma
        for i in range(swarm.size):
            _follow_swarm(race, swarm, i, self.first)
        leader = _choose(race, swarm, self)
        if leader != _NOBODY:
            _advance(race, swarm, leader, self.damping)
            if sigma[leader] < self.settled and not race.is_known[leader]:
                race.is_known[leader], race.widening[leader] = True, max(race.widening[leader], self.settled)
        for i in range(swarm.size):
            # One whose step size has grown well past its widening is on the way to another optimum.
            swarm.finished[i] = race.is_known[i] and sigma[i] <= 2 * max(race.widening[i], self.settled)
            swarm.finished_cost[i] = swarm.pbest_cost[i]
            for d in range(swarm.dim):
                swarm.v[i, d] = sigma[i] * swarm.width[d]
