import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

from swarmkit.components.polish.local_search import LocalSearchPolish
from swarmkit.jit import Shared, Vector, compiled, interpreted
from swarmkit.jit.ahead import reachable
from swarmkit.jit.scratch import new, new_vector


class Note(Shared):
    number: float
    row: Vector


@interpreted
def in_python(made: Note, given: Note, row: Vector, fails: bool) -> int:
    given.seen = made.number, made.row.tolist(), row.tolist()
    made.row, made.number = 7, 2.5
    return 1 // (not fails)


@compiled
def inner(given: Note, length: int, fails: bool) -> float:
    made, room = new(Note), new_vector(length)
    made.row, made.number, room[0] = new_vector(2), 1.5, 3
    return in_python(made, given, room[:2], fails) + made.number + made.row[1]


@compiled
def outer(given: Note, length: int, fails: bool) -> float:
    room = new_vector(length)
    return inner(given, len(room), fails) + room[length - 1]


def test_python_and_compiled_code_call_each_other_and_share_scratch_objects():
    assert outer(given := Note(), 5, False) == 1 + 2.5 + 7
    assert given.seen == (1.5, [0, 0], [3, 0])


def test_scratch_memory_is_freed_on_return_and_by_an_exception():
    outer(given := Note(), 2, False)
    tracemalloc.start()
    outer(given, 10**6, False)
    with pytest.raises(ZeroDivisionError):
        outer(given, 10**6, True)
    now, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert now < 10**6 < 16 * 10**6 < peak
    with pytest.raises(MemoryError):
        outer(given, 2**59, False)


def test_a_compiled_function_refuses_other_types():
    with pytest.raises(TypeError, match="No matching definition"):
        outer(np.zeros(2), 5, False)


def test_a_part_reaches_what_it_can_call_through_python_and_no_more():
    names = {each.__name__ for each in reachable([LocalSearchPolish])}
    assert {"bfgs", "fit_model", "next_generation", "offer"} <= names
    assert not {"hop_from", "deflated_search"} & names


def test_another_process_fills_the_cache_with_the_functions_that_it_is_named(tmp_path):
    command = [sys.executable, "-m", "swarmkit.jit.ahead", "swarmkit.local_search.vectors.scale"]
    subprocess.run(command, env=os.environ | {"SWARMKIT_CACHE_DIR": str(tmp_path)}, check=True)
    assert [file.name.split("-")[0] for file in tmp_path.glob("*.kernel")] == [command[-1]]
