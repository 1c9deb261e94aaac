from swarmkit.components.neighborhood.groups import Groups
from swarmkit.components.neighborhood.linked_clusters import inform_by_trees
from swarmkit.components.niches import link_personal_bests
from swarmkit.engine.component import Component, component, parameter
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import kernel
from swarmkit.jit.scratch import new_flags, new_indices, new_vector


@component("neighborhood")
class NearestBetter(Component):
    """Link each personal best to the nearest better one, and cut the long links. Each tree informs itself.

        cut where  length > factor * mean length

    Source: [preuss2010], where the factor is 2.
    """

    role = Role(provides="informants")

    factor: float = parameter(2.0, "A smaller factor makes more niches.", low=0, tune=(0.8, 3))

    def prepare(self, swarm: Swarm) -> Groups:
        return Groups(swarm)

    @kernel
    def begin(self, swarm: Swarm, start: int, stop: int) -> None:
        order, better = new_indices(swarm.size), new_indices(swarm.size)
        lengths, held, mean = new_vector(swarm.size), new_flags(swarm.size), 0.0
        link_personal_bests(swarm, order, better, lengths)
        for rank in range(1, swarm.size):
            mean += lengths[rank] / (swarm.size - 1)
        for rank in range(1, swarm.size):
            held[rank] = lengths[rank] <= self.factor * mean
        inform_by_trees(self.memory, swarm, order, better, held)
