"""What the escapes share: each gets evaluations in proportion to those that the other slots spend."""

import math
from collections.abc import Callable
from functools import partial

from swarmkit.components.batches import Pipeline
from swarmkit.components.niches import has_finished
from swarmkit.engine.archive import best_cost, count_wanted
from swarmkit.engine.component import Component, parameter
from swarmkit.engine.gate import UNUSABLE
from swarmkit.engine.ledger import PARTS, pass_turn
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import IntVector, Matrix, Shared, compiled, helper, interpreted
from swarmkit.jit.native import copy_into, window
from swarmkit.local_search.early_stopping import LocalSearch, new_local_search
from swarmkit.local_search.search import MAX_DIM
from swarmkit.spatial.ordering import with_rank

DELAY = 500
_ESCAPE = PARTS.index("escape")
_MOST_AT_ONCE = 4  # more searches side by side learn less from one another


class Account(Shared):
    """An escape's evaluations, and the archive as it last saw it. The good entries are the best's equals."""

    spent: int
    others: int  # what the other slots have spent since the delay
    next_look: int  # not before this many have been spent in all
    search: LocalSearch

    tolerance: float  # of a good entry's cost: a millionth of the way to an ordinary point
    level: float  # the best cost plus that
    good: int
    good_repeats: int
    # The chance that a search ends at a new optimum that is not good, by the estimate of [good1953].
    novelty: float
    wanted_novelty: float  # the same, for one that is wanted

    def __init__(self, swarm: Swarm, run: Callable[[LocalSearch], object]) -> None:
        super().__init__(search=new_local_search(swarm.box, swarm.archive))
        self.run, self.pipeline = run, Pipeline(swarm)


class Escape(Component):
    share: float = parameter(2.5)
    delay: int = parameter(DELAY, "The evaluations for each variable that other slots get first.", low=0)

    @property
    def role(self) -> Role:
        needs = "archive", "finished niches"
        return Role(needs=needs, provides="evaluations", off="" if self.share else "share = 0")

    def resize(self, swarm: Swarm, kept: IntVector) -> object:
        return self.memory


@compiled
def may_start(account: Account, swarm: Swarm, delay: int) -> bool:
    """Whether its time has come. If so, the account is up to date."""
    archive, gate, ledger, is_any_finished = swarm.archive, swarm.gate, swarm.ledger, False
    if archive.count < 2 or swarm.dim > MAX_DIM or not account.next_look <= gate.spent < gate.limit:
        return False
    pass_turn(ledger, gate, ledger.part)
    account.others = -ledger.evaluations[_ESCAPE] - delay * swarm.dim
    for part in range(len(ledger.evaluations)):
        account.others += ledger.evaluations[part]
    for i in range(swarm.size):
        is_any_finished |= has_finished(swarm, i)
    if account.others <= 0 or not is_any_finished or best_cost(archive) == math.inf:
        return False
    _survey(account, swarm)
    return True


@helper
def is_due(account: Account, swarm: Swarm, share: float) -> bool:
    """Whether it has had less than that share. If not it waits a little, so that looking costs little."""
    if account.spent >= share * account.others:
        account.next_look = swarm.gate.spent + swarm.archive.count // 2
    return account.spent < share * account.others


@helper
def is_good(account: Account, swarm: Swarm, entry: int) -> bool:
    entries = swarm.archive.entries
    return entries.cost[entry] <= account.level + entries.excess[entry]


@helper
def list_good(account: Account, swarm: Swarm, known: Matrix) -> Matrix:
    """The rows of `known` that their positions fill."""
    count = 0
    for entry in range(swarm.archive.count):
        if count < len(known) and is_good(account, swarm, entry):
            copy_into(known[count], swarm.archive.entries.x[entry])
            count += 1
    return window(known, 0, count)


@helper
def _survey(account: Account, swarm: Swarm) -> None:
    archive, entries, usable, ordinary = swarm.archive, swarm.archive.entries, 0, -math.inf
    for i in range(swarm.size):
        usable += swarm.cost[i] < UNUSABLE
    for entry in range(0 if usable else archive.count):
        ordinary = max(ordinary, entries.cost[entry])
    ordinary = swarm.cost[with_rank(swarm.cost, usable // 4)] if usable else ordinary
    account.tolerance = max(min(archive.within, 1e-6 * (ordinary - best_cost(archive))), 1.1 * archive.tie)
    account.level = best_cost(archive) + account.tolerance
    good = good_repeats = singles = wanted_singles = searches = 0
    for entry in range(archive.count):
        is_equal, repeats = is_good(account, swarm, entry), entries.repeats[entry]
        good, good_repeats = good + is_equal, good_repeats + is_equal * repeats
        singles, searches = singles + (not is_equal and repeats == 0), searches + 1 + repeats
    for place in range(count_wanted(archive)):
        entry = archive.wanted_rows[place]
        wanted_singles += entries.repeats[entry] == 0 and not is_good(account, swarm, entry)
    account.good, account.good_repeats = good, good_repeats
    account.novelty, account.wanted_novelty = singles / searches, wanted_singles / searches


@interpreted
def run_side_by_side(account: Account, swarm: Swarm) -> None:
    searches = [new_local_search(swarm.box, swarm.archive) for _ in range(_MOST_AT_ONCE)]
    account.pipeline.run([partial(account.run, search) for search in searches])
