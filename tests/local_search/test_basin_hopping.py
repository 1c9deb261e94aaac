import numpy as np
import pytest
from numpy.testing import assert_allclose

from swarmkit.local_search.basin_hopping import hop_from
from swarmkit.local_search.pattern_moves import Steps
from swarmkit.local_search.search import new_incumbent


def egg_box(x):
    return (x**2 + 20 * np.sin(np.pi * x / 0.5) ** 2).sum(axis=1)


@pytest.mark.parametrize(("patterns", "ripples_short"), [(True, 0), (False, 1)])
def test_it_hops_from_a_local_optimum_to_the_bottom_of_the_funnel(alone, patterns, ripples_short):
    case = alone(egg_box, [2.5, -2])
    start = new_incumbent(case.best.x, case.best.cost, 0.6)
    hop_from(case.search, start, 0.0, 1e-8, 5e3, Steps(rows=np.zeros((10 * patterns, 2))))
    assert_allclose(start.x, 0, atol=1e-4 + 0.5 * ripples_short)
