from swarmkit.components.niches import find_heads
from swarmkit.components.restart.whole_niches import NicheRestart, restart_niche
from swarmkit.engine.component import component, parameter
from swarmkit.engine.swarm import Swarm
from swarmkit.engine.values import Length, Ruler
from swarmkit.jit import kernel
from swarmkit.spatial.distances import squared_distance
from swarmkit.spatial.ordering import sort_by


@component("restart")
class Exclusion(NicheRestart):
    """Where the bests of two niches are closer than the radius, restart the worse niche at random.

    Source: [blackwell2006], who take half the box's side over the dim-th root of the number of optima.
    """

    radius: Length = parameter(
        Length(0.1, of_box=True),
        "The least distance between two niches.",
        above=0,
        tune=(0.01, 0.5),
        log=True,
    )

    @kernel
    def step(self, swarm: Swarm, start: int, stop: int) -> None:
        radius: Ruler = self.radius  # type: ignore[assignment]
        heads, leaders, count = self.memory.heads, self.memory.leaders, 0
        find_heads(swarm, heads)
        for i in range(swarm.size):
            leaders[count] = i
            count += heads[i] == i and not swarm.newborn[i]
        sort_by(leaders[:count], swarm.pbest_cost)
        for rank in range(1, count):
            worse = swarm.pbest[leaders[rank]]
            for better in leaders[:rank]:
                squared = squared_distance(worse, swarm.pbest[better], radius.weights, radius.period)
                if squared < radius.size**2 and not swarm.newborn[better]:
                    restart_niche(swarm, self.memory, leaders[rank], self.speed)
                    break
