import math

import numpy as np

from swarmkit.components.velocity.draw_others import draw_pair
from swarmkit.engine.component import Component, component, parameter
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm, check_table_size, informants_of
from swarmkit.jit import IntVector, Matrix, Shared, Vector, helper, kernel
from swarmkit.jit.random_stream import integer_below, uniforms
from swarmkit.jit.rows import copy_row
from swarmkit.spatial.ordering import sort_by


class _Parents(Shared):
    points: Matrix  # the personal bests as the last generation began
    costs: Vector
    order: IntVector  # the particles, best first
    ranked: IntVector  # room for the same of one particle's informants
    archive: Matrix
    archived: int


@helper
def _one_of_the_best(parents: _Parents, swarm: Swarm, informants: IntVector, top: float) -> int:
    count, ranked = min(len(informants), swarm.size), parents.order
    if count < swarm.size:
        ranked = parents.ranked[:count]
        for place in range(count):
            ranked[place] = informants[place]
        sort_by(ranked, swarm.pbest_cost)
    return ranked[integer_below(swarm.stream, min(max(round(top * count), 2), count))]


@component("velocity")
class CurrentToPbest(Component):
    """Differential evolution that steps from the particle's personal best p toward one of the best, b.

        x = p;    v = f * (b - p) + f * (r1 - r2)   on a random axis and each other with chance cr, else 0

    b is among the `top` of its informants, or their best two. r1 is another informant, and r2 a third or an
    archived personal best that has been replaced. With too few informants, any particles are drawn.

    Source: DE/current-to-pbest/1/bin of [zhang2009], with the defaults of [tanabe2014].
    """

    role = Role(reads=("informants", "fresh bests"), provides="moves")

    f: float = parameter(0.5, "The weight of each difference.", low=0, high=2, tune=(0.1, 1))
    cr: float = parameter(0.5, "The crossover rate.", low=0, high=1, tune=(0, 1))
    top: float = parameter(
        0.11, "The share of the informants that b is among.", low=0, high=1, tune=(0.05, 0.5)
    )
    archive: float = parameter(
        2.6, "The archive's room, for each particle.", low=0, high=100, tune=(0, 3), fixed=True
    )

    def prepare(self, swarm: Swarm) -> _Parents:
        room = round(self.archive * swarm.size)
        check_table_size(room * swarm.dim, f"{room:,} archived points in {swarm.dim:,} variables")
        return _Parents(
            points=swarm.pbest.copy(),
            costs=np.full(swarm.size, -math.inf),
            order=np.arange(swarm.size),
            ranked=np.zeros(swarm.size, int),
            archive=np.zeros((room, swarm.dim)),
        )

    def resize(self, swarm: Swarm, kept: IntVector) -> _Parents:
        old, new = self.memory, self.prepare(swarm)
        new.points[: len(kept)], new.costs[: len(kept)] = old.points[kept], old.costs[kept]
        new.archived = min(old.archived, len(new.archive))
        new.archive[: new.archived] = old.archive[swarm.rng.permutation(old.archived)[: new.archived]]
        return new

    @kernel
    def begin(self, swarm: Swarm, start: int, stop: int) -> None:
        parents, room = self.memory, len(self.memory.archive)
        for i in range(swarm.size):
            if swarm.pbest_cost[i] < parents.costs[i] and room:
                row = parents.archived if parents.archived < room else integer_below(swarm.stream, room)
                copy_row(parents.archive[row], parents.points[i])
                parents.archived = min(parents.archived + 1, room)
            copy_row(parents.points[i], swarm.pbest[i])
            parents.costs[i] = swarm.pbest_cost[i]
        sort_by(parents.order, swarm.pbest_cost)

    @kernel
    def step(self, swarm: Swarm, start: int, stop: int) -> None:
        parents, pbest = self.memory, swarm.pbest
        for i in range(start, stop):
            if swarm.newborn[i]:
                continue
            informants = informants_of(swarm, i)
            best = pbest[_one_of_the_best(parents, swarm, informants, self.top)]
            first, second = draw_pair(swarm, i, i)
            row = integer_below(swarm.stream, swarm.size + parents.archived) - swarm.size
            r1, r2 = pbest[first], pbest[second] if row < 0 else parents.archive[row]
            x, v, p, certain = swarm.x[i], swarm.v[i], pbest[i], integer_below(swarm.stream, swarm.dim)
            chance = uniforms(swarm.stream, len(x))
            for d in range(len(x)):
                step = self.f * (best[d] - p[d] + (r1[d] - r2[d]))
                x[d], v[d] = p[d], step if chance[d] < self.cr or d == certain else 0.0
