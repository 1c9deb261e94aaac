from functools import partial

from attrs import evolve

from swarmkit.components.refine.rounds import Refinement, Rounds, refine
from swarmkit.engine.component import component, parameter
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm
from swarmkit.local_search.cma_es import default_population
from swarmkit.local_search.early_stopping import LocalSearch
from swarmkit.local_search.levenberg_marquardt import can_use_residuals
from swarmkit.local_search.methods import by_either, by_levenberg_marquardt
from swarmkit.local_search.polish import usual_cost
from swarmkit.local_search.zoom import zoom_cost

_FIRST_RADIUS = 0.3  # of the box; a trust region shrinks by itself where that is too long
_SEARCHES_FOR_EACH = 10  # known root; before that, plain searches find more than deflated ones


@component("refine")
class LevenbergMarquardt(Refinement):
    """Search from the niches' leaders by Levenberg-Marquardt, with Broyden's update between Jacobians.

    It needs the residuals that `roots` and `least_squares` give. Where there are none, where they are noisy,
    and where the Jacobian at a search's end cannot confirm it, it searches as `adaptive` does.

    Source: [more1978]; deflation as in [farrell2015].
    """

    deflation: float = parameter(
        0.3,
        "The share of searches that the known roots repel, once the others keep returning to them.",
        low=0,
        high=1,
        tune=(0, 1),
    )
    fallback: float = parameter(
        0.25,
        "The most share of the evaluations for ends that the Jacobian cannot confirm.",
        low=0,
        high=1,
        tune=(0, 0.6),
    )

    @property
    def role(self) -> Role:
        role = super().role
        return evolve(role, reads=(*role.reads, "residuals"))

    def prepare(self, swarm: Swarm) -> Rounds:
        rounds = Rounds(swarm, has_own_method=True, points_at_a_time=1, probes_starts=False, by_values=0)
        rounds.zoomed = zoom_cost(swarm.dim)  # one costs several searches, so the first must wait
        return rounds

    def step(self, swarm: Swarm, start: int, stop: int) -> None:
        self.memory.own_method = partial(self._search, swarm)
        refine(self, swarm)

    def _search(self, swarm: Swarm, search: LocalSearch) -> None:
        box, archive, population = swarm.box, swarm.archive, int(1.5 * default_population(swarm.dim))
        if not can_use_residuals(box):
            by_either(search, population)
            return
        search.best.step, roots = _FIRST_RADIUS, archive.column("hits")[archive.wanted & archive.is_for_roots]
        deflates = 0 < _SEARCHES_FOR_EACH * len(roots) <= roots.sum() and swarm.rng.random() < self.deflation
        if by_levenberg_marquardt(search, bool(deflates)):
            return
        # The first searches go without, since their ends are wanted only until a better one is found.
        if self.memory.by_values + (usual := usual_cost(swarm.dim)) < self.fallback * swarm.gate.spent:
            asked, self.memory.by_values = box.asked, self.memory.by_values + usual  # at once: it may wait
            by_either(search, population)
            self.memory.by_values += box.asked - asked - usual
