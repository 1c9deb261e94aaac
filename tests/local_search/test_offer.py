import numpy as np
import pytest

from swarmkit.local_search.offer import offer
from swarmkit.local_search.search import new_incumbent


def wells(x):
    return ((x**2 - 1) ** 2).sum(axis=1)


def test_an_optimum_is_kept_once_and_its_repeats_are_counted(alone):
    case = alone(wells, [0])
    case.archive.takes_offers = True
    new = [
        offer(case.box, case.archive, new_incumbent(x, wells(x[None])[0], 0.1), False)[0]
        for x in np.array([[1.01], [-1], [1]])
    ]
    assert new == [True, True, False]
    assert (case.archive.x.tolist(), case.archive.repeats.tolist()) == ([[1], [-1]], [1, 0])


@pytest.mark.parametrize("must_keep", [False, True])
def test_with_no_archive_only_what_must_be_kept_is(alone, must_keep):
    case = alone(wells, [0])
    assert offer(case.box, case.archive, new_incumbent(np.ones(1), 0.0, 0.1), must_keep)[0]
    assert len(case.archive) == must_keep
