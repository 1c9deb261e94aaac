import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

from swarmkit.spatial.distances import distances
from swarmkit.spatial.nearest_better import nearest_better
from swarmkit.spatial.ordering import with_rank


def test_distances_and_nearest_better_points_are_those_of_brute_force():
    points, weights = np.random.default_rng(0).random((40, 3)), np.array([1, 0.1, 5])
    table = cdist(points * weights, points * weights)
    assert_allclose(distances(points[:7], points, weights), table[:7], atol=1e-15)
    table[np.triu_indices(40)] = np.inf
    nearest, gaps = nearest_better(points, weights)
    assert_array_equal(nearest, table.argmin(axis=1))
    assert_allclose(gaps, table.min(axis=1))


def test_in_many_dimensions_products_give_the_same_links():
    points, pauses = np.random.default_rng(0).random((1100, 1000)), []
    nearest, gaps = nearest_better(points, np.ones(1000), between_blocks=lambda: pauses.append(1))
    table = cdist(points[-20:], points)
    table[np.arange(1100) >= np.arange(1080, 1100)[:, None]] = np.inf
    assert_array_equal(nearest[-20:], table.argmin(axis=1))
    assert_allclose(gaps[-20:], table.min(axis=1))
    assert (gaps[0], len(pauses)) == (np.inf, 2)


@pytest.mark.parametrize(("count", "dim"), [(3000, 2), (3200, 28)], ids=["by the tree", "in blocks"])
def test_large_swarms_with_repeated_points_get_the_same_links(count, dim):
    rng = np.random.default_rng(0)
    points = rng.random((count, dim))[rng.integers(count, size=count)]
    table = cdist(points, points)
    table[np.triu_indices(count)] = np.inf
    nearest, gaps = nearest_better(points, np.ones(dim))
    assert_array_equal(nearest, table.argmin(axis=1))
    assert_allclose(gaps, table.min(axis=1))


def test_a_rank_is_found_without_sorting_also_among_ties():
    keys = np.random.default_rng(0).integers(12, size=40).astype(float)
    assert [with_rank(keys, rank) for rank in range(40)] == np.argsort(keys, kind="stable").tolist()
