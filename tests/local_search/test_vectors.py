import numpy as np
import pytest
from numpy.testing import assert_allclose

from swarmkit.local_search.vectors import norm, orthogonalize


@pytest.mark.parametrize("shape", [(2, 2), (5, 9), (30, 30)])
def test_rotated_rows_have_the_singular_values_as_their_lengths(shape):
    matrix = np.random.default_rng(0).normal(size=shape) * np.geomspace(1, 1e-6, shape[0])[:, None]
    orthogonalize(rows := matrix.copy(), turn := np.eye(len(matrix)), 1e-12)
    assert_allclose(sorted(np.linalg.norm(rows, axis=1)), np.linalg.svd(matrix)[1][::-1], rtol=1e-7)
    assert_allclose(turn @ matrix, rows, atol=1e-12)


@pytest.mark.parametrize("unit", [1e-200, 1.0, 1e200, 0.0])
def test_a_norm_neither_underflows_nor_overflows(unit):
    assert norm(np.array([3.0, 8.0]) * unit, np.array([1, 0.5])) == pytest.approx(5 * unit, abs=0)
