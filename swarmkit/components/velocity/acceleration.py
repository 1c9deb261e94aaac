"""The pull of a personal best and of a guide, which several rules share."""

from typing import Any

from swarmkit.engine.swarm import Swarm, best_informant
from swarmkit.jit import Vector, helper
from swarmkit.jit.native import window
from swarmkit.jit.random_stream import uniforms
from swarmkit.jit.rows import assign


@helper
def _velocity(
    v: Any, x: Any, pbest: Any, guide: Any, r1: Any, r2: Any, w: float, c1: float, c2: float
) -> Any:
    return w * v + c1 * r1 * (pbest - x) + c2 * r2 * (guide - x)


@helper
def accelerate(swarm: Swarm, particle: int, guide: Vector, w: float, c1: float, c2: float) -> None:
    """v = w v + c1 r1 (p - x) + c2 r2 (guide - x), with r1 and r2 drawn for each axis."""
    x, v, pbest = swarm.x[particle], swarm.v[particle], swarm.pbest[particle]
    draws = uniforms(swarm.stream, 2 * len(x))
    r1, r2 = window(draws, 0, len(x)), window(draws, len(x), len(x))
    assign((v,), _velocity, (v, x, pbest, guide, r1, r2, w, c1, c2))


@helper
def follow_best_informant(swarm: Swarm, start: int, stop: int, w: float, c1: float, c2: float) -> None:
    first, count = swarm.informant_first, swarm.informant_count
    guide = 0
    for i in range(start, stop):
        # Particles that share their informants share the search, which keeps a star linear in size.
        if i == start or first[i] != first[i - 1] or count[i] != count[i - 1]:
            guide = best_informant(swarm, i)
        if not swarm.newborn[i]:
            accelerate(swarm, i, swarm.pbest[guide], w, c1, c2)
