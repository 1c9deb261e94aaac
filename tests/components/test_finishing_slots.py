"""The neighborhoods by basin, and the parts that refine, keep and leave optima."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import swarmkit
from swarmkit import toolkit
from swarmkit.engine.space import Space

LINE = Space([-2], [2])


def wells(x):
    return ((x**2 - 1) ** 2).sum(axis=1)


def egg_box(x):
    return (x**2 - 10 * np.cos(2 * np.pi * x) + 10).sum(axis=1)


def groups(engine, neighborhood, places):
    run = engine(f"size = {len(places)}; neighborhood = {neighborhood}", wells, space=LINE)
    run.swarm.pbest = np.array(places)[:, None]
    run.swarm.pbest_cost = wells(run.swarm.pbest)
    run.generations()
    return {tuple(sorted(run.swarm.informants_of(i).tolist())) for i in range(len(places))}


def test_nearest_better_cuts_the_links_that_are_long_against_their_mean(engine):
    places = [1.0, 1.1, 1.25, -0.95, -0.8]
    assert groups(engine, "nearest_better", places) == {(0, 1, 2), (3, 4)}
    assert groups(engine, "nearest_better(factor = 4)", places) == {(0, 1, 2, 3, 4)}


def test_basin_cuts_a_short_link_over_a_hill_and_keeps_a_long_one_down_a_slope(engine):
    assert groups(engine, "basin", [1.0, 1.95, 0.15, -0.12]) == {(0, 1, 2), (3,)}


@pytest.mark.parametrize("refine", ["quasi_newton", "cma_es", "adaptive"])
def test_refinement_takes_each_niches_leader_to_its_optimum(engine, refine):
    run = engine(f"size = 20; neighborhood = basin; refine = {refine}(every = 2)", wells, space=LINE)
    swarm = run.generations(2).swarm
    assert set(np.round(swarm.pbest[swarm.pbest_cost < 1e-12, 0], 5)) == {-1, 1}


def test_an_archive_and_restarts_let_a_plain_swarm_collect_one_optimum_after_another(engine):
    def archived(parts):
        run = engine(f"size = 10; archive = distinct; {parts}", wells, budget=20_000)
        run.advance()
        assert_allclose(abs(run.swarm.archive.x), 1, atol=1e-6)
        return len(run.swarm.archive)

    assert (archived(""), archived("restart = scatter")) == (1, 4)


def test_a_niche_that_gains_nothing_is_restarted(engine):
    run = engine("size = 5; restart = scatter(patience = 20)", lambda x: np.zeros(len(x)))
    assert not run.generations(20).swarm.newborn.any()
    assert run.generations().swarm.newborn.any()


@pytest.fixture
def restarted(engine):
    def restart(parameters, known):
        run = engine(f"size = 200; restart = scatter({parameters})", wells, space=Space([-2, -2], [2, 2]))
        for x in known:
            run.swarm.archive.add(np.array(x, float), 0.0)
        run.swarm.v, run.swarm.pbest_cost, run.swarm.finished, run.swarm.finished_cost = 0.0, -1.0, True, -1.0
        return run.generations().swarm

    return restart


def test_mirrored_particles_go_to_the_missing_corner_of_the_known_optima(restarted):
    swarm = restarted("mirror = 0.5", [[1, 1], [1, -1], [-1, 1]])
    assert (swarm.x == -1).all(axis=1).any()
    assert not (swarm.x == 1).all(axis=1).any()


def test_repelled_particles_keep_away_from_the_known_optima(restarted):
    def nearest(share):
        return np.linalg.norm(restarted(f"repel = {share}", [[0, 0]]).x, axis=1).min()

    assert nearest(0) < 0.5 < 1.3 < nearest(0.5)  # half of the box lies within 1.6


def test_particles_move_for_longer_between_restarts_while_nothing_new_turns_up(engine):
    def restarts(growth):
        parts = f"refine = adaptive(every = 1); archive = distinct; restart = scatter(growth = {growth})"
        run = engine(f"size = 10; {parts}", wells, space=LINE)
        return sum(run.generations().swarm.newborn.any() for _ in range(100))

    assert restarts(1) == 100 > 2 * restarts(1.5)


def test_a_finished_niche_opens_when_its_leader_gains_or_is_placed_anew(engine):
    run = engine("size = 1", lambda x: np.zeros(len(x)))
    swarm = run.swarm
    toolkit.finish_niche(swarm, 0, swarm.pbest[0], 0.0)
    assert len(toolkit.finished_particles(run.generations().swarm)) == 1
    swarm.newborn[0] = True  # on a plateau, so its cost stays the same
    assert len(toolkit.finished_particles(run.generations().swarm)) == 0
    toolkit.finish_niche(swarm, 0, swarm.pbest[0], 0.0)
    swarm.pbest_cost[0] = -1.0
    assert len(toolkit.finished_particles(swarm)) == 0


@pytest.fixture
def offers(registry):
    """Declares the manual's `spaced` archive, and lists what it is offered."""
    offered = []

    @swarmkit.component("archive")
    class Spaced(swarmkit.Component):
        def prepare(self, swarm):
            def keep(x, cost):
                offered.append(x)
                near = np.flatnonzero(swarm.archive.distances(x) < 0.02)
                swarm.archive.improve(near[0], x, cost) if len(near) else swarm.archive.add(x, cost)
                return len(near) == 0

            toolkit.on_offer(swarm, keep)

        def step(self, swarm, start, stop):
            swarm.archive.keep(np.argsort(swarm.archive.cost)[:100])

    return offered


def test_deflation_works_with_a_users_archive(offers):
    recipe = swarmkit.load_recipe("scout").override("archive = spaced; escape = deflation")

    def two_bowls(x):
        return wells(x[:, :1]) + (x[:, 1:] ** 2).sum(axis=1)

    result = swarmkit.minimize(two_bowls, [(-2, 2)] * 4, recipe, budget=8000, seed=1, vectorized=True)
    assert (len(result.optima), result.evaluations_by_part["escape"] > 0) == (2, True)


def test_repeats_are_counted_for_a_users_archive(offers, engine):
    swarm = engine("archive = spaced", wells, space=LINE).swarm
    assert [swarmkit.toolkit.offer(swarm, [x], 0.0) for x in (1, -1, 1, 1)] == [True, True, False, False]
    assert swarm.archive.repeats.tolist() == [2, 0]


@pytest.mark.parametrize("recipe", ["stretching", "lips"])
def test_sequential_and_the_final_polish_offer_to_a_users_archive(offers, recipe):
    recipe = swarmkit.load_recipe(recipe).override("archive = spaced")
    result = swarmkit.minimize(wells, [(-2, 2)], recipe, budget=4000, seed=1, vectorized=True)
    assert {round(x[0]) for x in offers} == set(result.optima.x.round()[:, 0]) == {-1, 1}


@pytest.mark.parametrize(("limit", "kept"), [("capacity = 2", [0, 1]), ("local_optima = 1", [0, 1, 2, 3])])
def test_a_full_archive_keeps_the_best(engine, limit, kept):
    run = engine(f"size = 1; archive = distinct({limit})", lambda x: np.zeros(len(x)), within=2.5)
    for cost in (4, 0, 5, 1, 2, 3):
        run.swarm.archive.add(np.full(2, cost / 10), cost)
    archive = run.generations(10).swarm.archive
    assert archive.cost.tolist() == kept
    assert archive.nearest(np.full(2, 0.11), 1)[0].tolist() == [1]


def test_hops_reach_the_bottom_of_a_funnel_that_restarts_do_not():
    def ends(escape):
        recipe = swarmkit.load_recipe("scout").override(f"escape = {escape}")
        options = {"budget": 50_000, "vectorized": True}
        return [swarmkit.minimize(egg_box, [(-4, 6)] * 8, recipe, seed=s, **options).fun for s in range(10)]

    hops, restarts = ends("hop"), ends("none")
    assert sum(end < 1e-8 for end in hops) >= 4  # about one run in three stops a ripple short
    assert np.median(hops) < min(restarts)


def test_with_no_velocity_each_point_is_evaluated_once_and_an_idle_run_ends(engine):
    run = engine("size = 7; velocity = none", wells, budget=1000)
    run.advance()
    assert (len(run.points), run.over) == (7, True)


@pytest.mark.parametrize(("alone", "off"), [("basin_hopping", "detours"), ("deflation", "walks")])
def test_each_escape_is_hop_without_the_other(engine, alone, off):
    def points(escape):
        parts = "size = 14; refine = adaptive; archive = distinct; restart = scatter"
        run = engine(
            f"{parts}; escape = {escape}", lambda x: np.minimum(egg_box(x), 9 + (x**2).sum(1)), budget=6000
        )
        run.advance()
        return run.points.tolist()

    assert points(alone) == points(f"hop({off} = 0)") != points("none")
