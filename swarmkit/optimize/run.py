"""One run: the swarm's search, then the final polish of its optima."""

import math
from collections.abc import Callable
from time import monotonic

import numpy as np

from swarmkit.engine.archive import Archive
from swarmkit.engine.assembly import UNLIMITED, Engine
from swarmkit.engine.gate import UNUSABLE
from swarmkit.engine.witness import count_unmoved, places
from swarmkit.jit import Matrix, Vector
from swarmkit.jit.compiler import compile_seconds
from swarmkit.local_search.polish import usual_cost
from swarmkit.local_search.search import MAX_DIM
from swarmkit.optimize.credit import credit
from swarmkit.optimize.listing import Listing, gatherings, list_optima, tracked
from swarmkit.optimize.result.points import Points
from swarmkit.optimize.result.topology import Topology
from swarmkit.optimize.topology import topology_of

Observer = Callable[["Run"], int]
"""Called after the first evaluation and at ends of generations. Returns the evaluations spent by which it
wants its next call: 0 for the next generation."""


class Run:
    """Drives an `Engine`, and reads its state in the user's terms. Observing never changes the outcome."""

    def __init__(self, engine: Engine, measures: Callable[[], dict[str, float]] = dict) -> None:
        self.engine, self.measures = engine, measures
        self.reason = ""
        """Why the search ended; empty while it goes on."""
        self.polished = False
        self.stored_optima: tuple[Matrix, Vector] | None = None
        """Where the searches in a checkpoint converged, if too little budget is left to test them again."""
        self.interrupted = False
        self.idle_parts: list[str] = []
        """Those that never acted, once the search has reached its end."""
        self.unmoved = 0
        """The particles that were then still where they started."""
        self.before_polish: list[Callable[[Run], None]] = []
        """Each is called between the search and the polish, if there is one."""
        self._polishing = False
        self._last_topology: Topology | None = None
        engine.swarm.archive.credit_by(credit.bind(engine.swarm, Archive))

    def complete(self, starts: Matrix, observers: list[Observer]) -> None:
        engine, gate = self.engine, self.engine.gate
        if engine.swarm.dim == 0:
            self._evaluate_the_only_point()
            return
        polishes = engine.composition.reserve > 0 and engine.swarm.dim <= MAX_DIM
        is_whole = gate.spent == 0  # after leaving a checkpoint, what the parts did before is unknown
        engine.start(starts)
        first_places = places(engine.swarm)
        try:
            self._search(polishes, observers)
        finally:
            engine.end_search()
        if is_whole and not (self.interrupted or engine.swarm.archive.is_complete):
            self.idle_parts, self.unmoved = engine.idle_parts(), count_unmoved(engine.swarm, first_places)
        if not self.reason and engine.is_idle:
            self.reason = "The search ended early, since no part of the recipe asks for more evaluations."
        if not self.reason:
            out_of_iterations = engine.swarm.generation >= engine.iterations
            self.reason = (
                f"Completed {engine.iterations:,} iterations."
                if out_of_iterations
                else f"Reached the budget of {engine.budget:,} evaluations."
            )
        if polishes and not gate.stopped:
            # With no budget to take a share of, the polish gets as much again as the search took.
            allowance = max(gate.spent, 40 * usual_cost(engine.swarm.dim))
            gate.limit = gate.spent + allowance if engine.budget == UNLIMITED else engine.budget
            for observer in self.before_polish:
                observer(self)
            self._last_topology, self._polishing = self.topology, True
            engine.polish()
            self.polished = True

    def stop(self, reason: str) -> None:
        """End the run without another evaluation."""
        self.reason, self.interrupted = reason, True
        self.engine.gate.stopped = True

    def limit_time(self, seconds: float, *, pause: bool) -> None:
        """A pause leaves the run unfinished. Otherwise the recipe's reserve is a share of the time too."""
        engine, gate, started = self.engine, self.engine.gate, monotonic() - compile_seconds[0]
        share = 0.0 if pause else engine.composition.reserve
        reason = f"Reached the time limit of {seconds:g} s."

        def check_clock() -> None:
            elapsed = monotonic() - compile_seconds[0] - started
            if elapsed >= seconds:
                self.reason, self.interrupted, gate.stopped = reason, pause, True
            elif elapsed >= (1 - share) * seconds and not self._polishing:
                self.reason, gate.limit = reason, gate.spent
            else:
                engine.pace(elapsed / ((1 - share) * seconds))

        gate.listeners.append(check_clock)

    def stop_when_enough(self, miss: float | None, max_optima: int | None) -> None:
        gate, archive = self.engine.gate, self.engine.swarm.archive

        def check() -> None:
            if gate.stopped:
                return
            if max_optima is not None and np.count_nonzero(archive.wanted) >= max_optima:
                self.reason = (
                    f"Confirmed {len(self.listing(confirmed_only=True).cost):,} of max_optima={max_optima:,}."
                )
                self.polished = gate.stopped = archive.is_complete = True
            elif miss is not None and not self._polishing and archive.miss <= miss:
                self.reason, gate.limit, archive.is_complete = f"Reached miss={miss:g}.", gate.spent, True

        archive.listen(check)

    def observe_within_generations(self, observer: Observer, due: int) -> None:
        """One generation with local searches can take most of a run. The clock decides none of the calls."""
        gate = self.engine.gate

        def listen() -> None:
            nonlocal due
            if gate.spent >= due:
                due = observer(self)
            gate.next_pulse = min(gate.next_pulse, due)

        gate.listeners.append(listen)
        gate.next_pulse = min(gate.next_pulse, due)

    @property
    def nfev(self) -> int:
        return self.engine.gate.spent - self.engine.gate.infeasible

    @property
    def changes(self) -> int:
        return self.engine.swarm.environment + int(self.engine.swarm.missed_change)

    @property
    def evaluations_by_part(self) -> dict[str, int]:
        return self.engine.ledger.by_part(self.engine.gate)

    @property
    def best(self) -> tuple[Vector, float]:
        gate, archive = self.engine.gate, self.engine.swarm.archive
        if self.engine.swarm.box.noise and archive.wanted.any():  # the lowest single value is only lucky
            return self.optima_so_far(confirmed_only=True)[0]
        value = gate.sign * gate.best_cost if gate.best_cost < UNUSABLE else math.nan
        return gate.space.to_user(gate.best_x[None])[0], value

    @property
    def population(self) -> Points:
        swarm = self.engine.swarm
        usable = swarm.pbest_cost < UNUSABLE
        return self.for_user(swarm.pbest[usable], swarm.pbest_cost[usable])

    @property
    def topology(self) -> Topology:
        """The polish is no part of the swarm's search, so it leaves this as it was."""
        return self._last_topology or topology_of(self.engine.swarm)

    def listing(self, *, confirmed_only: bool = False) -> Listing:
        swarm = self.engine.swarm
        if swarm.dim == 0:
            usable = np.flatnonzero(swarm.pbest_cost < UNUSABLE)
            x, cost = swarm.pbest[usable], swarm.pbest_cost[usable]
            return Listing(x, cost, x > 0, usable == 0, np.zeros_like(usable))
        if swarm.environment:
            return list_optima(swarm, tracked(swarm))
        if confirmed_only:
            return list_optima(swarm, None)
        if self.stored_optima is not None:
            return list_optima(swarm, self.stored_optima)
        return list_optima(swarm, None if self.polished else gatherings(swarm))

    def optima_so_far(self, *, confirmed_only: bool) -> Points:
        return self.for_user(*self.listing(confirmed_only=confirmed_only)[:2])

    def tracked_optima(self) -> Points:
        return self.for_user(*list_optima(self.engine.swarm, tracked(self.engine.swarm))[:2])

    def for_user(self, x: Matrix, cost: Vector) -> Points:
        gate = self.engine.gate
        return Points(gate.space.to_user(x), gate.sign * cost)

    def _search(self, polishes: bool, observers: list[Observer]) -> None:
        engine, gate = self.engine, self.engine.gate
        due = [0] * len(observers)
        review_at = 0
        while True:
            for index, observer in enumerate(observers):
                if gate.spent >= due[index] and not gate.stopped:
                    due[index] = observer(self)
            if engine.over:
                return
            # The reserve shrinks as the swarm gathers, so it is reviewed at each halving of what is left.
            if gate.spent >= review_at:
                reserve = engine.evaluations_to_reserve() if polishes else 0
                engine.end_search_at(engine.budget - reserve)
                review_at = (gate.spent + gate.limit) // 2
            if engine.over:
                return
            engine.advance(max(min([review_at, *due]), gate.spent + 1))

    def _evaluate_the_only_point(self) -> None:
        self.engine.swarm.pbest_cost[0] = self.engine.gate.evaluate(np.empty((1, 0)))[0]
        self.reason = "Every variable is fixed, since each (low, high) pair of the bounds has equal ends."
        self.polished = True
