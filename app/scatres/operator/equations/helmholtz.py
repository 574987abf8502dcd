"""Scalar waves, div(a∇u) + k²bu = 0: in the plane, on a body of revolution and around solids."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import basix
import basix.ufl
import numpy as np
import ufl
from dolfinx import fem
from numpy.typing import NDArray

from scatres.operator.equations.equation import Integrand, Real
from scatres.operator.exterior.hankel import Complex
from scatres.operator.exterior.protocol import Outside
from scatres.operator.facets import FacetRule, mapped
from scatres.problem.kind import Space
from scatres.problem.materials.physics import Medium

WARPED = basix.LagrangeVariant.gll_warped


@cache
def _top_degrees(degree: int) -> list[NDArray[np.float64]]:
    """For degrees p - 1 and p, the map from a cell's unknowns to the energy that no lower degree can take."""
    cell = basix.CellType.triangle
    points, weights = basix.make_quadrature(cell, 2 * degree)
    dx, dy = basix.polynomials.tabulate_polynomial_set(cell, basix.PolysetType.standard, degree, 1, points)[
        1:, 1:
    ]
    # The stiffness of an equilateral cell, in the polynomials sorted by degree, is RᵀR.
    gradients = (
        np.concatenate([dx.T, (2 * dy - dx).T / 3**0.5]) * np.sqrt(np.tile(weights, 2) * 3**0.5 / 2)[:, None]
    )
    element = basix.create_element(basix.ElementFamily.P, cell, degree, basix.LagrangeVariant.gll_warped)
    factor = np.linalg.qr(gradients, mode="r") @ element.coefficient_matrix.T[1:]
    return [factor[-2 * degree - 1 : -degree - 1], factor[-degree - 1 :]]


@cache
def _top_gradients(degree: int) -> list[NDArray[np.float64]]:
    """The same for a tetrahedron: what of the reference gradient is orthogonal to lower degrees."""
    cell = basix.CellType.tetrahedron
    points, weights = basix.make_quadrature(cell, 2 * degree)
    element = basix.create_element(basix.ElementFamily.P, cell, degree, WARPED)
    polynomials = basix.tabulate_polynomials(basix.PolynomialType.legendre, cell, degree - 1, points)
    parts = (polynomials * weights) @ element.tabulate(1, points)[1:, :, :, 0]
    first, second = (max(n, 0) * (n + 1) * (n + 2) // 6 for n in (degree - 2, degree - 1))
    return [parts[:, first:second], parts[:, second:]]


@dataclass(frozen=True)
class Helmholtz:
    """On a body of revolution the mesh has (r, z), and u(r, z) goes with cos mφ or sin mφ of unit norm."""

    where: Space

    def element(self, degree: int) -> Any:
        return basix.ufl.element("P", "tetrahedron" if self.where.solid else "triangle", degree, WARPED)

    def integrands(self, u: Any, v: Any, x: Any) -> list[Integrand]:
        r = x[0] if self.where.revolved else 1
        stiffness = Integrand(False, r * ufl.inner(ufl.grad(u), ufl.grad(v)), annuls_constants=True)
        turning = [Integrand(False, ufl.inner(u, v) / r, lambda m: m * m)] if self.where.revolved else []
        return [stiffness, *turning, Integrand(True, r * ufl.inner(u, v))]

    def on_wall(self, u: Any, v: Any, x: Any) -> Any:
        return (x[0] if self.where.revolved else 1) * ufl.inner(u, v)

    def coefficients(self, medium: Medium) -> Medium:
        return medium

    def holds_axis(self, order: int) -> bool:
        return order > 0

    def moments(self, space: fem.FunctionSpace, rule: FacetRule, exterior: Outside, order: int) -> Real:
        values = exterior.harmonics(rule.points) / exterior.norm
        table = rule.tabulated(space.element.basix_element)[..., 0]
        return rule.integrated(table, values * rule.points[..., :1] if self.where.revolved else values)

    def unresolved(
        self, space: fem.FunctionSpace, local: Complex, k: complex, order: int, a: Real, b: Real
    ) -> Real:
        mesh, degree = space.mesh, space.ufl_element().degree
        values = local[space.dofmap.list[: len(a)]]
        if self.where.solid:
            jacobians = mapped(mesh, np.arange(len(a)), np.full((1, 3), 0.25))[1][:, 0]
            inverses = np.linalg.inv(jacobians).mT * np.sqrt(np.abs(np.linalg.det(jacobians)))[:, None, None]
            gradients = (inverses @ np.tensordot(values, part, (1, 2)) for part in _top_gradients(degree))
            return a * np.array([(np.abs(part) ** 2).sum(axis=(1, 2)) for part in gradients])
        if self.where.revolved:
            a = a * mesh.geometry.x[mesh.geometry.dofmaps[0][: len(a), :3], 0].mean(axis=1)
        return a * np.array([(np.abs(values @ part.T) ** 2).sum(axis=1) for part in _top_degrees(degree)])

    def scales(self, space: fem.FunctionSpace, size: float, order: int) -> Real:
        return np.ones(space.dofmap.index_map.size_local)

    def field_element(self, degree: int) -> Any:
        return self.element(degree)

    def field(
        self, space: fem.FunctionSpace, local: Complex, k: complex, order: int, target: fem.FunctionSpace
    ) -> Complex:
        return local

    def tangential(self, values: Complex, points: Real) -> Complex:
        return values[..., 0]
