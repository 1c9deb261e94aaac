"""What the neighborhoods that divide the swarm into groups have in common."""

import math

import numpy as np

from swarmkit.components.placement import start_afresh
from swarmkit.engine.swarm import Swarm, common_informants, inform_by_arc, inform_by_common
from swarmkit.jit import IntVector, Shared, helper
from swarmkit.spatial.ordering import sort_by

ALONE = -1


class Groups(Shared):
    """Groups have numbers below the swarm's size. A member is informed by its whole group."""

    label: IntVector  # by particle: its group, or ALONE
    members: IntVector  # by group, how many
    first: IntVector  # by group, where its members start among the common informants
    loners: IntVector
    order: IntVector  # the particles, as last sorted
    lattice: bool  # loners inform each other on a von Neumann lattice, rather than only themselves

    def __init__(self, swarm: Swarm, *, lattice: bool = False) -> None:
        swarm.make_room_for_informants(5 if lattice else 1)
        tables = {name: np.zeros(swarm.size, int) for name in ("members", "first", "loners")}
        super().__init__(
            label=np.full(swarm.size, ALONE), order=np.arange(swarm.size), lattice=lattice, **tables
        )


@helper
def lattice_neighbours(place: int, count: int) -> tuple[int, int, int, int]:
    """Left, right, above and below, with `count` places in rows of ceil(sqrt(count)) that wrap both ways.

    The last row may be short. In a small lattice some of the four coincide, or are the place itself.
    """
    width = math.ceil(math.sqrt(count))
    row, column = place // width, place % width
    columns, rows = min(width, count - row * width), (count - column + width - 1) // width
    return (
        row * width + (column + columns - 1) % columns,
        row * width + (column + 1) % columns,
        (row + rows - 1) % rows * width + column,
        (row + 1) % rows * width + column,
    )


@helper
def count_members(groups: Groups) -> None:
    for group in range(len(groups.members)):
        groups.members[group] = 0
    for group in groups.label:
        if group != ALONE:
            groups.members[group] += 1


@helper
def trim(groups: Groups, swarm: Swarm, cap: int) -> IntVector:
    """Restart the worst members of each group that has more than `cap`, and return them."""
    count_members(groups)
    sort_by(groups.order, swarm.pbest_cost)
    restarted = 0
    for rank in range(swarm.size - 1, -1, -1):
        i = groups.order[rank]
        if groups.label[i] != ALONE and groups.members[groups.label[i]] > cap:
            groups.members[groups.label[i]] -= 1
            groups.label[i], groups.loners[restarted] = ALONE, i
            restarted += 1
            start_afresh(swarm, i)
    return groups.loners[:restarted]


@helper
def _inform_on_lattice(swarm: Swarm, loners: IntVector, end: int) -> None:
    listed = common_informants(swarm)
    for place in range(len(loners)):
        first = end
        listed[first] = loners[place]
        end += 1
        for neighbour in lattice_neighbours(place, len(loners)):
            repeats = 0
            for earlier in listed[first:end]:
                repeats += earlier == loners[neighbour]
            if repeats == 0:
                listed[end] = loners[neighbour]
                end += 1
        inform_by_common(swarm, loners[place], first, end - first)


@helper
def inform_by_groups(groups: Groups, swarm: Swarm) -> None:
    listed, members, first = common_informants(swarm), groups.members, groups.first
    count_members(groups)
    total = loners = 0
    for group in range(swarm.size):
        first[group] = total
        total += members[group]
        members[group] = 0
    for i in range(swarm.size):
        group = groups.label[i]
        if group == ALONE:
            groups.loners[loners] = i
            loners += 1
        else:
            listed[first[group] + members[group]] = i
            members[group] += 1
    for i in range(swarm.size):
        if groups.label[i] == ALONE:
            inform_by_arc(swarm, i, i, 1)
        else:
            inform_by_common(swarm, i, first[groups.label[i]], members[groups.label[i]])
    if groups.lattice:
        _inform_on_lattice(swarm, groups.loners[:loners], total)
