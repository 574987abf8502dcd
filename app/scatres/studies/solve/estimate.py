"""The error of each eigenvalue against the true resonance, from two levels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scatres.operator.equations import resolution
from scatres.operator.exterior.hankel import Complex
from scatres.results.pairing import partners
from scatres.solvers.eigenpairs import clusters
from scatres.studies.shared.solution import Search, Solution

Real = NDArray[np.float64]

# Twice the change between levels bounds the finer one's error if a level gains a factor of 1.5; most gain 8.
SAFETY = 2.0
# Where levels gain less, the changes still to come are summed as a geometric series, of this ratio at most.
SLOWEST = 0.95
# The modes' own measure of the error is 0.3 to 1.5 times the true one, unless curved boundaries dominate.
OWN_SAFETY = 4.0
# A solver's own measure of its error is first order, and as low as 0.7 of the true one.
SOLVER_SAFETY = 5.0
# Im k of a high-Q mode converges like k, relatively, but from a start up to this many times worse.
Q_LAG = 30.0
# A boundary that is off by δ moves k by about δ over the smallest feature, which this factor allows for.
GEOMETRY_SENSITIVITY = 30.0
# The responses of two levels agree this well once the mesh no longer reflects more than the obstacle does.
SETTLED = 0.3
# Values are one multiple value to two levels if they are closer than they moved, and than this, relatively.
MIXED = 1e-4


@dataclass(frozen=True)
class Snapshot:
    """What is kept of a level, to compare it with the next.

    `pole_distance` is the least distance of a value from a pole of the DtN map.
    """

    k: Complex
    orders: NDArray[np.int64]
    unresolved: Real
    truncation: Real
    rounding: Real
    pole_distance: float
    responses: dict[Search, Complex]
    sliced: dict[Search, bool]

    @staticmethod
    def of(solution: Solution) -> "Snapshot":
        discretisation, pairs = solution.discretisation, solution.pairs
        measures, steepest = np.zeros((3, len(pairs.k))), 1e-300
        for order, at in solution.by_order():
            k, vectors = pairs.k[at], pairs.vectors if len(at) == len(pairs.k) else pairs.vectors[:, at]
            for row, measure in zip(
                measures, (resolution.unresolved, resolution.truncation, resolution.rounding), strict=True
            ):
                row[at] = measure(discretisation, order, k, vectors)
            steepest = max(steepest, np.abs(discretisation.exterior(order).symbols(k).dh).max())
        unresolved, truncation, rounding = measures
        return Snapshot(
            pairs.k,
            solution.orders,
            unresolved,
            truncation,
            rounding,
            1 / steepest,
            solution.responses,
            solution.sliced,
        )


@dataclass(frozen=True)
class Estimate:
    """Relative errors, by source, of each value of the finer level.

    `q` is that of Im k. `vanished` are the coarser level's values that the finer one lacks.
    `settled` is False while the mesh may still hide resonances deep in the box.
    """

    mesh: Real
    truncation: Real
    reduction: Real
    rounding: Real
    geometry: Real
    q: Real
    vanished: Complex
    settled: bool

    @property
    def total(self) -> Real:
        return self.mesh + self.truncation + self.reduction + self.rounding + self.geometry


def _agree(before: Complex, now: Complex) -> bool:
    shared = min(before.shape[-1], now.shape[-1])
    before, now = (r[:, :shared, :shared] for r in (before, now))
    return bool(
        (np.linalg.norm(now - before, axis=(1, 2)) < SETTLED * np.linalg.norm(now, axis=(1, 2))).all()
    )


def settled(before: dict[Search, Complex], now: dict[Search, Complex]) -> bool:
    """Whether two levels answer test waves alike, in each search."""
    return all(map(_agree, before.values(), now.values()))


def estimate(solution: Solution, current: Snapshot, previous: Snapshot) -> Estimate:
    discretisation, pairs = solution.discretisation, solution.pairs
    k, size = pairs.k, np.abs(pairs.k)
    matched = np.full(len(k), -1)
    for order, at in solution.by_order():
        others = np.flatnonzero(previous.orders == order)
        matched[at] = np.append(others, -1)[partners(k[at], previous.k[others])]
    change = k - np.append(previous.k, 0)[matched]
    now, before = current.unresolved.copy(), np.append(previous.unresolved + 1e-300, np.inf)[matched]
    # The modes of a multiple value are mixed at will, so only their sums compare.
    for _, at in solution.by_order():
        at = at[matched[at] >= 0]
        for group in clusters(k[at], np.minimum(np.abs(change[at]), MIXED * size[at])):
            now[at[group]], before[at[group]] = now[at[group]].sum(), before[at[group]].sum()
    ratio = np.minimum(now / before, SLOWEST)
    factor = SAFETY * np.maximum(1, 2 * ratio / (1 - ratio))
    mesh = np.maximum(factor * np.abs(change), OWN_SAFETY * current.unresolved) / size
    truncation = SAFETY * current.truncation / size
    rounding = current.rounding / size
    geometry = np.full(len(k), GEOMETRY_SENSITIVITY * discretisation.domain.misfit)
    width = np.maximum(np.abs(k.imag), 1e-300)
    q = np.maximum(factor * np.abs(change.imag) / width, mesh * np.minimum(size / width, Q_LAG))

    agree = settled(previous.responses, current.responses)
    vanished = np.delete(previous.k, matched[matched >= 0])
    return Estimate(mesh, truncation, SOLVER_SAFETY * pairs.errors, rounding, geometry, q, vanished, agree)
