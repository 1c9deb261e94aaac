"""Which optima a run lists, as it stands. Nothing is evaluated."""

from typing import NamedTuple

import numpy as np

from swarmkit.components.niches import OWN_NICHE, link_to_better
from swarmkit.components.polish.local_search import is_archived
from swarmkit.components.polish.present_values import settled_leaders
from swarmkit.engine.ledger import PARTS
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import BoolVector, IntVector, Matrix, Vector
from swarmkit.local_search.search import MAX_DIM, RESOLUTION
from swarmkit.spatial.nearest_better import nearest_better

_NEAR_ZERO = 1e-6  # of the first costs' spread: a root that moves is never reached exactly


class Listing(NamedTuple):
    """Best first, in the swarm's coordinates."""

    x: Matrix
    cost: Vector
    flat: BoolVector  # (k, dim) the variables that each row leaves open
    confirmed: BoolVector
    found_by: IntVector  # indices into `PARTS`


def list_optima(swarm: Swarm, gathered: tuple[Matrix, Vector] | None) -> Listing:
    """The archive's wanted entries, and those of the `gathered` points that are not near one."""
    archive, gate, space = swarm.archive, swarm.gate, swarm.gate.space
    wanted = archive.wanted
    x, cost, *_ = rows = Listing._make(archive.column(name)[wanted] for name in Listing._fields)
    if len(cost) and not swarm.box.noise:  # a probe beside an optimum may have been lower by a rounding
        offsets = np.abs((x - gate.best_x) * swarm.inverse_width).max(axis=1)
        near = offsets.argmin()
        if (
            offsets[near] < RESOLUTION
            and cost[near] - archive.column("tolerance")[wanted][near] <= gate.best_cost
        ):
            x[near], cost[near] = gate.best_x, gate.best_cost
    if gathered is not None:
        x, cost = gathered
        new = np.array([not is_archived(swarm, point, OWN_NICHE) for point in x], bool)
        slack = (
            _NEAR_ZERO * swarm.cost_spread if swarm.environment and archive.tests_zeros else archive.within
        )
        new &= cost <= min(gate.best_cost, archive.best_cost()) + slack
        spent = swarm.ledger.by_part(gate)
        x, cost, mover = x[new], cost[new], PARTS.index(max("move", "refine", key=spent.__getitem__))
        more = x, cost, np.zeros(x.shape, bool), np.zeros(len(x), bool), np.full(len(x), mover)
        rows = Listing._make(map(np.concatenate, zip(rows, more, strict=True)))
    order = np.argsort(rows.cost, kind="stable")
    if space.integer.any():  # places that the swarm holds apart may round to one point
        rounded = space.from_user(space.to_user(rows.x[order]))
        order = order[nearest_better(rounded, swarm.inverse_width, swarm.period)[1] > 0]
    return Listing._make(column[order] for column in rows)


def gatherings(swarm: Swarm) -> tuple[Matrix, Vector] | None:
    """The places where several personal bests have come together.

    None if an archive confirms optima as the run goes: a restart may put two particles on any one point.
    """
    if swarm.archive.takes_offers and swarm.dim <= MAX_DIM:
        return None
    order, better, distance = link_to_better(swarm)
    followed = np.unique(better[distance < 10 * RESOLUTION])
    leaders = order[followed[distance[followed] > OWN_NICHE]]
    return swarm.pbest[leaders], swarm.pbest_cost[leaders]


def tracked(swarm: Swarm) -> tuple[Matrix, Vector] | None:
    """As `gatherings`, where the function changes and so leaves particles no time to gather that closely."""
    if swarm.archive.takes_offers:
        return None
    leaders = settled_leaders(swarm)
    return swarm.pbest[leaders], swarm.pbest_cost[leaders]
