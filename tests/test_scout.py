"""The default recipe, beyond the everyday cases in tests/optimize."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import swarmkit
from swarmkit.problems import score

pytestmark = pytest.mark.filterwarnings("error")


def rastrigin(x):
    return (x**2 - 10 * np.cos(2 * np.pi * x) + 10).sum(axis=1)


def test_it_lists_nearly_all_of_rastrigins_minima_each_once_and_nothing_else():
    x = swarmkit.minimize(rastrigin, [(-5.12, 5.12)] * 2, budget=50_000, seed=1, vectorized=True).optima.x
    assert len(x) == len(np.unique(np.rint(x), axis=0)) >= 118
    assert_allclose(2 * x + 20 * np.pi * np.sin(2 * np.pi * x), 0, atol=1e-2)
    assert (np.cos(2 * np.pi * x) > 0).all()


@pytest.mark.parametrize(("number", "budget"), [(1, 5000), (6, 20_000), (7, 20_000), (13, 200_000)])
def test_it_finds_every_optimum_of_a_competition_problem_and_no_other_point(number, budget):
    problem = swarmkit.get_problem(f"cec2013/{number}")
    optima = swarmkit.solve(problem, budget=budget, seed=1, within=1e-5).optima
    assert score(problem, optima.x, optima.fun)["f1"] == 1


def test_the_position_order_and_scale_of_the_axes_and_an_offset_do_not_matter():
    problem = swarmkit.get_problem("cec2013/8")
    shift, scale = np.array([1e3, -7, 0.5]), np.array([1e-3, 1, 1e5])
    bounds = (np.array(problem.bounds) + shift[:, None]) * scale[:, None]

    def moved(x):
        return problem(np.roll(x / scale - shift, 1, axis=1)) - 12_345

    optima = swarmkit.maximize(
        moved, bounds, budget=problem.budget, seed=1, within=1e-5, vectorized=True
    ).optima
    found = np.roll(optima.x / scale - shift, 1, axis=1)
    assert score(problem, found, optima.fun + 12_345)["f1"] == 1


def test_most_of_its_points_come_in_batches():
    sizes = []

    def counted(x):
        sizes.append(len(x))
        return rastrigin(x)

    swarmkit.minimize(counted, [(-5, 5)] * 4, budget=20_000, seed=1, vectorized=True)
    assert np.median(np.repeat(sizes, sizes)) >= 8


@pytest.mark.parametrize("seed", range(4))
def test_a_fit_whose_parameters_differ_by_ten_orders_is_solved(seed):
    times, truth = np.linspace(0, 2e-3, 60), [3e-6, 8e-4, 2500, 1e-7]

    def curve(p):
        return p[0] * np.exp(-times / p[1]) * np.cos(2 * np.pi * p[2] * times) + p[3]

    observed = curve(truth)
    bounds = [(0, 1e-4), (1e-6, 0.1), (10, 1e4), (-1e-5, 1e-5)]
    result = swarmkit.minimize(lambda p: ((curve(p) - observed) ** 2).sum(), bounds, seed=seed)
    assert_allclose(result.optima.x[0], truth, rtol=1e-2)


def test_walks_beside_ground_without_values_find_the_best():
    def holed(x):
        return np.where(x[:, 0] > 1.2, np.nan, rastrigin(x))

    result = swarmkit.minimize(holed, [(-5, 5)] * 6, budget=30_000, seed=1, within=0, vectorized=True)
    assert_allclose(result.optima.x, np.zeros((1, 6)), atol=1e-5)


def test_new_funnels_finds_crowded_minima_that_the_samples_miss():
    problem = swarmkit.get_problem("cec2026/3", 10, seed=1)
    without = swarmkit.parse_recipe("recipe plain extends scout { escape.new_funnels = none }")
    found = [
        sum(len(swarmkit.solve(problem, recipe=recipe, seed=seed, within=1e-5).optima) for seed in (1, 2, 3))
        for recipe in ("scout", without)
    ]
    assert found[0] > found[1]


def test_kinks_that_tie_are_listed_and_a_slightly_worse_one_is_not():
    centres, floors = np.array([[-2.0, 1, 0], [2, 2, 1], [0, -2, -1], [1, 0, 3]]), np.array([0, 0, 0, 1e-4])

    def cones(x):
        return (np.abs(x[:, None] - centres).sum(axis=2) + floors).min(axis=1)

    optima = swarmkit.minimize(cones, [(-4, 4)] * 3, seed=1, within=1e-5, vectorized=True).optima
    assert_allclose(optima.x[optima.x[:, 0].argsort()], centres[[0, 2, 1]], atol=1e-5)
