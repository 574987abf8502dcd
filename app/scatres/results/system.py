"""B(k) as PETSc matrices, in the user's coordinates."""

from functools import cached_property
from typing import Any

import numpy as np
from dolfinx import fem
from petsc4py import PETSc
from scipy.sparse import csr_array

from scatres.errors import InputError
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.exterior.hankel import Complex
from scatres.problem.values import finite_complex
from scatres.results.site import Site


class System:
    """The discrete problem B(k)u = 0, as `discretise` returns it.

    B(k) is the stiffness, less k² times the mass and the DtN term. Impedance walls and dispersive media add
    further terms. B(k) is complex symmetric. An unknown that is held at zero, as on a soft wall, has a
    multiple of the identity's row in the stiffness, and none in the mass. Under MPI the matrices are
    distributed like the functions of `space`, and every rank must ask for them.

    Attributes:
        space: The DOLFINx space of u, on a mesh in your own coordinates.
        cell_tags: The material of each cell, as on a `Spectrum`.
        facet_tags: The outer boundary and the walls, likewise.
    """

    def __init__(self, discretisation: Discretisation, order: int) -> None:
        equation, site = discretisation.equation, Site.of(discretisation)
        self.space = fem.functionspace(site.mesh, equation.element(site.degree))
        self.cell_tags, self.facet_tags = site.cell_tags(), site.facet_tags()
        self._operator, self._size = discretisation.operator_of(order), discretisation.domain.frame.size
        pencil = self._operator.pencil
        # From the frame's unknowns to the user's: B(k) = scale · B(k · size) · scale.
        scales = equation.scales(discretisation.space, self._size, order)[: pencil.rows]
        self._scales = scales * self._size ** (site.kind.space.dimension / 2 - 1)

    def _matrix(self, values: Complex, sigma: Complex | None = None) -> PETSc.Mat:
        """The pencil's pattern with these entries, less U diag(σ) Uᵀ."""
        operator, pencil = self._operator, self._operator.pencil
        values = (
            values
            * self._scales[pencil.entry_rows]
            * pencil.ghosted(self._scales[:, None])[pencil.indices, 0]
        )
        shape = (pencil.rows, pencil.size)
        matrix = csr_array((values.astype(complex), pencil.global_indices, pencil.indptr), shape, copy=True)
        if sigma is not None:
            u, numbers = (
                operator.u * self._scales[operator.rim, None],
                operator.rim + pencil.columns.local_range[0],
            )
            whole, columns = (np.concatenate(pencil.comm.allgather(part)) for part in (u, numbers))
            at = np.repeat(operator.rim, len(columns)), np.tile(columns, len(u))
            matrix = matrix - csr_array((((u * sigma) @ whole.T).ravel(), at), shape)
        matrix.sort_indices()
        csr = (matrix.indptr.astype(PETSc.IntType), matrix.indices.astype(PETSc.IntType), matrix.data)
        result = PETSc.Mat().createAIJ((shape, shape), csr=csr, comm=pencil.comm)
        result.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        return result

    def _coefficient(self, power: int) -> Complex:
        """The entries that k^power multiplies, in the user's k."""
        pencil = self._operator.pencil
        values = np.zeros(len(pencil.indices), complex)
        for term in pencil.terms:
            if len(coefficients := term.factor.polynomial or ()) == power + 1:
                values += coefficients[power] * self._size**power * term.values
        return values

    @cached_property
    def stiffness(self) -> PETSc.Mat:
        """∫ a ∇u·∇v over the media whose a does not depend on k."""
        return self._matrix(self._coefficient(0))

    @cached_property
    def mass(self) -> PETSc.Mat:
        """∫ b u v over the media whose b does not depend on k."""
        return self._matrix(-self._coefficient(2))

    def matrix(self, k: Any, derivative: bool = False) -> PETSc.Mat:
        """B(k), or with `derivative` dB/dk, as a new sparse matrix with a dense block on the outer boundary.

        Args:
            k: A complex wavenumber other than 0, in the inverse of the unit of length.
            derivative: Whether to give dB/dk.
        """
        if not (z := finite_complex("k", k) * self._size):
            raise InputError("B(k) is not defined at k = 0; give another wavenumber")
        symbols, factor = self._operator.dtn.symbols(z), self._size if derivative else 1
        sigma = symbols.derivative if derivative else symbols.sigma
        return self._matrix(factor * self._operator.pencil.values(z, derivative), factor * sigma)
