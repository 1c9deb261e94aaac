import numpy as np

from swarmkit.engine.component import Component, component, parameter
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm, common_informants, inform_by_common
from swarmkit.jit import BoolVector, IntVector, Shared, kernel
from swarmkit.spatial.distances import squared_distance
from swarmkit.spatial.ordering import sort_by
from swarmkit.spatial.ranking import Ranking, clear, offer


class _Census(Shared):
    order: IntVector
    taken: BoolVector
    nearest: Ranking


@component("neighborhood")
class EqualSpecies(Component):
    """The best free personal best and its nearest free ones form a species, and so on.

    The members of a species inform one another. Species form anew in each generation, and the last
    may be smaller.

    Source: the neighborhood-based speciation of [qu2012b].
    """

    role = Role(provides="informants")

    m: int = parameter(5, "The particles in a species.", low=1, tune=(3, 30), log=True)

    def prepare(self, swarm: Swarm) -> _Census:
        swarm.make_room_for_informants(1)
        nearest = Ranking(min(self.largest("m"), swarm.size))
        return _Census(order=np.arange(swarm.size), taken=np.zeros(swarm.size, bool), nearest=nearest)

    @kernel
    def begin(self, swarm: Swarm, start: int, stop: int) -> None:
        order, taken, nearest = self.memory.order, self.memory.taken, self.memory.nearest
        listed, total = common_informants(swarm), 0
        sort_by(order, swarm.pbest_cost)
        for i in range(swarm.size):
            taken[i] = False
        for seed in order:
            if taken[seed]:
                continue
            clear(nearest, self.m)
            for j in range(swarm.size):
                if not taken[j]:
                    distance = squared_distance(
                        swarm.pbest[j], swarm.pbest[seed], swarm.inverse_width, swarm.period
                    )
                    distance = -1.0 if j == seed else distance
                    if distance <= nearest.cutoff:
                        offer(nearest, j, distance, distance)
            for place in range(nearest.count):
                member = listed[total + place] = nearest.particles[place]
                taken[member] = True
                inform_by_common(swarm, member, total, nearest.count)
            total += nearest.count
