"""The sparse part of B(k): a sum of real symmetric matrices, each times a function of k."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from dolfinx import la
from mpi4py import MPI
from numpy.typing import ArrayLike, NDArray
from petsc4py import PETSc
from scipy.sparse import csr_array

from scatres.operator.algebra.factors import Factor
from scatres.operator.algebra.panels import Panels, panelled
from scatres.problem.array_types import Complex, Real

# A block of vectors: this rank's rows, one vector a column, in C order.
Block = NDArray[Any]

# With more entries than this in the average row, as from degree 6, dense panels multiply faster.
PANELLED_ROW = 35
# Entries that are summed at once: they stay in the cache.
ENTRIES = 2**14


def real_product(matrix: Any, block: Block) -> Block:
    """matrix @ block for a real matrix, with no complex copy of it."""
    if not np.iscomplexobj(block):
        return matrix @ block
    return np.ascontiguousarray(matrix @ np.ascontiguousarray(block).view(float)).view(complex)


def times(matrix: Block, block: Block) -> Block:
    """matrix @ block, for a dense matrix that may be real."""
    return matrix @ block if np.iscomplexobj(matrix) else real_product(matrix, block)


@dataclass(frozen=True, eq=False)
class Term:
    """f(k) A. `values` are A's entries in the pencil's pattern. A `mass` matrix weighs the field itself."""

    factor: Factor
    values: Real
    mass: bool = False


@dataclass(frozen=True, eq=False)
class Pencil:
    """P(k) = Σ f_j(k) A_j, distributed by rows.

    `indptr` and `indices` are the CSR pattern of this rank's rows. Columns are numbered by the DOLFINx
    index map `columns`: the owned ones first, then the ghosts.
    """

    comm: MPI.Comm
    columns: Any
    indptr: NDArray[np.int32]
    indices: NDArray[np.int32]
    terms: Sequence[Term]

    @property
    def rows(self) -> int:
        return len(self.indptr) - 1

    @property
    def size(self) -> int:
        return int(self.columns.size_global)

    @property
    def entry_rows(self) -> NDArray[np.int32]:
        """The row of each entry of the pattern."""
        return np.repeat(np.arange(self.rows, dtype=np.int32), np.diff(self.indptr))

    @cached_property
    def matrices(self) -> list[csr_array]:
        shape = (self.rows, self.rows + self.columns.num_ghosts)
        return [csr_array((term.values, self.indices, self.indptr), shape) for term in self.terms]

    @cached_property
    def serial(self) -> bool:
        """Whether this rank has all rows, with the columns of each in order."""
        return self.comm.size == 1 and bool(self.matrices[0].has_sorted_indices)

    @cached_property
    def multipliers(self) -> Sequence[csr_array | Panels]:
        """The `matrices`, in the form that multiplies a block fastest."""
        if len(self.indices) <= PANELLED_ROW * self.rows:
            return self.matrices
        return panelled(self.indptr, self.indices, [term.values for term in self.terms])

    @cached_property
    def diagonals(self) -> Real:
        """The diagonal of each A_j, a column each."""
        return np.stack([matrix.diagonal() for matrix in self.matrices], axis=1)

    @cached_property
    def weights(self) -> Real:
        """What each unknown weighs in the field's square: the mass matrices' diagonal. 0 where u is held."""
        return np.abs(self.diagonals[:, [term.mass for term in self.terms]]).sum(axis=1)

    @cached_property
    def global_indices(self) -> NDArray[np.int32]:
        """`indices` in the numbering of the whole matrix."""
        if self.comm.size == 1:
            return self.indices
        numbers = np.append(np.arange(*self.columns.local_range), self.columns.ghosts)
        return numbers.astype(PETSc.IntType)[self.indices]

    @cached_property
    def quadratic(self) -> Complex | None:
        """The coefficients of 1, k and k², a row for each term, if no term has more to it."""
        parts = [term.factor.polynomial for term in self.terms]
        short = [part for part in parts if part is not None and not any(part[3:])]
        return np.array([(*part, 0, 0)[:3] for part in short], complex) if len(short) == len(parts) else None

    @cached_property
    def lossless(self) -> bool:
        """Whether P(k) is real and linear in k², which makes its projections cheap to diagonalise."""
        return self.quadratic is not None and not (self.quadratic.imag.any() or self.quadratic[:, 1].any())

    def factors(self, k: ArrayLike, derivative: bool = False) -> Complex:
        """f_j(k) or f_j'(k), with j along a new first axis."""
        return np.array([term.factor(k, derivative) for term in self.terms])

    def ghosted(self, block: Block) -> Block:
        """A block with the rows of the ghost columns appended."""
        if self.comm.size == 1 or not block.shape[1]:
            return np.pad(block, ((0, self.columns.num_ghosts), (0, 0))) if self.comm.size > 1 else block
        vector = la.vector(self.columns, block.shape[1], block.dtype)
        whole = vector.array.reshape(-1, block.shape[1])
        whole[: self.rows] = block
        vector.scatter_forward()
        return whole

    def products(self, block: Block) -> list[Block]:
        """A_j X for each j."""
        whole = self.ghosted(block)
        return [real_product(matrix, whole) for matrix in self.multipliers]

    def values(self, k: complex, derivative: bool = False) -> Complex:
        """The entries of P(k) or P'(k) in the pattern."""
        parts, factors = np.empty((len(self.indices), 2)), self.factors(k, derivative)
        weights = np.column_stack([factors.real, factors.imag])
        for at in (slice(first, first + ENTRIES) for first in range(0, len(parts), ENTRIES)):
            np.matmul(np.array([term.values[at] for term in self.terms]).T, weights, out=parts[at])
        return parts.view(complex)[:, 0]

    def assembled(self, k: complex) -> PETSc.Mat:
        """P(k) as a PETSc matrix, which the caller destroys."""
        sizes = (self.rows, self.size)
        pattern = (np.asarray(part, PETSc.IntType) for part in (self.indptr, self.global_indices))
        matrix = PETSc.Mat().createAIJ((sizes, sizes), csr=(*pattern, self.values(k)), comm=self.comm)
        matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        return matrix
