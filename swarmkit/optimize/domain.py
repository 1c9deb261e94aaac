"""Reads and checks bounds, integrality and starting points."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from swarmkit.engine.errors import InputError, suggest, warn_user
from swarmkit.engine.space import Space
from swarmkit.jit import BoolVector, Matrix
from swarmkit.optimize.arrays import real_array
from swarmkit.optimize.scales import Log, Periodic

_NAMES_OF_ENDS = (["lb", "ub"], ["low", "high"], ["lower", "upper"], ["min", "max"])
_USE_BOUNDS = "For all the lower ends and then all the upper ends, give scipy.optimize.Bounds(lb, ub)."


def read_space(bounds: Any, integrality: Any = None) -> Space:
    """Build the space from (low, high) pairs, a dict or table of them, or a `scipy.optimize.Bounds`."""
    names = list(bounds) if isinstance(bounds, Mapping) else []
    for name in (name for name in names if not (isinstance(name, str) and name)):
        raise InputError(f"The keys of bounds are the variables' names, and so text, but one is {name!r}.")
    if [name.lower() for name in names] in _NAMES_OF_ENDS[:1]:
        raise InputError(f"A dict of bounds has a (low, high) pair for each named variable. {_USE_BOUNDS}")
    if isinstance(bounds, Mapping):
        bounds = bounds.values()
    elif hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = zip(*np.broadcast_arrays(np.atleast_1d(bounds.lb), bounds.ub), strict=True)
    elif hasattr(bounds, "columns"):
        bounds = _rows_of(bounds)
    if isinstance(bounds, str) or not np.iterable(bounds):
        raise InputError(f"bounds must be (low, high) pairs, one a variable, but got {bounds!r}.")
    rows = list(bounds)
    try:
        pairs = [_read_pair(*each) for each in zip(names or range(len(rows)), rows, strict=True)]
    except InputError as error:
        raise InputError(f"{error} {_USE_BOUNDS}" if _could_be_ends(rows) else str(error)) from None
    if not pairs:
        raise InputError("bounds is empty; give a (low, high) pair for each variable.")
    if _could_be_ends(rows) and _written_like_ends(bounds, rows, pairs):
        warn_user(f"bounds was read as one (low, high) pair for each variable: {pairs}. {_USE_BOUNDS}")
    low, high = np.array(pairs).T
    integer = read_integrality(integrality, names, len(pairs))
    logarithmic, periodic = ([isinstance(row, kind) for row in rows] for kind in (Log, Periodic))
    for index in integer.nonzero()[0]:
        if logarithmic[index] or periodic[index]:
            raise InputError(f"An integer variable takes a plain (low, high) pair, but got {rows[index]!r}.")
        if math.ceil(low[index]) > math.floor(high[index]):
            raise InputError(f"Variable {index} is an integer, but its bounds {pairs[index]} hold none.")
    return Space(low, high, integer, logarithmic=logarithmic, periodic=periodic, names=names)


def _by_place(given: Any, names: Sequence[str], keyword: str) -> Any:
    """From a dict by name to a list. A list of names marks them as true."""
    if isinstance(given, str) or (isinstance(given, list | tuple | set) and {*map(type, given)} == {str}):
        given = dict.fromkeys([given] if isinstance(given, str) else given, True) if names else given
    if not isinstance(given, Mapping):
        return given
    for name in (name for name in given if name not in names):
        raise InputError(f"{keyword} names {name!r}, which the bounds do not.{suggest(str(name), names)}")
    for name in (name for name in names if name not in given and keyword == "x0"):
        raise InputError(f"x0 lacks a value for '{name}'.")
    return [given.get(name, False) for name in names]


def _rows_of(table: Any) -> list[Any]:
    """A data frame has a row for each variable, unless its two rows are named as ends."""
    cells = np.asarray(table)
    if [str(label).lower() for label in getattr(table, "index", ())] in _NAMES_OF_ENDS:
        cells = cells.T
    if cells.ndim != 2 or cells.shape[1] != 2:
        raise InputError(
            "A table of bounds must have two columns, low and high, and a row for each variable, "
            f"but has the columns {list(table.columns)}."
        )
    return cells.tolist()


def _could_be_ends(rows: list[Any]) -> bool:
    """Whether SciPy's (lb, ub) would be another box."""
    ends = real_array(rows) if len(rows) == 2 else None
    if ends is None or ends.ndim != 2 or np.array_equal(ends, ends.T):
        return False
    return bool((ends[0] < ends[1]).all())


def _written_like_ends(bounds: Any, rows: list[Any], pairs: list[tuple[float, float]]) -> bool:
    fixes_a_variable = any(low == high for low, high in pairs)
    if any(isinstance(row, Log | Periodic) for row in rows):
        return False
    if isinstance(bounds, tuple):
        return fixes_a_variable or not all(isinstance(row, tuple) for row in rows)
    if isinstance(bounds, list):
        return not all(isinstance(row, tuple | list) for row in rows)
    return fixes_a_variable and hasattr(bounds, "shape")


def _read_pair(index: int | str, pair: Any) -> tuple[float, float]:
    try:
        low, high = map(float, () if isinstance(pair, str) else pair)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"The bounds of variable {index} must be a pair of finite numbers (low, high), but got {pair!r}. "
            "bounds is a list of such pairs, one a variable."
        ) from None
    if not math.isfinite(high - low):
        raise InputError(f"The bounds of variable {index} must be finite, but got ({low}, {high}).")
    if low > high:
        raise InputError(f"The bounds of variable {index} have low {low} above high {high}.")
    if 0 < high - low < 1e-300:
        raise InputError(f"The bounds of variable {index} must be equal or at least 1e-300 apart.")
    return low, high


def read_integrality(integrality: Any, names: Sequence[str], variables: int) -> BoolVector:
    if integrality is None:
        return np.zeros(variables, bool)
    flags = np.asarray(integrality := _by_place(integrality, names, "integrality"))
    if (
        flags.shape not in ((), (1,), (variables,))
        or flags.dtype.kind not in "biuf"
        or not np.isin(flags, (0, 1)).all()
    ):
        raise InputError(
            f"integrality must be true or false for each of the {variables} variables, "
            f"but got {integrality!r}."
        )
    return np.broadcast_to(flags.astype(bool), variables)


def read_starts(x0: Any, space: Space, size: int) -> Matrix:
    """Check one point or several, and return them (n, dim) as the swarm sees them."""
    variables = len(space.user_low)
    if x0 is None:
        return np.empty((0, len(space.low)))
    if isinstance(x0, list | tuple):
        x0 = [_by_place(each, space.names, "x0") if isinstance(each, Mapping) else each for each in x0]
    elif isinstance(x0, Mapping):
        x0 = _by_place(x0, space.names, "x0")
    if (numbers := real_array(x0)) is not None:
        x0 = numbers
    try:
        points = np.array(x0, float, ndmin=2)
    except (TypeError, ValueError):
        raise InputError(f"x0 must be a point or a list of points, but got {x0!r}.") from None
    if points.ndim != 2 or points.shape[1] != variables:
        raise InputError(
            f"x0 must have shape ({variables},) or (n, {variables}) to match the bounds, "
            f"but got {np.shape(x0)}."
        )
    if len(points) > size:
        raise InputError(f"x0 holds {len(points)} points, but the recipe has size = {size}. Raise its size.")
    inside = (points >= space.user_low) & (points <= space.user_high)
    inside[:, space.columns] |= space.periodic & np.isfinite(points[:, space.columns])
    for row, column in np.argwhere(~inside):
        name = space.names[column] if space.names else column
        raise InputError(
            f"x0 is outside the bounds: variable {name} is {points[row, column]}, "
            f"but must be from {space.user_low[column]} to {space.user_high[column]}."
        )
    return space.from_user(points)
