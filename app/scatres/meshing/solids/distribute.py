"""Refine tetrahedra uniformly and curve them, each rank making only its own share of cells and nodes."""

from itertools import permutations

import numpy as np
from mpi4py import MPI

from scatres.meshing.cells.distribute import TaggedMesh, inherited, refined_mesh
from scatres.meshing.cells.triangulation import INTERFACE
from scatres.meshing.solids.graded import Graded
from scatres.problem.array_types import Indices


def child_corners(splits: int) -> Indices:
    """The lattice corners of the splits³ cells into which a tetrahedron is refined (Freudenthal)."""
    steps = np.eye(3, dtype=np.int64)[list(permutations(range(3)))]
    paths = np.concatenate([0 * steps[:, :1], steps.cumsum(axis=1)], axis=1)
    stairs = (np.argwhere(np.ones((splits,) * 3))[:, None, None] + paths).reshape(-1, 4, 3)
    corners = -np.diff(stairs, axis=2, prepend=splits, append=0)
    return corners[(corners >= 0).all(axis=(1, 2))]


def build_mesh(comm: MPI.Comm, graded: Graded, degree: int, refine: int) -> TaggedMesh:
    """The cells after `refine` uniform refinements, curved to `degree`."""
    coarse, count, children = graded.coarse, len(graded.cells), child_corners(2**refine)
    centres = graded.map(np.arange(count), np.full((count, 4), 1 / 4))
    mesh, homes, child = refined_mesh(comm, graded.cells, centres, graded.map, children, degree)
    tags = coarse.tags
    for parts in (graded.base, graded.parts):
        tags = inherited(tags, parts.parents, parts.corners)
    tags = inherited(tags, homes, children, child)
    present = np.unique(coarse.tags).tolist()
    facets = {tag: np.argwhere(tags == tag).astype(np.int32) for tag in present if tag != INTERFACE}
    return TaggedMesh(mesh, coarse.materials[graded.parents[homes]], facets)
