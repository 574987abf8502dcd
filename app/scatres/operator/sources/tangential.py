"""The tangential part of Maxwell's mixed element on some facets: its values, and its interpolation."""

import basix
import numpy as np
from dolfinx import fem
from numpy.polynomial.legendre import leggauss, legvander
from numpy.typing import NDArray
from scipy.sparse import csr_array, diags_array

from scatres.operator.equations.dense_cells import signs, subelements
from scatres.operator.exterior.hankel import Complex, Real
from scatres.operator.facets import mapped
from scatres.operator.sampling import basis_matrix

# Gauss points on a facet beyond the degree. With these a gradient stays one to rounding, as low k demands.
EXTRA_POINTS = 10
# Nearer to the axis than this, E_φ / r of the order 0 is taken to be its limit, half the curl.
BESIDE_AXIS = 1e-7


class Tangential:
    """Rows of `points` (r, z) on the `facets` of all ranks: on each its two ends, and Gauss's between.

    The `tangents` there have the cell on their right, and are as long as the facet would be at their pace.
    """

    def __init__(self, space: fem.FunctionSpace, facets: NDArray[np.int32]) -> None:
        mesh, (nedelec, lagrange) = space.mesh, subelements(space)
        t, weights = leggauss(lagrange.degree + EXTRA_POINTS)
        t, weights = np.r_[-1, t, 1], np.r_[0, weights / 2, 0]
        moments = legvander(t, lagrange.degree - 1).T * weights
        # f keeps its ends and one moment fewer than e, so that gradients become gradients.
        conditions = moments, np.vstack([np.eye(len(t))[[0, -1]], moments[:-1]])
        corners = basix.geometry(nedelec.cell_type)[np.array(basix.topology(nedelec.cell_type)[1])]
        # For e along the tangent and for f: the basis functions, and the weights of their coefficients.
        tables = np.zeros((2, 2, len(facets), len(t), nedelec.dim + lagrange.dim))
        points, tangents = np.zeros((2, len(facets), len(t), 2))
        for side, (start, end) in enumerate(corners):
            at, reference = facets[:, 1] == side, start + np.outer((1 + t) / 2, end - start)
            points[at], jacobians = mapped(mesh, facets[at, 0], reference)
            turn = np.linalg.det([1 / 3 - start, end - start]) * np.linalg.det(jacobians[:, len(t) // 2])
            tangents[at] = np.sign(turn)[:, None, None] * (jacobians @ (end - start))
            values = (
                nedelec.tabulate(0, reference)[0] @ (end - start),
                lagrange.tabulate(0, reference)[0, ..., 0],
            )
            for i, (element, first) in enumerate(((nedelec, 0), (lagrange, nedelec.dim))):
                own, both = np.array(element.entity_closure_dofs[1][side]), np.zeros(tables[0, :, :1].shape)
                both[0, 0][:, first + own] = basis = values[i][:, own]
                both[1, 0][:, first + own] = np.linalg.solve(conditions[i] @ basis, conditions[i]).T
                tables[i][:, at] = both * (1 if i else np.sign(turn)[:, None, None])
        tables *= signs(space, facets[:, 0])[:, None]
        counts = mesh.comm.allgather(len(facets) * len(t))
        rows = sum(counts[: mesh.comm.rank]) + np.arange(counts[mesh.comm.rank])

        def gathered(table: Real) -> csr_array:
            return basis_matrix(space, rows, np.repeat(facets[:, 0], len(t)), table, sum(counts)).T.tocsr()

        self.points, self.tangents = (
            np.concatenate(mesh.comm.allgather(part.reshape(-1, 2))) for part in (points, tangents)
        )
        self.weights = np.resize(weights, sum(counts))
        (self._e, self._to_e), (self._f, to_f) = (map(gathered, pair) for pair in tables)
        # A vertex gets its value from each facet that ends in it.
        self._to_f = diags_array(1 / np.maximum(to_f.sum(axis=1).round(), 1)) @ to_f

    def _along(self, vectors: Complex) -> Complex:
        return (vectors[..., ::2] * self.tangents).sum(axis=-1)

    def interpolated(self, order: int, field: Complex, curl: Complex) -> Complex:
        """This rank's unknowns, a column for each `field` by point and component. Most are 0."""
        r, along, around = np.maximum(self.points[:, 0], 0), self._along(field), field[..., 1]
        if order:
            e, f = (order * along + around * self.tangents[:, 0]) / np.where(r > 0, r, np.inf), around
        else:
            e, f = along, np.where(r > BESIDE_AXIS, around / np.maximum(r, BESIDE_AXIS), curl[..., 2] / 2)
        return self._to_e @ np.where(self.weights > 0, e, 0).T + self._to_f @ f.T

    def flux(self, order: int, curl: Complex) -> Complex:
        """Likewise ∫ v · cross(curl, n) r ds for each basis function v, with n out of the cells."""
        r = self.points[:, 0]
        along, around = curl[..., 1] * r * self.weights, -self._along(curl) * r * self.weights
        if order:
            e, f = along * r / order, around - along * self.tangents[:, 0] / order
        else:
            e, f = along, around * r
        return self._e @ e.T + self._f @ f.T
