import numpy as np

from swarmkit.components.neighborhood.groups import ALONE, Groups, count_members, inform_by_groups
from swarmkit.components.placement import scatter_within, start_afresh
from swarmkit.engine.component import Component, component, parameter
from swarmkit.engine.gate import evaluate
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm, check_table_size, set_pbest
from swarmkit.engine.values import Length, Ruler
from swarmkit.jit import IntVector, Matrix, Shared, Vector, helper, kernel
from swarmkit.jit.rows import copy_row
from swarmkit.spatial.distances import squared_distance
from swarmkit.spatial.ordering import sort_by


class _Filling(Shared):
    groups: Groups  # each has its seed's number
    seeds: IntVector
    points: Matrix
    costs: Vector


@helper
def _speciate(filling: _Filling, swarm: Swarm, radius: Ruler) -> IntVector:
    """Step 3. Returns the seeds."""
    label, seeds, count = filling.groups.label, filling.seeds, 0
    sort_by(filling.groups.order, swarm.pbest_cost)
    for i in filling.groups.order:
        label[i] = ALONE if swarm.newborn[i] else i
        for seed in seeds[: 0 if swarm.newborn[i] else count]:
            if (
                squared_distance(swarm.pbest[i], swarm.pbest[seed], radius.weights, swarm.period)
                <= radius.size**2
            ):
                label[i] = seed
                break
        if label[i] == i:
            seeds[count] = i
            count += 1
    return seeds[:count]


@helper
def _fill(filling: _Filling, swarm: Swarm, seeds: IntVector, radius: Ruler, least: int) -> bool:
    """Steps 4.1 and 5. Returns whether a new point was kept."""
    points, costs, count, kept = filling.points, filling.costs, 0, False
    count_members(filling.groups)
    for seed in seeds:
        for _ in range(least - filling.groups.members[seed]):
            scatter_within(swarm, points[count], swarm.pbest[seed], radius)
            count += 1
    worst = filling.groups.order[-1]
    for new in range(evaluate(swarm.gate, points[:count], costs[:count])):
        if costs[new] < swarm.pbest_cost[worst]:
            set_pbest(swarm, worst, points[new], costs[new])
            copy_row(swarm.x[worst], points[new])
            swarm.cost[worst], swarm.newborn[worst], kept = costs[new], False, True
            for i in range(swarm.size):
                if swarm.pbest_cost[i] > swarm.pbest_cost[worst]:
                    worst = i
    return kept


@component("neighborhood")
class FilledSpecies(Component):
    """From the best personal best down, each joins the first seed within the radius, or becomes a seed.

        informants = the particle's whole species

    In each generation, a species with fewer than `least` members draws the rest within the radius of its
    seed. These points cost evaluations, and replace the swarm's worst personal bests if they are better.
    A member whose value equals its seed's restarts at random.

    Source: [li2005], as in Table II of [qu2013].
    """

    role = Role(provides=("informants", "restarts", "evaluations"))

    radius: Length = parameter(
        Length(0.05, of_box=True), "The species radius.", above=0, tune=(0.01, 0.5), log=True
    )
    least: int = parameter(10, "The size to which a small species is filled.", low=1, tune=(4, 20))

    def prepare(self, swarm: Swarm) -> _Filling:
        rows = swarm.size * (self.largest("least") - 1)
        check_table_size(rows * swarm.dim, f"{rows:,} new members in {swarm.dim:,} variables")
        return _Filling(
            groups=Groups(swarm),
            seeds=np.zeros(swarm.size, int),
            points=np.zeros((rows, swarm.dim)),
            costs=np.zeros(rows),
        )

    @kernel
    def begin(self, swarm: Swarm, start: int, stop: int) -> None:
        filling, label = self.memory, self.memory.groups.label
        radius: Ruler = self.radius  # type: ignore[assignment]
        for filled in (False, True):  # a loop, so that _speciate is compiled once
            seeds = _speciate(filling, swarm, radius)
            if filled or not _fill(filling, swarm, seeds, radius, self.least):
                break
        for i in range(swarm.size):
            seed = label[i]
            if seed != ALONE and seed != i and swarm.pbest_cost[i] == swarm.pbest_cost[seed]:  # step 4.2
                start_afresh(swarm, i)
                label[i] = ALONE
        inform_by_groups(filling.groups, swarm)
