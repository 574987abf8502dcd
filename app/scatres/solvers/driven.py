"""B(k) z = f(k) at many real k, from one reduced model."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from scatres.operator.dtn import Symbols
from scatres.operator.hankel import Complex
from scatres.operator.loads import Load
from scatres.operator.sparse import Block, real_product
from scatres.runtime.parallel import on_root, shared_map, total
from scatres.solvers.reduced.basis import Basis
from scatres.solvers.reduced.model import Model, build_model
from scatres.solvers.reduced.reduction import Reduction
from scatres.solvers.snapshots import from_snapshots

Real = NDArray[np.float64]
# From k and the coordinates y of the solutions, to the sizes against which their errors count.
Scale = Callable[[Real, Complex], Real]

# The wavenumbers that steer the basis in one round. All the others are checked once these are met.
STEERING = 8
# Random sums of the residuals at all wavenumbers. Six understate an error threefold with odds of 1e-4.
SUMS = 6
# Each round gains a digit or so; when three gain less than a factor of 2, rounding has stopped them.
MOST_ROUNDS, PATIENCE = 60, 3
# Snapshots aim this far below the accuracy: they measure against the load, not the scattered wave.
SNAPSHOT_SHARE = 1e-3
# Up to this many k, a lossy model is factored at each; for more, it is diagonalised once.
MOST_FACTORED = 100
# Wavenumbers whose loads are held at once.
BATCH = 1024


def _batches(count: int) -> list[slice]:
    return [slice(first, first + BATCH) for first in range(0, count, BATCH)]


@dataclass(frozen=True, eq=False)
class Driven:
    """A basis and a load. It needs no factorisation, so it outlives its `Reduction`."""

    basis: Basis
    shift: complex
    load: Load

    @staticmethod
    def of(reduction: Reduction, load: Load) -> "Driven":
        """The basis as it stands. The reduction may grow further without changing it."""
        basis = copy.copy(reduction.basis)
        basis.blocks = list(basis.blocks)
        return Driven(basis, reduction.shift, load)

    @cached_property
    def model(self) -> Model:
        return build_model(self.basis, self.shift)

    def _solver(self, k: Real, symbols: Symbols, loads: Complex, few: bool) -> Callable[[int], Complex]:
        """The function from i to y at k[i]. It does not communicate."""
        if few and self.basis.lossy:
            return lambda i: self.basis.solve(k[i], symbols.sigma[i], loads[:, i])
        model = self.model
        return lambda i: model.solve(k[i], Symbols(*(part[i] for part in symbols)), loads[:, [i]])[:, 0]

    def solved(self, k: Real, symbols: Symbols, loads: Block, accuracy: float | None = None) -> Complex:
        """The coordinates y of z = V y, a column for each k. With an `accuracy`, by way of snapshots."""
        comm, rows = self.basis.operator.comm, np.hstack([v[self.load.rows] for v in self.basis.blocks])
        projected = total(comm, real_product(rows.T, loads))
        if accuracy:
            one = self._solver(k, symbols, projected, few=True)
            y = on_root(comm, partial(from_snapshots, self.basis, k, symbols.sigma, projected, one, accuracy))
            if y is not None:
                return y
        one = self._solver(k, symbols, projected, few=len(k) <= MOST_FACTORED)
        return np.column_stack(shared_map(comm, one, list(range(len(k)))))

    def coordinates(self, k: Real) -> Complex:
        parts = [k[batch] for batch in _batches(len(k))]
        columns = [self.solved(z, self.basis.operator.dtn.symbols(z), self.load.values(z)) for z in parts]
        return np.hstack([np.zeros((len(self.basis), 0), complex), *columns])

    def sketch(self, k: Real, scale: Scale, mix: Complex, accuracy: float | None) -> tuple[Complex, Block]:
        """The solutions at `k`, and sums by `mix` of their residuals f - B(k) V y, each over its scale."""
        operator, basis = self.basis.operator, self.basis
        residuals = np.zeros((operator.pencil.rows, mix.shape[1]), complex)
        y, mix = np.empty((len(basis), len(k)), complex), mix.copy()
        for at in _batches(len(k)):
            loads, symbols = self.load.values(k[at]), operator.dtn.symbols(k[at])
            y[:, at] = self.solved(k[at], symbols, loads, accuracy)
            mix[at] /= scale(k[at], y[:, at])[:, None]
            residuals[self.load.rows] += loads @ mix[at]
            outgoing = symbols.sigma.T * real_product(basis.moments.T, y[:, at])
            residuals[operator.rim] += real_product(operator.u, outgoing @ mix[at])
        for factors, matrix in zip(operator.pencil.factors(k), operator.pencil.matrices, strict=True):
            lifted = basis.lift(y @ (factors[:, None] * mix))
            residuals -= real_product(matrix, operator.pencil.ghosted(lifted))
        return y, residuals


def converge(
    reduction: Reduction, load: Load, k: Real, scale: Scale, accuracy: float
) -> tuple[Complex, float]:
    """Grow the basis until the error in energy at each k is below `accuracy` times its scale.

    Returns the coordinates y, and the bound on those relative errors that was reached. The basis is steered
    by a few k, then checked at all by way of snapshots; if that falls short, each is solved by itself.
    """
    comm, random = reduction.operator.comm, np.random.default_rng(0)
    if not len(reduction.basis):
        reduction.start()

    def grow(few: bool, shortcut: float | None) -> tuple[Complex, float]:
        history = [np.inf] * PATIENCE
        while True:
            strata = (np.arange(STEERING) + random.random(STEERING)) / STEERING
            chosen = np.sort(k)[(np.sin(np.pi / 2 * strata) ** 2 * len(k)).astype(int)] if few else k
            if len(chosen) <= STEERING:
                mix = np.eye(len(chosen), dtype=complex)
            else:
                mix = random.standard_normal((len(k), 2 * SUMS)).view(complex) / np.sqrt(2 * SUMS)
            y, residuals = Driven.of(reduction, load).sketch(chosen, scale, mix, shortcut)
            corrections = reduction.factors.solve(residuals)
            squares = np.abs(total(comm, np.einsum("ij,ij->j", residuals.conj(), corrections)))
            # A few stand for all, whose squared errors add up in the sums.
            history.append(float(np.sqrt(squares.sum() * len(k) / len(chosen))))
            stalled = not min(history[-PATIENCE:]) <= history[-PATIENCE - 1] / 2 or len(history) > MOST_ROUNDS
            if history[-1] <= accuracy or stalled or not reduction.extend(corrections):
                return y, history[-1]

    if len(k) > STEERING:
        grow(True, None)
        y, error = grow(False, SNAPSHOT_SHARE * accuracy)
        if error <= accuracy:
            return y, error
    return grow(False, None)
