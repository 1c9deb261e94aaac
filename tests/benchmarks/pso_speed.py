"""Time an ordinary swarm beside pygmo's C++ and pyswarms' NumPy: 30 particles on Rosenbrock in 30-D.

    python tests/benchmarks/pso_speed.py

Each side gets the same algorithm and budget, and is timed from set-up to result. swarmkit keeps its default
reserve, so its time includes the final polish.
"""

import contextlib
import logging
import tempfile
from functools import partial

import numba
import numpy as np
import pygmo
from timing import best_seconds

import swarmkit

SIZE, DIM, LOW, HIGH = 30, 30, -5.0, 10.0
BOUNDS = [(LOW, HIGH)] * DIM
RING = swarmkit.parse_recipe(
    "recipe ring { size = 30; update = asynchronous; vmax = 50%\n"
    "init = uniform(speed = 0.5); neighborhood = ring(size = 5); velocity = constricted; boundary = clip }"
)
STAR = swarmkit.parse_recipe(
    "recipe star { size = 30; update = synchronous\n"
    "neighborhood = star; velocity = inertia(w = 0.7298, c1 = 1.49618, c2 = 1.49618); boundary = wrap }"
)
MIXED = swarmkit.parse_recipe("""
recipe mixed extends r3pso {
  size         = linear(18 * dim, 4)
  neighborhood = union(ring(size = 3), euclidean(k = 2))
  velocity     = chain(inertia(w = random(0.5, 1)), jitter(size = 0.1%))
  for 30%   { velocity = bare_bones }
  after 60% { neighborhood = euclidean(k = adapt(2, 8)) }
}""")


@numba.njit
def compiled_rosenbrock(x):
    total = 0.0
    for d in range(len(x) - 1):
        total += 100 * (x[d + 1] - x[d] ** 2) ** 2 + (x[d] - 1) ** 2
    return total


def numpy_rosenbrock(x):
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (x[:, :-1] - 1) ** 2).sum(axis=1)


def python_sphere(x):
    """As cheap as a Python function gets, so that the optimiser's own time shows."""
    return x @ x


class PygmoSphere:
    def fitness(self, x):
        return (x @ x,)

    def get_bounds(self):
        return [LOW] * DIM, [HIGH] * DIM


def run_swarmkit(fun, recipe, budget, **options):
    """Returns its evaluations, since the polish may leave some unused."""
    return swarmkit.minimize(fun, BOUNDS, recipe, budget=budget, seed=1, **options).nfev


def run_pygmo(problem, budget):
    ring_of_five = pygmo.pso(budget // SIZE - 1, variant=5, neighb_type=2, neighb_param=4, seed=1)
    population = pygmo.algorithm(ring_of_five).evolve(pygmo.population(problem, SIZE, seed=1))
    assert population.problem.get_fevals() == budget


def run_pyswarms(budget):
    from pyswarms.single import GlobalBestPSO

    options = {"w": 0.7298, "c1": 1.49618, "c2": 1.49618}
    optimiser = GlobalBestPSO(SIZE, DIM, options, bounds=tuple(np.transpose(BOUNDS)))
    optimiser.optimize(numpy_rosenbrock, budget // SIZE, verbose=False)


def compare(objective, peer, budget, ours, theirs):
    mine, other = (
        best_seconds(lambda: ours(budget), lambda: theirs(budget), repeats=25) / [ours(budget), budget] * 1e9
    )
    print(f"{objective:22} {peer:9} {budget:7} {mine:11.0f} {other:8.0f} {other / mine:6.2f}")


def times_r3pso(dim, changes):
    problem = swarmkit.get_problem("rosenbrock", dim)
    recipes = [recipe.override(changes) for recipe in (MIXED, swarmkit.load_recipe("r3pso"))]
    runs = [partial(swarmkit.solve, problem, recipe, budget=300_000, seed=1) for recipe in recipes]
    mixed, plain = best_seconds(*runs) / [run().nfev for run in runs]
    return mixed / plain


def main():
    print(f"{'objective':22} {'peer':9}  budget swarmkit ns  peer ns  ratio")
    built_in = swarmkit.get_problem("rosenbrock", DIM)
    for name, fun in ("built-in Rosenbrock", built_in), ("njit Rosenbrock", compiled_rosenbrock):
        for budget in 60_000, 600_000:
            compare(
                name,
                "pygmo",
                budget,
                lambda budget, fun=fun: run_swarmkit(fun, RING, budget),
                lambda budget: run_pygmo(pygmo.rosenbrock(DIM), budget),
            )
    compare(
        "Python sphere",
        "pygmo",
        60_000,
        lambda budget: run_swarmkit(python_sphere, RING, budget),
        lambda budget: run_pygmo(PygmoSphere(), budget),
    )
    compare(
        "NumPy Rosenbrock",
        "pyswarms",
        60_000,
        lambda budget: run_swarmkit(numpy_rosenbrock, STAR, budget, vectorized=True),
        run_pyswarms,
    )
    points = np.random.default_rng(1).uniform(LOW, HIGH, (SIZE, DIM))
    (alone,) = best_seconds(lambda: [numpy_rosenbrock(points) for _ in range(1000)]) / (1000 * SIZE) * 1e9
    print(f"{'  the function alone':40} {alone:11.0f}")
    print(f"\n{'mixed, times r3pso':20} {'2-D':>5} {'10-D':>5} {'30-D':>5}")
    for changes in "", "reserve = 0":
        print(f"{changes or 'defaults':20}", *(f"{times_r3pso(dim, changes):5.1f}" for dim in (2, 10, 30)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # pyswarms writes report.log
        main()
        logging.shutdown()
