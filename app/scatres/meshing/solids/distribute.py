"""Refine tetrahedra uniformly and curve them, each rank making only its own share of cells and nodes."""

from itertools import permutations

import numpy as np
from mpi4py import MPI
from scipy.spatial import KDTree

from scatres.meshing.cells.distribute import (
    Numbering,
    TaggedMesh,
    inherited,
    lattice_nodes,
    mesh_of,
    own_children,
    positions_in,
    reference_nodes,
)
from scatres.meshing.cells.triangulation import INTERFACE, lattice
from scatres.meshing.solids.graded import Graded
from scatres.problem.array_types import Indices
from scatres.runtime.parallel import share

# Nodes that are placed at once.
BATCH = 2**15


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
    numbering = Numbering(graded.cells[order], points)

    even = lattice_nodes("tetrahedron", degree)
    nodes = positions_in(points, even @ children)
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
