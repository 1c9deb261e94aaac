"""The distinct optima that a run has found."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from swarmkit.engine.box import Box
from swarmkit.engine.index import NOBODY, Index, nearest, new_index, place_point
from swarmkit.jit import (
    BoolMatrix,
    BoolVector,
    IntVector,
    Matrix,
    Shared,
    Vector,
    compiled,
    helper,
    interpreted,
)
from swarmkit.jit.compiler import BoundKernel
from swarmkit.jit.native import call_kernel, copy_into, window
from swarmkit.jit.scratch import new_vector

_PRIOR = 1 / 3  # as if this many more ends had been seen once, so that a few searches prove little
_FIRST_CAPACITY = 64


class Entries(Shared):
    """The archive's columns, with room for more rows. They move as it grows, so hold none for long."""

    x: Matrix
    cost: Vector
    id: IntVector  # stays when others are dropped
    found_by: IntVector  # an index into `ledger.PARTS`
    repeats: IntVector  # how often it has been found again
    hits: IntVector  # the searches from fresh starts that have ended there
    chains: IntVector  # the chains of hops that have begun or ended there
    tolerance: Vector  # a difference of costs below this says nothing there
    excess: Vector  # the part of that which no search could remove
    confirmed: BoolVector
    zoomed: BoolVector  # its surroundings have been searched at their own scale
    flat: BoolMatrix  # the variables that it leaves open


class Archive(Shared):
    """A table of points `x` (k, dim) and their costs `cost` (k,), in order of arrival.

    Entries worse than the best cost by more than `within` are not wanted: they steer the search, need
    not be exact, and are never reported. `local_search.offer` is the one way in for an optimum.
    """

    box: Box
    within: float
    tie: float  # closer costs are equal: inside `within`, and a millionth of their spread; 0 without `within`
    count: int
    entries: Entries
    index: Index
    added: int
    changes: int  # of any entry's place or cost

    takes_offers: bool  # the recipe keeps optima during the search
    has_own_rule: bool
    is_final: bool  # the search is over, so nothing else would remember an optimum that is offered
    is_for_roots: bool  # the best cost is known to be 0
    tests_zeros: bool  # only true zeros are wanted
    searches: int  # from fresh starts
    has_listeners: bool
    credit_code: int
    credit_owner: int

    wanted_rows: IntVector  # of the first `sifted` entries, as they stood when the highest cost was `level`
    wanted_count: int
    sifted: int
    level: float

    def __init__(self, box: Box, within: float) -> None:
        super().__init__(box=box, within=within, entries=Entries())
        self._make_room(np.arange(0), _FIRST_CAPACITY)
        self.rule: Callable[[Any], bool] | None = None
        """A user's. Given a search's incumbent, it updates the archive and returns whether that was new."""
        self.dropped = 0
        """How many wanted optima there was no space for."""
        self.pole: Vector | None = None
        """A place where the cost falls without bound, if a search has met one."""
        self.unconfirmed = 0
        """How many candidates the polish had no evaluations for."""
        self.is_complete = False
        """Further searches are not worth their while."""
        self._listeners: list[Callable[[], None]] = []

    def __len__(self) -> int:
        return self.count

    def column(self, name: str) -> Any:
        return getattr(self.entries, name)[: self.count]

    @property
    def x(self) -> Matrix:
        return self.column("x")

    @property
    def cost(self) -> Vector:
        return self.column("cost")

    @property
    def repeats(self) -> IntVector:
        return self.column("repeats")

    @property
    def wanted(self) -> BoolVector:
        marks = np.zeros(self.count, bool)
        marks[self.wanted_rows[: count_wanted(self)]] = True
        return marks

    @property
    def miss(self) -> float:
        """The estimated chance that one more search from a fresh start ends at a new optimum that is wanted.

        It is the share of searches whose end was seen only once [good1953]. An end that is not wanted
        counts by the chance that one like it would be. NaN if no part runs such searches.
        """
        if not self.searches:
            return math.nan
        wanted, hits = self.wanted, self.column("hits")
        dropped = self.searches - hits.sum()
        known, singles = (
            np.count_nonzero(wanted | (hits > 0)) + dropped,
            np.count_nonzero(hits == 1) + dropped,
        )
        expected = singles * (np.count_nonzero(wanted) + 1) / (known + 1)
        return float(
            min((max(expected, np.count_nonzero(wanted & (hits <= 1))) + _PRIOR) / (self.searches + 1), 1)
        )

    def best_cost(self) -> float:
        return best_cost(self)

    def listen(self, listener: Callable[[], None]) -> None:
        """It is called after an offer, and after a search."""
        self._listeners.append(listener)
        self.has_listeners = True

    def credit_by(self, step: BoundKernel) -> None:
        """It fills in `found_by` for the new entry `start`."""
        self.credit_code, self.credit_owner = step.code, step.own.address

    def add(self, x: ArrayLike, cost: float) -> None:
        add(self, self._point(x), float(cost))

    def improve(self, index: int, x: ArrayLike, cost: float) -> None:
        """Move an entry to `x` if that is better."""
        if cost < self.cost[index]:
            move(self, range(self.count)[index], self._point(x), float(cost))

    def keep(self, kept: ArrayLike) -> None:
        """Drop the other entries."""
        rows, wanted = np.arange(self.count)[kept], self.wanted  # type: ignore[index]
        if not np.array_equal(rows, np.arange(self.count)):
            self.dropped += int(wanted.sum() - wanted[rows].sum())
            self._make_room(rows, max(len(self.entries.cost), len(rows)))

    def distances(self, x: ArrayLike) -> Vector:
        """From `x` to each entry, as shares of the box."""
        point = self._point(x)
        offsets = (self.box.nearest_image(self.x, point) - point) * self.box.inverse_width
        return np.sqrt(np.einsum("ij,ij->i", offsets, offsets))

    def beside(self, entries: IntVector | int, points: Matrix) -> Matrix:
        """The entries' positions. Along a periodic variable, the images nearest to the points."""
        return self.box.nearest_image(self.x[entries].copy(), points)

    def nearest(self, x: ArrayLike, count: int) -> tuple[IntVector, Vector]:
        """The indices of the nearest entries, nearest first, and their distances."""
        gaps = self.distances(x)
        near = np.argpartition(gaps, count)[:count] if count < len(self) else np.arange(len(self))
        order = near[np.lexsort((near, gaps[near]))]
        return order, gaps[order]

    def _point(self, x: ArrayLike) -> Vector:
        return np.array(x, float).reshape(self.box.dim)

    def _make_room(self, rows: IntVector, capacity: int) -> None:
        """In new columns, so that those which a user holds stay as they were."""
        box, entries = self.box, self.entries
        columns = {
            f.name: np.zeros((capacity, box.dim)[: f.kind.ndim], f.kind.dtype) for f in Entries._pointers
        }
        for name, column in columns.items() if len(rows) else ():
            column[: len(rows)] = getattr(entries, name)[rows]
        entries.replace(**columns)
        self.replace(wanted_rows=np.zeros(capacity, np.int64))
        self.index = new_index(capacity, box.inverse_width, box.period, box.low)
        self.count, self.sifted, self.changes = len(rows), 0, self.changes + 1
        if len(rows):
            _index_all(self)


@compiled
def _index_all(archive: Archive) -> None:
    archive.index.count = archive.count
    for entry in range(archive.count):
        place_point(archive.index, entry, archive.entries.x[entry])


@interpreted
def _grow(archive: Archive) -> None:
    archive._make_room(np.arange(archive.count), 4 * archive.count)


@compiled
def add(archive: Archive, x: Vector, cost: float) -> None:
    if archive.count == len(archive.entries.cost):
        _grow(archive)
    entry = archive.count
    archive.entries.id[entry], archive.entries.confirmed[entry] = archive.added, True
    archive.count = archive.index.count = entry + 1
    archive.added += 1
    move(archive, entry, x, cost)
    if archive.credit_code:
        call_kernel(archive.credit_code, archive.credit_owner, archive, entry, 0)


@compiled
def move(archive: Archive, entry: int, x: Vector, cost: float) -> None:
    copy_into(archive.entries.x[entry], x)
    archive.entries.cost[entry] = cost
    place_point(archive.index, entry, x)
    note_change(archive, entry)


@helper
def note_change(archive: Archive, entry: int) -> None:
    archive.changes += 1
    if entry < archive.sifted:
        archive.sifted = 0


@helper
def nearest_entry(archive: Archive, x: Vector, highest: float) -> tuple[int, float]:
    """Of those with no higher a cost, and its distance; or `NOBODY` and inf."""
    return nearest(archive.index, x, archive.entries.cost, highest)


@compiled
def list_nearest(archive: Archive, x: Vector, highest: float, near: IntVector) -> int:
    """Fill `near` with the nearest entries of no higher a cost, as far as there are any, and count them."""
    costs, hidden, count = archive.entries.cost, new_vector(len(near)), 0
    while count < len(near):
        near[count] = nearest_entry(archive, x, highest)[0]
        if near[count] == NOBODY:
            break
        hidden[count], costs[near[count]], count = costs[near[count]], math.nan, count + 1
    for place in range(count):
        costs[near[place]] = hidden[place]
    return count


@helper
def best_cost(archive: Archive) -> float:
    if archive.is_for_roots:
        return 0.0
    return _best_average(archive) if archive.box.noise else archive.box.gate.best_cost


@interpreted
def _best_average(archive: Archive) -> float:
    """Under noise the lowest cost seen is a lucky one, so only the optima's averages count."""
    return float(archive.cost[archive.column("confirmed")].min(initial=np.inf))


@compiled
def count_wanted(archive: Archive) -> int:
    """Of the entries that are confirmed, and as near the best as `within` asks or their costs can tell."""
    entries, level = archive.entries, best_cost(archive) + archive.within
    if level != archive.level or archive.sifted == 0:
        archive.level, archive.sifted, archive.wanted_count = level, 0, 0
    for entry in range(archive.sifted, archive.count):
        if entries.confirmed[entry] and entries.cost[entry] - entries.excess[entry] <= level:
            archive.wanted_rows[archive.wanted_count] = entry
            archive.wanted_count += 1
    archive.sifted = archive.count
    return archive.wanted_count


@helper
def wanted_entries(archive: Archive) -> IntVector:
    return window(archive.wanted_rows, 0, count_wanted(archive))


@helper
def notify(archive: Archive) -> None:
    if archive.has_listeners:
        _call_listeners(archive)


@interpreted
def _call_listeners(archive: Archive) -> None:
    for listener in archive._listeners:
        listener()
