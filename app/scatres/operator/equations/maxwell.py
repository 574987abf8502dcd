"""Maxwell's equations on a body of revolution, curl curl E - k²εE = 0, one azimuthal order m at a time.

The field is (E_r cos mφ, E_φ sin mφ, E_z cos mφ), with angular factors of unit norm. The unknowns are e in
Nédélec's space and f in Lagrange's. For m > 0, (E_r, E_z) = (r e - f r̂) / m and E_φ = f: nothing then
divides by r, the axis needs no condition, and gradients are exactly in the kernel. For m = 0, (E_r, E_z) = e,
E_φ = r f.
"""

from dataclasses import dataclass, replace
from typing import Any

import basix
import basix.ufl
import numpy as np
import ufl
from dolfinx import fem

from scatres.operator.equations.dense_cells import signs, subelements
from scatres.operator.equations.equation import Integrand, Real
from scatres.operator.equations.helmholtz import WARPED
from scatres.operator.exterior.hankel import Complex
from scatres.operator.exterior.legendre import polar
from scatres.operator.exterior.protocol import Outside
from scatres.operator.facets import FacetRule, mapped
from scatres.problem.materials.physics import Medium, derived

TRIANGLE = basix.CellType.triangle


def sampled(space: fem.FunctionSpace, local: Complex, order: int, reference: Real) -> tuple[Complex, Real]:
    """E and curl E at the `reference` points of each cell, by their r, φ and z components; and r |det J|
    there.
    """
    cells, (nedelec, lagrange) = np.arange(len(space.dofmap.list)), subelements(space)
    unknowns = local[space.dofmap.list] * signs(space, cells)
    x, jacobians = mapped(space.mesh, cells, reference)
    r, inverses, determinants = x[..., 0], np.linalg.inv(jacobians), np.linalg.det(jacobians)
    e, ds, dt = np.einsum(
        "dpni,cn->dcpi", nedelec.tabulate(1, reference), unknowns[:, : nedelec.dim], optimize=True
    )
    f, *slopes = unknowns[:, nedelec.dim :] @ lagrange.tabulate(1, reference)[..., 0].mT
    (e_r, e_z), (f_r, f_z) = (
        np.einsum("cpij,cpi->jcp", inverses, part) for part in (e, np.stack(slopes, axis=-1))
    )
    rot = (ds[..., 1] - dt[..., 0]) / determinants
    if order:
        electric = [(r * e_r - f) / order, f, r * e_z / order]
        curl = [-e_z - f_z, -(e_z + r * rot + f_z) / order, e_r + f_r]
    else:
        electric, curl = [e_r, r * f, e_z], [-r * f_z, -rot, 2 * f + r * f_r]
    return np.stack([*electric, *curl], axis=-1), r * np.abs(determinants)


@dataclass(frozen=True)
class Maxwell:
    def element(self, degree: int) -> Any:
        nedelec = basix.ufl.element("N1curl", "triangle", degree, basix.LagrangeVariant.legendre)
        return basix.ufl.mixed_element([nedelec, basix.ufl.element("P", "triangle", degree, WARPED)])

    def integrands(self, u: Any, v: Any, x: Any) -> list[Integrand]:
        r = x[0]

        def squared(part: Any) -> Any:
            return r * ufl.inner(*(part(ufl.as_vector([w[0], w[1]]), w[2]) for w in (u, v)))

        def turning(m: int) -> float:
            return 1 / m**2 if m else 0.0

        def still(m: int) -> float:
            return float(not m)

        return [
            Integrand(False, squared(lambda e, f: e + ufl.grad(f)), bool),
            Integrand(False, squared(lambda e, f: e[1] + r * ufl.curl(e) + f.dx(1)), turning, slackens=True),
            Integrand(True, squared(lambda e, f: f), bool),
            Integrand(True, squared(lambda e, f: ufl.as_vector([r * e[0] - f, r * e[1]])), turning),
            Integrand(False, squared(lambda e, f: ufl.as_vector([r * f.dx(1), 2 * f + r * f.dx(0)])), still),
            Integrand(False, squared(lambda e, f: ufl.curl(e)), still, slackens=True),
            Integrand(True, squared(lambda e, f: e) + squared(lambda e, f: r * f), still),
        ]

    def on_wall(self, u: Any, v: Any, x: Any) -> Any:
        raise AssertionError("a problem of Maxwell's has no impedance wall")

    def coefficients(self, medium: Medium) -> Medium:
        a, b = (derived(lambda value: 1 / value, part) for part in (medium.b, medium.a))
        return replace(medium, a=a, b=b, disperses="b" if medium.dispersion else "")

    def holds_axis(self, order: int) -> bool:
        return False

    def moments(self, space: fem.FunctionSpace, rule: FacetRule, exterior: Outside, order: int) -> Real:
        nedelec, lagrange = subelements(space)
        (_, cos, sin), r = polar(rule.points), rule.points[..., :1]
        polar_part, azimuth = np.moveaxis(exterior.harmonics(rule.points), -1, 0) * r / exterior.norm
        # A Nédélec function keeps its component along a side: e·tangent is the reference cell's ê·step.
        tangents = rule.tangents[..., 0]
        along = (tangents[..., 0] * cos - tangents[..., 1] * sin) / (tangents**2).sum(axis=-1)
        of_e = polar_part * along[..., None] * (r / order if order else 1)
        of_f = azimuth - polar_part * cos[..., None] / order if order else azimuth * r
        table = np.einsum("spni,si->spn", rule.tabulated(nedelec), rule.steps[:, 0])
        result = np.concatenate(
            [rule.integrated(table, of_e), rule.integrated(rule.tabulated(lagrange)[..., 0], of_f)], axis=1
        )
        return result * signs(space, rule.facets[:, 0])[:, :, None]

    def unresolved(
        self, space: fem.FunctionSpace, local: Complex, k: complex, order: int, a: Real, b: Real
    ) -> Real:
        """E and its curl are complete to one degree less than the elements'."""
        degree = subelements(space)[1].degree
        points, weights = basix.make_quadrature(TRIANGLE, 2 * degree + 2)
        values, volumes = sampled(space, local, order, points)
        polynomials = basix.tabulate_polynomials(basix.PolynomialType.legendre, TRIANGLE, degree - 1, points)
        parts = np.abs((polynomials * weights) @ values[: len(a)]) ** 2
        energies = (abs(k) ** 2 * b)[:, None] * parts[..., :3].sum(axis=-1) + a[:, None] * parts[..., 3:].sum(
            axis=-1
        )
        below, top = energies[:, -2 * degree + 1 : -degree].sum(axis=1), energies[:, -degree:].sum(axis=1)
        return 2 * (volumes[: len(a)] @ weights) * np.array([below, top])

    def scales(self, space: fem.FunctionSpace, size: float, order: int) -> Real:
        """An unknown of e is an integral along a side.

        For m > 0 its length cancels r's, and f is E_φ itself.
        """
        index_map = space.dofmap.index_map
        result = np.full(index_map.size_local + index_map.num_ghosts, 1.0 if order else size)
        result[space.dofmap.list[:, : subelements(space)[0].dim]] = 1 if order else 1 / size
        return result

    def field_element(self, degree: int) -> Any:
        """E and H jump at interfaces."""
        return basix.ufl.element("P", "triangle", degree, WARPED, discontinuous=True, shape=(6,))

    def field(
        self, space: fem.FunctionSpace, local: Complex, k: complex, order: int, target: fem.FunctionSpace
    ) -> Complex:
        """E and H = curl E / ik. H is (H_r sin mφ, H_φ cos mφ, H_z sin mφ)."""
        values, _ = sampled(space, local, order, subelements(space)[1].points)
        values[..., 3:] /= 1j * k
        result = np.empty((values.size // 6, 6), complex)
        result[target.dofmap.list] = values
        return result.reshape(-1)

    def tangential(self, values: Complex, points: Real) -> Complex:
        _, cos, sin = polar(points)
        return np.stack([values[..., 0] * cos - values[..., 2] * sin, values[..., 1]], axis=-1)
