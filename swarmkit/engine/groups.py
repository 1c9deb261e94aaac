"""The groups of particles that `for` blocks make."""

from collections.abc import Sequence

import numpy as np

from swarmkit.engine.members import Members, run_member
from swarmkit.engine.swarm import Swarm
from swarmkit.jit import IntVector, Shared, kernel


def spread(shares: Sequence[float], size: int) -> IntVector:
    """Each particle's group. A group's seats fall due at even intervals, as in Sainte-Lague's method."""
    if len(shares) == 1:
        return np.zeros(size, np.int64)
    due = (np.arange(size)[:, None] + 0.5) / np.asarray(shares)
    return np.argsort(due.round(9), axis=None, kind="stable")[:size] % len(shares)


class Groups(Shared):
    of: IntVector  # by particle


class ByGroup(Shared):
    groups: Groups
    steps: Members  # one for each group


@kernel
def run_by_group(self: ByGroup, swarm: Swarm, start: int, stop: int) -> None:
    """Each run of consecutive particles of one group gets that group's steps."""
    group, first = self.groups.of, start
    for i in range(start + 1, stop + 1):
        if i == stop or group[i] != group[first]:
            run_member(self.steps, group[first], swarm, first, i)
            first = i
