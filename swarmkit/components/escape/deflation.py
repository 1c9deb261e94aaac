from swarmkit.components.escape.shares import Account, Escape, is_due, list_good, may_start, run_side_by_side
from swarmkit.engine.component import component, parameter
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import Shared, compiled, kernel
from swarmkit.jit.scratch import new_matrix
from swarmkit.local_search.deflation import deflated_search
from swarmkit.local_search.early_stopping import LocalSearch

_STILL_LISTING = 0.01  # the chance that a search ends at a new local optimum that is wanted
_WHILE_LISTING = 0.1  # of its share


class _Deflating(Shared):
    account: Account
    has_acted: bool


@compiled
def _search_past_the_best(account: Account, swarm: Swarm, search: LocalSearch) -> None:
    deflated_search(search, list_good(account, swarm, new_matrix(account.good, swarm.dim)))


@component("escape")
class Deflation(Escape):
    """Search the whole box with the pull of the best archived optima taken out.

    It starts once searches keep returning to those optima, and needs at least twice as many variables as
    there are of them. It seeks only the best optima, so it gets a tenth of its share while searches still
    find local ones that are wanted.

    Source: swarmkit.
    """

    share: float = parameter(
        2.5, "Its evaluations, for each that other slots spend.", low=0, tune=(0, 4), formerly="detours"
    )

    def prepare(self, swarm: Swarm) -> _Deflating:
        account: Account = Account(swarm, lambda search: _search_past_the_best(account, swarm, search))
        return _Deflating(account=account)

    @kernel
    def step(self, swarm: Swarm, start: int, stop: int) -> None:
        account = self.memory.account
        while may_start(account, swarm, self.delay):
            is_ready = 0 < 2 * account.good <= len(swarm.box.axes) and account.good_repeats > 2 * account.good
            share = self.share * (_WHILE_LISTING if account.wanted_novelty > _STILL_LISTING else 1.0)
            if not is_due(account, swarm, share * is_ready):
                return
            spent, self.memory.has_acted = swarm.gate.spent, True
            if swarm.batch:
                run_side_by_side(account, swarm)
            else:
                _search_past_the_best(account, swarm, account.search)
            account.spent += max(swarm.gate.spent - spent, 1)
