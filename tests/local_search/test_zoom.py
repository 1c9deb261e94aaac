import pytest

from swarmkit.local_search.offer import offer
from swarmkit.local_search.polish import polish
from swarmkit.local_search.zoom import zoom


def test_it_finds_the_neighbour_of_an_optimum_at_a_millionth_of_the_box(alone):
    case = alone(lambda x: ((x[:, 0] - 1) * (x[:, 0] - 1.000006) * 1e12) ** 2, [1])
    polish(case.box, case.best)
    offer(case.box, case.archive, case.best, True)
    zoom(case.box, case.archive, 0)
    assert case.archive.x[:, 0] == pytest.approx([1, 1.000006], abs=1e-9)
