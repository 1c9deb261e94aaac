import math

import numpy as np

from swarmkit.components.niches import find_heads
from swarmkit.engine.component import Component, component, parameter
from swarmkit.engine.gate import UNUSABLE, is_closed
from swarmkit.engine.members import run_member
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm, set_pbest
from swarmkit.engine.values import Length, Ruler
from swarmkit.jit import BoolVector, IntVector, Matrix, Shared, Vector, helper, kernel
from swarmkit.jit.rows import copy_row
from swarmkit.spatial.distances import squared_distance
from swarmkit.spatial.ordering import sort_by


class _Seeds(Shared):
    points: Matrix  # best first
    costs: Vector
    count: int
    heads: IntVector
    order: IntVector
    nearest: IntVector  # by particle, the nearest seed
    marked: BoolVector


@helper
def _find_nearest(seeds: _Seeds, swarm: Swarm) -> None:
    for i in range(swarm.size):
        least = math.inf
        for k in range(seeds.count):
            squared = squared_distance(swarm.pbest[i], seeds.points[k], swarm.inverse_width, swarm.period)
            seeds.nearest[i], least = (k, squared) if squared < least else (seeds.nearest[i], least)


@helper
def _conserve(seeds: _Seeds, swarm: Swarm, k: int, radius: Ruler, twice: bool) -> None:
    costs, worst, worst_own = swarm.pbest_cost, -1, -1
    for i in range(swarm.size):
        if seeds.marked[i]:
            continue
        squared = squared_distance(swarm.pbest[i], seeds.points[k], radius.weights, radius.period)
        if squared == 0 and not twice:
            seeds.marked[i] = True
            return
        is_own = seeds.nearest[i] == k if radius.size == math.inf else squared <= radius.size**2
        worst = i if worst < 0 or costs[i] > costs[worst] else worst
        worst_own = i if is_own and (worst_own < 0 or costs[i] > costs[worst_own]) else worst_own
    place = worst if worst_own < 0 else worst_own
    if worst_own < 0 or seeds.costs[k] < costs[place]:
        set_pbest(swarm, place, seeds.points[k], seeds.costs[k])
    seeds.marked[place] = True


@component("replacement")
class Conservation(Component):
    """Follow another rule, and then put back the seeds, which led the niches at the generation's start.

    Best first, each seed replaces the worst personal best of its species if it is better, or the worst of all
    if its species has died out. No place is taken twice. A species is what lies within the radius of its
    seed, or with no radius what is nearest to it.

    Source: [li2002].
    """

    role = Role(needs="moves", reads="informants")
    for_each_particle = ()

    rule: Component = parameter("latest", "The replacement that goes first.")
    radius: Length | None = parameter(None, "The species radius.", above=0, tune=(0.01, 0.5), log=True)
    lone: bool = parameter(True, "A leader with no follower is a seed too.")
    twice: bool = parameter(True, "A seed is put back even if a copy of it has survived.")

    def prepare(self, swarm: Swarm) -> _Seeds:
        numbers = {name: np.arange(swarm.size) for name in ("heads", "order", "nearest")}
        flags = np.zeros(swarm.size, bool)
        return _Seeds(points=swarm.pbest.copy(), costs=np.zeros(swarm.size), marked=flags, **numbers)

    @kernel
    def begin(self, swarm: Swarm, start: int, stop: int) -> None:
        seeds, is_seed = self.memory, self.memory.marked
        find_heads(swarm, seeds.heads)
        sort_by(seeds.order, swarm.pbest_cost)
        is_seed[:], seeds.count = False, 0
        for i, head in enumerate(seeds.heads):
            is_seed[head] |= self.lone or head != i
        for i in seeds.order:
            if is_seed[i] and swarm.pbest_cost[i] < UNUSABLE:
                copy_row(seeds.points[seeds.count], swarm.pbest[i])
                seeds.costs[seeds.count] = swarm.pbest_cost[i]
                seeds.count += 1

    @kernel
    def step(self, swarm: Swarm, start: int, stop: int) -> None:
        run_member(self.rule, 0, swarm, start, stop)  # type: ignore[arg-type]
        if stop == swarm.size or is_closed(swarm.gate):
            seeds = self.memory
            seeds.marked[:] = False
            _find_nearest(seeds, swarm)
            for k in range(seeds.count):
                _conserve(seeds, swarm, k, self.radius, self.twice)  # type: ignore[arg-type]
