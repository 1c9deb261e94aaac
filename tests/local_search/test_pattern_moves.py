import numpy as np
import pytest
from numpy.testing import assert_allclose

from swarmkit.local_search.pattern_moves import Steps, add_step, new_pattern_moves, search_patterns


def egg_box(x):
    return (x**2 + 20 * np.sin(np.pi * x / 0.5) ** 2).sum(axis=1)


def moves_from(moves, known):
    steps = Steps(rows=np.reshape(known, (-1, 2)), added=len(known))
    return search_patterns(moves, steps, 0.01, 0.0, 0.0)


def test_two_steps_between_neighbouring_optima_lead_across_the_whole_lattice(alone):
    case = alone(egg_box, [2.5, -2])
    moves = new_pattern_moves(case.box, case.best.x, case.best.cost, isolation=1.0)
    for step in 0.5 * np.eye(2):
        add_step(moves.steps, step)
    assert moves_from(moves, known=[])
    assert_allclose(moves.points[0], 0, atol=1e-12)


@pytest.mark.parametrize(("isolation", "end"), [(1.0, [0, 0]), (0.05, [2.5, -2])])
def test_a_chain_borrows_the_steps_that_fit_and_stay_in_its_funnel(alone, isolation, end):
    case = alone(egg_box, [2.5, -2])
    moves = new_pattern_moves(case.box, case.best.x, case.best.cost, isolation)
    moves_from(moves, known=[[0.5, 0], [0, 0.5], [0.25, 0.25], [0.75, 0.2], [-0.3, 0.7]])
    assert_allclose(moves.points[0], end, atol=1e-12)
