"""What the refinements share: rounds of local searches from the niches' leaders."""

from collections.abc import Callable
from functools import partial
from typing import Any

from swarmkit.components.batches import Pipeline
from swarmkit.components.first_tests import test_function_once
from swarmkit.components.niches import finish_at, is_due_leader
from swarmkit.components.refine.starts import measure_isolation, new_starts, review, take_start
from swarmkit.engine.component import Component, parameter
from swarmkit.engine.gate import UNUSABLE
from swarmkit.engine.index import NOBODY
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import IntVector, Shared, Vector, compiled, helper, interpreted
from swarmkit.jit.native import window
from swarmkit.jit.scratch import new_indices, new_vector
from swarmkit.local_search.early_stopping import LocalSearch, begin, new_local_search, shortfall
from swarmkit.local_search.methods import by_bfgs, by_cma_es, offer_end
from swarmkit.local_search.polish import usual_cost
from swarmkit.local_search.search import MAX_DIM, RESOLUTION, log_uniform
from swarmkit.local_search.zoom import due_for_zoom, zoom, zoom_cost

_SHORT = 50  # searches are short if the budget holds this many more
_CMA_ES_FACTOR = 20  # a search may cost this many times what one in a smooth basin does
_SHORTEST, _LONGEST = 0.03, 0.5
"""Initial step sizes, as shares of the way to a better point. Basins differ, so they are log-uniform."""


class Rounds(Shared):
    by_bfgs: bool
    population: int  # of CMA-ES, which follows if BFGS does not finish; 0 for no CMA-ES
    has_own_method: bool
    points_at_a_time: int  # about the fewest that a search asks for, on average
    probes_starts: bool  # a search costs so much that it pays to probe whether a leader lies in a known basin

    last: int  # the generations that had passed at the last round
    takes_lowest: bool
    searches: int
    spent: int  # by those
    zoomed: int  # evaluations
    next_zoom: int  # not before this many have been spent
    search: LocalSearch
    leader: int  # whose search that is, while it runs
    has_acted: bool

    own_method: Callable[[LocalSearch], None]

    def __init__(self, swarm: Swarm, **settings: Any) -> None:
        search = new_local_search(swarm.box, swarm.archive)
        super().__init__(
            search=search, leader=NOBODY, **{"points_at_a_time": 2, "probes_starts": True} | settings
        )
        self.pipeline, self.running = Pipeline(swarm), list[LocalSearch]()
        swarm.after_search.append(partial(self._keep_last_point, swarm))

    def _keep_last_point(self, swarm: Swarm) -> None:
        """The final polish goes on from where the budget has cut a search short."""
        if self.leader != NOBODY:
            finish_at(swarm, self.leader, self.search.best)


class Refinement(Component):
    """The choice of the niches to search from, which is the same for every kind of search."""

    every: int = parameter(2, "The generations between rounds.", low=1, tune=(1, 50), log=True)
    patience: int = parameter(
        4, "A round ends when this many searches have found nothing new and wanted.", low=1, tune=(1, 12)
    )

    zoom: float = parameter(
        0.05,
        "The most share of the evaluations for looking again near each optimum.",
        low=0,
        high=1,
        tune=(0, 0.2),
    )

    @property
    def role(self) -> Role:
        samples = ["finished samples"] if self.every == 1 else []
        return Role(
            reads=("informants", "archive"),
            provides=("finished niches", "evaluations", *samples),
            parameters={"zoom": Role(needs="archive")},
        )

    def resize(self, swarm: Swarm, kept: IntVector) -> object:
        return self.memory


@helper
def refine(settings: Any, swarm: Swarm) -> None:
    """The step of a `Refinement`, whose memory is its `Rounds`."""
    if swarm.generation + 1 >= settings.memory.last + settings.every and swarm.dim <= MAX_DIM:
        _run_round(settings.memory, swarm, settings.patience)
        _zoom_in(settings.memory, swarm, settings.zoom)


@compiled
def _run_round(rounds: Rounds, swarm: Swarm, patience: int) -> None:
    starts, rounds.last = new_starts(swarm.size), swarm.generation + 1
    for i in range(swarm.size):
        if is_due_leader(swarm, i):
            swarm.finished[i], swarm.finished_cost[i], rounds.has_acted = True, swarm.pbest_cost[i], True
            starts.waiting[starts.count] = i
            starts.count += swarm.pbest_cost[i] < UNUSABLE
    credit = patience = max(patience, swarm.batch // rounds.points_at_a_time)
    wave, steps = new_indices(starts.count), new_vector(starts.count)
    if starts.count:
        test_function_once(swarm)
        measure_isolation(starts, swarm)
    elif swarm.batch:
        _search_side_by_side(rounds, swarm, wave, steps)
    while credit > 0 and review(starts, swarm, rounds.probes_starts):
        count, spent = min(credit, starts.count, _at_once(rounds, swarm)), swarm.gate.spent
        for k in range(count):
            # The best and the most isolated leaders take turns, since either can be the wrong place to look.
            rounds.takes_lowest = not rounds.takes_lowest
            wave[k] = take_start(starts, swarm, rounds.takes_lowest)
            steps[k] = max(
                starts.isolation[wave[k]] * log_uniform(swarm.box, _SHORTEST, _LONGEST), 10 * RESOLUTION
            )
        if swarm.batch or count > 1:
            found = _search_side_by_side(rounds, swarm, window(wave, 0, count), window(steps, 0, count))
        else:
            rounds.leader = wave[0]
            begin(rounds.search, swarm.pbest[wave[0]], swarm.pbest_cost[wave[0]], steps[0])
            _search(rounds, rounds.search)
            finish_at(swarm, wave[0], rounds.search.best)
            found, rounds.leader = int(_is_success(rounds.search)), NOBODY
        rounds.searches, rounds.spent = rounds.searches + count, rounds.spent + swarm.gate.spent - spent
        credit = min(credit + found - (count - found), patience)


@helper
def _at_once(rounds: Rounds, swarm: Swarm) -> int:
    """Alone, a search is fastest, and can stop short of what the last has found.

    But a long one could take the whole budget, so several run together until searches are known to be short.
    """
    left = swarm.gate.limit - swarm.gate.spent
    if swarm.batch:
        return swarm.size
    if rounds.has_own_method or rounds.spent * _SHORT < left * float(rounds.searches):
        return 1
    return max(left // (_CMA_ES_FACTOR * usual_cost(swarm.dim)), 1)


@helper
def _is_success(search: LocalSearch) -> bool:
    return search.is_new and shortfall(search) <= 0


@compiled
def _search(rounds: Rounds, search: LocalSearch) -> None:
    if rounds.has_own_method:
        _by_own_method(rounds, search)
    elif not (rounds.by_bfgs and by_bfgs(search)) and rounds.population:
        by_cma_es(search, rounds.population)
    offer_end(search, False, True)


@interpreted
def _by_own_method(rounds: Rounds, search: LocalSearch) -> None:
    rounds.own_method(search)


@interpreted
def _search_side_by_side(rounds: Rounds, swarm: Swarm, leaders: IntVector, steps: Vector) -> int:
    """Returns how many have succeeded. With no leaders, the searches that wait are run to their ends."""

    def run(search: LocalSearch) -> None:
        search.others, search.has_others = rounds.running, swarm.batch > 0
        rounds.running.append(search)
        _search(rounds, search)
        rounds.running.remove(search)

    searches = [new_local_search(swarm.box, swarm.archive) for _ in leaders]
    for search, leader, step in zip(searches, leaders, steps, strict=True):
        begin(search, swarm.pbest[leader], swarm.pbest_cost[leader], step)
    try:
        rounds.pipeline.run([partial(run, search) for search in searches], to_the_end=not searches)
    finally:
        for leader, search in zip(leaders, searches, strict=True):
            finish_at(swarm, leader, search.best)
    return sum(map(_is_success, searches))


@compiled
def _zoom_in(rounds: Rounds, swarm: Swarm, share: float) -> None:
    while rounds.zoomed < share * swarm.gate.spent and swarm.gate.spent >= rounds.next_zoom:
        entry = due_for_zoom(swarm.archive)
        if entry == NOBODY:
            rounds.next_zoom = swarm.gate.spent + swarm.archive.count // 4  # so that looking costs little
            return
        if swarm.batch:
            _zoom_side_by_side(rounds, swarm, entry)
        else:
            asked = swarm.box.asked
            zoom(swarm.box, swarm.archive, entry)
            rounds.zoomed += swarm.box.asked - asked


@interpreted
def _zoom_side_by_side(rounds: Rounds, swarm: Swarm, entry: int) -> None:
    def run() -> None:
        least, asked = zoom_cost(swarm.dim), swarm.box.asked
        rounds.zoomed += least  # at once, since it may have to wait
        zoom(swarm.box, swarm.archive, entry)
        rounds.zoomed += swarm.box.asked - asked - least

    rounds.pipeline.run([run])
