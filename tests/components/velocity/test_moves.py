"""Starts, velocity rules, walls and the personal best's update, each beside its equation in NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

DIMS = pytest.mark.parametrize("dim", [1, 7, 8, 9, 16, 30])  # around the eight axes that are worked at once
SIZE = 10


def moving(engine, statements, dim):
    """A swarm some generations on, so that positions, velocities and personal bests all differ."""
    run = engine(f"size = {SIZE}; init = uniform(speed = 0.3); {statements}", dim=dim).generations(3)
    swarm = run.swarm
    return run, swarm, swarm.x.copy(), swarm.v.copy(), swarm.pbest.copy(), swarm.pbest_cost.copy()


def assert_close(actual, expected):
    assert_allclose(actual, expected, rtol=1e-12, atol=1e-12)


@pytest.mark.parametrize("init", ["uniform", "sobol", "latin"])
def test_a_start_fills_the_box_and_the_range_of_speeds(engine, init):
    swarm = engine(f"size = 1024; init = {init}(speed = 0.25)", dim=3).swarm
    for shares in (swarm.x - swarm.low) / swarm.width, swarm.v / swarm.width * 2 + 0.5:
        assert_allclose(np.sort(shares, axis=0).T, [np.linspace(0, 1, 1024)] * 3, atol=0.06)
    assert_array_equal(swarm.pbest, swarm.x)
    assert not engine(f"init = {init}").swarm.v.any()


@pytest.mark.parametrize(("init", "size"), [("sobol", 64), ("latin", 50)])
def test_an_even_start_has_one_particle_in_each_slice(engine, init, size):
    swarm = engine(f"size = {size}; init = {init}", dim=3).swarm
    slices = np.floor((swarm.x - swarm.low) / swarm.width * size)
    assert_array_equal(np.sort(slices, axis=0).T, [np.arange(size)] * 3)


@DIMS
@pytest.mark.parametrize(
    ("rule", "equation"),
    [
        ("constricted(chi = 0.6, phi = 3)", lambda v, own, other: 0.6 * (v + 1.5 * own + 1.5 * other)),
        ("inertia(w = 0.4, c1 = 1.1, c2 = 1.9)", lambda v, own, other: 0.4 * v + 1.1 * own + 1.9 * other),
    ],
    ids=["constricted", "inertia"],
)
def test_a_particle_follows_its_own_best_and_its_best_informant(engine, rule, equation, dim):
    run, swarm, x, v, p, cost = moving(engine, f"neighborhood = ring(size = 3); velocity = {rule}", dim)
    r = run.next_draws()(SIZE, 2, dim)
    ring = (np.arange(SIZE)[:, None] + [-1, 0, 1]) % SIZE
    g = p[ring[np.arange(SIZE), cost[ring].argmin(axis=1)]]
    run.generations()
    assert_close(swarm.v, equation(v, r[:, 0] * (p - x), r[:, 1] * (g - x)))


@DIMS
@pytest.mark.parametrize("constrict", ["all", "velocity"])
def test_fips_is_equation_6_of_the_lips_paper(engine, constrict, dim):
    rule = f"velocity = fips(chi = 0.6, phi = 3.3, constrict = {constrict})"
    run, swarm, x, v, p, _ = moving(engine, f"neighborhood = ring(size = 3); {rule}", dim)
    phi_j = run.next_draws()(SIZE, 3, dim) * 3.3 / 3
    phi = phi_j.sum(axis=1)
    centre = (phi_j * p[(np.arange(SIZE)[:, None] + [-1, 0, 1]) % SIZE]).sum(axis=1) / phi
    run.generations()
    pull = phi * (centre - x)
    assert_close(swarm.v, 0.6 * (v + pull) if constrict == "all" else 0.6 * v + pull)


COASTING = "velocity = inertia(w = 1, c1 = 0, c2 = 0)"


@DIMS
@pytest.mark.parametrize("vmax", ["10%", "0.2"])
def test_the_speed_limit_holds_along_each_axis(engine, vmax, dim):
    run, swarm, *_ = moving(engine, f"{COASTING}; vmax = {vmax}", dim)
    swarm.x, swarm.v = 0.5, np.random.default_rng(1).normal(0, 0.6, swarm.v.shape)
    limit = 0.1 * swarm.width if "%" in vmax else 0.2
    expected = np.clip(swarm.v, -limit, limit)
    run.generations()
    assert_close(swarm.v, expected)
    assert_close(swarm.x, 0.5 + expected)


def reflect(x, low, high, draw):
    while ((x < low) | (x > high)).any():
        x = np.where(x < low, 2 * low - x, np.where(x > high, 2 * high - x, x))
    return x


def clip(x, low, high, draw):
    return np.clip(x, low, high)


def wrap(x, low, high, draw):
    return low + (x - low) % (high - low)


def reenter(x, low, high, draw):
    depth, outside = np.zeros_like(x), (x < low) | (x > high)
    depth[outside] = draw(outside.sum()) / 4
    return np.where(x < low, low + depth * (high - low), np.where(x > high, high - depth * (high - low), x))


@DIMS
@pytest.mark.parametrize("wall", [reflect, clip, wrap, reenter])
def test_a_wall_brings_a_particle_back_and_keeps_its_velocity(engine, wall, dim):
    run, swarm, x, *_ = moving(engine, f"{COASTING}; boundary = {wall.__name__}", dim)
    v = np.random.default_rng(1).normal(0, 9, x.shape)
    v[1:] *= np.eye(dim)[np.linspace(0, dim - 1, SIZE - 1).astype(int)]  # the others cross one wall each
    swarm.v, draw = v, run.next_draws()
    draw(SIZE, 2, dim)
    run.generations()
    assert_close(swarm.x, wall(x + v, swarm.low, swarm.high, draw))
    assert_array_equal(swarm.v, v)


@DIMS
def test_a_better_position_replaces_the_personal_best(engine, dim):
    run, swarm, *_ = moving(engine, "", dim)
    seen = set()
    for _ in range(5):
        p, cost = swarm.pbest.copy(), swarm.pbest_cost.copy()
        run.generations()
        seen |= set(better := swarm.cost < cost)
        assert_array_equal(swarm.pbest, np.where(better[:, None], swarm.x, p))
        assert_array_equal(swarm.pbest_cost, np.minimum(swarm.cost, cost))
    assert seen == {True, False}


@pytest.mark.parametrize(
    ("ties", "value", "moves"), [("true", 1, True), ("false", 1, False), ("true", np.nan, False)]
)
def test_an_equal_value_replaces_the_personal_best_only_if_asked(engine, ties, value, moves):
    statements = f"init = uniform(speed = 0.3); replacement = own(ties = {ties})"
    run = engine(statements, lambda x: np.full(len(x), value)).generations()
    assert_array_equal(run.swarm.pbest, run.batches[1 if moves else 0])


def test_an_asynchronous_particle_sees_what_the_one_before_it_found(engine):
    run, swarm, x, v, p, cost = moving(
        engine, "update = asynchronous; velocity = inertia; boundary = clip", 4
    )
    draw, leaders = run.next_draws(), set()
    for _ in range(15):
        for i in range(SIZE):
            leaders.add((cost.argmin(), cost.min()))
            v[i] = 0.7298 * v[i] + 1.49618 * (draw(4) * (p[i] - x[i]) + draw(4) * (p[cost.argmin()] - x[i]))
            x[i] = np.clip(x[i] + v[i], swarm.low, swarm.high)
            if (value := engine.ripples(x[[i]])[0]) < cost[i]:
                p[i], cost[i] = x[i], value
    run.generations(15)
    assert len(leaders) > 1
    assert_allclose(swarm.pbest, p, atol=1e-10)
