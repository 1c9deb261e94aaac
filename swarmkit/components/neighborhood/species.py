from typing import Literal

import numpy as np

from swarmkit.engine.component import Component, component, parameter
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm, common_informants, inform_by_arc, inform_by_common
from swarmkit.engine.values import Length, Ruler
from swarmkit.jit import IntVector, Matrix, Shared, Vector, helper, kernel
from swarmkit.jit.random_stream import uniforms
from swarmkit.jit.scratch import new_indices
from swarmkit.spatial.distances import shortest_offset
from swarmkit.spatial.ordering import rank_all

_NO_SPECIES = -1


class _Census(Shared):
    seeds: IntVector  # by species
    members: IntVector  # by species, how many
    first: IntVector  # by species, where its members start among the common informants
    species: IntVector  # by particle
    rank: IntVector  # by particle, within its species; the seed's is 0


@helper
def _is_within(radius: Ruler, a: Vector, b: Vector) -> bool:
    weights, total = radius.weights, 0.0
    for d in range(len(a)):
        # Divided before squaring, so that no scale overflows.
        offset = shortest_offset(a[d], b[d], radius.period, d) * weights[d] / radius.size
        total += offset * offset
    return total <= 1


@helper
def _restart(swarm: Swarm, particle: int) -> None:
    """Place it at random, heading half the way to another random point."""
    x, v, draws = swarm.x[particle], swarm.v[particle], uniforms(swarm.stream, 2 * swarm.dim)
    for d in range(len(x)):
        x[d] = swarm.low[d] + draws[2 * d] * swarm.width[d]
        v[d] = (draws[2 * d + 1] - draws[2 * d]) * swarm.width[d] / 2
    swarm.newborn[particle] = True


@helper
def _set_in_motion(swarm: Swarm) -> None:
    """If the swarm is at rest, head each particle half the way to a random point."""
    for i in range(swarm.size):
        for speed in swarm.v[i]:
            if speed != 0:
                return
    for i in range(swarm.size):
        draws = uniforms(swarm.stream, swarm.dim)
        for d in range(swarm.dim):
            swarm.v[i, d] = (swarm.low[d] + draws[d] * swarm.width[d] - swarm.x[i, d]) / 2


@helper
def _speciate(census: _Census, swarm: Swarm, x: Matrix, costs: Vector, radius: Ruler, cap: int) -> int:
    """Li's Algorithm 1. Returns the number of species."""
    count, order = 0, new_indices(len(costs))
    rank_all(order, costs)
    for i in order:
        census.species[i] = _NO_SPECIES
        if swarm.newborn[i]:
            continue  # its position has no value yet
        species = 0
        while species < count and not _is_within(radius, x[i], x[census.seeds[species]]):
            species += 1
        if species == count:
            census.seeds[species], census.members[species] = i, 0
            count += 1
        if census.members[species] < cap:
            census.species[i], census.rank[i] = species, census.members[species]
            census.members[species] += 1
        else:
            _restart(swarm, i)
    return count


@component("neighborhood")
class Species(Component):
    """From the best position down, a particle joins the first seed within the radius, or becomes a seed.

        informants = the best seed s with |x_s - x_i| <= radius

    Species form anew in each generation. The worst members of one that is over its cap restart at random.
    A seed informs itself, so one at rest would never move: if `init` leaves the swarm at rest, each
    particle starts heading half the way to a random point.

    Source: Algorithms 1 and 2 of [li2011].
    """

    radius: Length = parameter(
        Length(0.05, of_box=True), "The species radius.", above=0, tune=(0.01, 0.5), log=True
    )
    cap: int = parameter(10, "The most particles in a species.", low=1, tune=(3, 50), log=True)
    informants: Literal["seed", "members"] = parameter(
        "seed", "Who informs a particle: its seed, or its whole species."
    )
    of: Literal["positions", "personal_bests"] = parameter("positions", "Which points form the species.")

    @property
    def role(self) -> Role:
        return Role(
            provides=("informants", "restarts", "velocities"), one_informant=self.informants == "seed"
        )

    def prepare(self, swarm: Swarm) -> _Census:
        swarm.make_room_for_informants(1)
        return _Census(**{name: np.zeros(swarm.size, int) for name in _Census.__annotations__})

    @kernel
    def begin(self, swarm: Swarm, start: int, stop: int) -> None:
        if swarm.generation == 0:
            _set_in_motion(swarm)
        census, listed, total = self.memory, common_informants(swarm), 0
        x, costs = (swarm.x, swarm.cost) if self.of == "positions" else (swarm.pbest, swarm.pbest_cost)
        for species in range(_speciate(census, swarm, x, costs, self.radius, self.cap)):  # type: ignore[arg-type]
            census.first[species] = total
            total += census.members[species]
        for i in range(start, stop):
            species = census.species[i]
            if species == _NO_SPECIES:
                inform_by_arc(swarm, i, i, 1)
            else:
                listed[census.first[species] + census.rank[i]] = i
                count = 1 if self.informants == "seed" else census.members[species]
                inform_by_common(swarm, i, census.first[species], count)
