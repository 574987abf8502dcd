"""Refine a subdivision uniformly and curve it, each rank making only its own share of cells and nodes.

Every node belongs to a lattice point in one cell of the subdivision. Nodes are numbered by vertices, edges,
faces and cells in turn, so a rank finds any node's number and place with no communication.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from math import comb
from typing import Any

import basix
import basix.ufl
import dolfinx
import numpy as np
import ufl
from mpi4py import MPI
from numpy.typing import NDArray
from scipy.spatial import KDTree

from scatres.meshing.cells.grading import Subdivision
from scatres.meshing.cells.triangulation import AXIS, INTERFACE, SEAM, Triangulation, barycentric, lattice
from scatres.problem.array_types import Indices, Points, Real
from scatres.problem.geometry.arcs import as_xy
from scatres.problem.solids.polyhedra import distinct
from scatres.runtime.parallel import share

WARPED, EQUISPACED = basix.LagrangeVariant.gll_warped, basix.LagrangeVariant.equispaced
# By dimension.
CELLS = {2: "triangle", 3: "tetrahedron"}
# Nodes that are placed at once.
BATCH = 2**15


@dataclass(frozen=True, eq=False)
class TaggedMesh:
    """A mesh, each local cell's material, and rows of (cell, local facet) for OUTER, AXIS and each wall."""

    mesh: dolfinx.mesh.Mesh
    materials: Indices
    facets: dict[int, NDArray[np.int32]]


def _entities_of(cells: Indices) -> Iterator[tuple[Indices, Indices]]:
    """For each dimension, the corners of a cell's entities, and the numbers of those in each of `cells`."""
    corners = range(cells.shape[1])
    for count in corners[1:]:
        parts = np.array(list(combinations(corners, count)))
        yield parts, distinct(cells[:, parts])[1]
    yield np.array([corners]), np.arange(len(cells))[:, None]


class _Numbering:
    """Numbers for the lattice `points` of one order in all triangles or tetrahedra."""

    def __init__(self, cells: Indices, points: Indices) -> None:
        # Cells list the points inside an entity by its rising vertices, so that neighbours agree on them.
        orders, corners = np.argsort(cells, axis=1), np.arange(cells.shape[1])
        codes = orders @ len(corners) ** corners
        _, firsts, self.turns = np.unique(codes, return_index=True, return_inverse=True)
        listings = [np.lexsort(points[:, order].T) for order in orders[firsts]]
        self.size, self.starts = len(points), [0]
        self.entities, self.homes, self.inside = [], [], []
        for parts, entities in _entities_of(cells):
            masks = [((points > 0) == np.isin(corners, part)).all(axis=1) for part in parts]
            self.inside.append(np.array([[rows[mask[rows]] for mask in masks] for rows in listings]))
            self.entities.append(entities)
            self.homes.append(np.unique(entities, return_index=True)[1])
            self.starts.append(self.starts[-1] + len(self.homes[-1]) * self.inside[-1].shape[2])

    def numbers(self, cells: Indices) -> Indices:
        """The number of each lattice point (columns) in each of `cells` (rows)."""
        numbers, rows = np.empty((len(cells), self.size), np.int64), np.arange(len(cells))[:, None, None]
        for start, entities, inside in zip(self.starts, self.entities, self.inside, strict=False):
            each, columns = inside.shape[2], inside[self.turns[cells]]
            numbers[rows, columns] = start + each * entities[cells, :, None] + np.arange(each)
        return numbers

    def places(self, numbers: Indices) -> tuple[Indices, Indices]:
        """For each number, a cell that has the node, and which of the lattice points it is there."""
        cells, points = np.empty_like(numbers), np.empty_like(numbers)
        for dimension, (homes, inside) in enumerate(zip(self.homes, self.inside, strict=True)):
            at = np.flatnonzero((numbers >= self.starts[dimension]) & (numbers < self.starts[dimension + 1]))
            entity, rank = np.divmod(numbers[at] - self.starts[dimension], max(1, inside.shape[2]))
            cells[at], part = np.divmod(homes[entity], inside.shape[1])
            points[at] = inside[self.turns[cells[at]], part, rank]
        return cells, points


def child_nodes(points: Indices, children: Indices, degree: int) -> Indices:
    """For each of the `children` of a cell, which of its lattice `points` the nodes of `degree` are."""
    index = np.empty(points.max(axis=0)[1:] + 1, np.int64)
    index[*points.T[1:]] = np.arange(len(points))
    return index[*(lattice_nodes(points.shape[1] - 1, degree) @ children).T[1:]].T


def nodes_in(entities: Iterable[int], order: int) -> int:
    """The unknowns of degree p after J refinements, for order = p 2^J, on so many vertices, edges, ..."""
    return sum(count * comb(order - 1, dimension) for dimension, count in enumerate(entities))


def count_nodes(parts: Subdivision, order: int) -> int:
    return nodes_in((int(numbers.max()) + 1 for _, numbers in _entities_of(parts.cells)), order)


def child_corners(splits: int) -> Indices:
    """The lattice corners of the splits² triangles into which a triangle is refined, row by row."""
    unit = np.eye(3, dtype=int)
    children = [lattice(splits - 1)[:, None] + unit]
    if splits > 1:
        children.append(lattice(splits - 2)[:, None] + 1 - unit)
    corners = np.concatenate(children)
    return corners[np.lexsort((corners[:, :, 2].sum(axis=1), corners[:, :, 1].min(axis=1)))]


def _reference_nodes(dimension: int, degree: int, variant: basix.LagrangeVariant = WARPED) -> Real:
    """The barycentric coordinates of an element's nodes."""
    nodes = barycentric(basix.ufl.element("P", CELLS[dimension], degree, variant).basix_element.points)
    return np.where(np.abs(nodes) < 1e-12, 0, nodes)  # rounding must not take a node off its facet


def lattice_nodes(dimension: int, degree: int) -> Indices:
    """The lattice point of each of an element's nodes."""
    return np.rint(_reference_nodes(dimension, degree, EQUISPACED) * degree).astype(int)


def inherited(tags: Indices, parents: Indices, corners: Real | Indices, rows: Any = slice(None)) -> Indices:
    """The tags of the facets of cells that have the barycentric `corners[rows]` in `parents` with `tags`.

    A facet lies on its parent's facet s if all its corners have the coordinate s equal to zero.
    """
    facets = [np.delete(range(tags.shape[1]), facing) for facing in range(tags.shape[1])]
    on = (corners[:, facets] == 0).all(axis=2)
    own = np.where(on.any(axis=2), on.argmax(axis=2), -1)[rows]
    return np.where(own >= 0, tags[parents[:, None], own], INTERFACE)


def compact_order(centres: NDArray[Any]) -> Indices:
    """A k-d tree lists nearby cells together, so that consecutive shares of them are compact."""
    return KDTree(as_xy(centres) if centres.ndim == 1 else centres, leafsize=1).indices


def stay_partitioner(comm: MPI.Comm, count: int) -> Any:
    """A partitioner that leaves each cell on the rank that made it."""
    ranks = dolfinx.graph.adjacencylist(np.full((count, 1), comm.rank, np.int32))
    return lambda *_: ranks._cpp_object


def mesh_of(comm: MPI.Comm, cells: Indices, x: Real, degree: int, variant: Any = WARPED) -> dolfinx.mesh.Mesh:
    """The mesh of each rank's `cells`, which stay with it, and of its share `x` of the nodes."""
    element = basix.ufl.element("P", CELLS[x.shape[1]], degree, variant, shape=x.shape[1:])
    stay = stay_partitioner(comm, len(cells)) if comm.size > 1 else None
    return dolfinx.mesh.create_mesh(comm, np.ascontiguousarray(cells), ufl.Mesh(element), x, stay)


def refined_mesh(
    comm: MPI.Comm,
    cells: Indices,
    centres: Points | Real,
    place: Callable[[Indices, Real], Real],
    children: Indices,
    degree: int,
) -> tuple[dolfinx.mesh.Mesh, Indices, Indices]:
    """The mesh of the `children` of all `cells`; and for each local cell, its parent and which child it is.

    `place` maps cells and barycentric coordinates to points. The nodes lie at their Gauss-Lobatto places.
    Through these a curved side has the error O(h^2p) on average, like the eigenvalues; through equispaced
    ones only O(h^(p+1)).
    """
    order, dimension, splits = compact_order(centres), cells.shape[1] - 1, int(children.max())
    points = lattice(degree * splits, dimension)
    numbering, warped = _Numbering(cells[order], points), np.empty(points.shape)
    nodes = child_nodes(points, children, degree)
    warped[nodes] = _reference_nodes(dimension, degree) @ children / splits

    mine = share(comm, len(cells) * len(children))
    first, skip = divmod(mine.start, len(children))
    bases = np.arange(first, -(-mine.stop // len(children)))
    own = numbering.numbers(bases)[:, nodes].reshape(-1, nodes.shape[1])[skip : skip + len(mine)]
    numbers = share(comm, numbering.starts[-1])
    x = np.empty((len(numbers), dimension))
    for start in range(0, len(numbers), BATCH):
        homes, at = numbering.places(numbers.start + np.arange(start, min(start + BATCH, len(numbers))))
        x[start : start + BATCH] = place(order[homes], warped[at])
    mesh = mesh_of(comm, own, x, degree)
    homes, child = np.divmod(mesh.topology.original_cell_index, len(children))
    return mesh, order[homes], child


def build_mesh(
    comm: MPI.Comm,
    coarse: Triangulation,
    parts: Subdivision,
    degree: int,
    refine: int,
    walls: Iterable[int] = (),
) -> TaggedMesh:
    """The subdivision after `refine` uniform refinements, with cells curved to `degree`.

    It lists the facets of all `walls`, even of those that have none.
    """

    def place(cells: Indices, at: Real) -> Real:
        return as_xy(coarse.map(parts.parents[cells], np.einsum("ni,nij->nj", at, parts.corners[cells])))

    centres, children = coarse.map(parts.parents, parts.corners.mean(axis=1)), child_corners(2**refine)
    mesh, homes, child = refined_mesh(comm, parts.cells, centres, place, children, degree)
    tags = np.append(coarse.tags, INTERFACE)[coarse.side_edges]
    tags = inherited(inherited(tags, parts.parents, parts.corners), homes, children, child)
    facets = {
        tag: np.argwhere(tags == tag).astype(np.int32)
        for tag in sorted({AXIS, *walls, *coarse.tags.tolist()} - {INTERFACE, SEAM})
    }
    return TaggedMesh(mesh, coarse.materials[parts.parents[homes]], facets)
