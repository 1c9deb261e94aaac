"""Runs searches side by side, so that their points are evaluated together.

Each runs in a greenlet, which is suspended, compiled code and all, while it waits for costs.
"""

import sys
from collections.abc import Callable, Iterable

import numpy as np
from attrs import Factory, define
from greenlet import getcurrent, greenlet

from swarmkit.engine.swarm import Swarm
from swarmkit.jit import Matrix, Vector

Search = Callable[[], object]

_FULL_ENOUGH = 0.75  # of a batch


@define(eq=False)
class _Request:
    task: greenlet
    points: Matrix
    costs: list[float] = Factory(list)


class Pipeline:
    """Searches that are too few to fill a batch wait for the next call."""

    def __init__(self, swarm: Swarm) -> None:
        self._swarm, self._requests = swarm, list[_Request]()  # the oldest search's first
        swarm.after_search.append(self.close)

    def run(self, searches: Iterable[Search], *, to_the_end: bool = False) -> None:
        """Without `batch`, or an archive to take a late end, none is left waiting."""
        swarm, box, fresh = self._swarm, self._swarm.box, iter(searches)
        size = swarm.batch or sys.maxsize
        least = _FULL_ENOUGH * size if swarm.batch and swarm.archive.takes_offers and not to_the_end else 1
        while True:
            while self._waiting() < size and (search := next(fresh, None)):
                self._requests += self._resume(greenlet(np.errstate(all="ignore")(search)))
            if self._waiting() < least:
                return
            batch = np.concatenate([each.points[len(each.costs) :] for each in self._requests])[:size]
            costs, start = box.from_gate(batch), 0
            for each in list(self._requests):
                done = len(each.costs)
                stop = min(start + len(each.points) - done, len(batch))
                each.points[done : done + stop - start] = batch[start:stop]
                each.costs.extend(costs[start:stop])
                start = stop
                if len(each.costs) == len(each.points):
                    place = self._requests.index(each)
                    self._requests[place : place + 1] = self._resume(each.task, np.array(each.costs))

    def close(self) -> None:
        """End those that wait, which frees their memory."""
        while self._requests:
            self._requests.pop().task.throw()
        self._swarm.box.set_route(None)

    def _waiting(self) -> int:
        return sum(len(each.points) - len(each.costs) for each in self._requests)

    def _resume(self, task: greenlet, *costs: Vector) -> list[_Request]:
        self._swarm.box.set_route(self._wait)
        try:
            points = task.switch(*costs)
        finally:
            self._swarm.box.set_route(None)
        return [] if task.dead else [_Request(task, points)]

    def _wait(self, points: Matrix) -> Vector:
        """In a search's greenlet. What the box holds for one search is put back afterwards."""
        box, scheduler = self._swarm.box, getcurrent().parent
        assert scheduler is not None
        route, asked = box.route, box.asked
        costs: Vector = scheduler.switch(points) if len(points) else np.empty(0)
        box.set_route(route)
        box.asked = asked
        return costs


def run_all(swarm: Swarm, searches: Iterable[Search]) -> None:
    """To their ends: in turn, or with `batch` side by side. Raises `GateClosed` if the budget ends first."""
    if not swarm.batch:
        for search in searches:
            search()
        return
    pipeline = Pipeline(swarm)
    try:
        pipeline.run(searches, to_the_end=True)
    finally:
        swarm.after_search.pop()()
