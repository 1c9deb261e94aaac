"""All that a local search is given of a run: the bounds, random numbers, and the way to ask for costs."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial

import numpy as np

from swarmkit.engine.gate import Gate, GateClosed, evaluate
from swarmkit.jit import IntVector, Matrix, Shared, Vector, compiled, helper, interpreted
from swarmkit.jit.native import as_row
from swarmkit.jit.random_stream import Stream

Route = Callable[[Matrix], Vector]
"""Gives the costs of points, and moves these in place to where they were evaluated."""

_TURNS = 64  # along a periodic axis, a search meets a wall only this many periods away


class Box(Shared):
    """The bounds are those of the free variables."""

    dim: int
    low: Vector
    high: Vector
    width: Vector
    inverse_width: Vector
    period: Vector  # 0 where a variable has none, and empty if none has one
    seam: Vector  # where each periodic variable wraps
    integer_step: Vector  # 1 for an integer variable, otherwise 0
    axes: IntVector  # the real variables
    noise: float  # the standard deviation of repeated costs at a point, as far as it is known
    noise_is_known: bool
    is_constrained: bool  # points may be moved before they are evaluated
    has_neighbours: bool
    has_jac: bool
    has_residuals: bool
    looks_ahead: bool  # workers are idle, so a search may ask for points that it will perhaps not need
    stream: Stream  # apart from the swarm's; `rng` is for Python

    gate: Gate
    asked: int  # points, by the search that is running
    is_routed: bool
    answer: Vector  # (1,)

    def __init__(self, gate: Gate, seed: np.random.SeedSequence) -> None:
        self._seed, space = seed, gate.space
        width, derivatives = space.high - space.low, gate.derivatives
        period = width * space.periodic
        super().__init__(
            dim=len(width),
            low=space.low - _TURNS * period,
            high=space.high + _TURNS * period,
            period=period if np.count_nonzero(period) else period[:0],
            seam=space.low,
            width=width,
            inverse_width=1 / width,
            integer_step=space.integer,
            axes=(~space.integer).nonzero()[0],
            is_constrained=gate.repairs,
            has_neighbours=gate.neighbours is not None,
            has_jac=derivatives is not None and derivatives.has_jac,
            has_residuals=derivatives is not None and derivatives.has_residuals,
            stream=Stream(seed, 4 * len(width), "searches"),
            gate=gate,
            answer=np.zeros(1),
        )
        self.neighbours = gate.neighbours
        """Where constraints involve integers: the feasible points (m, dim) next to a feasible one."""
        self.derivatives = derivatives
        """Where the function gives residuals, a gradient or a Jacobian."""
        self.route: Route | None = None
        """What points pass through in place of going straight to the gate."""
        self._estimates = 0

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self._seed)

    def evaluate(self, points: Matrix) -> Vector:
        """`ask`, for Python."""
        ask(self, asked := np.ascontiguousarray(points), costs := np.empty(len(points)))
        points[...] = asked
        return costs

    def set_route(self, route: Route | None) -> None:
        self.route, self.is_routed = route, route is not None

    @contextmanager
    def through(self, detour: Callable[[Route, Matrix], Vector]) -> Iterator[None]:
        """Meanwhile this function gives the costs of all points. It is handed the route that they had."""
        earlier = self.route
        self.set_route(partial(detour, earlier or self.from_gate))
        try:
            yield
        finally:
            self.set_route(earlier)

    def from_gate(self, points: Matrix) -> Vector:
        costs = self.gate.evaluate(points)
        if self.gate.answered < len(points):
            raise GateClosed
        return costs

    def nearest_image(self, points: Matrix, others: Matrix) -> Matrix:
        """The points, moved by whole periods to lie nearest to the others."""
        if not len(self.period):
            return points
        return np.asarray(points - self.period * np.rint((points - others) * self.inverse_width))

    def note_noise(self, deviation: float) -> None:
        """Pool an estimate from an optimum with the others. They replace the first, from a lesser point."""
        pooled = math.hypot(self.noise * math.sqrt(self._estimates), deviation)
        self._estimates += 1
        self.noise = max(pooled / math.sqrt(self._estimates), math.ulp(0))


@compiled
def ask(box: Box, points: Matrix, costs: Vector) -> None:
    """Fill `costs`, and move the points to where they were evaluated. Past the budget, raise `GateClosed`."""
    box.asked += len(points)
    if box.is_routed:
        _ask_by_route(box, points, costs)
    elif evaluate(box.gate, points, costs) < len(points) or box.gate.batch.raised:
        box.gate.batch.raised = False  # what the function has raised goes in place of GateClosed
        _close()


@helper
def cost_of(box: Box, point: Vector) -> float:
    """`ask` for one point."""
    ask(box, as_row(point), box.answer)
    return box.answer[0]


@interpreted
def _ask_by_route(box: Box, points: Matrix, costs: Vector) -> None:
    assert box.route
    costs[:] = box.route(points)


@interpreted
def _close() -> None:
    raise GateClosed
