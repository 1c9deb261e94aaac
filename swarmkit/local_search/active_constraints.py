"""Keeps a search on the constraints that bind at its point, where the function is smooth.

Points are repaired before they are evaluated, so a search sees a kink at the edge of an inequality.

    1. Probe both ways along each axis. The repairs show the normals of the constraints that bind.
    2. Search in the directions that are square to them.
    3. Push each point outward first, so that the repair brings it to the edge and not inside.

Source: the gradient projection of [rosen1960], with normals from the repairs in place of gradients.
"""

import math
from contextlib import AbstractContextManager
from typing import NamedTuple

import numpy as np

from swarmkit.engine.box import Box, Route
from swarmkit.jit import BoolVector, Matrix, Vector
from swarmkit.local_search.search import Incumbent

_PROBE = 1e-6  # of the box: a curved edge is straight to a millionth
_BINDS = 0.05  # of a probe: a shorter repair is the edge's curvature


class Edge(NamedTuple):
    tangents: Matrix  # in the problem's units, each as long as a probe
    outward: Vector  # of length 1 in shares of the box, or 0 for equalities alone


def find_edge(box: Box, x: Vector, free: BoolVector) -> Edge | None:
    """Step 1, for the variables that are `free`. None if no constraint binds."""
    step = min(_PROBE, (np.minimum(x - box.low, box.high - x) * box.inverse_width)[free].min())
    along = step * np.diag(box.width)[free]
    wanted = x + np.vstack([along, -along])
    box.evaluate(points := wanted.copy())
    repairs = ((wanted - points) * box.inverse_width / step)[:, free]
    _, sizes, directions = np.linalg.svd(repairs, full_matrices=False)
    if sizes[0] < _BINDS:
        return None
    outward = np.zeros(box.dim)
    if (length := np.linalg.norm(repairs.sum(axis=0))) > _BINDS:
        outward[free] = repairs.sum(axis=0) / length
    return Edge(directions[sizes < _BINDS] @ along, outward * box.width)


def on_edge(box: Box, outward: Vector, best: Incumbent) -> AbstractContextManager[None]:
    """Step 3, meanwhile: the push is as long as the point is far from the incumbent."""

    def pushed(route: Route, points: Matrix) -> Vector:
        points += np.outer([math.hypot(*row) for row in (points - best.x) * box.inverse_width], outward)
        return route(points)

    return box.through(pushed)
