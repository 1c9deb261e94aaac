"""What `nearest_better` and `basin` share: links to better points, cut between basins."""

from swarmkit.components.neighborhood.groups import Groups, inform_by_groups
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import BoolVector, IntVector, compiled


@compiled
def inform_by_trees(
    groups: Groups, swarm: Swarm, order: IntVector, better: IntVector, held: BoolVector
) -> None:
    """The particle of each rank joins the group of the rank `better`, if that link is `held`."""
    for rank in range(len(order)):
        groups.label[order[rank]] = groups.label[order[better[rank]]] if held[rank] else order[rank]
    inform_by_groups(groups, swarm)
