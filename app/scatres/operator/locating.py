"""Find the curved cell, triangle or tetrahedron, in which each of some points lies.

DOLFINx's own search tests the convex hull of a cell, which reaches into a curved obstacle.
"""

from typing import Any, NamedTuple

import numpy as np
from dolfinx import geometry
from mpi4py import MPI
from numpy.typing import NDArray

from scatres.meshing.cells.triangulation import Indices
from scatres.operator.exterior.hankel import Real
from scatres.operator.facets import map_element
from scatres.runtime.parallel import total

# A point this far outside a cell, in its reference coordinates, is on its side: sides only approximate walls.
SLACK = 1e-4
# A curved side leaves the box around the cell's nodes by less than this share of the mesh's extent.
PADDING = 2e-3
# Newton's method inverts a cell's map in four steps or so. It has converged when a step is this small,
MOST_STEPS, CONVERGED = 12, 1e-9
# and is held this near to the cell, beyond which a map of high degree means nothing.
REACH = 0.25

# Pairs of a point and a cell that are tried at once.
BATCH = 8192


class Located(NamedTuple):
    """This rank holds the points `rows`, in its `cells` at the coordinates `reference`.

    No other holds them.
    """

    rows: Indices
    cells: Indices
    reference: Real

    def labels(self, comm: MPI.Comm, count: int, of_cells: Indices) -> Indices:
        """On every rank, the label of each point's cell, or -1 if it lies in none."""
        found = np.zeros(count, int)
        found[self.rows] = 1 + of_cells[self.cells]
        return total(comm, found) - 1


def nodes_of(mesh: Any, cells: NDArray[Any]) -> Real:
    """The coordinates of the nodes of each of `cells`, the vertices first."""
    return mesh.geometry.x[:, : mesh.topology.dim][mesh.geometry.dofmaps[0][cells]]


def _outside(reference: Real) -> Real:
    return np.maximum(-reference.min(axis=1), reference.sum(axis=1) - 1)


def _solved(jacobians: Real, offsets: Real) -> Real:
    """J⁻¹ times each offset; far away if J is singular, as it may be beyond a cell."""
    regular, result = np.linalg.det(jacobians) != 0, np.full(offsets.shape, 1e9)
    result[regular] = np.linalg.solve(jacobians[regular], offsets[regular, :, None])[..., 0]
    return result


def _pulled_back(mesh: Any, cells: Indices, points: Real) -> tuple[Real, Real]:
    """The reference coordinates of each point in its cell, and how far outside the cell they are."""
    dimension, element = points.shape[1], map_element(mesh)
    nodes = nodes_of(mesh, cells)
    points, nodes = points - nodes[:, 0], nodes - nodes[:, :1]
    reference = _solved(nodes[:, 1 : dimension + 1].mT, points)
    distance, moving = np.full(len(cells), np.inf), np.flatnonzero(_outside(reference) < 2 * REACH)
    if dimension == 3:
        # A thin layer on a curved wall bends by many times its thickness, so its flat twin tells nothing.
        moving, reference = np.arange(len(cells)), np.full(points.shape, 0.25)
    for _ in range(MOST_STEPS):
        if not len(moving):
            break
        values = element.tabulate(1, reference[moving])[..., 0].swapaxes(0, 1) @ nodes[moving]
        steps = _solved(values[:, 1:].mT, points[moving] - values[:, 0])
        was_inside = _outside(reference[moving]) < REACH
        reference[moving] += steps
        outside, done = _outside(reference[moving]), np.abs(steps).max(axis=1) < CONVERGED
        distance[moving[done]] = outside[done]
        moving = moving[~done & ((outside < REACH) | (was_inside & (dimension == 3)))]
    return reference, distance


def locate(mesh: Any, points: Real) -> Located:
    """`points` has a row of the mesh's coordinates for each, and is the same on every rank."""
    comm, dimension = mesh.comm, mesh.topology.dim
    extent = comm.allreduce(np.ptp(mesh.geometry.x, axis=0).max() if len(mesh.geometry.x) else 0, MPI.MAX)
    owned = np.arange(mesh.topology.index_map(dimension).size_local, dtype=np.int32)
    tree = geometry.bb_tree(mesh, dimension, padding=PADDING * extent, entities=owned)
    boxes = geometry.compute_collisions_points(tree, np.pad(points, ((0, 0), (0, 3 - dimension))))
    rows, cells = np.repeat(np.arange(len(points)), np.diff(boxes.offsets)), boxes.array
    batches = np.array_split(np.arange(len(rows)), len(rows) // BATCH + 1)
    parts = [_pulled_back(mesh, cells[at], points[rows[at]]) for at in batches]
    reference, distance = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((distance, rows))
    best = order[np.unique(rows[order], return_index=True)[1]]
    least = np.full(len(points), np.inf)
    least[rows[best]] = distance[best]
    holders = np.argmin(comm.allgather(least), axis=0)
    best = best[(holders[rows[best]] == comm.rank) & (distance[best] < SLACK)]
    return Located(rows[best], cells[best], reference[best])
