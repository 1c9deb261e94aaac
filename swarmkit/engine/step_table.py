"""Lays a composition out as the table of steps that the loop runs."""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate

import numpy as np

from swarmkit.engine import motion
from swarmkit.engine.binding import Binding, Step
from swarmkit.engine.component import (
    Component,
    Declaration,
    WithNeighborhood,
    all_within,
    is_built_in,
    members_of,
    spelling,
)
from swarmkit.engine.composition import Composition, Phase
from swarmkit.engine.groups import ByGroup, Groups, run_by_group, spread
from swarmkit.engine.ledger import PARTS
from swarmkit.engine.loop import StepTable
from swarmkit.engine.members import Members, Merger, adopt_informants
from swarmkit.engine.periodic import NearestImages, run_among_nearest_images, wrap_positions
from swarmkit.engine.schedules import Timetable
from swarmkit.engine.slots import SLOTS, Stage
from swarmkit.engine.swarm import Swarm
from swarmkit.engine.values import Schedule
from swarmkit.jit import IntVector
from swarmkit.jit.compiler import Kernel

Place = tuple[str, ...]
"""The labels of the members that lead from a slot to a part."""


class Layout:
    """Binds each part once, however many cases it is in."""

    def __init__(self, composition: Composition, swarm: Swarm) -> None:
        self._composition, self._swarm = composition, swarm
        self.bindings: dict[tuple[Place, Declaration], Binding] = {}
        self._groups = Groups(of=spread(composition.shares, swarm.size))
        self._motions: dict[tuple[Kernel, Declaration], Step] = {}
        self._mergers: list[Merger] = []
        self.place = self.whole_swarm(composition.base, "start")
        self.polish = self.whole_swarm(composition.base, "end")
        self.evaluate = self._motion(motion.evaluate_positions, composition.base)
        self.table = self._table()

    def resize(self, kept: IntVector) -> None:
        self._groups.replace(of=spread(self._composition.shares, self._swarm.size))
        for merger in self._mergers:
            merger.resize(self._swarm)
        for binding in self.bindings.values():
            binding.resize(kept)

    def whole_swarm(self, phase: Phase, stage: Stage) -> list[Step]:
        parts = [phase.parts[name] for name, slot in SLOTS.items() if slot.stage == stage]
        return [step for part in parts if not _is_empty(part) for step in self._bind(part).step]

    def adapted_values(self) -> dict[str, Callable[[], float]]:
        """By a name such as `constricted.chi`. Where blocks or members share one, the later are numbered."""
        found: dict[str, Callable[[], float]] = {}
        for binding in self.bindings.values():
            owner = binding.declaration
            for parameter, read in binding.adapted_values().items():
                name = f"{owner.name}.{parameter}" if isinstance(owner, Component) else parameter
                earlier = sum(each.partition(" ")[0] == name for each in found)
                found[name + f" ({earlier + 1})" * (earlier > 0)] = read
        return found

    def never_acted(self) -> list[str]:
        """The parts, as a recipe names them. Blocks may give one component different parameters."""
        acted: dict[str, bool] = {}
        for part in {part: None for phase in self._composition.phases for part in phase.parts.values()}:
            if SLOTS[part.slot].stage == "finish" and not _is_empty(part):
                name, binding = f"{part.slot} = {_outline(part)}", self._bind(part)
                acted[name] = acted.get(name) or self._acted(binding)
                for path, member in (
                    _named_members(binding, part.slot) if members_of(part) and acted[name] else ()
                ):
                    acted[path] = acted.get(path) or self._acted(member)
        return [name for name in acted if not acted[name]]

    def _acted(self, binding: Binding) -> bool:
        """A kernel runs out of Python's sight, and so has acted unless its memory's `has_acted` denies it."""
        if binding.witness:
            took_offers = (
                getattr(binding.declaration, "slot", "") == "archive" and len(self._swarm.archive) > 0
            )
            return binding.witness.saw_action or took_offers
        if not getattr(binding.live.memory, "has_acted", True):
            return False
        return not binding.members or any(map(self._acted, binding.members.values()))

    def _bind(self, declaration: Declaration, place: Place = ()) -> Binding:
        """Cases that leave a component unchanged share its memory."""
        if (place, declaration) not in self.bindings:
            part = declaration.stands_for() if isinstance(declaration, Component) else declaration
            members = {label: self._bind(each, (*place, label)) for label, each in members_of(part).items()}
            own_table = bool(place) and getattr(part, "slot", "") == "neighborhood"
            self.bindings[place, declaration] = Binding(part, self._swarm, members, own_table=own_table)
        return self.bindings[place, declaration]

    def _motion(self, kernel: Kernel, phase: Phase) -> Step:
        """Only the move reads its settings, so groups that differ in them still evaluate as one batch."""
        key = kernel, (phase if kernel is motion.move else self._composition.base).settings
        if key not in self._motions:
            binding = self._bind(key[1])
            bound = kernel.bind(binding.live, Swarm)
            self._motions[key] = Step(
                "move", binding.with_own_values(bound) if kernel is motion.move else bound
            )
        return self._motions[key]

    def _by_group(self, steps: Sequence[list[Step]]) -> list[Step]:
        if all(each == steps[0] for each in steps):
            return steps[0]
        kernels = Members(self._swarm, [[step.kernel for step in each] for each in steps])
        part = _spender([step for each in steps for step in each])
        return [Step(part, run_by_group.bind(ByGroup(groups=self._groups, steps=kernels), Swarm))]

    def _adopt(self, neighborhood: Binding) -> Step:
        self._mergers.append(merger := Merger(self._swarm))
        merger.members = Members(self._swarm, [[]], [neighborhood.exchange])
        return Step("move", adopt_informants.bind(merger, Swarm))

    def _among_nearest_images(self, rule: Component, steps: list[Step]) -> list[Step]:
        if not steps or not all(
            each.for_each_particle for each in all_within(rule) if each.slot == "velocity"
        ):
            return steps
        members = Members(self._swarm, [[step.kernel for step in steps]])
        images = NearestImages(self._swarm, members, max(self._composition.sizes))
        return [Step(_spender(steps), run_among_nearest_images.bind(images, Swarm))]

    def _sections(self, groups: Sequence[Phase]) -> list[list[Step]]:
        """CONTROL, BEGIN, BLOCK and FINISH."""
        control = self.whole_swarm(groups[0], "control")
        settings = list(dict.fromkeys(self._bind(phase.settings) for phase in groups))
        begin = [step for each in settings for step in each.begin]
        end = [step for each in settings for step in each.end]
        steps: dict[str, list[Step]] = {}
        for name, slot in SLOTS.items():
            parts = [phase.parts[name] for phase in groups]
            if all(map(_is_empty, parts)):
                steps[name] = []
                continue
            # Each group's neighborhood lists informants for all, and the group's particles adopt theirs.
            place = ("for",) if name == "neighborhood" and len(set(parts)) > 1 else ()
            runs = [
                slot.stage not in ("confine", "select") or _moves(phase.parts["velocity"]) for phase in groups
            ]
            bound = [self._bind(part, place) if run else None for part, run in zip(parts, runs, strict=True)]
            for binding in dict.fromkeys(filter(None, bound)):
                begin, end = begin + binding.begin, end + binding.end
            own = [binding.step if binding else [] for binding in bound]
            if name == "velocity" and len(self._swarm.period):
                own = [self._among_nearest_images(*pair) for pair in zip(parts, own, strict=True)]
            if place:
                adopt = [[self._adopt(self._bind(part, place))] for part in parts]
                begin += self._by_group(adopt)
                own = [each and each + last for each, last in zip(own, adopt, strict=True)]
            steps[name] = self._by_group(own)

        def of_stage(stage: Stage) -> list[Step]:
            return [step for name, slot in SLOTS.items() if slot.stage == stage for step in steps[name]]

        def by_group(steps_of: Callable[[Phase], list[Step]]) -> list[Step]:
            return self._by_group([steps_of(phase) for phase in groups])

        move, evaluate = by_group(self._move), by_group(self._evaluation)
        flight = [*move, *of_stage("confine"), *evaluate]
        if len(groups) == 1 and move and self._can_fuse(groups[0]):
            long_way = Members(self._swarm, [[step.kernel for step in flight[1:]]])
            fused = motion.Flight(vmax=settings[0].live.vmax, long_way=long_way)
            flight = [Step("move", motion.move_and_evaluate.bind(fused, Swarm))]
        return [control, begin, [*of_stage("steer"), *flight, *of_stage("select")], of_stage("finish") + end]

    def _can_fuse(self, phase: Phase) -> bool:
        """Only a built-in boundary is known to leave a particle inside the box alone."""
        is_plain = self._swarm.gate.space.plain and not self._bind(phase.settings).is_drawn
        return (
            is_plain
            and phase.settings.update == "asynchronous"
            and is_built_in(type(phase.parts["boundary"]))
        )

    def _move(self, phase: Phase) -> list[Step]:
        kernels = [motion.move, *[wrap_positions] * bool(len(self._swarm.period))]
        return [self._motion(each, phase) for each in kernels] if _moves(phase.parts["velocity"]) else []

    def _evaluation(self, phase: Phase) -> list[Step]:
        if _moves(phase.parts["velocity"]):
            return [self.evaluate]
        is_alone = len(self._composition.shares) == 1 and phase.parts["restart"].name != "none"
        return [Step("restart" if is_alone else "move", self._motion(motion.evaluate_newborn, phase).kernel)]

    def _table(self) -> StepTable:
        composition = self._composition
        self._steps: list[Step] = []  # keeps the table's addresses alive
        boundaries = []
        for sections in map(self._sections, composition.cases):
            boundaries.append(list(accumulate(map(len, sections), initial=len(self._steps))))
            self._steps += [step for section in sections for step in section]
        size, due_size = composition.base.settings.size, np.array([self._swarm.size])
        entries = [entry for binding in self.bindings.values() for entry in binding.schedules]
        entries += [(due_size.ctypes.data, True, size)] if isinstance(size, Schedule) else []
        return StepTable(
            codes=[step.kernel.code for step in self._steps],
            owners=[step.kernel.own.address for step in self._steps],
            parts=[PARTS.index(step.part) for step in self._steps],
            ledger=self._swarm.ledger,
            sections=boundaries,
            synchronous=[groups[0].settings.update == "synchronous" for groups in composition.cases],
            starts=composition.starts,
            visited=[False] * max(len(composition.states), 1),
            due_size=due_size,
            timetable=Timetable(entries),
        )


def _spender(steps: list[Step]) -> str:
    """The part that the ledger charges for steps that run as one."""
    return next((step.part for step in steps if step.part != "move"), "move")


def _is_empty(part: Component) -> bool:
    return part.name == "none" and is_built_in(type(part))


def _moves(rule: Component) -> bool:
    rule = rule.stands_for()
    if isinstance(rule, WithNeighborhood):
        return _moves(rule.rule)
    return hasattr(rule, "step") or hasattr(rule, "begin")


def _outline(part: Component) -> str:
    members = ", ".join(map(_outline, members_of(part).values()))
    return f"{part.name}({members})" if members else part.name


def _named_members(binding: Binding, path: str) -> Iterator[tuple[str, Binding]]:
    for label, member in binding.members.items():
        name = f"{path}.{spelling(members_of(binding.declaration), label)}"
        yield name, member
        yield from _named_members(member, name)
