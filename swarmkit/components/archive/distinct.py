from functools import partial

import numpy as np

from swarmkit.components.batches import run_all
from swarmkit.components.first_tests import searching
from swarmkit.components.niches import GENERATIONS_BETWEEN_LOOKS, finish_at, is_open_leader, open_leaders
from swarmkit.engine.archive import count_wanted
from swarmkit.engine.component import Component, component, parameter
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import IntVector, Shared, interpreted, kernel
from swarmkit.local_search.cma_es import default_population
from swarmkit.local_search.early_stopping import begin, new_local_search
from swarmkit.local_search.methods import by_either, offer_end
from swarmkit.local_search.search import MAX_DIM
from swarmkit.spatial.nearest_better import nearest_better


class _Keeping(Shared):
    swarm: Swarm

    @property
    def has_acted(self) -> bool:
        return self.swarm.archive.added > 0


@interpreted
def _confirm_gathered(swarm: Swarm, gathered: float) -> None:
    """The leaders go last, so that each is measured against all other particles but the later leaders."""
    leaders = open_leaders(swarm)
    order = np.append(np.delete(np.arange(swarm.size), leaders), leaders)
    gaps = nearest_better(swarm.pbest[order], swarm.inverse_width, swarm.period)[1][-len(leaders) :]
    if len(leaders := leaders[gaps <= gathered]):
        with searching(swarm):
            run_all(swarm, (partial(_confirm, swarm, leader, max(gathered, 1e-4)) for leader in leaders))


def _confirm(swarm: Swarm, leader: int, step: float) -> None:
    begin(
        search := new_local_search(swarm.box, swarm.archive),
        swarm.pbest[leader],
        swarm.pbest_cost[leader],
        step,
    )
    by_either(search, default_population(swarm.dim))
    offer_end(search, False, True)
    finish_at(swarm, leader, search.best)


@interpreted
def _drop_the_worst(swarm: Swarm, room: int) -> None:
    swarm.archive.keep(np.sort(np.argsort(swarm.archive.cost, kind="stable")[:room]))


@component("archive")
class Distinct(Component):
    """Keep each optimum once. Two are one if the hill-valley test finds no hill between them.

    It takes every optimum that is offered. It also finishes a niche that has gathered, by a local search
    from its leader. Local optima outside `within` stay, so that later searches stop short of them, and
    are never reported.

    Source: [maree2019], after [ursem1999].
    """

    role = Role(reads="informants", provides=("archive", "finished niches", "evaluations"))

    gathered: float = parameter(
        1e-3,
        "A niche has gathered when two of its personal bests are this share of the box apart.",
        low=0,
        tune=(1e-6, 0.03),
        log=True,
    )
    local_optima: int = parameter(
        500, "The most optima outside `within` that it keeps; the worst go.", low=0, formerly="landmarks"
    )
    capacity: int = parameter(10_000, "The most optima that it keeps in all; the worst go.", low=1)

    def prepare(self, swarm: Swarm) -> _Keeping:
        swarm.archive.takes_offers = True
        return _Keeping(swarm=swarm)

    def resize(self, swarm: Swarm, kept: IntVector) -> object:
        return self.memory

    @kernel
    def step(self, swarm: Swarm, start: int, stop: int) -> None:
        if (swarm.generation + 1) % GENERATIONS_BETWEEN_LOOKS or swarm.dim > MAX_DIM:
            return
        for i in range(swarm.size):
            if is_open_leader(swarm, i):
                _confirm_gathered(swarm, self.gathered)
                break
        room = min(count_wanted(swarm.archive) + self.local_optima, self.capacity)
        if swarm.archive.count > room:
            _drop_the_worst(swarm, room)
