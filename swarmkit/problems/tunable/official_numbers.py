"""The random numbers of the official cases, made again from the seeds of their authors' three tables."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from swarmkit.jit import IntVector, Vector

_LENGTH, _DECIMALS = 10_000, 10
_TAIL, _AREA = 3.6541528853610088, 0.004928673233974658  # of the ziggurat


def official_streams(case: int) -> tuple[Iterator[float], Iterator[float]]:
    """Uniform and normal numbers, in the order of that row of the permutations."""
    order = _permutations()[case]
    return iter(_uniforms()[order].tolist()), iter(_normals()[order].tolist())


@cache
def _uniforms() -> Vector:
    return np.random.RandomState(5489).random_sample(_LENGTH).round(_DECIMALS)


@cache
def _permutations() -> list[IntVector]:
    generator = np.random.RandomState(2)
    return [generator.random_sample(_LENGTH).argsort().astype(np.int16) for _ in range(240)]


@cache
def _normals() -> Vector:
    """By the ziggurat method [marsaglia2000], draw for draw as the table was made."""

    def bell(x: float) -> float:
        return math.exp(-x * x / 2)

    edges = [_AREA / bell(_TAIL), _TAIL]
    while len(edges) < 256:
        edges.append(math.sqrt(-2 * math.log(bell(edges[-1]) + _AREA / edges[-1])))
    edges, generator, numbers = [0.0, *reversed(edges)], np.random.RandomState(1), list[float]()
    while len(numbers) < _LENGTH:
        a, b = generator.randint(0, 2**32, 2, dtype=np.uint32).tolist()
        layer = 1 + (b >> 24)
        x = edges[layer] * (((a >> 3 << 24) + b % 2**24) / 2**52 - 1)
        if abs(x) <= edges[layer - 1]:
            numbers.append(x)
        elif layer < 256:
            low, high = bell(edges[layer]), bell(edges[layer - 1])
            numbers += [x] * (low + generator.random_sample() * (high - low) < bell(x))
        else:
            excess = -math.log(generator.random_sample()) / _TAIL
            while -2 * math.log(generator.random_sample()) <= excess**2:
                excess = -math.log(generator.random_sample()) / _TAIL
            numbers.append(math.copysign(_TAIL + excess, x))
    return np.round(numbers, _DECIMALS)
