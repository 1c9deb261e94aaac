"""The expected values are those of the competition's reference code [ahrari2026]."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import swarmkit
from swarmkit.engine.errors import InputError
from swarmkit.problems import score


@pytest.mark.parametrize(
    ("number", "instance", "dim", "value"),
    [
        (1, 1, 2, 98.9471161218687),
        (2, 1, 10, -64.750397402465),
        (1, 6, 10, 39047.03794767),
        (3, 6, 10, 6217.423275825),
        (12, 6, 10, 39255.70506662),
        (14, 6, 10, -43.02968031509),
    ],
)
def test_an_official_case_has_the_reference_value(number, instance, dim, value):
    problem = swarmkit.get_problem(f"cec2026/{number}", dim, instance=instance)
    assert problem(4 * np.sin(np.arange(1, dim + 1))) == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize("number", range(1, 17))
@pytest.mark.parametrize("options", [{"instance": 9}, {"seed": 4}])
def test_the_minima_lie_in_the_box_and_nothing_beside_them_is_lower(number, options):
    problem = swarmkit.get_problem(f"cec2026/{number}", 5, **options)
    x, lowest = problem.optima.x, problem.optimum_value
    assert x.shape == (20 if number <= 8 else 10, 5)
    assert np.abs(x).max() < 5
    assert_allclose(problem(x), lowest, rtol=0, atol=1e-9)
    assert problem(x + 1e-3 * np.random.default_rng(1).standard_normal(x.shape)).min() > lowest
    assert problem.budget == 100_000


def test_a_seed_gives_a_fresh_case_and_repeats_it():
    official, one, again, other = (
        swarmkit.get_problem("cec2026/4", 3, **options).optima.x
        for options in ({}, {"seed": 1}, {"seed": 1}, {"seed": 2})
    )
    assert np.array_equal(one, again)
    assert not np.allclose(one, official)
    assert not np.allclose(one, other)


def test_the_count_of_minima_and_the_hardness_are_options():
    easy, hard = (swarmkit.get_problem("cec2026/6", 4, seed=1, minima=33, hardness=h) for h in (0, 1))
    assert len(easy.optima) == 33
    assert np.array_equal(easy.optima.x, hard.optima.x)
    assert not np.allclose(easy(easy.optima.x + 0.01), hard(easy.optima.x + 0.01))


@pytest.mark.parametrize(
    ("options", "cause"), [({"instance": 16}, "instance"), ({"minima": 21}, "seed"), ({"dim": 60}, "seed")]
)
def test_a_case_that_is_not_official_needs_a_seed(options, cause):
    with pytest.raises(InputError, match=cause):
        swarmkit.get_problem("cec2026/1", **options)


def test_a_minimum_counts_once_and_by_the_logarithm_of_its_error():
    problem = swarmkit.get_problem("cec2026/9")
    x, errors = problem.optima.x[[0, 0, 1, 2, 3]], np.array([1e-6, 1e-2, 1e-3, 0.1, 7.0])
    scores, found = score(problem, x, problem.optimum_value + errors), 1 + 3 / 5 + 1 / 5
    assert scores["peak_ratio"] == pytest.approx(found / 10)
    assert scores["f1"] == pytest.approx(2 * found / (10 + 5))
    assert scores["score"] == pytest.approx((0.18 + 0.24) / 2)
