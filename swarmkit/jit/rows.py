"""Arithmetic on one particle's row, eight axes at a time.

The compiler's own vectoriser spends longer on its checks and its remainder than on a row of 30 numbers.
Here a row's last eight axes overlap the ones before them, so there is no remainder.
"""

from collections.abc import Callable
from typing import Any

from swarmkit.jit.compiler import helper
from swarmkit.jit.native import in_plain_python, keep_rolled
from swarmkit.jit.shared import Vector
from swarmkit.jit.simd import WIDTH, Simd, at_most, greater, lesser, numbers_at, simd_at, store_at

_EVERY_LANE = 2**WIDTH - 1


@helper
def assign(targets: tuple[Vector, ...], formula: Callable[..., Any], operands: tuple[Any, ...]) -> None:
    """`targets = formula(*operands)` for rows of one length. Operands are such rows, or numbers.

    The formula is a helper that uses `+`, `-`, `*`, `/` and `clamped`. Only compiled code can call this.
    """
    length = len(targets[0])
    last, d = length - WIDTH, 0
    if last < 0:
        while d < length:
            store_at(targets, d, formula(*numbers_at(operands, d)))
            d += 1
            keep_rolled()
        return
    tail = formula(*simd_at(operands, last))  # first, since a target may be among the operands
    while d < last:
        store_at(targets, d, formula(*simd_at(operands, d)))
        d += WIDTH
        keep_rolled()
    store_at(targets, last, tail)


@helper
def assign_inside(
    targets: tuple[Vector, ...],
    formula: Callable[..., Any],
    operands: tuple[Any, ...],
    low: Vector,
    high: Vector,
) -> bool:
    """`assign`, and whether the first target then `is_inside`, which is known before it is stored."""
    last, d = len(low) - WIDTH, 0
    if last < 0:
        assign(targets, formula, operands)
        return is_inside(targets[0], low, high)
    tail = formula(*simd_at(operands, last))
    lanes = _lanes_inside(tail[0], *simd_at((low, high), last))
    while d < last:
        values = formula(*simd_at(operands, d))
        store_at(targets, d, values)
        lanes &= _lanes_inside(values[0], *simd_at((low, high), d))
        d += WIDTH
        keep_rolled()
    store_at(targets, last, tail)
    return lanes == _EVERY_LANE


@helper
def _itself(value: Any) -> Any:
    return value


@helper
def copy_row(target: Vector, source: Vector) -> None:
    if in_plain_python():
        for d in range(len(target)):
            target[d] = source[d]
    else:
        assign((target,), _itself, (source,))


@helper
def clamped(value: Any, low: Any, high: Any) -> Any:
    """A formula for `assign`. NaN becomes `low`."""
    return lesser(greater(value, low), high)


@helper
def is_inside(point: Vector, low: Vector, high: Vector) -> bool:
    """False too if a coordinate is NaN."""
    last = len(point) - WIDTH
    if last < 0:
        inside = True
        for d in range(len(point)):
            inside &= (low[d] <= point[d]) & (point[d] <= high[d])
            keep_rolled()
        return inside
    lanes, d = _lanes_inside(*simd_at((point, low, high), last)), 0
    while d < last:
        lanes &= _lanes_inside(*simd_at((point, low, high), d))
        d += WIDTH
        keep_rolled()
    return lanes == _EVERY_LANE


@helper
def _lanes_inside(x: Simd, low: Simd, high: Simd) -> int:
    return at_most(low, x) & at_most(x, high)
