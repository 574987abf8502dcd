"""Quadrature on the curved facets of this rank's cells, for triangles and tetrahedra."""

from functools import cache
from typing import Any, NamedTuple

import basix
import numpy as np
from numpy.typing import NDArray
from scipy.special import roots_legendre

Real = NDArray[np.float64]


class FacetRule(NamedTuple):
    """A rule on `facets`, which are rows of (cell, local facet). The first axes are facet and point.

    `reference` has the points on each facet of the reference cell, and `steps` the derivatives of those
    along the facet. `tangents` are the images of the steps, along the last axis.
    """

    facets: NDArray[np.int32]
    reference: Real
    steps: Real
    points: Real
    tangents: Real
    weights: Real

    def tabulated(self, element: Any) -> Real:
        """A Basix element's functions at the points of each facet of the reference cell."""
        values = element.tabulate(0, self.reference.reshape(-1, self.reference.shape[-1]))[0]
        return values.reshape(*self.reference.shape[:2], *values.shape[1:])

    def integrated(self, table: Real, values: Real) -> Real:
        """For each facet, the integrals of a scalar `table`'s functions (rows) times `values` (columns)."""
        result = np.empty((len(self.facets), table.shape[2], values.shape[2]), values.dtype)
        for side, own in enumerate(table):
            at = self.facets[:, 1] == side
            result[at] = own.T @ (self.weights[at, :, None] * values[at])
        return result


@cache
def _lagrange(cell: str, degree: int, variant: int) -> Any:
    return basix.create_element(
        basix.ElementFamily.P, basix.CellType[cell], degree, basix.LagrangeVariant(variant)
    )


def map_element(mesh: Any) -> Any:
    """The Basix element of the cells' maps."""
    cmap = mesh.geometry.cmaps[0]
    return _lagrange(mesh.topology.cell_name(), cmap.degree, int(cmap.variant))


def mapped(mesh: Any, cells: NDArray[Any], reference: Real) -> tuple[Real, Real]:
    """The positions of the `reference` points in each of `cells`, and the Jacobians there."""
    dimension = mesh.topology.dim
    nodes = mesh.geometry.x[:, :dimension][mesh.geometry.dofmaps[0][cells]]
    # Differences keep the digits of a tiny cell.
    x, *slopes = map_element(mesh).tabulate(1, reference)[:, None, :, :, 0] @ (nodes - nodes[:, :1])
    return x + nodes[:, :1], np.stack(slopes, axis=-1)


def _gauss(dimension: int, degree: int) -> tuple[Any, Any]:
    if dimension == 2:
        return basix.make_quadrature(basix.CellType.triangle, degree)
    # With hundreds of points, Basix's rule on an interval is slow and loses three digits.
    s, weights = roots_legendre(degree // 2 + 1)
    return (1 + s[:, None]) / 2, weights / 2


def facet_rule(mesh: Any, facets: NDArray[np.int32], degree: int) -> FacetRule:
    """Gauss's rule that is exact to `degree` on flat facets."""
    cell, dimension = basix.CellType[mesh.topology.cell_name()], mesh.topology.dim
    s, weights = _gauss(dimension - 1, degree)
    corners = basix.geometry(cell)[np.array(basix.topology(cell)[dimension - 1])]
    steps = corners[:, 1:] - corners[:, :1]
    reference = corners[:, :1] + s @ steps
    points = np.empty((len(facets), len(s), dimension))
    tangents = np.empty((*points.shape, dimension - 1))
    for side in range(dimension + 1):
        at = facets[:, 1] == side
        points[at], jacobians = mapped(mesh, facets[at, 0], reference[side])
        tangents[at] = jacobians @ steps[side].T
    return FacetRule(
        facets, reference, steps, points, tangents, weights * np.sqrt(np.linalg.det(tangents.mT @ tangents))
    )


def widest_angle(mesh: Any, facets: NDArray[np.int32], center: Any = 0.0) -> float:
    """The largest angle about `center` between two vertices of a facet, on any rank."""
    cell, dimension = basix.CellType[mesh.topology.cell_name()], mesh.topology.dim
    vertices = np.array(basix.topology(cell)[dimension - 1])[facets[:, 1]]
    x = mesh.geometry.x[mesh.geometry.dofmaps[0][facets[:, :1], vertices], :dimension] - center
    x /= np.linalg.norm(x, axis=-1, keepdims=True)
    chord = np.linalg.norm(x - np.roll(x, 1, axis=1), axis=-1).max(initial=0)
    return 2 * float(np.arcsin(min(max(mesh.comm.allgather(chord)) / 2, 1)))
