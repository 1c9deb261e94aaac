import numpy as np
from scipy.spatial.distance import cdist

from swarmkit.local_search.deflation import deflate, deflated_search
from swarmkit.local_search.methods import by_cma_es


def test_what_the_known_optima_explain_is_taken_out_of_the_costs():
    points = np.random.default_rng(0).standard_normal((200, 6))
    gaps = cdist(points, 5 * np.eye(6)[:2])
    faint = points[:, 5]
    costs = np.append(gaps @ [100, 40] + faint, np.inf)
    deflate(scores := costs.copy(), np.vstack([gaps, gaps[0]]).T.copy())
    assert np.corrcoef(scores[:-1], faint)[0, 1] > 0.95 > 0.3 > abs(np.corrcoef(costs[:-1], faint)[0, 1])
    assert scores[-1] == np.inf


def test_it_finds_a_funnel_that_a_deeper_one_hides(alone):
    known, hidden = np.full(8, 1.0), np.tile([-1.5, 1.5], 4)

    def funnels(x):
        return np.linalg.norm(x - known, axis=1) * np.linalg.norm(x - hidden, axis=1) ** 0.3

    def finds(deflated, seed):
        case = alone(funnels, np.random.default_rng(seed).uniform(-3, 3, 8), step=0.4, seed=seed)
        case.archive.takes_offers = True
        if deflated:
            deflated_search(case.search, known[None])
            return bool(len(case.archive)) and case.archive.distances(hidden).min() < 1e-3
        by_cma_es(case.search, 20)
        return np.allclose(case.best.x, hidden, atol=1e-2)

    assert sum(finds(True, seed) for seed in range(6)) >= sum(finds(False, seed) for seed in range(6)) + 3
