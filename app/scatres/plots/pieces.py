"""Curved cells as small flat triangles on the page: a plane mesh, a slice of a solid one, or its surface."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from dolfinx.mesh import Mesh
from mpi4py import MPI
from numpy.typing import NDArray

from scatres.meshing.cells.distribute import child_corners
from scatres.meshing.cells.triangulation import Indices
from scatres.meshing.solids.distribute import child_corners as child_tetrahedra
from scatres.operator.exterior.hankel import Real
from scatres.operator.locating import nodes_of
from scatres.plots.cells import is_curved, longest_sides, on_facets, own_cells, positions

# Curved cells are drawn in straight pieces of about this many pixels, which stray by far less than one.
PIECE = 12
# A tetrahedron has the cube of this many pieces at most, since they all must be searched for the slice.
MOST_SPLITS = 8
# A triangle has the square of this many at most, which only a crop far into a large cell would pass.
MOST_FLAT_SPLITS = 32
# Pieces handled at a time, to bound the memory.
BATCH = 50_000
# The share of its nodes' extent by which a curved cell may bulge past them.
BULGE = 0.2

# A plane leaves the lowest n vertices of a simplex below it. By the number of vertices and n, these are the
# edges that hold the corners of the cut: a segment of a triangle, and one or two triangles of a tetrahedron.
_CUTS = {
    3: [(1, [(0, 1), (0, 2)]), (2, [(0, 2), (1, 2)])],
    4: [
        (1, [(0, 1), (0, 2), (0, 3)]),
        (2, [(0, 2), (0, 3), (1, 3)]),
        (2, [(0, 2), (1, 3), (1, 2)]),
        (3, [(0, 3), (1, 3), (2, 3)]),
    ],
}


class Triangles(NamedTuple):
    """Each lies in one of `cells`, and has three corners there in `reference` and on the page in `x`.

    The third coordinate of `x`, if there is one, points at the viewer; they then lie on the local `facets`.
    What is `beyond` a cut, by a positive distance at each corner, is not drawn.
    """

    x: Real
    cells: NDArray[Any]
    reference: Real
    facets: NDArray[Any] | None = None
    beyond: Real | None = None


def _subdivision(mesh: Mesh, dimension: int, step: float) -> tuple[Real, Indices]:
    """Barycentric points of a triangle or a tetrahedron, and the pieces between them.

    All cells are split alike, so that the pieces of neighbours meet with no gap.
    """
    longest = mesh.comm.allreduce(longest_sides(mesh).max(initial=0), MPI.MAX)
    splits = math.ceil(longest / step / PIECE) if is_curved(mesh) else 1
    splits = min(splits, MOST_FLAT_SPLITS if mesh.topology.dim == 2 else MOST_SPLITS)
    corners = child_corners(splits) if dimension == 2 else child_tetrahedra(splits)
    points, pieces = np.unique(corners.reshape(-1, dimension + 1), axis=0, return_inverse=True)
    return points / splits, pieces.reshape(-1, dimension + 1)


def _batches(rows: NDArray[Any], each: int) -> list[NDArray[Any]]:
    return np.array_split(rows, len(rows) * each // BATCH + 1)


def _cut(corners: Real, heights: Real) -> tuple[Indices, Real]:
    """Where the `heights` of simplices are zero: the simplex of each cut, and the `corners` interpolated."""
    order, below = np.argsort(heights, axis=1), (heights < 0).sum(axis=1)
    homes, cuts = [], []
    for count, edges in _CUTS[heights.shape[1]]:
        at = np.flatnonzero(below == count)
        low, high = ((at[:, None], order[at][:, ends]) for ends in np.transpose(edges))
        share = heights[low] / (heights[low] - heights[high])
        homes.append(at)
        cuts.append(corners[low] + share[..., None] * (corners[high] - corners[low]))
    return np.concatenate(homes), np.concatenate(cuts)


def _near(mesh: Mesh, cells: NDArray[Any], normal: int, level: float) -> NDArray[np.bool_]:
    heights = nodes_of(mesh, cells)[..., normal] - level
    slack = BULGE * np.ptp(heights, axis=1)
    return (heights.min(axis=1) < slack) & (heights.max(axis=1) > -slack)


def flat(mesh: Mesh, step: float, turn: Real, extent: Sequence[float]) -> Iterator[Triangles]:
    """The cells of a plane mesh that a `turn` brings into the `extent`, for pixels of the size `step`."""
    points, pieces = _subdivision(mesh, 2, step)
    nodes, (low, high) = nodes_of(mesh, own_cells(mesh)) @ turn, np.reshape(extent, (2, 2)).T
    slack = BULGE * np.ptp(nodes, axis=1).max(axis=1, keepdims=True)
    seen = ((nodes.min(axis=1) - slack < high) & (nodes.max(axis=1) + slack > low)).all(axis=1)
    for cells in _batches(np.flatnonzero(seen), len(pieces)):
        x = (positions(mesh, cells, points[:, 1:]) @ turn)[:, pieces].reshape(-1, 3, 2)
        yield Triangles(x, np.repeat(cells, len(pieces)), np.tile(points[pieces, 1:], (len(cells), 1, 1)))


def sliced(mesh: Mesh, step: float, normal: int, level: float) -> Iterator[Triangles]:
    """The cut through tetrahedra on which the coordinate `normal` is `level`."""
    points, pieces = _subdivision(mesh, 3, step)
    for cells in _batches(np.flatnonzero(_near(mesh, own_cells(mesh), normal, level)), len(pieces)):
        x = positions(mesh, cells, points[:, 1:])
        heights = (x[..., normal] - level)[:, pieces]
        cell, piece = np.nonzero((heights.min(axis=2) < 0) & (heights.max(axis=2) >= 0))
        both = [np.delete(x, normal, 2)[cell[:, None], pieces[piece]], points[pieces[piece], 1:]]
        homes, cuts = _cut(np.concatenate(both, axis=2), heights[cell, piece])
        yield Triangles(cuts[..., :2], cells[cell[homes]], cuts[..., 2:])


def sliced_facets(mesh: Mesh, facets: NDArray[Any], step: float, normal: int, level: float) -> Real:
    """The segments in which that cut meets the `facets` of all ranks."""
    points, pieces = _subdivision(mesh, 2, step)
    near = facets[_near(mesh, facets[:, 0], normal, level)]
    x = on_facets(mesh, near, points)[0][:, pieces].reshape(-1, 3, 3)
    return np.concatenate(mesh.comm.allgather(_cut(np.delete(x, normal, 2), x[..., normal] - level)[1]))


def surface(mesh: Mesh, step: float, facets: NDArray[Any], camera: Real) -> Iterator[Triangles]:
    """The `facets` of tetrahedra. The rows of `camera` point right, up and at the viewer."""
    points, pieces = _subdivision(mesh, 2, step)
    for some in _batches(facets, len(pieces)):
        x, reference = (part[:, pieces].reshape(-1, 3, 3) for part in on_facets(mesh, some, points))
        cells, sides = np.repeat(some, len(pieces), axis=0).T
        yield Triangles(x @ camera.T, cells, reference, sides)
