"""The default solver: reduce, search, refine in the full B(k), and count."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.exterior.hankel import Complex
from scatres.runtime.parallel import on_root
from scatres.solvers.eigenpairs import Count, Eigenpairs, Task, allowed, clusters
from scatres.solvers.reduced import search
from scatres.solvers.reduced.count import area_of, take_count, uncounted
from scatres.solvers.reduced.dense import DenseModel
from scatres.solvers.reduced.newton import Root, polish
from scatres.solvers.reduced.reduction import TRUSTED, Reduction
from scatres.solvers.reduced.refine import Refined, refined

# With more roots than this, it is cheaper to improve the model all over the box than at each root. A root's
# error is then about this share of the model's.
MANY, ROOT_SHARE = 40, 1e-5
# Rounding may keep the model from a smaller error than this.
FINEST_MODEL = 1e-11
# A dispersive medium may differ much from what it is at the shift, in whose energy the error is measured.
TRUSTED_IF_DISPERSIVE = 1e-2
# Rounds of searching harder in vain and counting more strictly, before a mismatch is reported.
ATTEMPTS = 2
# Driving out one ghost may bring in another, and each new model is counted again, up to this many times.
MOST_COUNTS = 12
# Values this close may be one multiple eigenvalue to the probes.
ALIKE = 1e-3
# Roots are estimated from this share of the box's width above the real axis, and are followed from this many
# times as far into a part that is left out as a solver may look.
ABOVE, BESIDE = 0.02, 4.0
# An estimate this near a known root is taken to stand for it.
ESTIMATE_ERROR = 0.02


def _trust(reduction: Reduction, k: Complex | None, task: Task) -> float:
    """The error to which the whole model is best brought, if its roots are about `k`."""
    most = TRUSTED if reduction.operator.pencil.quadratic is not None else TRUSTED_IF_DISPERSIVE
    if k is None or len(k) <= MANY:
        return most
    return float(np.clip(allowed(k, task).min() / ROOT_SHARE, FINEST_MODEL, most))


def _sweep(reduction: Reduction, task: Task, known: list[Root]) -> list[Root]:
    tiles = search.tiles_of(reduction.model, task.box, task.area)
    return search.sweep(reduction.model, tiles, task.area, known)


def _estimated(reduction: Reduction, task: Task, known: list[Root]) -> list[Root]:
    """`known`, and the roots to which the estimates of a dense model lead."""
    model, box = reduction.model, task.box
    assert isinstance(model, DenseModel)
    guesses = on_root(model.comm, partial(model.estimates, complex(box.middle.real, ABOVE * box.width)))
    near = task.area.padded(min(BESIDE * task.room, box.width / 10))
    guesses = guesses[near.encloses(guesses)]
    distances = np.abs(guesses[:, None] / np.array([root.k for root in known], complex) - 1)
    rows, columns = linear_sum_assignment(np.minimum(distances, ESTIMATE_ERROR))
    return polish(model, np.delete(guesses, rows[distances[rows, columns] < ESTIMATE_ERROR]), known)


def _searched(reduction: Reduction, task: Task, count: Count, roots: list[Root]) -> list[Root]:
    """The roots, and those that ever dearer searches add until there are as many as the `count`."""
    area, expected = area_of(count, task), count.expected or 0
    if search.found_in(area, roots) < expected:
        roots = _sweep(reduction, task, roots)
    if search.found_in(area, roots) < expected:
        roots = search.search_harder(reduction.model, count.box, area, expected, roots)
    return roots


def _refined(reduction: Reduction, task: Task, roots: list[Root]) -> Refined:
    """A model that is factored at each k is dear to count, so each new one is first searched by estimates."""
    if not isinstance(reduction.model, DenseModel):
        return refined(reduction, roots, task)
    for _ in range(MOST_COUNTS):
        size = len(reduction.basis)
        found = refined(reduction, _estimated(reduction, task, roots), task)
        if size == len(reduction.basis):
            break
        roots = found.roots
    return found


def _first_roots(reduction: Reduction, task: Task) -> list[Root]:
    if task.guesses is not None:
        return polish(reduction.model, task.guesses, [])
    return [] if isinstance(reduction.model, DenseModel) else _sweep(reduction, task, [])


def _first_search(reduction: Reduction, task: Task) -> tuple[bool, Refined]:
    """Whether the model settled, and its values. No cluster of them is as large as the number of probes."""
    while True:
        settled = reduction.settle(_trust(reduction, task.guesses, task))
        roots = _first_roots(reduction, task)
        if len(roots) > MANY and task.guesses is None:
            k = np.array([root.k for root in roots])
            reduction.settle(_trust(reduction, k, task))
            roots = polish(reduction.model, k, [])
        found = _refined(reduction, task, roots)
        alike = max(map(len, clusters(found.pairs.k, np.full(len(found.pairs.k), ALIKE / 2))), default=0)
        if alike < reduction.probes.shape[1]:
            return settled, found
        reduction.add_probes(alike)


def solve_in(reduction: Reduction, task: Task) -> Eigenpairs:
    """The eigenpairs, from a reduction that may serve other work too."""
    settled, (roots, pairs) = _first_search(reduction, task)
    count, counted_size, fruitless = None, 0, 0
    # Estimates may miss a root, which only a count tells. One is enough where none is asked for.
    rounds = MOST_COUNTS if task.counted else int(isinstance(reduction.model, DenseModel))
    for remaining in reversed(range(rounds)):
        # A count stands as long as its model does.
        if count is None or counted_size != len(reduction.basis) or fruitless:
            task.progress("counting")
            count, counted_size = take_count(reduction, task, 4.0**fruitless), len(reduction.basis)
        found = search.found_in(area := area_of(count, task), roots)
        if count.expected in (None, found) or fruitless == ATTEMPTS or (task.counted and not remaining):
            break
        task.progress("searching harder")
        roots = _searched(reduction, task, count, roots)
        fruitless += search.found_in(area, roots) == found
        roots, pairs = _refined(reduction, task, roots)
    count = count or uncounted(reduction, task.box)
    pairs = pairs.taken(np.flatnonzero(area_of(count, task).encloses(pairs.k)))
    return pairs.inside(count if settled and task.counted else count._replace(expected=None))


def solve(operator: Operator, task: Task) -> Eigenpairs:
    task.progress("reducing")
    if task.guesses is not None:
        task = replace(task, guesses=task.guesses[task.box.holds(task.guesses, 0.1 * task.box.height)])
    with Reduction(operator, task.box, task.area) as reduction:
        return solve_in(reduction, task)
