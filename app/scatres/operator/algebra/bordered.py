"""B(k) as the Schur complement of a sparse matrix, which a direct solver can factor.

With P(k) the sparse part and σ = g/h, both of these have B(k) as the complement of their corner:

    [ P   U   ]  is symmetric,        [ P   -U g ]  is holomorphic: it has none of B's poles.
    [ Uᵀ  1/σ ]                       [ Uᵀ  -h   ]
"""

from contextlib import ExitStack
from functools import cached_property
from typing import Any, Self

import numpy as np
from mpi4py import MPI
from petsc4py import PETSc

from scatres.operator.algebra.condensed import Condensation
from scatres.operator.algebra.direct import Factorisation
from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.algebra.pencil import Block, Pencil
from scatres.problem.array_types import Complex, Indices


class Border:
    """The pattern of [[P, U], [Uᵀ, diagonal]]. The last rank owns the `extra` rows."""

    def __init__(self, operator: Operator) -> None:
        self.operator, self.width = operator, operator.u.shape[1]
        self.extra = self.width if operator.comm.rank == operator.comm.size - 1 else 0

    def matrix(self) -> PETSc.Mat:
        """A matrix to `fill`, which the caller destroys."""
        pencil = self.operator.pencil
        first, added = pencil.columns.local_range[0], pencil.size + np.arange(self.width)
        rim, orders = (a.ravel() for a in np.meshgrid(first + self.operator.rim, added, indexing="ij"))
        inner = first + pencil.entry_rows.astype(int)
        rows = np.concatenate([inner, rim, orders, added[: self.extra]], dtype=PETSc.IntType)
        columns = np.concatenate(
            [pencil.global_indices, orders, rim, added[: self.extra]], dtype=PETSc.IntType
        )
        sizes = (pencil.rows + self.extra, pencil.size + self.width)
        matrix = PETSc.Mat().create(pencil.comm)
        matrix.setSizes((sizes, sizes))
        matrix.setType("aij")
        matrix.setPreallocationCOO(rows, columns)
        return matrix

    def fill(self, matrix: PETSc.Mat, inner: Complex, right: Any, below: float, corner: Complex) -> None:
        """Make it [[inner, U diag(right)], [below Uᵀ, diag(corner)]]."""
        u = self.operator.u
        matrix.setValuesCOO(
            np.concatenate([inner, (u * right).ravel(), below * u.ravel(), corner[: self.extra]])
        )


class _InPlace:
    """The symmetric matrix on one rank, in arrays that PETSc shares. It is built in a tenth of the time.

    Its `inner` block has the pattern of the pencil or of its condensation, where `rim` are the rows of `u`.
    """

    def __init__(self, inner: Pencil | Condensation, rim: Indices, u: Block, comm: MPI.Comm) -> None:
        rim, u, added = np.sort(rim), u[np.argsort(rim)], len(inner.indptr) - 1 + np.arange(u.shape[1])
        lengths = np.append(np.diff(inner.indptr), np.full(len(added), len(rim) + 1))
        lengths[rim] += len(added)
        indptr = np.append(0, np.cumsum(lengths)).astype(PETSc.IntType)
        indices, self.values = np.empty(indptr[-1], PETSc.IntType), np.empty(indptr[-1], complex)
        right = indptr[rim + 1, None] - len(added) + np.arange(len(added))
        below = indptr[added, None] + np.arange(len(rim))
        self.corner, self.inner = indptr[added + 1] - 1, np.ones(len(indices), bool)
        self.inner[right] = self.inner[below] = self.inner[self.corner] = False
        indices[self.inner], indices[right], indices[below] = inner.indices, added, rim
        indices[self.corner], self.values[right], self.values[below] = added, u, u.T
        self.matrix = PETSc.Mat().createAIJWithArrays(len(lengths), (indptr, indices, self.values), comm=comm)

    def filled(self, inner: Complex, corner: Complex) -> PETSc.Mat:
        self.values[self.inner], self.values[self.corner] = inner, corner
        self.matrix.stateIncrease()
        return self.matrix


class Resolvent(ExitStack):
    """B(k)⁻¹ at one k after another, from a single symbolic analysis. Use it in a `with` block."""

    def __init__(self, operator: Operator) -> None:
        super().__init__()
        self.operator, self.border = operator, Border(operator)
        self._factors: Any = None
        self._in_place: _InPlace | None = None

    def _on_one_rank(self, k: complex, corner: Complex) -> PETSc.Mat:
        operator, condensed = self.operator, self._condensation
        values = condensed.values(k) if condensed else None
        if condensed and values is None:
            self.close()
            self._factors = self._in_place = self._condensation = condensed = None
        if self._in_place is None:
            rim = condensed.numbers[operator.rim] if condensed else operator.rim
            self._in_place = _InPlace(condensed or operator.pencil, rim, operator.u, operator.comm)
        return self._in_place.filled(operator.pencil.values(k) if values is None else values, corner)

    @cached_property
    def _condensation(self) -> Condensation | None:
        return Condensation.of(self.operator.pencil, self.operator.rim)

    def move(self, log_k: complex) -> Self:
        """Factor the symmetric bordered matrix at k = exp(`log_k`)."""
        k, corner = np.exp(log_k), 1 / self.operator.dtn.continued(log_k).sigma
        if self.operator.pencil.serial:
            matrix = self._on_one_rank(k, corner)
        else:
            matrix = self._factors.matrix if self._factors else self.border.matrix()
            self.border.fill(matrix, self.operator.pencil.values(k), 1, 1, corner)
        matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        if self._factors:
            self._factors.ksp.setOperators(matrix)
            self._factors.refactor()
        else:
            self._factors = self.enter_context(Factorisation(matrix, not self.operator.solid))
        return self

    def solve_bordered(self, block: Block) -> Block:
        if self._condensation:
            return self._condensation.solve(block, self._factors.solve)
        return self._factors.solve(block)

    def solve(self, block: Block) -> Block:
        """B(k)⁻¹ X."""
        if not self._condensation:
            return self._padded(block)
        return self._condensation.solve(block, self._padded)

    def _padded(self, block: Block) -> Block:
        return self._factors.solve(np.pad(block, ((0, self.border.extra), (0, 0))))[: len(block)]


class Holomorphic:
    """The holomorphic bordered matrix T as a function of w = log k, scaled for the points `around` of w.

    g and h of each order are divided by exp(a + b k + c w), fitted to their size at those points. That
    moves no eigenvalue, and takes out the growth with order and depth that would cost digits.
    """

    def __init__(self, resolvent: Resolvent, around: Complex) -> None:
        self.resolvent, self.border, self.operator = resolvent, resolvent.border, resolvent.operator
        self.middle = around.mean()
        typical = np.abs(self.operator.dtn.symbols(1j * np.exp(self.middle.real)).sigma)
        symbols = [self.operator.dtn.continued(w) for w in around]
        sizes = np.array([s.log_h.real + np.log(np.hypot(1, np.abs(s.sigma) / typical)) for s in symbols])
        terms = self._terms(around).T
        fit = np.linalg.lstsq(np.hstack([terms.real, -terms.imag]), sizes, rcond=1e-6)[0]
        self.trend = fit[:3] + 1j * fit[3:]

    def _terms(self, w: Any) -> Complex:
        return np.array([np.ones_like(w), np.exp(w) - np.exp(self.middle), w - self.middle])

    def _scaled(self, w: complex) -> tuple[Any, Complex]:
        symbols = self.operator.dtn.continued(w)
        return symbols, np.exp(symbols.log_h - self._terms(w) @ self.trend)

    def fill(self, matrix: PETSc.Mat, w: complex) -> None:
        symbols, h = self._scaled(w)
        self.border.fill(matrix, self.operator.pencil.values(np.exp(w)), -symbols.sigma * h, 1, -h)

    def fill_derivative(self, matrix: PETSc.Mat, w: complex) -> None:
        """dT/dw."""
        (symbols, h), k = self._scaled(w), np.exp(w)
        drift = np.array([0, k, 1]) @ self.trend
        dg, dh = h * (k * symbols.dg - drift * symbols.sigma), h * (k * symbols.dh - drift)
        self.border.fill(matrix, k * self.operator.pencil.values(k, derivative=True), -dg, 0, -dh)

    def solve(self, w: complex, block: Block) -> Block:
        """T(w)⁻¹ X. T is the symmetric matrix with its last columns times -g, so LDLᵀ serves."""
        symbols, h = self._scaled(w)
        result = self.resolvent.move(w).solve_bordered(block)
        result[self.operator.pencil.rows :] /= -(symbols.sigma * h)[: self.border.extra, None]
        return result
