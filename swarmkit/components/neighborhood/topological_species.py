import numpy as np

from swarmkit.engine.component import Component, component, parameter
from swarmkit.engine.gate import evaluate
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm, common_informants, inform_by_common
from swarmkit.jit import IntVector, Matrix, Shared, Vector, helper, kernel
from swarmkit.jit.rows import copy_row
from swarmkit.spatial.distances import shortest_offset, squared_distance
from swarmkit.spatial.ordering import sort_by

_FREE = -1


class _Census(Shared):
    old_points: Matrix  # the personal bests of the last generation
    old_costs: Vector
    old_species: IntVector
    renamed: IntVector  # by old species, its new number
    species: IntVector  # by particle
    order: IntVector
    seeds: IntVector  # by species
    count: int
    keys: Vector  # by species
    turns: IntVector
    probe: Matrix
    probed: Vector


@helper
def _inherit(census: _Census, swarm: Swarm, most: int) -> None:
    """A point that was there before keeps its species, whose best point is its seed."""
    census.renamed[:], census.count = _FREE, 0
    for i in census.order:
        census.species[i] = _FREE
        for j, cost in enumerate(census.old_costs):
            if cost == swarm.pbest_cost[i] and not squared_distance(
                swarm.pbest[i], census.old_points[j], swarm.inverse_width, swarm.period
            ):
                old = census.old_species[j]
                if census.renamed[old] == _FREE and census.count < most:
                    census.renamed[old], census.seeds[census.count] = census.count, i
                    census.count += 1
                census.species[i] = census.renamed[old]
                break


@helper
def _no_hill_between(census: _Census, swarm: Swarm, i: int, seed: int, probes: int) -> bool:
    a, b = swarm.pbest[i], swarm.pbest[seed]
    for k in range(1, probes + 1):
        for d in range(swarm.dim):
            census.probe[0, d] = a[d] + k / (probes + 1) * shortest_offset(b[d], a[d], swarm.period, d)
        evaluate(swarm.gate, census.probe, census.probed)
        if census.probed[0] > max(swarm.pbest_cost[i], swarm.pbest_cost[seed]):
            return False
    return True


@helper
def _place(census: _Census, swarm: Swarm, i: int, most: int, probes: int, nearest_first: bool) -> int:
    """The species of a free point."""
    turns = census.turns[: census.count]
    for k, seed in enumerate(census.seeds[: census.count]):
        turns[k] = k
        census.keys[k] = squared_distance(
            swarm.pbest[i], swarm.pbest[seed], swarm.inverse_width, swarm.period
        )
    sort_by(turns, census.keys)
    for turn in range(census.count):
        k = turns[turn] if nearest_first else turn
        if _no_hill_between(census, swarm, i, census.seeds[k], probes):
            return k
    if census.count == most:
        return int(turns[0])
    census.seeds[census.count] = i
    census.count += 1
    return census.count - 1


@component("neighborhood")
class TopologicalSpecies(Component):
    """A new personal best joins the first seed that no hill parts it from, or else becomes a seed.

    It needs no radius. The probes lie evenly between the two, and count against the budget. A point that was
    there in the last generation keeps its species with no probe. Once the seeds are at their limit, a point
    that passes with none joins the nearest. The members of a species inform one another.

    Source: [stoean2010], after the hill-valley test of [ursem1999].
    """

    role = Role(provides=("informants", "evaluations"))

    probes: int = parameter(2, "The most points in a hill-valley test.", low=1, tune=(1, 5))
    seeds: float = parameter(0.2, "The most seeds, as a share of the swarm.", above=0, high=1, tune=(0.05, 1))
    nearest_first: bool = parameter(True, "Try the seeds by distance, and not best first.")

    def prepare(self, swarm: Swarm) -> _Census:
        swarm.make_room_for_informants(1)
        names = ("old_species", "renamed", "species", "order", "seeds", "turns")
        return _Census(
            **{name: np.arange(swarm.size) for name in names},
            old_points=swarm.pbest.copy(),
            old_costs=np.full(swarm.size, np.nan),
            keys=np.zeros(swarm.size),
            probe=np.zeros((1, swarm.dim)),
            probed=np.zeros(1),
        )

    @kernel
    def begin(self, swarm: Swarm, start: int, stop: int) -> None:
        census, most = self.memory, max(int(self.seeds * swarm.size), 1)
        sort_by(census.order, swarm.pbest_cost)
        _inherit(census, swarm, most)
        for i in census.order:
            if census.species[i] == _FREE:
                census.species[i] = _place(census, swarm, i, most, self.probes, self.nearest_first)
            copy_row(census.old_points[i], swarm.pbest[i])
            census.old_costs[i], census.old_species[i] = swarm.pbest_cost[i], census.species[i]
        listed, total = common_informants(swarm), 0
        for species in range(census.count):
            first = total
            for i in range(swarm.size):
                if census.species[i] == species:
                    listed[total] = i
                    total += 1
            for i in listed[first:total]:
                inform_by_common(swarm, i, first, total - first)
