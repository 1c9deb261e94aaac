from functools import partial

import numpy as np
import pytest

from swarmkit.components.batches import run_all
from swarmkit.engine.gate import GateClosed
from swarmkit.local_search.noise import averaging


def wells(x):
    return ((x**2 - 1) ** 2).sum(axis=1)


@pytest.mark.parametrize(("batch", "sizes"), [(0, [1, 1, 1, 1, 1]), (2, [2, 2, 1])])
def test_searches_side_by_side_share_batches_and_get_their_own_costs(engine, batch, sizes):
    run, answers = engine("size = 1", wells, batch_size=batch), {}

    def ask(place, times):
        for _ in range(times):
            answers[place] = run.swarm.box.evaluate(np.full((1, 2), place))[0]

    run_all(run.swarm, [partial(ask, 0.0, 1), partial(ask, 1.0, 3), partial(ask, 2.0, 1)])
    assert answers == {0.0: 2, 1.0: 0, 2.0: 18}
    assert [len(batch) for batch in run.batches[1:]] == sizes


def test_one_search_takes_averages_and_counts_its_points_while_another_does_not(engine):
    box, counts = (run := engine("size = 1", wells, batch_size=8)).swarm.box, {}

    def ask(repeats):
        first = box.asked
        with averaging(box, repeats):
            for _ in range(3):
                box.evaluate(np.zeros((1, 2)))
        counts[repeats] = box.asked - first

    run_all(run.swarm, [partial(ask, 1), partial(ask, 4)])
    assert (counts, run.gate.spent - 1, box.route) == ({1: 3, 4: 12}, 15, None)


def test_searches_that_the_budget_cuts_short_are_wound_up(engine):
    run, ended = engine("size = 1", wells, batch_size=2, budget=6), []

    def ask():
        try:
            while True:
                run.swarm.box.evaluate(np.zeros((1, 2)))
        finally:
            ended.append(True)

    with pytest.raises(GateClosed):
        run_all(run.swarm, [ask, ask])
    assert (ended, run.swarm.box.route) == ([True, True], None)
