"""The default solver: reduce, search, refine in the full B(k), and count."""

from dataclasses import replace

import numpy as np

from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.exterior.hankel import Complex
from scatres.problem.region import Region
from scatres.solvers.eigenpairs import Count, Eigenpairs, Task, allowed, clusters
from scatres.solvers.reduced import search
from scatres.solvers.reduced.count import take_count, uncounted
from scatres.solvers.reduced.newton import Root, polish
from scatres.solvers.reduced.reduction import TRUSTED, Reduction
from scatres.solvers.reduced.refine import refined

# With more roots than this, it is cheaper to improve the model all over the box than at each root. A root's
# error is then about this share of the model's.
MANY, ROOT_SHARE = 40, 1e-5
# Rounding may keep the model from a smaller error than this.
FINEST_MODEL = 1e-11
# A metal gives the model ghosts. With this error, the probes drive none of them as they would a mode.
TRUSTED_IF_DISPERSIVE = 1e-4
# Rounds of searching harder in vain and counting more strictly, before a mismatch is reported.
ATTEMPTS = 2
# Driving out one ghost may bring in another, and each new model is counted again, up to this many times.
MOST_COUNTS = 12
# Values this close may be one multiple eigenvalue to the probes.
ALIKE = 1e-3


def _trust(reduction: Reduction, k: Complex | None, task: Task) -> float:
    """The error to which the whole model is best brought, if its roots are about `k`."""
    most = TRUSTED if reduction.operator.pencil.quadratic is not None else TRUSTED_IF_DISPERSIVE
    if k is None or len(k) <= MANY:
        return most
    return float(np.clip(allowed(k, task).min() / ROOT_SHARE, FINEST_MODEL, most))


def _sweep(reduction: Reduction, box: Region, known: list[Root]) -> list[Root]:
    return search.sweep(reduction.model, search.tiles_of(reduction.model, box), known)


def _first_search(reduction: Reduction, task: Task) -> tuple[bool, list[Root]]:
    """Whether the model settled, and its roots. No cluster of them is as large as the number of probes."""
    while True:
        settled = reduction.settle(_trust(reduction, task.guesses, task))
        guesses = task.guesses
        roots = _sweep(reduction, task.box, []) if guesses is None else polish(reduction.model, guesses, [])
        k = np.array([root.k for root in roots], complex)
        alike = max(map(len, clusters(k, ALIKE / 2 * np.ones(len(k)))), default=0)
        if alike < reduction.probes.shape[1]:
            return settled, roots
        reduction.add_probes(alike)


def solve_in(reduction: Reduction, task: Task) -> Eigenpairs:
    """The eigenpairs, from a reduction that may serve other work too."""
    settled, roots = _first_search(reduction, task)
    if len(roots) > MANY and task.guesses is None:
        k = np.array([root.k for root in roots])
        reduction.settle(_trust(reduction, k, task))
        roots = polish(reduction.model, k, [])
    count, counted_size, fruitless = Count(task.box, None, np.zeros(0, complex)), 0, 0
    for remaining in range(MOST_COUNTS, -1, -1):
        task.progress(f"refining {len(roots)} values")
        roots, pairs = refined(reduction, roots, task)
        if not task.counted:
            return pairs.inside(uncounted(reduction, task.box))
        # A count stands as long as its model does.
        if counted_size == len(reduction.basis) and count.expected == search.found_in(count.box, roots):
            break
        task.progress("counting")
        counted_size = len(reduction.basis)
        count = take_count(reduction, task.box, task.room, strictness=4.0**fruitless)
        found = search.found_in(count.box, roots)
        if count.expected in (None, found) or fruitless == ATTEMPTS or not remaining:
            break
        task.progress("searching harder")
        roots = _sweep(reduction, count.box, roots)
        if search.found_in(count.box, roots) < count.expected:
            roots = search.search_harder(reduction.model, count.box, count.expected, roots)
        fruitless += search.found_in(count.box, roots) == found
    return pairs.inside(count if settled else count._replace(expected=None))


def solve(operator: Operator, task: Task) -> Eigenpairs:
    task.progress("reducing")
    if task.guesses is not None:
        task = replace(task, guesses=task.guesses[task.box.holds(task.guesses, 0.1 * task.box.height)])
    with Reduction(operator, task.box) as reduction:
        return solve_in(reduction, task)
