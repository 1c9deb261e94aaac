import numpy as np
from numpy.testing import assert_allclose

from swarmkit.local_search.cma_es import new_cma_es, next_generation, update


def wells(x):
    return ((x**2 - 1) ** 2).sum(axis=1)


def test_the_update_of_cma_es_follows_hansens_equations(alone):
    case = alone(wells, [0.5, -1, 2])
    g = new_cma_es(case.box.axes, case.best.x, 0.1, 8)
    y = np.random.default_rng(0).standard_normal((8, 3))
    g.points = case.best.x + 0.1 * y * case.box.width
    g.order = np.arange(8)
    update(g, case.box)

    step = g.weights @ y[:4]
    path = np.sqrt(g.c_path * (2 - g.c_path) * g.mu_effective) * step
    covariance = (1 - g.c_one - g.c_mu) * np.eye(3) + g.c_one * np.outer(path, path)
    covariance += g.c_mu * (g.weights * y[:4].T) @ y[:4]
    length = np.sqrt(g.c_sigma * (2 - g.c_sigma) * g.mu_effective) * np.linalg.norm(step)
    assert_allclose(g.mean, case.best.x + 0.1 * step * case.box.width)
    assert_allclose(g.factor @ g.factor.T, covariance)
    assert_allclose(
        g.sigma, 0.1 * np.exp(g.c_sigma / g.damping * (length / np.sqrt(8 / np.pi) - 1)), rtol=1e-3
    )


def test_it_learns_a_kink_between_the_axes(alone):
    case = alone(lambda x: 50 * abs(x[:, 0] - x[:, 1]) + abs(x.sum(axis=1) - 1), [2, 2])
    es = new_cma_es(case.box.axes, case.best.x, 0.05, 8)
    while next_generation(case.box, case.best, es) and es.spread > 1e-9:
        pass
    assert_allclose(case.best.x, 0.5, atol=1e-6)
