import numpy as np
import pytest

from swarmkit.local_search.barriers import find_start


@pytest.mark.parametrize("seed", range(1, 6))
def test_the_start_lies_in_a_small_unknown_funnel_and_not_in_the_known_one_with_its_ripples(alone, seed):
    def funnels(x):
        known = (x**2 + 0.1 * (1 - np.cos(20 * x))).sum(axis=1)
        return np.minimum(known, 8 * ((x - 2.2) ** 2).sum(axis=1))

    case = alone(funnels, [0, 0], seed=seed)
    find_start(case.box, np.zeros((1, 2)), 0.0, 1000.0, 0.0, case.best)
    assert case.best.cost == pytest.approx(8 * ((case.best.x - 2.2) ** 2).sum())
    assert case.spent <= 1004
