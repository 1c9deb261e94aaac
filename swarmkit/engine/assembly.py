"""A run's swarm, gate and table of steps, and the calls that drive them."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from swarmkit.engine.binding import Step
from swarmkit.engine.component import all_within
from swarmkit.engine.composition import Composition
from swarmkit.engine.gate import UNUSABLE, Gate, GateClosed, is_closed
from swarmkit.engine.ledger import PARTS, pass_turn
from swarmkit.engine.loop import MOST_IDLE, run_generations
from swarmkit.engine.members import call_from_python
from swarmkit.engine.objective import Batch, Objective
from swarmkit.engine.space import Space
from swarmkit.engine.step_table import Layout
from swarmkit.engine.swarm import Swarm, check_table_size
from swarmkit.jit import Matrix, Vector
from swarmkit.jit.ahead import compiling_ahead

UNLIMITED = 2**62
_BATCH_NUMBERS = 2**16


def _classes_in(composition: Composition) -> Iterator[type]:
    tops = (part for phase in composition.phases for part in phase.parts.values())
    for part in (each for top in tops for each in all_within(top)):
        if part.slot != "polish" or composition.reserve:
            yield from map(type, all_within(part.stands_for()))


def _median(values: Vector) -> float:
    """NumPy's takes a tenth of a short run."""
    ranked = sorted(values.tolist())
    return float(ranked[len(ranked) // 2] + ranked[~(len(ranked) // 2)]) / 2


class Engine:
    """Building one compiles or loads its kernels, and evaluates nothing.

    `objective` is given the run's batch, and returns what fills it.
    """

    def __init__(
        self,
        composition: Composition,
        space: Space,
        objective: Callable[[Batch], Objective],
        *,
        seed: int,
        maximize: bool = False,
        budget: int = UNLIMITED,
        iterations: int = UNLIMITED,
        within: float = math.inf,
        batch_size: int = 0,
    ) -> None:
        size, variables = max(composition.sizes), len(space.user_low)
        check_table_size(size * variables, f"{size:,} particles in {variables:,} variables")
        seeds = np.random.SeedSequence(seed)
        with compiling_ahead(_classes_in(composition)):
            batch = Batch(batch_size or max(size, _BATCH_NUMBERS // variables), variables, seeds)
            self.composition, self.budget, self.iterations = composition, budget, iterations
            self.gate = Gate(space, batch, objective(batch), maximize)
            self.gate.limit = budget
            self.swarm = Swarm(composition.sizes[0], self.gate, seeds, within)
            self.swarm.states, self.swarm.batch = composition.states, batch_size
            self.swarm.box.looks_ahead = batch_size >= 4 * (self.swarm.dim + 1)
            self.ledger, self._layout = self.swarm.ledger, Layout(composition, self.swarm)
            self._table = self._layout.table
            self._table.budget, self._table.iterations = budget, iterations
            self._loop = run_generations.bind(self._table, Swarm)

    @property
    def over(self) -> bool:
        return is_closed(self.gate) or self.swarm.generation >= self.iterations or self.is_idle

    @property
    def is_idle(self) -> bool:
        """No part asks for evaluations any more, so the budget would never end the run."""
        return self._table.idle >= MOST_IDLE

    def start(self, known_points: Matrix | None = None) -> None:
        """Place and evaluate the particles; the first ones start at `known_points` (n, dim)."""
        self._run(self._layout.place)
        if known_points is not None:
            self.swarm.x[: len(known_points)] = known_points
        call_from_python(self._layout.evaluate.kernel, self.swarm, 0, self.swarm.size)
        self.swarm.placed_in[:] = -1
        if len(costs := self.swarm.cost[self.swarm.cost < UNUSABLE]):
            self.swarm.cost_spread = _median(np.abs(costs - _median(costs)))
            if (archive := self.swarm.archive).within < math.inf:
                archive.tie = min(0.3 * archive.within, 1e-6 * self.swarm.cost_spread)

    def advance(self, pause_at: int = UNLIMITED) -> None:
        """Run whole generations until `pause_at` evaluations are spent. Pausing changes nothing."""
        try:
            call_from_python(self._loop, self.swarm, 0, pause_at)
            while (size := int(self._table.due_size[0])) != self.swarm.size:
                self._resize(size)
                call_from_python(self._loop, self.swarm, 0, pause_at)
        except GateClosed:  # in a compiled search
            self.swarm.generation += 1

    def end_search(self) -> None:
        for wind_up in self.swarm.after_search:
            wind_up()

    def evaluations_to_reserve(self) -> int:
        """What the polish asks for, given the swarm as it stands; by default its whole share."""
        polish, share = self.composition.base.parts["polish"], self.composition.reserve
        ask = getattr(polish, "evaluations_to_reserve", None)
        wanted = ask(self.swarm, self.budget, share) if ask and share else share * self.budget
        return min(max(int(wanted), 0), self.budget)

    def polish(self) -> None:
        self.swarm.archive.is_final = True
        self._run(self._layout.polish)

    def idle_parts(self) -> list[str]:
        """Those that have not acted so far. A controller acts by leaving its first state."""
        stayed = self.composition.reads_states and not self._table.visited[1:].any()
        controller = f"controller = {self.composition.base.parts['controller'].name}"
        return [controller] * stayed + self._layout.never_acted()

    def adapted_values(self) -> dict[str, Callable[[], float]]:
        return self._layout.adapted_values()

    def end_search_at(self, evaluations: int) -> None:
        """Keep the rest of the budget back. Schedules end here too, and wait where the end has moved away."""
        self.gate.limit = evaluations
        if self.budget < UNLIMITED:
            self._table.budget, self._table.least_progress = max(evaluations, 1), self.swarm.progress

    def pace(self, share_of_time: float) -> None:
        """With no budget and no limit on iterations, let schedules follow the clock.

        They take as their budget what the run will spend if it goes on at the rate so far.
        """
        if self.budget == self.iterations == UNLIMITED:
            expected = min(self.gate.spent / max(share_of_time, 1e-18), UNLIMITED)
            self._table.budget = max(int(expected), self.gate.next_pulse)  # keeps progress below 1

    def _run(self, steps: list[Step]) -> None:
        for step in steps:
            pass_turn(self.ledger, self.gate, PARTS.index(step.part))
            call_from_python(step.kernel, self.swarm, 0, self.swarm.size)

    def _resize(self, size: int) -> None:
        """The worst particles leave, and the others keep their order. Newcomers are placed by `init`."""
        swarm = self.swarm
        kept = np.sort(np.argsort(swarm.pbest_cost, kind="stable")[:size])
        swarm._resize(size, kept)
        self._layout.resize(kept)
        if (stayed := len(kept)) < size:
            x, v = swarm.x[:stayed].copy(), swarm.v[:stayed].copy()
            self._run(self._layout.place)
            swarm.x[:stayed], swarm.v[:stayed] = x, v
            call_from_python(self._layout.evaluate.kernel, swarm, stayed, size)
