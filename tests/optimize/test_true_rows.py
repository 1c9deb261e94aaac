"""Every row of the answer is true, on the functions that people bring."""

import json

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import LinearConstraint, least_squares, linprog

from swarmkit import Optimizer, load_recipe, maximize, minimize

pytestmark = pytest.mark.filterwarnings("error")

TIMES = np.linspace(0, 5, 20)
CAMEL = np.array([[0.0898, -0.7126], [1.7036, -0.7961], [1.6071, 0.5687]])
CAMEL = np.vstack([CAMEL, -CAMEL])
either_recipe = pytest.mark.parametrize("name", ["scout", "r3pso"])


def solved(fun, bounds, name="scout", budget=None, seed=1, **options):
    def quiet(x):
        with np.errstate(all="ignore"):
            return fun(x)

    budget = budget or (5000 if name == "scout" else 20_000)
    return minimize(quiet, bounds, name, budget=budget, seed=seed, vectorized=True, **options)


def camel(points):
    x, y = points.T
    return (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2


def cubic(x, roots):
    return np.prod(x - roots, axis=1)


@either_recipe
@pytest.mark.parametrize("shape", [np.square, np.abs])
def test_steep_roots_are_polished_as_far_as_within_needs(assert_finds, name, shape):
    result = solved(lambda x: shape(cubic(x, [100, 400, 750])), [(0, 1000)], name, within=1e-6)
    assert_finds(result.optima.x, [[100], [400], [750]], 1e-8)


def test_within_forgives_what_the_last_digit_of_x_leaves(assert_finds):
    result = solved(lambda x: 1e30 * (x[:, 0] ** 2 - 2) ** 2 * (x[:, 0] - 3) ** 2, [(0, 4)], within=1e-6)
    assert_finds(result.optima.x, [[2**0.5], [3]], 1e-9)


@either_recipe
@pytest.mark.parametrize("side", [1e3, 1e6])
def test_a_generous_box_hides_no_cluster(assert_finds, name, side):
    result = solved(lambda x: cubic(x, [1, 3, -2]) ** 2, [(-side, side)], name, budget=10_000)
    assert_finds(result.optima.x, [[1], [3], [-2]], 1e-6)


@pytest.mark.parametrize("budget", [1000, 30_000])
def test_no_point_on_the_slope_of_a_curved_valley_is_listed(budget):
    x, truth = np.linspace(50, 125, 16), [5.6e-3, 6181, 345]

    def curve(b):
        return b[..., [0]] * np.exp(b[..., [1]] / (x + b[..., [2]]))

    y = curve(np.array(truth)) + 2.6 * np.random.default_rng(0).standard_normal(16)
    best = 2 * least_squares(lambda b: curve(b) - y, truth, x_scale="jac", ftol=1e-14, xtol=1e-14).cost
    result = solved(lambda b: ((curve(b) - y) ** 2).sum(axis=1), [(0, 10), (0, 5e5), (0, 3e4)], budget=budget)
    assert result.optima.fun == pytest.approx([best] * (budget > 1000), rel=1e-8)
    assert result.success == (budget > 1000) != ("try a budget of" in result.message)


def test_a_curved_valley_with_a_condition_of_1e12_is_followed(assert_finds):
    def valley(x):
        return 1e12 * (x[:, 1] - x[:, 0] ** 2) ** 2 + (1 - x[:, 0]) ** 2

    assert_finds(solved(valley, [(-2, 2)] * 2, budget=20_000).optima.x, [[1, 1]], 1e-3)


def test_an_optimum_at_a_billionth_of_the_range():
    result = solved(lambda x: np.log(x[:, 0] / 1e-9) ** 2 + (x[:, 1] - 1) ** 2, [(0, 1), (-5, 5)])
    assert result.optima.x == pytest.approx(np.array([[1e-9, 1]]), rel=1e-6, abs=0)


def test_a_plateau_with_a_dip_at_its_edge_is_no_optimum():
    result = solved(lambda b: ((np.exp(-b * TIMES) - np.exp(-TIMES)) ** 2).sum(axis=1), [(0, 1e6)])
    assert result.optima.x == pytest.approx(np.ones((1, 1)))


@pytest.mark.parametrize(
    "fun",
    [
        lambda x: camel(x.astype(np.float32)),
        lambda x: camel(x) + 1e-6 * np.sin(1e9 * x[:, 0] + 3e8 * x[:, 1]),
    ],
    ids=["float32", "a solver's tolerance"],
)
def test_few_digits_list_each_optimum_once(assert_finds, fun):
    result = solved(fun, [(-3, 3), (-2, 2)], budget=10_000)
    assert_finds(result.optima.x, CAMEL, 5e-3)
    assert (result.noise, result.isolated.all()) == (0, True)


@either_recipe
def test_a_fit_of_absolute_errors_has_one_optimum(name):
    design = np.vander(TIMES, 2)
    y = design @ [2, 1] + 0.3 * np.random.default_rng(0).standard_normal(20)
    equations = np.hstack([design, np.eye(20), -np.eye(20)])
    exact = linprog([0, 0, *[1] * 40], A_eq=equations, b_eq=y, bounds=[(None, None)] * 2 + [(0, None)] * 40)
    result = solved(lambda b: np.abs(b @ design.T - y).sum(axis=1), [(-10, 10)] * 2, name)
    assert result.optima.fun == pytest.approx([exact.fun], rel=1e-7)


@pytest.mark.parametrize("pole", [lambda x: 1 / x, lambda x: np.log(np.abs(x))])
@pytest.mark.parametrize("seed", range(1, 6))
def test_a_pole_is_named_and_not_listed(pole, seed):
    result = solved(lambda x: pole(x[:, 0] - 0.3) + 3 * (x[:, 0] - 2) ** 2, [(-1, 4)], seed=seed)
    assert result.optima.x == pytest.approx(np.full((1, 1), 2), abs=0.2)
    assert "pole, which is no optimum, at (0.3)" in result.message


@pytest.mark.parametrize("seed", range(1, 4))
def test_a_saddle_on_a_wall_is_not_listed(seed):
    """Along each axis the origin is lowest, but a narrow valley falls away from it."""
    result = solved(
        lambda x: 1e4 * x.sum(axis=1) ** 2 - x[:, 1] ** 2, [(-3, 3), (0, 1)], seed=seed, x0=[0, 0]
    )
    assert result.optima.x == pytest.approx(np.array([[-1, 1]]), abs=1e-4)


def test_an_optimum_on_a_simplex_is_exact():
    target, total = [0.5, 0.4, -0.3, 0.3, 0.1], LinearConstraint(np.ones(5), 1, 1)
    result = solved(lambda x: ((x - target) ** 2).sum(axis=1), [(0, 1)] * 5, constraints=total, budget=8000)
    assert result.optima.x == pytest.approx(np.array([[0.425, 0.325, 0, 0.225, 0.025]]), abs=1e-6)


@either_recipe
@pytest.mark.parametrize("deviation", [0.01, 1])
def test_noise_is_noticed_and_averaged(himmelblau, box, zeros, assert_finds, name, deviation):
    rng = np.random.default_rng(0)
    result = solved(lambda x: himmelblau(x) + deviation * rng.standard_normal(len(x)), box, name, 20_000)
    assert_finds(result.optima.x, zeros, 0.25 * deviation**0.5)
    assert result.optima.fun == pytest.approx(himmelblau(result.optima.x), abs=0.7 * deviation)
    assert (result.noise, result.fun) == (pytest.approx(deviation, rel=0.3), result.optima.fun[0])
    assert "noisy" in result.message
    assert json.loads(result.to_json())["noise"] == result.noise


def test_noise_through_ask_and_tell_when_maximising(himmelblau, box, zeros, assert_finds):
    rng = np.random.default_rng(0)
    with Optimizer(box, maximize=True, within=0.001, budget=8000, seed=1) as optimizer:
        while not optimizer.done:
            points = optimizer.ask()
            optimizer.tell(0.01 * rng.standard_normal(len(points)) - himmelblau(points))
        assert_finds(optimizer.result().optima.x, zeros, 0.03)


@either_recipe
def test_an_unused_variable_gives_one_row_for_each_line(himmelblau, zeros, assert_finds, name):
    result = solved(lambda x: himmelblau(x[:, 2:]), [(7, 7), (-5, 5), (-5, 5), (-5, 5)], name)
    # In about one run of four, the ring has lost a line before the polish begins.
    held = [zero for zero in zeros if np.abs(result.population.x[:, 2:] - zero).max(axis=1).min() < 0.1]
    assert_finds(result.optima.x[:, 2:], zeros if name == "scout" else held)
    assert len(result.optima) >= 3
    assert not result.isolated.any()
    assert "does not fix x1." in result.message
    assert result.table().splitlines()[2].split()[0] == "*1"


@pytest.mark.parametrize(
    ("fun", "rows"),
    [
        (
            lambda x: ((x[:, [0]] * x[:, [1]] * np.exp(-x[:, [2]] * TIMES) - 3 * np.exp(-TIMES)) ** 2).sum(1),
            range(2, 9),
        ),
        (lambda x: (x[:, 0] ** 2 + x[:, 1] ** 2 - 4) ** 2 + (x[:, 2] - 1) ** 2, range(2, 9)),
        (lambda x: (x[:, 0] + x[:, 1] - 3) ** 2 + (x[:, 2] - 1) ** 2 + 1, [1]),
    ],
    ids=["product", "circle", "straight"],
)
def test_a_set_of_equal_points_gives_few_rows_and_names_its_variables(fun, rows):
    result = solved(fun, [(0.1, 5)] * 3, budget=10_000)
    assert len(result.optima) in rows
    assert not result.isolated.any()
    assert "does not fix x0, x1." in result.message


def test_a_flat_bottom_that_is_one_point_is_isolated(box):
    result = maximize(lambda x: -((x - 1) ** 4).sum(), box, budget=3000, seed=1)
    assert result.isolated.tolist() == [True]


def test_a_full_archive_names_its_limit():
    recipe = load_recipe("scout").override("archive.capacity = 5")
    result = solved(lambda x: np.cos(40 * x).sum(axis=1), [(0, 1)] * 2, recipe, budget=30_000)
    assert "raise `archive.capacity`, now 5" in result.message


def test_past_a_thousand_variables_the_default_says_what_to_use():
    with pytest.warns(UserWarning, match="lbest"):
        result = solved(lambda x: x[:, 0], [(0, 1)] * 1001, budget=2100)
    assert "lbest" in result.message


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    factor=st.sampled_from([1, 1e-9, 1e9]),
    shift=st.sampled_from([0, -1e3, 1e6]),
    unit=st.sampled_from([1, 1e-8, 1e8]),
    widening=st.sampled_from([1, 10]),
    seed=st.integers(0, 100),
)
def test_no_change_of_scale_makes_a_row_false(factor, shift, unit, widening, seed):
    units = np.array([unit, 1])
    bounds = widening * np.array([(-3, 3), (-2, 2)]) * units[:, None]
    result = solved(lambda x: factor * (camel(x / units) + shift), bounds, budget=3000, seed=seed)
    nearest = np.abs(result.optima.x[:, None] / units - CAMEL).max(axis=2)
    assert len(result.optima) == len(set(nearest.argmin(axis=1))) >= 2
    assert (nearest.min(axis=1) < 1e-3).all()
