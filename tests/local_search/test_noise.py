import numpy as np
import pytest

from swarmkit.local_search.noise import measure_floor
from swarmkit.local_search.repeats import Thresholds, notice_noise


def bowl(x):
    return 1 + (x**2).sum(axis=1)


@pytest.mark.parametrize(
    ("fun", "low", "high"),
    [
        (bowl, 1e-17, 1e-14),
        (lambda x: bowl(x).astype(np.float32).astype(float), 1e-8, 3e-7),
        (lambda x: bowl(x) + 1e-4 * np.sin(1e11 * x[:, 0]), 2e-5, 3e-4),
    ],
)
def test_the_floor_is_the_functions_error(alone, fun, low, high):
    case = alone(fun, [0.5, 0.7])
    assert low < measure_floor(case.box, case.best.x, case.best.cost)[0] < high


def test_a_kink_has_no_floor(alone):
    case = alone(lambda x: np.abs(x - 1).sum(axis=1), [1, 1])
    assert measure_floor(case.box, case.best.x, case.best.cost)[0] == np.inf


@pytest.mark.parametrize(("deviation", "spent"), [(0, 3), (0.1, 19)])
def test_noise_is_noticed_in_a_few_evaluations(alone, deviation, spent):
    rng = np.random.default_rng(0)
    case = alone(lambda x: bowl(x) + deviation * rng.standard_normal(len(x)), [1, 1])
    notice_noise(case.box, case.best.x, case.best.cost, Thresholds(0, 0))
    assert (case.box.noise, case.spent - 1) == (pytest.approx(deviation, rel=0.5), spent)
