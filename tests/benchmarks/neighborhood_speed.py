"""Time the distance neighborhoods: how they grow with the swarm, and beside NumPy and SciPy.

    python tests/benchmarks/neighborhood_speed.py

The NumPy versions do the same work with the fastest plain tools: a k-d tree in 2-D, and otherwise a
table of distances with a partial sort. The function is Rastrigin's, in NumPy for them and built in for us.
"""

import tracemalloc

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from timing import best_seconds

import swarmkit

WALL, CHI, PHI, PULL = 5.12, 0.7298, 4.1, 1.49618
GENERATIONS = 60
NO_POLISH = "reserve = 0"  # beside NumPy, so that both make the same evaluations


def rastrigin(x):
    return (x * x - 10 * np.cos(2 * np.pi * x) + 10).sum(axis=-1)


def run_swarmkit(recipe, size, dim, changes=""):
    recipe = swarmkit.load_recipe(recipe).override(f"size = {size}; {changes}")
    problem = swarmkit.get_problem("rastrigin", dim)
    return lambda: swarmkit.solve(problem, recipe, iterations=GENERATIONS, seed=1)


def start(size, dim):
    rng = np.random.default_rng(1)
    x = rng.uniform(-WALL, WALL, (size, dim))
    return rng, x, x.copy(), rastrigin(x)


def keep_better(pbest, cost, points, values):
    better = values < cost
    pbest[better], cost[better] = points[better], values[better]


def numpy_lips(size, dim, block):
    """`block` particles move at once: 1 as published, or all of them."""
    rng, x, pbest, cost = start(size, dim)
    v = rng.uniform(-WALL, WALL, x.shape)
    for generation in range(GENERATIONS):
        k = 2 + 4 * generation // GENERATIONS
        weights, depths = rng.uniform(0, PHI / k, (size, k, dim)), rng.uniform(0, WALL / 2, x.shape)
        for first in range(0, size, block):
            rows = slice(first, first + block)
            near = np.argpartition(cdist(pbest[rows], pbest, "sqeuclidean"), k - 1)[:, :k]
            pull = (weights[rows] * (pbest[near] - x[rows, None])).sum(axis=1)
            v[rows] = np.clip(CHI * (v[rows] + pull), -WALL, WALL)
            moved = x[rows] + v[rows]
            x[rows] = np.where(abs(moved) > WALL, np.copysign(WALL - depths[rows], moved), moved)
            keep_better(pbest[rows], cost[rows], x[rows], rastrigin(x[rows]))
    return cost


def numpy_lsepso(size, dim):
    rng, x, pbest, cost = start(size, dim)
    v, everyone, force = np.zeros_like(x), np.arange(size), np.empty((size, size))
    for _ in range(GENERATIONS):
        near = KDTree(pbest).query(pbest, 4)[1][:, 1:]
        sign = np.where(cost[near] <= cost[:, None], PULL, -PULL)[..., None]
        steps = sign * rng.random((size, 3, dim)) * (pbest[near] - pbest[:, None])
        trials = np.clip(pbest[:, None] + steps, -WALL, WALL)
        values = rastrigin(trials)
        best = everyone, values.argmin(axis=1)
        keep_better(pbest, cost, trials[best], values[best])

        cdist(pbest, pbest, "sqeuclidean", out=force)
        force[force == 0] = np.inf
        guide = pbest[np.divide(cost.max() - cost, force, out=force).argmax(axis=1)]
        v = CHI * v + PULL * (rng.random(x.shape) * (pbest - x) + rng.random(x.shape) * (guide - x))
        x = np.clip(x + v, -WALL, WALL)
        keep_better(pbest, cost, x, rastrigin(x))
    return cost


def peak_bytes(run):
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth():
    sizes = np.array([1000, 10_000])
    runs = [run_swarmkit("lips", size, 2, "update = synchronous") for size in sizes]
    each = best_seconds(*runs, repeats=3) / [run().nfev for run in runs] * 1e9
    print("synchronous LIPS, 2-D  ns an evaluation  peak MB")
    for size, run, nanoseconds in zip(sizes, runs, each, strict=True):
        print(f"{size:11,} particles {nanoseconds:17.0f} {peak_bytes(run) / 1e6:8.1f}")
    print(f"{'ratio':>21} {each[1] / each[0]:17.2f}\n")


def beside_numpy():
    cases = {
        "LIPS, 600 in 10-D": (run_swarmkit("lips", 600, 10, NO_POLISH), lambda: numpy_lips(600, 10, 1)),
        "synchronous LIPS, 600 in 10-D": (
            run_swarmkit("lips", 600, 10, f"{NO_POLISH}; update = synchronous"),
            lambda: numpy_lips(600, 10, 600),
        ),
        "LSEPSO, 1,000 in 2-D": (run_swarmkit("lsepso", 1000, 2, NO_POLISH), lambda: numpy_lsepso(1000, 2)),
    }
    print(f"{'':30} swarmkit ms  NumPy ms  ratio  median personal bests")
    for name, runs in cases.items():
        ours, theirs = best_seconds(*runs, repeats=3) * 1e3
        medians = " and ".join(f"{np.median(costs):.3g}" for costs in (runs[0]().population.fun, runs[1]()))
        print(f"{name:30} {ours:11.0f} {theirs:9.0f} {theirs / ours:6.1f}  {medians}")


if __name__ == "__main__":
    growth()
    beside_numpy()
