import numpy as np
import pytest
from numpy.testing import assert_allclose

from swarmkit.engine.index import NOBODY, add_point, nearest, new_index, place_point


@pytest.mark.parametrize(
    ("count", "dim", "periodic", "has_tree"),
    [
        (5, 3, False, False),
        (300, 2, True, False),
        (100, 30, False, False),
        (900, 1, False, True),
        (2500, 3, False, True),
    ],
)
def test_the_nearest_point_is_that_of_brute_force_also_after_moves(count, dim, periodic, has_tree):
    rng, width = np.random.default_rng(0), 1 + np.arange(dim, dtype=float)
    # Half are crowded, and all come in order along an axis, which would make a plain k-d tree a list.
    points = rng.random((count, dim)) * width * np.where(rng.random((count, 1)) < 0.5, 1, 1e-9)
    points, keys = points[points[:, 0].argsort()], rng.random(count)
    index = new_index(count, 1 / width, width if periodic else np.empty(0), np.zeros(dim))
    for point in points:
        add_point(index, point)
    for turn in range(60):
        x, limit, moved = (
            rng.random(dim) * width * 1e-9 ** (turn % 2),
            rng.uniform(keys.min(), 1.5),
            rng.integers(count),
        )
        offsets = (points - x) / width
        gaps = np.where(keys <= limit, np.linalg.norm(offsets - periodic * np.rint(offsets), axis=1), np.inf)
        found, gap = nearest(index, x, keys, limit)
        assert found == gaps.argmin()
        assert_allclose(gap, gaps.min(), rtol=1e-9)
        points[moved] = x if turn % 3 else points[moved] * (1 + 1e-12)
        place_point(index, moved, points[moved])
    assert nearest(index, x, keys, -1.0) == (NOBODY, np.inf)
    assert (index.linked > 0) == has_tree
