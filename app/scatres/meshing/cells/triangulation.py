"""The coarse mesh: triangles whose maps follow the true curves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from scatres.problem.array_types import Indices, Points, Real
from scatres.problem.drawings.sides import looked_up, pair_keys
from scatres.problem.geometry import network

# Tags of edges. A wall's tag is positive. The AXIS is that of a body of revolution, and a SEAM is a curved
# side inside one material.
OUTER = 0
INTERFACE = -1
AXIS = network.AXIS
SEAM = -3
# The ends of the side of a triangle that faces each vertex, as in Basix.
SIDES = np.array([[1, 2], [0, 2], [0, 1]])


def lattice(order: int, dimension: int = 2) -> Indices:
    """The barycentric coordinates, times `order`, of a simplex's equispaced points."""
    points = np.argwhere(np.indices((order + 1,) * dimension).sum(axis=0) <= order)
    return np.column_stack([order - points.sum(axis=1), points])


def barycentric(points: Real) -> Real:
    return np.column_stack([1 - points.sum(axis=1), points])


@dataclass(frozen=True, eq=False)
class Triangulation:
    """Counterclockwise `cells` of `points`, each in one of the `materials` (0 is the open medium).

    `edges` are the sides on Γ_R, on a wall or on an interface, with their `tags`. `bulges` curve them, from
    their first vertex to their second, to within `misfit` of the true outline. Each side of a screen
    is an edge of its own. `origins` tells which edge of the divided outlines each edge is, or is -1. In a
    layer of mirrored cells, `images` has the place of each vertex's image; elsewhere it has the vertex's own.
    """

    points: Points
    cells: Indices
    materials: Indices
    edges: Indices
    tags: Indices
    bulges: Points
    misfit: float = 0.0
    origins: Indices | None = None
    images: Points | None = None

    @cached_property
    def side_edges(self) -> Indices:
        """For each side of each cell, its index in `edges`, or -1."""
        keys = pair_keys(self.edges)
        return looked_up(keys, np.arange(len(keys)), pair_keys(self.cells[:, SIDES]), -1)

    @cached_property
    def sides(self) -> Indices:
        """The materials on the left and on the right of each edge."""
        sides = np.full((len(self.edges), 2), network.VOID)
        cells, at = np.nonzero(self.side_edges >= 0)
        edges = self.side_edges[cells, at]
        # Sides 0 and 2 of a cell run counterclockwise, and side 1 clockwise.
        right = (self.cells[cells, SIDES[at, 0]] == self.edges[edges, 0]) == (at == 1)
        sides[edges, right.astype(int)] = self.materials[cells]
        return sides

    @cached_property
    def sizes(self) -> Real:
        """The mean length of each cell's sides."""
        corners = self.points[self.cells]
        return np.abs(corners - np.roll(corners, 1, axis=1)).mean(axis=1)

    def map(self, cells: Indices, barycentric: Real) -> Points:
        """The point with the given barycentric coordinates in each of `cells`.

        A curved side from vertex a to b adds λ_a λ_b β((1 + λ_b - λ_a) / 2). This blending (Szabó and
        Babuška) is as smooth as the curve, so elements of any degree keep their rate.
        """
        x = np.einsum("ij,ij->i", self.points[self.cells[cells]], barycentric)
        curved = np.append(self.bulges.any(axis=1), False)
        for side, (a, b) in enumerate(SIDES):
            edges = self.side_edges[cells, side]
            at = np.flatnonzero(curved[edges])
            edges, la, lb = edges[at], barycentric[at, a], barycentric[at, b]
            along = np.where(self.cells[cells[at], a] == self.edges[edges, 0], lb - la, la - lb)
            x[at] += la * lb * chebyshev.chebval(along, self.bulges[edges].T, tensor=False)
        return x

    def distortion(self) -> Real:
        """Each cell's least Jacobian over that of its straight twin: negative if it is folded."""
        order, step = 5, 1e-5
        inner = (lattice(order) + 0.1) / (order + 0.3)
        bent = np.flatnonzero((self.side_edges >= 0).any(axis=1))
        cells, at = np.repeat(bent, len(inner)), np.tile(inner, (len(bent), 1))
        origin = self.map(cells, at)
        du, dv = (
            (self.map(cells, at + step * np.array(d)) - origin) / step for d in ([-1, 1, 0], [-1, 0, 1])
        )
        p = self.points[self.cells[cells]]
        ratio = (du.conj() * dv).imag / ((p[:, 1] - p[:, 0]).conj() * (p[:, 2] - p[:, 0])).imag
        result = np.ones(len(self.cells))
        result[bent] = ratio.reshape(len(bent), -1).min(axis=1)
        return result
