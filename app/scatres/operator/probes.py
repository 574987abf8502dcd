"""The field that the unknowns of a discretisation stand for, at some points of its mesh."""

from typing import Any

import numpy as np

from scatres.operator.algebra.pencil import Block
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.exterior.hankel import Real
from scatres.operator.facets import map_element
from scatres.operator.locating import Located, locate, nodes_of
from scatres.operator.sampling import Samples, basis_matrix


def _vector_basis(space: Any, found: Located) -> Real:
    """e_r, e_z and f of Maxwell's mixed element, by point and basis function."""
    mesh, (_, cells, reference) = space.mesh, found
    nedelec, lagrange = (element.basix_element for element in space.ufl_element().sub_elements)
    nodes = nodes_of(mesh, cells)
    slopes = map_element(mesh).tabulate(1, reference)[1:, :, :, 0]
    inverses = np.linalg.inv(np.einsum("jpn,pni->pij", slopes, nodes - nodes[:, :1]))
    basis = np.zeros((len(cells), nedelec.dim + lagrange.dim, 3))
    basis[:, : nedelec.dim, :2] = nedelec.tabulate(0, reference)[0] @ inverses
    basis[:, nedelec.dim :, 2] = lagrange.tabulate(0, reference)[0, :, :, 0]
    mesh.topology.create_entity_permutations()
    # Functions on a side that runs against the reference cell's may flip, in one of eight patterns.
    signs = np.ones((8, nedelec.dim))
    for pattern, row in enumerate(signs):
        nedelec.T_apply(row, 1, pattern)
    basis[:, : nedelec.dim] *= signs[mesh.topology.get_cell_permutation_info()[cells], :, None]
    return np.moveaxis(basis, -1, 0)


class Probes:
    """Rows of `points` in the mesh's coordinates. `materials` has -1 for those that lie in no cell."""

    def __init__(self, discretisation: Discretisation, points: Real) -> None:
        space, comm = discretisation.space, discretisation.domain.comm
        found = locate(space.mesh, points)
        self.points, self.materials = points, found.labels(comm, len(points), discretisation.tagged.materials)
        if discretisation.domain.scene.wave.vector:
            tables = _vector_basis(space, found)
        else:
            tables = space.element.basix_element.tabulate(0, found.reference)[..., 0]
        matrices = (basis_matrix(space, found.rows, found.cells, table, len(points)) for table in tables)
        self.samples = [Samples(comm, points, matrix) for matrix in matrices]

    def of(self, block: Block, order: int) -> Block:
        """u, or (E_r, E_φ, E_z) less their factors in φ, by point, component and column of `block`."""
        values = [samples.of(block) for samples in self.samples]
        if len(values) > 1:
            (e_r, e_z, f), r = values, self.points[:, :1]
            values = [(r * e_r - f) / order, f, r * e_z / order] if order else [e_r, r * f, e_z]
        return np.stack(values, axis=1)
