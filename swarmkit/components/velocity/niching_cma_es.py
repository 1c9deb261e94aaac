import math

import numpy as np

from swarmkit.components.placement import scatter
from swarmkit.engine.component import Component, component, parameter
from swarmkit.engine.roles import Role
from swarmkit.engine.swarm import Swarm, check_table_size
from swarmkit.jit import IntVector, Matrices, Matrix, Shared, Vector, helper, kernel
from swarmkit.jit.rows import copy_row
from swarmkit.local_search.cma_es import CmaEs, new_cma_es, sample, update
from swarmkit.spatial.distances import squared_distance
from swarmkit.spatial.ordering import sort_by

_SMALLEST_SIGMA = 1e-100
_NO_PARENT = -1


class _States(Shared):
    """A row for each distribution. Lengths are shares of the box."""

    mean: Matrix
    sigma: Vector
    radius: Vector
    sigma_path: Matrix
    covariance_path: Matrix
    covariance: Matrices
    factor: Matrices


class _Niches(Shared):
    states: _States  # two rows for each niche, which generations use in turn
    current: int  # the first row of this generation's
    count: int
    peaks: IntVector  # the particles that are this generation's parents; the other niches explore
    parent: IntVector  # by particle, the row that its position was drawn from
    order: IntVector
    first_radius: float

    solver: CmaEs  # looks at one row at a time


@helper
def _look_at(niches: _Niches, row: int, points: Matrix) -> None:
    solver, states = niches.solver, niches.states
    solver.mean, solver.sigma, solver.points = states.mean[row], states.sigma[row], points
    solver.sigma_path, solver.covariance_path = states.sigma_path[row], states.covariance_path[row]
    solver.covariance, solver.factor = states.covariance[row], states.factor[row]


@helper
def _reset(states: _States, row: int, sigma: float, radius: float) -> None:
    states.sigma[row], states.radius[row] = sigma, radius
    for a in range(states.mean.shape[1]):
        states.sigma_path[row, a] = states.covariance_path[row, a] = 0.0
        for b in range(a + 1):
            states.covariance[row, a, b] = states.factor[row, a, b] = a == b


@helper
def _inherit(niches: _Niches, swarm: Swarm, row: int, peak: int, adaptation: float) -> None:
    """Give the row the state that drew the peak, and learn from that step."""
    states, parent, dim = niches.states, niches.parent[peak], swarm.dim
    states.sigma[row] = states.sigma[parent]
    for a in range(dim):
        states.mean[row, a] = states.mean[parent, a]
        states.sigma_path[row, a] = states.sigma_path[parent, a]
        states.covariance_path[row, a] = states.covariance_path[parent, a]
        for b in range(a + 1):
            states.covariance[row, a, b] = states.covariance[parent, a, b]
            states.factor[row, a, b] = states.factor[parent, a, b]
    _look_at(niches, row, swarm.x[peak : peak + 1])
    update(niches.solver, swarm.box)
    # The bounds keep the numbers finite where selection is blind, as on a plateau.
    sigma = max(niches.solver.sigma / max(niches.solver.spread, 1.0), _SMALLEST_SIGMA)
    rate = 0.2 * (1 - math.exp(-adaptation * abs(sigma - states.sigma[parent])))
    radius = (1 - rate) * states.radius[parent] + rate * math.sqrt(dim) * sigma
    largest = math.sqrt(dim) / 2
    states.sigma[row] = sigma
    states.radius[row] = min(max(radius, largest / (dim * len(niches.peaks))), largest)


@helper
def _find_peaks(niches: _Niches, swarm: Swarm) -> int:
    """From the best position down, accept each that lies outside the radius of all accepted so far."""
    found = 0
    sort_by(niches.order, swarm.cost)
    for i in niches.order:
        if found == len(niches.peaks) or swarm.cost[i] == math.inf:
            break
        free = not swarm.newborn[i]
        for peak in niches.peaks[:found]:
            parent = niches.parent[peak]
            radius = niches.first_radius if parent == _NO_PARENT else niches.states.radius[parent]
            if squared_distance(swarm.x[i], swarm.x[peak], swarm.inverse_width, swarm.period) < radius**2:
                free = False
                break
        if free:
            niches.peaks[found] = i
            found += 1
    return found


@component("velocity", formerly="peak_gaussians")
class NichingCmaEs(Component):
    """Draw the particles as the offspring of several (1, lambda)-CMA-ES, each centred on a peak.

        x = peak + sigma * N(0, C)
        radius += 0.2 * (1 - exp(-adaptation * |change in sigma|)) * (sqrt(D) * sigma - radius)

    A peak is a position with no better peak's radius around it. It inherits sigma, C and the radius from
    the niche that drew it. Explorers, and niches for which no peak is left, start at a random centre. With
    q = size div offspring - explorers peaks and R half the box's diagonal, a radius starts at R / q^(1/D)
    and stays between R / (D q) and R. Distances decide everything: informants are not read.

    Source: [shir2010], with the constants of Shir's MATLAB code of 2006.
    """

    role = Role(provides="moves", remembers=True)
    for_each_particle = ()

    offspring: int = parameter(10, "The offspring of each niche: lambda.", low=1, tune=(4, 20), fixed=True)
    explorers: int = parameter(
        1, "The niches that start anew in each generation; never all.", low=0, tune=(0, 3), fixed=True
    )
    sigma: float = parameter(
        0.25, "A new niche's step, as a share of the box.", above=0, high=1, tune=(0.02, 0.5), log=True
    )
    adaptation: float = parameter(
        100.0, "How readily the radius follows the step; 0 fixes it.", low=0, tune=(10, 1000), log=True
    )

    def prepare(self, swarm: Swarm) -> _Niches:
        count, dim = max(swarm.size // self.offspring, 1), swarm.dim
        peaks, rows = max(count - self.explorers, 1), 2 * count
        check_table_size(rows * dim**2, f"The covariances of {count:,} niches in {dim:,} variables")
        solver = new_cma_es(np.arange(dim), np.zeros(dim), 1.0, 2)  # of two, one is selected
        vectors = {name: np.zeros((rows, dim)) for name in ("mean", "sigma_path", "covariance_path")}
        matrices = {name: np.zeros((rows, dim, dim)) for name in ("covariance", "factor")}
        return _Niches(
            states=_States(sigma=np.zeros(rows), radius=np.zeros(rows), **vectors, **matrices),
            count=count,
            peaks=np.zeros(peaks, int),
            parent=np.full(swarm.size, _NO_PARENT),
            order=np.arange(swarm.size),
            first_radius=math.sqrt(dim) / 2 / peaks ** (1 / max(dim, 1)),
            solver=solver,
        )

    @kernel
    def begin(self, swarm: Swarm, start: int, stop: int) -> None:
        niches, states = self.memory, self.memory.states
        found = _find_peaks(niches, swarm)
        niches.current = niches.count - niches.current
        for niche in range(niches.count):
            row = niches.current + niche
            if niche < found and niches.parent[niches.peaks[niche]] != _NO_PARENT:
                _inherit(niches, swarm, row, niches.peaks[niche], self.adaptation)
            else:
                _reset(states, row, self.sigma, niches.first_radius)
            if niche < found:
                copy_row(states.mean[row], swarm.x[niches.peaks[niche]])
            else:
                scatter(swarm, states.mean[row])

    @kernel
    def step(self, swarm: Swarm, start: int, stop: int) -> None:
        niches = self.memory
        for i in range(start, stop):
            row = niches.current + i % niches.count
            niches.parent[i] = _NO_PARENT if swarm.newborn[i] else row
            if not swarm.newborn[i]:
                _look_at(niches, row, swarm.v[i : i + 1])
                sample(niches.solver, swarm.box, swarm.stream)
                for d in range(swarm.dim):
                    swarm.x[i, d] = niches.states.mean[row, d]
                    swarm.v[i, d] -= swarm.x[i, d]
