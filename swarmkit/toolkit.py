"""Plain functions for a user's own `refine`, `archive`, `escape`, `restart` or `polish`."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from swarmkit.components.first_tests import searching
from swarmkit.components.niches import finish_at, is_finished, leaders_of, open_leaders
from swarmkit.engine.errors import InputError
from swarmkit.engine.gate import UNUSABLE
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import IntVector, Vector
from swarmkit.local_search.offer import offer as offer_optimum
from swarmkit.local_search.polish import polish
from swarmkit.local_search.search import MAX_DIM, RESOLUTION, new_incumbent

__all__ = ["descend", "finish_niche", "finished_particles", "leaders_of", "offer", "on_offer", "open_leaders"]


def descend(swarm: Swarm, x: ArrayLike, reach: float = 0.01) -> tuple[Vector, float]:
    """The local optimum below `x`, and its cost. `reach` is the initial step size, as a share of the box."""
    if swarm.dim > MAX_DIM:
        raise InputError(f"descend takes at most {MAX_DIM:,} variables, but there are {swarm.dim:,}.")
    start = _point(swarm, x)[None]
    cost = float(swarm.evaluate(start)[0])
    best = new_incumbent(start[0], cost, float(reach))
    if cost < UNUSABLE:
        with searching(swarm):
            polish(swarm.box, best)
    return best.x, best.cost


def offer(swarm: Swarm, x: ArrayLike, cost: float) -> bool:
    """Hand an optimum to the recipe's `archive`. Returns whether it was kept as new.

    Without an `archive`, only those of a `polish` are kept.
    """
    archive, found = swarm.archive, new_incumbent(_point(swarm, x), float(cost), 1.0)
    if not ((archive.takes_offers or archive.is_final) and cost < UNUSABLE):
        return False
    found.confirmed = True
    with searching(swarm):
        return offer_optimum(swarm.box, archive, found, archive.is_final)[0]


def on_offer(swarm: Swarm, keep: Callable[[Vector, float], bool]) -> None:
    """In an archive's `prepare`: `keep(x, cost)` gets each optimum that is found, and says if it was new."""
    swarm.archive.rule = lambda found: bool(keep(found.x.copy(), found.cost))
    swarm.archive.takes_offers = swarm.archive.has_own_rule = True


def finish_niche(swarm: Swarm, leader: int, x: ArrayLike, cost: float) -> None:
    """Make `x` the leader's personal best, and leave its niche to `restart`."""
    finish_at(swarm, leader, new_incumbent(_point(swarm, x), float(cost), RESOLUTION))


def finished_particles(swarm: Swarm) -> IntVector:
    """The particles whose niches are finished."""
    return np.flatnonzero(is_finished(swarm)[leaders_of(swarm)])


def _point(swarm: Swarm, x: ArrayLike) -> Vector:
    point = np.array(x, float)
    if point.shape != (swarm.dim,):
        raise InputError(f"A point must have shape ({swarm.dim},), not {point.shape}.")
    return point
