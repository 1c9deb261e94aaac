"""The state that components work on."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from swarmkit.engine.archive import Archive
from swarmkit.engine.box import Box
from swarmkit.engine.errors import InputError, suggest
from swarmkit.engine.gate import Gate, GateClosed, is_closed
from swarmkit.engine.ledger import Ledger
from swarmkit.jit import BoolVector, IntVector, Matrix, Shared, Vector, helper, kernel
from swarmkit.jit.native import keep_rolled, natural, window
from swarmkit.jit.random_stream import Stream
from swarmkit.jit.rows import copy_row
from swarmkit.jit.shared import aligned

MAX_TABLE_NUMBERS = 50_000_000
"""The limit on any one table of a run, such as particles times variables: 400 MB."""

_FIXED_SHAPE = (
    "A component cannot assign swarm.{}. The recipe's size sets the number of particles, and may be a "
    "schedule such as linear(100, 10); the bounds set dim. To replace particle i, set swarm.newborn[i]."
)


def check_table_size(numbers: int, what: str) -> None:
    """Refuse a table that is too large before it is made. `what` names its contents, in the plural."""
    if numbers > MAX_TABLE_NUMBERS:
        raise InputError(f"{what} are past the memory limit of {MAX_TABLE_NUMBERS:,} numbers in a table.")


_INFORMANT_ARRAYS = ("informants", "informant_first", "informant_count")


class InformantTable(Shared):
    """The informants that a neighborhood inside another part has listed. The fields are as in `Swarm`."""

    informants: IntVector
    informant_first: IntVector
    informant_count: IntVector
    table: int


class Swarm(Shared):
    """What a step works on.

    Positions are in the problem's own units, over its free variables. Lower costs are better.
    A cost of 1e300 or more marks an infeasible point or a non-finite value: compare it, but do
    no arithmetic on it.
    """

    size: int
    dim: int
    low: Vector  # (dim,)
    high: Vector
    width: Vector
    inverse_width: Vector  # the weights of a distance, so that no variable's unit matters
    period: Vector  # 0 where a variable has none, and empty if none has one
    box: Box  # the same, for local searches

    x: Matrix  # (size, dim)
    v: Matrix
    cost: Vector  # (size,) of x
    pbest: Matrix
    pbest_cost: Vector
    newborn: BoolVector  # x was placed: it skips its next move, and then becomes the personal best
    placed_in: IntVector  # the generation in which it was last evaluated as a newborn; -1 at the start
    finished: BoolVector  # the niche that it leads; a new personal best opens it again
    finished_cost: Vector  # shows a Python step's gain, which does not go through `set_pbest`
    open_from: IntVector  # the generation before which the niche that it leads is left to its own moves
    standing: Vector  # the personal bests' costs on a reshaped landscape, which are never reported
    reshaped: bool  # set for one generation at a time: the best informant is chosen by `standing`

    # A log for components that keep an index of the personal bests: change number c was to particle
    # changed[c % len(changed)]. Whoever is more than `size` changes behind must look at every particle.
    changed: IntVector
    changes: int

    # Particle i is informed by informants[first[i] : first[i] + count[i]].
    informants: IntVector
    informant_first: IntVector
    informant_count: IntVector
    table: int  # whose informants those are: 0 for the recipe's, and others for neighborhoods inside parts

    generation: int
    progress: float  # the share of the run that is over, from 0 to 1
    state: int  # index into `states`
    environment: int  # how many changes of the function the controller has detected
    cost_spread: float  # among the first positions: the scale of a difference in cost
    stream: Stream
    gate: Gate
    archive: Archive
    ledger: Ledger
    batch: int  # how many points the user wants at a time; 0 for any number

    _refusals: ClassVar = {name: partial(InputError, _FIXED_SHAPE.format(name)) for name in ("size", "dim")}

    def __init__(self, size: int, gate: Gate, seed: np.random.SeedSequence, within: float = math.inf) -> None:
        space = gate.space
        box, dim = Box(gate, seed), len(space.low)
        super().__init__(
            size=size,
            dim=dim,
            low=space.low.copy(),
            high=space.high.copy(),
            **{name: getattr(box, name) for name in ("width", "inverse_width", "period")},
            stream=Stream(seed, 4 * dim, "swarm"),
            box=box,
            **(particles := _new_particles(box, size)),
            changed=np.zeros(2 ** size.bit_length(), int),
            **_new_informants(size, 0),
            gate=gate,
            archive=Archive(box, within),
            ledger=Ledger(),
        )
        self._particle_arrays = tuple(particles)
        self._tables = [{name: getattr(self, name) for name in _INFORMANT_ARRAYS}]
        self._other_tables: list[InformantTable] = []
        self.after_search: list[Callable[[], None]] = []
        """Each is called when the search is over, for a part to wind up what the budget has cut short."""
        self.before_change: list[Callable[[], None]] = []
        """Each is called when a change is detected, while the swarm still holds the old values."""
        self.sentinel: Any = None
        """The `Repeats` of the point at which the noise was measured."""
        self.is_tracking = False
        """A controller looks for changes of the function."""
        self.missed_change = False
        """The function has changed, and no controller has seen to it."""
        self.is_updated = False
        """After tracking, the polish has renewed the values, and finished only the niches to list."""
        self.states: tuple[str, ...] = ()

    @cached_property
    def rng(self) -> np.random.Generator:
        return self.box.rng

    def __setattr__(self, name: str, value: object) -> None:
        if name in self._refusals and "states" in vars(self):  # which is the last to be set above
            raise self._refusals[name]()
        object.__setattr__(self, name, value)

    def _resize(self, size: int, kept: IntVector) -> None:
        """The engine's. Those `kept` come first, and the others are yet to be placed."""
        rooms = [len(table["informants"]) // self.size - 2 for table in self._tables]
        arrays = {name: getattr(self, name).take(kept, axis=0) for name in self._particle_arrays}
        if len(kept) < size:
            new = _new_particles(self.box, size - len(kept))
            arrays = {name: np.concatenate([array, new[name]]) for name, array in arrays.items()}
        self._tables = [_new_informants(size, room) for room in rooms]
        self.replace(**arrays, **self._tables[0], changed=np.zeros(2 ** size.bit_length(), int))
        for other, table in zip(self._other_tables, self._tables[1:], strict=True):
            other.replace(**table)
        super().__setattr__("size", size)

    def _add_table(self) -> InformantTable:
        self._tables.append(_new_informants(self.size, 0))
        self._other_tables.append(InformantTable(table=len(self._tables) - 1, **self._tables[-1]))
        return self._other_tables[-1]

    def _follow_table(self) -> None:
        """Let Python see the informants that a kernel has exchanged."""
        vars(self).update(self._tables[self.table])

    def evaluate(self, points: ArrayLike) -> Vector:
        """Return the costs (n,) of points (n, dim). Those past the budget cost inf.

        A contiguous float array is moved in place into the box and onto the constraints, so that it
        holds the points that were evaluated.
        """
        points = np.asarray(points, float)
        if points.ndim != 2 or points.shape[1] != self.dim:
            raise InputError(f"swarm.evaluate needs points of shape (n, {self.dim}), not {points.shape}.")
        if is_closed(self.gate):
            raise GateClosed
        costs = self.gate.evaluate(points)
        if self.gate.points is not points and points.flags.writeable:
            points[...] = self.gate.points
        return costs

    def pause(self) -> None:
        """In long work that evaluates nothing: look at the clock, and end the step if the run is over."""
        for listener in self.gate.listeners:
            listener()
        if self.gate.stopped:
            raise GateClosed

    def inform(self, particle: int, informants: ArrayLike) -> None:
        """Set whose personal bests inform a particle. With none, it informs itself."""
        chosen = np.atleast_1d(informants) if np.size(informants) else np.array([particle])
        legal = chosen.ndim == 1 and chosen.dtype.kind in "iu"
        if not legal or chosen.min() < 0 or chosen.max() >= self.size:
            raise InputError(f"Informants must be particle numbers from 0 to {self.size - 1}, not {chosen}.")
        if not 0 <= particle < self.size:
            raise InputError(
                f"The particle to inform must be a number from 0 to {self.size - 1}, not {particle}."
            )
        self.make_room_for_informants(len(chosen))
        list_informants(self, particle, len(chosen))[:] = chosen

    def informants_of(self, particle: int) -> IntVector:
        """The particles whose personal bests inform this one."""
        return informants_of(self, particle)

    def make_room_for_informants(self, most: int) -> None:
        """Let every particle list this many informants of its own."""
        room = room_for_informants(self)
        if most <= room:
            return
        check_table_size(self.size * most, f"{most:,} informants for each of {self.size:,} particles")
        ring, wider = 2 * self.size, max(most, min(2 * room, self.size))
        rows = np.zeros((self.size, wider), np.int64)
        rows[:, :room] = self.informants[ring:].reshape(self.size, room)
        listed = self.informant_first >= ring
        row, column = np.divmod(self.informant_first[listed] - ring, max(room, 1))
        self.informant_first[listed] = ring + row * wider + column
        self.replace(informants=np.concatenate([self.informants[:ring], rows.ravel()]))
        self._tables[self.table]["informants"] = self.informants

    def report(self, state: str) -> None:
        """As a controller, say which of its `states` the search is in."""
        if state not in self.states:
            legal = ", ".join(self.states) or "none"
            raise InputError(
                f"'{state}' is not among the controller's states ({legal}).{suggest(state, self.states)}"
            )
        self.state = self.states.index(state)


def _new_particles(box: Box, size: int) -> dict[str, NDArray[Any]]:
    points = {name: aligned(box.low, (size, box.dim)) for name in ("x", "pbest")}
    costs = {name: np.full(size, np.inf) for name in ("cost", "pbest_cost")}
    zeros = {name: np.zeros(size) for name in ("finished_cost", "standing")}
    generations = {name: np.zeros(size, int) for name in ("placed_in", "open_from")}
    flags = {"newborn": np.ones(size, bool), "finished": np.zeros(size, bool)}
    return {**points, "v": aligned(np.zeros(1), (size, box.dim)), **costs, **zeros, **generations, **flags}


def _new_informants(size: int, room: int) -> dict[str, NDArray[Any]]:
    """Each particle informs itself."""
    check_table_size(size * room, f"{room:,} informants for each of {size:,} particles")
    arrays = np.arange((2 + room) * size) % size, np.arange(size), np.ones(size, int)
    return dict(zip(_INFORMANT_ARRAYS, arrays, strict=True))


@kernel
def exchange_informants(other: InformantTable, swarm: Swarm, start: int, stop: int) -> None:
    """Called before and after the steps that use the other table."""
    other.informants, swarm.informants = swarm.informants, other.informants
    other.informant_first, swarm.informant_first = swarm.informant_first, other.informant_first
    other.informant_count, swarm.informant_count = swarm.informant_count, other.informant_count
    other.table, swarm.table = swarm.table, other.table


# `informants` starts with the particle numbers twice over, so that any arc of the ring is a slice
# that needs no writing. After that comes a row for each particle.


@helper
def room_for_informants(swarm: Swarm) -> int:
    return len(swarm.informants) // swarm.size - 2


@helper
def informants_of(swarm: Swarm, particle: int) -> IntVector:
    return window(swarm.informants, swarm.informant_first[particle], swarm.informant_count[particle])


@helper
def inform_by_arc(swarm: Swarm, particle: int, first: int, count: int) -> None:
    """Inform a particle by `count` <= size consecutive ones from 0 <= `first` < size, wrapping round."""
    swarm.informant_first[particle] = first
    swarm.informant_count[particle] = count


@helper
def list_informants(swarm: Swarm, particle: int, count: int) -> IntVector:
    """Return the particle's own row to fill, for which `make_room_for_informants` made room."""
    swarm.informant_first[particle] = 2 * swarm.size + particle * room_for_informants(swarm)
    swarm.informant_count[particle] = count
    return informants_of(swarm, particle)


@helper
def inform_by_list(swarm: Swarm, particle: int, chosen: IntVector) -> None:
    """Copy its informants into the particle's own row. With none, it informs itself."""
    row = list_informants(swarm, particle, max(len(chosen), 1))
    row[0] = particle
    for place in range(len(chosen)):
        row[place] = chosen[place]


@helper
def common_informants(swarm: Swarm) -> IntVector:
    """All the rows as one list, to fill with groups of particles that have their informants in common."""
    return swarm.informants[2 * swarm.size :]


@helper
def inform_by_common(swarm: Swarm, particle: int, first: int, count: int) -> None:
    """Inform a particle by `common_informants(swarm)[first : first + count]`."""
    swarm.informant_first[particle] = 2 * swarm.size + first
    swarm.informant_count[particle] = count


@helper
def best_of(swarm: Swarm, particles: IntVector) -> int:
    """Of one or more particles, the one with the best personal best; the first listed wins a tie."""
    costs, best = swarm.standing if swarm.reshaped else swarm.pbest_cost, natural(particles[0])
    lowest = costs[best]
    for particle in window(particles, 1, len(particles) - 1):
        if costs[natural(particle)] < lowest:
            best, lowest = particle, costs[particle]
        keep_rolled()
    return natural(best)


@helper
def best_informant(swarm: Swarm, particle: int) -> int:
    return best_of(swarm, informants_of(swarm, particle))


@helper
def set_pbest(swarm: Swarm, particle: int, point: Vector, cost: float) -> None:
    """The way for a kernel to change a personal best."""
    copy_row(swarm.pbest[particle], point)
    swarm.pbest_cost[particle], swarm.finished[particle] = cost, False
    swarm.changed[natural(swarm.changes & (len(swarm.changed) - 1))] = particle
    swarm.changes += 1
