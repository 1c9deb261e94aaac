import numpy as np

from swarmkit.local_search.hill_valley import no_hill_between, probe_pairs, runs_downhill


def wells(x):
    return ((x**2 - 1) ** 2).sum(axis=1)


def test_the_hill_valley_test_passes_a_valley_but_only_a_slope_runs_downhill(alone):
    case = alone(wells, [0])
    worse, better = np.array([[-1.3], [1.5], [1.5]]), np.array([[1.0], [1.1], [0.6]])
    pairs = list(zip(worse, wells(worse), better, wells(better), strict=True))
    assert [no_hill_between(case.box, *pair[:3], 0.0) for pair in pairs] == [False, True, True]
    assert [runs_downhill(case.box, *pair, 0.0) for pair in pairs] == [False, True, False]
    probe_pairs(case.box, worse, wells(worse), better, wells(better), 0.0, passes := np.ones(3, bool))
    assert passes.tolist() == [False, True, False]
