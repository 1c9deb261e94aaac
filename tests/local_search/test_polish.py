import pytest
from numpy.testing import assert_allclose
from scipy.optimize import rosen

from swarmkit.local_search.polish import polish


@pytest.mark.parametrize(
    ("fun", "x", "end"),
    [
        (lambda x: rosen(x.T), [-1.2, 1, 0.5], [1, 1, 1]),
        (lambda x: 50 * abs(x[:, 0] - x[:, 1]) + abs(x.sum(axis=1) - 1), [2, 2], [0.5, 0.5]),
        (lambda x: x[:, 0] * x[:, 1] + (x**4).sum(axis=1) / 4, [0, 0], [1, 1]),
        (lambda x: x[:, 0] + (x[:, 1] - 1) ** 2, [0, 0], [3, 1]),
        (lambda x: 1 + 1e9 * (x[:, 0] - 1) ** 2 + 1e-6 * (x[:, 1] - 2) ** 2, [0, -2], [1, 2]),
    ],
    ids=["curved valley", "diagonal kink", "saddle", "wall", "gentle slope in a steep trough"],
)
def test_the_polish_ends_at_the_optimum(alone, fun, x, end):
    case = alone(fun, x)
    polish(case.box, case.best)
    assert case.best.confirmed
    assert_allclose(abs(case.best.x), end, atol=1e-3)
