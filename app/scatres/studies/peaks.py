"""The resonances under a sweep, from the sweep's own model, and where to sample their peaks."""

import numpy as np
from numpy.typing import NDArray

from scatres.operator.hankel import Complex
from scatres.solvers.eigenpairs import Count, Eigenpairs, Task
from scatres.solvers.reduced import search
from scatres.solvers.reduced.count import take_count
from scatres.solvers.reduced.reduction import Reduction
from scatres.solvers.reduced.solver import _first_search, _inside, _refined

# A peak is resolved by samples this many to its half-width |Im k|.
SAMPLES_PER_WIDTH = 3
# Samples at equal steps of a resonance's phase, which follow its peak to 0.5 % of its height.
CORE = np.tan(np.linspace(-1.4, 1.4, 29))
# Beyond them each sample is this many times farther out, up to the spacing of the sweep.
TAIL = 1.7
# A narrower peak than this share of k is blurred by rounding in k and in B(k).
NARROWEST = 1e-12


def poles(reduction: Reduction, task: Task, counted: bool) -> Eigenpairs:
    """The eigenpairs in the task's box. Those of the first level only guide the next, and need no count."""
    settled, roots = _first_search(reduction, task)
    roots, pairs = _refined(reduction, roots, task)
    if not counted:
        return _inside(pairs, Count(task.box, None, np.zeros((1, 0, 0))))
    count = take_count(reduction, task.box)
    if count.expected is not None and count.expected != search.found_in(count.box, roots):
        roots = search.search_harder(reduction.model, count.box, count.expected, roots)
        roots, pairs = _refined(reduction, roots, task)
        count = take_count(reduction, task.box, strictness=4.0)
    return _inside(pairs, count if settled else count._replace(expected=None))


def samples(k: NDArray[np.float64], resonances: Complex) -> NDArray[np.float64]:
    """Further wavenumbers, within the range of `k`, across the peaks that `k` is too coarse for."""
    grid, found = np.unique(k), [np.zeros(0)]
    for pole in resonances.tolist():
        width, cell = abs(pole.imag), np.clip(np.searchsorted(grid, pole.real), 1, len(grid) - 1)
        spacing = grid[cell] - grid[cell - 1]
        if NARROWEST * pole.real < width < SAMPLES_PER_WIDTH * spacing:
            tail = CORE[-1] * TAIL ** np.arange(
                1, np.log(2 * spacing / (width * CORE[-1])) / np.log(TAIL) + 1
            )
            found.append(pole.real + width * np.concatenate([-tail, CORE, tail]))
    added = np.setdiff1d(np.concatenate(found), grid)
    return added[(added > grid[0]) & (added < grid[-1])]
