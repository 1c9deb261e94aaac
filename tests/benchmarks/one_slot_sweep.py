"""Every one-slot change of every shipped recipe alters the evaluated points, or gives a RecipeWarning.

    python tests/benchmarks/one_slot_sweep.py [RECIPE...]

A changed recipe runs only until its first point that differs. Each warning is put to the test too.
"""

import sys
from collections import Counter
from contextlib import suppress
from functools import cache

import numpy as np
from attrs import evolve

from swarmkit import InputError, load_recipe
from swarmkit.dsl import all_components, shipped_recipes
from swarmkit.dsl.idle_parts import recipe_warnings
from swarmkit.engine.assembly import Engine
from swarmkit.engine.idle import find_idle, identity, without_idle
from swarmkit.engine.objective import Objective, python_kernel
from swarmkit.engine.space import Space
from swarmkit.optimize.run import Run

BUDGET_PER_VARIABLE = 4000
SEEDS = (1, 2, 3)  # a later one runs only if the earlier ones show no difference
SETTINGS = ("update = synchronous", "update = asynchronous", "vmax = 5%", "init.speed = 0.25")
FAILURES = ("SILENT", "FALSE WARNING", "SHIPPED RECIPE WARNS")


def rugged(x):
    """Rastrigin's function with its best near a wall."""
    z = x - 3.3
    return (z**2 + 10 * (1 - np.cos(2 * np.pi * z))).sum(axis=1)


def terraced(x):
    return np.round(rugged(x))


class DepartureError(Exception):
    """Its argument is the number of points that had agreed."""


def points_of(composition, dim, seed, expected=None, observers=(), fun=rugged):
    batches, done = [], 0

    def objective(batch):
        def fill():
            nonlocal done
            points = batch.points[: batch.count].copy()
            if expected is not None and not np.array_equal(points, expected[done : done + len(points)]):
                raise DepartureError(done)
            batches.append(points)
            batch.values[: len(points)], done = fun(points), done + len(points)

        return Objective(python_kernel(fill), divisible=False)

    space = Space(np.full(dim, -5.0), np.full(dim, 5.0))
    engine = Engine(composition, space, objective, seed=seed, budget=BUDGET_PER_VARIABLE * dim, within=1e-5)
    Run(engine).complete(np.empty((0, dim)), list(observers))
    if expected is not None and done < len(expected):
        raise DepartureError(done)
    return np.concatenate(batches)


def departure(composition, dim, seed, expected):
    """How many points agree before the first that differs; None if all do."""
    try:
        points_of(composition, dim, seed, expected)
    except DepartureError as error:
        return error.args[0]
    return None


def always(holds, composition, dim):
    """Whether it holds of the swarm after each of the first generations."""
    seen = []

    def observe(run):
        swarm = run.engine.swarm
        if swarm.generation and not run.engine.over:
            seen.append(holds(swarm))
        if len(seen) == 30:
            run.stop("Seen enough.")
        return 0

    points_of(composition, dim, SEEDS[0], observers=[observe])
    return all(seen)


def without_reserve(composition):
    settings = evolve(composition.base.settings, reserve=0)
    return evolve(composition, base=evolve(composition.base, settings=settings))


def has_same_draws(recipe, dim):
    """Whether the idle parts change no point, where they cannot change which random number goes where.

    For that the wall draws none, and an idle value that takes draws is exchanged for another that does.
    """
    recipe = recipe.override("boundary = clip")
    composition, stand_ins = recipe.resolve(dim), {}
    cleared, parts = without_idle(composition), composition.base.parts
    if cleared.base.parts["init"] != parts["init"]:
        stand_ins["init"] = evolve(parts["init"], speed=parts["init"].speed / 2)
    if cleared.base.parts["neighborhood"] != parts["neighborhood"] and "adapt" in str(recipe["neighborhood"]):
        stand_ins["neighborhood"] = (
            recipe.override("neighborhood = fer(k = adapt(1, 2))").resolve(dim).base.parts["neighborhood"]
        )
    phase = evolve(cleared.base, parts=cleared.base.parts | stand_ins)
    cleared = evolve(cleared, base=phase, cases=((phase,),))
    return departure(composition, dim, SEEDS[0], points_of(cleared, dim, SEEDS[0])) is None


def judge_warning(recipe, dim, base, recorded):
    composition = recipe.resolve(dim)
    cleared = without_idle(composition)
    if identity(cleared) != identity(composition):
        is_base = identity(cleared) == identity(without_idle(base))
        expected = recorded(SEEDS[0]) if is_base else points_of(cleared, dim, SEEDS[0])
        agreed = departure(composition, dim, SEEDS[0], expected)
        if agreed is None:
            return f"warned; the same points as {'the base' if is_base else 'without the idle part'}"
        # Before the first point, a part can only have used up random numbers.
        is_shift = agreed == 0 or has_same_draws(recipe, dim)
        return "warned; it only shifts the random numbers" if is_shift else "FALSE WARNING"
    finding = next(each for each in find_idle(composition) if each.is_mistake)
    if finding.extent == "side effects":
        return "warned; only its declared side effects are left (not run)"
    if finding.extent == "first generation":
        is_true = always(lambda swarm: swarm.newborn.all(), composition, dim)
        return "warned; every particle is placed anew in each generation" if is_true else "FALSE WARNING"
    if "forgets" in finding.reason:
        return "warned; it forgets when the size changes (not run)"
    if "one informant" in finding.reason:
        is_true = always(lambda swarm: (swarm.informant_count == 1).all(), composition, dim)
    elif finding.member.key == "velocity":
        is_true = len(points_of(without_reserve(composition), dim, SEEDS[0])) == composition.sizes[0]
    else:
        is_true = always(lambda swarm: not swarm.finished.any(), composition, dim)
    return "warned; what it wants never appears" if is_true else "FALSE WARNING"


def is_named_after_the_run(statement, composition, dim):
    runs = []
    points_of(composition, dim, SEEDS[0], observers=[lambda run: runs.append(run) or 0])
    return statement in runs[0].idle_parts


def one_slot_changes(recipe):
    """Blocks that no longer fit go too. A combinator, which has no default members, is left out."""
    blocks = "".join(f"; {condition} = {{}}" for condition, _ in recipe.blocks)
    parts = [f"{slot} = {name}" for slot, components in all_components().items() for name in components]
    for change in (*parts, *SETTINGS):
        for statement in (change, change + blocks):
            with suppress(InputError):
                if (changed := recipe.override(statement)) != recipe:
                    yield statement, changed
                break


def sweep(name, dim):
    """Yields each change with its outcome."""
    recipe = load_recipe(name)
    base = recipe.resolve(dim)
    recorded = cache(lambda seed: points_of(base, dim, seed))
    if recipe_warnings(recipe, [dim]):
        yield "", "SHIPPED RECIPE WARNS"
    for statement, changed in one_slot_changes(recipe):
        composition = changed.resolve(dim)
        if recipe_warnings(changed, [dim]):
            yield statement, judge_warning(changed, dim, base, recorded)
            continue
        if (
            statement.split()[0] in base.base.parts
            and all(
                part.stands_for() == base.base.parts[slot] for slot, part in composition.base.parts.items()
            )
            and not recipe.blocks
        ):
            yield statement, "another name for the same part"
            continue
        altered = (seed for seed in SEEDS if departure(composition, dim, seed, recorded(seed)) is not None)
        seed = next(altered, None)
        if seed is None and is_named_after_the_run(statement, composition, dim):
            yield statement, "the same points; the result's message says that it never acted"
        elif seed is None and not np.array_equal(
            *(points_of(each, dim, SEEDS[0], fun=terraced) for each in (base, composition))
        ):
            yield statement, "the same points; altered where values tie"
        else:
            yield statement, {None: "SILENT", SEEDS[0]: "altered"}.get(seed, "altered, with a later seed")


def main(names):
    counts = Counter()
    for name in names:
        flat, wide = (dict(sweep(name, dim)) for dim in (2, 5))
        for dim, outcomes, others in ((2, flat, wide), (5, wide, flat)):
            for statement, outcome in outcomes.items():
                # No declaration can tell whether a problem will give a part its occasion.
                if outcome == "SILENT" and others[statement].startswith("altered"):
                    outcome = "the same points here, altered on the other problem"
                counts[outcome] += 1
                if outcome != "altered" and not outcome.startswith("warned"):
                    print(f"{outcome}: {name} {{ {statement} }} in {dim}-D", flush=True)
    for outcome, count in [*sorted(counts.items()), ("in all", counts.total())]:
        print(f"{count:6,}  {outcome}")
    return int(any(counts[outcome] for outcome in FAILURES))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or shipped_recipes()))
