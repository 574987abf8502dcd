"""Where the triangles of a surface pass through each other."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from scatres.problem.array_types import Indices, Real

# An edge must pass through a triangle by this share of both. Rounding in an STL file's digits does less.
THROUGH = 1e-6
# Triangles whose neighbours are sought at once, which bounds the memory where all are long and thin.
BATCH = 512


def _near_pairs(corners: Real) -> Iterator[Indices]:
    """Batches of the pairs of triangles whose bounding boxes meet."""
    low, high = corners.min(axis=1), corners.max(axis=1)
    middles, radii = (low + high) / 2, (high - low).max(axis=1) / 2
    tree = KDTree(middles)
    for start in range(0, len(corners), BATCH):
        part = slice(start, start + BATCH)
        found = tree.query_ball_point(middles[part], 2.001 * radii[part], p=np.inf)
        i, j = start + np.repeat(np.arange(len(found)), [len(f) for f in found]), np.concatenate(found)
        # The larger of two finds the smaller.
        keep = ((radii[j] < radii[i]) | ((radii[j] == radii[i]) & (j < i))) & (
            (low[i] <= high[j]) & (low[j] <= high[i])
        ).all(axis=1)
        yield np.column_stack([i[keep], j[keep]])


def _piercings(sides: Real, targets: Real) -> Real:
    """The points at which a side of each triangle of `sides` passes through its triangle of `targets`."""
    u, v = targets[:, 1] - targets[:, 0], targets[:, 2] - targets[:, 0]
    normals = np.cross(u, v)
    squares = (normals**2).sum(axis=1)
    heights = np.einsum("nij,nj->ni", sides - targets[:, :1], normals)
    margin = THROUGH * np.sqrt(squares) * np.ptp(np.hstack([sides, targets]), axis=1).max(axis=1)
    signs = np.sign(heights) * (np.abs(heights) > margin[:, None])
    n, a = np.nonzero(signs * np.roll(signs, -1, axis=1) < 0)
    b = (a + 1) % 3
    share = heights[n, a] / (heights[n, a] - heights[n, b])
    hits = sides[n, a] + share[:, None] * (sides[n, b] - sides[n, a])
    spokes = hits - targets[n, 0]
    s = (np.cross(spokes, v[n]) * normals[n]).sum(axis=1) / squares[n]
    t = (np.cross(u[n], spokes) * normals[n]).sum(axis=1) / squares[n]
    return hits[np.minimum(np.minimum(s, t), 1 - s - t) > -THROUGH]


def crossings(points: Real, triangles: Indices) -> Real:
    """Points at which an edge of one triangle passes through another."""
    corners = (points - points[0])[triangles]
    found = [np.zeros((0, 3))]
    for pairs in _near_pairs(corners):
        first, second = corners[pairs[:, 0]], corners[pairs[:, 1]]
        found += [_piercings(first, second), _piercings(second, first)]
    return points[0] + np.vstack(found)
