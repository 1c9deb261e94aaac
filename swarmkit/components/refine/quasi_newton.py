from swarmkit.components.refine.rounds import Refinement, Rounds, refine
from swarmkit.engine.component import component
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import kernel


@component("refine")
class QuasiNewton(Refinement):
    """Search from the niches' leaders by BFGS with finite differences, which suits smooth basins.

    A round finishes every niche. It takes the best and the most isolated leaders by turns, leaves those
    that seem to lie in an archived optimum's basin for last, and passes over the rest as hopeless. A search
    stops early if it is heading for an archived optimum, or for one outside `within`.

    Source: [nocedal2006], chapter 6.
    """

    def prepare(self, swarm: Swarm) -> Rounds:
        return Rounds(swarm, by_bfgs=True)

    @kernel
    def step(self, swarm: Swarm, start: int, stop: int) -> None:
        refine(self, swarm)
