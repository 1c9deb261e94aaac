import numpy as np
import pytest

from swarmkit.engine.index import NOBODY
from swarmkit.local_search.early_stopping import falls_to_known
from swarmkit.local_search.methods import by_bfgs, by_cma_es


def wells(x):
    return ((x**2 - 1) ** 2).sum(axis=1)


@pytest.mark.parametrize("search", [by_bfgs, lambda local: by_cma_es(local, 8)])
def test_a_search_gives_up_on_the_way_to_a_known_optimum_and_to_an_unwanted_one(alone, search):
    def spent(known=False, offset=0.0):
        case = alone(lambda x: wells(x) + offset * (x[:, 0] > 0), [1.3, 1.4], within=1e-6)
        case.box.evaluate(-np.ones((1, 2)))
        if known:
            case.archive.add(np.ones(2), 0.0)
        search(case.search)
        assert case.search.returned_to == (0 if known else NOBODY)
        return case.spent

    assert max(spent(known=True), spent(offset=1.0)) < 0.8 * spent()


def test_probes_stop_a_search_in_a_known_funnel_and_not_in_another(alone):
    def returned_to(x):
        case = alone(wells, x, within=1e-6)
        case.box.evaluate(np.ones((1, 2)))
        case.archive.add(np.ones(2), 0.0)
        case.search.probe_at = 1e9
        falls_to_known(case.search, case.best.x, case.best.cost, 4.0)
        return case.search.returned_to

    assert (returned_to([2.5, 2.0]), returned_to([-1.3, 1.2])) == (0, NOBODY)
