"""The default solver: reduce, search, refine in the full B(k), and count."""

import numpy as np
from numpy.typing import NDArray

from scatres.operator.hankel import Complex
from scatres.operator.nonlinear import Operator
from scatres.operator.sparse import Block
from scatres.problem.region import Region
from scatres.runtime.parallel import total
from scatres.solvers.eigenpairs import Count, Eigenpairs, Task, clusters, rayleigh, scaled_residuals
from scatres.solvers.reduced import search
from scatres.solvers.reduced.count import take_count
from scatres.solvers.reduced.ghosts import without_ghosts
from scatres.solvers.reduced.newton import Root, polish
from scatres.solvers.reduced.reduction import TRUSTED, Reduction

# Im k is refined to this relative accuracy too, for Q, but no further than rounding in a residual allows.
Q_ACCURACY, FINEST = 1e-5, 1e-20
# Each round gains a digit or two.
MOST_ROUNDS = 25
# By itself, a correction gains up to this factor, and a tenth of what it gains through the basis. Where that
# is enough, the basis need not grow for the last one.
PLAIN_GAIN = 200.0
# With more roots than this, it is cheaper to improve the model all over the box than at each root. A root's
# error is then about this share of the model's.
MANY, ROOT_SHARE = 40, 1e-5
# Rounding may keep the model from a smaller error than this.
FINEST_MODEL = 1e-11
# Rounds of searching harder and counting more strictly, before a mismatch is reported.
ATTEMPTS = 3
# Values this close may be one multiple eigenvalue to the probes.
ALIKE = 1e-3


def _measured(reduction: Reduction, task: Task, k: Complex, vectors: Block) -> tuple[Eigenpairs, Block]:
    """Approximate eigenpairs with their errors in the full B(k), and the corrections P(shift)⁻¹ B(k) u."""
    operator = reduction.operator
    k, vectors, residuals = rayleigh(operator, k, vectors)
    corrections = reduction.factors.solve(residuals)
    # The error of k is rᵀB⁻¹r to first order; P(shift) stands in for B, and r̄ prevents cancellation.
    errors = np.abs(total(operator.comm, np.einsum("ij,ij->j", residuals.conj(), corrections)) / k)
    uncounted = Count(task.box, None, np.zeros((1, 0, 0), complex))
    return Eigenpairs(
        k, vectors, scaled_residuals(operator, k, vectors, residuals), errors, uncounted
    ), corrections


def _allowed(k: Complex, task: Task) -> NDArray[np.float64]:
    return np.clip(Q_ACCURACY * np.abs(k.imag / k), FINEST, task.accuracy)


def _trust(k: Complex | None, task: Task) -> float:
    """The error to which the whole model is best brought, if its roots are about `k`."""
    if k is None or len(k) <= MANY:
        return TRUSTED
    return float(np.clip(_allowed(k, task).min() / ROOT_SHARE, FINEST_MODEL, TRUSTED))


def _refined(reduction: Reduction, roots: list[Root], task: Task) -> tuple[list[Root], Eigenpairs]:
    """Grow the basis by residual inverse iteration, until the roots are eigenvalues of the full B(k)."""
    # Roots just outside may yet move in.
    around = task.box.padded(0.02 * min(task.box.width, task.box.height))
    worst = [np.inf] * 3
    while True:
        roots = [root for root in roots if around.encloses(root.k)]
        coordinates = np.array([root.coordinates for root in roots]).reshape(len(roots), len(reduction.basis))
        k = np.array([root.k for root in roots], complex)
        pairs, corrections = _measured(reduction, task, k, reduction.basis.lift(coordinates.T))
        excess = pairs.errors / _allowed(pairs.k, task)
        worst.append(excess.max(initial=0))
        if worst[-1] <= 1 or worst[-1] > worst[-4] / 2 or len(worst) > MOST_ROUNDS:
            return roots, pairs
        if worst[-1] < min(PLAIN_GAIN, worst[-2] / worst[-1] / 10):
            stepped, _ = _measured(reduction, task, pairs.k, pairs.vectors - corrections)
            if (stepped.errors <= _allowed(stepped.k, task)).all():
                return roots, stepped
        if not reduction.extend(corrections[:, excess > 0.1]):
            return roots, pairs
        del pairs, corrections
        roots = polish(reduction.model, k, [])


def _inside(pairs: Eigenpairs, count: Count) -> Eigenpairs:
    at = np.flatnonzero(count.box.encloses(pairs.k))
    at = at[np.argsort(np.abs(pairs.k[at]))]
    return Eigenpairs(pairs.k[at], pairs.vectors[:, at], pairs.residuals[at], pairs.errors[at], count)


def _sweep(reduction: Reduction, box: Region, known: list[Root]) -> list[Root]:
    model = without_ghosts(reduction)
    return search.sweep(model, search.tiles_of(model, box), known)


def _first_search(reduction: Reduction, task: Task) -> tuple[bool, list[Root]]:
    """Whether the model settled, and its roots. No cluster of them is as large as the number of probes."""
    while True:
        settled = reduction.settle(_trust(task.guesses, task))
        guesses = task.guesses
        roots = _sweep(reduction, task.box, []) if guesses is None else polish(reduction.model, guesses, [])
        k = np.array([root.k for root in roots], complex)
        alike = max(map(len, clusters(k, ALIKE / 2 * np.ones(len(k)))), default=0)
        if alike < reduction.probes.shape[1]:
            return settled, roots
        reduction.add_probes(alike)


def solve_in(reduction: Reduction, task: Task, counted: bool = True) -> Eigenpairs:
    """The eigenpairs, from a reduction that may serve other work too."""
    settled, roots = _first_search(reduction, task)
    if len(roots) > MANY and task.guesses is None:
        k = np.array([root.k for root in roots])
        reduction.settle(_trust(k, task))
        roots = polish(reduction.model, k, [])
    for attempt in range(ATTEMPTS):
        task.progress(f"refining {len(roots)} values")
        roots, pairs = _refined(reduction, roots, task)
        if not counted:
            return _inside(pairs, pairs.count)
        task.progress("counting")
        count = take_count(reduction, task.box, strictness=4.0**attempt)
        if count.expected in (None, search.found_in(count.box, roots)) or attempt == ATTEMPTS - 1:
            break
        task.progress("searching harder")
        if task.guesses is not None and not attempt:
            roots = _sweep(reduction, count.box, roots)
        if search.found_in(count.box, roots) < count.expected:
            roots = search.search_harder(without_ghosts(reduction), count.box, count.expected, roots)
    return _inside(pairs, count if settled else count._replace(expected=None))


def solve(operator: Operator, task: Task) -> Eigenpairs:
    task.progress("reducing")
    with Reduction(operator, task.box) as reduction:
        return solve_in(reduction, task)
