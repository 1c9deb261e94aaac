import itertools
import json

import numpy as np
import pytest

from swarmkit import Optimizer, get_problem, load_recipe, minimize, roots, solve

BOX = [(-6, 6)] * 2
MINIMA = get_problem("himmelblau").optima.x
TRACKERS = ["tracker", "mqso", "dynamic_spso", "rspso"]


class Moving:
    """Himmelblau's function, which goes round a circle by `step` after every `period` calls."""

    def __init__(self, period=3000, step=0.3, noise=0.0, rise=0.0):
        self.period, self.step, self.noise, self.rise = period, step, noise, rise
        self.calls, self.rng = 0, np.random.default_rng(0)

    def shift(self, calls=None):
        angle = (np.asarray(self.calls if calls is None else calls) - 1) // self.period * self.step
        return np.stack([np.sin(angle), np.cos(angle) - 1], axis=-1)

    def now(self, x):
        a, b = (x - self.shift()).T
        return (a * a + b - 11) ** 2 + (a + b * b - 7) ** 2 + self.rise * ((self.calls - 1) // self.period)

    def __call__(self, x):
        self.calls += 1
        return self.now(x) + self.noise * self.rng.normal()

    def assert_found(self, result, radius):
        distances = np.linalg.norm(result.optima.x[:, None] - MINIMA - self.shift(), axis=2)
        assert sorted(distances.argmin(axis=1)) == [0, 1, 2, 3]
        assert distances.min(axis=1).max() < radius


@pytest.mark.parametrize("recipe", TRACKERS)
def test_the_result_describes_the_present_landscape_even_if_earlier_ones_were_better(recipe):
    result = minimize(f := Moving(rise=1), BOX, recipe, budget=20_000, seed=1)
    f.assert_found(result, 0.05)
    assert (result.changes, result.noise, result.success) == (6, 0, True)
    assert result.optima.fun == pytest.approx(f.now(result.optima.x))
    assert result.population.fun == pytest.approx(f.now(result.population.x))
    assert result.fun == f.now(result.x) == pytest.approx(6, abs=0.01)
    assert "seen to change 6 times" in result.message
    assert sum(result.evaluations_by_part.values()) == result.nfev == f.calls <= 20_000


@pytest.mark.parametrize("budget", range(3000, 3080, 8))
def test_a_change_among_the_last_evaluations_leaves_no_old_value(budget):
    result = minimize(f := Moving(1000, 0.02, rise=1), BOX, "tracker", budget=budget, seed=1)
    assert len(result.optima)
    assert result.optima.fun == pytest.approx(f.now(result.optima.x))
    assert result.fun == f.now(result.x)


def test_ask_and_tell_needs_no_notice():
    f, optimizer = Moving(), Optimizer(BOX, "tracker", budget=14_000, seed=1)
    while not optimizer.done:
        optimizer.tell([f(x) for x in optimizer.ask()])
    f.assert_found(optimizer.result(), 0.05)


def test_a_function_that_never_rests_is_followed_and_not_called_noisy():
    result = minimize(f := Moving(1, 1e-4), BOX, "tracker", budget=20_000, seed=1)
    f.assert_found(result, 0.15)
    assert result.noise == 0


@pytest.mark.parametrize(("period", "changes"), [(10**9, 0), (3000, 6)])
def test_noise_is_told_from_change(period, changes):
    result = minimize(f := Moving(period, noise=0.01), BOX, "tracker", budget=20_000, seed=1)
    f.assert_found(result, 0.05)
    assert result.changes == changes
    assert 0.005 < result.noise < 0.02


def test_a_change_that_leaves_the_best_point_alone_is_detected():
    calls = []

    def f(x):
        calls.append(x)
        return min((x[0] + 3) ** 2, 1 + (x[0] - 3 - (len(calls) > 2000)) ** 2)

    result = minimize(f, [(-6, 6)], "tracker", budget=5000, seed=1)
    assert result.changes == 1
    assert result.optima.x[:, 0] == pytest.approx([-3, 4], abs=0.02)


@pytest.mark.parametrize("recipe", TRACKERS)
def test_on_a_fixed_function_a_tracker_confirms_its_optima(recipe):
    result = minimize(f := Moving(10**9), BOX, recipe, budget=20_000, seed=1)
    f.assert_found(result, 1e-6)
    assert result.changes == 0


def test_the_tracker_gets_off_plateaus_and_failures():
    f = Moving()
    result = minimize(
        lambda x: np.nan if x[0] > 5.5 else min(f(x), 60), BOX, "tracker", budget=20_000, seed=1
    )
    best = np.linalg.norm(result.optima.x[:4, None] - MINIMA - f.shift(), axis=2)
    assert best.min(axis=0).max() < 0.05


@pytest.mark.parametrize("recipe", ["scout", "lips"])
@pytest.mark.parametrize("settings", [(3000, 0.3), (1, 1e-4), (7000, 0.01), (3000, 0, 0, -1)])
def test_a_recipe_for_fixed_functions_says_so_and_does_not_call_it_noise(recipe, settings):
    result = minimize(Moving(*settings), BOX, recipe, budget=10_000, seed=1)
    assert (result.changes, result.noise, result.success) == (1, 0, False)
    assert "changed during the run" in result.message
    assert "nois" not in result.message


@pytest.mark.parametrize("seed", range(5))
def test_neither_noise_nor_single_precision_is_called_a_change(seed):
    def by_batch(points):  # as on a GPU, the last digit depends on the batch
        return (1000 + f.now(points) * 20) * (1 + 6e-8 * (len(points) % 2))

    f = Moving(10**9, noise=0.1)
    f.calls, f.rng = 1, np.random.default_rng(seed)
    for recipe in ("scout", "tracker"):
        assert minimize(f, BOX, recipe, budget=3000, seed=seed).changes == 0
        assert minimize(by_batch, BOX, recipe, budget=3000, seed=seed, vectorized=True).changes == 0


def wells(x):
    return (x[0] ** 2 - 4) ** 2 / 10 + (x[1] - 0.3) ** 2


@pytest.mark.parametrize(
    "noisy",
    [
        lambda y, rng: round(y + 0.003 * rng.normal(), 2),
        lambda y, rng: round(y + 0.02 * rng.normal(), 1),
        lambda y, rng: y * (1 + 0.1 * rng.normal()),
        lambda y, rng: y + 0.01 * rng.standard_t(2),
        lambda y, rng: y + (rng.random() < 0.03),
        lambda y, rng: y if rng.random() > 0.1 else np.nan,
    ],
    ids=["rounded", "coarse", "relative", "heavy tails", "outliers", "failures"],
)
@pytest.mark.parametrize("recipe", ["tracker", "scout", "lips"])
def test_no_kind_of_noise_is_called_a_change(recipe, noisy):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        result = minimize(
            lambda x, rng: noisy(wells(x), rng), BOX, recipe, budget=4000, seed=seed, args=(rng,)
        )
        assert json.loads(result.to_json())["changes"] == 0


@pytest.mark.parametrize("recipe", ["tracker", "scout"])
def test_a_region_that_begins_to_fail_is_a_change(recipe):
    calls = itertools.count()
    result = minimize(
        lambda x: np.nan if next(calls) >= 4000 and x[0] > 0 else wells(x) - x[0] / 10,
        BOX,
        recipe,
        budget=9000,
        seed=1,
    )
    assert result.changes == 1
    assert result.optima.x[:, 0] == pytest.approx([-2], abs=0.1) or not result.success


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("fun", "integrality", "expected"),
    [
        (lambda x: ((x - 0.3) ** 2).sum(), [1, 1], [2, 2]),
        (lambda x: ((x - 0.3) ** 2).sum(), [1, 0], [2, 2.3]),
        (lambda x: 100 * (x[0] + x[1]) ** 2 + (x[0] - x[1]) ** 2 / 10, None, [2, 2]),
        (lambda x: 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2, None, [3, 3]),
    ],
    ids=["integers", "mixed", "valley", "curved valley"],
)
def test_one_moving_minimum_gives_one_row(fun, integrality, expected, seed):
    calls = itertools.count()
    options = {"integrality": integrality, "budget": 19_000, "seed": seed}
    result = minimize(lambda x: fun(x - next(calls) // 4000 / 2), BOX, "tracker", **options)
    assert result.optima.x == pytest.approx(np.array([expected]), abs=0.05)


def test_roots_that_move_are_listed():
    calls = itertools.count()
    result = roots(
        lambda x: [x[0] ** 2 - 1 - next(calls) // 2000 * 0.75, x[1] - x[0]],
        BOX,
        "tracker",
        budget=9500,
        seed=1,
    )
    assert np.sort(result.optima.x[:, 0]) == pytest.approx([-2, 2], abs=1e-3)


def test_an_archive_starts_anew_at_a_change():
    recipe = load_recipe("scout").override(
        "controller = change_detection; when changed { pbest_hook = reevaluate }"
    )
    result = minimize(f := Moving(20_000), BOX, recipe, budget=38_000, seed=1)
    f.assert_found(result, 1e-5)


def test_the_history_has_a_track_for_each_optimum_and_the_pictures_show_them(tmp_path):
    from matplotlib.figure import Figure

    result = minimize(f := Moving(), BOX, "tracker", budget=20_000, seed=1, history=True)
    calls, tracks = f.calls, result.history.tracks
    assert [len(track.nfev) for track in tracks] == [7] * 4
    for track in tracks:
        still = track.x - f.shift(track.nfev - 500)  # a change is detected a little after it comes
        assert np.linalg.norm(still[:, None] - MINIMA, axis=2).max(axis=0).min() < 0.05
    (drawn,) = (
        each for each in result.plot(Figure().add_subplot()).collections if each.get_label() == "tracks"
    )
    assert drawn.get_segments()[0].tolist() == tracks[0].x.tolist()
    result.animate(tmp_path / "tracks.gif")
    assert f.calls == calls  # a plot would move the function on
    assert (
        result.optima.x.tolist()
        == minimize(Moving(), BOX, "tracker", budget=20_000, seed=1).optima.x.tolist()
    )


def test_a_long_history_is_thinned_evenly():
    history = minimize(Moving(1, 1e-5), BOX, "tracker", budget=60_000, seed=1, history=True).history
    assert 128 <= len(history.nfev) <= 257
    assert np.median(history.nfev) == pytest.approx(30_000, rel=0.1)


def test_each_response_lowers_the_offline_error():
    def errors(recipe, change=""):
        chosen = load_recipe(recipe).override(change) if change else recipe
        runs = (solve("moving_peaks", chosen, budget=100_000, seed=seed) for seed in range(1, 21))
        return np.array([run.measures["offline_error"] for run in runs])

    tracker, mqso = errors("tracker"), errors("mqso")
    assert (mqso < errors("mqso", "controller = none")).all()
    assert tracker.mean() < mqso.mean()
    assert errors("rspso").mean() < errors("rspso", "restart.regression = none").mean()
    assert tracker.mean() < errors("tracker", "when changed = { pbest_hook = reevaluate }").mean()
