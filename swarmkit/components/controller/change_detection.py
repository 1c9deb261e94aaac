import math
from contextlib import suppress

import numpy as np

from swarmkit.components.changes import begin_environment, differs, thresholds
from swarmkit.engine.component import Component, component, parameter
from swarmkit.engine.gate import UNUSABLE, call_back, evaluate
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import GateClosed, Swarm
from swarmkit.jit import IntVector, Matrix, Shared, Vector, helper, kernel
from swarmkit.jit.rows import copy_row
from swarmkit.local_search.repeats import Repeats, has_changed, notice_noise


class _Sentinels(Shared):
    points: Matrix  # the best point as it was at the last test, and then the personal bests in this one
    costs: Vector
    fresh: Vector
    suspect: int  # the row whose cost differs
    turn: int  # the last particle whose personal best was tested
    owed: float  # the fraction of a personal best that is left for the next test
    due: int  # the generation of the next test
    judge_id: int

    def __init__(self, swarm: Swarm, count: int) -> None:
        super().__init__(points=np.zeros((count, swarm.dim)), costs=np.zeros(count), fresh=np.zeros(count))
        self._swarm, self._judge, swarm.is_tracking = swarm, self.judge, True
        self.judge_id = id(self._judge)

    def judge(self) -> None:
        swarm = self._swarm
        with suppress(GateClosed), np.errstate(all="ignore"):
            if self._is_change():
                self.costs[0] = np.median(swarm.evaluate(self.points[[0] * (3 if swarm.box.noise else 1)]))
                begin_environment(swarm)
                swarm.gate.best_x[:], swarm.gate.best_cost, swarm.state = self.points[0], self.costs[0], 1

    def _is_change(self) -> bool:
        """Until the function is known to change or to be noisy, many repeats decide which it is."""
        swarm, box, k = self._swarm, self._swarm.box, self.suspect
        x, old, new = self.points[k].copy(), self.costs[k], self.fresh[k]
        if box.noise or new >= UNUSABLE:
            return has_changed(box, Repeats(x, old, box.noise), thresholds(swarm, old))
        if swarm.environment:
            return True
        swarm.sentinel = notice_noise(box, x, [old, new], thresholds(swarm, old))
        if box.noise:  # which may be another elsewhere
            self.points[0], self.costs[0] = x, swarm.sentinel.cost
        return bool(swarm.sentinel.has_changed)


@helper
def _take_best(sentinels: _Sentinels, swarm: Swarm) -> None:
    copy_row(sentinels.points[0], swarm.gate.best_x)
    sentinels.costs[0] = swarm.gate.best_cost


@component("controller")
class ChangeDetection(Component):
    """Evaluate the best point again, and report `changed` for one generation if its value differs.

    Personal bests are tested in turn too, which shows a change that leaves the best point alone. At the first
    difference, repeats tell noise from a change, and under noise only a lasting difference of ten deviations
    at that point counts. At a change the run forgets its best point and its archive. All else is up to the
    `when changed` block.

    Source: [carlisle2000] and [hu2002].
    """

    role = Role(provides=("states", "evaluations"))

    states = ("steady", "changed")

    others: float = parameter(0.0, "The personal bests in a test, on average.", low=0, high=1000, tune=(0, 2))
    every: int = parameter(1, "The generations between tests.", low=1, tune=(1, 10), log=True)
    rest: int = parameter(
        0,
        "The generations with no test after a change, for a function that never stops.",
        low=0,
        tune=(0, 50),
    )

    def prepare(self, swarm: Swarm) -> _Sentinels:
        return _Sentinels(swarm, 1 + math.ceil(self.largest("others")))

    def resize(self, swarm: Swarm, kept: IntVector) -> _Sentinels:
        return self.memory

    @kernel
    def step(self, swarm: Swarm, start: int, stop: int) -> None:
        sentinels, swarm.state = self.memory, 0
        if swarm.generation == 0:
            _take_best(sentinels, swarm)
        if swarm.generation < sentinels.due:
            return
        sentinels.due, sentinels.owed = (
            swarm.generation + self.every,
            sentinels.owed + self.others * (not swarm.box.noise),
        )
        count, first = min(1 + int(sentinels.owed), len(sentinels.costs)), sentinels.turn
        sentinels.owed, sentinels.turn = sentinels.owed % 1, (first + count - 1) % swarm.size
        for k in range(1, count):
            copy_row(sentinels.points[k], swarm.pbest[(first + k) % swarm.size])
            sentinels.costs[k] = swarm.pbest_cost[(first + k) % swarm.size]
        for k in range(evaluate(swarm.gate, sentinels.points[:count], sentinels.fresh[:count])):
            if differs(swarm, sentinels.costs[k], sentinels.fresh[k]):
                # Left as it is, it would differ again in a recipe that evaluates no memory again.
                if k > 0 and sentinels.fresh[k] < UNUSABLE:
                    swarm.pbest_cost[(first + k) % swarm.size] = sentinels.fresh[k]
                    swarm.changes += swarm.size + 1
                sentinels.suspect = k
                call_back(swarm.gate, sentinels.judge_id)
                sentinels.due += self.rest * swarm.state
                return
        # Only now is the best value known to be of this environment. Under noise it is a lucky one.
        if not swarm.box.noise:
            _take_best(sentinels, swarm)
