"""The tests of the function that precede a run's first local search: for noise, and of `jac`."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from swarmkit.components.changes import thresholds
from swarmkit.engine.gate import UNUSABLE
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import helper, interpreted
from swarmkit.local_search.derivative_test import check_jac
from swarmkit.local_search.repeats import notice_noise


@helper
def test_function_once(swarm: Swarm) -> None:
    if not swarm.box.noise_is_known and swarm.gate.best_cost < UNUSABLE:
        _test_function(swarm)


@interpreted
def _test_function(swarm: Swarm) -> None:
    box, gate = swarm.box, swarm.gate
    swarm.sentinel = notice_noise(box, gate.best_x.copy(), gate.best_cost, thresholds(swarm, gate.best_cost))
    swarm.missed_change = bool(swarm.sentinel.has_changed)
    if box.has_jac:
        check_jac(box, gate.best_x.copy(), [gate.space.labels[column] for column in gate.space.columns])


@contextmanager
def searching(swarm: Swarm) -> Iterator[None]:
    """For a Python step that runs local searches. These rank what overflows, and need no warning of it."""
    with np.errstate(all="ignore"):
        test_function_once(swarm)
        yield
