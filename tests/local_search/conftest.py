import math

import numpy as np
import pytest

from swarmkit.engine.archive import Archive
from swarmkit.engine.box import Box
from swarmkit.engine.gate import Gate
from swarmkit.engine.objective import Batch, Objective, python_kernel
from swarmkit.engine.space import Space
from swarmkit.local_search.early_stopping import begin, new_local_search


class Alone:
    """A function, by default on [-3, 3] along each axis, and a start, with no swarm and no engine."""

    def __init__(self, fun, x, step=0.05, within=math.inf, seed=1, space=None, neighbours=None):
        x, seed = np.array(x, float), np.random.SeedSequence(seed)
        batch = Batch(2000, len(x), seed)

        def fill():
            batch.values[: batch.count] = fun(batch.points[: batch.count])

        objective = Objective(python_kernel(fill), divisible=False, neighbours=neighbours)
        gate = Gate(space or Space(np.full(len(x), -3), np.full(len(x), 3)), batch, objective, False)
        gate.limit, self.box = 100_000, Box(gate, seed)
        self.archive = Archive(self.box, within)
        self.search = new_local_search(self.box, self.archive)
        begin(self.search, x, self.box.evaluate(x[None].copy())[0], step)
        self.best = self.search.best

    @property
    def spent(self):
        return self.box.gate.spent


@pytest.fixture
def alone():
    return Alone
