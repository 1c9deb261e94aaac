"""Whether an optimum that is not isolated lies on a line or surface that the archive has already."""

import numpy as np

from swarmkit.engine.archive import Archive
from swarmkit.engine.box import Box
from swarmkit.engine.gate import UNUSABLE
from swarmkit.jit import IntVector, Vector, interpreted
from swarmkit.local_search.polish import descend
from swarmkit.local_search.search import Incumbent, new_incumbent

MOST_EQUALS = 12
"""That are tested. Along a flat direction, the nearest entry is as likely to be another line's."""

_ROWS_FOR_A_CURVE = 4  # enough to show its shape
_VANISHED = 1e-6  # of the first hill; on a smooth curve, five halvings of the chord bring it there


def _flat_equals(archive: Archive, found: Incumbent) -> IntVector:
    """The entries that may lie on one line or surface with it, nearest first."""
    order = np.argsort(archive.distances(found.x), kind="stable")
    is_equal = np.abs(archive.cost - found.cost) <= 10 * (found.tolerance + archive.column("tolerance"))
    return order[(is_equal & archive.column("flat").any(axis=1))[order]][:MOST_EQUALS]


@interpreted
def list_flat_equals(archive: Archive, found: Incumbent, near: IntVector, count: int) -> int:
    """Put them after the first `count` of `near`, and return the new count."""
    equals = _flat_equals(archive, found)
    near[count : count + len(equals)] = equals
    return count + len(equals)


@interpreted
def is_on_known_curve(box: Box, archive: Archive, found: Incumbent) -> bool:
    equals = _flat_equals(archive, found)
    others = archive.beside(equals[: 3 * (len(equals) >= _ROWS_FOR_A_CURVE)], found.x)
    return any(_are_joined(box, found, other) for other in others)


def _are_joined(box: Box, found: Incumbent, other: Vector) -> bool:
    """Whether a curve of equally good points joins them. Its chords' hills vanish as they are halved."""
    ends, level = np.array([found.x, other]), found.cost + 10 * found.tolerance
    middle = ends.mean(axis=0, keepdims=True)
    hill = first_hill = float(box.evaluate(middle)[0]) - found.cost
    if hill >= UNUSABLE / 2:
        return False
    while hill > max(_VANISHED * first_hill, 10 * found.tolerance):
        length = float(np.linalg.norm((ends[1] - ends[0]) * box.inverse_width))
        between = new_incumbent(middle[0], found.cost + hill, length / 8)
        descend(box, between)
        middles = (ends + between.x) / 2
        hills = box.evaluate(middles) - found.cost
        half = hills.argmax()
        if abs(between.cost - level) > 20 * (found.tolerance + between.tolerance) or hills[half] > 0.7 * hill:
            return False
        ends[1 - half], middle, hill = between.x, middles[[half]], float(hills[half])
    return True
