import pickle
from typing import Literal

import numpy as np
import pytest

from swarmkit.engine.swarm import best_informant, set_pbest
from swarmkit.jit import Matrix, Shared, Vector, compiled
from swarmkit.jit.rows import is_inside


class Inner(Shared):
    table: Matrix


class Outer(Shared):
    count: int
    total: float
    done: bool
    mode: Literal["add", "skip"]
    row: Vector
    inner: Inner


@compiled
def work(outer: Outer) -> None:
    if outer.mode == "add":
        outer.total += outer.inner.table[1, 2] + outer.row[-1]
        outer.row[0] = outer.count
    outer.count, outer.done = len(outer.row), True


@pytest.fixture
def outer():
    return Outer(count=-7, total=0.5, mode="add", row=[1, 2], inner=Inner(table=np.arange(6).reshape(2, 3)))


def test_python_and_compiled_code_see_each_others_writes(outer):
    work(outer)
    assert (outer.count, outer.total, outer.done, outer.row.tolist()) == (2, 7.5, True, [-7, 2])
    outer.mode = "skip"
    work(outer)
    assert outer.total == 7.5


def test_assignment_copies_into_an_array_and_replace_swaps_it(outer):
    row = outer.row
    outer.row = [3, 4]
    assert row.tolist() == [3, 4]
    outer.replace(row=np.zeros(5))
    work(outer)
    assert (outer.count, row.tolist()) == (5, [3, 4])


def test_what_would_leave_a_wrong_address_is_refused(outer):
    with pytest.raises(TypeError, match="must be a Inner"):
        outer.inner = outer
    with pytest.raises(ValueError, match="2 dimensions"):
        Inner(table=[1.0])
    with pytest.raises(TypeError, match="cannot be copied or pickled"):
        pickle.dumps(outer)


def test_the_swarms_helpers_work_in_plain_python_too(engine):
    swarm = engine(dim=9).generations().swarm
    set_pbest(swarm, 3, swarm.high, -1e9)
    assert best_informant(swarm, 0) == 3
    np.testing.assert_array_equal(swarm.pbest[3], swarm.high)


@compiled
def inside(point: Vector, low: Vector, high: Vector) -> bool:
    return is_inside(point, low, high)


@pytest.mark.parametrize("dim", [1, 7, 8, 9, 17])
def test_one_stray_coordinate_anywhere_puts_a_point_outside(dim):
    low, high = np.zeros(dim), np.ones(dim)
    assert inside(low, low, high)
    assert inside(high, low, high)
    for stray in -5e-324, np.nextafter(1, 2), np.inf, np.nan:
        assert not any(inside(np.where(axis, stray, 0.5), low, high) for axis in np.eye(dim))
