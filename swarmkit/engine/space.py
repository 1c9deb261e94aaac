"""The box that the user's function lives in, and the one that the swarm sees."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from swarmkit.jit import BoolVector, IntVector, Matrix, Shared, Vector, compiled, helper


class Space(Shared):
    """The swarm sees only the free variables.

    It sees an integer as a real that is rounded on use, a `Log` variable as its logarithm, and a `Periodic`
    one as an axis without walls that is wrapped on use.
    """

    columns: IntVector  # (dim,) which of the user's variables each free one is
    integer: BoolVector  # (dim,)
    logarithmic: BoolVector
    periodic: BoolVector
    low: Vector  # (dim,) widened by a half for integers, so that each value has an equal share
    high: Vector
    user_low: Vector  # (variables,) which is also the value of a fixed variable
    user_high: Vector
    plain: bool  # both see the same points

    def __init__(
        self,
        low: ArrayLike,
        high: ArrayLike,
        integer: ArrayLike = False,
        *,
        logarithmic: ArrayLike = False,
        periodic: ArrayLike = False,
        names: Sequence[str] = (),
    ) -> None:
        low, high = np.array(low, float), np.array(high, float)
        whole, by_ratio, wraps = kinds = np.empty((3, len(low)), bool)
        whole[:], by_ratio[:], wraps[:], ends = integer, logarithmic, periodic, np.array([low, high])
        if is_special := np.count_nonzero(kinds):
            low, high = np.where(whole, np.ceil(low), low), np.where(whole, np.floor(high), high)
            ends = np.array([low - 0.5 * whole, high + 0.5 * whole])
            ends[:, by_ratio] = np.log(ends[:, by_ratio])
        (free,) = (low < high).nonzero()
        super().__init__(
            columns=free,
            integer=whole[free],
            logarithmic=by_ratio[free],
            periodic=wraps[free],
            low=ends[0, free],
            high=ends[1, free],
            user_low=low,
            user_high=high,
            plain=len(free) == len(low) and not is_special,
        )
        self.names = tuple(names)
        """Empty unless the user has given them."""

    @property
    def labels(self) -> tuple[str, ...]:
        return self.names or tuple(f"x{column}" for column in range(len(self.user_low)))

    def to_user(self, points: Matrix) -> Matrix:
        """Turn the swarm's (n, dim) points into the (n, variables) points that the function is given."""
        if self.plain:
            return np.minimum(np.maximum(points, self.user_low), self.user_high)
        full = np.tile(self.user_low, (len(points), 1))
        _fill_user_values(self, np.array(points, float, order="C"), full)
        return full

    def from_user(self, points: Matrix) -> Matrix:
        free = points[:, self.columns].astype(float)
        free[:, self.logarithmic] = np.log(free[:, self.logarithmic])
        return np.ascontiguousarray(free)


@helper
def user_value(space: Space, d: int, value: float) -> float:
    """Of the swarm's coordinate along axis d."""
    low, high = space.user_low[space.columns[d]], space.user_high[space.columns[d]]
    if space.integer[d]:
        value = np.rint(value) + 0.0  # which turns -0 into 0
    elif space.logarithmic[d]:
        value = low if value <= space.low[d] else high if value >= space.high[d] else math.exp(value)
    elif space.periodic[d] and not low <= value < high:
        value = low + (value - low) % (high - low)
        value = value if value < high else low
    return min(max(value, low), high)


@compiled
def _fill_user_values(space: Space, points: Matrix, full: Matrix) -> None:
    for row in range(len(points)):
        for d in range(len(space.columns)):
            full[row, space.columns[d]] = user_value(space, d, points[row, d])
