import os
import threading
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.pool import ThreadPool

import pytest

from swarmkit import InputError, minimize
from swarmkit.optimize.objective.pool import WorkerError

SHORT = {"recipe": "r3pso", "budget": 200, "seed": 1}


@pytest.mark.filterwarnings("ignore:.*one particle at a time")
def test_args_give_the_same_result_on_every_path(recipe, box, himmelblau, assert_same):
    def fun(x, shift):
        return himmelblau(x - shift / 8)

    options = {"args": (4,), "budget": 300, "seed": 1}
    serial = minimize(fun, box, recipe, **options)
    assert serial.fun == himmelblau(serial.x - 0.5)
    assert_same(minimize(fun, box, recipe, vectorized=True, **options), serial)
    assert_same(minimize(fun, box, recipe, workers=map if recipe else 2, **options), serial)


def test_a_lambda_runs_in_other_processes_that_end_with_the_run(box):
    pids = set(minimize(lambda x: os.getpid(), box, workers=2, **SHORT).population.fun)
    assert os.getpid() not in pids
    for pid in pids:
        with pytest.raises(ProcessLookupError):
            os.kill(int(pid), 0)


@pytest.mark.parametrize("vectorized", [False, True])
def test_the_users_own_map_or_executor_is_used_and_left_open(himmelblau, box, assert_same, vectorized):
    serial = minimize(himmelblau, box, **SHORT)

    def elsewhere(x):
        assert threading.current_thread() is not threading.main_thread()
        return himmelblau(x)

    with ThreadPoolExecutor(3) as executor, ThreadPool(3) as pool:
        for workers in (executor, executor.map, pool, pool.map):
            assert_same(minimize(elsewhere, box, workers=workers, vectorized=vectorized, **SHORT), serial)


def test_a_dask_client_or_its_executor_gives_the_same_result(himmelblau, box, assert_same):
    from distributed import Client, LocalCluster

    options = {**SHORT, "budget": 70}
    serial = minimize(himmelblau, box, **options)
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
    with LocalCluster(n_workers=1, processes=False, **loopback) as cluster, Client(cluster) as client:
        for workers in (client, client.get_executor()):
            assert_same(minimize(himmelblau, box, workers=workers, **options), serial)


def test_a_map_that_drops_results_is_refused(himmelblau, box):
    with pytest.raises(InputError, match="one result for each of its 50 tasks"):
        minimize(himmelblau, box, workers=lambda fun, points: map(fun, points[1:]), **SHORT)


def test_a_function_that_cannot_be_sent_is_refused(box):
    lock = threading.Lock()
    with pytest.raises(InputError, match=r"cannot be sent to worker processes: .*lock"):
        minimize(lambda x: lock.locked(), box, workers=2)


def test_an_exception_in_a_worker_arrives_with_its_traceback_and_point(box):
    def fragile(x):
        return 1 / int(x[0] != 3)

    with pytest.raises(ZeroDivisionError) as caught:
        minimize(fragile, box, workers=2, x0=(3, 2), **SHORT)
    assert "swarmkit was evaluating x = [3.0, 2.0]" in caught.value.__notes__
    assert "in fragile" in str(caught.value.__cause__)


def test_a_worker_that_dies_loses_no_finished_evaluation(himmelblau, box, recorded, tmp_path, assert_same):
    unbroken = recorded(himmelblau)
    expected = minimize(unbroken, box, **SHORT)
    points = [point.tolist() for point in unbroken.points]
    first = next(k for k in range(70, 200) if points.index(points[k]) == k)  # a particle may stand still
    fatal, log = points[first], tmp_path / "log"

    def crashing(x):
        if x.tolist() == fatal:
            os._exit(1)
        with log.open("a") as file:
            file.write(".")
        return himmelblau(x)

    with pytest.raises(WorkerError, match="A worker process died") as caught:
        minimize(crashing, box, workers=2, checkpoint=tmp_path / "run", **SHORT)
    assert caught.value.partial_result.nfev == first
    assert f"swarmkit was evaluating x = {fatal}" in caught.value.__notes__
    rest = recorded(himmelblau)
    assert_same(minimize(rest, box, checkpoint=tmp_path / "run", **SHORT), expected)
    assert len(log.read_text()) + len(rest.values) == expected.nfev


def test_a_recipe_that_moves_one_particle_at_a_time_says_what_would_be_parallel(himmelblau, box):
    with pytest.warns(UserWarning, match="cannot run in parallel. Set `update = synchronous`") as caught:
        minimize(himmelblau, box, "lips", workers=map, budget=60)
    assert caught[0].filename == __file__
