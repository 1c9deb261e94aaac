from functools import partial

import numpy as np
import pytest

from swarmkit.local_search.optimality_test import search_again
from swarmkit.local_search.polish import descend


@pytest.mark.parametrize(("tilt", "flat"), [(0, [True, True, False]), (1e-6, None)])
def test_a_second_search_tells_a_level_valley_from_a_sloping_one(alone, tilt, flat):
    case = alone(lambda x: (x[:, 0] ** 2 + x[:, 1] ** 2 - 1) ** 2 + x[:, 2] ** 2 + tilt * x[:, 1], [1, 0, 0])
    case.best.tolerance = 1e-15
    found = search_again(case.box, case.best, np.array([0, 0.01, 0.01]), partial(descend, case.box))
    assert (found if found is None else found.tolist()) == flat
