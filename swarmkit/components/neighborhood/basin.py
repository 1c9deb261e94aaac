import numpy as np
from attrs import define

from swarmkit.components.first_tests import searching
from swarmkit.components.neighborhood.groups import Groups
from swarmkit.components.neighborhood.linked_clusters import inform_by_trees
from swarmkit.components.niches import link_personal_bests
from swarmkit.engine.component import Component, component, parameter
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm
from swarmkit.local_search.hill_valley import probe_pairs


@define
class _Clustering:
    groups: Groups
    due: int = 0  # the generation of the next one


@component("neighborhood")
class Basin(Component):
    """Link each personal best to the nearest better one, and cut the links that cross a hill.

    Up to three probes test a link, and they count against the budget. Each tree informs itself.

    Source: [maree2019], after the hill-valley test of [ursem1999].
    """

    role = Role(provides=("informants", "evaluations"))

    every: int = parameter(
        10, "The generations between clusterings; a restart brings one on.", low=1, tune=(1, 50), log=True
    )

    def prepare(self, swarm: Swarm) -> _Clustering:
        return _Clustering(Groups(swarm))

    def begin(self, swarm: Swarm, start: int, stop: int) -> None:
        memory = self.memory
        if swarm.generation >= memory.due and not swarm.newborn.all():
            memory.due = swarm.generation + self.every
            order, better = np.empty((2, swarm.size), np.int64)
            link_personal_bests(swarm, order, better, np.empty(swarm.size))
            x, costs, held = swarm.pbest[order], swarm.pbest_cost[order], np.arange(swarm.size) > 0
            with searching(swarm):
                probe_pairs(swarm.box, x, costs, x[better], costs[:0], 4 * swarm.box.noise, held)
            inform_by_trees(memory.groups, swarm, order, better, held)
        if swarm.newborn.any():  # they have no personal bests until the next generation
            memory.due = swarm.generation + 1
