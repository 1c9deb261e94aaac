import numpy as np
import pytest
from scipy import stats

from swarmkit.jit import Vector, compiled
from swarmkit.jit.random_stream import GENERATORS, Stream, integer_below, normal, uniforms


@compiled
def _draw(stream: Stream, count: int) -> None:
    uniforms(stream, count)


def draw(stream, count):
    _draw(stream, count)
    return stream.pool[stream.position - count : stream.position]


@compiled
def fill(stream: Stream, numbers: Vector, normals: Vector, integers: Vector) -> None:
    for k in range(len(numbers)):
        numbers[k], normals[k], integers[k] = uniforms(stream, 1)[0], normal(stream), integer_below(stream, 7)


def new_stream(seed=1, largest_draw=0):
    return Stream(np.random.SeedSequence(seed), largest_draw)


def xoshiro256_plus(a, b, c, d):
    """In whole numbers, step by step as Blackman and Vigna define it."""
    while True:
        yield (a + d) % 2**64
        shifted = (b << 17) % 2**64
        c ^= a
        d ^= b
        b ^= c
        a ^= d
        c ^= shifted
        d = (d << 45 | d >> 19) % 2**64


def test_each_generator_is_xoshiro256_plus():
    stream = new_stream()
    generators = [xoshiro256_plus(*words) for words in stream.state.view(np.uint64).reshape(4, -1).T.tolist()]
    for _ in range(100):
        assert draw(stream, GENERATORS).tolist() == [(next(each) >> 12) / 2**52 for each in generators]


def test_draws_have_their_distributions():
    numbers, normals, integers = np.zeros((3, 200_000))
    fill(new_stream(), numbers, normals, integers)
    assert stats.kstest(numbers, "uniform").pvalue > 1e-3
    assert stats.kstest(normals, "norm").pvalue > 1e-3
    assert np.unique(integers).tolist() == list(range(7))
    assert stats.chisquare(np.bincount(integers.astype(int))).pvalue > 1e-3


def test_normal_draws_fill_the_tails_and_the_edges_of_the_layers():
    numbers, normals, integers = np.zeros((3, 3_000_000))
    fill(new_stream(), numbers, normals, integers)
    edges = np.array([-np.inf, *np.linspace(-4.2, 4.2, 169), np.inf])
    expected = np.diff(stats.norm.cdf(edges)) * len(normals)
    assert stats.chisquare(np.histogram(normals, edges)[0], expected).pvalue > 1e-3


def test_numbers_are_independent_along_a_stream_and_between_neighbouring_seeds():
    first, second = (
        np.concatenate([draw(s, 128).copy() for _ in range(1000)]) for s in map(new_stream, (1, 2))
    )
    for other in second, *(np.roll(first, lag) for lag in (1, 2, GENERATORS, 128, 256)):
        assert stats.chisquare(np.histogram2d(first, other, 16)[0].ravel()).pvalue > 1e-4


@pytest.mark.parametrize("largest", [512, 1001])
def test_a_draw_survives_the_next_one_and_no_number_is_dealt_twice(largest):
    stream, dealt = new_stream(largest_draw=largest), []
    view = draw(stream, 1)
    for count in [largest, largest, *np.random.default_rng(1).integers(largest, size=300) ** 2 // largest]:
        dealt.append(view.copy())
        earlier, view = view, draw(stream, count)
        np.testing.assert_array_equal(earlier, dealt[-1])
        assert stream.position <= stream.end <= len(stream.pool)
    assert len(np.unique(np.concatenate(dealt))) == sum(map(len, dealt))


def test_a_draw_larger_than_the_pool_is_refused():
    with pytest.raises(ValueError, match="at most"):
        draw(new_stream(), 513)
