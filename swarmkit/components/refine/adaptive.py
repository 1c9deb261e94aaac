from swarmkit.components.refine.cma_es import CmaEsRefinement
from swarmkit.components.refine.rounds import Rounds
from swarmkit.engine.component import component
from swarmkit.engine.swarm import Swarm


@component("refine")
class Adaptive(CmaEsRefinement):
    """As `quasi_newton`, and where that stalls in a basin that is not smooth, as `cma_es`.

    Four probes decide: an eighth of a step bends a smooth function 64 times less, but a kink 8 times less.

    Source: swarmkit.
    """

    def prepare(self, swarm: Swarm) -> Rounds:
        return Rounds(swarm, by_bfgs=True)
