"""From the roots of the model to eigenpairs of the full B(k), by residual inverse iteration.

A basis vector that mixes modes from below and above the box can give the model a ghost: a root that stands
for no mode. No test tells the two apart here. Each root's correction joins the basis, which makes a mode
converge, and drives a ghost out of the box.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scatres.operator.algebra.pencil import Block
from scatres.operator.exterior.hankel import Complex
from scatres.solvers.eigenpairs import (
    CLOSE,
    Eigenpairs,
    Task,
    allowed,
    clusters,
    measured,
    rayleigh,
    surroundings,
)
from scatres.solvers.reduced.newton import Root, polish
from scatres.solvers.reduced.reduction import Reduction

# Each round gains a digit or two.
MOST_ROUNDS = 40
# Errors below this stall only by rounding, which so many rounds show. Larger ones may be those of ghosts.
NEAR_ROUNDING, PATIENCE, PATIENCE_WITH_GHOSTS = 1e-8, 3, 12
# A root that is left with a larger error is not listed. It stays in the count, which then is not met.
UNCONVERGED = 1e-4
# This near a pole of the DtN map, rounding swamps a value's residual. Another circle moves the pole away.
ON_POLE = 1e-6
# By itself, a correction gains up to this factor, and a tenth of what it gains through the basis. Where that
# is enough, the basis need not grow for the last one.
PLAIN_GAIN = 200.0
# In units of m³ for a basis of m: the time of the steps for one unknown of a mode, and of a lossy model.
CORRECTION_COST, LOSSY_COST = 1500, 20
# Steps in a basis that does not grow cannot part values closer than this, nor start from farther off,
APART = 1e-3
# and go on while each gains this factor.
LEAST_GAIN = 30.0


class Refined(NamedTuple):
    """The model's `roots`, and the eigenpairs that they gave."""

    roots: list[Root]
    pairs: Eigenpairs


def _excess(pairs: Eigenpairs, task: Task) -> NDArray[np.float64]:
    return pairs.errors / allowed(pairs.k, task)


def _measured(reduction: Reduction, task: Task, k: Complex, vectors: Block) -> tuple[Eigenpairs, Block]:
    return measured(reduction.operator, reduction.factors.solve, task, k, vectors)


def _steps_are_cheaper(reduction: Reduction, roots: int) -> bool:
    """Whether a new model costs more than a step for each mode."""
    model = (LOSSY_COST if reduction.basis.lossy else 1) * len(reduction.basis) ** 3
    return model > CORRECTION_COST * roots * reduction.operator.pencil.size


def _stepped(reduction: Reduction, task: Task, pairs: Eigenpairs, corrections: Block) -> Eigenpairs | None:
    """The eigenpairs, if steps in the present model finish them. It removes what each correction leaves."""
    while True:
        last = _excess(pairs, task).max()
        k, vectors, residuals = rayleigh(reduction.operator, pairs.k, pairs.vectors - corrections)
        pairs, corrections = _measured(reduction, task, k, vectors - reduction.inverted(k, residuals))
        worst = _excess(pairs, task).max()
        if worst <= 1:
            groups = [len(clusters(pairs.k, gap / 2 * np.abs(pairs.k))) for gap in (CLOSE, APART)]
            return pairs if groups[0] == groups[1] else None
        if not worst < last / LEAST_GAIN:
            return None


def refined(reduction: Reduction, roots: list[Root], task: Task) -> Refined:
    """Grow the basis as far as need be, until the roots give eigenpairs of the full B(k)."""
    task.progress(f"refining {len(roots)} values")
    around = surroundings(task)
    worst = [np.inf] * PATIENCE_WITH_GHOSTS
    while True:
        roots = [root for root in roots if around.encloses(root.k)]
        coordinates = np.array([root.coordinates for root in roots]).reshape(len(roots), len(reduction.basis))
        k = np.array([root.k for root in roots], complex)
        pairs, corrections = _measured(reduction, task, k, reduction.basis.lift(coordinates.T))
        excess, error = _excess(pairs, task), pairs.errors.max(initial=0)
        worst.append(excess.max(initial=0))
        if worst[-1] <= 1:
            return Refined(roots, pairs)
        if worst[-1] < min(PLAIN_GAIN, worst[-2] / worst[-1] / 10):
            plain, _ = _measured(reduction, task, pairs.k, pairs.vectors - corrections)
            if _excess(plain, task).max() <= 1:
                return Refined(roots, plain)
        worthwhile = error < APART and _steps_are_cheaper(reduction, len(k))
        if worthwhile and (stepped := _stepped(reduction, task, pairs, corrections)):
            return Refined(roots, stepped)
        patience = PATIENCE if error < NEAR_ROUNDING else PATIENCE_WITH_GHOSTS
        stalled = worst[-1] > worst[-1 - patience] / 2 or len(worst) > PATIENCE_WITH_GHOSTS + MOST_ROUNDS
        if stalled or not reduction.extend(corrections[:, excess > 0.1]):
            on_pole = np.abs(reduction.operator.dtn.symbols(k).dh).max(axis=-1, initial=0) > 1 / ON_POLE
            listed = on_pole | (pairs.errors < max(UNCONVERGED, task.accuracy))
            return Refined(roots, pairs.taken(np.flatnonzero(listed)))
        del pairs, corrections
        roots = polish(reduction.model, k, [])
