import math

import numpy as np
import pytest
from attrs import evolve

from swarmkit.engine.errors import InputError
from swarmkit.optimize.result.points import Points
from swarmkit.problems import MEASURES, Problem, count_optima, get_problem, pool_optima, score


def plain_cec_count(problem, x, fun, accuracy):
    seeds = []
    for row in sorted(range(len(x)), key=lambda row: -fun[row]):
        if all(math.dist(x[row], x[seed]) > problem.radius for seed in seeds):
            seeds.append(row)
    return min(sum(abs(fun[seed] - problem.optimum_value) <= accuracy for seed in seeds), len(problem.optima))


@pytest.mark.parametrize("number", [2, 4, 6, 7, 10, 12])
def test_counting_by_value_follows_the_cec_rule(number):
    problem, rng = get_problem(f"cec2013/{number}"), np.random.default_rng(number)
    for count in 3, 10, 40, 150:
        x = rng.choice(problem.optima.x, count)
        x = np.clip(x + 10 ** rng.uniform(-5, 0, (count, 1)) * rng.normal(size=x.shape), *problem.bounds.T)
        fun = problem(x)
        expected = [plain_cec_count(problem, x, fun, accuracy) for accuracy in problem.accuracies]
        assert count_optima(problem, x, fun) == expected


def test_every_measure_of_a_worked_example():
    problem = get_problem("cec2013/1")  # peaks of 200 at 0 and 30, with slopes of 80
    x = [[0], [0.005], [29.9999], [5]]
    scores = score(problem, x, problem(x))
    assert list(scores) == list(MEASURES)
    assert scores == pytest.approx(
        {
            "optima_found": 1.4,  # the second peak is missed by 0.008, so it counts at two accuracies
            "peak_ratio": 0.7,
            "success": 0.4,
            "precision": 0.35,
            "f1": (2 * (2 / 3) + 3 * (1 / 3)) / 5,
            "score": (0.7 + 7 / 15) / 2,
            "peak_accuracy": 0.008,
            "distance_accuracy": 1e-4,
            "best": 200,
            "offline_error": np.nan,
            "best_error_before_change": np.nan,
        },
        nan_ok=True,
    )


def test_a_local_optimum_needs_both_position_and_value():
    problem = get_problem("lips/14")
    (high, low), (top, lower) = problem.optima.x, problem.optima.fun
    assert count_optima(problem, [high, low], [top, lower]) == [2]
    assert count_optima(problem, [high, low + 0.1], [top, problem(low + 0.1)]) == [1]
    assert count_optima(problem, [high, low + 1], [top, lower]) == [1]
    assert count_optima(problem, [low, low, low], [lower] * 3) == [1]


def test_counting_by_position_ignores_the_value_and_credits_one_optimum_a_point():
    problem = get_problem("lsepso/3")
    assert count_optima(problem, [[0.009, 0]], [5.0]) == [1]
    assert count_optima(problem, [[0.011, 0]], [0.0]) == [0]
    assert count_optima(evolve(problem, radius=3), [[0.3, 0]], [0.0]) == [1]


def test_points_that_are_missing_or_not_finite_find_nothing():
    problem = get_problem("himmelblau")
    assert score(problem, [], [])["peak_ratio"] == 0
    scores = score(problem, [[3, 2], [np.nan, 0], [1, 1], [2, 2]], [0, -1, -np.inf, np.nan])
    assert (scores["best"], scores["peak_ratio"], scores["precision"]) == (0, 0.25, 0.25)


def test_unequal_lengths_are_refused():
    with pytest.raises(InputError, match="1 points but fun has 2"):
        score(get_problem("himmelblau"), [[3, 2]], [0, 1])


def test_the_best_value_takes_the_direction_of_the_problem():
    assert MEASURES["best"].higher_is_better(problem_maximizes=True)
    assert not MEASURES["best"].higher_is_better(problem_maximizes=False)
    assert not MEASURES["distance_accuracy"].higher_is_better(problem_maximizes=True)


def test_runs_pool_into_a_reference_whatever_the_variables_units():
    problem = Problem.from_function(sum, [(0, 1e6), (0, 1e-3)])
    one = Points(np.array([[0, 0], [0, 1e-3]]), np.array([1.0, 2.0]))
    other = Points(np.array([[100, 0], [5e5, 0]]), np.array([0.9999, 7.0]))
    reference = pool_optima(problem, [one, other])
    assert reference.fun.tolist() == [0.9999, 2, 7]
    assert pool_optima(problem, [other, one]) == reference
    assert len(pool_optima(problem, [one, other], within=2)) == 2
    assert len(pool_optima(problem, [])) == 0
    assert score(problem, one.x, one.fun, reference)["optima_found"] == 2
    assert math.isnan(score(problem, one.x, one.fun)["peak_ratio"])
