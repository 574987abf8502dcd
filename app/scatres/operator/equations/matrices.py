"""The matrices of the parts of B(k), all in one sparsity pattern."""

from typing import Any

import numpy as np
from dolfinx import cpp, fem, la  # type: ignore[attr-defined]
from mpi4py import MPI
from numpy.typing import NDArray

from scatres.operator.algebra.pencil import Pencil, Term
from scatres.operator.equations.compiler import compiled
from scatres.operator.equations.dense_cells import cell_matrices
from scatres.operator.equations.terms import Part
from scatres.problem.geometry.shapes import Points

# FFCx's compiled loops are the faster for many cells with few unknowns: from this many, with fewer than this.
MANY_CELLS, FEW_UNKNOWNS = 20_000, 15


def _annul_constants(pattern: Pencil, values: NDArray[np.float64]) -> None:
    """Make S¹'s rows add up to 0. Assembly leaves 1e-13, which would drown a weak wave at low k."""
    values[pattern.entry_rows == pattern.indices] -= np.add.reduceat(values, pattern.indptr[:-1])


class Assembler:
    """`pattern` is a pencil with no terms yet, in which each cell couples all its unknowns.

    DOLFINx assembles the forms. Unless it is `plain`, the faster `cell_matrices` does where it can.
    """

    def __init__(self, space: fem.FunctionSpace, parts: list[Part], plain: bool = False) -> None:
        mesh, dofmap = space.mesh, space.dofmap
        self.space, self.comm = space, mesh.comm
        self.cells = mesh.topology.index_map(mesh.topology.dim)
        self.compiles = plain or (self.cells.size_global > MANY_CELLS and dofmap.list.shape[1] < FEW_UNKNOWNS)
        if self.compiles:
            self.sparsity = fem.create_sparsity_pattern(compiled(parts[0].form(), parts[0].dtype))
        else:
            self.sparsity = cpp.la.SparsityPattern(self.comm, [dofmap.index_map] * 2, [1, 1])
            for unknowns in dofmap.list[: self.cells.size_local]:
                self.sparsity.insert(unknowns, unknowns)
        self.sparsity.finalize()
        self.matrices: dict[Any, Any] = {}
        matrix = self._matrix(parts[0].dtype)
        indptr = matrix.indptr[: dofmap.index_map.size_local + 1].astype(np.int32)
        self.pattern = Pencil(self.comm, matrix.index_map(1), indptr, matrix.indices[: indptr[-1]].copy(), ())

    def _matrix(self, dtype: Any) -> Any:
        if dtype not in self.matrices:
            self.matrices[dtype] = la.matrix_csr(self.sparsity, dtype=dtype)
        return self.matrices[dtype]

    def terms(self, part: Part, velocities: Points | None = None) -> list[Term]:
        """A complex matrix becomes a real and an imaginary term.

        With the `velocities` of each cell's nodes, it is the rate at which the matrix changes.
        """
        matrix, unknowns = self._matrix(part.dtype), self.space.dofmap.list
        matrix.data[:] = 0
        if (self.compiles and velocities is None) or part.in_cells is None:
            fem.assemble_matrix(matrix, compiled(part.form(), part.dtype))
        else:
            coefficients = part.in_cells[: self.cells.size_local]
            for cells, entries in cell_matrices(
                self.space, part.integrand.expression, part.degree, coefficients, velocities
            ):
                for own, values in zip(unknowns[cells], entries.reshape(len(cells), -1), strict=True):
                    matrix.add(values, own, own)
        matrix.scatter_reverse()
        values = matrix.data[: len(self.pattern.indices)]
        terms = [Term(part.factor, values.real.copy(), part.integrand.mass)]
        if part.dtype is np.complex128 and self.comm.allreduce(bool(values.imag.any()), MPI.LOR):
            terms.append(Term(part.factor.times(1j), values.imag.copy(), part.integrand.mass))
        for term in terms if part.integrand.annuls_constants else ():
            _annul_constants(self.pattern, term.values)
        return terms
