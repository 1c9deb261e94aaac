"""Time the default recipe beside pygmo's C++ CMA-ES, on Rastrigin's function.

    python tests/benchmarks/scout_speed.py

Each side has a compiled function and 100,000 evaluations, and is timed from set-up to result, on 3 seeds.
"""

import math

import numba
import pygmo
from timing import best_seconds

import swarmkit

BUDGET, POPULATION, SEEDS = 100_000, 20, (1, 2, 3)


@numba.njit
def rastrigin(x):
    total = 10.0 * len(x)
    for value in x:
        total += value * value - 10 * math.cos(2 * math.pi * value)
    return total


def run_scout(dim, **options):
    bounds = [(-5.12, 5.12)] * dim
    return sum(swarmkit.minimize(rastrigin, bounds, budget=BUDGET, seed=s, **options).nfev for s in SEEDS)


def run_pygmo(dim):
    evaluations = 0
    for seed in SEEDS:
        cmaes = pygmo.cmaes(BUDGET // POPULATION - 1, ftol=0, xtol=0, force_bounds=True, seed=seed)
        population = pygmo.population(pygmo.rastrigin(dim), POPULATION, seed=seed)
        evaluations += pygmo.algorithm(cmaes).evolve(population).problem.get_fevals()
    return evaluations


def main():
    print("dim  pygmo ns  within=1e-5: ns  ratio  every local optimum: ns  ratio")
    for dim in 2, 10, 30:
        runs = lambda d=dim: run_pygmo(d), lambda d=dim: run_scout(d, within=1e-5), lambda d=dim: run_scout(d)
        peer, best, every = best_seconds(*runs, repeats=3) / [run() for run in runs] * 1e9
        print(f"{dim:3} {peer:9.0f} {best:16.0f} {best / peer:6.2f} {every:24.0f} {every / peer:6.2f}")


if __name__ == "__main__":
    main()
