"""The reduced B(k) y = f(k) at many k from its solutions at a few.

For one source those solutions span a few dozen dimensions, far fewer than the model has. Projected once
more onto that span, all k are solved together.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from scatres.operator.hankel import Complex
from scatres.operator.sparse import real_product
from scatres.solvers.reduced.basis import Basis

# Snapshots to begin with, and in each further round. A sweep over a few resonances needs about 25.
FIRST, FURTHER = 24, 8
# Past this share of the wavenumbers, or this many, the projection costs more than it saves.
WORTHWHILE, MOST = 1 / 3, 96
# No residual is asked to be less than this many times those of the snapshots, which are rounding.
OVER_ROUNDING = 4.0


def from_snapshots(
    basis: Basis,
    k: NDArray[np.float64],
    sigma: Complex,
    loads: Complex,
    solve: Callable[[int], Complex],
    accuracy: float,
) -> Complex | None:
    """`solve(i)` for each k[i], as columns, to the relative residual `accuracy`; or None if slower."""
    order, factors = np.argsort(k), basis.operator.pencil.factors(k)
    new = order[np.unique((np.sin(np.linspace(0, np.pi / 2, FIRST)) ** 2 * (len(k) - 1)).astype(int))]
    taken, snapshots = np.zeros(0, int), list[Complex]()
    while len(taken) + len(new) <= min(MOST, WORTHWHILE * len(k)):
        taken, snapshots = np.append(taken, new), snapshots + [solve(i) for i in new]
        q = np.linalg.qr(np.transpose(snapshots))[0]
        images, moments = [real_product(matrix, q) for matrix in basis.matrices], basis.moments.T @ q
        terms = np.concatenate([q.conj().T @ np.array(images), moments.conj()[:, :, None] * moments[:, None]])
        systems = np.tensordot(np.hstack([factors.T, -sigma]), terms, 1)
        c = np.linalg.solve(systems, (loads.T @ q.conj())[:, :, None])[:, :, 0].T
        residuals = loads + real_product(basis.moments, sigma.T * (moments @ c))
        residuals -= np.hstack(images) @ np.concatenate(factors[:, None] * c)
        errors = np.linalg.norm(residuals, axis=0) / np.maximum(np.linalg.norm(loads, axis=0), 1e-300)
        limit = max(accuracy, OVER_ROUNDING * errors[taken].max())
        if not errors.max() > limit:
            return q @ c
        parts = np.array_split(order[errors[order] > limit], FURTHER)
        new = np.array([part[errors[part].argmax()] for part in parts if len(part)])
    return None
