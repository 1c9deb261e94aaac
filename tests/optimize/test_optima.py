"""Which optima the default recipe lists, on the kinds of function that people bring."""

import numpy as np
import pytest

from swarmkit import maximize, minimize


def test_one_variable_gives_a_column_of_two(assert_finds):
    result = minimize(lambda x: (x[0] ** 2 - 1) ** 2, [(-2, 2)], seed=1)
    assert_finds(result.optima.x, [[-1], [1]])
    assert (result.optima.fun.shape, result.x.shape, result.success) == ((2,), (1,), True)


def test_a_root_near_the_wall_is_found(assert_finds):
    result = minimize(lambda x: (x[0] * (x[0] - 0.7) * (x[0] + 1.98)) ** 2, [(-2, 2)], seed=1)
    assert_finds(result.optima.x, [[-1.98], [0], [0.7]])


def test_an_integer_and_a_real_give_four_optima(assert_finds):
    def fun(x):
        return (x[0] ** 2 - 4) ** 2 + (x[1] ** 2 - 1) ** 2

    result = minimize(fun, [(-5, 5), (-2, 2)], integrality=[True, False], seed=1)
    assert_finds(result.optima.x, [[-2, -1], [-2, 1], [2, -1], [2, 1]])


def test_places_that_round_to_one_point_are_one_optimum():
    def fun(x):
        return (x[:, 0] ** 2 - 4) ** 2 + x[:, 1] ** 2

    options = {"integrality": [0, 1], "budget": 4000, "vectorized": True}
    counts = {len(minimize(fun, [(-3, 3), (1, 4)], "lips", seed=seed, **options).optima) for seed in range(5)}
    assert counts == {2}


def test_a_flat_step_is_one_optimum(assert_finds):
    result = minimize(lambda x: (round(x[0]) ** 2 - 4) ** 2, [(-3.4, 3.4)], seed=1)
    assert_finds(result.optima.x.round(), [[-2], [2]])


def test_a_constant_has_one_optimum(box):
    assert minimize(lambda x: 7.0, box, budget=4000, seed=1).optima.fun.tolist() == [7]


@pytest.mark.parametrize(
    ("units", "factor", "offset"),
    [((1, 1), 1, 0), ((1e9, 1e-6), 1, 0), ((1, 1), 1e-12, 0), ((1, 1), 1, 1000)],
)
def test_scale_and_offset_change_nothing(himmelblau, box, zeros, assert_finds, units, factor, offset):
    units = np.array(units)
    result = minimize(
        lambda x: factor * himmelblau(x * units) + offset, box / units[:, None], vectorized=True, seed=1
    )
    assert_finds(result.optima.x * units, zeros)


def test_a_half_that_is_nan_hides_only_its_own_optima(himmelblau, box, zeros, assert_finds):
    result = minimize(lambda x: np.where(x[:, 0] < 0, np.nan, himmelblau(x)), box, vectorized=True, seed=1)
    on_the_edge = [[0, 2.897916]] * (len(result.optima) > 2)  # a true local minimum, though hard to reach
    assert_finds(result.optima.x, [*zeros[:2], *on_the_edge])


def test_a_small_finite_disc_is_found(himmelblau, box, assert_finds):
    def fun(x):
        return np.where(np.hypot(*(x - [3, 2]).T) < 0.5, himmelblau(x), np.inf)

    assert_finds(minimize(fun, box, vectorized=True, seed=1).optima.x, [[3, 2]])


@pytest.mark.parametrize(("within", "expected"), [(None, [[-1], [1]]), (0.5, [[-1], [1]]), (0.05, [[1]])])
def test_within_leaves_out_worse_optima(assert_finds, within, expected):
    def peaks(x):
        return np.maximum(0.9 - (x[:, 0] + 1) ** 2, 1 - (x[:, 0] - 1) ** 2)

    result = maximize(peaks, [(-2, 2)], within=within, vectorized=True, seed=1)
    assert_finds(result.optima.x, expected)
    assert result.optima.fun == pytest.approx([1, 0.9][: len(expected)])


def test_a_run_too_short_for_all_its_candidates_says_so():
    def waves(x):
        return np.cos(40 * x).sum(axis=1)

    result = minimize(waves, [(0, 1)] * 2, "r2pso", budget=1500, vectorized=True, seed=1)
    assert result.success
    assert "a longer one may list more" in result.message


@pytest.mark.parametrize("seed", range(4))
def test_a_point_on_a_sloping_kink_is_no_optimum(seed):
    def crease(x):
        return 50 * abs(x[:, 0] - x[:, 1]) + abs(x.sum(axis=1) - 1)

    result = minimize(crease, [(-5, 5)] * 2, budget=8000, seed=seed, vectorized=True)
    assert result.optima.x == pytest.approx(np.full((1, 2), 0.5), abs=1e-3)
