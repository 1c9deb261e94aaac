import math

import numpy as np

from swarmkit.components.escape.shares import Account, Escape, is_due, is_good, may_start, run_side_by_side
from swarmkit.engine.archive import best_cost, nearest_entry
from swarmkit.engine.component import component, parameter
from swarmkit.engine.index import NOBODY
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import Shared, compiled, helper, kernel
from swarmkit.jit.native import window
from swarmkit.jit.scratch import new_indices, new_vector
from swarmkit.local_search.basin_hopping import hop_from
from swarmkit.local_search.early_stopping import LocalSearch
from swarmkit.local_search.pattern_moves import Steps
from swarmkit.local_search.search import new_incumbent
from swarmkit.spatial.nearest_better import link_in_order, usual_distance
from swarmkit.spatial.ordering import sort_by, with_rank

_MOST_STARTS = 1000  # of the best local optima, since they are ranked anew for each chain
_MOST_STEPS = 200  # each costs two evaluations whenever a chain borrows them
_ALLOWANCE = 0.1  # of the budget that is left, for each halving of a chain's gap, so that none takes all
_FULL_SHARE_RATE = 12  # at the default, hopping gets its full share once a fifth of searches find new optima


class _Hopping(Shared):
    account: Account
    steps: Steps  # that any chain has seen
    no_steps: Steps
    moves_by_patterns: bool
    chains: int
    has_acted: bool


@compiled
def _run_chain(hopping: _Hopping, swarm: Swarm, search: LocalSearch) -> None:
    archive, gate, (entry, isolation) = swarm.archive, swarm.gate, _choose_start(hopping, swarm)
    if entry == NOBODY:
        return
    archive.entries.chains[entry] += 1
    hopping.chains, hopping.has_acted = hopping.chains + 1, True
    start = new_incumbent(archive.entries.x[entry], archive.entries.cost[entry], isolation)
    steps, allowance = (
        hopping.steps if hopping.moves_by_patterns else hopping.no_steps,
        gate.limit - gate.spent,
    )
    hop_from(search, start, best_cost(archive), hopping.account.tolerance, _ALLOWANCE * allowance, steps)
    entry = nearest_entry(archive, start.x, math.inf)[0]
    if entry != NOBODY:
        archive.entries.chains[entry] += 1


@helper
def _choose_start(hopping: _Hopping, swarm: Swarm) -> tuple[int, float]:
    """The entry with the most promise, and its distance to a better one."""
    archive, entries, account = swarm.archive, swarm.archive.entries, hopping.account
    costs, order, count, highest = (
        window(entries.cost, 0, archive.count),
        new_indices(archive.count),
        0,
        math.inf,
    )
    if archive.count > account.good + _MOST_STARTS:
        highest = costs[with_rank(costs, account.good + _MOST_STARTS)]
    for entry in range(archive.count):
        order[count] = entry
        count += costs[entry] <= highest
    order, lengths = window(order, 0, count), new_vector(count)
    sort_by(order, costs)
    link_in_order(entries.x, order, swarm.inverse_width, swarm.period, new_indices(count), lengths)
    chosen, isolation, most, from_the_best, level = NOBODY, 0.0, 0.0, 0, best_cost(archive)
    for rank in range(count):
        entry, apart = order[rank], min(lengths[rank], usual_distance(swarm.dim))
        promise = apart / math.sqrt(costs[entry] - level) / (1 + entries.chains[entry])
        if is_good(account, swarm, entry):
            from_the_best += entries.chains[entry]
        elif promise > most:
            chosen, isolation, most = entry, apart, promise
    # The best may itself be a local optimum, and is likelier to be if it has no equal.
    if from_the_best <= (hopping.chains / 2 if account.good == 1 else 0.0):
        return order[0], usual_distance(swarm.dim)
    return chosen, isolation


@component("escape")
class BasinHopping(Escape):
    """Hop from archived local optima to better ones.

    A chain of hops starts at an optimum that is good and far from any better one, which marks a funnel. Its
    pattern moves repeat the steps that any chain has seen. It gets its full share only while searches keep
    ending at new local optima, so a smooth function pays nothing.

    Source: [wales1997] and [hooke1961].
    """

    share: float = parameter(
        2.5, "Its most evaluations, for each that other slots spend.", low=0, tune=(0, 5), formerly="walks"
    )
    pattern_moves: bool = parameter(True, "Chains repeat their own and each other's steps.", formerly="leaps")

    def prepare(self, swarm: Swarm) -> _Hopping:
        steps, no_steps = (Steps(rows=np.zeros((most, swarm.dim))) for most in (_MOST_STEPS, 0))
        hopping = _Hopping(steps=steps, no_steps=no_steps)
        hopping.account = Account(swarm, lambda search: _run_chain(hopping, swarm, search))
        return hopping

    @kernel
    def step(self, swarm: Swarm, start: int, stop: int) -> None:
        hopping, account = self.memory, self.memory.account
        hopping.moves_by_patterns = self.pattern_moves
        while may_start(account, swarm, self.delay):
            if not is_due(account, swarm, min(self.share, _FULL_SHARE_RATE * account.novelty)):
                return
            spent, chains = swarm.gate.spent, hopping.chains
            if swarm.batch:
                run_side_by_side(account, swarm)
            else:
                _run_chain(hopping, swarm, account.search)
            account.spent += max(swarm.gate.spent - spent, 1)
            if hopping.chains == chains:
                return
