import numpy as np
import pytest

from swarmkit.local_search.frame import fit_model, new_model
from swarmkit.local_search.newton import converges


def test_the_model_of_a_quadratic_steps_to_its_minimum_and_evens_out_the_frame(alone):
    hessian = np.array([[4.0, 1.0], [1.0, 2.0]])
    case = alone(lambda x: np.einsum("ni,ij,nj->n", x - 1, hessian, x - 1) / 2, [0.5, 2])
    x, cost = case.best.x.copy(), case.best.cost
    model = new_model(2)
    model.frame = 0.01 * np.eye(2)
    assert fit_model(case.box, case.best, model, 1e-8, 1e4, True)
    assert (x + model.move, model.fall) == (pytest.approx([1, 1]), pytest.approx(cost))
    assert model.frame @ hessian @ model.frame.T == pytest.approx(2e-4 * np.eye(2), abs=1e-12)


@pytest.mark.parametrize("condition", [1e6, 1e12, 1e16])
def test_it_solves_an_ill_conditioned_valley_between_the_axes(alone, condition):
    case = alone(lambda x: condition * (x[:, 0] - x[:, 1]) ** 2 + (x.sum(axis=1) - 1) ** 2, [2, 2.1])
    assert converges(case.box, case.best)
    assert case.best.x == pytest.approx([0.5, 0.5], abs=1e-5)


def test_it_leaves_a_kink_to_others(alone):
    case = alone(lambda x: 50 * abs(x[:, 0] - x[:, 1]) + abs(x.sum(axis=1) - 1), [2, 1])
    assert not converges(case.box, case.best)
