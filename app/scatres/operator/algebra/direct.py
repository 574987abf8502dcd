"""Sparse direct solves with a complex symmetric matrix, by MUMPS."""

from types import TracebackType
from typing import Self

import numpy as np
from petsc4py import PETSc

from scatres.errors import SolverError
from scatres.operator.algebra.pencil import Block

# MUMPS's codes for a workspace that its own estimate made too small, and for memory that the system refused.
_WORKSPACE = {-8, -9, -11, -12, -14, -15, -17, -20}
_MEMORY = {-5, -7, -13, -19}
# The workspace margin, ICNTL(14), grows fourfold at each retry: to 50 times the estimate at most.
RETRIES = 4
# Below this many unknowns in the plane, minimum degree fills as little as nested dissection, and is quicker
# to find. From here on ranks dissect the matrix together; else rank 0 would gather its whole graph.
DISSECTED = 100_000
# MUMPS's code for the variant of minimum degree that sets dense rows aside.
_MINIMUM_DEGREE = 6
# Right-hand sides solved at once. MUMPS copies them several times over.
COLUMNS = 16
# Rows copied at once between our order and PETSc's: few enough to stay in the cache.
STRIP = 512


def _copy(target: Block, source: Block) -> None:
    for first in range(0, len(target), STRIP):
        target[first : first + STRIP] = source[first : first + STRIP]


class Factorisation:
    """LDLᵀ of `matrix`, which it owns, in a KSP that PETSc's options can change. Use it in a `with` block.

    The matrix is `planar` if its mesh has two dimensions.
    """

    def __init__(self, matrix: PETSc.Mat, planar: bool = False) -> None:
        self.matrix, self._planar = matrix, planar
        self.ksp = PETSc.KSP().create(matrix.comm)
        self.ksp.setOperators(matrix)
        self.ksp.setType("preonly")
        self.ksp.pc.setType("cholesky")
        self.ksp.pc.setFactorSolverType("mumps")
        self.ksp.setFromOptions()
        if self.ksp.pc.getFactorSolverType() == "mumps":
            self._choose_ordering()
        # The columns that MUMPS is given and those that it returns, kept so that their pages are mapped once.
        self._work = np.empty((2, COLUMNS, matrix.sizes[0][0]), complex)
        self.refactor()

    def _choose_ordering(self) -> None:
        """PETSc's options overrule this."""
        self.ksp.pc.setFactorSetUpSolverType()
        if self.matrix.size[0] < DISSECTED:
            if self._planar:
                self.ksp.pc.getFactorMatrix().setMumpsIcntl(7, _MINIMUM_DEGREE)
        elif self.matrix.comm.size > 1 and PETSc.Sys.hasExternalPackage("ptscotch"):
            self.ksp.pc.getFactorMatrix().setMumpsIcntl(28, 2)

    def refactor(self) -> None:
        """Factor the matrix's present values. The symbolic analysis is kept while its pattern is."""
        pc = self.ksp.pc
        self.ksp.setUp()
        for retries in range(RETRIES, -1, -1):
            if not pc.getFailedReason():
                return
            if pc.getFactorSolverType() != "mumps":
                raise SolverError("the factorisation that PETSc's options chose failed; remove those options")
            code, margin = pc.getFactorMatrix().getMumpsInfog(1), pc.getFactorMatrix().getMumpsIcntl(14)
            if code not in _WORKSPACE or not retries:
                break
            self._start_again(4 * max(margin, 20))
        if code in _WORKSPACE | _MEMORY:
            raise SolverError(
                f"MUMPS ran out of memory (INFOG(1) = {code}) for {self.matrix.size[0]} unknowns; use more "
                "ranks or a smaller job, or factor out of core with -mat_mumps_icntl_22 1"
            )
        raise SolverError(f"MUMPS failed with INFOG(1) = {code}; check that the media's values are finite")

    def _start_again(self, margin: int) -> None:
        """PETSc never reuses a failed factor, and lets its options overrule a margin that is set in code."""
        options, name = PETSc.Options(), "mat_mumps_icntl_14"
        theirs = options.getString(name, "")
        options[name] = margin
        self.ksp.reset()
        self.ksp.pc.setFailedReason(PETSc.PC.FailedReason.NOERROR)
        self.ksp.setOperators(self.matrix)
        self._choose_ordering()
        self.ksp.setUp()
        del options[name]
        if theirs:
            options[name] = theirs

    def solve(self, block: Block) -> Block:
        """A⁻¹ X."""
        result = np.empty(block.shape, complex)
        for first in range(0, block.shape[1], COLUMNS):
            part = slice(first, first + COLUMNS)
            arrays = self._work[:, : block[:, part].shape[1]]
            _copy(arrays[0].T, block[:, part])
            sizes = (self.matrix.sizes[0], (PETSc.DECIDE, arrays.shape[1]))
            given, solved = (PETSc.Mat().createDense(sizes, array=a.T, comm=self.matrix.comm) for a in arrays)
            given.assemble()
            solved.assemble()
            self.ksp.matSolve(given, solved)
            _copy(result[:, part], arrays[1].T)
            given.destroy()
            solved.destroy()
        return result

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: object, trace: TracebackType | None) -> None:
        # Destruction is collective, and an error may have struck this rank alone.
        if kind is None or self.matrix.comm.size == 1:
            self.ksp.destroy()
            self.matrix.destroy()
            del self._work
