"""Turns a declaration into live parameters and steps that the loop can call."""

import copy
import math
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any, NamedTuple, cast, get_type_hints

import numpy as np

from swarmkit.engine.component import (
    Component,
    Declaration,
    WithNeighborhood,
    all_within,
    is_built_in,
    with_members,
)
from swarmkit.engine.draws import Draws, EachParticle, draw, learn, run_with_own_values
from swarmkit.engine.errors import InputError
from swarmkit.engine.gate import call_back
from swarmkit.engine.members import Members, call_from_python
from swarmkit.engine.schedules import Entry
from swarmkit.engine.slots import SLOTS
from swarmkit.engine.swarm import GateClosed, Swarm, exchange_informants
from swarmkit.engine.values import Ruler, Schedule
from swarmkit.engine.witness import Witness
from swarmkit.jit import IntVector, Shared, kernel
from swarmkit.jit.compiler import BoundKernel, Kernel

_MOVING_SLOTS = ("neighborhood", "velocity", "boundary", "replacement")


class Step(NamedTuple):
    part: str  # whose evaluations it makes
    kernel: BoundKernel


class Binding:
    """One declaration in one run. `live` holds the current values, and is a kernel's `self`.

    `begin`, `step` and `end` are its steps before, in and after a generation, with those of its members.
    """

    def __init__(
        self, declaration: Declaration, swarm: Swarm, members: Mapping[str, "Binding"], *, own_table: bool
    ) -> None:
        self.declaration, self.members, self._swarm = declaration, members, swarm
        self.live = cast(Any, _live_class(type(declaration))())  # type: ignore[arg-type]
        self.schedules: list[Entry] = []
        self.exchange = exchange_informants.bind(swarm._add_table(), Swarm) if own_table else None
        self.witness = Witness(swarm) if _can_be_watched(declaration) else None
        self._slot, self._drawn = getattr(declaration, "slot", "move"), list[Entry]()
        self._drawn_names: list[str] = []
        self._set_parameters()
        self._draws = self._make_draws() if self._drawn else None
        vars(self.live)["memory"] = None
        if isinstance(declaration, Component) and _has_memory(type(declaration)):
            self._set_memory(lambda: declaration.prepare(swarm))
        self._make_steps()

    @property
    def is_drawn(self) -> bool:
        return self._draws is not None

    def resize(self, kept: IntVector) -> None:
        if self._draws:
            self._draws.resize(self._swarm)
        if isinstance(part := self.declaration, Component) and _has_memory(type(part)):
            holder = copy.copy(part)
            vars(holder)["memory"] = self.live.memory
            self._set_memory(lambda: holder.resize(self._swarm, kept))

    def adapted_values(self) -> dict[str, Callable[[], float]]:
        """For each parameter that is `adapt(a, b)`, what reads its present value."""
        draws, rows = self._draws, enumerate(self._drawn_names)
        return {name: partial(draws.centre, row) for row, name in rows if draws and draws.adapts[row]}

    def with_own_values(self, step: BoundKernel) -> BoundKernel:
        """If any are drawn, the step is called for one particle at a time."""
        if not self._draws:
            return step
        each = EachParticle(draws=self._draws, steps=Members(self._swarm, [[step]]))
        return cast(BoundKernel, run_with_own_values.bind(each, Swarm))

    def in_own_table(self, steps: list[Step]) -> list[Step]:
        if not (self.exchange and steps):
            return steps
        return [Step(steps[0].part, self.exchange), *steps, Step(steps[-1].part, self.exchange)]

    def _set_parameters(self) -> None:
        swarm, members = self._swarm, with_members(self.declaration.parameters, self.members)
        for name, declared in self.declaration.parameters.items():
            value = getattr(self.declaration, name)
            if declared.holds_parts:
                bound = members[name] if declared.kind == "parts" else [members[name]]
                steps = [[step.kernel for step in each.step] for each in bound]
                setattr(self.live, name, Members(swarm, steps, [each.exchange for each in bound]))
            elif declared.kind == "length":
                unit = swarm.width.copy() if value and value.of_box else np.ones(swarm.dim)
                setattr(self.live, name, Ruler(unit=unit, weights=1 / unit, period=swarm.period))
                self._set(getattr(self.live, name), "size", value.size if value else math.inf, False)
            else:
                self._set(self.live, name, value, declared.kind == "integer")
            self._drawn_names += [name] * (len(self._drawn) - len(self._drawn_names))

    def _set(self, owner: Shared, name: str, value: Any, integer: bool) -> None:
        if isinstance(value, Schedule):
            (self._drawn if value.is_drawn else self.schedules).append(
                (owner.address_of(name), integer, value)
            )
            value = value.values[0]
        setattr(owner, name, value)

    def _set_memory(self, make: Callable[[], Any]) -> None:
        """A neighborhood makes room in its own table."""
        if self.exchange:
            call_from_python(self.exchange, self._swarm, 0, 0)
        self.live.memory = make()
        if self.exchange:
            call_from_python(self.exchange, self._swarm, 0, 0)

    def _is_for_each_particle(self, method: str) -> bool:
        part = self.declaration
        if not isinstance(part, Component):
            return True
        has_blocks = SLOTS[part.slot].stage in ("steer", "confine", "select")
        return has_blocks and method in part.for_each_particle and getattr(part, method, None) is not None

    def _make_draws(self) -> Draws:
        is_shared = not any(map(self._is_for_each_particle, ("begin", "step")))
        judges_moves = self._slot in (*_MOVING_SLOTS, "move")
        return Draws(self._drawn, self._swarm, is_shared=is_shared, judges_moves=judges_moves)

    def _make_steps(self) -> None:
        members = self.members.values()
        self.begin: list[Step] = [step for each in members for step in each.begin]
        self.step: list[Step] = self._own_steps("step")
        self.end: list[Step] = [step for each in members for step in each.end]
        self.begin += self._own_steps("begin")
        if isinstance(self.declaration, WithNeighborhood):
            rule, neighborhood = members
            self.begin = neighborhood.begin + neighborhood.in_own_table(rule.begin)
            self.step = neighborhood.step + neighborhood.in_own_table(rule.step)
        if self._draws:
            comes_first = self._slot != "move" and SLOTS[self._slot].stage in ("start", "control", "end")
            (self.step if comes_first else self.begin).insert(
                0, Step(self._slot, draw.bind(self._draws, Swarm))
            )
            self.end += [Step(self._slot, learn.bind(self._draws, Swarm))] if self._draws.adapts.any() else []

    def _own_steps(self, method: str) -> list[Step]:
        part, function = self.declaration, getattr(type(self.declaration), method, None)
        if function is None or not isinstance(part, Component):
            return []
        step = (
            function.bind(self.live, Swarm) if isinstance(function, Kernel) else self._python_step(function)
        )
        step = self.with_own_values(step) if self._is_for_each_particle(method) else step
        # These evaluate nothing. As one part with the move, they spare each particle an entry in the ledger.
        only_moves = method == "step" and part.slot in _MOVING_SLOTS
        only_moves &= all(is_built_in(type(each)) for each in all_within(part))
        return self.in_own_table([Step("move" if only_moves else part.slot, step)])

    def _python_step(self, function: Callable[..., Any]) -> BoundKernel:
        live, swarm, view = self.live, self._swarm, copy.copy(self.declaration)  # the step's `self`
        vars(view).update({name: getattr(live, name) for name in view.parameters})
        changing = ["memory", *(view.parameters if self.schedules or self._draws else ())]

        def run() -> None:
            swarm._follow_table()
            for name in changing:
                vars(view)[name] = getattr(live, name)
            try:
                returned = function(view, swarm, step.start, step.stop)
            except GateClosed:
                return
            if returned is not None:
                raise InputError(
                    f"{function.__qualname__} returned a value; a step changes the swarm in place."
                )

        called = self.witness.watching(run) if self.witness else run
        step = _PythonStep(function=called, function_id=id(called))
        return _call_python_step.bind(step, Swarm)


def _has_memory(kind: type[Component]) -> bool:
    return kind.prepare is not Component.prepare or kind.resize is not Component.resize


def _can_be_watched(declaration: Declaration) -> bool:
    """Only the parts that finish niches wait for an occasion. A kernel runs out of Python's sight."""
    step = getattr(type(declaration), "step", None)
    if not isinstance(declaration, Component) or hasattr(declaration, "begin"):
        return False
    return SLOTS[declaration.slot].stage == "finish" and step is not None and not isinstance(step, Kernel)


@cache
def _live_class(declaration: type[Declaration]) -> type[Shared]:
    hints = get_type_hints(declaration)
    kinds = {"length": Ruler, "part": Members, "parts": Members}
    fields = {name: kinds.get(p.kind, hints[name]) for name, p in declaration.parameters.items()}
    if issubclass(declaration, Component):
        memory = get_type_hints(declaration.prepare).get("return")
        if isinstance(memory, type) and issubclass(memory, Shared):
            fields["memory"] = memory
    return type(declaration.__name__, (Shared,), {"__annotations__": fields})


class _PythonStep(Shared):
    function: Callable[[], None]
    function_id: int
    start: int
    stop: int


@kernel
def _call_python_step(self: _PythonStep, swarm: Swarm, start: int, stop: int) -> None:
    self.start, self.stop = start, stop
    call_back(swarm.gate, self.function_id)
    swarm.changes += swarm.size + 1  # it may have written to any personal best
