import numpy as np

from swarmkit.engine.component import Component, component
from swarmkit.engine.gate import evaluate
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm, set_pbest
from swarmkit.jit import IntVector, Matrix, Shared, Vector, kernel
from swarmkit.jit.rows import copy_row
from swarmkit.spatial.ordering import sort_by


class _Batch(Shared):
    order: IntVector
    points: Matrix
    costs: Vector


@component("pbest_hook")
class Reevaluate(Component):
    """Evaluate every personal best again, the best first, before the generation's moves.

    It is meant for a `when changed` block.

    Source: [carlisle2000].
    """

    role = Role(provides="evaluations")
    for_each_particle = ()

    def prepare(self, swarm: Swarm) -> _Batch:
        return _Batch(order=np.arange(swarm.size), points=swarm.pbest.copy(), costs=np.zeros(swarm.size))

    @kernel
    def begin(self, swarm: Swarm, start: int, stop: int) -> None:
        order, points, costs = self.memory.order, self.memory.points, self.memory.costs
        sort_by(order, swarm.pbest_cost)
        for row, i in enumerate(order):
            copy_row(points[row], swarm.pbest[i])
        for row in range(evaluate(swarm.gate, points, costs)):
            i, was_finished = order[row], swarm.finished[order[row]]
            set_pbest(swarm, i, points[row], costs[row])
            swarm.finished[i], swarm.finished_cost[i] = was_finished, costs[row]
