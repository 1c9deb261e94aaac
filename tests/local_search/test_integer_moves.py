import numpy as np
import pytest

from swarmkit.engine.space import Space
from swarmkit.local_search.integer_moves import poll_integers


@pytest.fixture
def descend(alone):
    def run(start, centre, integer=True, neighbours=None):
        """Returns whether it moved, where it ended, and the evaluations."""
        space = Space([0, 0], [1e6, 1e6], integer)
        case = alone(lambda x: ((x - centre) ** 2).sum(axis=1), start, space=space, neighbours=neighbours)
        return poll_integers(case.box, case.best), case.best.x.tolist(), case.spent - 1

    return run


def test_a_range_of_a_million_is_crossed_in_strides(descend):
    moved, x, spent = descend([0.3, 999_999.8], [765_432, -5])
    assert (moved, x) == (True, [765_432, 0])
    assert spent < 500


def test_an_optimum_costs_one_poll_and_reals_cost_nothing(descend):
    assert descend([4, 5], [4, 5]) == (False, [4, 5], 4)
    assert descend([4, 5], [9, 9], integer=False) == (False, [4, 5], 0)
    assert descend([4, 5], [9, 9], integer=[True, False])[1] == [9, 5]


def test_the_neighbours_of_the_box_replace_the_axes(descend):
    assert descend([10, 90], [70, 50], neighbours=lambda x: x + np.array([[1, -1], [-1, 1]]))[1] == [60, 40]
    assert descend([10, 90], [70, 50], neighbours=lambda x: np.empty((0, 2))) == (False, [10, 90], 0)
