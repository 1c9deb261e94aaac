import numpy as np
import pytest
from scipy.optimize import rosen

from swarmkit.engine.space import Space
from swarmkit.local_search.bfgs import (
    SHORTEST_STEP,
    bfgs,
    choose_step,
    new_bfgs,
    place_probes,
    read_gradient,
    update_inverse_hessian,
)
from swarmkit.local_search.early_stopping import LocalSearch


@pytest.fixture
def slope(alone):
    """The second variable is an integer."""
    return alone(
        lambda x: x @ [3.0, 7.0, -1.0], [2, 5, 1], space=Space([0, 0, 0], [2, 9, 4], [False, True, False])
    )


def test_the_update_is_the_textbook_update_after_a_scaling():
    rng = np.random.default_rng(1)
    root = rng.normal(size=(4, 4))
    hessian, inverse = root @ root.T + np.eye(4), np.zeros((4, 4))
    for step in rng.normal(size=(6, 4)):
        change = hessian @ step
        before = inverse.copy() if inverse.any() else np.eye(4) * (step @ change) / (change @ change)
        before *= max((step @ change) / (change @ before @ change), 1)
        projector = np.eye(4) - np.outer(step, change) / (step @ change)
        assert update_inverse_hessian(inverse, step, change, np.empty(4))
        expected = projector @ before @ projector.T + np.outer(step, step) / (step @ change)
        assert inverse == pytest.approx(expected)


@pytest.mark.parametrize("scale", [0.0, 3.0])
def test_negative_curvature_doubles_what_was_measured_and_measures_nothing(scale):
    inverse = scale * np.eye(2)
    assert update_inverse_hessian(inverse, np.ones(2), -np.ones(2), np.empty(2)) == bool(scale)
    assert (inverse == 2 * scale * np.eye(2)).all()


def test_differences_turn_back_at_the_wall_and_are_in_shares_of_the_box(slope):
    place_probes(slope.box, state := new_bfgs(slope.box), slope.best.x, 0.25)
    assert state.points[1:].tolist() == [[1.5, 5, 1], [2, 5, 2]]
    state.costs[1:] = slope.box.evaluate(state.points[1:])
    read_gradient(slope.box, state, slope.best)
    assert state.gradient.tolist() == [6, -4]


@pytest.mark.parametrize(
    ("first", "scale", "expected"),
    [
        (1.0, 0.0, [-0.6, 0, -1.6]),  # unmeasured: as far as the limit
        (1.0, 0.01, [-0.06, 0, -0.16]),
        (1.0, 100.0, [-0.6, 0, -1.6]),
        (0.0, 0.01, [0, 0, -0.16]),  # along the wall
    ],
)
def test_the_move_keeps_to_its_limit_and_to_the_walls(slope, first, scale, expected):
    state = new_bfgs(box := slope.box)
    state.gradient, state.inverse_hessian = [3, 4], scale * np.eye(2)
    predicted = choose_step(box, state, np.array([first, 5.0, 1.0]), 0.5)
    shares = (state.move / box.width)[box.axes]
    assert state.move == pytest.approx(expected)
    assert predicted == pytest.approx((shares @ state.gradient, np.linalg.norm(shares)))


def test_it_follows_a_curved_valley_unless_a_rule_stops_it(alone):
    whole, stopped = (alone(lambda x: rosen(x.T), [-1.2, 1]) for _ in range(2))
    assert bfgs(whole.box, whole.best, SHORTEST_STEP, LocalSearch())
    assert whole.best.x == pytest.approx([1, 1], abs=1e-3)
    stopped.archive.within, stopped.box.gate.best_cost = 0.0, -1e5  # so it stops at a predicted fall of 0.1
    assert not bfgs(stopped.box, stopped.best, SHORTEST_STEP, stopped.search)
    assert stopped.spent < whole.spent / 2
