"""B(k) z = f(k) at many real k, from one reduced model."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scatres.operator.algebra.pencil import Block, real_product
from scatres.operator.exterior.hankel import Complex, Real
from scatres.operator.exterior.protocol import Symbols
from scatres.operator.sources.loads import Load
from scatres.runtime.parallel import on_root, shared_map, total
from scatres.solvers.reduced.basis import Basis
from scatres.solvers.reduced.modal import build_model
from scatres.solvers.reduced.model import Model
from scatres.solvers.reduced.reduction import Reduction
from scatres.solvers.snapshots import from_snapshots

Indices = NDArray[np.int64]
# From k and the coordinates y of the solutions, to the sizes against which their errors count.
Scale = Callable[[Real, Complex], Real]

# Up to this many k, a lossy model is factored at each; for more, it is diagonalised once.
MOST_FACTORED = 100
# Wavenumbers whose loads are held at once.
BATCH = 1024


class Sketch(NamedTuple):
    """The coordinates `y` at each k, a few `sums` of them, and those of the `residuals` f - B(k) V y."""

    y: Complex
    sums: Complex
    residuals: Block


def batches(count: int) -> list[slice]:
    return [slice(first, first + BATCH) for first in range(0, count, BATCH)]


@dataclass(frozen=True, eq=False)
class Driven:
    """A basis and a load. It needs no factorisation, so it outlives its `Reduction`."""

    basis: Basis
    shift: complex
    load: Load
    # The reduction's own model of this basis, if it has one already.
    known: Model | None = None

    @staticmethod
    def of(reduction: Reduction, load: Load) -> "Driven":
        """The basis as it stands. The reduction may grow further without changing it."""
        basis = copy.copy(reduction.basis)
        basis.blocks = list(basis.blocks)
        return Driven(basis, reduction.shift, load, reduction.known if basis.lossy else reduction.model)

    @cached_property
    def model(self) -> Model:
        return self.known or build_model(self.basis, self.shift)

    @cached_property
    def rows(self) -> Block:
        """The load's rows of V."""
        return np.hstack([v[self.load.rows] for v in self.basis.blocks])

    def _solver(self, k: Real, symbols: Symbols, loads: Complex, few: bool) -> Callable[[Indices], Complex]:
        """The function from indices to y at those k. It does not communicate."""
        if few and self.basis.lossy and not self.known:
            return lambda at: np.transpose(
                [self.basis.solve(k[i], symbols.sigma[i], loads[:, i]) for i in at]
            )
        model = self.model
        return lambda at: model.solve_each(k[at], Symbols(*(part[at] for part in symbols)), loads[:, at])

    def answers(self, k: Real, symbols: Symbols, loads: Complex, accuracy: float | None = None) -> Complex:
        """(VᵀB(k)V)⁻¹ loads, a column for each k. With an `accuracy`, by way of snapshots."""
        comm = self.basis.operator.comm
        if accuracy:
            some = self._solver(k, symbols, loads, few=True)
            y = on_root(comm, partial(from_snapshots, self.basis, k, symbols.sigma, loads, some, accuracy))
            if y is not None:
                return y
        some = self._solver(k, symbols, loads, few=len(k) <= MOST_FACTORED)
        return np.hstack(shared_map(comm, some, np.array_split(np.arange(len(k)), min(comm.size, len(k)))))

    def solved(self, k: Real, symbols: Symbols, loads: Block, accuracy: float | None = None) -> Complex:
        """The coordinates y of z = V y, for `loads` in the load's rows."""
        projected = total(self.basis.operator.comm, real_product(self.rows.T, loads))
        return self.answers(k, symbols, projected, accuracy)

    def coordinates(self, k: Real, accuracy: float | None = None) -> Complex:
        y = np.empty((len(self.basis), len(k)), complex)
        for at in batches(len(k)):
            loads, symbols = self.load.values(k[at]), self.basis.operator.dtn.symbols(k[at])
            y[:, at] = self.solved(k[at], symbols, loads, accuracy)
        return y

    def sketch(self, k: Real, scale: Scale, mix: Complex, accuracy: float | None) -> Sketch:
        """The solutions at `k`, and their sums by `mix`, each over its scale."""
        operator, basis = self.basis.operator, self.basis
        y, mix = np.empty((len(basis), len(k)), complex), mix.copy()
        loaded = np.zeros((len(self.load.rows), mix.shape[1]), complex)
        outgoing = np.zeros((operator.u.shape[1], mix.shape[1]), complex)
        for at in batches(len(k)):
            loads, symbols = self.load.values(k[at]), operator.dtn.symbols(k[at])
            y[:, at] = self.solved(k[at], symbols, loads, accuracy)
            mix[at] /= scale(k[at], y[:, at])[:, None]
            loaded += loads @ mix[at]
            outgoing += (symbols.sigma.T * real_product(basis.moments.T, y[:, at])) @ mix[at]
        residuals = basis.combined(outgoing, y @ (-operator.pencil.factors(k)[:, :, None] * mix))
        residuals[self.load.rows] += loaded
        return Sketch(y, y @ mix, residuals)
