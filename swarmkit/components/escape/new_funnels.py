import math

from swarmkit.components.escape.shares import Account, Escape, is_due, list_good, may_start, run_side_by_side
from swarmkit.engine.archive import best_cost
from swarmkit.engine.component import component, parameter
from swarmkit.engine.gate import UNUSABLE
from swarmkit.engine.index import NOBODY
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import Shared, compiled, helper, kernel
from swarmkit.jit.scratch import new_matrix
from swarmkit.local_search.barriers import find_start
from swarmkit.local_search.cma_es import default_population
from swarmkit.local_search.early_stopping import LocalSearch, begin, shortfall
from swarmkit.local_search.methods import by_cma_es, by_either, offer_end
from swarmkit.local_search.search import log_uniform, new_incumbent

# Initial step sizes, as shares of the way to the nearest optimum. They are drawn log-uniformly.
_NARROW_STEPS, _WIDE_STEPS = (0.03, 0.3), (0.2, 0.6)
_POPULATIONS = 1.5, 2.5, 12.0  # in CMA-ES's default: the least, the first and the most
_GROWTH, _SHRINKAGE = 1.4, 0.9  # of the population, after a local optimum and after a new best one
_TRIAL = 800  # the evaluations for each variable in which it must make its first find
_PATIENCE = 3  # and then the next: by this many times what it had spent at the last
_IDLE_SHARE = 0.3  # once it has stopped finding any
_USUAL_BATCH = 8  # with a larger one it waits longer, since searches side by side all seek the same funnels


class _Seeking(Shared):
    account: Account
    screening: float
    near: float
    wide: float
    narrow_searches: int
    narrow_failures: int  # those that have ended at a local optimum
    narrow_spent: int
    wide_spent: int
    population: float
    found_at: int  # what it had spent at its last find
    others_found_at: int  # the same, for all other parts
    good: int  # the best optima that are accounted for
    has_acted: bool


@compiled
def _seek(seeking: _Seeking, swarm: Swarm, search: LocalSearch) -> None:
    box, asked, start = swarm.box, swarm.box.asked, new_incumbent(swarm.low, math.inf, 1.0)
    known = list_good(seeking.account, swarm, new_matrix(seeking.account.good, swarm.dim))
    if len(known):
        find_start(box, known, best_cost(swarm.archive), seeking.screening * box.dim, seeking.near, start)
    if start.cost >= UNUSABLE:
        return
    ruggedness = (seeking.narrow_failures / (seeking.narrow_searches + 2)) ** 2
    is_wide = seeking.wide_spent < seeking.wide * ruggedness * seeking.narrow_spent
    shortest, longest = _WIDE_STEPS if is_wide else _NARROW_STEPS
    begin(search, start.x, start.cost, start.step * log_uniform(box, shortest, longest))
    search.probe_at = math.inf
    if is_wide:
        by_cma_es(search, int(seeking.population * default_population(box.dim)))
    else:
        by_either(search, int(_POPULATIONS[0] * default_population(box.dim)))
    offer_end(search, False, False)
    _learn(seeking, search, is_wide, box.asked - asked)


@helper
def _learn(seeking: _Seeking, search: LocalSearch, is_wide: bool, spent: int) -> None:
    archive, has_failed = search.archive, shortfall(search) > 0
    if search.returned_to != NOBODY:
        has_failed = archive.entries.cost[search.returned_to] > best_cost(archive) + archive.within
    if search.is_new and not has_failed:
        seeking.found_at, seeking.good = seeking.account.spent + spent, seeking.good + 1
    if is_wide:
        factor = _GROWTH if has_failed else _SHRINKAGE if search.is_new else 1.0
        seeking.population = min(max(seeking.population * factor, _POPULATIONS[0]), _POPULATIONS[2])
        seeking.wide_spent += spent
    else:
        seeking.narrow_searches, seeking.narrow_spent = (
            seeking.narrow_searches + 1,
            seeking.narrow_spent + spent,
        )
        seeking.narrow_failures += has_failed


@helper
def _is_finding(seeking: _Seeking, swarm: Swarm, lead: float) -> bool:
    """Whether its last find is recent, by its own past and beside that of the other parts."""
    account = seeking.account
    others = swarm.gate.spent - account.spent
    if account.good > seeking.good:
        seeking.others_found_at = others
    seeking.good = account.good
    if account.spent - seeking.found_at >= lead * swarm.dim * (others - seeking.others_found_at):
        return False
    return account.spent < _PATIENCE * seeking.found_at + _TRIAL * swarm.dim


@component("escape")
class NewFunnels(Escape):
    """Search from the points that the highest barrier parts from all the best optima. It needs `within`.

    A search stops once the costs fall from it to one of those optima. Where searches by BFGS end at local
    optima, CMA-ES takes over with a wide step, and its population grows after each such end. It keeps its
    share only for as long as it keeps finding optima, and gives way while other parts find them faster, as
    uniform samples do in few dimensions.

    Source: swarmkit; the growing population of [auger2005], and the probes of [ursem1999].
    """

    share: float = parameter(15.0, "Its evaluations, for each that other slots spend.", low=0, tune=(0, 30))
    screening: float = parameter(
        50.0,
        "The evaluations for each variable in which it chooses a start.",
        above=0,
        tune=(5, 300),
        log=True,
    )
    near: float = parameter(0.75, "The share of candidates round crowded optima.", low=0, high=1, tune=(0, 1))
    wide: float = parameter(8.0, "The most evaluations for CMA-ES, for each of BFGS.", low=0, tune=(0, 20))
    lead: float = parameter(
        0.4, "Times `dim`: its evaluations without a find, for each of the other parts'.", low=0, tune=(0, 2)
    )

    def prepare(self, swarm: Swarm) -> _Seeking:
        seeking = _Seeking(population=_POPULATIONS[1])
        seeking.account = Account(swarm, lambda search: _seek(seeking, swarm, search))
        return seeking

    @kernel
    def step(self, swarm: Swarm, start: int, stop: int) -> None:
        seeking, account = self.memory, self.memory.account
        seeking.screening, seeking.near, seeking.wide = self.screening, self.near, self.wide
        delay = self.delay * max(swarm.batch // _USUAL_BATCH, 1)
        while swarm.archive.within < math.inf and may_start(account, swarm, delay):
            share = self.share if _is_finding(seeking, swarm, self.lead) else min(self.share, _IDLE_SHARE)
            if not is_due(account, swarm, share if account.good else 0.0):
                return
            spent, seeking.has_acted = swarm.gate.spent, True
            if swarm.batch:
                run_side_by_side(account, swarm)
            else:
                _seek(seeking, swarm, account.search)
            account.spent += max(swarm.gate.spent - spent, 1)
