import numpy as np
from attrs import define

from swarmkit.components.first_tests import searching
from swarmkit.engine.component import Component, component, parameter
from swarmkit.engine.gate import UNUSABLE
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import IntVector, Vector
from swarmkit.local_search.offer import offer
from swarmkit.local_search.polish import polish
from swarmkit.local_search.search import MAX_DIM, new_incumbent

_INITIAL_STEP = 0.01  # the swarm has come to rest, so the optimum is near


@define
class _Watch:
    best: Vector | None = None  # where it was at the last look


@component("restart")
class Sequential(Component):
    """When the swarm's best point has come to rest, archive the optimum below it and start the swarm anew.

    A local search on the true function finds that optimum, so a false minimum of a reshaped landscape is
    never archived. Above 1,000 variables there is no such search, and the swarm never restarts.

    Source: [beasley1993]; [parsopoulos2001] for swarms.
    """

    role = Role(provides=("restarts", "archive", "evaluations"))

    every: int = parameter(20, "The generations between looks at the best.", low=1, tune=(5, 200), log=True)
    rest: float = parameter(
        1e-3,
        "It is at rest if it moved no farther between looks, as a share of the box.",
        low=0,
        tune=(1e-6, 0.1),
        log=True,
    )

    def prepare(self, swarm: Swarm) -> _Watch:
        return _Watch()

    def resize(self, swarm: Swarm, kept: IntVector) -> object:
        return self.memory

    def step(self, swarm: Swarm, start: int, stop: int) -> None:
        if swarm.generation % self.every or swarm.dim > MAX_DIM:
            return
        best = int((swarm.standing if swarm.reshaped else swarm.pbest_cost).argmin())
        before, self.memory.best = self.memory.best, swarm.pbest[best].copy()
        if before is None or np.linalg.norm((swarm.pbest[best] - before) * swarm.inverse_width) > self.rest:
            return
        if swarm.pbest_cost[best] < UNUSABLE:
            found = new_incumbent(swarm.pbest[best], swarm.pbest_cost[best], _INITIAL_STEP)
            with searching(swarm):
                polish(swarm.box, found)
                offer(swarm.box, swarm.archive, found, True)
        swarm.x, swarm.v = swarm.low + swarm.rng.random(swarm.x.shape) * swarm.width, np.zeros(swarm.dim)
        swarm.newborn[:], self.memory.best = True, None
