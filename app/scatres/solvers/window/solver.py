"""Grow Arnoldi's model until it stands for B(k) around the box, and its values are those of B(k)."""

import math

import numpy as np

from scatres.operator.algebra.bordered import Resolvent
from scatres.operator.exterior.hankel import Complex
from scatres.problem.region import Region
from scatres.solvers.eigenpairs import Eigenpairs, Task, allowed, clusters, measured, surroundings
from scatres.solvers.winding import widened_count, winding_number
from scatres.solvers.window.arnoldi import Arnoldi
from scatres.solvers.window.count import logarithm_of
from scatres.solvers.window.series import Series

# Symmetry makes pairs of modes, and it takes a third probe to show that a pair is all. Two suffice where a
# coarser mesh has shown no pair.
PROBES, FEWEST_PROBES = 3, 2
# A mode that the model lacks leaves a squared residual on the contour that is at least the energy with which
# the probes drive it, 1 each on average. The model is trusted when chance would explain less with these odds.
ODDS = 1e-4
# Without a count, a missing mode costs only a further level, and this squared residual is enough.
UNCOUNTED = 1.0
# Points on each side of the contour at which that is checked.
SAMPLES = 3
# A step gains up to this many digits of a squared error, so those steps need no check between them.
DIGITS_PER_STEP = 1.7
# A value's error, over its Ritz residual squared times radius / |k|. The full B(k) then corrects this guess.
ERROR_PER_RESIDUAL = 0.03
# Rounding has stopped a Ritz residual at this size.
LEAST_RESIDUAL = 1e-14
# Vectors for each probe at which the model is given up. A window that was planned for takes about 40.
MOST_STEPS = 250
# A hidden partner keeps a mode's error above the square of their distance. Values this many times farther
# apart than that allows hide one with odds of 1e-3.
RESOLVED = 30.0


def _samples(box: Region) -> Complex:
    corners = box.contour()
    return (corners + np.arange(SAMPLES)[:, None] / SAMPLES * (np.roll(corners, -1) - corners)).ravel()


def _advance(arnoldi: Arnoldi, excess: float) -> bool:
    """Take the steps that an error of `excess` times the allowed one needs at least, if they are allowed."""
    if not np.isfinite(excess) or len(arnoldi) >= MOST_STEPS * arnoldi.probes:
        return False
    for _ in range(1 + int(min(np.log10(excess), 8) / DIGITS_PER_STEP)):
        arnoldi.step()
    return True


def _converged(arnoldi: Arnoldi, task: Task) -> tuple[Eigenpairs, Complex, bool]:
    """The eigenpairs in and around the box, the model's values for them, and whether it is trusted.

    A value of the model that is none of B(k) has a large residual, so the steps go on until it has left.
    """
    points, around = _samples(task.box), surroundings(task)
    factor, worst = ERROR_PER_RESIDUAL * arnoldi.series.radius, np.inf
    trusted = (math.factorial(arnoldi.probes) * ODDS) ** (1 / arnoldi.probes) if task.counted else UNCOUNTED
    arnoldi.step()
    while True:
        error = arnoldi.error(points) / trusted
        if not error <= 1 and _advance(arnoldi, error):
            continue
        ritz = arnoldi.ritz()
        at = np.flatnonzero(around.encloses(ritz.k))
        k, residuals = ritz.k[at], ritz.residuals[at]
        needed = np.maximum(allowed(k, task) * np.abs(k) / factor, LEAST_RESIDUAL**2)
        foreseen = (residuals**2 / needed).max(initial=0)
        if foreseen > 1 and _advance(arnoldi, foreseen):
            continue
        pairs, _ = measured(
            arnoldi.operator,
            arnoldi.resolvent.solve,
            task,
            k,
            arnoldi.modes(ritz.coordinates[:, at]),
            coupled=True,
        )
        excess = (pairs.errors / allowed(pairs.k, task)).max(initial=0)
        if excess <= 1 or not excess < worst / 2 or not _advance(arnoldi, excess):
            return pairs, k, bool(error <= 1 and foreseen <= 1)
        factor, worst = factor * excess / max(foreseen, 1 / excess), excess


def _largest_cluster(k: Complex, series: Series, task: Task) -> int:
    """The most values that may be one multiple eigenvalue to the probes."""
    # Without a count, a hidden value costs no more than a further level.
    margin = RESOLVED if task.counted else 1
    radii = (
        margin
        / 2
        * np.sqrt(np.minimum(allowed(k, task) * np.abs(k), series.radius / margin**4) * series.radius)
    )
    return max(map(len, clusters(k, radii)), default=0)


def solve_window(resolvent: Resolvent, series: Series, task: Task) -> Eigenpairs:
    """The eigenpairs in the task's box, from a `resolvent` at the shift of the `series`."""
    probes = PROBES
    if task.guesses is not None:
        known = task.guesses[surroundings(task).encloses(task.guesses)]
        probes = max(FEWEST_PROBES, _largest_cluster(known, series, task) + 1)
    while True:
        arnoldi = Arnoldi(resolvent, series, probes)
        pairs, values, trusted = _converged(arnoldi, task)
        if not trusted or _largest_cluster(pairs.k, series, task) < probes:
            break
        probes *= 2
    if not (trusted and task.counted):
        return pairs.inside(pairs.count)
    logarithm = logarithm_of(arnoldi.model, series)

    def count_in(box: Region) -> int | None:
        """A contour is of no use if it runs between a value of the model and that of B(k)."""
        clear = box.encloses(values).sum() == box.encloses(pairs.k).sum()
        return winding_number(logarithm, box.contour()) if clear else None

    box, expected = widened_count(count_in, task.box, task.room)
    return pairs.inside(pairs.count._replace(box=box, expected=expected))
