"""The equispaced nodes of one degree in each cell of a mesh, in VTK's order, and fields' values at them."""

from typing import Any

import basix
import basix.ufl
import numpy as np
from dolfinx import fem
from dolfinx.io.utils import cell_perm_vtk
from dolfinx.mesh import CellType
from numpy.typing import NDArray

from scatres.meshing.cells.distribute import child_corners
from scatres.meshing.cells.triangulation import Indices
from scatres.operator.exterior.hankel import Complex
from scatres.plots.cells import Real, basis, nodes_of, own_cells, positions


def equispaced(cell: str, degree: int, shape: tuple[int, ...] | None = None) -> Any:
    return basix.ufl.element("P", cell, degree, basix.LagrangeVariant.equispaced, shape=shape)


def vtk_order(cell: str, nodes: int) -> Indices:
    """For each node of a Basix element, its number in VTK's."""
    return np.array(cell_perm_vtk(CellType[cell], nodes), np.int64)


class Lattice:
    """Nodes of the mesh of `space`. Neighbours share them, unless they are `apart` for a field that jumps.

    It is made by all ranks together. Its methods give this rank's rows, and need no other rank.
    """

    def __init__(self, space: fem.FunctionSpace, degree: int, apart: bool = False) -> None:
        self.space, self.mesh, self.degree, mesh = space, space.mesh, degree, space.mesh
        self.own, cell = own_cells(mesh), mesh.topology.cell_name()
        self.reference = equispaced(cell, degree).basix_element.points
        self.nodes: NDArray[Any]
        if apart:
            self.nodes = np.arange(len(self.own) * len(self.reference)).reshape(-1, len(self.reference))
            first = mesh.topology.index_map(mesh.topology.dim).local_range[0] * len(self.reference)
            self.count, self.numbers = self.nodes.size, first + self.nodes
            return
        # Basix lists the nodes of every spacing in the same order.
        if degree == mesh.geometry.cmaps[0].degree:
            numbering, nodes = mesh.geometry.index_map(), mesh.geometry.dofmaps[0]
        else:
            dofmap = fem.functionspace(mesh, equispaced(cell, degree)).dofmap
            numbering, nodes = dofmap.index_map, dofmap.list
        self.nodes, self.count = nodes[: len(self.own)], numbering.size_local
        self.numbers = numbering.local_to_global(self.nodes.ravel()).reshape(self.nodes.shape)

    def _by_node(self, by_cell: NDArray[Any]) -> NDArray[Any]:
        result = np.zeros((self.nodes.max(initial=-1) + 1, *by_cell.shape[2:]), by_cell.dtype)
        result[self.nodes] = by_cell
        return result[: self.count]

    def points(self) -> Real:
        return self._by_node(positions(self.mesh, self.own, self.reference))

    def cells(self) -> Indices:
        order = vtk_order(self.mesh.topology.cell_name(), len(self.reference))
        return self.numbers[:, np.argsort(order)]

    def oriented_cells(self) -> Indices:
        """The same, with those mirrored that would have a negative volume in VTK: DOLFINx has both hands."""
        dimension = self.reference.shape[1]
        # The middles of the facets: the vertices of a thin curved cell may have the other hand.
        middles = positions(self.mesh, self.own, (1 - np.eye(dimension + 1)[:, 1:]) / dimension)
        right = (-1) ** dimension * np.linalg.det(middles[:, 1:] - middles[:, :1]) > 0
        steps = np.rint(self.reference * self.degree)
        mirror = (steps[:, None, [1, 0, 2][:dimension]] == steps).all(axis=2).argmax(axis=1)
        order = np.argsort(vtk_order(self.mesh.topology.cell_name(), len(steps)))
        return np.where(right[:, None], self.numbers[:, order], self.numbers[:, mirror[order]])

    def in_cells(self, array: Complex) -> Complex:
        """A field of the space, by cell, node and component. Differences keep a tiny cell's digits."""
        dofmap = self.space.dofmap
        own = array.reshape(-1, dofmap.index_map_bs)[dofmap.list[self.own]]
        return own[:, :1] + basis(self.space.element.basix_element, self.reference) @ (own - own[:, :1])

    def values(self, array: Complex) -> Complex:
        """The same by node and component."""
        return self._by_node(self.in_cells(array))

    def pieces(self) -> Indices:
        """The degree² straight triangles between the nodes of each triangle, counterclockwise."""
        index = np.empty((self.degree + 1,) * 2, int)
        index[*np.rint(self.reference * self.degree).astype(int).T] = np.arange(len(self.reference))
        corners = child_corners(self.degree)[..., 1:]
        local = index[corners[..., 0], corners[..., 1]]
        local = np.where(np.linalg.det(corners[:, 1:] - corners[:, :1])[:, None] > 0, local, local[:, ::-1])
        vertices = nodes_of(self.mesh, self.own)[:, :3]
        turning = np.linalg.det(vertices[:, 1:] - vertices[:, :1])[:, None, None]
        return np.where(turning > 0, self.numbers[:, local], self.numbers[:, local[:, ::-1]]).reshape(-1, 3)
