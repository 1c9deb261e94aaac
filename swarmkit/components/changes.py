"""What the controller, the polish and the local searches share about changes of the function."""

import math
from operator import sub

import numpy as np

from swarmkit.engine.gate import UNUSABLE
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import helper
from swarmkit.local_search.repeats import DEVIATIONS, Thresholds


@helper
def least_change(swarm: Swarm, cost: float) -> float:
    """A smaller difference between two costs of a point may be rounding, in single precision too."""
    spread = swarm.cost_spread
    return min(1e-6 * abs(cost), 1e-4 * spread) + 1e-12 * spread + 1e-13 * abs(cost)


def thresholds(swarm: Swarm, cost: float) -> Thresholds:
    """Where costs are rounded, the least gap between two of them is at least the unit."""
    costs = sorted({each for each in swarm.cost.tolist() + swarm.pbest_cost.tolist() if each < UNUSABLE})
    return Thresholds(least_change(swarm, cost), 3.5 * min(map(sub, costs[1:], costs), default=0.0))


@helper
def differs(swarm: Swarm, old: float, new: float) -> bool:
    """By more than rounding and noise explain."""
    return old < UNUSABLE and abs(new - old) > least_change(swarm, old) + DEVIATIONS * swarm.box.noise


def begin_environment(swarm: Swarm) -> None:
    """The best point and the archive are of the old landscape. The personal bests are left to the recipe."""
    for listener in swarm.before_change:
        listener()
    archive = swarm.archive
    dropped, archive.pole, archive.searches = archive.dropped, None, 0
    archive.keep(np.empty(0, np.int64))
    archive.dropped, swarm.gate.best_cost = dropped, math.inf
    swarm.environment += 1
