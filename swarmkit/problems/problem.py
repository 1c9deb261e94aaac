"""A function with its box, its direction, its known optima and the rules for scoring a run on it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property, partial
from numbers import Real
from typing import Any, Literal, Protocol

import numpy as np
from attrs import cmp_using, evolve, field, frozen
from numpy.typing import ArrayLike

from swarmkit.engine.errors import InputError
from swarmkit.engine.objective import Batch
from swarmkit.jit import Matrix, Vector
from swarmkit.jit.compiler import BoundKernel
from swarmkit.optimize.domain import read_space
from swarmkit.optimize.objective.by_name import ByName
from swarmkit.optimize.objective.evaluations import read_many, read_one
from swarmkit.optimize.options import BUDGET_PER_VARIABLE, NO_MAXIMUM, read_goal
from swarmkit.optimize.result.points import Points
from swarmkit.problems.moving.landscape import Moving

_POINTS_AT_ONCE = 1024

Counting = Literal["value", "position", "position_and_value", "graded"]


class Compiled(Protocol):
    """A built-in function."""

    @property
    def noise(self) -> float: ...

    def bind(self) -> BoundKernel: ...


@frozen
class OwnFunction:
    """A function from outside, which the optimiser calls as it would without a problem around it."""

    fun: Callable[..., Any]
    vectorized: bool
    integer: bool = False
    residuals: str | None = None
    bounds: Any = None  # as given, where they have names or scales

    def start_run(self) -> None:
        """Lets a function that logs its calls, as those of `ioh` do, tell one run from the next."""
        getattr(self.fun, "_start_run", lambda: None)()


def _read_only(values: ArrayLike) -> Matrix:
    array = np.array(values, float)
    array.flags.writeable = False
    return array


def _positive(name: str, value: Any) -> float:
    if not (isinstance(value, Real) and 0 < float(value) < np.inf):
        raise InputError(f"{name} must be a number above 0, not {value!r}.")
    return float(value)


def _given(positions: Matrix, problem: Problem) -> Matrix:
    return positions


_NO_NOISE = np.random.SeedSequence(0)


@frozen(kw_only=True)
class Problem:
    """A function with its box and optima. Call it on (n, D) points for (n,) values, or on one for a float.

    Attributes:
        bounds: (D, 2) pairs of low and high.
        accuracies: how near in value a point must come. With several, scores are the mean over them.
        radius: how near in position a point must come, or how far apart two optima must be.
        relative: distances, the radius included, are shares of the box and not in the variables' units.
        counting: which of the two decide that an optimum is found; see `swarmkit.problems.measures`.
        size: the population that the problem's source uses, if it fixes one.
        locate: gives the positions of the optima that are sought, when they are first asked for.
        optimum_value: the value that all of them share, if the source states one.
    """

    name: str
    description: str = ""
    function: Compiled | OwnFunction | Moving = field(repr=False, hash=False)
    bounds: Matrix = field(converter=_read_only, eq=cmp_using(eq=np.array_equal), hash=False, repr=False)
    maximize: bool = False
    budget: int
    accuracies: tuple[float, ...]
    radius: float
    relative: bool = False
    counting: Counting = "position_and_value"
    size: int | None = None
    locate: Callable[[Problem], ArrayLike] | None = field(default=None, eq=False, repr=False)
    optimum_value: float | None = None

    @classmethod
    def from_function(
        cls,
        fun: Callable[..., Any],
        bounds: Any,
        *,
        optima: ArrayLike | None = None,
        maximize: bool = False,
        vectorized: bool = False,
        residuals: str | None = None,
        budget: int | None = None,
        accuracy: float | Sequence[float] = 1e-3,
        radius: float | None = None,
        name: str | None = None,
    ) -> Problem:
        """Wrap your own function, plain or compiled with `numba.njit`, as `minimize` takes it.

        Args:
            optima: the (k, D) positions of the optima that you seek, if you know them.
            residuals: "roots" or "least_squares", for a function that those would take.
            budget: by default 10,000 evaluations for each variable.
            radius: in the variables' units. By default distances are shares of the box, and this is 0.01.
        """
        if not callable(fun):
            raise InputError(f"fun must be a function, not {fun!r}.")
        space = read_space(bounds)
        box = np.column_stack([space.user_low, space.user_high])
        is_special = bool(space.names) or (space.logarithmic | space.periodic).any()
        if maximize and residuals:
            raise InputError(NO_MAXIMUM)
        budget = BUDGET_PER_VARIABLE * len(box) if budget is None else budget
        if _positive("budget", budget) % 1:
            raise InputError(f"budget must be a whole number, not {budget!r}.")
        accuracies = np.array(accuracy, object).ravel().tolist() or [accuracy]
        problem = cls(
            name=name or str(getattr(fun, "__name__", type(fun).__name__)),
            function=OwnFunction(
                fun, vectorized, residuals=read_goal(residuals), bounds=copy(bounds) if is_special else None
            ),
            bounds=box,
            maximize=maximize,
            budget=int(budget),
            accuracies=tuple(_positive("accuracy", each) for each in accuracies),
            radius=0.01 if radius is None else _positive("radius", radius),
            relative=radius is None,
        )
        if optima is None:
            return problem
        positions = problem.as_points(optima).copy()
        inside = ((box[:, 0] <= positions) & (positions <= box[:, 1])).all(axis=1)
        if not inside.all():
            raise InputError(f"The optimum {positions[inside.argmin()].tolist()} lies outside the bounds.")
        return evolve(problem, locate=partial(_given, positions))

    @property
    def dim(self) -> int:
        return len(self.bounds)

    @property
    def accuracy(self) -> float:
        """The finest of `accuracies`."""
        return min(self.accuracies)

    @property
    def moves(self) -> bool:
        """Its peaks move during a run, so it has no `optima` of its own; see `start_run`."""
        return isinstance(self.function, Moving)

    @cached_property
    def units(self) -> Vector:
        """The length, along each variable, that counts as a distance of 1."""
        widths = self.bounds[:, 1] - self.bounds[:, 0]
        return _read_only(np.where(self.relative & (widths > 0), widths, 1.0))

    @cached_property
    def optima(self) -> Points | None:
        """The known optima that are sought, best first."""
        if self.locate is None:
            return None
        x = self.as_points(self.locate(self))
        if self.optimum_value is not None and (isinstance(self.function, OwnFunction) or self.function.noise):
            fun = np.full(len(x), float(self.optimum_value))
        else:
            fun = self(x)
        order = np.argsort(-fun if self.maximize else fun, kind="stable")
        return Points(_read_only(x[order]), _read_only(fun[order]))

    @cached_property
    def objective_kernel(self) -> BoundKernel | None:
        """The compiled function, which the optimiser calls without returning to Python."""
        return None if isinstance(self.function, OwnFunction | Moving) else self.function.bind()

    def objective_for_run(self, seed: int) -> Any:
        """What the optimiser calls in its place."""
        return self.start_run(seed) if self.moves else self

    def __call__(self, x: ArrayLike, *, seed: int | None = None) -> Any:
        """Evaluate. `seed` fixes the noise of a noisy problem, or the first landscape of one that moves."""
        values = self._evaluate(self.as_points(x), seed)
        return float(values[0]) if np.ndim(x) == 1 else values

    def start_run(self, seed: int) -> Callable[[Matrix], Vector]:
        """The function for one run of an optimiser of your own: points (n, D) in, and one stream of noise.

        For a problem that moves, it is the landscape that a recipe meets with that seed. It counts its
        evaluations, and has the present `optima`, the `measures` so far, and `peek` for a value that is free.
        """
        if isinstance(self.function, Moving):
            return self.function.start(seed)
        if isinstance(function := self.function, OwnFunction):
            function.start_run()
            return partial(self._evaluate, seed=None)
        batch, kernel = Batch(_POINTS_AT_ONCE, self.dim, np.random.SeedSequence(seed)), self.objective_kernel
        buffer, values = batch.points, batch.values

        def evaluate(points: Matrix) -> Vector:
            if (count := len(points)) > _POINTS_AT_ONCE:
                return np.concatenate([evaluate(points[: count // 2]), evaluate(points[count // 2 :])])
            assert kernel
            buffer[:count] = points
            kernel(batch, 0, count)
            return values[:count].copy()

        return evaluate

    def as_points(self, x: ArrayLike) -> Matrix:
        """Check that `x` is one point or several, and return it with the shape (n, D)."""
        expected = f"{self.name} takes points of shape (n, {self.dim}) or one of shape ({self.dim},)"
        try:
            points = np.asarray(x, float, order="C")
        except (TypeError, ValueError) as error:
            raise InputError(f"{expected}, all numbers: {error}") from None
        if points.ndim not in (1, 2) or points.shape[-1] != self.dim:
            raise InputError(f"{expected}, not {points.shape}.")
        return points.reshape(-1, self.dim)

    def _evaluate(self, points: Matrix, seed: int | None) -> Vector:
        function = self.function
        if isinstance(function, OwnFunction):
            fun, own = function.fun, points.copy()  # the function may write to its argument
            if function.bounds is not None and (space := read_space(function.bounds)).names:
                fun = ByName(fun, space, [False] * self.dim, 0, "fun")
            if function.vectorized:
                return np.array(read_many(fun(own), len(own), bool(function.residuals)))
            return np.array([read_one(fun(point), bool(function.residuals)) for point in own])
        if isinstance(function, Moving):
            return np.asarray(function.start(seed or 0).peek(points))
        batch = Batch(len(points), self.dim, np.random.SeedSequence(seed) if function.noise else _NO_NOISE)
        batch.points = points
        assert self.objective_kernel is not None
        self.objective_kernel(batch, 0, len(points))
        return batch.values
