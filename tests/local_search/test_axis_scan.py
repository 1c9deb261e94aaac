import numpy as np
import pytest

from swarmkit.local_search.axis_scan import new_scan, scan_axes


@pytest.mark.parametrize(
    ("fun", "x", "flat", "moved"),
    [
        (lambda x: 1 + (x - 1) ** 2, 1, False, False),
        (lambda x: np.maximum(abs(x) - 1, 0), 0.5, True, False),
        (lambda x: np.floor(x) ** 2, 1.9, False, True),
        (lambda x: ((x + 3) * 1e12 - 1) ** 2, -3, False, True),
    ],
    ids=["bowl", "plateau", "stair", "dip beside the wall"],
)
def test_a_scan_finds_the_first_change(alone, fun, x, flat, moved):
    case = alone(lambda points: fun(points[:, 0]), [x])
    scan_axes(case.box, case.best, 1e-5 if x == -3 else 1e-15, scan := new_scan(1))
    assert (scan.flat[0], scan.moved[0]) == (flat, moved)
