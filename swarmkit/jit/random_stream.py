"""The random stream of compiled code: 32 xoshiro256+ generators [blackman2021] side by side.

Numbers are made in bulk, because that loop vectorises, and handed out as views.
"""

import math
from hashlib import shake_128

import numpy as np

from swarmkit.jit.compiler import compiled, helper, kernel
from swarmkit.jit.native import call_kernel, natural, window
from swarmkit.jit.shared import IntVector, Shared, Vector, aligned, aligned_empty

GENERATORS = 32
_TURNS = 4  # that a generator takes while its state is in registers
_BATCH = GENERATORS * _TURNS
_ONE = np.float64(1).view(np.uint64)


class Stream(Shared):
    """The pool has two halves, refilled in turn, so a draw survives the one after it."""

    state: IntVector  # the first words of all generators, then their second, third and fourth
    pool: Vector
    position: int
    end: int
    code: int

    def __init__(self, seed: np.random.SeedSequence, largest_draw: int = 0, purpose: str = "") -> None:
        """Streams of one seed and different purposes are independent."""
        half = _BATCH * math.ceil(max(512, largest_draw) / _BATCH)
        state = shake_128(seed.pool.tobytes() + purpose.encode()).digest(4 * GENERATORS * 8)
        super().__init__(state=aligned(np.frombuffer(state, np.int64)), pool=aligned_empty((2 * half,)))
        self.code = _refill.bind(self, Stream).code


@kernel
def _refill(_: Stream, stream: Stream, start: int, wanted: int) -> None:
    """Put at least `wanted` new numbers in the other half. A short run of them stays in the cache."""
    half, state = len(stream.pool) // 2, stream.state
    if wanted > half:
        raise ValueError("uniforms gives at most max(512, 4 * dim) numbers at once.")
    stream.position = half if 0 < stream.end <= half else 0
    stream.end = stream.position + min((wanted // _BATCH + 2) * _BATCH, half)
    for first in range(stream.position, stream.end, _BATCH):
        numbers = stream.pool[first:]
        for k in range(GENERATORS):
            a, b = np.uint64(state[k]), np.uint64(state[k + GENERATORS])
            c, d = np.uint64(state[k + 2 * GENERATORS]), np.uint64(state[k + 3 * GENERATORS])
            for turn in range(_TURNS):
                fraction = (a + d) >> np.uint64(12)  # the top 52 bits make a number in [1, 2)
                numbers[k + turn * GENERATORS] = np.uint64(fraction | _ONE).view(np.float64) - 1.0
                c, d = c ^ a, d ^ b
                a, b, c = a ^ d, b ^ c, c ^ (b << np.uint64(17))
                d = d << np.uint64(45) | d >> np.uint64(19)
            state[k], state[k + GENERATORS] = a, b
            state[k + 2 * GENERATORS], state[k + 3 * GENERATORS] = c, d


@helper
def uniforms(stream: Stream, count: int) -> Vector:
    """Draw from U[0, 1). A swarm's stream gives up to max(512, 4 * dim) numbers at once."""
    if stream.position + count > stream.end:
        call_kernel(stream.code, 0, stream, 0, count)
    stream.position += count
    return window(stream.pool, stream.position - count, count)


@helper
def uniform(stream: Stream) -> float:
    return uniforms(stream, 1)[0]


@helper
def integer_below(stream: Stream, bound: int) -> int:
    return int(uniform(stream) * bound)


def _layer_widths() -> Vector:
    """Of 256 layers of equal area under exp(-x^2 / 2), from the base, whose width includes the tail."""
    area = _TAIL * math.exp(-(_TAIL**2) / 2) + math.sqrt(math.pi / 2) * math.erfc(_TAIL / math.sqrt(2))
    widths = [area / math.exp(-(_TAIL**2) / 2), _TAIL]
    while len(widths) < _LAYERS:
        widths.append(math.sqrt(-2 * math.log(math.exp(-(widths[-1] ** 2) / 2) + area / widths[-1])))
    return np.array([*widths, 0.0])


_LAYERS, _TAIL = 256, 3.6541528853610088
_WIDTHS = _layer_widths()


@helper
def normal(stream: Stream) -> float:
    """Draw from N(0, 1) by the ziggurat method [marsaglia2000]."""
    while True:
        place = uniform(stream) * _LAYERS
        layer = natural(int(place))
        x = (2 * (place - layer) - 1) * _WIDTHS[layer]
        if abs(x) >= _WIDTHS[layer + 1]:
            x = _past_the_layer_above(stream, layer, x)
        if not math.isnan(x):
            return x


@compiled
def _past_the_layer_above(stream: Stream, layer: int, x: float) -> float:
    """For one draw in a hundred: a number from the tail, x if it is under the curve, or else NaN."""
    while layer == 0:
        excess = -math.log(1 - uniform(stream)) / _TAIL
        if excess**2 < -2 * math.log(1 - uniform(stream)):
            return math.copysign(_TAIL + excess, x)
    low, high = math.exp(-(_WIDTHS[layer] ** 2) / 2), math.exp(-(_WIDTHS[layer + 1] ** 2) / 2)
    return x if low + uniform(stream) * (high - low) < math.exp(-(x**2) / 2) else math.nan
