import math

import numpy as np

from swarmkit.components.niches import GENERATIONS_BETWEEN_LOOKS, find_guides, has_finished
from swarmkit.components.placement import scatter
from swarmkit.engine.archive import wanted_entries
from swarmkit.engine.component import Component, component, parameter
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import IntVector, Matrix, Shared, Vector, helper, kernel
from swarmkit.jit.native import as_row, copy_into, window
from swarmkit.jit.random_stream import integer_below, uniform
from swarmkit.jit.rows import is_inside
from swarmkit.jit.scratch import new_flags, new_indices, new_matrix, new_vector
from swarmkit.local_search.search import RESOLUTION, log_uniform
from swarmkit.spatial.distances import fill_distances
from swarmkit.spatial.ordering import rank_all, with_rank

_LONGEST_WAIT = 50.0  # generations; a swarm has mostly gathered by then
_MOST_COMPARED = 1000
"""Of a larger archive, a sample of this many optima steers one restart."""


class _Watch(Shared):
    costs: Vector  # the personal bests' at the last look
    improved_at: IntVector  # the generation of the last look that saw each one change
    known: int  # the wanted optima at the last restart
    wait: float  # the most generations before restarted particles may be refined
    has_acted: bool


@helper
def _list_freed(watch: _Watch, swarm: Swarm, patience: int, freed: IntVector) -> int:
    """The particles of finished and hopeless niches. Returns their number."""
    is_over, is_any, count = new_flags(swarm.size), False, 0
    for i in range(swarm.size):
        is_over[i] = has_finished(swarm, i)
        if swarm.generation % GENERATIONS_BETWEEN_LOOKS == 0:
            if swarm.pbest_cost[i] != watch.costs[i]:
                watch.costs[i], watch.improved_at[i] = swarm.pbest_cost[i], swarm.generation
            is_over[i] |= swarm.generation - watch.improved_at[i] >= patience
        is_any |= is_over[i]
    if is_any:
        find_guides(swarm, freed, True)
        for i in range(swarm.size):
            if is_over[freed[i]]:
                freed[count], count = i, count + 1
    return count


@helper
def _gap_to(swarm: Swarm, x: Vector, known: Matrix, gaps: Vector) -> float:
    """To the nearest. `gaps` gets the distance to each."""
    fill_distances(as_row(x), known, swarm.inverse_width, swarm.period, as_row(gaps))
    least = math.inf
    for k in range(len(known)):
        least = min(least, gaps[k])
    return least


@helper
def _place_at_images(swarm: Swarm, known: Matrix, particles: IntVector) -> int:
    """At points a + b - c that are in the box and not yet known. The ranks of a and b are log-uniform."""
    gaps, placed = new_vector(len(known)), 0
    for _ in range(4 * len(particles) if len(known) >= 3 else 0):
        c, x = known[integer_below(swarm.stream, len(known))], swarm.x[particles[placed]]
        _gap_to(swarm, c, known, gaps)
        a = known[with_rank(gaps, int(log_uniform(swarm.box, 1.0, len(known))))]
        b = known[with_rank(gaps, int(log_uniform(swarm.box, 1.0, len(known))))]
        for d in range(swarm.dim):
            x[d] = a[d] + b[d] - c[d]
        placed += is_inside(x, swarm.low, swarm.high) and _gap_to(swarm, x, known, gaps) > 10 * RESOLUTION
        if placed == len(particles):
            break
    return placed


@helper
def _place_away_from(swarm: Swarm, known: Matrix, particles: IntVector, repel: float) -> None:
    drawn = int(len(particles) / (1 - repel) + 0.5) if len(known) else len(particles)
    points, keys, order, gaps = (
        new_matrix(drawn, swarm.dim),
        new_vector(drawn),
        new_indices(drawn),
        new_vector(len(known)),
    )
    for row in range(drawn):
        scatter(swarm, points[row])
        keys[row] = -_gap_to(swarm, points[row], known, gaps) if drawn > len(particles) else 0.0
    rank_all(order, keys)
    for k in range(len(particles)):
        copy_into(swarm.x[particles[k]], points[order[k]])


@component("restart")
class Scatter(Component):
    """Send the particles of finished and hopeless niches elsewhere, at rest and with no memory.

    `refine` and `archive` say which niches are finished: those that have reached an optimum, new or known.
    Some particles go where the wanted optima's own pattern suggests another: to a + b - c, where a and b
    are archived near c. The rest go to random points, less those nearest to the wanted optima.

    Source: swarmkit; repulsion and the growing wait after [maree2019].
    """

    repel: float = parameter(
        0.5,
        "The share of random points refused for being near known optima.",
        low=0,
        high=0.99,
        tune=(0, 0.9),
    )
    mirror: float = parameter(0.2, "The share of particles sent to a + b - c.", low=0, high=1, tune=(0, 0.5))
    growth: float = parameter(
        1.1,
        "With no new optimum, the most generations before `refine` may take them grow by this factor, to 50.",
        low=1,
        tune=(1, 2),
    )
    patience: int = parameter(
        100,
        "A niche is hopeless after this many generations without a gain.",
        low=1,
        tune=(20, 500),
        log=True,
    )

    @property
    def role(self) -> Role:
        from_optima, waits = Role(needs="archive"), Role(needs="finished niches")
        return Role(
            # Without them it frees only hopeless niches, which a recipe that sets `patience` evidently means.
            wants="finished niches" if self.patience == self.parameters["patience"].default else (),
            reads=("informants", "finished niches"),
            provides="restarts",
            parameters={"repel": from_optima, "mirror": from_optima, "growth": waits},
            # With no wait, every particle is always newborn, and so skips its move and its trials.
            cuts_short=dict.fromkeys(("moves", "trials"), "finished samples") if self.growth == 1 else {},
        )

    def prepare(self, swarm: Swarm) -> _Watch:
        return _Watch(costs=np.full(swarm.size, np.nan), improved_at=np.zeros(swarm.size, np.int64), wait=1.0)

    def resize(self, swarm: Swarm, kept: IntVector) -> _Watch:
        old, new = self.memory, self.prepare(swarm)
        new.costs[: len(kept)], new.improved_at[: len(kept)] = old.costs[kept], old.improved_at[kept]
        new.known, new.wait, new.has_acted = old.known, old.wait, old.has_acted
        return new

    @kernel
    def step(self, swarm: Swarm, start: int, stop: int) -> None:
        watch, freed = self.memory, new_indices(swarm.size)
        count = _list_freed(watch, swarm, self.patience, freed)
        if not count:
            return
        wanted = wanted_entries(swarm.archive)
        offset = integer_below(swarm.stream, len(wanted))
        watch.wait = 1.0 if len(wanted) > watch.known else min(watch.wait * self.growth, _LONGEST_WAIT)
        watch.known, watch.has_acted = len(wanted), True
        known = new_matrix(min(len(wanted), _MOST_COMPARED), swarm.dim)
        for k in range(len(known)):
            copy_into(
                known[k],
                swarm.archive.entries.x[wanted[(k * len(wanted) // len(known) + offset) % len(wanted)]],
            )
        placed = _place_at_images(
            swarm, known, window(freed, 0, int(self.mirror * count + uniform(swarm.stream)))
        )
        _place_away_from(swarm, known, window(freed, placed, count - placed), self.repel)
        wait = int(
            log_uniform(swarm.box, 1.0, watch.wait)
        )  # long waits favour the lowest basins, so short ones go on
        for i in window(freed, 0, count):
            swarm.newborn[i], swarm.finished[i] = True, False
            swarm.open_from[i], watch.improved_at[i] = swarm.generation + wait, swarm.generation
            for d in range(swarm.dim):
                swarm.v[i, d] = 0.0
