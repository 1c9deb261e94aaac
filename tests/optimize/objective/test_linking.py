import numba
import numpy as np
import pytest

from swarmkit import minimize
from swarmkit.jit.compiler import compile_listeners, compile_seconds

BOX, RUN = [(-2, 2)] * 2, {"recipe": "lips", "budget": 2000, "seed": 1}


def test_a_new_njit_function_needs_no_kernel_of_its_own(request):
    minimize(numba.njit(lambda x: x[0] ** 2 + x[1] ** 2), BOX, **RUN)
    compile_listeners.append(refuse := lambda: pytest.fail("A kernel was compiled."))
    request.addfinalizer(lambda: compile_listeners.remove(refuse))
    assert minimize(numba.njit(lambda x: x[0] ** 2 + x[1] ** 2 + 0.0), BOX, **RUN).fun < 1e-12


def test_one_that_overwrites_its_point_and_raises_is_reported_at_the_true_point():
    @numba.njit
    def fun(x):
        first, x[:] = x[0], 9.0
        if abs(first) < 1e-3:
            raise ValueError("near the middle")
        return first**2

    with pytest.raises(ValueError, match="near the middle") as caught:
        minimize(fun, BOX, **RUN)
    assert abs(float(caught.value.__notes__[0].split("[")[1].split(",")[0])) < 1e-3


def test_a_time_limit_leaves_out_compiling(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr("swarmkit.optimize.run.monotonic", lambda: clock[0])

    def compiles(x):
        clock[0] += 1
        compile_seconds[0] += 1
        return np.sum(x**2)

    assert "budget" in minimize(compiles, BOX, time_limit=5, **RUN).message.split(".")[0]
