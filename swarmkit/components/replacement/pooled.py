"""What `clearing` and `sharing` share: all personal bests and new positions compete at once."""

import math

import numpy as np

from swarmkit.components.placement import is_at_pbest
from swarmkit.engine.component import Component, parameter
from swarmkit.engine.gate import is_closed
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm, set_pbest
from swarmkit.engine.values import Length, Ruler
from swarmkit.jit import BoolVector, IntVector, Matrix, Shared, Vector, helper
from swarmkit.jit.rows import copy_row
from swarmkit.spatial.distances import squared_distance
from swarmkit.spatial.ordering import sort_by


class _Pool(Shared):
    """The personal bests, and after them the positions."""

    points: Matrix
    costs: Vector
    keys: Vector  # the lower half survives
    order: IntVector
    taken: BoolVector  # by particle: its personal best is settled


@helper
def gather(pool: _Pool, swarm: Swarm, moved: int) -> bool:
    """Fill the pool and sort it by cost, if the generation or the run is over."""
    size = swarm.size
    if moved < size and not is_closed(swarm.gate):
        return False
    for i in range(size):
        copy_row(pool.points[i], swarm.pbest[i])
        copy_row(pool.points[size + i], swarm.x[i])
        is_new = i < moved and not is_at_pbest(swarm, i)
        pool.costs[i], pool.costs[size + i] = swarm.pbest_cost[i], swarm.cost[i] if is_new else math.inf
    sort_by(pool.order, pool.costs)
    return True


@helper
def keep_best_half(pool: _Pool, swarm: Swarm) -> None:
    """A surviving position goes to its own particle if that has lost its best, or else to one that has."""
    size, taken = swarm.size, pool.taken
    sort_by(pool.order, pool.keys)
    survivors = pool.order[:size]
    for i in range(size):
        taken[i] = False
    for entry in survivors:
        if entry < size:
            taken[entry] = True
    for place, entry in enumerate(survivors):
        if entry >= size and not taken[entry - size]:
            set_pbest(swarm, entry - size, pool.points[entry], pool.costs[entry])
            taken[entry - size], survivors[place] = True, 0
    vacant = 0
    for entry in survivors:
        if entry >= size:
            while taken[vacant]:
                vacant += 1
            set_pbest(swarm, vacant, pool.points[entry], pool.costs[entry])
            taken[vacant] = True
    for entry in range(2 * size):
        pool.order[entry] = entry


@helper
def squared_radii(pool: _Pool, a: int, b: int, radius: Ruler) -> float:
    return squared_distance(pool.points[a], pool.points[b], radius.weights, radius.period) / radius.size**2


class Pooled(Component):
    role = Role(needs="moves")
    for_each_particle = ()

    radius: Length = parameter(
        Length(0.1, of_box=True), "The radius of a niche.", above=0, tune=(0.01, 0.5), log=True
    )

    def prepare(self, swarm: Swarm) -> _Pool:
        entries = 2 * swarm.size
        return _Pool(
            points=np.zeros((entries, swarm.dim)),
            costs=np.zeros(entries),
            keys=np.zeros(entries),
            order=np.arange(entries),
            taken=np.zeros(swarm.size, bool),
        )
