"""Which part of a recipe is credited with an optimum."""

from swarmkit.engine.archive import Archive
from swarmkit.engine.gate import UNUSABLE
from swarmkit.engine.ledger import PARTS
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import kernel
from swarmkit.local_search.search import RESOLUTION
from swarmkit.spatial.distances import shortest_offset

_INIT, _MOVE, _REFINE, _ARCHIVE, _RESTART = map(PARTS.index, ("init", "move", "refine", "archive", "restart"))


@kernel
def credit(swarm: Swarm, archive: Archive, entry: int, stop: int) -> None:
    """The part whose turn it is, unless it has only confirmed a personal best that was there already."""
    x, ledger = archive.entries.x[entry], swarm.ledger
    is_there = is_finished = is_first_place = False
    for i in range(swarm.size):
        d = 0
        while d < swarm.dim and (
            abs(shortest_offset(swarm.pbest[i, d], x[d], swarm.period, d)) < RESOLUTION * swarm.width[d]
        ):
            d += 1
        if d == swarm.dim and swarm.pbest_cost[i] < UNUSABLE:
            is_there, is_finished = True, is_finished | swarm.finished[i]
            is_first_place |= swarm.placed_in[i] < 0
    part = ledger.part
    if is_finished:  # a local search put it there, and no archive kept it then
        part = _REFINE if ledger.evaluations[_REFINE] else _ARCHIVE if ledger.evaluations[_ARCHIVE] else part
    elif is_there:
        part = _MOVE if ledger.evaluations[_MOVE] else _INIT if is_first_place else _RESTART
    archive.entries.found_by[entry] = part
