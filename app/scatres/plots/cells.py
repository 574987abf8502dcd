"""Points on the curved cells of a mesh of triangles or tetrahedra."""

from itertools import combinations
from typing import Any

import numpy as np
from dolfinx.mesh import Mesh
from mpi4py import MPI
from numpy.typing import NDArray

from scatres.meshing.cells.triangulation import Indices
from scatres.operator.exterior.hankel import Real
from scatres.operator.facets import map_element
from scatres.operator.locating import nodes_of
from scatres.problem.geometry.shapes import Points


def own_cells(mesh: Mesh) -> Indices:
    return np.arange(mesh.topology.index_map(mesh.topology.dim).size_local)


def is_curved(mesh: Mesh) -> bool:
    return mesh.geometry.cmaps[0].degree > 1


def basis(element: Any, reference: Real) -> Real:
    """A Basix element's functions (columns) at points of the reference cell (rows)."""
    return element.tabulate(0, np.ascontiguousarray(reference))[0, :, :, 0]


def positions(mesh: Mesh, cells: NDArray[Any], reference: Real) -> Real:
    """Where points of the reference cell lie in each of `cells`. Differences keep a tiny cell's digits."""
    nodes = nodes_of(mesh, cells)
    return nodes[:, :1] + basis(map_element(mesh), reference) @ (nodes - nodes[:, :1])


def mapped(mesh: Mesh, cells: Indices, reference: Real) -> Points:
    """The same in the plane, as x + iy."""
    return positions(mesh, cells, reference) @ np.array([1, 1j])


def on_facets(mesh: Mesh, facets: NDArray[Any], barycentric: Real) -> tuple[Real, Real]:
    """Points on each of `facets`, which are rows of (cell, local facet): in space, and in their cells."""
    dimension = mesh.topology.dim
    x, reference = np.empty((2, len(facets), len(barycentric), dimension))
    for side in range(dimension + 1):
        at, points = facets[:, 1] == side, barycentric @ np.delete(np.eye(dimension + 1), side, 0)[:, 1:]
        x[at], reference[at] = positions(mesh, facets[at, 0], points), points
    return x, reference


def bounds(comm: MPI.Comm, x: Real) -> tuple[Real, Real]:
    """The lowest and the highest corner of the box around every rank's rows of `x`."""
    highest = np.concatenate([-x, x], axis=1).max(axis=0, initial=-np.inf)
    comm.Allreduce(MPI.IN_PLACE, highest, MPI.MAX)
    return -highest[: x.shape[1]], highest[x.shape[1] :]


def longest_sides(mesh: Mesh) -> Real:
    """For each cell of this rank, the largest distance between two of its vertices."""
    count = mesh.topology.dim + 1
    vertices = mesh.geometry.x[mesh.geometry.dofmaps[0][own_cells(mesh), :count]]
    pairs = combinations(range(count), 2)
    return np.max([np.linalg.norm(vertices[:, i] - vertices[:, j], axis=1) for i, j in pairs], axis=0)
