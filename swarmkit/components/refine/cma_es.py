from swarmkit.components.refine.rounds import Refinement, Rounds, refine
from swarmkit.engine.component import component, parameter
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import kernel
from swarmkit.local_search.cma_es import default_population


@component("refine", "cma_es", formerly="evolution")
class CmaEsRefinement(Refinement):
    """As `quasi_newton`, but by CMA-ES, which suits kinked and rugged basins.

    Source: [hansen2016].
    """

    population: float = parameter(
        1.5,
        "The points in a generation of CMA-ES, in units of 4 + 3 ln(dim).",
        low=0.5,
        high=1e3,
        tune=(1, 4),
    )

    def prepare(self, swarm: Swarm) -> Rounds:
        return Rounds(swarm)

    @kernel
    def step(self, swarm: Swarm, start: int, stop: int) -> None:
        self.memory.population = int(self.population * default_population(swarm.dim))
        refine(self, swarm)
