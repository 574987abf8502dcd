"""Refine a subdivision uniformly and curve it, each rank making only its own share of cells and nodes.

Every node belongs to a lattice point in one cell of the subdivision. Nodes are numbered vertices first,
then side by side, then cell by cell, so a rank finds any node's number and place with no communication.
"""

from collections.abc import Iterable
from dataclasses import dataclass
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
from scatres.meshing.cells.triangulation import (
    AXIS,
    INTERFACE,
    SEAM,
    SIDES,
    Triangulation,
    barycentric,
    lattice,
)
from scatres.problem.array_types import Indices, Real
from scatres.problem.drawings.sides import pair_keys
from scatres.problem.geometry.arcs import as_xy
from scatres.runtime.parallel import share

WARPED, EQUISPACED = basix.LagrangeVariant.gll_warped, basix.LagrangeVariant.equispaced


@dataclass(frozen=True, eq=False)
class TaggedMesh:
    """A mesh, each local cell's material, and rows of (cell, local facet) for OUTER, AXIS and each wall."""

    mesh: dolfinx.mesh.Mesh
    materials: Indices
    facets: dict[int, NDArray[np.int32]]


class _Numbering:
    """Numbers for the lattice points of `order` in all cells."""

    def __init__(self, cells: Indices, order: int) -> None:
        self.cells, self.order = cells, order
        self.vertices = int(cells.max()) + 1
        keys = pair_keys(cells[:, SIDES])
        _, self.side_homes, sides = np.unique(keys, return_index=True, return_inverse=True)
        self.sides = sides.reshape(-1, 3)
        points = lattice(order)
        self.inner = points[(points > 0).all(axis=1)]
        self.first_inner = self.vertices + len(self.side_homes) * (order - 1)
        self.count = self.first_inner + len(cells) * len(self.inner)

    def numbers(self, cells: Indices, points: Indices) -> Indices:
        """The number of each lattice point (columns) in each of `cells` (rows)."""
        i, j = points[:, 1] - 1, points[:, 2] - 1
        rank = i * (self.order - 2) - i * (i - 1) // 2 + j
        numbers = self.first_inner + cells[:, None] * len(self.inner) + rank
        for side, (a, b) in enumerate(SIDES):
            on = points[:, side] == 0
            steps = np.where(
                (self.cells[cells, a] < self.cells[cells, b])[:, None], points[on, b], points[on, a]
            )
            numbers[:, on] = self.vertices + self.sides[cells, side, None] * (self.order - 1) + steps - 1
        for vertex in range(3):
            numbers[:, points[:, vertex] == self.order] = self.cells[cells, vertex, None]
        return numbers

    def places(self, numbers: Indices) -> tuple[Indices, Indices]:
        """For each number, a cell that has the node, and its lattice point there."""
        cells, points = np.empty(len(numbers), int), np.zeros((len(numbers), 3), int)
        at = np.flatnonzero(numbers < self.vertices)
        cells[at], vertex = np.divmod(np.unique(self.cells, return_index=True)[1][numbers[at]], 3)
        points[at, vertex] = self.order
        at = np.flatnonzero((numbers >= self.vertices) & (numbers < self.first_inner))
        edge, steps = np.divmod(numbers[at] - self.vertices, max(1, self.order - 1))
        cells[at], side = np.divmod(self.side_homes[edge], 3)
        a, b = SIDES[side].T
        points[at, b] = np.where(
            self.cells[cells[at], a] < self.cells[cells[at], b], steps + 1, self.order - steps - 1
        )
        points[at, a] = self.order - points[at, b]
        at = np.flatnonzero(numbers >= self.first_inner)
        cells[at], rank = np.divmod(numbers[at] - self.first_inner, max(1, len(self.inner)))
        points[at] = self.inner[rank]
        return cells, points


def count_nodes(parts: Subdivision, order: int) -> int:
    """The unknowns of degree p after J refinements, for order = p 2^J."""
    vertices = int(parts.cells.max()) + 1
    sides = len(np.unique(pair_keys(parts.cells[:, SIDES])))
    return vertices + sides * (order - 1) + len(parts.cells) * (order - 1) * (order - 2) // 2


def child_corners(splits: int) -> Indices:
    """The lattice corners of the splits² triangles into which a triangle is refined, row by row."""
    unit = np.eye(3, dtype=int)
    children = [lattice(splits - 1)[:, None] + unit]
    if splits > 1:
        children.append(lattice(splits - 2)[:, None] + 1 - unit)
    corners = np.concatenate(children)
    return corners[np.lexsort((corners[:, :, 2].sum(axis=1), corners[:, :, 1].min(axis=1)))]


def reference_nodes(cell: str, degree: int, variant: basix.LagrangeVariant = WARPED) -> Real:
    """The barycentric coordinates of an element's nodes."""
    nodes = barycentric(basix.ufl.element("P", cell, degree, variant).basix_element.points)
    return np.where(np.abs(nodes) < 1e-12, 0, nodes)  # rounding must not take a node off its facet


def lattice_nodes(cell: str, degree: int) -> Indices:
    """The lattice point of each of an element's nodes."""
    return np.rint(reference_nodes(cell, degree, EQUISPACED) * degree).astype(int)


def inherited(tags: Indices, parents: Indices, corners: Real | Indices, rows: Any = slice(None)) -> Indices:
    """The tags of the facets of cells that have the barycentric `corners[rows]` in `parents` with `tags`.

    A facet lies on its parent's facet s if all its corners have the coordinate s equal to zero.
    """
    facets = [np.delete(range(tags.shape[1]), facing) for facing in range(tags.shape[1])]
    on = (corners[:, facets] == 0).all(axis=2)
    own = np.where(on.any(axis=2), on.argmax(axis=2), -1)[rows]
    return np.where(own >= 0, tags[parents[:, None], own], INTERFACE)


def _warped(points: Indices, reference: Indices) -> Real:
    """Lattice points, each moved within its fine cell to its Gauss-Lobatto place.

    Through these places a curved side has the error O(h^2p) on average, like the eigenvalues; through
    equispaced ones only O(h^(p+1)).
    """
    degree = int(reference.max())
    moves = np.zeros((degree + 1, degree + 1, 3))
    moves[reference[:, 1], reference[:, 2]] = degree * reference_nodes("triangle", degree) - reference
    # Rounding must not move a vertex, nor take a node off its side.
    moves[np.abs(moves) < 1e-12] = 0
    within = points % degree
    inverted = within.sum(axis=1) == 2 * degree
    within[inverted] = degree - within[inverted]
    return points + np.where(inverted, -1, 1)[:, None] * moves[within[:, 1], within[:, 2]]


def stay_partitioner(comm: MPI.Comm, count: int) -> Any:
    """A partitioner that leaves each cell on the rank that made it."""
    ranks = dolfinx.graph.adjacencylist(np.full((count, 1), comm.rank, np.int32))
    return lambda *_: ranks._cpp_object


def own_children(comm: MPI.Comm, parents: int, each: int) -> tuple[Indices, slice]:
    """The parents of this rank's share of all children, and which of their children that share is."""
    mine = share(comm, parents * each)
    first, skip = divmod(mine.start, each)
    return np.arange(first, -(-mine.stop // each)), slice(skip, skip + len(mine))


def mesh_of(comm: MPI.Comm, cells: Indices, x: Real, degree: int, variant: Any = WARPED) -> dolfinx.mesh.Mesh:
    """The mesh of each rank's `cells`, which stay with it, and of its share `x` of the nodes."""
    cell = "triangle" if x.shape[1] == 2 else "tetrahedron"
    element = basix.ufl.element("P", cell, degree, variant, shape=x.shape[1:])
    stay = stay_partitioner(comm, len(cells)) if comm.size > 1 else None
    return dolfinx.mesh.create_mesh(comm, np.ascontiguousarray(cells), ufl.Mesh(element), x, stay)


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
    # A k-d tree lists nearby cells together, so that consecutive shares of them are compact.
    order = KDTree(as_xy(coarse.map(parts.parents, parts.corners.mean(axis=1))), leafsize=1).indices
    parents, corners = parts.parents[order], parts.corners[order]
    splits = 2**refine
    numbering = _Numbering(parts.cells[order], degree * splits)

    reference, children = lattice_nodes("triangle", degree), child_corners(splits)
    bases, mine = own_children(comm, len(parents), len(children))
    cells = numbering.numbers(bases, (reference @ children).reshape(-1, 3)).reshape(-1, len(reference))[mine]
    numbers = share(comm, numbering.count)
    homes, points = numbering.places(np.arange(numbers.start, numbers.stop))
    x = coarse.map(
        parents[homes], np.einsum("ni,nij->nj", _warped(points, reference) / numbering.order, corners[homes])
    )
    mesh = mesh_of(comm, cells, as_xy(x), degree)
    base, child = np.divmod(mesh.topology.original_cell_index, len(children))
    tags = np.append(coarse.tags, INTERFACE)[coarse.side_edges]
    tags = inherited(inherited(tags, parents, corners), base, children, child)
    facets = {
        tag: np.argwhere(tags == tag).astype(np.int32)
        for tag in sorted({AXIS, *walls, *coarse.tags.tolist()} - {INTERFACE, SEAM})
    }
    return TaggedMesh(mesh, coarse.materials[parents[base]], facets)
