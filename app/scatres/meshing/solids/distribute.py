"""Refine a subdivision uniformly and curve it, each rank making only its own share of cells and nodes.

Every node belongs to a lattice point in one cell of the subdivision. Nodes are numbered by vertices, edges,
faces and cells in turn, so a rank finds any node's number and place with no communication.
"""

from itertools import combinations, permutations
from math import comb

import numpy as np
from mpi4py import MPI
from scipy.spatial import KDTree

from scatres.meshing.cells.distribute import (
    TaggedMesh,
    inherited,
    lattice_nodes,
    mesh_of,
    own_children,
    reference_nodes,
)
from scatres.meshing.cells.triangulation import INTERFACE, lattice
from scatres.meshing.solids.graded import Graded
from scatres.problem.array_types import Indices
from scatres.problem.solids.polyhedra import distinct
from scatres.runtime.parallel import share

# A cell's vertices, edges, faces and itself, each by its vertices.
PARTS = [np.array(list(combinations(range(4), count))) for count in (1, 2, 3, 4)]
# Nodes that are placed at once.
BATCH = 2**15


def count_entities(cells: Indices) -> list[int]:
    """The numbers of vertices, edges, faces and cells."""
    return [len(distinct(cells[:, parts])[0]) for parts in PARTS]


def count_nodes(entities: list[int], order: int) -> int:
    """The unknowns of degree p after J refinements, for order = p 2^J."""
    return sum(count * comb(order - 1, dimension) for dimension, count in enumerate(entities))


class _Numbering:
    """Numbers for the lattice `points` of one order in all cells."""

    def __init__(self, cells: Indices, points: Indices) -> None:
        self.size, self.starts = len(points), [0]
        self.entities, self.homes, self.inside = [], [], []
        for parts in PARTS:
            entities = distinct(cells[:, parts])[1]
            # The vertices rise in every cell, so all list the points inside a shared part in one order.
            inside = np.array(
                [np.flatnonzero(((points > 0) == np.isin(range(4), part)).all(axis=1)) for part in parts]
            )
            inside = np.array([row[np.lexsort(points[row].T)] for row in inside], np.int64)
            self.entities.append(entities)
            self.homes.append(np.unique(entities, return_index=True)[1])
            self.inside.append(inside)
            self.starts.append(self.starts[-1] + len(self.homes[-1]) * inside.shape[1])

    def numbers(self, cells: Indices) -> Indices:
        """The number of each lattice point (columns) in each of `cells` (rows)."""
        numbers = np.empty((len(cells), self.size), np.int64)
        for start, entities, inside in zip(self.starts, self.entities, self.inside, strict=False):
            each = inside.shape[1]
            numbers[:, inside] = start + each * entities[cells, :, None] + np.arange(each)
        return numbers

    def places(self, numbers: Indices) -> tuple[Indices, Indices]:
        """For each number, a cell that has the node, and its lattice point there."""
        cells, points = np.empty_like(numbers), np.empty_like(numbers)
        for dimension, (homes, inside) in enumerate(zip(self.homes, self.inside, strict=True)):
            at = np.flatnonzero((numbers >= self.starts[dimension]) & (numbers < self.starts[dimension + 1]))
            entity, rank = np.divmod(numbers[at] - self.starts[dimension], max(1, inside.shape[1]))
            cells[at], part = np.divmod(homes[entity], len(inside))
            points[at] = inside[part, rank]
        return cells, points


def child_corners(splits: int) -> Indices:
    """The lattice corners of the splits³ cells into which a tetrahedron is refined (Freudenthal)."""
    steps = np.eye(3, dtype=np.int64)[list(permutations(range(3)))]
    paths = np.concatenate([0 * steps[:, :1], steps.cumsum(axis=1)], axis=1)
    stairs = (np.argwhere(np.ones((splits,) * 3))[:, None, None] + paths).reshape(-1, 4, 3)
    corners = -np.diff(stairs, axis=2, prepend=splits, append=0)
    return corners[(corners >= 0).all(axis=(1, 2))]


def build_mesh(comm: MPI.Comm, graded: Graded, degree: int, refine: int) -> TaggedMesh:
    """The cells after `refine` uniform refinements, curved to `degree`."""
    count = len(graded.cells)
    order = KDTree(graded.map(np.arange(count), np.full((count, 4), 1 / 4)), leafsize=1).indices
    splits = 2**refine
    points, children = lattice(degree * splits, 3), child_corners(splits)
    numbering = _Numbering(graded.cells[order], points)

    index = np.empty((degree * splits + 1,) * 3, np.int64)
    index[*points.T[1:]] = np.arange(len(points))
    even = lattice_nodes("tetrahedron", degree)
    nodes = index[*(even @ children).transpose(2, 0, 1)[1:]]
    warped = np.empty(points.shape)
    warped[nodes] = reference_nodes("tetrahedron", degree) @ children / splits

    bases, mine = own_children(comm, count, len(children))
    cells = numbering.numbers(bases)[:, nodes].reshape(-1, len(even))[mine]
    numbers = share(comm, numbering.starts[-1])
    x = np.empty((len(numbers), 3))
    for start in range(0, len(numbers), BATCH):
        homes, at = numbering.places(np.array(numbers[start : start + BATCH]))
        x[start : start + BATCH] = graded.map(order[homes], warped[at])
    mesh = mesh_of(comm, cells, x, degree)
    homes, child = np.divmod(mesh.topology.original_cell_index, len(children))
    homes, coarse = order[homes], graded.coarse
    tags = coarse.tags
    for parts in (graded.base, graded.parts):
        tags = inherited(tags, parts.parents, parts.corners)
    tags = inherited(tags, homes, children, child)
    present = np.unique(coarse.tags).tolist()
    facets = {tag: np.argwhere(tags == tag).astype(np.int32) for tag in present if tag != INTERFACE}
    return TaggedMesh(mesh, coarse.materials[graded.parents[homes]], facets)
