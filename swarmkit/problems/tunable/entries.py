"""The sixteen problems, each with 15 official instances in any dimension, and fresh ones from a seed."""

from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from swarmkit.engine.errors import InputError
from swarmkit.engine.parameter import Parameter
from swarmkit.jit import Matrix
from swarmkit.problems.entry import Entry
from swarmkit.problems.problem import Problem
from swarmkit.problems.tunable.function import Tunable
from swarmkit.problems.tunable.generator import INSTANCES, make_rotations, place_minima, spread_hardness
from swarmkit.problems.tunable.official_numbers import official_streams

PUBLISHED_METHOD = "S-CARD-CMSA (2026)"
PUBLISHED_SCORES = {2: 0.949, 5: 0.943, 10: 0.832, 20: 0.560}
"""The means over the official cases, scored from the points that [chauhan2026] has published."""

_BASES = [  # each with its scale and its lowest value
    ("elliptic", 0.5, -50.8),
    ("different powers", 0.2, -208.1),
    ("Schwefel 1.2", 0.1, 209.1),
    ("Rosenbrock", 0.5, -10.8),
    ("Ackley", 0.2, -392.9),
    ("Rastrigin", 0.5, -396.3),
    ("Weierstrass", 5.0, 374.4),
    ("Schwefel 2.26", 0.005, 292.8),
]
_GROUPS = [(20, 0.4, 1.0), (10, 0.8, 0.5)]  # the minima, the greatest hardness and the crowding
_MOST_OFFICIAL = 50  # variables, for which the tables have numbers enough
_OPTIONS = (
    Parameter("instance", "integer", 1, low=1, high=INSTANCES, doc="1 couples all variables, and 15 none."),
    Parameter("seed", "integer", None, low=0, doc="Makes a fresh case in place of the official one."),
    Parameter("minima", "integer", None, low=2, high=500, doc="How many there are."),
    Parameter("hardness", "real", None, low=0, high=1, doc="That of the hardest minimum."),
)


def _build(
    number: int,
    dim: int,
    data: Path | None,
    instance: int = 1,
    seed: int | None = None,
    minima: int | None = None,
    hardness: float | None = None,
) -> Tunable:
    group, base = divmod(number - 1, len(_BASES))
    (usual_count, usual_hardness, crowding), (_, scale, lowest) = _GROUPS[group], _BASES[base]
    count = minima or usual_count
    if seed is not None:
        generator = np.random.default_rng([seed, number, instance, dim])
        uniform, normal = iter(generator.random, None), iter(generator.standard_normal, None)
    elif dim > _MOST_OFFICIAL or count > usual_count:
        raise InputError(
            f"The official numbers suffice for {usual_count} minima in {_MOST_OFFICIAL} variables, but "
            f"cec2026/{number} was asked for {count} in {dim}. Give a seed, for a fresh case."
        )
    else:
        uniform, normal = official_streams(INSTANCES * (number - 1) + instance - 1)
    return Tunable(
        base=base,
        scale=scale,
        lowest=lowest,
        minima=place_minima(uniform, count, dim, crowding),
        hardness=spread_hardness(uniform, count, usual_hardness if hardness is None else hardness),
        rotations=make_rotations(uniform, normal, count, dim, instance),
        official=instance if seed is None else 0,
    )


def _minima_of(problem: Problem) -> Matrix:
    assert isinstance(problem.function, Tunable)
    return problem.function.minima


def _budget(dim: int) -> int:
    return 20_000 * dim


ENTRIES = [
    Entry(
        f"{count} {name} basins, of hardness up to {hardness}",
        partial(_build, number),
        (-5, 5),
        _minima_of,
        dims=range(2, 101),
        budget=_budget,
        accuracies=(1e-5,),
        counting="graded",
        optimum_value=lowest,
        options=_OPTIONS,
    )
    for number, ((count, hardness, _), (name, _, lowest)) in enumerate(product(_GROUPS, _BASES), 1)
]
